"""Text as people save it, and positions in it."""

import codecs
import os
from pathlib import Path

from auxtransform.errors import limits
from auxtransform.errors.diagnostics import InputError, Place

TAB_STOP = 8  # as in SANY
_SNIFFED = 64  # bytes; text in UTF-16 has a zero among its first few


def shown(path: Path) -> str:
    """A path as diagnostics give it: relative, if it lies below the working directory."""
    absolute = Path(os.path.abspath(path))
    inside = absolute.is_relative_to(Path.cwd())
    return str(absolute.relative_to(Path.cwd()) if inside else absolute)


def width(text: str) -> int:
    """Columns as SANY counts them, which is in UTF-16 code units."""
    return len(text) if text.isascii() else len(text) + sum(c > "\uffff" for c in text)


class Source:
    """The text of a file or an option. `inside` locates text that is part of another file."""

    def __init__(self, name: str, text: str, inside: "Place | None" = None) -> None:
        self.name = name
        self.text = text.replace("\r\n", "\n").replace("\r", "\n")
        self.inside = inside
        # Offsets in trees refer to this text, in which a character is one of SANY's columns.
        self.laid_out = self.text
        if "\t" in self.text or width(self.text) != len(self.text):
            widened = "".join(c + " " if c > "\uffff" else c for c in self.text)
            self.laid_out = widened.expandtabs(TAB_STOP)
        self._lines: list[str] | None = None

    def place(self, offset: int = 0) -> Place:
        row, column = self._locate(offset)
        if outer := self.inside:
            if row == 0:
                return outer._replace(column=outer.column + column)
            return Place(outer.file, outer.line + row, column + 1, self._line(row))
        return Place(self.name, row + 1, column + 1, self._line(row))

    def as_written(self, start: int, end: int) -> str:
        """A stretch of one line of `laid_out`, with its tabs restored."""
        if self.laid_out is self.text:
            return self.text[start:end]
        row, first = self._locate(start)
        return self._line(row)[first : self._locate(end)[1]]

    def _line(self, row: int) -> str:
        if self._lines is None:
            self._lines = self.text.split("\n")
        return self._lines[row]

    def _locate(self, offset: int) -> tuple[int, int]:
        offset = max(0, min(offset, len(self.laid_out)))
        row = self.laid_out.count("\n", 0, offset)
        wanted = offset - self.laid_out.rfind("\n", 0, offset) - 1
        if self.laid_out is self.text:
            return row, wanted
        reached = 0
        for column, character in enumerate(self._line(row)):
            if reached >= wanted:
                return row, column
            reached += TAB_STOP - reached % TAB_STOP if character == "\t" else width(character)
        return row, len(self._line(row))


class Span:
    __slots__ = ("end", "source", "start")

    def __init__(self, source: Source, start: int, end: int) -> None:
        self.source = source
        self.start = start
        self.end = end

    @property
    def place(self) -> Place:
        return self.source.place(self.start)

    def excerpt(self) -> Source:
        return Source(self.source.name, self.source.laid_out[self.start : self.end])

    def contains(self, line: int, column: int) -> bool:
        first, last = self.place, self.source.place(self.end)
        return (first.line, first.column) <= (line, column) <= (last.line, last.column)


def decode(name: str, data: bytes) -> Source:
    """Reads UTF-8 as TLC does: a byte of some other code page becomes U+FFFD."""
    if len(data) > limits.FILE_BYTES:
        raise InputError(
            f"the file is larger than the limit of {limits.FILE_BYTES:,} bytes",
            Place(name),
            "Split it into several modules.",
        )
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in data[:_SNIFFED]:
        raise InputError(
            "the file is in UTF-16 or UTF-32, or is not text; the TLA+ tools read UTF-8",
            Place(name),
            "Save it as UTF-8.",
        )
    return Source(name, data.decode("utf-8", "replace").lstrip("\ufeff"))


def read(path: Path, wanted_at: Place | None = None) -> Source:
    try:
        with path.open("rb") as file:
            return decode(shown(path), file.read(limits.FILE_BYTES + 1))
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"cannot read {shown(path)}: {reason}", wanted_at, "Check the path."
        ) from None
