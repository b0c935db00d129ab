"""The tree-sitter parser, and its errors in plain words."""

from bisect import bisect_left
from functools import cache
from itertools import accumulate

import tree_sitter
import tree_sitter_tlaplus

from auxtransform.diagnostics import InputError
from auxtransform.syntax import lexical
from auxtransform.syntax.source import Source, Span, width

RawNode = tree_sitter.Node


@cache
def _language() -> tree_sitter.Language:
    return tree_sitter.Language(tree_sitter_tlaplus.language())


class Parsed:
    """The grammar's tree for a source, with positions in characters rather than bytes.

    `before` and `after` are wrapped around a text that the grammar cannot parse by itself.
    """

    def __init__(self, source: Source, *, is_module: bool, before: str = "", after: str = ""):
        self.source = source
        self.text = lexical.without_comments(source, is_module=is_module)
        lexical.check_nesting(source, self.text)
        self._shift = len(before)
        whole = (before + self.text + after).replace("\f", " ")
        self._byte_offsets = None
        if not whole.isascii():
            sizes = (len(c.encode("utf-8", "replace")) for c in whole)
            self._byte_offsets = list(accumulate(sizes, initial=0))
        self._tree = tree_sitter.Parser(_language()).parse(whole.encode("utf-8", "replace"))
        self.root = self._tree.root_node
        if self.root.has_error:
            raise self._syntax_error()

    def start(self, raw: RawNode) -> int:
        return self._offset(raw.start_byte)

    def end(self, raw: RawNode) -> int:
        return self.span(raw).end

    def span(self, raw: RawNode) -> Span:
        if self._byte_offsets is None:
            start, end = raw.start_byte - self._shift, raw.end_byte - self._shift
        else:
            start, end = self._offset(raw.start_byte), self._offset(raw.end_byte)
        text = self.text
        # A bulleted list reaches up to the token that ends it.
        while end > len(text) or (end > 0 and text[end - 1] in " \n"):
            end -= 1
        return Span(self.source, start, end)

    def text_of(self, raw: RawNode) -> str:
        return self.text[self._offset(raw.start_byte) : self._offset(raw.end_byte)]

    def column(self, offset: int) -> int:
        return offset - self.text.rfind("\n", 0, offset) - 1

    def has_node(self, start: int, end: int) -> bool:
        """Whether the grammar reads just that stretch of a module as one piece."""
        first, last = (self._byte_offsets[i] if self._byte_offsets else i for i in (start, end))
        raw = self.root.descendant_for_byte_range(first, last)
        return raw is not None and raw.start_byte == first and self.end(raw) == end

    def _offset(self, byte: int) -> int:
        if self._byte_offsets is None:
            return byte - self._shift
        return bisect_left(self._byte_offsets, byte) - self._shift

    def _syntax_error(self) -> InputError:
        raw = self.root
        while faulty := [child for child in raw.children if child.has_error]:
            raw = faulty[0]
        offset, message = self.start(raw), "syntax error"
        if raw.is_missing:
            message += f": {'something' if raw.is_named else raw.type} is missing"
        elif raw.children and raw.start_byte == self.root.start_byte:
            # The grammar gave up on the whole text; the fault follows the last complete part.
            whole = [c for c in raw.children if c.type.endswith(("definition", "declaration"))]
            offset = self.end(whole[-1]) if whole else offset
        found = self.text[offset : offset + 1]
        if found and width(found) == 1 and not found.isascii():
            message += f": unexpected character U+{ord(found):04X}"
        return InputError(
            message,
            self.source.place(offset),
            "Look near here for an unclosed bracket, a stray token or a missing operand.",
        )
