"""Has TLC explore a spec, and reads the graph as it grows."""

import shutil
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.graphs.graph import Graph
from auxtransform.model.resolved import Model
from auxtransform.semantics.symbols import Standard
from auxtransform.syntax.tree import Node
from auxtransform.tlc.dumps import Dump, Observations
from auxtransform.tlc.output import Output, Verdict
from auxtransform.tlc.runner import Job, Runner

_LEAST_FREE_DISK = 200_000_000
_CHUNKS_AT_A_TIME = 8


class CutShortError(NoVerdictError):
    """A limit on states, time, memory or disk was reached."""


class Explored(NamedTuple):
    graph: Graph
    dump: Dump
    warnings: Sequence[str]


def explore(
    runner: Runner,
    job: Job,
    shown: Sequence[str],
    observations: Observations,
    limit: int,
    progress: Callable[[int], None],
    *,
    options: Sequence[str] = (),
    with_labels: bool = False,
) -> Explored:
    dump = Dump(job.module.with_suffix(".dot"), shown, observations)
    dump.path.unlink(missing_ok=True)
    too_many = f"the graph has more than the limit of {limit:,} states"

    def watch(output: Output) -> tuple[Verdict, str] | None:
        for _ in range(_CHUNKS_AT_A_TIME):
            if not dump.read_on():
                break
        progress(dump.size)
        if shutil.disk_usage(job.module.parent).free < _LEAST_FREE_DISK:
            return "timeout", f"the temporary folder is full after {dump.size:,} states; set TMPDIR"
        return ("timeout", too_many) if max(dump.size, output.states or 0) > limit else None

    extra = [*options, "-dump", "dot,actionlabels" if with_labels else "dot", str(dump.path)]
    try:
        run = runner.check(job, extra, watch)
        if (run.output.states or 0) > limit or dump.size > limit:
            raise CutShortError(f"{too_many}; shrink the model, or raise --max-states")
        if run.verdict != "pass":
            raise (CutShortError if run.verdict == "timeout" else NoVerdictError)(run.what)
        graph = dump.graph()
    except (OSError, ValueError) as error:
        raise NoVerdictError(f"cannot read TLC's state graph: {error}") from None
    if graph.size != run.output.states:
        raise NoVerdictError("TLC's state graph does not have the states that TLC counted")
    return Explored(graph, dump, run.output.warnings)


def refuse_chance(model: Model, formulas: Iterable[Node]) -> None:
    """Such a spec has another graph in each run of TLC."""
    for node in model.reach(formulas):
        symbol = node.symbol
        if not isinstance(symbol, Standard) or model.replacement(symbol):
            continue
        if symbol.module == "Randomization" or symbol.name in ("RandomElement", "JavaTime"):
            message = f"{symbol.name} gives each run of TLC other states, so none can be compared"
            raise NoVerdictError(message, node.place, "Replace it in the model.")
