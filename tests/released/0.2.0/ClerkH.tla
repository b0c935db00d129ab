------------------------------- MODULE ClerkH -------------------------------
\* Generated from Clerk by the rules of Lamport and Merz. To regenerate:
\*   auxtransform apply chores.aux.toml
EXTENDS Clerk

Changes == ~(UNCHANGED vars)
-----------------------------------------------------------------------------
\* Hidden variables done: they follow the actions of Shift.

VARIABLE done

varsH == <<vars, done>>

Abstract == INSTANCE Shift

InitH == /\ Init
         /\ Abstract!Init

CloseH == /\ Close
          /\ Abstract!Chore

SitH == /\ Sit
        /\ Abstract!Chore

CountH == /\ Count
          /\ IF Changes
               THEN Abstract!Chore
               ELSE UNCHANGED done

NoteH == /\ Note
         /\ IF Changes
              THEN Abstract!Chore
              ELSE UNCHANGED done

NextH == CloseH \/ SitH \/ CountH \/ NoteH

SpecH == InitH /\ [][NextH]_varsH

THEOREM SpecH => Abstract!Spec
-----------------------------------------------------------------------------
\* The conditions: no step or initial state is lost.

BlockedClose == /\ Close
                /\ ~(ENABLED Abstract!Chore)

BlockedSit == /\ Sit
              /\ ~(ENABLED Abstract!Chore)

BlockedCount == /\ Count
                /\ Changes
                /\ ~(ENABLED Abstract!Chore)

BlockedNote == /\ Note
               /\ Changes
               /\ ~(ENABLED Abstract!Chore)

AbstractFollowsClose == ~ENABLED BlockedClose

AbstractFollowsSit == ~ENABLED BlockedSit

AbstractFollowsCount == ~ENABLED BlockedCount

AbstractFollowsNote == ~ENABLED BlockedNote

THEOREM SpecH => /\ []AbstractFollowsClose
                 /\ []AbstractFollowsSit
                 /\ []AbstractFollowsCount
                 /\ []AbstractFollowsNote

InitialStates == /\ Init
                 /\ done = 0
                 /\ [][UNCHANGED varsH]_varsH

AbstractCanStart == ENABLED (done' = 0)

THEOREM InitialStates => []AbstractCanStart
=============================================================================
\* auxtransform.format: 2
\* auxtransform.spec: "SpecH"
\* auxtransform.variables: {"done": "hidden"}
\* auxtransform.original: {"init": "Init", "next": "Next"}
\* auxtransform.models: [["main", "MCClerkH", null, null], ["conditions", "MCClerkHCond", null, null]]
\* auxtransform.conditions: {"AbstractCanStart": {"action": "", "fails": "this initial state has no abstract one, so it would be lost", "keys": ["refinement.init", "refinement.with"]}, "AbstractFollowsClose": {"action": "Close", "fails": "the abstract action cannot follow a step, which would be lost", "keys": ["refinement.steps.Close"]}, "AbstractFollowsSit": {"action": "Sit", "fails": "the abstract action cannot follow a step, which would be lost", "keys": ["refinement.steps.Sit"]}, "AbstractFollowsCount": {"action": "Count", "fails": "the abstract action cannot follow a step, which would be lost", "keys": ["refinement.steps.Count"]}, "AbstractFollowsNote": {"action": "Note", "fails": "the abstract action cannot follow a step, which would be lost", "keys": ["refinement.steps.Note"]}}
\* auxtransform.actions: {"CloseH": ["Close"], "SitH": ["Sit"], "CountH": ["Count"], "NoteH": ["Note"], "NextH": ["Next"]}
\* auxtransform.copied: {"Clerk": ["Spec", "Next"], "Shift": ["Spec"]}
\* auxtransform.copied_digest: "3d7a0458cc8b0097"
\* auxtransform.refines: ["refines", "Clerk.tla", "Shift"]
\* auxtransform stamp: ClerkH 7dc709c8a254202a
