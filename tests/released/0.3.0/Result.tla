------------------------------- MODULE Result -------------------------------
\* Generated from SendSeqUndo by the rules of Lamport and Merz.
\* To regenerate:
\*   auxtransform apply plan.aux.toml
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

VARIABLE p

varsP == <<vars, p>>

InitP == /\ Init
         /\ p \in [Dom -> Pi]

ChooseP == /\ Choose
           /\ p' \in NewPSetOfSeq(p)

SendP == /\ Send
         /\ PredSend(p)
         /\ p' \in NewPSetRemoving(p, 1, PredDomSend)

RcvP == /\ RcvR
        /\ p' \in NewPSetOfSeq(p)

UndoP(i) == /\ Undo(i)
            /\ PredUndo(p, i)
            /\ p' \in NewPSetRemoving(p, i, PredDomUndo(i))
-----------------------------------------------------------------------------
\* Stuttering variable s: adds steps that change nothing else.
\* s is top, except among the steps that are added
\*   after Undo: id = "Undo", ctxt = i

VARIABLE s

varsPS == <<varsP, s>>

INSTANCE Stuttering WITH vars <- varsP

InitPS == /\ InitP
          /\ s = top

ChoosePS == /\ s = top
            /\ ChooseP
            /\ s' = top

SendPS == /\ s = top
          /\ SendP
          /\ s' = top

RcvPS == /\ s = top
         /\ RcvP
         /\ s' = top

UndoPS(i) == /\ s = top
             /\ UndoP(i)
             /\ s' = [id |-> "Undo", ctxt |-> i, val |-> 1]

AfterUndoPS(i) == /\ UNCHANGED varsP
                  /\ s' = TopIfBottom(DecrStutter(LAMBDA j : j - 1), 0)

NextPS == ChoosePS \/ SendPS \/ RcvPS

NextUPS == \/ NextPS
           \/ \E i \in DOMAIN y : UndoPS(i)
           \/ /\ StutteringFor("Undo")
              /\ \E i \in {s.ctxt} : AfterUndoPS(i)
-----------------------------------------------------------------------------
\* History variable h: remembers the past.

VARIABLE h

varsPSH == <<varsPS, h>>

InitPSH == /\ InitPS
           /\ h = <<"Init">>

ChoosePSH == /\ ChoosePS
             /\ h' = <<"Choose">>

SendPSH == /\ SendPS
           /\ h' = <<"Send">>

RcvPSH == /\ RcvPS
          /\ h' = <<"Rcv">>

UndoPSH(i) == /\ UndoPS(i)
              /\ h' = <<"Undo", i>>

AfterUndoPSH(i) == /\ AfterUndoPS(i)
                   /\ h' = <<"Undo", i>>

NextPSH == ChoosePSH \/ SendPSH \/ RcvPSH

NextUPSH == \/ NextPSH
            \/ \E i \in DOMAIN y : UndoPSH(i)
            \/ /\ StutteringFor("Undo")
               /\ \E i \in {s.ctxt} : AfterUndoPSH(i)

SpecUPSH == /\ InitPSH
            /\ [][NextUPSH]_varsPSH
            /\ WF_varsPS(s # top /\ NextUPS)

Counted == s # top => s.val = 1
=============================================================================
\* auxtransform.format: 3
\* auxtransform.spec: "SpecUPSH"
\* auxtransform.variables: {"p": "prophecy", "s": "stuttering", "h": "history"}
\* auxtransform.original: {"init": "Init", "next": "NextU"}
\* auxtransform.models: [["main", "MCResult", null, null], ["conditions", "MCResultCond", "ResultCond", "p"], ["conditions", "MCResultCond2", "ResultCond", "p"], ["conditions", "MCResultCond3", "ResultCond", "p"]]
\* auxtransform.conditions: {"RewriteKeepsRcv": {"action": "Rcv", "fails": "the replacement loses this step", "keys": ["rewrite.Rcv"]}, "RewriteAddsNoStepToRcv": {"action": "Rcv", "fails": "the replacement adds this step", "keys": ["rewrite.Rcv"]}, "PiIsNotEmpty": {"action": "", "fails": "there is no possible prediction, so the result would have no behaviours", "keys": ["values"]}, "IsPredDomSend": {"action": "Send", "fails": "the prediction reads an entry outside the domain (IsPredDom)", "keys": ["on.Send.predicts", "domain"]}, "IsDomInjSend": {"action": "Send", "fails": "the step does not remove this position from the domain (IsDomInj)", "keys": ["on.Send.removes"]}, "GoodProphecySend": {"action": "Send", "fails": "no prediction allows this step, so it would be lost (ExistsGoodProphecy)", "keys": ["values", "on.Send.predicts"]}, "IsPredDomUndo": {"action": "Undo", "fails": "the prediction reads an entry outside the domain (IsPredDom)", "keys": ["on.Undo.predicts", "domain"]}, "IsDomInjUndo": {"action": "Undo", "fails": "the step does not remove this position from the domain (IsDomInj)", "keys": ["on.Undo.removes"]}, "GoodProphecyUndo": {"action": "Undo", "fails": "no prediction allows this step, so it would be lost (ExistsGoodProphecy)", "keys": ["values", "on.Undo.predicts"]}}
\* auxtransform.actions: {"NextR": ["Next"], "NextUR": ["NextU"], "ChooseP": ["Choose"], "SendP": ["Send"], "RcvP": ["Rcv"], "UndoP": ["Undo"], "ChoosePS": ["Choose"], "SendPS": ["Send"], "RcvPS": ["Rcv"], "UndoPS": ["Undo"], "AfterUndoPS": ["Undo", "UndoPS"], "NextPS": ["Next"], "NextUPS": ["NextU"], "ChoosePSH": ["Choose"], "SendPSH": ["Send"], "RcvPSH": ["Rcv"], "UndoPSH": ["Undo"], "AfterUndoPSH": ["Undo"], "NextPSH": ["Next"], "NextUPSH": ["NextU"]}
\* auxtransform.copied: {"SendSeqUndo": ["SpecU", "NextU"], "SendSeq": ["Next"]}
\* auxtransform.copied_digest: "894011d938ec7198"
\* auxtransform.carried: {"MCSendSeqUndo.cfg": "49b39224886eefa5"}
\* auxtransform.libraries: ["Prophecy", "Stuttering"]
\* auxtransform stamp: Result b6040c9277c54a52
