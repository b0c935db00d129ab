"""Runs a check, and shows its verdicts."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.text import Text

from auxtransform.checking import itf, session
from auxtransform.checking.results import Options, Report, Result
from auxtransform.cli import output, screen, traces
from auxtransform.errors.diagnostics import Diagnostic, NoVerdictError

_STEPS_ON_A_SCREEN = 10  # after more, the verdict has scrolled away


def check_and_report(
    targets: Sequence[Path],
    options: Options,
    as_json: bool,
    trace_file: Path | None,
    data: dict[str, Any] | None = None,
    earlier: Sequence[Diagnostic] = (),
) -> int:
    """`data` and `earlier` come from generating. As text, they have been shown already."""
    output.end_tidily_on_signals()
    if trace_file:
        itf.check_replaceable(trace_file, force=options.force)
        options = options._replace(uses_alias=False)
    live = screen.Live(speaks=not as_json)
    try:
        with live.display:
            report = session.check(targets, options, live)
    except NoVerdictError as error:
        report = Report([], [error.diagnostic])
    said = {diagnostic.message for diagnostic in (*earlier, *live.announced)}
    diagnostics = [
        *(earlier if as_json else ()),
        *(d for d in report.diagnostics if d.message not in said),
    ]
    if trace_file:
        traced = next((each for each in report.results if each.trace), Result("", "", ""))
        is_error = traced.verdict == "error"
        note = itf.save(trace_file, traced.trace, traced.what, traced.loop, ends_in_error=is_error)
        diagnostics.append(note)
    results = [_as_json(result) for result in report.results]
    output.emit(as_json, {**(data or {}), "ok": report.ok, "results": results}, diagnostics)
    for result in [] if as_json else report.results:
        _show(screen.console(), result)
    if report.violated:
        return output.DIFFERENT
    return output.DONE if report.ok else output.NO_VERDICT


def _as_json(result: Result) -> dict[str, Any]:
    data = result._asdict() | {"seconds": round(result.seconds, 2)}
    data |= {"trace": traces.as_json(result.trace), "why": [m._asdict() for m in result.why]}
    data["leaves_out"] = list(result.leaves_out)
    always = ("states", "leaves_out")
    return {key: v for key, v in data.items() if key in always or v not in ("", [], None)}


def _show(console: Console, result: Result) -> None:
    facts = [result.purpose]
    if result.states is not None:
        facts.append(screen.counted(result.states))
    if result.seconds:
        facts.append(f"{result.seconds:.1f} s")
    heading = f"{result.model} ({', '.join(facts)})"
    if result.leaves_out:
        heading += f", leaving out {'; '.join(result.leaves_out)}"
    screen.show_verdict(console, result.verdict, heading, result.what)
    if result.trace:
        traces.show(console, result.trace)
    if result.why:
        traces.show_misses(console, _about_misses(result), result.why)
    elif len(result.trace) > _STEPS_ON_A_SCREEN:
        screen.show_folded(console, result.what)
    for line in result.advice.splitlines():
        console.print(Text(line), soft_wrap=True)


def _about_misses(result: Result) -> str:
    if result.loop is not None:
        return "The behaviour violates this condition of the abstract spec:"
    if len(result.trace) == 1:
        return "The state is no abstract initial state. This conjunct is false:"
    if result.trace[-1].action.endswith("(blocked)"):
        return "The abstract action cannot follow the last step. This conjunct is false:"
    return "The last step is no abstract step. The first false conjuncts, nearest miss first:"
