"""The operators of the modules that come with TLC, so that no jar is needed to know them."""

from typing import NamedTuple


class StandardModule(NamedTuple):
    extends: tuple[str, ...]
    operators: str  # each as name:arity, or just the name of a constant
    instances: tuple[str, ...] = ()  # LOCAL ones
    bound: str = ""  # other identifiers in its text, which TLC reads too

    def arities(self) -> dict[str, int]:
        found = {}
        for word in self.operators.split():
            name, colon, arity = word.rpartition(":")
            if colon:
                found[name] = int(arity)
            else:
                found[word] = 0
        return found


STANDARD_MODULES = {
    "Naturals": StandardModule(
        (), r"Nat +:2 -:2 *:2 ^:2 <:2 >:2 <=:2 >=:2 %:2 \div:2 ..:2", (), "a b n"
    ),
    "Integers": StandardModule(("Naturals",), "Int -.:1"),
    "Sequences": StandardModule(
        (),
        r"Seq:1 Len:1 \o:2 Append:2 Head:1 Tail:1 SubSeq:3 SelectSeq:2",
        ("Naturals",),
        "S n s t i e m F",
    ),
    "FiniteSets": StandardModule(
        (), "IsFiniteSet:1 Cardinality:1", ("Naturals", "Sequences"), "S seq s n T x"
    ),
    "TLC": StandardModule(
        (),
        """Print:2 PrintT:1 Assert:2 JavaTime TLCGet:1 TLCSet:2 :>:2 @@:2 Permutations:1 SortSeq:2
        RandomElement:1 Any ToString:1 TLCEval:1""",
        ("Naturals", "Sequences", "FiniteSets"),
        "out val v n i d e x f g S w s p j a b",
    ),
    "Bags": StandardModule(
        ("TLC",),
        r"""IsABag:1 BagToSet:1 SetToBag:1 BagIn:2 EmptyBag (+):2 (-):2 BagUnion:1 \sqsubseteq:2
        SubBag:1 BagOfAll:2 BagCardinality:1 CopiesIn:2""",
        ("Naturals",),
        "B n S e d f elt x y i r s F",
    ),
    "Reals": StandardModule(("Integers",), "Real /:2 Infinity"),
    "Randomization": StandardModule(
        (), "RandomSubset:2 RandomSetOfSubsets:3 RandomSubsetSet:3 TestRandomSetOfSubsets:3"
    ),
    "Toolbox": StandardModule((), "_TETrace _TEPosition"),
    "TLCExt": StandardModule(
        (),
        """AssertEq:2 AssertError:2 TLCGetOrDefault:2 TLCGetAndSet:4 Trace CounterExample ToTrace:1
        TLCModelValue:1 TLCDefer:1 TLCNoOp:1 PickSuccessor:1 TLCCache:2 TLCFP:1
        TLCEvalDefinition:1""",
        ("TLC", "Integers"),
        "a b failed err exp e s key n val v str expression bool closure var i",
    ),
    "Json": StandardModule(
        (),
        """ToJson:1 ToJsonArray:1 ToJsonObject:1 JsonSerialize:2 JsonDeserialize:1 ndJsonSerialize:2
        ndJsonDeserialize:1""",
        ("Sequences", "FiniteSets", "TLC"),
        "F D d value val",
    ),
}

# RealTime has a variable, so it is read as text. Only the signatures and levels are real.
REAL_TIME = r"""---- MODULE RealTime ----
EXTENDS Reals
VARIABLE now
RTBound(A, v, D, E) == [][A]_<<v, now, D, E>>
RTnow(v) == []<><<now' > now>>_v
===="""


def module_defining(name: str) -> str | None:
    return next((m for m, known in STANDARD_MODULES.items() if name in known.arities()), None)
