"""What must happen to text before the grammar sees it.

The grammar takes PlusCal in comments seriously and crashes on very deep lists, so comments are
blanked and nesting is measured first. Blanking keeps every offset.
"""

import re
from typing import NamedTuple

from auxtransform.errors import limits
from auxtransform.errors.diagnostics import InputError
from auxtransform.syntax import operators
from auxtransform.syntax.source import Source

KEYWORDS = frozenset(
    """ACTION ASSUME ASSUMPTION AXIOM BY CASE CHOOSE CONSTANT CONSTANTS COROLLARY DEF DEFINE DEFS
    DOMAIN ELSE ENABLED EXCEPT EXTENDS HAVE HIDE IF IN INSTANCE LAMBDA LEMMA LET LOCAL MODULE NEW
    OBVIOUS OMITTED ONLY OTHER PICK PROOF PROPOSITION PROVE QED RECURSIVE STATE SUBSET SUFFICES
    TAKE TEMPORAL THEN THEOREM UNCHANGED UNION USE VARIABLE VARIABLES WITH WITNESS""".split()  # noqa: SIM905
)
RESERVED = KEYWORDS | {"TRUE", "FALSE", "BOOLEAN", "STRING"}

_IDENTIFIER = re.compile(r"[0-9_]*[A-Za-z][A-Za-z0-9_]*")
_STRING = r'"(?:[^"\\\n]|\\.)*"'
# Each alternative begins with a plain character, which lets `re` skip to it. A /\ or a \/ matters
# only where its end could be taken for the start of another mark.
_HEADER = r"-(?<!--)-{3,}[ \n]*MODULE\b"
_OUTSIDE_COMMENTS = re.compile(rf"{_STRING}|\\\*.*|\(\*|/\\(?=[/*])|\\/(?=\\)|====+|{_HEADER}")
_INSIDE_COMMENTS = re.compile(r"\(\*|\*\)")
_TOKEN = rf"{_STRING}|/\\|\\/|<[\d+*]+>|<<|>>|\[\]|\]_|\\?\w+|\S"  # seldom needed, so not compiled
_WORD = re.compile(rf"{_STRING}|/\\|\\?\w+")
_NUMBER_SET = re.compile(r"Nat|Int|Real")
_FIELD_NAME = re.compile(
    r"""<[\d+*]+>\w*\.+ | \.\.+ | -\.   # dots that select no field: a proof step's, and operators
    | \.\s*([A-Z]+)\b | \[\s*([A-Z]+)\s*(?:\|->|[↦⟼:]) | ,\s*([A-Z]+)\s*(?:\|->|[↦⟼:])""",
    re.VERBOSE,
)
_PROOF_LEVEL = re.compile(r"<\d+>")
_OPENING = ("(", "[", "{", "<<")
_CLOSING = (")", "]", "]_", "}", ">>")
_LONGEST_CASE_ARM = 20_000  # characters; looking further back would make each repair slow
_JUNCTIONS = ("/\\", "\\/", "∧", "∨")


def is_identifier(name: str) -> bool:
    return (
        _IDENTIFIER.fullmatch(name) is not None
        and name not in RESERVED
        and not name.startswith(("WF_", "SF_"))
    )


def _blank(text: str) -> str:
    return "\n".join(" " * len(line) for line in text.split("\n"))


def _end_of_block_comment(source: Source, start: int) -> int:
    depth = 0
    for mark in _INSIDE_COMMENTS.finditer(source.laid_out, start):
        depth += 1 if mark[0] == "(*" else -1
        if depth == 0:
            return mark.end()
    raise InputError("this comment is never closed", source.place(start), "End it with *).")


def without_comments(source: Source, *, is_module: bool) -> str:
    """The laid-out text with comments blanked, and with them the text around a module."""
    text = source.laid_out
    position = 0
    open_modules = 0
    if is_module:
        header = re.search(_HEADER, text)
        if header is None:
            raise InputError(
                "there is no TLA+ module in this file",
                source.place(),
                "A module begins with a line like ---- MODULE Name ----.",
            )
        position = header.start()
    pieces = [_blank(text[:position])]
    while mark := _OUTSIDE_COMMENTS.search(text, position):
        token, end = mark[0], mark.end()
        if token == "(*":
            end = _end_of_block_comment(source, mark.start())
        found = text[mark.start() : end]
        is_comment = token.startswith(("(*", "\\*"))
        pieces += [text[position : mark.start()], _blank(found) if is_comment else found]
        position = end
        if token.startswith("-"):
            open_modules += 1
        elif token.startswith("="):
            open_modules -= 1
        if is_module and open_modules == 0:
            return "".join(pieces)
    if is_module:
        raise InputError(
            "the module has no last line", source.place(len(text.rstrip())), "End it with ====."
        )
    return "".join(pieces) + text[position:]


def appended_part(source: Source, heading: str, *, with_frame: bool) -> Source | None:
    """What TLC finds between such a line and the next `====`. Its lines keep their numbers."""
    found = re.search(
        rf"(?:{heading})(?P<body>.*?)(?:^====.*?$|\Z)", source.text, re.MULTILINE | re.DOTALL
    )
    if found is None:
        return None
    part = 0 if with_frame else "body"
    return Source(source.name, "\n" * source.text.count("\n", 0, found.start(part)) + found[part])


