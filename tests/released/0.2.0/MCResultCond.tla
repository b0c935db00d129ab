---------------------------- MODULE MCResultCond ----------------------------
\* A model of the side conditions of Result, generated with it by auxtransform.
EXTENDS ResultCond, MCSendSeqUndo
=============================================================================
\* auxtransform stamp: Result 3f2018d3c12a2f92
