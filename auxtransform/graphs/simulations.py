"""The greatest forward and backward simulations, as fixed points over a worklist.

See Lynch and Vaandrager, "Forward and backward simulations" (1995). A relation is a list with a
macrostate for each state.
"""

from collections.abc import Callable, Iterator

from auxtransform.graphs.graph import Graph
from auxtransform.graphs.macrostates import EMPTY, SubsetAutomaton

_UNREACHED = -2
_STATES_BETWEEN_TICKS = 4096

Combine = Callable[[int, int], int]


def backward(graph: Graph, forwards: SubsetAutomaton) -> list[int] | None:
    """The abstract states that explain every path to each state. None if a state has none."""
    related, pending = _at_the_start(graph, forwards)
    meet = forwards.macrostates.meet
    is_total = propagate(graph, forwards, related, pending, meet, stops_at_empty=True)
    return related if is_total else None


def reachable(graph: Graph, forwards: SubsetAutomaton) -> list[int]:
    """The abstract states that explain some path to each state."""
    related, pending = _at_the_start(graph, forwards)
    propagate(graph, forwards, related, pending, forwards.macrostates.join, stops_at_empty=False)
    return related


def forward(graph: Graph, backwards: SubsetAutomaton) -> list[int]:
    """The abstract states that can follow whatever happens after each state."""
    related = _with_the_same_observation(graph, backwards)
    propagate(
        graph.reversed,
        backwards,
        related,
        all_pending(graph),
        backwards.macrostates.meet,
        stops_at_empty=False,
        descends=True,
    )
    return related


def horizons(graph: Graph, backwards: SubsetAutomaton) -> Iterator[list[int]]:
    """The same for whatever happens in the next 0, 1, 2, ... steps, as long as that differs."""
    meet = backwards.macrostates.meet
    related = _with_the_same_observation(graph, backwards)
    earlier = None
    while related != earlier:
        yield related
        earlier, related = related, list(related)
        for state, observation in enumerate(graph.observations):
            for target in graph.successors(state):
                able = backwards[earlier[target]].get(observation, EMPTY)
                related[state] = meet(related[state], able)


def covers_the_start(graph: Graph, forwards: SubsetAutomaton, related: list[int]) -> bool:
    """Whether each initial state is related to an abstract initial state."""
    meet = forwards.macrostates.meet
    return all(
        meet(related[state], forwards.initial.get(graph.observations[state], EMPTY)) != EMPTY
        for state in graph.initial
    )


def all_pending(graph: Graph) -> bytearray:
    return bytearray([True]) * graph.size


def _with_the_same_observation(graph: Graph, automaton: SubsetAutomaton) -> list[int]:
    macrostates = automaton.macrostates
    groups = macrostates.by_observation(range(macrostates.graph.size))
    alike = {observation: macrostates.number(states) for observation, states in groups.items()}
    return [alike.get(observation, EMPTY) for observation in graph.observations]


def _at_the_start(graph: Graph, forwards: SubsetAutomaton) -> tuple[list[int], bytearray]:
    related = [_UNREACHED] * graph.size
    pending = bytearray(graph.size)
    for state in graph.initial:
        related[state] = forwards.initial.get(graph.observations[state], EMPTY)
        pending[state] = True
    return related, pending


def propagate(
    graph: Graph,
    automaton: SubsetAutomaton,
    related: list[int],
    pending: bytearray,
    combine: Combine,
    *,
    stops_at_empty: bool,
    descends: bool = False,
) -> bool:
    """Carries the macrostates of the pending states along the steps, until nothing changes.

    Returns False if it stopped at an empty one.
    """
    observations, successors = graph.observations, graph.successors
    for visits, state in enumerate(_sweeps(pending, descends)):
        if visits % _STATES_BETWEEN_TICKS == 0:
            automaton.macrostates.tick()
        if stops_at_empty and related[state] == EMPTY:
            return False
        following = automaton[related[state]]
        for target in successors(state):
            offered = following.get(observations[target], EMPTY)
            known = related[target]
            if offered != known:
                combined = offered if known == _UNREACHED else combine(known, offered)
                if combined != known:
                    related[target] = combined
                    pending[target] = True
    return True


def _sweeps(pending: bytearray, descends: bool) -> Iterator[int]:
    """Takes pending states until none is left.

    TLC numbers states as it reaches them, so a few sweeps in that order, or against it, suffice.
    """
    while True in pending:
        state = pending.rfind(True) if descends else pending.find(True)
        while state >= 0:
            pending[state] = False
            yield state
            state = pending.rfind(True, 0, state) if descends else pending.find(True, state)
