---------------------------- MODULE MCResultCond3 ---------------------------
\* A model of the side conditions of Result, generated with it by auxtransform.
EXTENDS ResultCond, MCSendSeqUndo

ASSUME PiIsNotEmpty
=============================================================================
\* auxtransform stamp: Result 2b76c1d9350d6493
