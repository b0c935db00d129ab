"""Looks for a behaviour of one graph that no behaviour of another explains.

Comparing states or single steps would not do: each step may be possible by itself, and still not
their sequence. So every behaviour is followed with the set of all states that can explain it.
"""

from array import array
from collections.abc import Callable, Iterable, Iterator

from auxtransform.graphs.graph import Graph
from auxtransform.graphs.state_sets import EMPTY, Moves

Point = tuple[int, int]  # a state, and the set of abstract states that explain the way there


class Search:
    """Breadth first, so each point is reached by a shortest behaviour."""

    def __init__(self, graph: Graph, moves: Moves, starts: Iterable[Point] | None = None) -> None:
        self._graph, self._moves = graph, moves
        if starts is None:
            starts = [(s, moves.initial.get(graph.observations[s], EMPTY)) for s in graph.initial]
        self._starts = starts
        self._states, self.sets, self._parents = array("i"), array("i"), array("i")

    def points(
        self, *, prunes: bool, goes_on: Callable[[int, int], bool] | None = None
    ) -> Iterator[tuple[int, int, int]]:
        """Yields each point after its index. With `prunes`, one that offers the abstract spec all
        that an earlier one did is passed over, since it cannot fail any sooner."""
        graph, moves, sets = self._graph, self._moves, self._moves.sets
        observations, smallest, others = graph.observations, dict[int, int](), set[Point]()

        def add(state: int, options: int, parent: int) -> None:
            known = smallest.get(state)
            if known is None:
                smallest[state] = options
            else:
                common = sets.meet(known, options) if prunes else None
                if common == known or (state, options) in others:
                    return
                others.update([(state, options), (state, known)])
                smallest[state] = options if common == options else known
                sets.spend(24)
            self._states.append(state)
            self.sets.append(options)
            self._parents.append(parent)

        for state, options in self._starts:
            add(state, options, -1)
        for index, (state, options) in enumerate(zip(self._states, self.sets, strict=True)):
            if not index & 1023:
                sets.tick()
            yield index, state, options
            if goes_on is None or goes_on(state, options):
                following = moves[options]
                for target in graph.successors(state):
                    reached = following.get(observations[target], EMPTY)
                    if smallest.get(target) != reached:
                        add(target, reached, index)

    def way_to(self, index: int) -> list[Point]:
        way = []
        while index >= 0:
            way.append((self._states[index], self.sets[index]))
            index = self._parents[index]
        return way[::-1]

    def unexplained(self, goes_on: Callable[[int, int], bool] | None = None) -> list[Point]:
        """A shortest behaviour that nothing explains; empty if there is none."""
        points = self.points(prunes=goes_on is None, goes_on=goes_on)
        return next((self.way_to(index) for index, _, options in points if options == EMPTY), [])
