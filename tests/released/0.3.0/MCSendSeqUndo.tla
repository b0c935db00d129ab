---------------------------- MODULE MCSendSeqUndo ---------------------------
EXTENDS SendSeqUndo

CONSTANT MaxLen
IsShort == Len(y) <= MaxLen
=============================================================================
