"""The kinds of auxiliary variable that a mapping needs, on an abstract graph that may be open."""

from collections.abc import Sequence
from contextlib import suppress

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.graphs import simulations
from auxtransform.graphs.comparison import Comparison, Kinds, Needs
from auxtransform.graphs.macrostates import TooLargeError
from auxtransform.refining.comparing.deciding import Decision, open_among
from auxtransform.refining.exploring.abstract_search import AbstractSearch
from auxtransform.refining.monitor import Monitor

_ROUNDS_FOR_EXACTNESS = 4  # each triples the abstract states, and the verdict is known already
_MOST_OPEN = 0.25  # with a larger share of open states, the graph is still growing exponentially
NOTHING = Needs([frozenset()], True)


def find(
    decision: Decision, search: AbstractSearch, limit: int, monitor: Monitor
) -> tuple[Needs, Comparison]:
    """A kind is ruled out for sure only if no open state lies along any behaviour."""
    spec, abstract, comparison = decision.spec, decision.abstract, decision.comparison
    assert abstract
    open_before = len(abstract.states) * _MOST_OPEN
    for rounds_left in reversed(range(_ROUNDS_FOR_EXACTNESS)):
        monitor.phase("Finding the variables that it needs")
        needs = comparison.needs()
        if needs.kinds == NOTHING.kinds:
            return NOTHING, comparison
        if not needs.is_exact or abstract.missed or spec.merged:
            break
        if not abstract.open:
            return needs, comparison
        with suppress(TooLargeError, NoVerdictError):
            along = simulations.reachable(spec.graph, comparison.forwards(True))
            unknown = open_among(abstract, comparison, along)
            if not unknown:
                return needs, comparison
            is_closing = len(unknown) < open_before
            if rounds_left and is_closing and len(abstract.states) < limit:
                search.grow(abstract, unknown, limit)
                comparison = Comparison(spec.graph, abstract.graph, monitor.tick)
                open_before = len(unknown)
                continue
        break
    return needs._replace(is_exact=False), comparison


def in_words(needs: Needs) -> str:
    if needs.kinds == NOTHING.kinds:
        return "On this model, a mapping needs no auxiliary variable."
    choices = ", or ".join(map(_listed, needs.kinds))
    if needs.is_exact:
        return f"On this model, a mapping needs {choices}."
    return (
        f"On this model, {choices} will do for a mapping. Less may do too: the abstract spec "
        "was not explored to its end, a search was cut short, or a VIEW merges states."
    )


def indispensable(needs: Needs, kinds: Sequence[str]) -> list[str]:
    return [kind for kind in kinds if all(kind in each for each in needs.kinds)]


def _listed(kinds: Kinds) -> str:
    *others, last = sorted(kinds)
    return f"{', '.join(others)} and {last}" if others else last
