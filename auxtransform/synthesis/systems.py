"""Both specs as labelled transition systems, built from what TLC reports."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from auxtransform.syntax.printer import unused_name
from auxtransform.syntax.tree import Node
from auxtransform.synthesis import definitions, probing, terms
from auxtransform.synthesis.actions import (
    AbstractAction,
    Action,
    Choice,
    abstract_actions,
    concrete_actions,
)
from auxtransform.synthesis.arrays import UNDEFINED, Mask, Numbering, Numbers, Table
from auxtransform.synthesis.inputs import Part, Problem
from auxtransform.synthesis.terms import FALSE, TRUE, Precedence, Term
from auxtransform.synthesis.vocabulary import CONSTANT_COST, Vocabulary
from auxtransform.tlc.values import Function, UnreadableError, Value, parse

_MOST_ABSTRACT_STATES = 12_000
# An abstract spec without end is explored this far for each state, and a little further.
_ABSTRACT_STATES_FOR_A_STATE, _SPARE_ABSTRACT_STATES = 3, 300


class Concrete(NamedTuple):
    """The spec. Its steps are sorted by their source, and each changes something."""

    actions: Sequence[Action]
    variables: Mapping[str, Numbers]  # the value of each in every state
    functions: Mapping[str, Numbers]  # its state functions, in the states that are expanded
    observations: Numbers
    initial: Numbers
    is_expanded: Mask  # the other states have no steps here
    sources: Numbers
    targets: Numbers
    labels: Numbers  # which action
    details: Numbers  # a row for each step: the action's identifiers, then its tests

    def states(self, numbering: Numbering, states: Numbers) -> Table:
        columns = {**self.variables, **self.functions}
        return Table(numbering, len(states), lambda name: columns[name][states])

    def steps(self, numbering: Numbering, label: int, steps: Numbers) -> Table:
        details = [*self.actions[label].identifiers, *self.actions[label].tests]
        columns = {**self.variables, **self.functions}

        def column(name: str) -> Numbers:
            if name in details:
                return self.details[:, details.index(name)][steps]
            if name.endswith("'"):
                return columns[name[:-1]][self.targets[steps]]
            return columns[name][self.sources[steps]]

        return Table(numbering, len(steps), column)


class AbstractStep(NamedTuple):
    label: int
    unknowns: tuple[Value, ...]  # the values of the action's arguments, then of its choices
    target: int


class Abstract(NamedTuple):
    actions: Sequence[AbstractAction]
    hidden: Mapping[str, Numbers]
    observations: Numbers
    initial: Numbers
    steps: Sequence[Sequence[AbstractStep]]  # by their source
    changes: Sequence[frozenset[str]]  # the hidden variables that each action can change
    is_loose: Sequence[bool]  # whether each allows several next states for the same arguments


class AddedNames(NamedTuple):
    prophecy: str
    stuttering: str


class Systems(NamedTuple):
    concrete: Concrete
    abstract: Abstract
    numbering: Numbering
    vocabulary: Vocabulary
    spelling: Mapping[str, str]  # the name that each hidden variable has in a plan
    added_names: AddedNames


def observe(problem: Problem, part: Part) -> Systems:
    actions, abstract = concrete_actions(problem), abstract_actions(problem)
    has_truths = any(part.abstract_states[0][name] in (TRUE, FALSE) for name in problem.hidden)
    constants = definitions.constants(problem)
    functions = definitions.state_functions(problem, with_predicates=has_truths)
    most = min(len(part.abstract_states), _MOST_ABSTRACT_STATES)
    if not part.is_abstract_whole:
        enough = _ABSTRACT_STATES_FOR_A_STATE * len(part.successors) + _SPARE_ABSTRACT_STATES
        most = min(enough, _MOST_ABSTRACT_STATES)
    with ThreadPoolExecutor(1) as pool:
        listing = pool.submit(probing.abstract_steps, problem, part, abstract, most)
        states = part.states[: len(part.successors)]
        report = probing.concrete_steps(problem, states, actions, constants, functions)
        numbering = Numbering()
        concrete = _concrete(problem, part, actions, report, functions, numbering)
    spelling = {name: problem.module.hidden_name(name) for name in problem.hidden}
    named = [_constant(text, constants[text], report.values) for text in constants]
    taken = {*problem.base.names, *problem.module.names, *problem.variables, *spelling.values()}
    bound = {name for action in actions for name in action.identifiers}

    def is_taken(name: str) -> bool:
        return name in taken or name in bound or problem.module.hidden_name(name) != name

    added_names = AddedNames(unused_name("p", is_taken), unused_name("s", is_taken))
    taken.add(added_names.stuttering)
    return Systems(
        concrete=concrete,
        abstract=_abstract(problem, part, abstract, listing.result(), numbering),
        numbering=numbering,
        vocabulary=Vocabulary([term for term in named if term], taken),
        spelling=spelling,
        added_names=added_names,
    )


def _constant(text: str, node: Node, values: Mapping[str, Sequence[Value]]) -> Term | None:
    if text not in values:
        return None
    (value,) = values[text]
    if isinstance(value, str):
        try:
            parse(value)
        except UnreadableError:  # as TLC prints an infinite set
            return None
    if not node.children:
        return terms.constant(text, value, CONSTANT_COST)
    is_closed = node.kind in ("name", "set", "paren", "filter", "map")
    precedence = Precedence.ATOM if is_closed else Precedence.INFIX
    if node.kind in ("if", "case", "let", "choose"):
        precedence = Precedence.OPEN
    return terms.constant(text, value, CONSTANT_COST + 1 + node.size // 4, precedence)


def _concrete(
    problem: Problem,
    part: Part,
    actions: Sequence[Action],
    report: probing.ConcreteReport,
    functions: Mapping[str, Node],
    numbering: Numbering,
) -> Concrete:
    numbers = {tuple(state.values()): number for number, state in enumerate(part.states)}
    width = max(len(action.identifiers) + len(action.tests) for action in actions)
    rows = set()
    for step in report.steps:
        target = numbers.get(tuple(step.target))
        if target in part.successors[step.source]:
            details = [*map(numbering.number, step.details), *[UNDEFINED] * width][:width]
            rows.add((step.source, target, step.action, *details))
    steps = np.array(sorted(rows), np.intp).reshape(-1, 3 + width)
    variables = {n: numbering.numbers(s[n] for s in part.states) for n in part.states[0]}
    for position, name in enumerate(problem.visible):  # these too can be primed in a plan
        text = problem.given.mapping.get(name, name)
        column = numbering.numbers(observation[position] for observation in part.observations)
        if "\n" not in text:
            variables.setdefault(text if text.isidentifier() else f"({text})", column)
    unknown = [None] * (len(part.states) - len(part.successors))
    return Concrete(
        actions=actions,
        variables=variables,
        functions={
            name: numbering.numbers([*report.values[name], *unknown])
            for name in functions
            if name in report.values and name not in variables
        },
        observations=numbering.numbers(map(Function.of_items, part.observations)),
        initial=np.array(part.initial, np.intp),
        is_expanded=np.arange(len(part.states)) < len(part.successors),
        sources=steps[:, 0],
        targets=steps[:, 1],
        labels=steps[:, 2],
        details=steps[:, 3:],
    )


def _abstract(
    problem: Problem,
    part: Part,
    actions: Sequence[AbstractAction],
    report: probing.AbstractReport,
    numbering: Numbering,
) -> Abstract:
    names = list(problem.variables)
    numbers: dict[tuple[Value, ...], int] = {}
    for state in part.abstract_states[: part.abstract_initial]:
        numbers[tuple(state[name] for name in names)] = len(numbers)
    sources = [numbers.setdefault(tuple(values), len(numbers)) for values in report.expanded]
    by_action: list[list[tuple[int, AbstractStep]]] = [[] for _ in actions]
    for step in report.steps:
        target = numbers.setdefault(tuple(step.target), len(numbers))
        own = AbstractStep(step.action, tuple(step.details), target)
        by_action[step.action].append((sources[step.source], own))
    states = [dict(zip(names, values, strict=True)) for values in numbers]
    seen = [Function.of_items(state[name] for name in problem.visible) for state in states]
    observations = numbering.numbers(seen)
    hidden = {name: numbering.numbers(state[name] for state in states) for name in problem.hidden}

    steps: list[dict[AbstractStep, None]] = [{} for _ in states]
    settled, changes, is_loose = [], [], []
    for action, own_steps in zip(actions, by_action, strict=True):
        choices, positions = _open_choices(action, own_steps, observations, hidden)
        settled.append(action._replace(choices=choices))
        following = [name for c in choices if c.identifier is None for name in c.variables]
        targets: dict[object, set[int]] = {}
        for source, own in own_steps:
            unknowns = [own.unknowns[position] for position in positions]
            unknowns += [states[own.target][name] for name in following]
            steps[source][own._replace(unknowns=tuple(unknowns))] = None
            targets.setdefault((source, own.unknowns[: len(action.arguments)]), set()).add(
                own.target
            )
        before, after = [s for s, _ in own_steps], [own.target for _, own in own_steps]
        changes.append(frozenset(n for n, c in hidden.items() if (c[before] != c[after]).any()))
        is_loose.append(any(len(each) > 1 for each in targets.values()))
    initial = np.arange(part.abstract_initial)
    return Abstract(settled, hidden, observations, initial, [*map(list, steps)], changes, is_loose)


def _open_choices(
    action: AbstractAction,
    steps: Sequence[tuple[int, AbstractStep]],
    observations: Numbers,
    hidden: Mapping[str, Numbers],
) -> tuple[list[Choice], list[int]]:
    """The choices that the visible variables do not settle; and, among the reported unknowns, the
    positions of the arguments and of those choices."""

    def undetermined(count: int) -> list[str]:
        """The hidden variables whose next values are open, given so many of the unknowns."""
        firsts: dict[object, int] = {}
        rivals = [
            firsts.setdefault(
                (source, step.unknowns[:count], observations[step.target]), step.target
            )
            for source, step in steps
        ]
        targets = [step.target for _, step in steps]
        return [
            name for name, column in hidden.items() if (column[rivals] != column[targets]).any()
        ]

    count = len(action.arguments)
    is_open = set(undetermined(count))
    # A choice that has one option on this model may have more on a larger one.
    kept = {
        position: choice
        for position, choice in enumerate(action.choices, count)
        if choice.variables & is_open or not choice.is_shown
    }
    values = [Choice(None, (), frozenset([n])) for n in undetermined(count + len(action.choices))]
    return [*kept.values(), *values], [*range(count), *kept]
