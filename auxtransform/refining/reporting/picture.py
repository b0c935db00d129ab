"""Draws the evidence for Graphviz: behaviours of the spec, beside the abstract states for them."""

from collections.abc import Sequence
from itertools import pairwise
from textwrap import wrap
from typing import NamedTuple

from auxtransform.checking.changes import changes, summary
from auxtransform.checking.picture import escaped
from auxtransform.checking.results import Step
from auxtransform.graphs.witnesses import Witness
from auxtransform.probes.probe import State
from auxtransform.refining.pairing.pair import Pair
from auxtransform.refining.reporting.reasons import continuations
from auxtransform.tlc.values import render

_STYLE = 'color="#b45309", fontcolor="#b45309"'
_CAPTION_WIDTH, _BOX_WIDTH = 80, 48  # in characters
_MOST_LINES = 12
_MOST_VARIABLES_SHOWN_WHOLE = 3
_FIRST_BOXES, _LAST_BOXES = 3, 2  # of a long sequence of abstract steps
_PREAMBLE = """digraph evidence {
  graph [fontname=Helvetica, fontsize=11, labeljust=l, ranksep=0.3, newrank=true];
  graph [style=rounded, color="#94a3b8"];
  node [fontname=Helvetica, fontsize=10, shape=box, style="rounded,filled", fillcolor=white];
  edge [fontname=Helvetica, fontsize=10];"""


class Panel(NamedTuple):
    kind: str
    caption: str
    witness: Witness
    traces: Sequence[Sequence[Step]]
    abstract_states: Sequence[State]  # by the numbers in the witness
    shared: int = 0
    abstract_actions: Sequence[str] = ()  # if the witness's abstract states are a sequence of steps


class _Boxes(NamedTuple):
    lines: list[str]
    ties: list[tuple[int, int]]  # a state of the spec, and the abstract state that goes with it


def draw(pair: Pair, panels: Sequence[Panel], caption: str) -> str:
    lines = [_PREAMBLE]
    for number, panel in enumerate(panels):
        lines += _panel(pair, f"p{number}", panel)
    if not panels:
        lines.append(f'  verdict [label="{_label(wrap(caption, _CAPTION_WIDTH))}"];')
    return "\n".join([*lines, "}\n"])


def _panel(pair: Pair, prefix: str, panel: Panel) -> list[str]:
    caption = [part for line in panel.caption.splitlines() for part in wrap(line, _CAPTION_WIDTH)]
    boxes = (_steps if panel.abstract_actions else _demands)(prefix, panel, pair.hidden)
    dotted = f"[style=dotted, arrowhead=none, minlen=0, {_STYLE}]"
    return [
        f"  subgraph cluster_{prefix} {{",
        f'  label="{_label([f"{panel.kind}:", *caption])}";',
        *_side(f"{prefix}spec", pair.subject.input.name, "#f1f5f9", _behaviours(prefix, panel)),
        *_side(f"{prefix}abstract", pair.module.text, "#fffbeb", boxes.lines),
        "  }",
        *(f"  {prefix}s{state} -> {prefix}a{other} {dotted};" for state, other in boxes.ties),
    ]


def _side(cluster: str, title: str, colour: str, inside: Sequence[str]) -> list[str]:
    settings = f'label="{title}"; style="rounded,filled"; fillcolor="{colour}";'
    return [f"  subgraph cluster_{cluster} {{ {settings}", *(f"    {x}" for x in inside), "  }"]


def _label(lines: Sequence[str]) -> str:
    return "".join(escaped(line) + "\\l" for line in lines)


def _state_label(lines: Sequence[str]) -> str:
    folded = [part for line in lines for part in wrap(line, _BOX_WIDTH, subsequent_indent="    ")]
    return _label([*folded[:_MOST_LINES], "..."] if len(folded) > _MOST_LINES else folded)


def _behaviours(prefix: str, panel: Panel) -> list[str]:
    """A small state is shown whole, and a large one by what the step to it changed."""
    nodes: dict[int, str] = {}
    edges: list[str] = []
    for behaviour, trace in zip(panel.witness.behaviours, panel.traces, strict=True):
        for index, (state, step) in enumerate(zip(behaviour, trace, strict=True)):
            is_whole = index == 0 or len(step.state) <= _MOST_VARIABLES_SHOWN_WHOLE
            text = summary(step.state) if is_whole else changes(trace[index - 1].state, step.state)
            border = ", peripheries=2" if index == 0 else ""
            nodes.setdefault(state, f'{prefix}s{state} [label="{_state_label(text)}"{border}];')
        for (source, target), step in zip(pairwise(behaviour), trace[1:], strict=True):
            action = escaped(step.action)
            edges.append(f'{prefix}s{source} -> {prefix}s{target} [label=" {action}"];')
    return [*nodes.values(), *dict.fromkeys(edges)]


def _box(prefix: str, number: int, label: str) -> str:
    return f'{prefix}a{number} [label="{label}", {_STYLE}];'


def _hidden_label(state: State, hidden: Sequence[str]) -> str:
    return _state_label(summary({name: render(state[name]) for name in hidden or state}))


def _steps(prefix: str, panel: Panel, hidden: Sequence[str]) -> _Boxes:
    """The abstract steps that one step of the spec takes."""
    path, witness = panel.witness.abstract[0], panel.witness
    actions = dict(zip(pairwise(path), panel.abstract_actions, strict=True))
    if len(path) > _FIRST_BOXES + 1 + _LAST_BOXES:
        path = [*path[:_FIRST_BOXES], *path[-_LAST_BOXES:]]
    lines = [_box(prefix, n, _hidden_label(panel.abstract_states[n], hidden)) for n in path]
    for source, target in pairwise(path):
        action = escaped(actions.get((source, target), "..."))
        lines.append(f'{prefix}a{source} -> {prefix}a{target} [label=" {action}", {_STYLE}];')
    behaviour, position = witness.behaviours[0], witness.positions[0]
    return _Boxes(lines, [(behaviour[position - 1], path[0]), (behaviour[position], path[-1])])


def _demands(prefix: str, panel: Panel, hidden: Sequence[str]) -> _Boxes:
    """For each behaviour, one of the abstract states that it asks for."""
    boxes, witness = _Boxes([], []), panel.witness
    names = continuations(panel.traces, panel.shared)
    for name, behaviour, position, states in zip(names, *witness, strict=True):
        if not states:
            continue
        label = _hidden_label(panel.abstract_states[states[0]], hidden)
        if len(names) > 1:
            label = _label(wrap(f"for {name}:", _BOX_WIDTH)) + label
        if len(states) > 1:
            label += _label([f"(or {len(states) - 1} more)"])
        boxes.lines.append(_box(prefix, states[0], label))
        boxes.ties.append((behaviour[position], states[0]))
    return boxes
