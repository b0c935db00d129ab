"""Sorts the conjuncts of a temporal formula by what they mean, for every spec and every command.

Each sort is recognised by its form, and every other form is `NotUnderstood`. The conjunction of
the `node`s is the formula. A node is the user's own text, unless that mixes several sorts.
"""

from collections.abc import Sequence
from typing import NamedTuple, assert_never

from auxtransform.errors import limits
from auxtransform.semantics import copying, terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.subactions import arms_of
from auxtransform.semantics.symbols import Definition, Global
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class Initial(NamedTuple):
    """A state predicate, which speaks of the first state."""

    node: Node


class StepRelation(NamedTuple):
    """Means [][action]_subscript."""

    node: Node
    action: Node
    subscript: Node


class Invariant(NamedTuple):
    """Means []predicate."""

    node: Node
    predicate: Node


class Fairness(NamedTuple):
    """WF and SF conditions, perhaps under \\A, /\\, LET and definitions."""

    node: Node


class Liveness(NamedTuple):
    """Any other formula that, by its form, speaks only of what happens in the end."""

    node: Node


class NotUnderstood(NamedTuple):
    """It may mean anything, so it can be neither compared nor left out."""

    node: Node


Conjunct = Initial | StepRelation | Invariant | Fairness | Liveness | NotUnderstood


def sort(
    formula: Node, *, safety: bool = False, opened: list[Definition] | None = None
) -> list[Conjunct]:
    """The conjuncts in the order of the text. `opened` gains the definitions that were read.

    With `safety`, an instance is opened although its substitution changes the meaning of WF and
    SF. The nodes of fairness and liveness must then not be written anywhere.
    """
    return _Sorter(safety, [] if opened is None else opened).sort(formula, 0)


def always(action: Node, subscript: Node) -> Node:
    return build.prefix("[]", _box(action, subscript))


def _box(action: Node, subscript: Node) -> Node:
    return build.compose("box", "", [action, subscript], ["[", "]_", ""])


def meaning(node: Node) -> Node | None:
    """What a LET or a use of a definition stands for in the model, if that is known."""
    if node.kind == "let":
        return copying.hoist(node, {})[1]
    symbol = node.symbol
    if not isinstance(symbol, Global) or len(node.children) != symbol.arity:
        return None
    if replacement := symbol.replacement:
        by = replacement.by
        return build.call(by, node.children, node.span) if by and by is not symbol else None
    is_open = isinstance(symbol, Definition) and not symbol.is_recursive
    return terms.unfold(node) if is_open else None


class _Sorter:
    def __init__(self, safety: bool, opened: list[Definition]) -> None:
        self._safety = safety
        self._opened = opened
        self._openings_left = limits.ALTERNATIVES

    def sort(self, node: Node, depth: int) -> list[Conjunct]:
        node = node.bare()
        if node.kind == "and" and level(node) > Level.STATE:
            return [found for part in node.children for found in self.sort(part, depth)]
        parts = self._parts(node, depth)
        for kind in (Fairness, Liveness):
            if all(isinstance(part, kind) for part in parts):
                return [kind(node)]
        return [parts[0]._replace(node=node)] if len(parts) == 1 else parts

    def _parts(self, node: Node, depth: int) -> list[Conjunct]:
        if level(node) <= Level.STATE:
            return [Initial(node)]
        if node.kind == "fairness":
            return [Fairness(node)]
        if node.is_operator("[]"):
            return self._always(node.children[0].bare(), depth)
        if node.kind == "forall" and has_constant_bounds(node):
            return [_for_all(node, part) for part in self.sort(node.children[-1], depth)]
        if inner := self._open(node, depth):
            return self.sort(inner, depth + 1)
        return [Liveness(node) if is_liveness(node) else NotUnderstood(node)]

    def _always(self, operand: Node, depth: int) -> list[Conjunct]:
        node = build.prefix("[]", operand).placed(operand.span)
        if level(operand) <= Level.STATE:
            return [Invariant(node, operand)]
        if operand.kind == "box":
            return [StepRelation(node, *operand.children)]
        if is_liveness(operand):
            return [Liveness(node)]
        if operand.is_operator("[]"):
            return self.sort(operand, depth)
        if operand.kind == "and":
            return [c for part in operand.children for c in self._always(part.bare(), depth)]
        if inner := self._open(operand, depth):
            return self._always(inner.bare(), depth + 1)
        return [NotUnderstood(node)]

    def _open(self, node: Node, depth: int) -> Node | None:
        self._openings_left -= 1
        if self._openings_left < 0 or depth >= limits.DEFINITIONS_ON_THE_WAY:
            return None
        definition = terms.called(node)
        if definition and not definition.replacement:
            if copying.obstacle(definition, safety=self._safety):
                return None
            self._opened.append(definition)
        return meaning(node)


def has_constant_bounds(quantifier: Node) -> bool:
    """Only then does the quantifier range over the same values in every state."""
    return all(level(bound) == Level.CONSTANT for bound in quantifier.children[:-1])


def _for_all(quantifier: Node, part: Conjunct) -> Conjunct:
    """Moves the quantifier into one conjunct of its body."""
    bounds = quantifier.children[:-1]

    def over(body: Node) -> Node:
        return build.rebuild(quantifier, [*bounds, body])

    node = over(part.node)
    match part:
        case Initial() | Fairness() | Liveness() | NotUnderstood():
            return part._replace(node=node)
        case Invariant():
            return Invariant(node, over(part.predicate))
        case StepRelation():
            bound_here = {binder.symbol for binder in quantifier.binders()}
            if bound_here.isdisjoint(terms.free_bound(part.subscript)):
                return StepRelation(node, over(part.action), part.subscript)
            each_step = over(_box(part.action, part.subscript))
            return StepRelation(node, each_step, _function(bounds, part.subscript))
        case _:
            assert_never(part)


def _function(bounds: Sequence[Node], value: Node) -> Node:
    glue = (*build.list_glue("[", len(bounds), " |-> "), "]")
    return build.compose("function", "", [*bounds, value], glue)


def is_liveness(node: Node, depth: int = 0) -> bool:
    """Whether, by its form, the formula speaks only of what happens in the end."""
    node = node.bare()
    parts = node.children
    if node.kind == "fairness" or node.is_operator("<>") or node.is_operator("~>"):
        return True
    if node.is_operator("[]"):
        return is_liveness(parts[0], depth)
    if node.is_operator("~"):
        return parts[0].bare().is_operator("[]")
    if node.is_operator("=>"):
        return is_liveness(parts[-1], depth)
    if node.kind == "or":  # one way out is enough
        return any(is_liveness(part, depth) for part in parts)
    if node.kind == "and":
        return all(is_liveness(part, depth) for part in parts)
    if node.kind in ("if", "case", "forall", "exists"):
        return all(is_liveness(parts[arm], depth) for arm in arms_of(node))
    if depth < limits.DEFINITIONS_ON_THE_WAY and (inner := meaning(node)):
        return is_liveness(inner, depth + 1)
    return node.kind == "literal" and node.text == "TRUE"
