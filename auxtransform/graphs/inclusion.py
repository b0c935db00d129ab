"""Trace inclusion, by a subset construction with antichain pruning.

See De Wulf, Doyen, Henzinger and Raskin, "Antichains: a new algorithm for checking universality of
finite automata" (2006). Comparing single steps would not do: each may be possible by itself, and
still not their sequence. So every behaviour is followed with all the abstract states that explain
it, and it is a counterexample when none is left.
"""

from array import array
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from auxtransform.graphs.graph import Graph
from auxtransform.graphs.macrostates import EMPTY, SubsetAutomaton

_STATES_BETWEEN_TICKS = 1024
_WORDS_FOR_A_PAIR = 24  # what Python takes for two entries in a set of tuples
_NO_PARENT = -1

# Whether to go on from a state and a macrostate.
Filter = Callable[[int, int], bool]


class ProductState(NamedTuple):
    state: int
    macrostate: int  # the abstract states that explain the path to it


def states_of(path: Iterable[ProductState]) -> list[int]:
    return [each.state for each in path]


class ProductSearch:
    """Breadth first, so each product state is reached by a shortest behaviour."""

    def __init__(
        self, graph: Graph, automaton: SubsetAutomaton, starts: Iterable[ProductState] | None = None
    ) -> None:
        self._graph = graph
        self._automaton = automaton
        if starts is None:
            starts = [
                ProductState(state, automaton.initial.get(graph.observations[state], EMPTY))
                for state in graph.initial
            ]
        self._starts = starts
        # The product states that were found, by index.
        self._states = array("i")
        self.macrostates = array("i")
        self._parents = array("i")
        # The antichain keeps one least macrostate for each state. Nearly all states have no other.
        self._least: dict[int, int] = {}
        self._others: set[tuple[int, int]] = set()

    def visit(
        self, *, prunes_supersets: bool, expands: Filter | None = None
    ) -> Iterator[tuple[int, int, int]]:
        """Yields the index, the state and the macrostate of each product state.

        With `prunes_supersets`, a macrostate that includes an earlier one of the same state is
        passed over, since it cannot become empty any sooner.
        """
        graph, automaton = self._graph, self._automaton
        observations, least = graph.observations, self._least
        for state, macrostate in self._starts:
            self._add(state, macrostate, _NO_PARENT, prunes_supersets)
        growing = zip(self._states, self.macrostates, strict=True)
        for index, (state, macrostate) in enumerate(growing):
            if index % _STATES_BETWEEN_TICKS == 0:
                automaton.macrostates.tick()
            yield index, state, macrostate
            if expands is None or expands(state, macrostate):
                following = automaton[macrostate]
                for target in graph.successors(state):
                    reached = following.get(observations[target], EMPTY)
                    if least.get(target) != reached:
                        self._add(target, reached, index, prunes_supersets)

    def _add(self, state: int, macrostate: int, parent: int, prunes_supersets: bool) -> None:
        least = self._least.get(state)
        if least is None:
            self._least[state] = macrostate
        else:
            macrostates = self._automaton.macrostates
            common = macrostates.meet(least, macrostate) if prunes_supersets else None
            if common == least or (state, macrostate) in self._others:
                return
            self._others.update([(state, macrostate), (state, least)])
            macrostates.count_memory(_WORDS_FOR_A_PAIR)
            if common == macrostate:
                self._least[state] = macrostate
        self._states.append(state)
        self.macrostates.append(macrostate)
        self._parents.append(parent)

    def path_to(self, index: int) -> list[ProductState]:
        path = []
        while index != _NO_PARENT:
            path.append(ProductState(self._states[index], self.macrostates[index]))
            index = self._parents[index]
        return path[::-1]

    def counterexample(self, expands: Filter | None = None) -> list[ProductState]:
        """A shortest behaviour that nothing explains; empty if there is none."""
        # A filter may stop at the smaller macrostate, so then the larger must not be pruned.
        for index, _, macrostate in self.visit(prunes_supersets=expands is None, expands=expands):
            if macrostate == EMPTY:
                return self.path_to(index)
        return []
