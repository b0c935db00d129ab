"""All that a spec says of its finite behaviours, as an initial predicate and steps for TLC."""

from collections.abc import Collection, Sequence
from typing import NamedTuple, assert_never

from auxtransform.errors.diagnostics import InputError
from auxtransform.model.influence import whole_variables
from auxtransform.model.resolved import Model
from auxtransform.semantics.conjuncts import (
    Fairness,
    Initial,
    Invariant,
    Liveness,
    NotUnderstood,
    StepRelation,
)
from auxtransform.semantics.formula import Formula
from auxtransform.semantics.levels import facts
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class Sorted(NamedTuple):
    initial: list[Node]
    relations: list[StepRelation]
    invariants: list[Node]
    liveness: list[Node]


class Generator(NamedTuple):
    """Formulas from which TLC can compute states."""

    initial: Node
    action: Node  # that of the relation which gives the next values
    tests: Sequence[Node]  # what else each of its steps must satisfy
    subscript: Node
    unconstrained: Sequence[Variable]  # may change at will, which `action` does not say

    @property
    def step(self) -> Node:
        return build.bullets("and", [self.action, *self.tests])


def sort(formula: Formula) -> Sorted:
    found = Sorted([], [], [], [])
    for conjunct in formula.conjuncts:
        match conjunct:
            case Initial():
                found.initial.append(conjunct.node)
            case StepRelation():
                found.relations.append(conjunct)
            case Invariant():
                found.invariants.append(conjunct.predicate)
            case Fairness() | Liveness():
                found.liveness.append(conjunct.node)
            case NotUnderstood():
                raise InputError(
                    f"{formula.name.rpartition('!')[2]} has a conjunct that may rule out finite "
                    "behaviours, in a form that is not understood",
                    conjunct.node.place,
                    "Name a formula that is made of Init, [][Next]_vars, []P and liveness.",
                )
            case _:
                assert_never(conjunct)
    return found


def formulas(formula: Formula) -> list[Node]:
    """What is evaluated for its finite behaviours."""
    parts = sort(formula)
    steps = [node for each in parts.relations for node in (each.action, each.subscript)]
    return [*parts.initial, *steps, *parts.invariants]


def start_test(formula: Formula) -> Node:
    parts = sort(formula)
    return _all([*parts.initial, *parts.invariants])


def step_test(formula: Formula) -> Node:
    """For a step whose next values are all known."""
    parts = sort(formula)
    return _all(_tests(parts.relations, parts.invariants))


def generator(formula: Formula, model: Model, variables: Collection[Variable]) -> Generator:
    """For a spec with these variables. The relation that sets most of them gives their values."""
    parts = sort(formula)
    initial = start_test(formula)
    if not parts.relations:
        tests = _tests([], parts.invariants)
        return Generator(initial, build.FALSE, tests, build.tuple_([]), list(variables))
    main = max(parts.relations, key=lambda each: sum(map(facts(each.action).primes, variables)))
    others = [relation for relation in parts.relations if relation is not main]
    kept = whole_variables(model, main.subscript)
    return Generator(
        initial=initial,
        action=main.action,
        tests=_tests(others, parts.invariants),
        subscript=main.subscript,
        unconstrained=[variable for variable in variables if variable not in kept],
    )


def _tests(relations: Sequence[StepRelation], invariants: Sequence[Node]) -> list[Node]:
    """TLC takes the condition of an IF for a value, and so assigns nothing in it."""
    tests = [
        build.if_(each.action, build.TRUE, build.prefix("UNCHANGED", each.subscript))
        for each in relations
    ]
    return [*tests, *map(build.primed, invariants)]


def _all(parts: Sequence[Node]) -> Node:
    return build.bullets("and", parts or [build.TRUE])
