---------------------------- MODULE MCResultCond3 ---------------------------
\* A model of the side conditions of Result,
\* generated with it by auxtransform.
EXTENDS ResultCond, MCSendSeqUndo

ASSUME PiIsNotEmpty
=============================================================================
\* auxtransform stamp: Result 6514b1d82605d8e6
