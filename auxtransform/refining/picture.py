"""Draws the evidence for Graphviz: behaviours of the spec, beside the abstract states for them."""

from collections.abc import Sequence
from itertools import pairwise
from textwrap import shorten, wrap
from typing import NamedTuple

from auxtransform.checking.changes import changes, summary
from auxtransform.checking.picture import escaped
from auxtransform.checking.results import Step
from auxtransform.graphs.comparison import STUTTERING
from auxtransform.graphs.witnesses import Witness
from auxtransform.refining.narrating import Narrator
from auxtransform.tlc.values import render

_ABSTRACT, _MOST_OPTIONS, _MOST_LINES = "#b45309", 3, 8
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


def draw(panels: Sequence[Panel], narrator: Narrator, names: tuple[str, str], caption: str) -> str:
    lines = [_PREAMBLE]
    for number, panel in enumerate(panels):
        prefix = f"p{number}"
        lines += [f"  subgraph cluster_{prefix} {{", f'  label="{_label(_folded(panel))}";']
        lines += _side(f"{prefix}spec", names[0], "#f1f5f9", _behaviours(prefix, panel))
        states, links = _abstract_states(prefix, panel, narrator)
        lines += [*_side(f"{prefix}abstract", names[1], "#fffbeb", states), "  }", *links]
    if not panels:
        lines.append(f'  verdict [label="{_label(wrap(caption, 70))}"];')
    return "\n".join([*lines, "}\n"])


def _folded(panel: Panel) -> list[str]:
    return [
        f"{panel.kind}:",
        *(part for line in panel.caption.splitlines() for part in wrap(line, 80)),
    ]


def _side(cluster: str, title: str, colour: str, inside: Sequence[str]) -> list[str]:
    settings = f'label="{title}"; style="rounded,filled"; fillcolor="{colour}";'
    return [f"  subgraph cluster_{cluster} {{ {settings}", *(f"    {x}" for x in inside), "  }"]


def _label(lines: Sequence[str]) -> str:
    return "".join(escaped(line) + "\\l" for line in lines)


def _state_label(lines: Sequence[str]) -> str:
    kept = [shorten(line, 70, placeholder=" ...") for line in lines[:_MOST_LINES]]
    return _label(kept + ["..."] * (len(lines) > _MOST_LINES))


def _behaviours(prefix: str, panel: Panel) -> list[str]:
    """A small state is shown whole, and a large one by what the step to it changed."""
    nodes, edges = dict[int, str](), dict[str, None]()
    for way, trace in zip(panel.witness.behaviours, panel.traces, strict=True):
        for index, (state, step) in enumerate(zip(way, trace, strict=True)):
            is_whole = not index or len(step.state) < 4
            text = summary(step.state) if is_whole else changes(trace[index - 1].state, step.state)
            border = "" if index else ", peripheries=2"
            nodes.setdefault(state, f'{prefix}s{state} [label="{_state_label(text)}"{border}];')
        for (source, target), step in zip(pairwise(way), trace[1:], strict=True):
            edges[f'{prefix}s{source} -> {prefix}s{target} [label=" {escaped(step.action)}"];'] = (
                None
            )
    return [*nodes.values(), *edges]


def _abstract_states(prefix: str, panel: Panel, narrator: Narrator) -> tuple[list[str], list[str]]:
    witness, lines, links = panel.witness, list[str](), list[str]()
    style = f'color="{_ABSTRACT}", fontcolor="{_ABSTRACT}"'
    for number, (way, point, options) in enumerate(zip(*witness, strict=True)):
        is_sequence = panel.kind == STUTTERING
        shown = options if is_sequence else options[:_MOST_OPTIONS]
        is_cut = len(shown) > _MOST_LINES
        shown = [*shown[:3], *shown[-2:]] if is_cut else shown
        for state in shown:
            values = {name: render(v) for name, v in narrator.abstract.states[state].items()}
            lines.append(f'{prefix}a{state} [label="{_state_label(summary(values))}", {style}];')
        ties = [(point, state) for state in shown]
        if is_sequence:
            names = dict(zip(options[1:], narrator.abstract_actions(options), strict=True))
            for index, (source, target) in enumerate(pairwise(shown)):
                name = "..." if is_cut and index == 2 else escaped(names[target])
                lines.append(f'{prefix}a{source} -> {prefix}a{target} [label=" {name}", {style}];')
            ties = [(point - 1, shown[0]), (point, shown[-1])]
        label = f" behaviour {number + 1}" if len(witness.behaviours) > 1 else ""
        for index, state in ties:
            ends = f"{prefix}s{way[index]} -> {prefix}a{state}"
            links.append(f'  {ends} [style=dotted, arrowhead=none, label="{label}", {style}];')
        links.append(
            f"  {{ rank=same; {prefix}s{way[ties[0][0]]}; {prefix}a{ties[0][1]}; }}" if ties else ""
        )
    return lines, links
