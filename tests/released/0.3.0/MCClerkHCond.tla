---------------------------- MODULE MCClerkHCond ----------------------------
\* A model of the side conditions of ClerkH,
\* generated with it by auxtransform.
EXTENDS ClerkH
=============================================================================
\* auxtransform stamp: ClerkH 8e18fb4fcba61f8d