def appended_module(source: Source, name: str) -> Source | None:
    return appended_part(source, rf"^-{{4,}}\s*MODULE\s+{name}\s*-{{3,}} *\n", with_frame=True)


def words(text: str) -> list[str]:
    """The identifiers and the strings, with their quotes, in text that has no comments."""
    return [word for word in dict.fromkeys(_WORD.findall(text)) if word[0] not in "\\/"]


def without_strings(text: str) -> str:
    """Comment-free text in which strings hold only spaces. The grammar sees headers in them."""
    return re.sub(_STRING, lambda found: '"' + " " * (len(found[0]) - 2) + '"', text)


def with_plain_identifiers(text: str) -> str:
    """The text in lower case where the grammar would take an identifier for a reserved word.

    Those are Nat, Int and Real anywhere, and a record's field named like a keyword.
    """
    text = _NUMBER_SET.sub(lambda found: found[0].lower(), text)
    return _FIELD_NAME.sub(_lowered_if_reserved, text)


def _lowered_if_reserved(field: re.Match[str]) -> str:
    return field[0] if RESERVED.isdisjoint(field.groups()) else field[0].lower()


def with_case_arm_closed(text: str, box: int) -> str | None:
    """The text with parentheses around the arm of a CASE before the `[]` at that offset.

    SANY lets a `[]` end the arm's list wherever it stands, and the grammar only further left.
    """
    if not text.startswith(" []", box - 1):
        return None
    depth = 0
    following = None
    earliest = max(0, box - _LONGEST_CASE_ARM)
    for token in reversed([*re.compile(_TOKEN).finditer(text, earliest, box)]):
        is_arrow = token[0] == ">" and text.endswith(" ->", 0, token.end())
        if depth == 0 and is_arrow:
            if following is None or following[0] not in _JUNCTIONS:
                return None
            # The parentheses take the place of spaces, so that nothing moves.
            at = following.start() - 1
            return f"{text[:at]}({text[at + 1 : box - 1]}){text[box:]}" if text[at] == " " else None
        if token[0] in _CLOSING:
            depth += 1
        elif token[0] in _OPENING:
            depth -= 1
        following = token
    return None


def has_unicode_operators(module: Source) -> bool:
    return operators.has_unicode_symbols(module.text) and operators.has_unicode_symbols(
        without_strings(without_comments(module, is_module=True))
    )


def _ends_operand(token: str) -> bool:
    if token in (")", "]", "}", ">>", "'", "⟩", "〉", "@"):
        return True
    return token[0] == '"' or ((token[0].isalnum() or token[0] == "_") and token not in KEYWORDS)


class _OpenList(NamedTuple):
    column: int  # of its bullets
    brackets: int  # how many were open at its start


def check_nesting(source: Source, text: str) -> None:
    """Refuses text on which the grammar's scanner would run out of room, or take too long."""
    lines = text.split("\n")
    # Each nested list lies further right, so short lines cannot hold too many.
    proofs = len(set(_PROOF_LEVEL.findall(text))) + text.count("<+>") + text.count("<*>")
    if max(map(len, map(str.rstrip, lines))) + proofs <= limits.NESTED_LISTS:
        return
    lists: list[_OpenList] = []
    proof_levels: set[str] = set()
    relative_levels = 0
    brackets = 0
    previous = "=="
    line_start = 0
    for line in lines:
        if len(line.strip()) > limits.LINE_LENGTH:
            message = f"this line is longer than the limit of {limits.LINE_LENGTH:,} characters"
            raise InputError(message, source.place(line_start), "Break it into several.")
        for match in re.finditer(_TOKEN, line):
            token, column = match[0], match.start()
            continues = False
            while lists and (column <= lists[-1].column or brackets < lists[-1].brackets):
                continues = lists.pop().column == column
            if column > limits.COLUMNS_IN_A_LIST and (
                lists or (token in _JUNCTIONS and not _ends_operand(previous))
            ):
                message = f"a bulleted list reaches past column {limits.COLUMNS_IN_A_LIST:,}"
                raise InputError(message, source.place(line_start + column), "Break the line.")
            if token in _JUNCTIONS:
                if continues or not _ends_operand(previous):
                    lists.append(_OpenList(column, brackets))
            elif token in _OPENING:
                brackets += 1
            elif token in _CLOSING:
                brackets -= 1
            elif token == "<+>" or (token, previous) == ("<*>", "PROOF"):
                relative_levels += 1
            elif token == "QED":
                relative_levels = max(0, relative_levels - 1)
            elif token[0] == "<":
                proof_levels.add(token)
            previous = token
            if len(lists) + len(proof_levels) + relative_levels > limits.NESTED_LISTS:
                raise too_deep(source, line_start + column, "lists or proofs", limits.NESTED_LISTS)
            if brackets > limits.EXPRESSION_DEPTH:
                raise too_deep(source, line_start + column, "brackets", limits.EXPRESSION_DEPTH)
        line_start += len(line) + 1


def too_deep(source: Source, offset: int, what: str, limit: int) -> InputError:
    return InputError(
        f"{what} are nested more than {limit} deep",
        source.place(offset),
        "Move inner parts into definitions of their own.",
    )
