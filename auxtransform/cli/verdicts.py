"""Shows a check: live progress, verdicts, and counterexamples as tables."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TaskID, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from auxtransform.checking import session
from auxtransform.checking.results import Options, Report, Result, Step
from auxtransform.cli import output
from auxtransform.diagnostics import Diagnostic, NoVerdictError

_STYLES = {"pass": "bold green", "violation": "bold red", "skipped": "dim"}
_PIPE_WIDTH = 160
_NARROWEST_COLUMN = 14


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Goes on unheard. Rich would exit with 1, which here means a violation."""
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())
        self.quiet = True


def console(*, stderr: bool = False) -> Console:
    """Takes no text for markup, since TLA+ is full of square brackets."""
    stream = sys.stderr if stderr else sys.stdout
    return _Console(
        file=stream,
        force_terminal=stream.isatty(),
        color_system="auto" if output.is_colourful(stream) else None,
        width=None if stream.isatty() else _PIPE_WIDTH,
        markup=False,
        emoji=False,
        highlight=False,
    )


class _Live:
    def __init__(self, *, speaks: bool) -> None:
        columns = (
            SpinnerColumn(),
            TextColumn("{task.description}", markup=False),
            TimeElapsedColumn(),
        )
        self.display = Progress(
            *columns,
            console=console(stderr=True),
            transient=True,
            disable=not sys.stderr.isatty(),
            redirect_stdout=False,
        )
        self.announced: list[Diagnostic] = []
        self._speaks = speaks
        self._tasks: dict[str, TaskID] = {}

    def progress(self, model: str, states: int | None) -> None:
        if model not in self._tasks:
            self._tasks[model] = self.display.add_task(model)
        self.display.update(self._tasks[model], description=f"{model}: {states or 0:,} states")

    def finished(self, model: str) -> None:
        if (task := self._tasks.pop(model, None)) is not None:
            self.display.remove_task(task)

    def announce(self, diagnostic: Diagnostic) -> None:
        if self._speaks and diagnostic not in self.announced:
            self.announced.append(diagnostic)
            self.display.console.print(str(diagnostic), soft_wrap=True)


def check_and_report(
    targets: Sequence[Path],
    options: Options,
    as_json: bool,
    data: dict[str, Any],
    earlier: Sequence[Diagnostic],
) -> int:
    output.end_tidily_on_signals()
    live = _Live(speaks=not as_json)
    try:
        with live.display:
            report = session.check(targets, options, live)
    except NoVerdictError as error:
        report = Report([], [error.diagnostic])
    diagnostics = [d for d in (*earlier, *report.diagnostics) if d not in live.announced]
    results = [_as_json(result) for result in report.results]
    output.emit(as_json, {**data, "ok": report.ok, "results": results}, diagnostics)
    for result in [] if as_json else report.results:
        _show(console(), result)
    if report.violated:
        return output.DIFFERENT
    return output.DONE if report.ok else output.NO_VERDICT


def _as_json(result: Result) -> dict[str, Any]:
    data = result._asdict() | {"seconds": round(result.seconds, 2)}
    data["trace"] = [step._asdict() for step in result.trace]
    return {key: value for key, value in data.items() if key not in ("what", "trace") or value}


def _show(screen: Console, result: Result) -> None:
    facts = [result.purpose]
    facts += [] if result.states is None else [f"{result.states:,} states"]
    facts += [f"{result.seconds:.1f} s"] if result.seconds else []
    style = _STYLES.get(result.verdict, "bold yellow")
    line = Text.assemble((f"{result.verdict:10}", style), f"{result.model} ({', '.join(facts)})")
    screen.print(line, soft_wrap=True)
    for text in result.what.splitlines():
        screen.print(Text(" " * 10 + text), soft_wrap=True)
    if result.trace:
        screen.print(_table(result.trace, screen.width))


def _table(trace: Sequence[Step], width: int) -> Table:
    """A column for each variable if they fit, or else what each step changes."""
    names = list(trace[0].state)
    is_wide = (len(names) + 2) * _NARROWEST_COLUMN > width
    table = Table(box=box.SIMPLE_HEAD, caption="* changed in this step", caption_justify="left")
    for heading in ("#", "Step", *(["State, then its changes"] if is_wide else names)):
        table.add_column(Text(heading), overflow="fold")
    for number, step in enumerate(trace, 1):
        if is_wide:
            shown = step.changed if number > 1 else names
            cells = [Text("\n").join(_cell(step, name, f"{name} = ") for name in shown)]
        else:
            cells = [_cell(step, name, "") for name in names]
        table.add_row(str(number), Text(step.action), *cells)
    return table


def _cell(step: Step, name: str, label: str) -> Text:
    text = label + step.state.get(name, "")
    return Text(f"* {text}", "bold yellow") if name in step.changed else Text(f"  {text}")
