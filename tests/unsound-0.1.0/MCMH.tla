-------------------------------- MODULE MCMH --------------------------------
\* The main model of MH, generated with it by auxtransform.
EXTENDS MH
=============================================================================
\* auxtransform stamp: MH e7121686ea0d4c24
