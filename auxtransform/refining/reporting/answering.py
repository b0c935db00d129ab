"""Makes the answer for each way in which a comparison can end."""

from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.checking.reporting import tlc_warning
from auxtransform.errors.diagnostics import Diagnostic, NoVerdictError
from auxtransform.graphs import witnesses
from auxtransform.graphs.comparison import KINDS, Comparison
from auxtransform.graphs.inclusion import states_of
from auxtransform.graphs.macrostates import TooLargeError
from auxtransform.graphs.witnesses import Witness
from auxtransform.probes.exploring import CutShortError
from auxtransform.refining.comparing import needs
from auxtransform.refining.comparing.deciding import Decision, UnsettledError
from auxtransform.refining.comparing.methods import Compared, abstract_limit
from auxtransform.refining.monitor import Monitor
from auxtransform.refining.pairing import review
from auxtransform.refining.pairing.pair import Pair
from auxtransform.refining.reporting import reasons
from auxtransform.refining.reporting.picture import Panel
from auxtransform.refining.reporting.violation import advice, explain
from auxtransform.refining.results import Answer, Omission

_FOR_A_LARGE_MODEL = (
    "--simulate 200 tries deeper behaviours, at random.\n"
    "TLC checks a plan at any size, and on several machines. "
    "Find one on a smaller model with --plan, then `auxtransform check` it with --model."
)


class Finding(NamedTuple):
    answer: Answer
    panels: Sequence[Panel] = ()  # for --graph


def claim(pair: Pair, verb: str) -> str:
    return f"{pair.question.location.module.stem} {verb} {pair.question.abstract.text}"


def passed(pair: Pair, omissions: Sequence[Omission]) -> Answer:
    qualifiers = dict.fromkeys(omission.qualifier for omission in omissions)
    return Answer(
        "pass",
        claim=", ".join([claim(pair, "refines"), *qualifiers]),
        leaves_out=[omission.what for omission in omissions],
    )


def with_needs(answer: Answer, pair: Pair, compared: Compared, monitor: Monitor) -> Finding:
    decision, search = compared
    found, comparison = needs.NOTHING, decision.comparison
    if search and pair.hidden:
        found, comparison = needs.find(
            decision, search, abstract_limit(pair, decision.spec), monitor
        )
    answer = answer._replace(
        what=needs.in_words(found), needs=[sorted(k) for k in found.kinds], exact=found.is_exact
    )
    kinds = needs.indispensable(found, KINDS)
    if not kinds or decision.abstract is None:
        return Finding(answer)
    monitor.phase("Gathering the evidence")
    shown = {kind: _witness(comparison, kind) for kind in kinds}
    shown = {kind: witness for kind, witness in shown.items() if witness or found.is_exact}
    evidence, notes = reasons.gather(pair, decision.spec, decision.abstract, shown)
    states = decision.abstract.states
    panels = [
        Panel(reason.kind, reason.what, witness, reason.traces, states, reason.shared, actions)
        for reason, witness, actions in evidence
        if witness
    ]
    return Finding(answer._replace(reasons=[e.reason for e in evidence], diagnostics=notes), panels)


def _witness(comparison: Comparison, kind: str) -> Witness | None:
    try:
        return witnesses.find(comparison, kind)
    except TooLargeError:
        return None


def violation(pair: Pair, decision: Decision, monitor: Monitor) -> Finding:
    monitor.phase("Naming the steps")
    behaviour = states_of(decision.counterexample)
    found = explain(pair, decision)
    what = f"No behaviour of {pair.module.text} explains this one"
    if decision.is_shortest:
        what += f", and none shorter fails{review.scope(pair)}."
    else:
        what += ". A shorter one may exist."
    if found.could == [] and len(behaviour) > 1:
        what += " Before its last step, the abstract spec can take no visible step."
    answer = Answer(
        "violation",
        claim=claim(pair, "does not refine"),
        what=what,
        trace=found.trace,
        could=found.could or [],
        comes_down_to=found.excuses,
        advice=advice(pair, found.excuses),
        diagnostics=found.diagnostics,
    )
    states = [{n: state[v.name] for n, v in pair.variables.items()} for state in found.explaining]
    witness = Witness([behaviour], [max(len(behaviour) - 2, 0)], [range(len(states))])
    return Finding(answer, [Panel("violation", what, witness, [found.trace], states)])


def simulated(pair: Pair) -> Finding:
    question = pair.question
    what = (
        f"{pair.module.text} explains {question.simulate:,} random behaviours of up to "
        f"{question.depth:,} steps, which says nothing of the others."
    )
    return Finding(Answer("simulated", claim=claim(pair, "against"), what=what))


def undecided(pair: Pair, monitor: Monitor, error: Exception) -> Answer:
    doing = f" while {monitor.doing.lower()}" if monitor.doing else ""
    verdict, remedy = "timeout", _FOR_A_LARGE_MODEL
    if monitor.out_of_time.is_set():
        what = f"no verdict in {pair.question.timeout:g} s,{doing}; raise --timeout"
    elif not isinstance(error, NoVerdictError):
        what = f"out of memory{doing}"
    else:
        _, what, place, own_remedy = error.diagnostic
        if place:
            what = f"{place.file}:{place.line}:{place.column}: {what}"
        if isinstance(error, CutShortError):
            what = f"stopped{doing}: {what}"
        else:
            verdict = "error"
        if verdict == "error" or isinstance(error, UnsettledError):
            remedy = own_remedy
    lines = [what]
    if monitor.clear_depth:
        what_kind = " of safety" if pair.question.liveness else ""
        behaviours = f"behaviours of up to {monitor.clear_depth:,} steps{review.scope(pair)}"
        lines.append(f"There is no violation{what_kind} in {behaviours}.")
    return Answer(
        verdict,
        claim=claim(pair, "against"),
        what="\n".join([*lines, remedy]).strip(),
        depth=monitor.clear_depth or None,
    )


def warnings(pair: Pair, compared: Compared) -> list[Diagnostic]:
    decision, search = compared
    texts = [*decision.spec.warnings, *(search.warnings if search else ())]
    found = [tlc_warning(pair.subject.workspace, text) for text in texts]
    found += search.diagnostics if search else []
    if pair.subject.model.formula("VIEW"):
        merged = ", ".join(variable.name for variable in decision.spec.merged)
        kept = f"the model's VIEW hides {merged}, which affects nothing that is compared"
        found.append(
            Diagnostic("note", kept if merged else "the model is explored without its VIEW")
        )
    return found
