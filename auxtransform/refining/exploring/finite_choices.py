"""Cuts the infinite sets from which an abstract spec draws, down to the values that occur.

Only sets that offer choices are cut, through operators that are monotone in them. So every step of
the result is a step of the spec: a yes stays true, and a no proves nothing.
"""

from collections.abc import Callable, Collection, Iterable

from auxtransform.errors import limits
from auxtransform.model.resolved import Model
from auxtransform.semantics import conjuncts, copying, terms
from auxtransform.semantics.subactions import arms_of
from auxtransform.semantics.symbols import Bound, Standard, Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node
from auxtransform.tlc.values import Function, Value, in_order

NUMBERS, STRINGS, SEQUENCES = KINDS = ("numbers", "strings", "sequences")
_KIND_OF = {"Nat": NUMBERS, "Int": NUMBERS, "STRING": STRINGS, "Seq": SEQUENCES}
_MONOTONE = ("\\cup", "\\cap", "\\X", "SUBSET", "UNION")


def occurring(values: Iterable[Value]) -> dict[str, list[Value]]:
    """By kind, the values and their parts. Numbers gain 0 and a larger one, to start and go on."""
    seen: set[Value] = {0, '""', Function(())}
    pending = list(values)
    for value in pending:
        if value not in seen:
            seen.add(value)
            if isinstance(value, frozenset):
                pending += value
            elif isinstance(value, Function):
                pending += [*value.entries, *value.entries.values()]
    numbers = sorted(value for value in seen if isinstance(value, int))
    return {
        NUMBERS: [*numbers, numbers[-1] + 1],
        STRINGS: in_order(v for v in seen if isinstance(v, str) and v.startswith('"')),
        SEQUENCES: in_order(v for v in seen if isinstance(v, Function) and v.items is not None),
    }


class ChoiceBounder:
    """`candidates` gives a finite set for a kind. `infinite_choices` are as the spec wrote them."""

    def __init__(
        self, model: Model, hidden: Collection[Variable], candidates: Callable[[str], Node]
    ) -> None:
        self._model = model
        self._hidden = hidden
        self._candidates = candidates
        self.infinite_choices: list[Node] = []

    def formula(self, node: Node, depth: int = 0) -> Node:
        """An action or an initial predicate."""
        if depth > limits.DEFINITIONS_ON_THE_WAY or not self._reaches_an_infinite_set(node):
            return node
        parts = list(node.children)
        if node.kind in ("and", "paren"):
            parts = [self.formula(part, depth) for part in parts]
        elif node.kind in ("or", "if", "case", "exists"):
            for arm in arms_of(node):
                parts[arm] = self.formula(parts[arm], depth)
            if node.kind == "exists":
                parts[:-1] = [self._last_part(bound) for bound in parts[:-1]]
        elif node.is_operator("\\in") and self._is_hidden(parts[0]):
            return self._last_part(node)
        else:
            return self._opened(node, lambda inner: self.formula(inner, depth + 1))
        return _rebuilt(node, parts)

    def _is_hidden(self, node: Node) -> bool:
        node = node.bare()
        return (node.children[0].bare() if node.is_operator("'") else node).symbol in self._hidden

    def _last_part(self, node: Node) -> Node:
        """Of `x \\in S`."""
        if not node.children:
            return node
        *rest, whole = node.children
        cut = self._set(whole, 0)
        if cut is not whole:
            self.infinite_choices.append(whole)
        return _rebuilt(node, [*rest, cut])

    def _set(self, node: Node, depth: int) -> Node:
        if depth > limits.DEFINITIONS_ON_THE_WAY or not self._reaches_an_infinite_set(node):
            return node
        if kind := self._infinite_kind(node):
            element = Bound("value")
            bound = build.bound([element], self._candidates(kind), as_tuple=False)
            is_member = build.infix("\\in", build.call(element), node)
            return build.compose("filter", "", [bound, is_member], ["{", " : ", "}"])
        if terms.called(node) or node.kind == "let":
            return self._opened(node, lambda inner: self._set(inner, depth + 1))
        parts = list(node.children)
        for index in _monotone_parts(node):
            parts[index] = self._set(parts[index], depth)
        return _rebuilt(node, parts)

    def _opened(self, node: Node, cut: Callable[[Node], Node]) -> Node:
        """The definition's text with its sets cut, or the node itself if none is."""
        definition = terms.called(node)
        if definition and not definition.replacement and copying.obstacle(definition):
            return node
        inner = conjuncts.meaning(node)
        result = inner and cut(inner)
        return node if result is None or result is inner else result

    def _infinite_kind(self, node: Node) -> str | None:
        is_standard = isinstance(node.symbol, Standard) and not self._model.replacement(node.symbol)
        return _KIND_OF.get(node.text) if is_standard or node.kind == "literal" else None

    def _reaches_an_infinite_set(self, node: Node) -> bool:
        return any(map(self._infinite_kind, self._model.reach([node])))


def _monotone_parts(node: Node) -> Iterable[int]:
    """The operands of a set that make it no larger when they shrink."""
    count = len(node.children)
    is_set_of_records = node.kind == "record" and "|->" not in node.glue[0]
    if node.kind == "paren" or is_set_of_records or any(map(node.is_operator, _MONOTONE)):
        return range(count)
    if node.kind == "filter" or node.is_operator("\\"):
        return [0]
    if node.kind == "map":
        return range(1, count)
    if node.kind in ("bound", "other"):  # of [S -> T], only T
        return [count - 1]
    return []


def _rebuilt(node: Node, parts: list[Node]) -> Node:
    return node if parts == list(node.children) else build.rebuild(node, parts)
