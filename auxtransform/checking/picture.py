"""A state graph for Graphviz. Each box is a state of the original, and holds its counterparts."""

import re

from auxtransform.checking.reporting import action_name
from auxtransform.checking.target import Target
from auxtransform.tlc.dumps import Graph
from auxtransform.tlc.output import RawStep
from auxtransform.tlc.values import canonical

_TOP = '[top |-> "top"]'
_ADDED = "#b45309"
_PREAMBLE = f"""digraph states {{
  graph [fontname=Helvetica, fontsize=11, style="rounded,filled", color="#94a3b8", \
fillcolor="#f1f5f9", labeljust=l, ranksep=0.35];
  node [fontname=Helvetica, fontsize=10, shape=box, style="rounded,filled", fillcolor=white, \
color="{_ADDED}", fontcolor="{_ADDED}", height=0.3];
  edge [fontname=Helvetica, fontsize=10];"""


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


def _label(state: dict[str, str], names: list[str]) -> str:
    lines = (f"{name} = {'top' if state[name] == _TOP else state[name]}" for name in names)
    return "".join(_escaped(line) + "\\l" for line in lines)


def draw(graph: Graph, target: Target) -> str:
    visible = [name for name in graph.variables if name not in target.added]
    added = [name for name in target.added if name in graph.variables]
    groups: dict[tuple[str, ...], list[int]] = {}
    for number in (n for n, state in enumerate(graph.states) if state):
        state = graph.state(number)
        groups.setdefault(tuple(canonical(state[name]) for name in visible), []).append(number)
    lines, group_of = [_PREAMBLE], {}
    for index, members in enumerate(groups.values()):
        label = _label(graph.state(members[0]), visible)
        lines += [f"  subgraph cluster_{index} {{", f'    label="{label}";']
        for number in members:
            group_of[number] = index
            initial = ", peripheries=2" if number in graph.initial else ""
            lines.append(f'    s{number} [label="{_label(graph.state(number), added)}"{initial}];')
        lines.append("  }")
    for source, targets in enumerate(graph.successors):
        for other in targets:
            style = f', style=dashed, color="{_ADDED}", fontcolor="{_ADDED}"'
            stutters = group_of[source] == group_of[other]
            label = _escaped(", ".join(_actions(graph, target, source, other, stutters)))
            lines.append(f'  s{source} -> s{other} [label=" {label}"{style * stutters}];')
    return "\n".join([*lines, "}\n"])


def _actions(graph: Graph, target: Target, source: int, other: int, stutters: bool) -> list[str]:
    """TLC names most added steps after the whole relation, but their variable knows better."""
    changed = [
        v
        for pair in zip(graph.states[source], graph.states[other], strict=True)
        if pair[0] != pair[1]
        for v in pair
    ]
    ids = re.findall(r'\bid \|-> "([^"]*)"', " ".join(changed))[:1] if stutters else []
    names = graph.labels.get((source, other), [])
    return ids or list(dict.fromkeys(action_name(target, RawStep(n, None, {})) for n in names))
