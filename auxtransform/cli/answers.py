"""Runs `refines`, and shows its answer."""

from pathlib import Path
from typing import Any

from rich.console import Console

from auxtransform.checking import itf
from auxtransform.checking.changes import changes, summary
from auxtransform.cli import output, screen, traces
from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.refining import session
from auxtransform.refining.results import Answer, Question
from auxtransform.syntax.source import shown

_MOST_ALTERNATIVES = 8


def answer_and_report(question: Question, as_json: bool, trace_file: Path | None) -> int:
    output.end_tidily_on_signals()
    if trace_file:
        itf.check_replaceable(trace_file, force=question.force)
    live = screen.Live(speaks=not as_json)
    try:
        with live.display:
            answer = session.refines(question, live)
    except NoVerdictError as error:
        answer = Answer("error", what=error.diagnostic.message, diagnostics=[error.diagnostic])
    notes = [itf.save(trace_file, answer.trace, answer.what)] if trace_file else []
    output.emit(as_json, _as_json(answer), [*answer.diagnostics, *notes])
    if not as_json:
        _show(screen.console(), question, answer)
    if answer.verdict == "violation":
        return output.DIFFERENT
    return output.DONE if answer.ok else output.NO_VERDICT


def _as_json(answer: Answer) -> dict[str, Any]:
    always = ("verdict", "visible", "hidden", "states", "abstract_states", "what")
    data = {"ok": answer.ok, **{key: getattr(answer, key) for key in always}}
    data["seconds"] = round(answer.seconds, 2)
    if answer.verdict == "pass":
        reasons = [
            r._asdict() | {"traces": [*map(traces.as_json, r.traces)]} for r in answer.reasons
        ]
        data |= {"needs": answer.needs, "exact": answer.exact, "reasons": reasons}
    if answer.verdict == "violation":
        data |= {"trace": traces.as_json(answer.trace), "could": traces.as_json(answer.could)}
    data |= {"plan": shown(answer.plan)} if answer.plan else {}
    return data | ({"no_plan": answer.no_plan} if answer.no_plan else {})


def _show(console: Console, question: Question, answer: Answer) -> None:
    verb = {"pass": "refines", "violation": "does not refine"}.get(answer.verdict, "against")
    facts = [] if answer.states is None else [screen.counted(answer.states)]
    facts += [f"{answer.abstract_states:,} abstract"] if answer.abstract_states else []
    facts.append(f"{answer.seconds:.1f} s")
    heading = (
        f"{question.location.module.stem} {verb} {question.abstract.text} ({', '.join(facts)})"
    )
    sight = (
        f"Visible: {', '.join(answer.visible)}. Hidden: {', '.join(answer.hidden) or 'nothing'}.\n"
    )
    screen.show_verdict(
        console, answer.verdict, heading, sight * bool(answer.visible) + answer.what
    )
    if answer.verdict == "violation":
        traces.show(console, answer.trace)
        _show_alternatives(console, answer)
    if answer.reasons and not question.plan:
        console.print()
    for reason in [] if question.plan else answer.reasons:
        screen.show_folded(console, f"Why {reason.kind}", style="bold")
        for line in reason.what.splitlines():
            screen.show_folded(console, line, 2)
        for index, trace in enumerate(reason.traces):
            traces.show(console, trace, min(reason.shared, len(trace) - 1) if index else 0)
    if answer.plan:
        screen.show_folded(
            console, f"wrote {shown(answer.plan)}, which has passed `auxtransform check`"
        )
    if answer.no_plan:
        screen.show_verdict(console, "no plan", *answer.no_plan.partition("\n")[::2])


def _show_alternatives(console: Console, answer: Answer) -> None:
    if len(answer.trace) == 1:
        screen.show_folded(console, "The abstract spec could have started with:")
        lines = [", ".join(summary(step.state)) for step in answer.could]
    else:
        heading = "In place of the last step, the abstract spec could "
        screen.show_folded(console, heading + ("have taken:" if answer.could else "show nothing."))
        before = {**answer.trace[-2].state, **answer.trace[-2].abstract}
        lines = [
            f"{step.action}: {', '.join(changes(before, step.state))}" for step in answer.could
        ]
    for line in lines[:_MOST_ALTERNATIVES]:
        screen.show_folded(console, line, 2)
    if len(lines) > _MOST_ALTERNATIVES:
        screen.show_folded(console, "and more, which --format json lists", 2)
