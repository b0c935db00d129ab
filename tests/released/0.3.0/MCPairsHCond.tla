---------------------------- MODULE MCPairsHCond ----------------------------
\* A model of the side conditions of PairsH,
\* generated with it by auxtransform.
EXTENDS PairsH
-----------------------------------------------------------------------------
\* TLC orders field names and strings as it first reads them, which
\* decides what CHOOSE picks. The cfg lists them here, in the original order.

CONSTANT WordOrder
=============================================================================
\* auxtransform stamp: PairsH 83c783d043e6630f
