"""Whether each fair path of one automaton has the observations of a fair path of another.

Paths whose observation stops changing are finite words, so the search for safety decides them once
stopping is a step of its own. For the others, quick arguments come before a complete method.
"""

import math
from collections.abc import Iterator, Set
from typing import NamedTuple

import numpy as np

from auxtransform.graphs.comparison import Comparison
from auxtransform.graphs.graph import Graph
from auxtransform.graphs.inclusion import states_of
from auxtransform.graphs.macrostates import EMPTY
from auxtransform.liveness import cycles, determinisation, lassos, matchings
from auxtransform.liveness.automata import Automaton, Numbers
from auxtransform.liveness.lassos import Lasso
from auxtransform.liveness.leaps import Leaps
from auxtransform.liveness.matchings import Matching
from auxtransform.liveness.membership import Explanations
from auxtransform.liveness.products import Tick

# The shortest stem may need a long loop, so the search goes on for a few others.
_MOST_STEMS = 8
_FURTHER = 4  # times as many states as the first one took


class Included(NamedTuple):
    argument: str


class Counterexample(NamedTuple):
    lasso: Lasso  # through the states of TLC's graph
    conflict: list[int]  # abstract conditions that cannot all be met along it


class Unexplored(NamedTuple):
    """Only these open abstract states could explain some fair path."""

    states: set[int]


Outcome = Included | Counterexample | Unexplored


def decide(
    spec: Automaton,
    abstract: Automaton,
    tick: Tick,
    open_states: Set[int] = frozenset(),
    mapping: Numbers | None = None,
) -> Outcome:
    """The spec must have only its `cycles.live_part`. Raises TooLargeError at a limit.

    `open_states` have steps that are not known. A `mapping` is only a hint. Both speak of origins.
    """
    if not spec.initial:
        return Included("the spec has no fair behaviour")

    def explanations(lasso: Lasso) -> Explanations:
        return Explanations(abstract, lasso.seen_through(spec.observations), tick)

    def is_counterexample(lasso: Lasso) -> bool:
        found = explanations(lasso)
        return open_states.isdisjoint(found.origins) and not found.can_meet()

    needed: set[int] = set()
    for argument in _arguments(spec, abstract, mapping, tick):
        for lasso in sorted(argument.exceptions, key=lambda each: len(each.states)):
            found = explanations(lasso)
            if found.can_meet():
                continue
            if unexplored := found.origins & open_states:
                needed |= unexplored
                continue
            lasso = lassos.shortened(spec, lasso, is_counterexample)
            return Counterexample(lasso.seen_through(spec.origins), explanations(lasso).conflict())
        if needed:
            return Unexplored(needed)
        if argument.is_proof and not argument.exceptions:
            return Included(argument.name)
        assert not argument.is_exact or not argument.exceptions, "its exception has an explanation"
    raise AssertionError("the last argument is complete")


class _Argument(NamedTuple):
    """With `is_proof`, inclusion follows if there is no exception.

    With `is_exact`, an exception has no explanation.
    """

    name: str
    exceptions: list[Lasso]
    is_proof: bool
    is_exact: bool = False


def _arguments(
    spec: Automaton, abstract: Automaton, mapping: Numbers | None, tick: Tick
) -> Iterator[_Argument]:
    """Each may rely on the exact ones before it."""
    resting, abstract_resting = cycles.resting_states(spec), cycles.resting_states(abstract)

    def matched(name: str, matching: Matching, covers_stopping: bool = True) -> _Argument:
        exceptions = list(matching.unfairly_matched(abstract.conditions, tick))
        return _Argument(name, exceptions, matching.is_total and covers_stopping)

    if mapping is not None and abstract.initial:
        images = _states_at(abstract, mapping[spec.origins])
        if matching := matchings.by_mapping(spec, abstract, images):
            can_stop = cycles.can_reach(abstract, abstract_resting, ~abstract.visible)
            yield matched("a fair mapping", matching, bool(can_stop[images[resting]].all()))

    live = cycles.live_part(abstract)
    stopped = 1 + int(np.concatenate([spec.observations, live.observations]).max())
    comparison = Comparison(
        _with_stopping(spec, np.flatnonzero(resting), stopped),
        _with_stopping(live, np.flatnonzero(abstract_resting), stopped),
        tick,
    )
    yield _Argument("finite words", _with_unexplained_stems(spec, comparison), False, True)

    leaps = Leaps(live, tick)
    for choose in (matchings.laziest, matchings.most_dutiful):
        if matching := matchings.by_simulation(spec, leaps, comparison, choose, tick):
            yield matched("a fair simulation", matching)
    yield matched("every match is fair", matchings.by_every_leap(spec, leaps, tick))

    lasso = determinisation.unexplained_lasso(spec, live, tick)
    yield _Argument("determinisation", [lasso] if lasso else [], True, True)


def _states_at(automaton: Automaton, origins: Numbers) -> Numbers:
    """Some state with each of these origins, if there is one."""
    states = np.zeros(max(automaton.origins.max(initial=0), origins.max()) + 1, np.int32)
    states[automaton.origins] = np.arange(automaton.size)
    return states[origins]


def _with_stopping(automaton: Automaton, resting: Numbers, observation: int) -> Graph:
    """The graph, with a step from each resting state to a new last one."""
    return Graph(
        np.append(automaton.observations, observation),
        automaton.initial,
        np.concatenate([automaton.sources, resting]),
        np.concatenate([automaton.targets, np.full(len(resting), automaton.size)]),
    )


def _with_unexplained_stems(spec: Automaton, comparison: Comparison) -> list[Lasso]:
    """Fair lassos that begin, or stop, as no fair abstract path does; if there are any."""
    if comparison.backward_simulation(False) is not None:
        return []
    search, found = comparison.search(), list[Lasso]()
    last_index = math.inf
    for index, state, macrostate in search.visit(prunes=True):
        if len(found) == _MOST_STEMS or index > last_index:
            break
        if macrostate != EMPTY:
            continue
        *before, _ = path = search.path_to(index)
        if before and before[-1].macrostate == EMPTY:
            continue
        if state == spec.size:
            lasso = lassos.find(spec, ~spec.visible, stem=states_of(before))
        else:
            lasso = lassos.find(spec, spec.all_steps(), stem=states_of(path))
        assert lasso, "every state that is left is live"
        found.append(lasso)
        last_index = min(last_index, _FURTHER * (index + 1))
    return found
