-------------------------------- MODULE Belt --------------------------------
(* Parts go into a box one at a time, and a full box is shipped.           *)
EXTENDS Naturals

CONSTANT Most
VARIABLES shipped, box, lid
vars == <<shipped, box, lid>>

Init == shipped = 0 /\ box = 0 /\ lid = "open"

Pack == lid = "open" /\ box < 2 /\ box' = box + 1 /\ UNCHANGED <<shipped, lid>>
Ship == box = 2 /\ shipped < Most /\ shipped' = shipped + 2 /\ box' = 0 /\ lid' = "none"
Fetch == lid = "none" /\ lid' = "open" /\ UNCHANGED <<shipped, box>>

Next == Pack \/ Ship \/ Fetch

Spec == Init /\ [][Next]_vars /\ WF_vars(Fetch)
=============================================================================
