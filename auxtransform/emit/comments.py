"""Comments in generated modules. No text can break out of one."""

import re
import shlex
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

LINE = 77  # the width of the TLA+ Toolbox's separators

_PREFIX = "\\* "
_UNWRAPPED_BREAK_AFTER = 56  # formats 1 and 2 broke a command at the first option past this column


class Heading(NamedTuple):
    """The comment that opens a module: a sentence, and the arguments that regenerate it."""

    sentence: str
    arguments: Sequence[str]


def comment(text: str, *, wraps: bool = False) -> str:
    """Any text as comment lines. With `wraps`, long ones are broken unless they are indented."""
    if not text:
        return ""
    lines = []
    for line in map(_printable, text.splitlines()):
        is_long_prose = len(_PREFIX + line) > LINE and not line.startswith(" ")
        lines += _prose(line, LINE - len(_PREFIX)) if wraps and is_long_prose else [line]
    return "".join(f"{_PREFIX}{line}".rstrip() + "\n" for line in lines)


def _prose(text: str, width: int) -> list[str]:
    """Two lines part between clauses if they can, so that no last word is left alone."""
    for gap in reversed(list(re.finditer(r"(?<=[.,:]) ", text))):
        halves = [text[: gap.start()], text[gap.end() :]]
        if max(map(len, halves)) <= width:
            return halves
    return wrapped(text, width)


def wrapped(text: str, width: int, indent: str = "") -> list[str]:
    return textwrap.wrap(
        text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def heading_comment(heading: Heading, *, wraps: bool) -> str:
    """A command of several lines goes in a block comment, from which a shell can take it as is."""
    if not wraps:
        return comment("\n".join([heading.sentence, *_as_in_format_2(heading.arguments)]))
    sentence = comment(heading.sentence, wraps=True)
    one_line = "  auxtransform " + shlex.join(heading.arguments)
    is_short = len(_PREFIX + one_line) <= LINE and one_line.isprintable()
    if is_short or not _is_safe_in_a_block(one_line):
        return sentence + comment(one_line)
    lines = ["  auxtransform"]
    for option in _options(heading.arguments):
        if len(f"{lines[-1]} {option} \\") > LINE:
            lines[-1] += " \\"
            lines.append("   ")
        lines[-1] += f" {option}"
    return sentence + "\n".join(["(*", *lines, "*)"]) + "\n"


def _is_safe_in_a_block(text: str) -> bool:
    """It must not open or close a comment, nor look like a module's frame or like PlusCal."""
    marks = ("(*", "*)", "====", "----", "--algorithm")
    return text.replace("\n", "").isprintable() and not any(mark in text for mark in marks)


def _options(arguments: Sequence[str]) -> list[str]:
    """Each option with its values, quoted for a shell."""
    groups: list[list[str]] = []
    for word in arguments:
        if word.startswith("--") or not groups:
            groups.append([])
        groups[-1].append(word)
    return [shlex.join(group) for group in groups]


def _as_in_format_2(arguments: Sequence[str]) -> list[str]:
    lines = ["  auxtransform"]
    for option in _options(arguments):
        if len(lines[-1]) > _UNWRAPPED_BREAK_AFTER:
            lines[-1] += " \\"
            lines.append("   ")
        lines[-1] += f" {option}"
    return lines


def _printable(line: str) -> str:
    return "".join(c if c.isprintable() else " " for c in line)
