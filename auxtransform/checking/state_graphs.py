"""Has TLC dump the state graphs of a result and of its original, and compares them."""

import time
from textwrap import indent

from auxtransform.checking.reporting import steps
from auxtransform.checking.results import Result
from auxtransform.checking.target import Target
from auxtransform.diagnostics import NoVerdictError
from auxtransform.graphs import behaviours
from auxtransform.semantics import namesakes, terms
from auxtransform.semantics.levels import facts
from auxtransform.syntax.printer import unused_name
from auxtransform.tlc.dumps import Graph
from auxtransform.tlc.output import Output, Verdict
from auxtransform.tlc.runner import Job, Runner, Watcher

_KEPT = ("SPECIFICATION", "INIT", "NEXT", "CONSTRAINT", "ACTION_CONSTRAINT")
_FINDINGS = {
    "added": "The result allows this behaviour, and the original does not.",
    "lost": "The original allows this behaviour, and the result has lost it.",
}


class TooLargeError(NoVerdictError):
    pass


def whole_spec(target: Target) -> Job:
    """The main model with nothing that would merge states or stop the search."""
    job = target.jobs[target.main]
    config = job.config.copy(tuple(word for word in job.config.sections if word not in _KEPT))
    config.add("CHECK_DEADLOCK", "FALSE")
    return job._replace(config=config)


def dump(runner: Runner, job: Job, limit: int, watch: Watcher, *, labels: bool = False) -> Graph:
    path = job.module.with_suffix(".dot")
    too_many = f"the graph has more than the limit of {limit:,} states"

    def watch_size(output: Output) -> tuple[Verdict, str] | None:
        return ("error", too_many) if (output.states or 0) > limit else watch(output)

    extra = ["-dump", "dot,actionlabels" if labels else "dot", str(path)]
    run = runner.check(job, extra, watch_size, ["-Xmx512m"])
    if (run.output.states or 0) > limit:
        raise TooLargeError(f"{too_many}; shrink the model, or raise --max-states")
    if run.verdict != "pass":
        raise (TooLargeError if run.verdict == "timeout" else NoVerdictError)(run.what)
    try:
        with path.open(encoding="utf-8", errors="replace") as lines:
            graph = Graph(lines, with_labels=labels)
    except (OSError, ValueError) as error:
        raise NoVerdictError(f"cannot read TLC's state graph: {error}") from None
    path.unlink()
    if sum(map(bool, graph.states)) != run.output.states:
        raise NoVerdictError("TLC's state graph does not have the states that TLC counted")
    return graph


def check_equivalence(runner: Runner, target: Target, limit: int, watch: Watcher) -> Result:
    start = time.monotonic()
    _refuse_uneven_constraints(target)
    _refuse_namesakes(target)
    augmented = dump(runner, whole_spec(target), limit, watch)
    original = dump(runner, _original(target), limit, watch)
    visible = [name for name in original.variables if name not in target.added]
    difference = behaviours.compare(original, augmented, visible)
    seconds, states = time.monotonic() - start, sum(map(bool, augmented.states))
    result = Result("equivalence", target.main.name, "pass", states, seconds)
    if difference:
        trace = steps(target, [("", state) for state in difference.behaviour])
        return result._replace(verdict="violation", what=_FINDINGS[difference.kind], trace=trace)
    what = "the same finite behaviours on this model; liveness is not compared"
    if ignored := [k for k in ("SYMMETRY", "VIEW") if target.jobs[target.main].config.names(k)]:
        what += f"; compared without {' and '.join(ignored)}"
    return result._replace(what=what)


def _refuse_uneven_constraints(target: Target) -> None:
    for name, formula in target.formulas("CONSTRAINT", "ACTION_CONSTRAINT").items():
        read = {variable.name for variable in facts(formula).variables} & set(target.added)
        read |= {node.text for node in terms.reach([formula]) if node.text == "TLCGet"}
        if read:
            raise NoVerdictError(
                f"the constraint {name} reads {min(read)}, so it cannot cut the original and "
                "the result alike; bound the original's variables instead"
            )


def _refuse_namesakes(target: Target) -> None:
    """The original runs beside the added variables, where TLC must still read it rightly."""
    if suspects := namesakes.may_be_mistaken(target.workspace.modules.values(), target.added):
        parts = [target.resolve(text) for text in target.manifest.original.values()]
        for name, _ in namesakes.mistaken(parts, suspects, lambda _: False):
            raise NoVerdictError(f"TLC would mistake a definition of {name} for the variable")


def _original(target: Target) -> Job:
    """The original spec in the same model, with the added variables held still."""
    job, parts = whole_spec(target), target.manifest.original
    taken = "".join(module.source.text for module in target.workspace.modules.values())
    module, init, step = (
        unused_name(name, taken.__contains__) for name in ("Original", "StillInit", "StillNext")
    )
    lines = [f"---- MODULE {module} ----", f"EXTENDS {target.main.name}"]
    for name, text, still in ((init, parts["init"], "{} = 0"), (step, parts["next"], "{}' = 0")):
        lines += [f"{name} ==", "/\\", indent(text, "  ")]
        lines += ["/\\ " + still.format(variable) for variable in target.added]
    path = job.module.with_name(f"{module}.tla")
    path.write_text("\n".join([*lines, "===="]), encoding="utf-8")
    config = job.config.copy(("SPECIFICATION", "INIT", "NEXT"))
    config.add("INIT", init)
    config.add("NEXT", step)
    return job._replace(module=path, config=config)
