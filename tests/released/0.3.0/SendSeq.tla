------------------------------- MODULE SendSeq ------------------------------
(* Lamport and Merz, section 4.4.  Items are queued in y, and sent through *)
(* the channel x in that order.                                            *)
EXTENDS Naturals, Sequences

CONSTANT Data
VARIABLES x, y
vars == <<x, y>>

NonData == CHOOSE v : v \notin Data

Init == y = << >> /\ x = NonData

Choose == UNCHANGED x /\ y' \in {Append(y, d) : d \in Data}
Send   == x = NonData /\ Len(y) > 0 /\ x' = y[1] /\ y' = Tail(y)
Rcv    == x # NonData /\ x' = NonData /\ UNCHANGED y

Next == Choose \/ Send \/ Rcv

Spec == Init /\ [][Next]_vars
=============================================================================
