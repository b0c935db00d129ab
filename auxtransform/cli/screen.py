"""The terminal: a console that takes TLA+ as it is, and live progress."""

import os
import sys
from textwrap import wrap

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TaskID, TextColumn, TimeElapsedColumn
from rich.text import Text

from auxtransform.cli import output
from auxtransform.errors.diagnostics import Diagnostic

_STYLES = {"pass": "bold green", "violation": "bold red", "skipped": "dim"}
_PIPE_WIDTH = 160
MARGIN = 10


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


class Live:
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
        self.speaks = speaks
        self._tasks: dict[str, TaskID] = {}

    def progress(self, model: str, states: int | None) -> None:
        if model not in self._tasks:
            self._tasks[model] = self.display.add_task(model)
        so_far = "" if states is None else f": {counted(states)}"
        self.display.update(self._tasks[model], description=model + so_far)

    def finished(self, model: str) -> None:
        if (task := self._tasks.pop(model, None)) is not None:
            self.display.remove_task(task)

    def announce(self, diagnostic: Diagnostic) -> None:
        if self.speaks and diagnostic not in self.announced:
            self.announced.append(diagnostic)
            self.display.console.print(str(diagnostic), soft_wrap=True)


def show_verdict(screen: Console, verdict: str, heading: str, what: str) -> None:
    style = _STYLES.get(verdict, "bold yellow")
    screen.print(Text.assemble((f"{verdict:{MARGIN}}", style), heading), soft_wrap=True)
    for text in what.splitlines():
        show_folded(screen, text, MARGIN)


def show_folded(screen: Console, text: str, margin: int = 0, style: str = "") -> None:
    """Only a terminal has a width to fold at."""
    lines = fold(text, screen.width - margin) if screen.is_terminal else [text]
    for line in lines:
        screen.print(Text(" " * margin + line if line else "", style), soft_wrap=True)


def counted(states: int) -> str:
    return f"{states:,} state" + "s" * (states != 1)


def fold(text: str, width: int, hanging: int = 0) -> list[str]:
    printable = "".join(c if c.isprintable() else " " for c in text)
    indent = " " * (hanging + len(text) - len(text.lstrip()))
    glued = printable.replace(" |-> ", "\0|->\0")  # a field stays with its value
    lines = wrap(glued, max(width, 20), subsequent_indent=indent, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines] or [""]
