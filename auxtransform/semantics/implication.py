"""Proves from the text alone that one action implies others.

This is a small sequent calculus. The premise is taken apart step by step, and after each step we
ask whether the goals can be put together from what is known. A failure shows nothing.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from auxtransform.semantics import conjuncts, terms
from auxtransform.semantics.levels import Level, facts, level
from auxtransform.semantics.subactions import arms_of
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node, Symbol

# Ample for a Next of a thousand actions, and ends a hopeless search within a second or so.
_STEPS_FOR_EACH_PROOF = 200_000


class Member(NamedTuple):
    """The fact that `element \\in of`."""

    element: Node
    of: Node


def members_of(quantifier: Node) -> list[Member]:
    """What the bounds of a quantifier say about its identifiers."""
    found = []
    for bound in quantifier.children[:-1]:
        if bound.kind == "bound":
            names = [build.call(b.symbol) for b in bound.children[:-1] if b.symbol]
            is_tuple = bound.glue[0].startswith("<<")
            elements = [build.tuple_(names)] if is_tuple else names
            found += [Member(element, bound.children[-1]) for element in elements]
    return found


class _Known(NamedTuple):
    formulas: frozenset[int]
    members: tuple[Member, ...]


class _OutOfStepsError(Exception):
    pass


class Prover:
    def __init__(self, goals: Sequence[Node]) -> None:
        self._goals = goals
        self._steps_left = 0
        self._numbers: dict[object, int] = {}
        # The goals are gone through again and again.
        self._number = cache(self._number_of)
        self._meaning = cache(conjuncts.meaning)
        self._instance = cache(_instance)

    def follows_from(self, premise: Node, members: Sequence[Member]) -> bool:
        self._steps_left = _STEPS_FOR_EACH_PROOF
        try:
            return self._assume([premise], _Known(frozenset(), tuple(members)))
        except (_OutOfStepsError, RecursionError):
            return False

    def _number_of(self, node: Node) -> int:
        """The same for expressions that are written alike."""
        return self._numbers.setdefault(terms.fingerprint(node.bare()), len(self._numbers))

    def _step(self) -> None:
        self._steps_left -= 1
        if self._steps_left < 0:
            raise _OutOfStepsError

    def _assume(self, premises: Sequence[Node], known: _Known) -> bool:
        pending = list(premises)
        choices = list[Node]()
        for premise in pending:
            node = premise.bare()
            known = known._replace(formulas=known.formulas | {self._number(node)})
            if node.is_operator("\\in"):
                known = known._replace(members=(*known.members, Member(*node.children[:2])))
            if all(self._holds(goal, known) for goal in self._goals):
                return True
            if node.kind == "and":
                pending += node.children
            elif level(node) < Level.ACTION:
                continue
            elif node.kind == "exists":
                known = known._replace(members=(*known.members, *members_of(node)))
                pending.append(node.children[-1])
            elif node.kind == "angle":
                pending.append(node.children[0])
            elif node.kind in ("or", "if"):
                choices.append(node)
            elif inner := self._meaning(node):
                pending.append(inner)
        return any(
            all(self._assume([choice.children[arm]], known) for arm in arms_of(choice))
            for choice in choices
        )

    def _holds(self, goal: Node, known: _Known) -> bool:
        self._step()
        goal = goal.bare()
        if self._number(goal) in known.formulas:
            return True
        if goal.kind == "or":
            return any(self._holds(part, known) for part in goal.children)
        if goal.kind == "and":
            return all(self._holds(part, known) for part in goal.children)
        if goal.kind == "exists":
            witnesses = [list(self._elements(wanted.of, known)) for wanted in members_of(goal)]
            bodies = (self._instance(goal, chosen) for chosen in product(*witnesses))
            return any(body and self._holds(body, known) for body in bodies)
        if inner := self._meaning(goal):
            return self._holds(inner, known)
        return goal.kind == "literal" and goal.text == "TRUE"

    def _elements(self, of: Node, known: _Known) -> Iterator[Node]:
        """Expressions that are known to be in the set."""
        parts = list(self._subsets(of))
        numbers = set(map(self._number, parts))
        listed = [element for part in parts if part.kind == "set" for element in part.children]
        yield from (m.element for m in known.members if self._is_within(m.of, numbers))
        yield from listed

    def _subsets(self, node: Node) -> Iterator[Node]:
        self._step()
        node = node.bare()
        yield node
        if node.is_operator("\\cup"):
            for part in node.children:
                yield from self._subsets(part)
        elif inner := self._meaning(node):
            yield from self._subsets(inner)

    def _is_within(self, node: Node, sets: set[int]) -> bool:
        """Whether the set lies in the union of the sets that have these numbers."""
        self._step()
        node = node.bare()
        parts = node.children
        if self._number(node) in sets:
            return True
        if node.is_operator("\\cup"):
            return all(self._is_within(part, sets) for part in parts)
        if node.is_operator("\\cap"):
            return any(self._is_within(part, sets) for part in parts)
        if node.is_operator("\\"):
            return self._is_within(parts[0], sets)
        if node.kind == "filter":
            return self._is_within(parts[0].children[-1], sets)
        inner = self._meaning(node)
        return inner is not None and self._is_within(inner, sets)


def _instance(exists: Node, witnesses: tuple[Node, ...]) -> Node | None:
    """The body of the \\E, with a witness for each of its bounds."""
    values: dict[Symbol, Node] = {}
    for wanted, witness in zip(members_of(exists), witnesses, strict=True):
        names = [wanted.element]
        given = [witness]
        if wanted.element.kind == "tuple":
            names = list(wanted.element.children)
            given = list(witness.children)
            if witness.kind != "tuple" or len(names) != len(given):
                return None
        values |= {n.symbol: value for n, value in zip(names, given, strict=True) if n.symbol}
    body = exists.children[-1]
    # A bound identifier has one value in both states of a step, and an expression may not.
    is_rigid = all(
        level(value) == Level.CONSTANT or facts(body).reads_only_now(symbol)
        for symbol, value in values.items()
    )
    is_complete = len(values) == len(exists.binders())
    return terms.substitute(body, values) if is_complete and is_rigid else None
