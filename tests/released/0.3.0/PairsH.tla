------------------------------- MODULE PairsH -------------------------------
\* Generated from Pairs by the rules of Lamport and Merz. To regenerate:
\*   auxtransform apply steps.aux.toml
EXTENDS Pairs

Changes == ~(UNCHANGED shipped)
-----------------------------------------------------------------------------
\* Stuttering variable s: adds steps that change nothing else.
\* s is top, except among the steps that are added
\*   before Deliver: id = "Deliver", ctxt = << >>

VARIABLE s

varsS == <<shipped, s>>

INSTANCE Stuttering WITH vars <- shipped

InitS == /\ Init
         /\ s = top

BeforeDeliverS == /\ IF s = top THEN /\ ENABLED (Deliver /\ Changes)
                                     /\ s' = [id |-> "Deliver", ctxt |-> << >>, val |-> 1]
                                ELSE /\ StutteringFor("Deliver")
                                     /\ s.val # 0
                                     /\ s' = DecrStutter(LAMBDA j : j - 1)
                  /\ UNCHANGED shipped

DeliverS == /\ Deliver
            /\ IF Changes
                 THEN /\ StutteringFor("Deliver")
                      /\ s.val = 0
                 ELSE s = top
            /\ s' = top

NextS == BeforeDeliverS \/ DeliverS
-----------------------------------------------------------------------------
\* Stuttering variable sAfter: adds steps that change nothing else.
\* sAfter is top, except among the steps that are added
\*   after Deliver: id = "Deliver", use = 1, ctxt = << >>
\*   after Deliver: id = "Deliver", use = 2, ctxt = << >>

InitValDeliver == IF Changes THEN 1 ELSE 0

VARIABLE sAfter

varsSS == <<varsS, sAfter>>

Stutter == INSTANCE Stuttering WITH s <- sAfter, vars <- varsS

InitSS == /\ InitS
          /\ sAfter = Stutter!top

BeforeDeliverSS == /\ sAfter = Stutter!top
                   /\ BeforeDeliverS
                   /\ sAfter' = Stutter!TopIfBottom([id |-> "Deliver", use |-> 1, ctxt |-> << >>, val |-> InitValDeliver], 0)

AfterDeliverSS == /\ Stutter!StutteringFor("Deliver")
                  /\ sAfter.use = 1
                  /\ UNCHANGED varsS
                  /\ sAfter' = Stutter!TopIfBottom(Stutter!DecrStutter(LAMBDA j : j - 1), 0)

DeliverSS == /\ sAfter = Stutter!top
             /\ DeliverS
             /\ sAfter' = Stutter!TopIfBottom([id |-> "Deliver", use |-> 2, ctxt |-> << >>, val |-> InitValDeliver], 0)

AfterDeliverSS2 == /\ Stutter!StutteringFor("Deliver")
                   /\ sAfter.use = 2
                   /\ UNCHANGED varsS
                   /\ sAfter' = Stutter!TopIfBottom(Stutter!DecrStutter(LAMBDA j : j - 1), 0)

NextSS == \/ BeforeDeliverSS
          \/ DeliverSS
          \/ AfterDeliverSS
          \/ AfterDeliverSS2
-----------------------------------------------------------------------------
\* Hidden variables box, lid: they follow the actions of Belt.

VARIABLE box

VARIABLE lid

varsSSH == <<varsSS, box, lid>>

Abstract == INSTANCE Belt

InitSSH == /\ InitSS
           /\ Abstract!Init

BeforeDeliverSSH == /\ BeforeDeliverSS
                    /\ CASE s'.val = 1 -> Abstract!Pack
                         [] s'.val = 0 -> Abstract!Pack

DeliverSSH == /\ DeliverSS
              /\ IF Changes
                   THEN Abstract!Ship
                   ELSE UNCHANGED <<box, lid>>

AfterDeliverSSH == /\ AfterDeliverSS
                   /\ Abstract!Fetch

AfterDeliverSS2H == /\ AfterDeliverSS2
                    /\ Abstract!Fetch

