"""Plain and JSON output, which needs nothing slow to import."""

import json
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

import click

from auxtransform.errors.diagnostics import Diagnostic

DONE, DIFFERENT, BAD_INPUT, NO_VERDICT = range(4)
_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


def is_colourful(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def end_tidily_on_signals() -> None:
    """Treats being terminated like Ctrl-C, so that Java and scratch files are cleaned up."""
    import signal

    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)


def show(diagnostics: Iterable[Diagnostic]) -> None:
    for diagnostic in diagnostics:
        text, word = str(diagnostic), f" {diagnostic.severity}:"
        if is_colourful(sys.stderr):
            text = text.replace(
                word, click.style(word, _COLOURS[diagnostic.severity], bold=True), 1
            )
        click.echo(text, err=True)


def emit(
    as_json: bool, data: dict[str, Any], diagnostics: Sequence[Diagnostic], text: str = ""
) -> None:
    """One JSON object, or else diagnostics on standard error and `text` on standard output."""
    if as_json:
        click.echo(json.dumps({**data, "diagnostics": [*map(_as_json, diagnostics)]}, indent=2))
    else:
        show(diagnostics)
        sys.stdout.write(text)
        sys.stdout.flush()


def _as_json(diagnostic: Diagnostic) -> dict[str, Any]:
    place = diagnostic.place
    return {
        "severity": diagnostic.severity,
        "message": diagnostic.message,
        "file": place.file if place else None,
        "line": place.line if place else None,
        "column": place.column if place else None,
        "remedy": diagnostic.remedy,
    }
