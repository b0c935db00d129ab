--------------------------------- MODULE MH ---------------------------------
\* Generated from M by the rules of Lamport and Merz. To regenerate:
\*   auxtransform apply p.toml
EXTENDS M
-----------------------------------------------------------------------------
\* History variable h: remembers the past.

VARIABLE h

varsH == <<at, h>>

InitH == /\ at \in Nodes
         /\ h = 0

HopH == /\ Hop
        /\ h' = h

SpecH == InitH /\ [][HopH]_varsH /\ WF_at(Hop)

Rests == \E n \in Nodes : <>[](at = n)
=============================================================================
\* auxtransform.format: 1
\* auxtransform.spec: "SpecH"
\* auxtransform.variables: {"h": "history"}
\* auxtransform.original: {"init": "at \\in Nodes", "next": "Hop"}
\* auxtransform.models: [["main", "MCMH", null, null]]
\* auxtransform.actions: {"HopH": ["Hop"]}
\* auxtransform.copied: {"M": ["Spec"]}
\* auxtransform.copied_digest: "81fed732bee8aff0"
\* auxtransform.carried: {"M.cfg": "a73c5e916e09732f"}
\* auxtransform stamp: MH 7cfbeae9ff02aa12
