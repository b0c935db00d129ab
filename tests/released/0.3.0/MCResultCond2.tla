---------------------------- MODULE MCResultCond2 ---------------------------
\* A model of the side conditions of Result,
\* generated with it by auxtransform.
EXTENDS ResultCond, MCSendSeqUndo
=============================================================================
\* auxtransform stamp: Result 057d8f24edaa3452
