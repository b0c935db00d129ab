------------------------------- MODULE Clerk --------------------------------
(* Each action changes the state in another way. Only for some is that     *)
(* plain enough that the generated step need not test for it.              *)
EXTENDS Naturals, Sequences

VARIABLES pc, desk, count, log
vars == <<pc, desk, count, log>>

Init == pc = "open" /\ desk = <<"free">> /\ count = 0 /\ log = << >>

Close == pc = "open" /\ pc' = "shut" /\ UNCHANGED <<desk, count, log>>
Sit == /\ desk[1] = "free"
       /\ desk' = [desk EXCEPT ![1] = "busy"]
       /\ UNCHANGED <<pc, count, log>>
Count == count < 1 /\ count' = count + 1 /\ UNCHANGED <<pc, desk, log>>
Note == log = << >> /\ log' = Append(log, 0) /\ UNCHANGED <<pc, desk, count>>

Next == Close \/ Sit \/ Count \/ Note
Spec == Init /\ [][Next]_vars
=============================================================================
