"""Decides the finite behaviours, by the method that fits the pair.

With nothing hidden, TLC holds each step against the abstract spec as it explores, just as it would
check a property. Otherwise the abstract spec is explored along the spec's steps.
"""

from typing import NamedTuple

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.model import stability
from auxtransform.probes.observations import Observations
from auxtransform.refining.comparing import deciding
from auxtransform.refining.comparing.deciding import Decision, UnsettledError
from auxtransform.refining.comparing.early_stopping import Decide, SpecError, first_verdict
from auxtransform.refining.exploring import failures, sampling
from auxtransform.refining.exploring.abstract_search import AbstractSearch
from auxtransform.refining.exploring.labels import Labels
from auxtransform.refining.exploring.spec_graph import SpecGraph
from auxtransform.refining.exploring.spec_model import spec_model
from auxtransform.refining.exploring.spec_search import Search, default_workers
from auxtransform.refining.monitor import Monitor
from auxtransform.refining.pairing import review
from auxtransform.refining.pairing.assumptions import Assumptions
from auxtransform.refining.pairing.pair import Pair
from auxtransform.syntax import build
from auxtransform.tlc import machine

# What a state takes in TLC and here together, with room to spare, on the paper's largest model.
_BYTES_FOR_A_STATE = 700
_BYTES_FOR_AN_ABSTRACT_STATE = 4_000  # its values are Python objects
# Hidden variables that outgrow the spec by far are nearly always unbounded.
_FEWEST_ABSTRACT_STATES = 200_000
_ABSTRACT_STATES_FOR_A_STATE = 20
_FEWEST_ABSTRACT_STATES_IN_PASSING = 20_000  # for a graph that is still growing


class BothLabels(NamedTuple):
    spec: Labels
    abstract: Labels


class Compared(NamedTuple):
    decision: Decision
    abstract_search: AbstractSearch | None  # None if TLC itself has judged each step


def compare(
    pair: Pair,
    assumptions: Assumptions,
    monitor: Monitor,
    labels: BothLabels | None = None,
    *,
    stops_early: bool = True,
) -> Compared:
    """A pass has the `labels` on both graphs. Unless it `stops_early`, so has a violation."""
    try:
        if not (pair.hidden or pair.question.plan or labels):
            try:
                return Compared(_judged_by_tlc(pair, assumptions, monitor), None)
            except SpecError:
                # It may be the abstract spec's. The other method can tell, and may avoid it.
                if monitor.out_of_time.is_set() or _what_differs_between_runs(pair):
                    raise
        return _along_the_steps(pair, assumptions, monitor, labels, stops_early)
    except SpecError as error:
        raise failures.in_the_spec(pair, error) from None


def abstract_limit(pair: Pair, spec: SpecGraph) -> int:
    size = spec.graph.size
    limit = pair.question.max_states or min(
        machine.memory() // _BYTES_FOR_AN_ABSTRACT_STATE,
        max(_FEWEST_ABSTRACT_STATES, _ABSTRACT_STATES_FOR_A_STATE * size),
    )
    if spec.is_whole or spec.stopped or pair.question.simulate:
        return limit
    return min(limit, max(_FEWEST_ABSTRACT_STATES_IN_PASSING, size))


def _judged_by_tlc(pair: Pair, assumptions: Assumptions, monitor: Monitor) -> Decision:
    def decide(spec: SpecGraph) -> Decision:
        assumptions.require()
        monitor.abstract_states = spec.observations_inside or None
        return deciding.decide_judged(spec, monitor)

    with assumptions.in_the_background():
        return _search(pair, Observations(), monitor, decide, is_judged=True)


def _along_the_steps(
    pair: Pair,
    assumptions: Assumptions,
    monitor: Monitor,
    labels: BothLabels | None,
    stops_early: bool,
) -> Compared:
    if refusal := _what_differs_between_runs(pair):
        raise refusal
    observations = Observations()
    abstract = AbstractSearch(
        pair, assumptions, observations, monitor, labels.abstract if labels else None
    )

    def decide(spec: SpecGraph) -> Decision:
        if not (stops_early or spec.is_whole):
            raise UnsettledError("only the whole graph can tell which behaviours are fair")
        return deciding.decide(spec, abstract, abstract_limit(pair, spec), monitor)

    with abstract.head_start.running():
        own = labels.spec if labels else None
        decision = _search(pair, observations, monitor, decide, is_judged=False, labels=own)
    return Compared(decision, abstract)


def _search(
    pair: Pair,
    observations: Observations,
    monitor: Monitor,
    decide: Decide,
    *,
    is_judged: bool,
    labels: Labels | None = None,
) -> Decision:
    question = pair.question
    if question.simulate:
        spec = sampling.sample(pair, observations, monitor, is_judged=is_judged)
        decision = decide(spec)
        if spec.stopped and not decision.counterexample:
            raise SpecError(spec.stopped.diagnostic.message)
        return decision._replace(is_shortest=False)
    model = spec_model(pair, is_judged=is_judged, labels=labels)
    limit = question.max_states or machine.memory() // _BYTES_FOR_A_STATE
    search = Search(pair.base.sandbox.runner, model, observations, limit, monitor)
    return first_verdict(search, default_workers(model, question.workers), decide)


def _what_differs_between_runs(pair: Pair) -> NoVerdictError | None:
    model, abstract = pair.base.model, review.abstract_formulas(pair)
    if reads := review.depth_reads(model, abstract):
        return review.not_a_function(reads[0])
    mapping = [
        build.infix("=", build.call(pair.variables[name]), value)
        for name, value in pair.mapping.items()
    ]
    others = [*review.spec_formulas(pair), *mapping]
    node = stability.unstable(model, abstract, others)
    if node is None:
        return None
    if node.kind == "choose":
        return review.depends_on_order(node)
    return NoVerdictError(
        "ToString of a set or function depends on the run of TLC, since it shows how that was made",
        node.place,
        "Keep the value itself.",
    )
