"""Whether each fair path of the spec is *explained* by a fair abstract path.

That is one with the same observations, up to stuttering. These arguments are tried in turn:

1. A given mapping, if it takes fair paths to fair paths.
2. Inclusion of finite words, where *stopping*, never to change the observation again, is one more
   letter. This is complete for prefixes and for the paths that stop, which 3 to 5 leave to it.
3. A fair simulation, with two ways to choose among the matches of a step.
4. That every match of a fair path is fair.
5. Determinisation, which is complete and exponential.

An argument that fails offers *candidates*: fair lassos of the spec that it could not explain. A
candidate is a counterexample only if a search of all abstract paths along it finds no fair one.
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
from auxtransform.liveness.automata import Automaton, Flags, Numbers
from auxtransform.liveness.lassos import Lasso
from auxtransform.liveness.matchings import Matching
from auxtransform.liveness.membership import Explanations
from auxtransform.liveness.products import Tick
from auxtransform.liveness.weak_steps import WeakSteps

# The shortest stem may need a long loop, so the search goes on for a few more. Both bounds affect
# only how short the lasso is, and keep the cost near that of finding one stem.
_MOST_STEMS = 8
_SEARCH_FACTOR = 4  # it visits at most this many times the product states that the first stem took


class Included(NamedTuple):
    argument: str


class Counterexample(NamedTuple):
    lasso: Lasso  # through the states of TLC's graph
    conflict: list[int]  # abstract conditions (Streett pairs) that no path along it meets together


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
    """`spec` must come from `cycles.live_part`, so that each of its paths can go on fairly.

    `open_states` are abstract states whose steps are not known. `mapping` guesses an abstract state
    for each of the spec's, and is checked. Both use TLC's numbers, the automata's `origins`.
    Raises TooLargeError if a product or the determinisation outgrows its bound on size.
    """
    if not spec.initial:
        return Included("the spec has no fair behaviour")

    def explanations(lasso: Lasso) -> Explanations:
        return Explanations(abstract, lasso.seen_through(spec.observations), tick)

    def is_counterexample(lasso: Lasso) -> bool:
        found = explanations(lasso)
        return open_states.isdisjoint(found.origins) and not found.has_fair_path()

    needed: set[int] = set()
    for argument in _arguments(spec, abstract, mapping, tick):
        for lasso in sorted(argument.candidates, key=lambda each: len(each.states)):
            found = explanations(lasso)
            if found.has_fair_path():
                continue
            if unexplored := found.origins & open_states:
                needed |= unexplored
                continue
            lasso = lassos.shortened(spec, lasso, is_counterexample)
            return Counterexample(lasso.seen_through(spec.origins), explanations(lasso).conflict())
        if needed:
            return Unexplored(needed)
        if argument.is_proof and not argument.candidates:
            return Included(argument.name)
        if argument.is_exact and argument.candidates:
            raise AssertionError(f"a candidate of the exact argument {argument.name} was explained")
    raise AssertionError("determinisation gave neither a proof nor a candidate")


class _Argument(NamedTuple):
    name: str
    candidates: list[Lasso]
    is_proof: bool  # whether inclusion follows if there is no candidate
    is_exact: bool = False  # whether every candidate is known to have no explanation


def _arguments(
    spec: Automaton, abstract: Automaton, mapping: Numbers | None, tick: Tick
) -> Iterator[_Argument]:
    """`decide` goes past "finite words" only if those are included. The later proofs need that."""
    spec_stops = cycles.on_fair_hidden_cycles(spec)
    abstract_stops = cycles.on_fair_hidden_cycles(abstract)

    def matched(name: str, matching: Matching, *, covers_stopping: bool = True) -> _Argument:
        candidates = list(matching.unfairly_matched(abstract.condition_count, tick))
        return _Argument(name, candidates, is_proof=matching.is_total and covers_stopping)

    if mapping is not None and abstract.initial:
        images = _guess_states(abstract, mapping[spec.origins])
        if matching := matchings.by_mapping(spec, abstract, images):
            can_stop = cycles.can_reach(abstract, abstract_stops, allowed=~abstract.visible_steps)
            covers_stopping = bool(can_stop[images[spec_stops]].all())
            yield matched("a fair mapping", matching, covers_stopping=covers_stopping)

    live = cycles.live_part(abstract)
    unused_observation = 1 + int(np.concatenate([spec.observations, live.observations]).max())
    comparison = Comparison(
        _with_stopping(spec, spec_stops, unused_observation),
        _with_stopping(live, abstract_stops, unused_observation),
        tick,
    )
    candidates = _with_unexplained_stems(spec, comparison)
    yield _Argument("finite words", candidates, is_proof=False, is_exact=True)

    weak_steps = WeakSteps(live, tick)
    for choose in (matchings.fewest_hidden_steps, matchings.fewest_unanswered_requests):
        if matching := matchings.by_simulation(spec, weak_steps, comparison, choose, tick):
            yield matched("a fair simulation", matching)
    yield matched("every match is fair", matchings.by_every_weak_step(spec, weak_steps, tick))

    lasso = determinisation.unexplained_lasso(spec, live, tick)
    yield _Argument("determinisation", [lasso] if lasso else [], is_proof=True, is_exact=True)


def _guess_states(automaton: Automaton, origins: Numbers) -> Numbers:
    """For each of these origins some state that has it, or else state 0.

    A wrong guess does no harm, since `matchings.by_mapping` checks every state and step.
    """
    states = np.zeros(max(automaton.origins.max(initial=0), origins.max()) + 1, np.int32)
    states[automaton.origins] = np.arange(automaton.size)
    return states[origins]


def _stopped_state(automaton: Automaton) -> int:
    """The number of the state that `_with_stopping` adds."""
    return automaton.size


def _with_stopping(automaton: Automaton, stops: Flags, observation: int) -> Graph:
    """The graph with one more state, which has this observation and follows each of the `stops`."""
    sources = np.flatnonzero(stops)
    return Graph(
        np.append(automaton.observations, observation),
        automaton.initial,
        np.concatenate([automaton.sources, sources]),
        np.concatenate([automaton.targets, np.full(len(sources), _stopped_state(automaton))]),
    )


def _with_unexplained_stems(spec: Automaton, comparison: Comparison) -> list[Lasso]:
    """Fair lassos that begin, or stop, as no fair abstract path does; if there are any."""
    if comparison.is_plainly_included():
        return []
    search, found = comparison.search(), list[Lasso]()
    last_index = math.inf
    for index, state, macrostate in search.visit(prunes_supersets=True):
        if len(found) == _MOST_STEMS or index > last_index:
            break
        if macrostate != EMPTY:
            continue
        *before, _ = path = search.path_to(index)
        if before and before[-1].macrostate == EMPTY:
            continue  # it only prolongs an earlier stem
        if state == _stopped_state(spec):
            lasso = lassos.find(spec, allowed=~spec.visible_steps, stem=states_of(before))
        else:
            lasso = lassos.find(spec, allowed=spec.all_steps(), stem=states_of(path))
        assert lasso, "a path of the spec cannot go on fairly, though it is its live part"
        found.append(lasso)
        last_index = min(last_index, _SEARCH_FACTOR * (index + 1))
    return found
