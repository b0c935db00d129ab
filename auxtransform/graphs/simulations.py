"""The greatest forward and backward simulations: Lynch and Vaandrager (1995).

Each gives every state the number of a set of abstract states.
"""

from collections.abc import Callable, Iterator

from auxtransform.graphs.graph import Graph
from auxtransform.graphs.state_sets import EMPTY, Moves

_UNKNOWN = -2


def backward(graph: Graph, moves: Moves) -> list[int] | None:
    """The abstract states that explain every way to each state. None if a state has none."""
    return _from_the_start(graph, moves, moves.sets.meet, stops=True)


def reachable(graph: Graph, moves: Moves) -> list[int]:
    """The abstract states that explain some way to each state."""
    return _from_the_start(graph, moves, moves.sets.join, stops=False) or []


def forward(graph: Graph, backwards: Moves) -> list[int]:
    """The abstract states that can follow whatever happens after each state."""
    sets, related = backwards.sets, _alike(graph, backwards)
    pending = bytearray(b"\1") * graph.size
    spread(graph.reversed, backwards, related, pending, sets.meet, stops=False, descends=True)
    return related


def horizons(graph: Graph, backwards: Moves) -> Iterator[list[int]]:
    """The same for whatever happens in the next 0, 1, 2, ... steps, as long as that differs."""
    meet, related, earlier = backwards.sets.meet, _alike(graph, backwards), None
    while related != earlier:
        yield related
        earlier, related = related, list(related)
        for state, observation in enumerate(graph.observations):
            for target in graph.successors(state):
                related[state] = meet(
                    related[state], backwards[earlier[target]].get(observation, EMPTY)
                )


def _alike(graph: Graph, moves: Moves) -> list[int]:
    sets = moves.sets
    alike = {
        observation: sets.number(s)
        for observation, s in sets.by_observation(range(sets.graph.size)).items()
    }
    return [alike.get(observation, EMPTY) for observation in graph.observations]


def covers_the_start(graph: Graph, moves: Moves, related: list[int]) -> bool:
    starts = ((related[s], moves.initial.get(graph.observations[s], EMPTY)) for s in graph.initial)
    return all(moves.sets.meet(*pair) != EMPTY for pair in starts)


def _from_the_start(
    graph: Graph, moves: Moves, combine: Callable[[int, int], int], *, stops: bool
) -> list[int] | None:
    related, pending = [_UNKNOWN] * graph.size, bytearray(graph.size)
    for state in graph.initial:
        related[state], pending[state] = moves.initial.get(graph.observations[state], EMPTY), 1
    return related if spread(graph, moves, related, pending, combine, stops=stops) else None


def spread(
    graph: Graph,
    moves: Moves,
    related: list[int],
    pending: bytearray,
    combine: Callable[[int, int], int],
    *,
    stops: bool,
    descends: bool = False,
) -> bool:
    """Carries the sets of the pending states along the steps, until nothing changes.

    With `stops`, it gives up at an empty set. TLC numbers states in the order in which it reaches
    them, so a few sweeps in that order, or against it, are enough.
    """
    observations, successors, tick = graph.observations, graph.successors, moves.sets.tick
    state, visits = 0, 0
    while True:
        state = pending.rfind(1, 0, state) if descends else pending.find(1, state)
        if state < 0 and (state := pending.rfind(1) if descends else pending.find(1)) < 0:
            return True
        pending[state] = 0
        visits += 1
        if not visits & 4095:
            tick()
        if stops and related[state] == EMPTY:
            return False
        following = moves[related[state]]
        for target in successors(state):
            offered, known = following.get(observations[target], EMPTY), related[target]
            if offered != known:
                combined = offered if known == _UNKNOWN else combine(known, offered)
                if combined != known:
                    related[target], pending[target] = combined, 1
