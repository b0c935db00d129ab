----------------------------- MODULE Stuttering -----------------------------
(***************************************************************************)
(* Stuttering variables, after section 5 of Lamport and Merz, "Auxiliary   *)
(* Variables in TLA+".  The variable s is `top' between the original       *)
(* steps, and [id, ctxt, val] while it counts added steps down.  `vars' is *)
(* the tuple of all other variables.                                       *)
(***************************************************************************)
EXTENDS Naturals
LOCAL INSTANCE FiniteSets

VARIABLES s, vars

\* TLC mistakes a definition for any variable of the same name, so the
\* operators that generated modules use avoid likely names, `top' included.
StutterTop == [top |-> "top"]
top == StutterTop

\* Whether steps are being added to the action of that name.
StutteringFor(actionId) == s # StutterTop /\ s.id = actionId

\* The value of s one step further down.
DecrStutter(decr(_)) == [s EXCEPT !.val = decr(s.val)]

\* A value for s, unless no step is left to count.
TopIfBottom(next, bot) == IF next.val = bot THEN StutterTop ELSE next
-----------------------------------------------------------------------------
(* The paper's operators.  Under a quantifier or a guard that A falsifies, *)
(* the steps that PostStutter and MayPostStutter add are never enabled and *)
(* behaviours are lost, so generated modules take those steps outside.     *)

LOCAL Start(actionId, context, value) ==
  [id |-> actionId, ctxt |-> context, val |-> value]

LOCAL AddedStep(sNext) == UNCHANGED vars /\ s' = sNext

LOCAL CountDownTo(A, actionId, context, bot, decr(_)) ==
  /\ s.id = actionId
  /\ IF s.val = bot THEN s.ctxt = context /\ A /\ s' = top
                    ELSE AddedStep(DecrStutter(decr))

NoStutter(A) == s = top /\ A /\ UNCHANGED s

PostStutter(A, actionId, context, bot, initVal, decr(_)) ==
  \/ s = top /\ A /\ s' = Start(actionId, context, initVal)
  \/ /\ StutteringFor(actionId)
     /\ AddedStep(IF s.val = bot THEN top ELSE DecrStutter(decr))

MayPostStutter(A, actionId, context, bot, initVal, decr(_)) ==
  \/ s = top /\ A /\ s' = TopIfBottom(Start(actionId, context, initVal), bot)
  \/ StutteringFor(actionId) /\ AddedStep(TopIfBottom(DecrStutter(decr), bot))

PreStutter(A, enabled, actionId, context, bot, initVal, decr(_)) ==
  \/ s = top /\ enabled /\ AddedStep(Start(actionId, context, initVal))
  \/ s # top /\ CountDownTo(A, actionId, context, bot, decr)

MayPreStutter(A, enabled, actionId, context, bot, initVal, decr(_)) ==
  \/ /\ s = top /\ enabled
     /\ IF initVal = bot THEN A /\ UNCHANGED s
                         ELSE AddedStep(Start(actionId, context, decr(initVal)))
  \/ s # top /\ CountDownTo(A, actionId, context, bot, decr)
-----------------------------------------------------------------------------
(* Condition 1 of section 5.3: every countdown in Sigma reaches bot.       *)

\* TLC can evaluate this only if the model replaces Nat.
StutterConstantCondition(Sigma, bot, decr(_)) ==
  LET within[n \in Nat] ==
        IF n = 0 THEN {bot}
        ELSE UNION {{x \in Sigma : x \in S \/ decr(x) \in S} \cup {bot} :
                      S \in {within[n - 1]}}
  IN  UNION {within[n] : n \in Nat} = Sigma

\* Whether at most n steps lead from start to bot.  Halving n keeps TLC's
\* stack shallow, and singleton sets make it evaluate each value once.
ReachesBottomWithin(n, start, bot, decr(_)) ==
  LET RECURSIVE AfterSteps(_, _)
      AfterSteps(k, v) ==
        IF k = 0 \/ v = bot THEN {v}
        ELSE IF k = 1 THEN {decr(v)}
        ELSE UNION {AfterSteps(k - k \div 2, w) :
                      w \in AfterSteps(k \div 2, v)}
  IN  AfterSteps(n, start) = {bot}

\* Equal to StutterConstantCondition for a finite Sigma, whatever Nat is.
AltStutterConstantCondition(Sigma, bot, decr(_)) ==
  /\ bot \in Sigma
  /\ \A x \in Sigma \ {bot} : decr(x) \in Sigma
  /\ \A x \in Sigma : ReachesBottomWithin(Cardinality(Sigma), x, bot, decr)
=============================================================================
\* auxtransform stamp: library d24b76b312debf36
