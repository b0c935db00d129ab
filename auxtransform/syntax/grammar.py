"""The tree-sitter parser, and its errors in plain words."""

import re
import warnings
from bisect import bisect_left
from collections.abc import Sequence
from functools import cache

import tree_sitter
import tree_sitter_tlaplus

from auxtransform.errors.diagnostics import InputError
from auxtransform.syntax import lexical
from auxtransform.syntax.source import Source, Span

RawNode = tree_sitter.Node
_MOST_REPAIRS = 100  # each one parses the whole text again
_MOST_LOGGED = 30_000  # bytes; parsing with a log is slow
_NEAR_THE_CUT = 100  # bytes; there the parser may be stuck only because the rest is cut off
_LONGEST_WORD = 20  # characters of the unexpected text that a message quotes


@cache
def _language() -> tree_sitter.Language:
    # The grammar's package hands over a plain pointer, which tree-sitter has deprecated.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return tree_sitter.Language(tree_sitter_tlaplus.language())


class Parsed:
    """The grammar's tree for a source, with positions in characters rather than bytes.

    `before` and `after` are wrapped around a text that the grammar cannot parse by itself.
    """

    def __init__(self, source: Source, *, is_module: bool, before: str = "", after: str = ""):
        self.source = source
        self.code = lexical.without_comments(source, is_module=is_module)
        self.text = lexical.without_strings(self.code)
        lexical.check_nesting(source, self.text)
        data = self._parse(before, after)
        for _ in range(_MOST_REPAIRS):
            if not self.root.has_error:
                return
            stuck = self._where_it_is_stuck(data)
            if (repaired := lexical.with_case_arm_closed(self.text, stuck)) is None:
                break
            self.text = repaired
            data = self._parse(before, after)
        raise self._syntax_error(stuck)

    def _parse(self, before: str, after: str) -> bytes:
        whole = (before + lexical.with_plain_identifiers(self.text) + after).replace("\f", " ")
        self._offsets = _offsets_by_byte(whole, -len(before))
        data = whole.encode("utf-8", "replace")
        self._tree = tree_sitter.Parser(_language()).parse(data)
        self.root = self._tree.root_node
        return data

    def start(self, raw: RawNode) -> int:
        return self._offsets[raw.start_byte]

    def end(self, raw: RawNode) -> int:
        end, text = self._offsets[raw.end_byte], self.text
        # A bulleted list reaches up to the token that ends it.
        while end > len(text) or (end > 0 and text[end - 1] in " \n"):
            end -= 1
        return end

    def span(self, raw: RawNode) -> Span:
        return Span(self.source, self._offsets[raw.start_byte], self.end(raw))

    def token(self, raw: RawNode) -> tuple[str, Span]:
        """The text and the span of a leaf."""
        start, end = self._offsets[raw.start_byte], self._offsets[raw.end_byte]
        return self.text[start:end], Span(self.source, start, end)

    def text_of(self, raw: RawNode) -> str:
        return self.text[self._offsets[raw.start_byte] : self._offsets[raw.end_byte]]

    def column(self, offset: int) -> int:
        return offset - self.text.rfind("\n", 0, offset) - 1

    def has_node(self, start: int, end: int) -> bool:
        """Whether the grammar reads just that stretch of a module as one piece."""
        first, last = start, end
        if not self.text.isascii():
            first, last = bisect_left(self._offsets, start), bisect_left(self._offsets, end)
        raw = self.root.descendant_for_byte_range(first, last)
        return raw is not None and raw.start_byte == first and self.end(raw) == end

    def _where_it_is_stuck(self, data: bytes) -> int:
        """Parses again with a log, from the last definition before the first error."""
        raw = self.root
        restart = 0
        while faulty := [child for child in raw.children if child.has_error]:
            raw = faulty[0]
        for part in (*self.root.children, *(c for top in self.root.children for c in top.children)):
            if part.type == "operator_definition" and part.end_byte <= raw.start_byte:
                restart = max(restart, part.start_byte)
        stuck = _first_unexpected(data, data.rfind(b"\n", 0, restart) + 1)
        return self._offsets[raw.start_byte if stuck is None else stuck]

    def _syntax_error(self, offset: int) -> InputError:
        rest = self.text[max(offset, 0) :].lstrip(" \n")
        if not rest:
            what = "the text ends too early"
        elif "!" <= rest[0] <= "~":
            what = "unexpected " + re.split("[ \n]", rest[:_LONGEST_WORD])[0]
        else:
            what = f"unexpected character {rest[0]} (U+{ord(rest[0]):04X})"
        return InputError(
            f"syntax error: {what}",
            self.source.place(offset),
            "Look here, and just before, for an unclosed bracket or a missing operand.",
        )


def _offsets_by_byte(text: str, first: int) -> Sequence[int]:
    """For each byte of the text in UTF-8, and for its end, the offset of its character."""
    offsets = range(first, first + len(text) + 1)
    if text.isascii():
        return offsets
    characters = zip(offsets, text + " ", strict=True)
    return [offset for offset, each in characters for _ in each.encode("utf-8", "replace")]


def _first_unexpected(data: bytes, start: int) -> int | None:
    """Where the parser gets stuck. Only its log tells; the tree shows where it recovered."""
    stretch = data[start : start + _MOST_LOGGED]
    messages: list[str] = []
    tree_sitter.Parser(_language(), logger=lambda _, text: messages.append(text)).parse(stretch)
    position = None
    for message in messages:
        if message.startswith("process version"):
            position = re.search(r"row:(?P<row>\d+), col:(?P<column>\d+)", message)
        elif message.startswith("resume version"):  # it begins to recover
            break
    else:
        return None
    if position is None:
        return None
    lines_before = stretch.splitlines(keepends=True)[: int(position["row"])]
    offset = sum(map(len, lines_before)) + int(position["column"])
    offset = len(stretch) - len(stretch[offset:].lstrip())
    return start + offset if offset < _MOST_LOGGED - _NEAR_THE_CUT else None
