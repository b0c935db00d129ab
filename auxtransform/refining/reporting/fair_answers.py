"""Makes the answer of --liveness: a lasso with its reasons, or what a pass covers."""

from collections.abc import Sequence

from auxtransform.checking.results import Step
from auxtransform.graphs.witnesses import Witness
from auxtransform.liveness import confirming, explaining
from auxtransform.liveness.inclusion import Counterexample
from auxtransform.liveness.lassos import Lasso
from auxtransform.liveness.results import TemporalCondition
from auxtransform.model.resolved import CONSTRAINTS
from auxtransform.probes.replay import parsed
from auxtransform.refining.comparing.fair_behaviours import Fairly
from auxtransform.refining.comparing.methods import Compared
from auxtransform.refining.exploring.spec_graph import SpecGraph
from auxtransform.refining.monitor import Monitor
from auxtransform.refining.pairing.pair import Pair
from auxtransform.refining.reporting import answering, traces
from auxtransform.refining.reporting.answering import Finding
from auxtransform.refining.reporting.picture import Panel
from auxtransform.refining.results import Answer, Omission
from auxtransform.syntax.tree import Symbol


def violation(pair: Pair, spec: SpecGraph, fairly: Fairly, monitor: Monitor) -> Finding:
    assert isinstance(fairly.outcome, Counterexample)
    lasso, conflict = fairly.outcome
    monitor.phase("Naming the steps")
    stops = len(lasso.cycle) == 1
    closed = [*lasso.states, lasso.cycle[0]]
    replayed = traces.replay(pair, spec, [lasso.states if stops else closed])
    trace = replayed.trace(lasso.states)
    closing = Step("stutters", trace[-1].state, []) if stops else replayed.trace(closed)[-1]
    notes = list(replayed.diagnostics)
    if pair.concrete.whole:
        monitor.phase("Replaying the loop")
        states = [parsed(replayed.texts[state]) for state in lasso.states]
        notes += confirming.confirm(pair.spec_base, pair.concrete.whole, states, lasso.loop)

    own_names: dict[Symbol, str] = {variable: name for name, variable in pair.variables.items()}

    def spell(symbol: Symbol) -> str:
        return own_names.get(symbol, symbol.name.removeprefix(f"{pair.instance}!"))

    abstract = fairly.abstract
    unmet = [explaining.named(abstract, abstract.instances[each], spell) for each in conflict]
    what = _in_words(pair, lasso, closing.action, unmet)
    answer = Answer(
        "violation",
        claim=answering.claim(pair, "does not refine"),
        what=what,
        trace=trace,
        loop=lasso.loop,
        unmet=unmet,
        fairness=explaining.own_fairness(fairly.spec, lasso),
        diagnostics=notes,
    )
    caption = "\n".join([what, *(f"Unmet: {each.condition}" for each in unmet)])
    witness = Witness([closed], [lasso.loop], [()])
    return Finding(answer, [Panel("violation", caption, witness, [[*trace, closing]], [])])


def _in_words(pair: Pair, lasso: Lasso, closing: str, unmet: Sequence[TemporalCondition]) -> str:
    last = len(lasso.states)
    if len(lasso.cycle) == 1:
        ending = f"It stops in state {last}, for ever."
    else:
        ending = f"After state {last}, {closing} leads back to state {lasso.loop + 1}, for ever."
    return (
        f"No {'fair ' if unmet else ''}behaviour of {pair.module.text} explains this one.\n{ending}"
    )


def omissions(pair: Pair, spec: SpecGraph, fairly: Fairly) -> list[Omission]:
    """Only behaviours that stay within the constraints for ever have been compared."""
    stranded = int((~fairly.is_live).sum())
    constraints = ", ".join(each.text for each in pair.base.model.formulas(*CONSTRAINTS))
    if not len(spec.outside):
        if fairly.is_live.any():
            return []
        return [Omission("vacuously", "everything, since no behaviour meets the spec's liveness")]
    if not fairly.is_live.any():
        detail = f"all liveness, since no fair behaviour stays within {constraints}"
        return [Omission("for safety only", detail)]
    detail = f"the liveness of each behaviour that leaves {constraints}"
    if stranded:
        detail += f"; from {stranded:,} of the states, every fair one does"
    return [Omission(f"within {constraints}", detail)]


def with_needs(
    answer: Answer, pair: Pair, compared: Compared, fairly: Fairly, monitor: Monitor
) -> Finding:
    """The kinds of variable are those for the finite behaviours."""
    if compared.decision.counterexample:
        what = (
            f"It takes the spec's liveness to rule out a finite behaviour that {pair.module.text} "
            "does not explain, so no mapping can show this."
        )
        return Finding(answer._replace(what=what, no_plan=what if pair.question.plan else ""))
    finding = answering.with_needs(answer, pair, compared, monitor)
    if not pair.hidden or not fairly.abstract.instances:
        return finding
    what = f"{finding.answer.what} That is for safety; for liveness it may need more."
    return finding._replace(answer=finding.answer._replace(what=what))
