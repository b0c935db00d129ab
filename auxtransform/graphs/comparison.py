"""Whether one graph refines another, and with which kinds of auxiliary variable.

The conditions are those of Abadi and Lamport (1991), and of Lynch and Vaandrager (1995).
"""

from collections.abc import Callable
from functools import cache, cached_property

from auxtransform.graphs import functions, simulations
from auxtransform.graphs.graph import Graph
from auxtransform.graphs.inclusion import Point, Search
from auxtransform.graphs.state_sets import Moves, StateSets, TooLargeError

HISTORY, PROPHECY, STUTTERING = KINDS = ("history", "prophecy", "stuttering")
Kinds = frozenset[str]

# The cheap tests come first, and usually settle the others.
_ORDER: list[Kinds] = [
    frozenset(kind for kind in KINDS if kind[0] in letters)
    for letters in ("p", "hs", "ps", "h", "hp", "", "s")
]
_LARGE, _PART = 200_000, 6


class Comparison:
    """The methods that take `stutters` allow hidden abstract steps around each matching one."""

    def __init__(self, concrete: Graph, abstract: Graph, tick: Callable[[], None]) -> None:
        self.concrete, self.abstract = concrete, abstract
        self.sets = sets = StateSets(abstract, tick)
        self.forwards = cache(lambda stutters: Moves(sets, stutters=stutters))
        self.backwards = cache(lambda stutters: Moves(sets, stutters=stutters, backwards=True))
        self.forward_simulation = cache(lambda s: simulations.forward(concrete, self.backwards(s)))
        self.backward_simulation = cache(lambda s: simulations.backward(concrete, self.forwards(s)))

    @cached_property
    def beginning(self) -> "Comparison | None":
        """The part of a large graph that TLC reached first. What fails there fails in all."""
        if self.concrete.size < _LARGE:
            return None
        return Comparison(
            self.concrete.first(self.concrete.size // _PART), self.abstract, self.sets.tick
        )

    def search(self, stutters: bool = True) -> Search:
        return Search(self.concrete, self.forwards(stutters))

    def unexplained(self) -> tuple[list[Point], Search]:
        """A shortest behaviour that the abstract graph lacks, if any, and the search for it."""
        search = self.search()
        return [] if self.backward_simulation(False) else search.unexplained(), search

    def needs(self) -> tuple[list[Kinds], bool]:
        """For a refinement that holds: the minimal sets that suffice, and whether that is sure."""
        suffice, fail, is_exact = [frozenset(KINDS)], list[Kinds](), True
        for kinds in _ORDER:
            if any(known <= kinds for known in suffice) or any(kinds <= known for known in fail):
                continue
            try:
                (suffice if self.suffice(kinds) else fail).append(kinds)
            except (functions.UndecidedError, TooLargeError):
                is_exact = False
        minimal = [kinds for kinds in suffice if not any(other < kinds for other in suffice)]
        return sorted(minimal, key=lambda kinds: (len(kinds), sorted(kinds))), is_exact

    def suffice(self, kinds: Kinds) -> bool:
        stutters, graph = STUTTERING in kinds, self.concrete
        if HISTORY in kinds and self.beginning and not self.beginning.suffice(kinds):
            return False
        if {HISTORY, PROPHECY} <= kinds:
            return not self.search(stutters).unexplained()
        if PROPHECY in kinds:
            return self.backward_simulation(stutters) is not None
        forwards, future = self.forwards(stutters), self.forward_simulation(stutters)
        if not simulations.covers_the_start(graph, forwards, future):
            return False
        if HISTORY in kinds:
            return True
        if (past := self.backward_simulation(stutters)) is None:
            return False
        candidates = list(map(self.sets.meet, past, future))
        return functions.exists(graph, forwards, self.backwards(stutters), candidates)
