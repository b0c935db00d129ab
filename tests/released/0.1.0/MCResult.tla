------------------------------ MODULE MCResult ------------------------------
\* The main model of Result, generated with it by auxtransform.
EXTENDS Result, MCSendSeqUndo
-----------------------------------------------------------------------------
\* TLC compares fields in the order in which it first reads their names.
\* This puts `id' first, so that it never compares the contexts of two actions.

ASSUME DOMAIN [id |-> 0, use |-> 0] = {"id", "use"}

ASSUME PiIsNotEmpty
=============================================================================
\* auxtransform stamp: Result 2047a17d6c858f57
