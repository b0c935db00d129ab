"""Evidence that a refinement cannot do without some kind of variable."""

from collections import deque
from collections.abc import Sequence
from functools import reduce
from itertools import combinations, islice, pairwise
from typing import NamedTuple

from auxtransform.graphs import simulations
from auxtransform.graphs.comparison import HISTORY, PROPHECY, Comparison
from auxtransform.graphs.inclusion import Filter, ProductSearch, ProductState, states_of
from auxtransform.graphs.macrostates import EMPTY

# Evidence that lies deeper in the product than this would take long, and be too long to read.
_MOST_VISITS = 400_000
_MOST_VISITS_FOR_AN_ENDING = 40_000


class Witness(NamedTuple):
    """Behaviours, and for each the abstract states that it asks for at its index in `positions`.

    For stuttering there is one behaviour, and its abstract states form a sequence of steps.
    """

    behaviours: list[list[int]]
    positions: list[int]
    abstract: list[Sequence[int]]


def find(comparison: Comparison, kind: str) -> Witness | None:
    """None if the cause is spread over too many behaviours to show."""
    if kind == HISTORY:
        return _meeting(comparison)
    if kind == PROPHECY:
        early = find(comparison.beginning, kind) if comparison.beginning else None
        return early or _early_choice(comparison)
    return _several_steps(comparison)


def _disjoint(comparison: Comparison, macrostates: Sequence[int]) -> Sequence[int]:
    """The indices of a few of the macrostates that have nothing in common."""
    meet = comparison.macrostates.meet
    if not macrostates or reduce(meet, macrostates) != EMPTY:
        return ()
    indices = range(len(macrostates))
    for one, other in combinations(indices, 2):
        if meet(macrostates[one], macrostates[other]) == EMPTY:
            return one, other
    return indices


def _meeting(comparison: Comparison) -> Witness | None:
    """Behaviours that end in one state, though no abstract state explains them all."""
    search = comparison.search()
    arrivals: dict[int, list[int]] = {}
    for index, state, _ in islice(search.visit(prunes_supersets=True), _MOST_VISITS):
        here = arrivals.setdefault(state, [])
        here.append(index)
        if chosen := _disjoint(comparison, [search.macrostates[each] for each in here]):
            paths = [search.path_to(here[each]) for each in chosen]
            return Witness(
                behaviours=[states_of(path) for path in paths],
                positions=[len(path) - 1 for path in paths],
                abstract=[comparison.macrostates.members(path[-1].macrostate) for path in paths],
            )
    return None


def _early_choice(comparison: Comparison) -> Witness | None:
    """A state after which the abstract spec can follow each step, but from no one state all."""
    future = comparison.forward_simulation(stutters=True)

    def is_losing(state: int, macrostate: int) -> bool:
        return comparison.macrostates.meet(macrostate, future[state]) == EMPTY

    if witness := _choice(comparison, future, is_losing):
        return witness
    # Where such a choice always comes again, nothing can follow for ever. So look less far ahead.
    horizons = simulations.horizons(comparison.concrete, comparison.backwards(stutters=True))
    for horizon in islice(horizons, _MOST_VISITS // comparison.concrete.size):
        if witness := _choice(comparison, horizon, is_losing):
            return witness
    return None


def _choice(comparison: Comparison, future: Sequence[int], is_losing: Filter) -> Witness | None:
    search = comparison.search()
    visits = search.visit(prunes_supersets=True, expands=is_losing)
    for index, state, macrostate in islice(visits, _MOST_VISITS):
        if not is_losing(state, macrostate):
            continue
        branches = _branches(comparison, future, ProductState(state, macrostate))
        disjoint = _disjoint(comparison, [branch.macrostate for branch in branches])
        if not disjoint:
            continue
        chosen = [branches[each] for each in disjoint]
        rivals = [*chosen[1:], chosen[0]]
        prefix = states_of(search.path_to(index))
        return Witness(
            behaviours=[
                prefix + _until_it_shows(comparison, own.state, rival.macrostate)
                for own, rival in zip(chosen, rivals, strict=True)
            ],
            positions=[len(prefix) - 1] * len(chosen),
            abstract=[comparison.macrostates.members(own.macrostate) for own in chosen],
        )
    return None


def _branches(
    comparison: Comparison, future: Sequence[int], source: ProductState
) -> list[ProductState]:
    """Each successor, with those of the source's abstract states that can follow it for good."""
    graph, backwards = comparison.concrete, comparison.backwards(stutters=True)
    branches = []
    for target in graph.successors(source.state):
        before = backwards[future[target]].get(graph.observations[source.state], EMPTY)
        able = comparison.macrostates.meet(source.macrostate, before)
        if able != EMPTY:
            branches.append(ProductState(target, able))
    return branches


def _until_it_shows(comparison: Comparison, state: int, wrong: int) -> list[int]:
    """From the state on, until the abstract states that were chosen wrongly cannot follow."""
    graph, forwards = comparison.concrete, comparison.forwards(stutters=True)
    start = ProductState(state, forwards[wrong].get(graph.observations[state], EMPTY))
    search = ProductSearch(graph, forwards, [start])
    for index, _, left in islice(search.visit(prunes_supersets=True), _MOST_VISITS_FOR_AN_ENDING):
        if left == EMPTY:
            return states_of(search.path_to(index))
    return [state]


class _Aligned(NamedTuple):
    position: int  # in the spec's behaviour
    state: int  # of the abstract spec


def _several_steps(comparison: Comparison) -> Witness | None:
    behaviour = states_of(comparison.search(False).counterexample())
    trace = [comparison.concrete.observations[state] for state in behaviour]
    path = _with_fewest_extra_steps(comparison, trace)
    extra = [one.position for one, other in pairwise(path) if one.position == other.position]
    if not extra:
        return None
    # The extra steps at one position, with the step that leaves it; or those before the start.
    at = extra[-1]
    states = [each.state for each in path if each.position == at]
    states += [each.state for each in path if each.position == at + 1][:1]
    return Witness([behaviour], [min(at + 1, len(behaviour) - 1)], [list(dict.fromkeys(states))])


def _with_fewest_extra_steps(comparison: Comparison, trace: list[int]) -> list[_Aligned]:
    """An abstract behaviour with these observations: breadth first, where matching is free."""
    graph = comparison.abstract
    parents: dict[_Aligned, _Aligned | None] = {}
    queue: deque[tuple[_Aligned, _Aligned | None]] = deque()
    for state in graph.initial if trace else ():
        if graph.observations[state] == trace[0]:
            queue.append((_Aligned(0, state), None))
    while queue:
        here, parent = queue.popleft()
        if here in parents:
            continue
        parents[here] = parent
        if here.position == len(trace) - 1:
            path = [here]
            while (earlier := parents[path[-1]]) is not None:
                path.append(earlier)
            return path[::-1]
        for target in (*graph.successors(here.state), here.state):
            if graph.observations[target] == trace[here.position + 1]:
                queue.appendleft((_Aligned(here.position + 1, target), here))
            if graph.observations[target] == trace[here.position] and target != here.state:
                queue.append((_Aligned(here.position, target), here))
    return []
