"""A state graph for Graphviz. Each box is a state of the original, and holds its counterparts."""

from collections.abc import Callable, Iterable
from pathlib import Path

from auxtransform.checking.equivalence import whole_spec
from auxtransform.checking.reporting import action_name, countdown_id
from auxtransform.checking.target import Target
from auxtransform.emit import manifest
from auxtransform.emit.files import FileSet
from auxtransform.probes import exploring
from auxtransform.probes.exploring import Explored
from auxtransform.probes.observations import Observations
from auxtransform.tlc.output import RawStep

_TOP = '[top |-> "top"]'
_ADDED = "#b45309"
_PREAMBLE = f"""digraph states {{
  graph [fontname=Helvetica, fontsize=11, style="rounded,filled", color="#94a3b8", \
fillcolor="#f1f5f9", labeljust=l, ranksep=0.35];
  node [fontname=Helvetica, fontsize=10, shape=box, style="rounded,filled", fillcolor=white, \
color="{_ADDED}", fontcolor="{_ADDED}", height=0.3];
  edge [fontname=Helvetica, fontsize=10];"""


def escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


def _label(state: dict[str, str], names: list[str]) -> str:
    lines = (f"{name} = {'top' if state[name] == _TOP else state[name]}" for name in names)
    return "".join(escaped(line) + "\\l" for line in lines)


def explore(target: Target, limit: int, progress: Callable[[int], None]) -> Explored:
    visible = [v.name for v in target.base.variables if v.name not in target.added]
    job, runner = whole_spec(target), target.sandbox.runner
    return exploring.explore(
        runner, job, visible, Observations(), limit, progress, keeps_actions=True
    )


def file_set(path: Path, text: str, inputs: Iterable[Path]) -> FileSet:
    stamped = manifest.stamped(text, "picture", "//")
    return FileSet(path.parent, "picture", {path.name: stamped}, inputs)


def draw(explored: Explored, target: Target) -> str:
    graph, labels = explored.graph, explored.dump.actions()
    states = [dict(sorted(state.items())) for state in explored.dump.states(range(graph.size))]
    visible = [name for name in states[0] if name not in target.added]
    added = [name for name in target.added if name in states[0]]
    groups: dict[int, list[int]] = {}
    for number, observation in enumerate(graph.observations):
        groups.setdefault(observation, []).append(number)
    lines, group_of = [_PREAMBLE], {}
    for index, members in enumerate(groups.values()):
        label = _label(states[members[0]], visible)
        lines += [f"  subgraph cluster_{index} {{", f'    label="{label}";']
        for number in members:
            group_of[number] = index
            initial = ", peripheries=2" if number in graph.initial else ""
            lines.append(f'    s{number} [label="{_label(states[number], added)}"{initial}];')
        lines.append("  }")
    for (source, other), names in labels.items():
        style = f', style=dashed, color="{_ADDED}", fontcolor="{_ADDED}"'
        stutters = group_of[source] == group_of[other]
        # TLC names most added steps after the whole relation, but their variable knows better.
        ids = _countdown_ids(target, states[source], states[other])[:1] if stutters else []
        actions = ids or dict.fromkeys(action_name(target, RawStep(n, None, {})) for n in names)
        label = escaped(", ".join(actions))
        lines.append(f'  s{source} -> s{other} [label=" {label}"{style * stutters}];')
    return "\n".join([*lines, "}\n"])


def _countdown_ids(target: Target, before: dict[str, str], after: dict[str, str]) -> list[str]:
    changed = [name for name in target.stuttering_variables if before[name] != after[name]]
    return [i for state in (before, after) for n in changed if (i := countdown_id(state[n]))]
