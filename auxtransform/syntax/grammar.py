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
        # A bulleted list reaches up to the token that ends it.
        end = min(self._offset(raw.end_byte), len(self.text))
        while end > 0 and self.text[end - 1] in " \n":
            end -= 1
        return end

    def span(self, raw: RawNode) -> Span:
        return Span(self.source, self.start(raw), self.end(raw))

    def text_of(self, raw: RawNode) -> str:
        return self.text[self._offset(raw.start_byte) : self._offset(raw.end_byte)]

    def column(self, offset: int) -> int:
        return offset - self.text.rfind("\n", 0, offset) - 1

    def extents(self) -> set[tuple[int, int]]:
        """Where each node that has children starts and ends."""
        found, pending = set(), [self.root]
        while pending:
            raw = pending.pop()
            found.add((self.start(raw), self.end(raw)))
            pending += [child for child in raw.named_children if child.child_count]
        return found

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
