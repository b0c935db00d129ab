"""Whether two expressions are the same once their definitions are expanded."""

from collections.abc import Mapping

from auxtransform.semantics.symbols import Definition
from auxtransform.syntax.tree import Node, Symbol

# Where the text between the children is punctuation, whichever way it is spelt.
_PLAIN_KINDS = {"name", "infix", "prefix", "postfix", "and", "or", "exists", "forall", "choose"}


def are_same(one: Node, other: Node) -> bool:
    """By what the modules say, whatever a model replaces. False shows nothing."""
    return _Comparison().same(one, other, {})


class _Comparison:
    def __init__(self) -> None:
        # Any difference ends the comparison, so a pair that is met again can be taken as equal.
        self._compared: set[tuple[Definition, Definition]] = set()

    def same(self, one: Node, other: Node, bound: Mapping[Symbol | None, Symbol | None]) -> bool:
        """`bound` pairs the identifiers that are bound around the two."""
        one, other = _without_alias(one), _without_alias(other)
        if _shape(one) != _shape(other):
            return False
        pairs = zip(one.binders(), other.binders(), strict=False)
        bound = {**bound, **{mine.symbol: theirs.symbol for mine, theirs in pairs}}
        if isinstance(one.symbol, Definition) and isinstance(other.symbol, Definition):
            if not self._same_definition(one.symbol, other.symbol):
                return False
        elif bound.get(one.symbol, one.symbol) is not other.symbol:
            return False
        children = zip(one.children, other.children, strict=True)
        return all(self.same(mine, theirs, bound) for mine, theirs in children)

    def _same_definition(self, one: Definition, other: Definition) -> bool:
        if one is other or (one, other) in self._compared:
            return True
        self._compared.add((one, other))
        parameters = zip(one.parameters, other.parameters, strict=False)
        return one.arity == other.arity and self.same(one.body, other.body, dict(parameters))


def _without_alias(node: Node) -> Node:
    """Goes through definitions that only give a name another name."""
    node = node.bare()
    while isinstance(node.symbol, Definition) and not node.symbol.arity:
        body = node.symbol.body.bare()
        if body.children or node.symbol.is_recursive:
            break
        node = body
    return node


def _shape(node: Node) -> tuple[object, ...]:
    if node.symbol:
        return node.kind, len(node.children)
    text = "" if node.kind in ("and", "or") else node.text
    marks = "" if node.kind in _PLAIN_KINDS else "".join("".join(node.glue).split())
    return node.kind, len(node.children), text, marks
