"""Decides the infinite behaviours, for --liveness, once the finite ones have been compared."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.graphs.comparison import Comparison
from auxtransform.graphs.functions import UndecidedError
from auxtransform.graphs.graph import Numbers
from auxtransform.graphs.macrostates import TooLargeError
from auxtransform.liveness import conditions, cycles, inclusion, labelling
from auxtransform.liveness.automata import Automaton, Flags
from auxtransform.liveness.conditions import Condition
from auxtransform.liveness.inclusion import Counterexample, Included, Unexplored
from auxtransform.liveness.labelling import LabelledGraph
from auxtransform.liveness.products import LimitError
from auxtransform.refining.comparing.deciding import Decision, UnsettledError
from auxtransform.refining.comparing.methods import BothLabels, Compared, abstract_limit, compare
from auxtransform.refining.exploring.labels import Labels
from auxtransform.refining.monitor import Monitor
from auxtransform.refining.pairing.assumptions import Assumptions
from auxtransform.refining.pairing.pair import Pair
from auxtransform.semantics import machine_closure
from auxtransform.semantics.conjuncts import Fairness, Liveness

_SMALLER = (
    "Use a smaller model, or write a plan, whose liveness `auxtransform check` has TLC check."
)


class Fairly(NamedTuple):
    """How the fair behaviours compare."""

    outcome: Included | Counterexample
    spec: LabelledGraph
    abstract: LabelledGraph
    is_live: Flags  # for each state of the spec: a fair behaviour within the constraints has it

    @property
    def holds(self) -> bool:
        return isinstance(self.outcome, Included)


class FairlyCompared(NamedTuple):
    compared: Compared
    fairly: Fairly | None  # None if the finite behaviours settle it


def compare_fairly(pair: Pair, assumptions: Assumptions, monitor: Monitor) -> FairlyCompared:
    promised = conditions.of(pair.abstract)
    is_machine_closed = not machine_closure.unproved(pair.concrete)
    if is_machine_closed and not promised:
        return FairlyCompared(compare(pair, assumptions, monitor), None)
    assumed = conditions.of(pair.concrete)
    labels = BothLabels(_labels(assumed), _labels(promised))
    compared = compare(pair, assumptions, monitor, labels, stops_early=is_machine_closed)
    decision = compared.decision
    if decision.counterexample and is_machine_closed:
        return FairlyCompared(compared, None)

    monitor.phase("Comparing fair behaviours")
    assert decision.spec.labels
    spec = LabelledGraph(assumed, decision.spec.graph, *decision.spec.labels)
    try:
        live = cycles.live_part(spec.automaton(monitor.tick))
        if decision.counterexample and _goes_on_fairly(live, decision):
            return FairlyCompared(compared, None)
        outcome, abstract = _decide(pair, live, promised, compared, monitor)
    except LimitError as error:
        raise UnsettledError(str(error), remedy=_SMALLER) from None
    if isinstance(outcome, Included) and decision.counterexample:
        _require_nothing_cut_off(pair, decision)
    if abstract.graph is not decision.comparison.abstract:
        comparison = Comparison(spec.graph, abstract.graph, monitor.tick)
        compared = compared._replace(decision=decision._replace(comparison=comparison))
    is_live = np.zeros(spec.graph.size, bool)
    is_live[live.origins[live.sources]] = True
    return FairlyCompared(compared, Fairly(outcome, spec, abstract, is_live))


def with_only_the_specs_liveness(pair: Pair) -> Pair:
    """The pair in which each fair behaviour of the spec is held against the other's safety."""
    safety = [each for each in pair.abstract.conjuncts if not isinstance(each, Fairness | Liveness)]
    return pair._replace(
        request=pair.request._replace(question=pair.question._replace(liveness=True)),
        abstract=pair.abstract._replace(whole=None, liveness=(), conjuncts=tuple(safety)),
    )


def _labels(own: Sequence[Condition]) -> Labels:
    return Labels(labelling.state_label(own), labelling.step_label(own))


def _goes_on_fairly(live: Automaton, decision: Decision) -> bool:
    """Whether a fair behaviour begins with the finite counterexample."""
    states = live.initial
    for position, (origin, _) in enumerate(decision.counterexample):
        if position:
            states = [int(live.targets[step]) for s in states for step in live.steps_from(s)]
        states = [state for state in states if live.origins[state] == origin]
    return bool(states)


def _decide(
    pair: Pair, spec: Automaton, promised: Sequence[Condition], compared: Compared, monitor: Monitor
) -> tuple[Included | Counterexample, LabelledGraph]:
    """The abstract graph grows where an open state could change the answer."""
    decision, search = compared
    graph, limit = decision.abstract, abstract_limit(pair, decision.spec)
    assert graph and search
    mapping = _mapping(decision)
    while True:
        monitor.phase("Comparing fair behaviours")
        abstract = LabelledGraph(promised, graph.graph, *graph.labels(), graph.open)
        automaton = abstract.automaton(monitor.tick)
        outcome = inclusion.decide(spec, automaton, monitor.tick, graph.open, mapping)
        if not isinstance(outcome, Unexplored):
            break
        if len(graph.states) >= limit:
            raise UnsettledError(
                f"{len(graph.states):,} states of the abstract spec, the limit, "
                "do not settle its liveness",
                remedy="Its hidden variables may grow without bound. "
                "Bound them, or raise --max-states.",
            )
        search.grow(graph, outcome.states, limit)
    if isinstance(outcome, Counterexample) and graph.missed:
        raise UnsettledError(
            f"nothing that was tried explains a loop, but the abstract spec has more: "
            f"{graph.missed}",
            remedy="Make that finite, in the spec or with --const NAME VALUE.",
        )
    return outcome, abstract


def _mapping(decision: Decision) -> Numbers | None:
    """Where there is one, it settles `needs` too."""
    with suppress(UndecidedError, TooLargeError):
        if not decision.counterexample and (images := decision.comparison.find_mapping()):
            return np.array(images, np.int32)
    return None


def _require_nothing_cut_off(pair: Pair, decision: Decision) -> None:
    if len(decision.spec.outside):
        raise NoVerdictError(
            f"{pair.module.text} does not explain a behaviour of "
            f"{len(decision.counterexample) - 1} steps. This liveness of the spec rules that "
            "behaviour out within the model's constraints, but may allow it beyond them",
            machine_closure.unproved(pair.concrete)[0].place,
            "Loosen the constraints. To see the behaviour, name a formula without it with --spec.",
        )
