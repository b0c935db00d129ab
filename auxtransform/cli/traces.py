"""Shows a behaviour: as a table if its states are small, or else by what each step changes."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

from rich.console import Console
from rich.text import Text

from auxtransform.checking.changes import changes, summary
from auxtransform.checking.results import Miss, Step
from auxtransform.cli.screen import fold, show_folded
from auxtransform.tlc.values import canonical

_WIDEST_CELL = 32  # characters; a wider value is easier to follow by its changes
_MARGIN = 7  # before a change, so that it stands under its step
_GAP = 2  # between columns
_INDENT = " " * 5  # as wide as the number of a step
_SIDE_BY_SIDE = 110  # the narrowest screen with room for the abstract changes beside the others
_SCREEN = 50  # lines
_MOST_MISSES = 8  # so that the trace stays on the screen
_CHANGED = "bold yellow"
_ABSTRACT = "cyan"


def as_json(trace: Sequence[Step]) -> list[dict[str, Any]]:
    return [
        {"action": step.action, "state": step.state, "changed": step.changed}
        | ({"abstract": dict(step.abstract)} if step.abstract else {})
        for step in trace
    ]


def show(screen: Console, trace: Sequence[Step], first: int = 0) -> None:
    """The states before the index `first` have been shown already."""
    if not first:
        screen.print()
    for line in _table(trace, screen.width, first) or _changes(trace, screen.width, first):
        line.rstrip()
        screen.print(line, soft_wrap=True)
    screen.print()


def _table(trace: Sequence[Step], width: int, first: int) -> list[Text]:
    """A column for each variable. Empty if they do not fit."""

    def column(name: str, states: Sequence[Mapping[str, str]], style: str = "") -> list[Text]:
        cells = [Text(f"  {name}", f"bold {style}")]
        before = states[0].get(name, "")
        for text in (state.get(name, "") for state in states):
            is_changed = bool(text) and canonical(text) != canonical(before)
            cells.append(Text(f"* {text}", _CHANGED) if is_changed else Text(f"  {text}", style))
            before = text
        return cells

    numbers = [Text(f"{number:>3}") for number in ("#", *range(1, len(trace) + 1))]
    columns = [numbers, [Text("Step", "bold"), *(Text(step.action) for step in trace)]]
    columns += [column(name, [step.state for step in trace]) for name in trace[0].state]
    if trace[0].abstract:
        columns.append(
            [Text("| abstract:", f"bold {_ABSTRACT}"), *[Text("|", _ABSTRACT)] * len(trace)]
        )
        columns += [column(n, [s.abstract for s in trace], _ABSTRACT) for n in trace[0].abstract]
    widths = [max(map(len, cells)) for cells in columns]
    if max(widths[2:], default=0) > _WIDEST_CELL or sum(widths) + _GAP * len(widths) > width:
        return []
    rows = [
        Text("  ").join(cell + " " * (w - len(cell)) for cell, w in zip(row, widths, strict=True))
        for row in zip(*columns, strict=True)
    ]
    return [rows[0], *rows[first + 1 :], Text("     * changed in this step", "dim")]


def _changes(trace: Sequence[Step], width: int, first: int) -> list[Text]:
    lines = _listed(trace, width, first, packs=False)
    return _listed(trace, width, first, packs=True) if len(lines) > _SCREEN else lines


def _folded(items: Sequence[str], room: int, packs: bool) -> list[str]:
    """With `packs`, an item goes on the line before if it fits there."""
    lines: list[str] = []
    for item in items:
        parts = fold(item, room, hanging=4)
        if packs and lines and len(joined := f"{lines[-1]};  {parts[0]}") <= room:
            lines[-1:] = [joined, *parts[1:]]
        else:
            lines += parts
    return lines


def _listed(trace: Sequence[Step], width: int, first: int, *, packs: bool) -> list[Text]:
    """What both specs have alike is shown once, on the abstract side."""
    margin = " " * _MARGIN
    has_abstract = bool(trace[0].abstract)
    is_beside = has_abstract and width >= _SIDE_BY_SIDE
    room = width - _MARGIN - 1  # a line that fills the screen would wrap
    if is_beside:
        room = (room - _GAP) // 2
    sides = []
    for index, step in list(enumerate(trace))[first:]:
        before = trace[index - 1] if index else None
        own = changes(before.state, step.state) if before else summary(step.state)
        theirs = changes(before.abstract, step.abstract) if before else summary(step.abstract)
        left = _folded([line for line in own if line not in theirs], room, packs)
        right = [f"| {line}" for line in _folded(theirs, room - len("| "), packs)]
        sides.append((Text.assemble(f"{index + 1:>3}  ", (step.action, "bold")), left, right))
    lines = []
    widest = max((len(line) for _, left, _ in sides for line in left), default=0)
    for heading, left, right in sides:
        lines.append(heading)
        if is_beside:
            pairs = zip_longest(left, right, fillvalue="")
            lines += [Text.assemble(f"{margin}{a:{widest}}  ", (b, _ABSTRACT)) for a, b in pairs]
        else:
            lines += [Text(margin + line) for line in left]
            lines += [Text(margin + line, _ABSTRACT) for line in right]
    legend = "after the first state, only what changed"
    if has_abstract:
        legend += "; | marks the abstract spec, and what both have"
    return [*lines, *(Text(_INDENT + line, "dim") for line in fold(legend, width - len(_INDENT)))]


def show_misses(screen: Console, heading: str, why: Sequence[Miss]) -> None:
    show_folded(screen, heading)
    for miss in why[:_MOST_MISSES]:
        call = miss.action + (f"({', '.join(miss.arguments)})" if miss.arguments else "")
        show_folded(screen, call, 2, "bold")
        screen.print(
            Text(f"    {miss.file}:{miss.line}:{miss.column}: {miss.conjunct}"), soft_wrap=True
        )
        if miss.within:
            screen.print(Text(f"      in {miss.within}"), soft_wrap=True)
    if len(why) > _MOST_MISSES:
        show_folded(screen, f"and {len(why) - _MOST_MISSES} more, which --format json lists", 2)
    screen.print()