NextSSH == \/ BeforeDeliverSSH
           \/ DeliverSSH
           \/ AfterDeliverSSH
           \/ AfterDeliverSS2H

SpecSSH == /\ InitSSH
           /\ [][NextSSH]_varsSSH
           /\ WF_varsS(s # top /\ NextS)
           /\ WF_varsSS(sAfter # Stutter!top /\ NextSS)

THEOREM SpecSSH => Abstract!Spec
-----------------------------------------------------------------------------
\* The conditions: no step or initial state is lost.

\* After an action of the spec, this says that the abstract action B allows
\* the very step that was taken. ENABLED alone would choose all next values
\* anew, so \E first names those that are chosen already.
CanFollow(B) == \E shippedNext \in {shipped'} :
                  ENABLED (shipped' = shippedNext /\ B)

AbstractFollowsDeliver ==
  /\ ~ENABLED (/\ BeforeDeliverSS
               /\ s'.val = 1
               /\ ~CanFollow(Abstract!Pack))
  /\ ~ENABLED (/\ BeforeDeliverSS
               /\ s'.val = 0
               /\ ~CanFollow(Abstract!Pack))
  /\ ~ENABLED (/\ DeliverSS
               /\ Changes
               /\ ~CanFollow(Abstract!Ship))
  /\ ~ENABLED (/\ AfterDeliverSS
               /\ ~CanFollow(Abstract!Fetch))
  /\ ~ENABLED (/\ AfterDeliverSS2
               /\ ~CanFollow(Abstract!Fetch))

THEOREM SpecSSH => []AbstractFollowsDeliver

\* The spec's initial states, with no steps. TLC wants a value for every
\* variable, so each hidden one gets a 0, which nothing reads. The condition
\* below primes them instead, and ENABLED looks for their real values.
InitialStates == /\ InitSS
                 /\ box = 0
                 /\ lid = 0
                 /\ [][UNCHANGED varsSSH]_varsSSH

AbstractCanStart ==
  ENABLED (shipped = 0 /\ box' = 0 /\ lid' = "open")

THEOREM InitialStates => []AbstractCanStart
=============================================================================
\* auxtransform.format: 3
\* auxtransform.spec: "SpecSSH"
\* auxtransform.variables: {"s": "stuttering", "sAfter": "stuttering", "box": "hidden", "lid": "hidden"}
\* auxtransform.original: {"init": "Init", "next": "Deliver"}
\* auxtransform.models: [["main", "MCPairsH", null, null], ["conditions", "MCPairsHCond", null, null]]
\* auxtransform.conditions: {"AbstractCanStart": {"action": "", "fails": "this initial state has no abstract one, so it would be lost", "keys": ["refinement.init", "refinement.with"]}, "AbstractFollowsDeliver": {"action": "Deliver", "fails": "the abstract action cannot follow a step, which would be lost", "keys": ["refinement.steps.Deliver"]}}
\* auxtransform.actions: {"BeforeDeliverS": ["Deliver", "DeliverS"], "DeliverS": ["Deliver"], "BeforeDeliverSS": ["Deliver"], "AfterDeliverSS": ["Deliver", "BeforeDeliverSS"], "DeliverSS": ["Deliver"], "AfterDeliverSS2": ["Deliver", "DeliverSS"], "BeforeDeliverSSH": ["Deliver"], "DeliverSSH": ["Deliver"], "AfterDeliverSSH": ["Deliver"], "AfterDeliverSS2H": ["Deliver"]}
\* auxtransform.copied: {"Pairs": ["Spec"], "Belt": ["Spec", "Init", "Pack", "Ship", "Fetch"]}
\* auxtransform.copied_digest: "3922cbdd98dc40ef"
\* auxtransform.carried: {"Pairs.cfg": "990db9b40b2b06fd"}
\* auxtransform.libraries: ["Stuttering"]
\* auxtransform.refines: ["refines", "Pairs.tla", "Belt"]
\* auxtransform stamp: PairsH 48f04ecf9db1f8f0
