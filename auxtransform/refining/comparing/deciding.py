"""Decides a refinement on an abstract graph that may never be whole.

An open state is taken to have no steps. That keeps a yes true. A no counts only if no open state
could have explained the behaviour; otherwise those states are explored, and the search repeated.
"""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from auxtransform.graphs.comparison import Comparison
from auxtransform.graphs.graph import Graph, step_keys
from auxtransform.graphs.inclusion import ProductSearch, ProductState
from auxtransform.graphs.macrostates import EMPTY
from auxtransform.probes.exploring import CutShortError
from auxtransform.refining.exploring.abstract_graph import AbstractGraph
from auxtransform.refining.exploring.abstract_search import AbstractSearch
from auxtransform.refining.exploring.spec_graph import EXPLAINED, SpecGraph
from auxtransform.refining.monitor import Monitor


class UnsettledError(CutShortError):
    """What has been explored of the abstract spec gives neither a yes nor a no."""


class Decision(NamedTuple):
    spec: SpecGraph
    abstract: AbstractGraph | None  # None if TLC itself has judged each step
    comparison: Comparison  # of the states within the constraints
    counterexample: list[ProductState]
    is_shortest: bool = True  # in this graph


def decide_judged(spec: SpecGraph, monitor: Monitor) -> Decision:
    """An abstract graph of one state explains just the steps that TLC has found explained."""
    comparison = Comparison(spec.graph, Graph([EXPLAINED], [0], [], []), monitor.tick)
    if (spec.observations == EXPLAINED).all():
        return Decision(spec, None, comparison, [])
    search = ProductSearch(spec.with_outside, comparison.forwards(True))
    return Decision(spec, None, comparison, search.counterexample())


def decide(
    spec: SpecGraph, abstract_search: AbstractSearch, limit: int, monitor: Monitor
) -> Decision:
    """The abstract graph grows until it has `limit` states."""
    abstract = abstract_search.following(spec, limit)
    while True:
        monitor.phase("Comparing behaviours")
        comparison = Comparison(spec.graph, abstract.graph, monitor.tick)
        if _is_simulated_backwards(spec, comparison):
            return Decision(spec, abstract, comparison, [])
        search = ProductSearch(spec.with_outside, comparison.forwards(True))
        path = search.counterexample()
        if not open_among(abstract, comparison, (each.macrostate for each in path)):
            decision = Decision(spec, abstract, comparison, path)
            break
        if len(abstract.states) >= limit:
            decision = _past_the_limit(spec, abstract, comparison)
            break
        abstract_search.grow(abstract, open_among(abstract, comparison, search.macrostates), limit)
    if decision.counterexample and abstract.missed:
        steps = len(decision.counterexample) - 1
        raise UnsettledError(
            f"nothing that was tried explains a behaviour of {steps} steps, but the abstract spec "
            f"has more: {abstract.missed}",
            remedy="Make that finite, in the spec or with --const NAME VALUE.",
        )
    return decision


def _is_simulated_backwards(spec: SpecGraph, comparison: Comparison) -> bool:
    """A quick yes, with no product to search. `needs` asks for this simulation anyway."""
    related = comparison.backward_simulation(False)
    if related is None:
        return False
    observations = spec.observations
    # The simulation has computed most of the first, and the second allows all that the first does.
    direct, stuttering = comparison.forwards(False), comparison.forwards(True)
    sources, targets = spec.leaving
    leaving = np.unique(step_keys(np.array(related, np.int32)[sources], observations[targets]))
    pairs = zip((leaving >> 32).tolist(), leaving.astype(np.int32).tolist(), strict=True)
    return all(
        observation in direct[macrostate] or observation in stuttering[macrostate]
        for macrostate, observation in pairs
    ) and all(observations[state] in stuttering.initial for state in spec.outside_initial)


def open_among(
    abstract: AbstractGraph, comparison: Comparison, macrostates: Iterable[int]
) -> set[int]:
    found: set[int] = set()
    for macrostate in set(macrostates) - {EMPTY} if abstract.open else ():
        found |= abstract.open.intersection(comparison.macrostates.members(macrostate))
    return found


def _past_the_limit(spec: SpecGraph, abstract: AbstractGraph, comparison: Comparison) -> Decision:
    """A counterexample that no open state lies along is certain, even so."""

    @cache
    def is_closed(macrostate: int) -> bool:
        return not open_among(abstract, comparison, [macrostate])

    search = ProductSearch(spec.with_outside, comparison.forwards(True))
    if path := search.counterexample(lambda _, macrostate: is_closed(macrostate)):
        return Decision(spec, abstract, comparison, path, is_shortest=False)
    raise UnsettledError(
        f"{len(abstract.states):,} states of the abstract spec, the limit, do not settle it",
        remedy="Its hidden variables may grow without bound. Bound them, or raise --max-states.",
    )
