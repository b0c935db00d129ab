---------------------------- MODULE MCResultCond2 ---------------------------
\* A model of the side conditions of Result, generated with it by auxtransform.
EXTENDS ResultCond, MCSendSeqUndo
=============================================================================
\* auxtransform stamp: Result 8e73e754318afdaa
