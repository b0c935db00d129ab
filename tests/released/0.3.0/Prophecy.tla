------------------------------ MODULE Prophecy ------------------------------
(***************************************************************************)
(* Prophecy arrays and data structures, after section 4 of Lamport and     *)
(* Merz, "Auxiliary Variables in TLA+".  The variable is a function in     *)
(* [Dom -> Pi].  Instantiate this module with DomPrime <- Dom'.            *)
(*                                                                         *)
(* The paper's operators keep their meaning, but are written so that TLC   *)
(* builds only the entries that a step leaves free.                        *)
(***************************************************************************)
LOCAL INSTANCE Naturals
LOCAL INSTANCE Sequences
LOCAL INSTANCE FiniteSets
LOCAL INSTANCE TLC

CONSTANTS Pi, Dom, DomPrime

IdFcn(S) == [d \in S |-> d]
EmptyFcn == << >>

LOCAL ImageOfFcn(f) == {f[d] : d \in DOMAIN f}
LOCAL IsInjective(f) == Cardinality(ImageOfFcn(f)) = Cardinality(DOMAIN f)

PartialInjections(U, V) ==
  UNION {{f \in [D -> V] : IsInjective(f)} : D \in SUBSET U}
-----------------------------------------------------------------------------
(* The values that the variable may take next.                             *)

\* Every function on DomPrime that agrees with `kept'.
LOCAL Completions(kept) == {kept @@ f : f \in [DomPrime \ DOMAIN kept -> Pi]}

\* The entries that are kept, as pairs of the new place and the value.
LOCAL KeptEntries(p, DomInj, PredDom) ==
  {<<DomInj[d], p[d]>> : d \in DOMAIN DomInj \ PredDom}

LOCAL FcnOfPairs(pairs) ==
  [e \in {m[1] : m \in pairs} |-> (CHOOSE m \in pairs : m[1] = e)[2]]

NewPSet(p, DomInj, PredDom) ==
  UNION {IF /\ Cardinality({m[1] : m \in pairs}) = Cardinality(pairs)
            /\ \A m \in pairs : m[2] \in Pi
         THEN Completions(FcnOfPairs(pairs))
         ELSE {} : pairs \in {KeptEntries(p, DomInj, PredDom)}}

\* NewPSet(p, IdFcn(Dom \cap DomPrime), PredDom), for p in [Dom -> Pi].
NewPSetInPlace(p, PredDom) ==
  IF PredDom = {} /\ DOMAIN p \subseteq DomPrime
  THEN IF DOMAIN p = DomPrime THEN {p} ELSE Completions(p)
  ELSE Completions([d \in (DOMAIN p \cap DomPrime) \ PredDom |-> p[d]])

\* NewPSetInPlace(p, {}), for a sequence p in [Dom -> Pi].
NewPSetOfSeq(p) ==
  CASE DomPrime = DOMAIN p        -> {p}
    [] DomPrime = 1..(Len(p) + 1) -> {Append(p, v) : v \in Pi}
    [] OTHER                      -> NewPSetInPlace(p, {})

\* The DomInj of a step that removes position i from a sequence.
DomInjRemoving(i) == [j \in Dom \ {i} |-> IF j < i THEN j ELSE j - 1]

\* NewPSet(p, DomInjRemoving(i), PredDom), for a sequence p in [Dom -> Pi].
NewPSetRemoving(p, i, PredDom) ==
  IF PredDom \subseteq {i} /\ DomPrime = 1..(Len(p) - 1)
  THEN {SubSeq(p, 1, i - 1) \o SubSeq(p, i + 1, Len(p))}
  ELSE NewPSet(p, DomInjRemoving(i), PredDom)

ProphAction(A, p, pPrime, DomInj, PredDom, Pred(_)) ==
  /\ A
  /\ Pred(p)
  /\ pPrime \in NewPSet(p, DomInj, PredDom)
-----------------------------------------------------------------------------
(* The conditions of section 4.5.                                          *)

ExistsGoodProphecy(Pred(_)) == \E q \in [Dom -> Pi] : Pred(q)

\* A function on Dom that agrees with f, and is constant elsewhere.
LOCAL PaddedToDom(f) == f @@ [d \in Dom |-> CHOOSE v \in Pi : TRUE]

\* ExistsGoodProphecy(Pred), given IsPredDom(PredDom, Pred) and Pi # {}.
ExistsGoodProphecyOn(PredDom, Pred(_)) ==
  \E f \in [PredDom -> Pi] : Pred(PaddedToDom(f))

IsDomInj(DomInj) ==
  /\ DOMAIN DomInj \subseteq Dom
  /\ ImageOfFcn(DomInj) \subseteq DomPrime
  /\ IsInjective(DomInj)

IsPredDom(PredDom, Pred(_)) ==
  /\ PredDom \subseteq Dom
  /\ \A f \in [PredDom -> Pi] :
        Cardinality({Pred(f @@ g) : g \in [Dom \ PredDom -> Pi]}) <= 1

ProphCondition(A, DomInj, PredDom, Pred(_)) ==
  A => /\ IsDomInj(DomInj)
       /\ IsPredDom(PredDom, Pred)
       /\ ExistsGoodProphecy(Pred)
=============================================================================
\* auxtransform stamp: library d669052c63fefe11
