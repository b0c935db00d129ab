---- MODULE M ----
EXTENDS TLC
CONSTANT Nodes
VARIABLE at
Hop == at' \in Nodes \ {at}
Spec == at \in Nodes /\ [][Hop]_at /\ WF_at(Hop)
Alike == Permutations(Nodes)
====
