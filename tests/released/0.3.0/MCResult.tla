------------------------------ MODULE MCResult ------------------------------
\* The main model of Result, generated with it by auxtransform.
EXTENDS Result, MCSendSeqUndo

ASSUME PiIsNotEmpty
=============================================================================
\* auxtransform stamp: Result 51572dee48c629dc
