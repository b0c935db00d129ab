------------------------------- MODULE Pairs --------------------------------
(* Ships two parts in one step.                                            *)
EXTENDS Naturals

CONSTANT Most
VARIABLE shipped

Init == shipped = 0
Deliver == shipped < Most /\ shipped' = shipped + 2

Spec == Init /\ [][Deliver]_shipped
=============================================================================
