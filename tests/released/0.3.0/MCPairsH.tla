------------------------------ MODULE MCPairsH ------------------------------
\* The main model of PairsH, generated with it by auxtransform.
EXTENDS PairsH

Refines == Abstract!Spec
-----------------------------------------------------------------------------
\* TLC orders field names and strings as it first reads them, which
\* decides what CHOOSE picks. The cfg lists them here, in the original order.

CONSTANT WordOrder
=============================================================================
\* auxtransform stamp: PairsH e8f2e1db107b901f
