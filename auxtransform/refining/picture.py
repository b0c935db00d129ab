"""Draws the evidence for Graphviz: behaviours of the spec, beside the abstract states for them."""

from collections.abc import Sequence
from itertools import pairwise
from textwrap import wrap
from typing import NamedTuple

from auxtransform.checking.changes import changes, summary
from auxtransform.checking.picture import escaped
from auxtransform.checking.results import Step
from auxtransform.graphs.comparison import STUTTERING
from auxtransform.graphs.witnesses import Witness
from auxtransform.refining.narrating import Narrator
from auxtransform.refining.reasons import ways_apart
from auxtransform.tlc.values import render

_STYLE = 'color="#b45309", fontcolor="#b45309"'
_MOST_LINES = 12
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
    shared: int = 0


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
    kept = [part for line in lines for part in wrap(line, 48, subsequent_indent="    ")]
    return _label(kept[:_MOST_LINES] + ["..."] * (len(kept) > _MOST_LINES))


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
    """The boxes, which show the hidden variables, and their ties to states of the spec."""
    witness, lines, ties = panel.witness, list[str](), list[tuple[int, int]]()

    def box(state: int, above: Sequence[str] = (), below: Sequence[str] = ()) -> str:
        values = narrator.abstract.states[state]
        hidden = summary({name: render(values[name]) for name in narrator.hidden or values})
        label = _label(above) + _state_label(hidden) + _label(below)
        return f'{prefix}a{state} [label="{label}", {_STYLE}];'

    for number, (way, point, options) in enumerate(zip(*witness, strict=True)):
        if panel.kind == STUTTERING:
            names = dict(zip(options[1:], narrator.abstract_actions(options), strict=True))
            shown = [*options[:3], *options[-2:]] if len(options) > 6 else options
            lines += map(box, shown)
            for index, (source, target) in enumerate(pairwise(shown)):
                name = "..." if len(shown) < len(options) and index == 2 else escaped(names[target])
                lines.append(f'{prefix}a{source} -> {prefix}a{target} [label=" {name}", {_STYLE}];')
            ties += [(way[point - 1], shown[0]), (way[point], shown[-1])]
        elif options:
            heading = wrap(f"for {ways_apart(panel.traces, panel.shared)[number]}:", 48)
            others = [f"(or {len(options) - 1} more)"] * (len(options) > 1)
            lines.append(box(options[0], heading * (len(witness.behaviours) > 1), others))
            ties.append((way[point], options[0]))
    dotted = f"[style=dotted, arrowhead=none, minlen=0, {_STYLE}]"
    links = [f"  {prefix}s{state} -> {prefix}a{abstract} {dotted};" for state, abstract in ties]
    return lines, links
