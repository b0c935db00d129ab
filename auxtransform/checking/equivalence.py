"""Compares the state graph of a result with that of its original."""

import time
from collections.abc import Callable

from auxtransform.checking.reporting import steps
from auxtransform.checking.results import Result
from auxtransform.checking.target import Target
from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.graphs.comparison import Comparison
from auxtransform.graphs.macrostates import TooLargeError
from auxtransform.model.purity import impurities
from auxtransform.model.resolved import CONSTRAINTS, FORMULA, REDUCTIONS
from auxtransform.probes import exploring
from auxtransform.probes.observations import Observations
from auxtransform.probes.probe import Probe, held_still
from auxtransform.syntax import build
from auxtransform.tlc.runner import Job

_ADDED = "The result allows this behaviour, and the original does not."
_LOST = "The original allows this behaviour, and the result has lost it."


def whole_spec(target: Target) -> Job:
    """The main model with nothing that would merge states or stop the search."""
    return Probe(target.base, "Result", (*FORMULA, *CONSTRAINTS)).job()


def compare(target: Target, limit: int, progress: Callable[[int], None]) -> Result:
    start, model, runner = time.monotonic(), target.models[target.main], target.sandbox.runner
    _refuse_uneven_constraints(target)
    visible, observations = (
        [v.name for v in model.variables if v.name not in target.added],
        Observations(),
    )
    augmented, original = (
        exploring.explore(runner, job, visible, observations, limit, progress)
        for job in (whole_spec(target), _original(target))
    )

    def outcome(verdict: str, what: str) -> Result:
        seconds = time.monotonic() - start
        return Result("equivalence", target.main.name, verdict, augmented.graph.size, seconds, what)

    for ours, theirs, finding in ((augmented, original, _ADDED), (original, augmented, _LOST)):
        try:
            way = Comparison(ours.graph, theirs.graph, runner.raise_if_cancelled).counterexample()
        except TooLargeError:
            raise NoVerdictError(
                "the added variables allow too many combinations to compare"
            ) from None
        if way:
            states = ours.dump.states([state for state, _ in way])
            shown = states if ours is augmented else [{n: s[n] for n in visible} for s in states]
            trace = steps([("", state) for state in shown], target.added)
            return outcome("violation", finding)._replace(trace=trace)
    what = "the same finite behaviours on this model; liveness is not compared"
    if ignored := [keyword for keyword in REDUCTIONS if model.formula(keyword)]:
        what += f"; compared without {' and '.join(ignored)}"
    return outcome("pass", what)


def _refuse_uneven_constraints(target: Target) -> None:
    model = target.models[target.main]
    for formula in model.formulas(*CONSTRAINTS):
        read = {variable.name for variable in model.reads([formula])} & set(target.added)
        read |= {node.text for node in model.reach([formula]) if node.text == "TLCGet"}
        if read:
            raise NoVerdictError(
                f"the constraint {formula.text} reads {min(read)}, so it cannot cut the original "
                "and the result alike; bound the original's variables instead"
            )
    if uses := impurities(model, [*model.formulas(*FORMULA, *CONSTRAINTS), *target.original()]):
        message = f"{uses[0].text} gives each run of TLC other states, so none can be compared"
        raise NoVerdictError(message, uses[0].place, "Replace it in the model.")


def _original(target: Target) -> Job:
    """The original spec in the same model, with the added variables held still."""
    probe, (init, step) = Probe(target.base, "Original", CONSTRAINTS), target.original()
    added = [build.call(v) for v in target.base.variables if v.name in target.added]
    return probe.job(
        INIT=build.bullets("and", [init, *held_still(added)]),
        NEXT=build.bullets("and", [step, *held_still(added, primed=True)]),
    )
