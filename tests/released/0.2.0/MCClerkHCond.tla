---------------------------- MODULE MCClerkHCond ----------------------------
\* A model of the side conditions of ClerkH, generated with it by auxtransform.
EXTENDS ClerkH
=============================================================================
\* auxtransform stamp: ClerkH dae5562468278d40
