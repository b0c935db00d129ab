"""Evidence that a refinement cannot do without some kind of variable."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import combinations, islice
from typing import NamedTuple

from auxtransform.graphs import simulations
from auxtransform.graphs.comparison import HISTORY, PROPHECY, Comparison
from auxtransform.graphs.inclusion import Point, Search
from auxtransform.graphs.state_sets import EMPTY

_MOST_POINTS = 400_000


class Witness(NamedTuple):
    """Behaviours, and for each the abstract states that it asks for in its state at `points`.

    For stuttering there is one behaviour, and its abstract states form a sequence of steps.
    """

    behaviours: list[list[int]]
    points: list[int]
    abstract: list[Sequence[int]]


def find(comparison: Comparison, kind: str) -> Witness | None:
    """None if the cause is spread over too many behaviours to show."""
    if comparison.beginning and kind == PROPHECY and (early := find(comparison.beginning, kind)):
        return early
    if kind == HISTORY:
        return _meeting(comparison)
    return _early_choice(comparison) if kind == PROPHECY else _several_steps(comparison)


def _states(way: Iterable[Point]) -> list[int]:
    return [state for state, _ in way]


def _disjoint(comparison: Comparison, sets: Sequence[int]) -> Sequence[int]:
    """The positions of a few of the sets that have nothing in common."""
    meet, positions = comparison.sets.meet, range(len(sets))
    if not sets or reduce(meet, sets) != EMPTY:
        return ()
    pairs = (p for p in combinations(positions, 2) if meet(sets[p[0]], sets[p[1]]) == EMPTY)
    return next(pairs, positions)


def _meeting(comparison: Comparison) -> Witness | None:
    """Behaviours that end in one state, though no abstract state explains them all."""
    search, arrivals = comparison.search(), dict[int, list[int]]()
    for index, state, _ in islice(search.points(prunes=True), _MOST_POINTS):
        earlier = arrivals.setdefault(state, [])
        earlier.append(index)
        if chosen := _disjoint(comparison, [search.sets[each] for each in earlier]):
            ways = [search.way_to(earlier[position]) for position in chosen]
            options = [comparison.sets.members(way[-1][1]) for way in ways]
            return Witness([_states(way) for way in ways], [len(w) - 1 for w in ways], options)
    return None


def _early_choice(comparison: Comparison) -> Witness | None:
    """A state after which the abstract spec can follow each step, but from no one state all."""
    graph, future = comparison.concrete, comparison.forward_simulation(True)

    def is_doomed(state: int, options: int) -> bool:
        return comparison.sets.meet(options, future[state]) == EMPTY

    if found := _choice(comparison, future, is_doomed):
        return found
    # Where such a choice always comes again, nothing can follow for ever. So look less far ahead.
    horizons = simulations.horizons(graph, comparison.backwards(True))
    nearest = islice(horizons, _MOST_POINTS // graph.size)
    return next(filter(None, (_choice(comparison, each, is_doomed) for each in nearest)), None)


def _choice(
    comparison: Comparison, future: Sequence[int], is_doomed: Callable[[int, int], bool]
) -> Witness | None:
    graph, sets = comparison.concrete, comparison.sets
    backwards, search = comparison.backwards(True), comparison.search()
    points = search.points(prunes=True, goes_on=is_doomed)
    for index, state, options in islice(points, _MOST_POINTS):
        ready = {
            target: sets.meet(
                options, backwards[future[target]].get(graph.observations[state], EMPTY)
            )
            for target in (graph.successors(state) if is_doomed(state, options) else ())
        }
        branches = [(target, able) for target, able in ready.items() if able != EMPTY]
        if chosen := [branches[i] for i in _disjoint(comparison, [able for _, able in branches])]:
            prefix, rivals = _states(search.way_to(index)), [*chosen[1:], chosen[0]]
            behaviours = [
                prefix + _until_it_shows(comparison, target, rival)
                for (target, _), (_, rival) in zip(chosen, rivals, strict=True)
            ]
            abstract = [sets.members(able) for _, able in chosen]
            return Witness(behaviours, [len(prefix) - 1] * len(chosen), abstract)
    return None


def _until_it_shows(comparison: Comparison, state: int, wrong: int) -> list[int]:
    """From the state on, until the abstract states that were chosen wrongly cannot follow."""
    graph, moves = comparison.concrete, comparison.forwards(True)
    search = Search(graph, moves, [(state, moves[wrong].get(graph.observations[state], EMPTY))])
    points = islice(search.points(prunes=True), _MOST_POINTS // 10)
    return next((_states(search.way_to(i)) for i, _, left in points if left == EMPTY), [state])


def _several_steps(comparison: Comparison) -> Witness | None:
    behaviour = _states(comparison.search(False).unexplained())
    way = _with_fewest_extra_steps(
        comparison, [comparison.concrete.observations[s] for s in behaviour]
    )
    extra = [way[i][0] for i in range(1, len(way)) if way[i][0] == way[i - 1][0]]
    if not extra:
        return None
    # The extra steps at one position, with the step that leaves it; or those before the start.
    at = extra[-1]
    states = [state for position, state in way if position == at]
    if at + 1 < len(behaviour):
        states += [state for position, state in way if position == at + 1][:1]
    return Witness([behaviour], [min(at + 1, len(behaviour) - 1)], [list(dict.fromkeys(states))])


def _with_fewest_extra_steps(
    comparison: Comparison, observations: list[int]
) -> list[tuple[int, int]]:
    """An abstract behaviour that shows the looks, each state with its position among them."""
    graph = comparison.abstract
    parents: dict[tuple[int, int], tuple[int, int] | None] = {}
    queue: deque[tuple[tuple[int, int], tuple[int, int] | None]] = deque(
        ((0, state), None)
        for state in graph.initial
        if observations and graph.observations[state] == observations[0]
    )
    while queue:
        point, parent = queue.popleft()
        if point in parents:
            continue
        parents[point] = parent
        position, state = point
        if position == len(observations) - 1:
            way = [point]
            while (earlier := parents[way[-1]]) is not None:
                way.append(earlier)
            return way[::-1]
        for target in (*graph.successors(state), state):
            if graph.observations[target] == observations[position + 1]:
                queue.appendleft(((position + 1, target), point))
            if graph.observations[target] == observations[position] and target != state:
                queue.append(((position, target), point))
    return []
