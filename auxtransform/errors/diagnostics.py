"""What the tool has to say about its input, and the errors that carry it."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Severity = Literal["error", "warning", "note"]

_SHOWN_BEFORE, _SHOWN_AFTER = 100, 60  # columns of a long line, around the place
_MOST_SUGGESTIONS = 3


class Place(NamedTuple):
    """A position in a file or in an option's text. Lines and columns count from 1."""

    file: str
    line: int = 1
    column: int = 1
    source_line: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


class Diagnostic(NamedTuple):
    """One error, warning or note, with its place and what to do about it."""

    severity: Severity
    message: str
    place: Place | None = None
    remedy: str = ""

    def __str__(self) -> str:
        place = self.place
        where = str(place) if place else "auxtransform"
        lines = [f"{where}: {self.severity}: {self.message}"]
        if place and place.source_line:
            skipped = max(0, place.column - _SHOWN_BEFORE)
            shown = place.source_line[skipped : skipped + _SHOWN_BEFORE + _SHOWN_AFTER]
            lines += [f"    {shown}", "    " + "^".rjust(place.column - skipped)]
        lines += [f"    {line}" for line in self.remedy.splitlines()]
        return "".join(c if c.isprintable() or c == "\n" else " " for c in "\n".join(lines))


class Error(Exception):
    """Anything that stops the tool. `diagnostic` says what, where, and what to do."""

    def __init__(self, message: str, place: Place | None = None, remedy: str = "") -> None:
        self.diagnostic = Diagnostic("error", message, place, remedy)
        super().__init__(str(self.diagnostic))


class InputError(Error):
    """The input is wrong, or cannot be transformed soundly. Nothing was written."""


class NoVerdictError(Error):
    """A check could not be carried out."""


class InternalError(Error):
    """A fault of the tool itself."""

    def __init__(self, message: str) -> None:
        remedy = "This is a fault in auxtransform, not in your input. Please report it."
        super().__init__(f"internal fault: {message}", None, remedy)


def did_you_mean(name: str, candidates: Iterable[str]) -> str:
    """A sentence that suggests the closest candidate, or nothing."""
    from difflib import get_close_matches

    known = list(candidates)
    close = [c for c in known if c.lower() == name.lower() or c.endswith(f"!{name}")]
    close = close or get_close_matches(name, known, n=1)
    return f"Did you mean {' or '.join(close[:_MOST_SUGGESTIONS])}? " if close else ""
