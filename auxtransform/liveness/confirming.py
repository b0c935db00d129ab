"""Has TLC confirm, by its own reading of the formula, that a lasso is a behaviour of the spec."""

from collections.abc import Sequence

from auxtransform.errors.diagnostics import Diagnostic, NoVerdictError
from auxtransform.probes.probe import BaseModel, State
from auxtransform.probes.replay import Replay
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


def confirm(base: BaseModel, spec: Node, states: Sequence[State], loop: int) -> list[Diagnostic]:
    """Raises NoVerdictError if TLC disagrees. If it cannot check the formula, a note says so."""
    replay = Replay(base, states)
    everything = build.tuple_([replay.position, *map(build.call, base.variables)])
    parts = {
        "I": replay.start(),
        "N": replay.module.named("AuxStep", replay.step(loop)),
        "v": replay.module.named("AuxAll", everything),
    }
    run = replay.run(SPECIFICATION=replay.tla("I /\\ [][N]_v /\\ WF_v(N)", **parts), PROPERTY=spec)
    base.sandbox.runner.raise_if_cancelled()
    if run.verdict == "violation":
        raise NoVerdictError(
            "a loop was found that nothing explains, but TLC does not take it for a fair "
            "behaviour of the spec",
            remedy="One of the two misreads the spec's fairness. Please report this.",
        )
    if run.verdict == "pass":
        return []
    reason = run.what.splitlines()[0]
    return [Diagnostic("note", f"TLC could not replay the loop as a second opinion: {reason}")]
