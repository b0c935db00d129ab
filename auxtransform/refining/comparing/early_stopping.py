"""Compares the two specs while TLC is still exploring, and stops at the first certain violation."""

from collections.abc import Callable
from contextlib import closing

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.graphs.macrostates import TooLargeError
from auxtransform.refining.comparing.deciding import Decision, UnsettledError
from auxtransform.refining.exploring.spec_graph import SpecGraph
from auxtransform.refining.exploring.spec_search import Search, growing_graphs

# If a graph so many times larger does not show a violation to be shortest, it is reported as it is.
_GROWTH_FOR_A_SHORTEST = 4

Decide = Callable[[SpecGraph], Decision]


class SpecError(NoVerdictError):
    """TLC has failed while it explored the spec."""


def first_verdict(search: Search, workers: str, decide: Decide) -> Decision:
    """A violation, or a pass of the whole graph. Raises NoVerdictError if there is neither."""
    violation: Decision | None = None
    try:
        with closing(growing_graphs(search, workers)) as graphs:
            for spec in graphs:
                if spec.is_whole:
                    return decide(spec)
                decision = _on_a_part(search, spec, decide)
                if decision and decision.counterexample:
                    if _is_shortest(decision):
                        return decision
                    violation = violation or decision._replace(is_shortest=False)
                    if not spec.is_in_order:
                        break
                if (
                    violation
                    and spec.graph.size > _GROWTH_FOR_A_SHORTEST * violation.spec.graph.size
                ):
                    return violation
                if spec.stopped:
                    search.monitor.phase("Exploring the spec")
                    raise _stopped(spec.stopped)
        # Only one worker goes strictly level by level.
        again = first_verdict(search, "1", decide)
    except (NoVerdictError, TooLargeError):
        if violation is None:
            raise
        return violation
    return again


def _on_a_part(search: Search, spec: SpecGraph, decide: Decide) -> Decision | None:
    try:
        decision = decide(spec)
    except UnsettledError:
        return None
    if not decision.counterexample:
        search.monitor.clear_depth = max(search.monitor.clear_depth, spec.known_depth)
    return decision


def _is_shortest(decision: Decision) -> bool:
    steps = len(decision.counterexample) - 1
    return decision.spec.is_in_order and steps <= decision.spec.known_depth + 1


def _stopped(error: NoVerdictError) -> NoVerdictError:
    is_failure = type(error) is NoVerdictError
    return SpecError(error.diagnostic.message) if is_failure else error
