------------------------------ MODULE MCClerkH ------------------------------
\* The main model of ClerkH, generated with it by auxtransform.
EXTENDS ClerkH

Refines == Abstract!Spec
=============================================================================
\* auxtransform stamp: ClerkH 8dead20e82ab66c6
