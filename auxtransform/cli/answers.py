"""Runs `refines`, and shows its answer."""

from pathlib import Path
from typing import Any

from rich.console import Console
from rich.text import Text

from auxtransform.checking import itf
from auxtransform.checking.changes import changes, summary
from auxtransform.cli import output, screen, traces
from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.liveness.results import TemporalCondition
from auxtransform.refining import session
from auxtransform.refining.results import Answer, Question
from auxtransform.syntax.source import shown

_MOST_ALTERNATIVES = _MOST_CONDITIONS = 8


class _Live(screen.Live):
    """Shows a pass as soon as it is known, since what follows can take longer."""

    def __init__(self, *, speaks: bool) -> None:
        super().__init__(speaks=speaks)
        self.early: Answer | None = None

    def decided(self, answer: Answer) -> None:
        if self.speaks:
            self.early = answer
            self.display.stop()
            output.show(answer.diagnostics)
            _show_heading(screen.console(), answer)
            self.display.start()


def answer_and_report(question: Question, as_json: bool, trace_file: Path | None) -> int:
    output.end_tidily_on_signals()
    if trace_file:
        itf.check_replaceable(trace_file, force=question.force)
    live = _Live(speaks=not as_json)
    try:
        with live.display:
            answer = session.refines(question, live)
    except NoVerdictError as error:
        answer = Answer("error", what=error.diagnostic.message, diagnostics=[error.diagnostic])
    said = live.early.diagnostics if live.early else ()
    diagnostics = [each for each in answer.diagnostics if each not in said]
    if trace_file:
        diagnostics.append(itf.save(trace_file, answer.trace, answer.what, answer.loop))
    output.emit(as_json, _as_json(answer), diagnostics)
    if not as_json:
        if live.early is None or live.early.verdict != answer.verdict:
            _show_heading(screen.console(), answer)
        _show_details(screen.console(), answer, has_reasons=not question.plan)
    if answer.verdict == "violation":
        return output.DIFFERENT
    return output.DONE if answer.ok else output.NO_VERDICT


def _as_json(answer: Answer) -> dict[str, Any]:
    always = ("verdict", "claim", "visible", "hidden", "states", "abstract_states", "what")
    data = {"ok": answer.ok, **{key: getattr(answer, key) for key in always}}
    data["seconds"] = round(answer.seconds, 2)
    if answer.verdict == "pass":
        data |= {"leaves_out": answer.leaves_out, "needs": answer.needs, "exact": answer.exact}
        data["reasons"] = [
            reason._asdict() | {"traces": [*map(traces.as_json, reason.traces)]}
            for reason in answer.reasons
        ]
    if answer.verdict == "violation":
        data |= {"trace": traces.as_json(answer.trace), "could": traces.as_json(answer.could)}
        data |= {"comes_down_to": answer.comes_down_to, "loop": answer.loop}
    if answer.loop is not None:
        data["unmet"] = [each._asdict() for each in answer.unmet]
        data["fairness"] = [each._asdict() for each in answer.fairness]
    optional = {
        "advice": answer.advice or None,
        "depth": answer.depth,
        "seed": answer.seed,
        "plan": shown(answer.plan) if answer.plan else None,
        "plan_leaves_out": answer.plan_leaves_out if answer.plan else None,
        "no_plan": answer.no_plan or None,
        "partial_plan": answer.partial_plan or None,
    }
    return data | {key: value for key, value in optional.items() if value is not None}


def _show_heading(console: Console, answer: Answer) -> None:
    facts = []
    if answer.states is not None:
        facts.append(screen.counted(answer.states))
    if answer.abstract_states:
        facts.append(f"{answer.abstract_states:,} abstract")
    facts.append(f"{answer.seconds:.1f} s")
    lines = []
    if answer.visible:
        hidden = ", ".join(answer.hidden) or "nothing"
        lines.append(f"Visible: {', '.join(answer.visible)}. Hidden: {hidden}.")
    lines += [f"It leaves out {what}." for what in answer.leaves_out]
    heading = f"{answer.claim} ({', '.join(facts)})".strip()
    screen.show_verdict(console, answer.verdict, heading, "\n".join(lines))


def _show_details(console: Console, answer: Answer, *, has_reasons: bool) -> None:
    for line in answer.what.splitlines():
        screen.show_folded(console, line, screen.MARGIN)
    if answer.seed is not None:
        screen.show_folded(console, f"--seed {answer.seed} repeats this simulation.", screen.MARGIN)
    if answer.verdict == "violation":
        traces.show(console, answer.trace)
        _show_alternatives(console, answer)
    if answer.loop is not None:
        _show_unmet(console, answer)
        _show_fairness(console, answer)
    for line in answer.advice.splitlines():
        console.print(Text(line), soft_wrap=True)
    if has_reasons:
        _show_reasons(console, answer)
    if answer.plan:
        written = f"wrote {shown(answer.plan)}, which has passed `auxtransform check`"
        screen.show_folded(console, written)
    if answer.no_plan:
        heading, _, rest = answer.no_plan.partition("\n")
        screen.show_verdict(console, "no plan", heading, rest)
    if answer.partial_plan:  # neither indented nor folded, so that it can be pasted
        console.print(Text(f"\n{answer.partial_plan}"), soft_wrap=True, end="")


def _show_reasons(console: Console, answer: Answer) -> None:
    if answer.reasons:
        console.print()
    for reason in answer.reasons:
        screen.show_folded(console, f"Why {reason.kind}", style="bold")
        for line in reason.what.splitlines():
            screen.show_folded(console, line, 2)
        for index, trace in enumerate(reason.traces):
            already_shown = min(reason.shared, len(trace) - 1) if index else 0
            traces.show(console, trace, already_shown)


def _show_unmet(console: Console, answer: Answer) -> None:
    if len(answer.unmet) == 1:
        screen.show_folded(console, "Along it, the abstract spec cannot meet this condition:")
    elif answer.unmet:
        screen.show_folded(console, "Along it, the abstract spec cannot meet all of these:")
    for each in answer.unmet:
        _show_condition(console, each)


def _show_fairness(console: Console, answer: Answer) -> None:
    if not answer.fairness:
        screen.show_folded(console, "The spec has no fairness that could rule it out.")
        return
    screen.show_folded(console, "The spec's own fairness allows it:")
    for each in answer.fairness[:_MOST_CONDITIONS]:
        _show_condition(console, each)
        screen.show_folded(console, each.how, 4)
        if each.strong_would_exclude:
            screen.show_folded(console, "SF in its place would exclude this loop", 4, "bold")
    if len(answer.fairness) > _MOST_CONDITIONS:
        screen.show_folded(console, "and more, which --format json lists", 2)


def _show_condition(console: Console, each: TemporalCondition) -> None:
    text = f"  {each.file}:{each.line}:{each.column}: {each.condition}"
    console.print(Text(text), soft_wrap=True)


def _show_alternatives(console: Console, answer: Answer) -> None:
    if not answer.could:
        return
    if len(answer.trace) == 1:
        screen.show_folded(console, "The abstract spec could have started with:")
        lines = [", ".join(summary(step.state)) for step in answer.could]
    else:
        screen.show_folded(
            console, "In place of the last step, the abstract spec could have taken:"
        )
        before = {**answer.trace[-2].state, **answer.trace[-2].abstract}
        lines = [f"{s.action}: {', '.join(changes(before, s.state))}" for s in answer.could]
    for line in lines[:_MOST_ALTERNATIVES]:
        screen.show_folded(console, line, 2)
    if len(lines) > _MOST_ALTERNATIVES:
        screen.show_folded(console, "and more, which --format json lists", 2)
