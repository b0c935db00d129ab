"""Whether one graph refines another, and with which kinds of auxiliary variable.

The conditions are those of Abadi and Lamport (1991), and of Lynch and Vaandrager (1995): history
suffices if there is a forward simulation, prophecy if there is a backward one, both if the traces
are included, and neither is needed if there is a function.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from auxtransform.graphs import functions, simulations
from auxtransform.graphs.graph import Graph
from auxtransform.graphs.inclusion import ProductSearch, ProductState
from auxtransform.graphs.macrostates import Macrostates, SubsetAutomaton, TooLargeError

HISTORY, PROPHECY, STUTTERING = KINDS = ("history", "prophecy", "stuttering")
Kinds = frozenset[str]

# The cheap tests come first, and usually settle the others.
_ORDER: list[Kinds] = [
    frozenset({PROPHECY}),
    frozenset({HISTORY, STUTTERING}),
    frozenset({PROPHECY, STUTTERING}),
    frozenset({HISTORY}),
    frozenset({HISTORY, PROPHECY}),
    frozenset(),
    frozenset({STUTTERING}),
]
# A graph of so many states is tried first on such a part of itself, which costs little if in vain.
_LARGE = 50_000
_PART = 6


class Needs(NamedTuple):
    kinds: list[Kinds]  # every minimal set that suffices
    is_exact: bool  # False if a smaller set was not ruled out


class Comparison:
    """The methods that take `stutters` allow hidden abstract steps around each matching one."""

    def __init__(self, concrete: Graph, abstract: Graph, tick: Callable[[], None]) -> None:
        self.concrete = concrete
        self.abstract = abstract
        self.macrostates = Macrostates(abstract, tick)
        self._automata: dict[tuple[bool, bool], SubsetAutomaton] = {}
        self._forward: dict[bool, list[int]] = {}
        self._backward: dict[bool, list[int] | None] = {}
        self._has_mapping = False  # as far as is known

    def forwards(self, stutters: bool) -> SubsetAutomaton:
        return self._automaton(stutters=stutters, backwards=False)

    def backwards(self, stutters: bool) -> SubsetAutomaton:
        return self._automaton(stutters=stutters, backwards=True)

    def _automaton(self, *, stutters: bool, backwards: bool) -> SubsetAutomaton:
        if (stutters, backwards) not in self._automata:
            automaton = SubsetAutomaton(self.macrostates, stutters=stutters, backwards=backwards)
            self._automata[stutters, backwards] = automaton
        return self._automata[stutters, backwards]

    def forward_simulation(self, stutters: bool) -> list[int]:
        if stutters not in self._forward:
            self._forward[stutters] = simulations.forward(self.concrete, self.backwards(stutters))
        return self._forward[stutters]

    def backward_simulation(self, stutters: bool) -> list[int] | None:
        if stutters not in self._backward:
            self._backward[stutters] = simulations.backward(self.concrete, self.forwards(stutters))
        return self._backward[stutters]

    def is_plainly_included(self) -> bool:
        """A cheap test that often spares the search. If it fails, inclusion may still hold."""
        return self.backward_simulation(stutters=False) is not None

    @cached_property
    def beginning(self) -> "Comparison | None":
        """The part of a large graph that TLC reached first. What fails there fails in all."""
        if self.concrete.size < _LARGE:
            return None
        part = self.concrete.first(self.concrete.size // _PART)
        return Comparison(part, self.abstract, self.macrostates.tick)

    def search(self, stutters: bool = True) -> ProductSearch:
        return ProductSearch(self.concrete, self.forwards(stutters))

    def counterexample(self) -> list[ProductState]:
        """A shortest behaviour that the abstract graph lacks; empty if there is none."""
        if self.is_plainly_included():
            return []
        return self.search().counterexample()

    def needs(self) -> Needs:
        """For a refinement that holds."""
        sufficient = [frozenset() if self._has_mapping else frozenset(KINDS)]
        insufficient: list[Kinds] = []
        is_exact = True
        for kinds in _ORDER:
            if any(known <= kinds for known in sufficient):
                continue
            if any(kinds <= known for known in insufficient):
                continue
            try:
                if self.suffice(kinds):
                    sufficient.append(kinds)
                else:
                    insufficient.append(kinds)
            except (functions.UndecidedError, TooLargeError):
                is_exact = False
        minimal = [kinds for kinds in sufficient if not any(other < kinds for other in sufficient)]
        return Needs(sorted(minimal, key=lambda kinds: (len(kinds), sorted(kinds))), is_exact)

    def suffice(self, kinds: Kinds) -> bool:
        stutters = STUTTERING in kinds
        if HISTORY in kinds and self.beginning and not self.beginning.suffice(kinds):
            return False
        if {HISTORY, PROPHECY} <= kinds:
            return not self.search(stutters).counterexample()
        if PROPHECY in kinds:
            return self.backward_simulation(stutters) is not None
        future = self.forward_simulation(stutters)
        if not simulations.covers_the_start(self.concrete, self.forwards(stutters), future):
            return False
        if HISTORY in kinds:
            return True
        past = self.backward_simulation(stutters)
        if past is None:
            return False
        candidates = list(map(self.macrostates.meet, past, future))
        return self._function(candidates, stutters=stutters) is not None

    def find_mapping(self) -> list[int] | None:
        """An abstract state for each state, without the cost of a forward simulation.

        Raises UndecidedError if the search is given up.
        """
        past = self.backward_simulation(stutters=False)
        if past is None:
            return None
        mapping = self._function(past, stutters=False)
        self._has_mapping = mapping is not None
        return mapping

    def _function(self, candidates: list[int], *, stutters: bool) -> list[int] | None:
        forwards, backwards = self.forwards(stutters), self.backwards(stutters)
        return functions.find(self.concrete, forwards, backwards, candidates)
