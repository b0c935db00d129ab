------------------------------- MODULE Shift --------------------------------
(* Does at most four chores.                                               *)
EXTENDS Naturals

VARIABLE done

Init == done = 0
Chore == done < 4 /\ done' = done + 1

Spec == Init /\ [][Chore]_done
=============================================================================
