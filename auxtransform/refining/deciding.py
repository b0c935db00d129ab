"""Decides a refinement on an abstract graph that may never be whole.

An open state is taken to have no steps. That keeps a yes true. A no counts only if no open state
could have explained the behaviour; otherwise those states are explored, and the search repeated.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.graphs import simulations
from auxtransform.graphs.comparison import Comparison, Kinds
from auxtransform.graphs.graph import Graph
from auxtransform.graphs.inclusion import ProductState
from auxtransform.graphs.macrostates import TooLargeError
from auxtransform.probes.exploring import CutShortError
from auxtransform.refining.exploration import AbstractGraph

_FIRST_BUDGET = 4_000
_ROUNDS_FOR_EXACTNESS = 4


class Decision(NamedTuple):
    comparison: Comparison
    counterexample: list[ProductState]
    is_shortest: bool = True


class Decider:
    """`limit` bounds the abstract states. `phase` is told what is being done."""

    def __init__(
        self,
        concrete: Graph,
        abstract: AbstractGraph,
        limit: int,
        tick: Callable[[], None],
        phase: Callable[[str], None],
    ) -> None:
        self._concrete, self._abstract, self._limit = concrete, abstract, limit
        self._tick, self._phase = tick, phase
        self._budget = max(_FIRST_BUDGET, concrete.size // 8)

    def _grown(self, starts: Iterable[int]) -> Comparison:
        self._phase("Exploring the abstract spec")
        room = self._limit - len(self._abstract.states)
        self._abstract.grow(list(starts), min(self._budget, room))
        self._budget *= 3
        self._phase("Comparing behaviours")
        return Comparison(self._concrete, self._abstract.graph, self._tick)

    def _open_in(self, comparison: Comparison, sets: Iterable[int]) -> set[int]:
        unknown = self._abstract.open
        members = map(comparison.macrostates.members, set(sets) if unknown else ())
        return {state for states in members for state in unknown.intersection(states)}

    def decide(self) -> Decision:
        comparison = self._grown([])
        while True:
            search = comparison.search()
            way = search.counterexample()
            if not self._open_in(comparison, (options for _, options in way)):
                return Decision(comparison, way)
            if len(self._abstract.states) >= self._limit:
                return self._past_the_limit(comparison)
            comparison = self._grown(self._open_in(comparison, search.macrostates))

    def _past_the_limit(self, comparison: Comparison) -> Decision:
        is_known = cache(lambda options: not self._open_in(comparison, [options]))
        if way := comparison.search().counterexample(lambda _, options: is_known(options)):
            return Decision(comparison, way, is_shortest=False)
        raise CutShortError(
            f"{len(self._abstract.states):,} states of the abstract spec do not settle it: "
            "its hidden variables may grow without bound. Raise --max-states, or bound them"
        )

    def needs(self, comparison: Comparison) -> tuple[Comparison, list[Kinds], bool]:
        """A kind is ruled out for sure only if no open state lies along any behaviour."""
        best: tuple[Comparison, list[Kinds], bool] | None = None
        earlier: set[int] = set()
        with suppress(TooLargeError, NoVerdictError):
            for _ in range(_ROUNDS_FOR_EXACTNESS):
                self._phase("Finding the variables that it needs")
                kinds, is_sure = comparison.needs()
                best = comparison, kinds, kinds == [frozenset()]
                if best[2] or not is_sure:
                    break
                if not (unknown := self._open_along_behaviours(comparison)):
                    return comparison, kinds, True
                if len(unknown) >= len(earlier) > 0 or len(self._abstract.states) >= self._limit:
                    break
                comparison, earlier = self._grown(unknown), unknown
        assert best
        return best

    def _open_along_behaviours(self, comparison: Comparison) -> set[int]:
        if not self._abstract.open:
            return set()
        return self._open_in(
            comparison, simulations.reachable(self._concrete, comparison.forwards(True))
        )
