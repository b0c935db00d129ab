----------------------------- MODULE ResultCond -----------------------------
\* The beginning of Result, without the variables that are added later.
\* Generated with it by auxtransform.
EXTENDS SendSeqUndo
-----------------------------------------------------------------------------
\* Equivalent forms of some actions.

RcvR == Rcv /\ x \in Data

NextR == Choose \/ Send \/ RcvR

NextUR == \/ NextR
          \/ \E i \in DOMAIN y : Undo(i)

SpecUR == Init /\ [][NextUR]_vars

RewriteKeepsRcv == [][Rcv => NextUR]_vars

THEOREM SpecU => RewriteKeepsRcv

RewriteAddsNoStepToRcv == [][RcvR => NextU]_vars

THEOREM SpecUR => RewriteAddsNoStepToRcv
-----------------------------------------------------------------------------
\* Prophecy variable p: predicts the future.

Pi == {"send", "undo"}

Dom == DOMAIN y

INSTANCE Prophecy WITH DomPrime <- Dom'

PredSend(p) == p[1] = "send"

PredDomSend == {1}

PredUndo(p, i) == p[i] = "undo"

PredDomUndo(i) == {i}

PiIsNotEmpty == \E v \in Pi : TRUE

IsPredDomSend == [][Send => PredDomSend \subseteq Dom]_vars

IsDomInjSend ==
  [][Send => 1 \in Dom /\ IsDomInj(DomInjRemoving(1))]_vars

GoodProphecySend == [][Send => ExistsGoodProphecyOn(PredDomSend, PredSend)]_vars

IsPredDomUndo ==
  [][\A i \in DOMAIN y :
       Undo(i) => PredDomUndo(i) \subseteq Dom]_vars

IsDomInjUndo ==
  [][\A i \in DOMAIN y :
       Undo(i) =>
         i \in Dom /\ IsDomInj(DomInjRemoving(i))]_vars

GoodProphecyUndo ==
  [][\A i \in DOMAIN y :
       Undo(i) =>
         ExistsGoodProphecyOn(PredDomUndo(i), LAMBDA p : PredUndo(p, i))]_vars

THEOREM PiIsNotEmpty

THEOREM SpecUR => /\ IsPredDomSend
                  /\ IsDomInjSend
                  /\ GoodProphecySend
                  /\ IsPredDomUndo
                  /\ IsDomInjUndo
                  /\ GoodProphecyUndo
=============================================================================
\* auxtransform stamp: Result 38e9267b885aa05d
