---------------------------- MODULE MCResultCond ----------------------------
\* A model of the side conditions of Result,
\* generated with it by auxtransform.
EXTENDS ResultCond, MCSendSeqUndo
=============================================================================
\* auxtransform stamp: Result 893450a37d02f5ce
