"""Which of TLC's operators are known to be functions of their arguments.

The others, such as TLCGet and RandomElement, depend on the run. A formula that reaches one may
have another value in the same state when it is evaluated again, or in another model.
"""

from collections.abc import Iterable

from auxtransform.model.resolved import Model
from auxtransform.semantics.standard import STANDARD_MODULES
from auxtransform.semantics.symbols import Global
from auxtransform.syntax.tree import Node

_MATHEMATICS = {"Naturals", "Integers", "Reals", "Sequences", "FiniteSets", "Bags"}
# These treat all model values alike, too.
_SYMMETRIC = {
    "TLC": {"Print", "PrintT", "Assert", ":>", "@@", "Permutations", "Any", "TLCEval"},
    "TLCExt": {"AssertEq", "AssertError", "TLCNoOp"},
}
_ASYMMETRIC = {
    "TLC": {"SortSeq", "ToString"},
    "TLCExt": {"TLCModelValue"},
    "Json": {"ToJson", "ToJsonArray", "ToJsonObject", "JsonDeserialize", "ndJsonDeserialize"},
    "IOUtils": {"IOEnv", "atoi", "zeroPadN"},
}
# TLC evaluates these in Java, and their definitions in TLA+ do not say what it does.
_BUILT_IN = {*STANDARD_MODULES, "IOUtils", "CSV"} - _MATHEMATICS


def impurities(model: Model, nodes: Iterable[Node]) -> list[Node]:
    """The uses of built-in operators, reached from these, that are not known to be functions."""
    return [
        node
        for node in model.reach(nodes, stop=lambda symbol: _is_built_in(model, symbol))
        if not is_symmetric(model, node) and not _is_among(_ASYMMETRIC, node)
    ]


def is_symmetric(model: Model, node: Node) -> bool:
    """False for a built-in operator, unless it is a function that treats model values alike."""
    symbol = node.symbol
    is_built_in = isinstance(symbol, Global) and _is_built_in(model, symbol)
    return not is_built_in or _is_among(_SYMMETRIC, node)


def _is_built_in(model: Model, symbol: Global) -> bool:
    return symbol.module in _BUILT_IN and not model.replacement(symbol)


def _is_among(operators: dict[str, set[str]], node: Node) -> bool:
    if not isinstance(node.symbol, Global):
        return False
    module, name = node.symbol.key
    return name in operators.get(module, ())
