---------------------------- MODULE MCResultCond2 ---------------------------
\* A model of the side conditions of Result, generated with it by auxtransform.
EXTENDS ResultCond, MCSendSeqUndo
-----------------------------------------------------------------------------
\* TLC compares fields in the order in which it first reads their names.
\* This puts `id' first, so that it never compares the contexts of two actions.

ASSUME DOMAIN [id |-> 0, use |-> 0] = {"id", "use"}
=============================================================================
\* auxtransform stamp: Result c66d58f434ef09aa
