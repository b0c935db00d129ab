----------------------------- MODULE SendSeqUndo ----------------------------
(* Lamport and Merz, section 4.4.  A queued item may be dropped unsent.    *)
EXTENDS SendSeq

RemoveEltFrom(i, seq) == SubSeq(seq, 1, i - 1) \o SubSeq(seq, i + 1, Len(seq))

Undo(i) == UNCHANGED x /\ y' = RemoveEltFrom(i, y)

NextU == \/ Next
         \/ \E i \in DOMAIN y : Undo(i)

SpecU == Init /\ [][NextU]_vars
=============================================================================
