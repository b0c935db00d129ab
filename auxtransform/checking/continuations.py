"""Makes sure that a finite counterexample is the beginning of a behaviour of the whole spec.

TLC looks for one with the initial predicate and the next-state relation alone. That is enough if
the spec is machine closed. Where the text does not show that, TLC is asked for a behaviour that
begins with the counterexample and satisfies every conjunct.
"""

from collections.abc import Sequence
from typing import assert_never

from auxtransform.checking import coverage
from auxtransform.checking.coverage import Omission
from auxtransform.checking.explaining import without_alias
from auxtransform.checking.reporting import failed_condition
from auxtransform.checking.results import Result
from auxtransform.checking.target import Target
from auxtransform.errors import limits
from auxtransform.errors.diagnostics import Error
from auxtransform.model.resolved import CONSTRAINTS
from auxtransform.probes.replay import Replay, parsed
from auxtransform.semantics import conjuncts, formula, machine_closure
from auxtransform.semantics.conjuncts import (
    Fairness,
    Initial,
    Invariant,
    Liveness,
    NotUnderstood,
    StepRelation,
)
from auxtransform.semantics.formula import Formula
from auxtransform.semantics.levels import facts
from auxtransform.syntax import build
from auxtransform.syntax.printer import describe
from auxtransform.syntax.tree import Node
from auxtransform.tlc.output import Output, Verdict
from auxtransform.tlc.runner import Run
from auxtransform.tlc.values import UnreadableError

_DEADLOCK = 2114
_FAILED_ASSERT = 2132


def _ignored_by_tlc(target: Target) -> list[Node]:
    """The conjuncts of the spec that may rule out a trace which TLC finds."""
    spec = target.formula(target.main)
    if spec is None or not spec.liveness:
        return []
    safety: list[Node] = []
    eventual: list[Fairness | Liveness] = []
    for conjunct in spec.conjuncts:
        match conjunct:
            case Initial():
                if conjunct.node not in spec.initial:
                    safety.append(conjunct.node)
            case StepRelation():
                if conjunct is not _first_relation(spec):
                    safety.append(conjunct.node)
            case Invariant() | NotUnderstood():
                safety.append(conjunct.node)
            case Fairness() | Liveness():
                eventual.append(conjunct)
            case _:
                assert_never(conjunct)
    if safety:
        return safety
    # The user's fairness is carried over as written, and so speaks of the original actions.
    original = formula.of_init_and_next(*target.original(), spec.subscript)
    original = original._replace(conjuncts=(*original.conjuncts, *eventual))
    unproved = machine_closure.unproved(original)
    return [node for node in machine_closure.unproved(spec) if node in unproved] if unproved else []


def _first_relation(spec: Formula) -> StepRelation:
    return next(each for each in spec.conjuncts if isinstance(each, StepRelation))


def _the_users(target: Target, nodes: Sequence[Node]) -> list[Node]:
    """A blocked step is the very thing that keeps our own fairness of added steps from holding."""
    added = target.manifest.variables.keys()
    return [n for n in nodes if added.isdisjoint(v.name for v in facts(n).variables)]


def of_conditions(target: Target, violation: Result) -> Result:
    """A model of conditions has only Init and Next, so its trace cannot be confirmed."""
    ignored = _the_users(target, _ignored_by_tlc(target))
    if not ignored:
        return violation
    sorts = [each for node in ignored for each in conjuncts.sort(node, safety=True)]
    if all(isinstance(each, Fairness | Liveness) for each in sorts):
        omission = Omission("whether the spec's liveness allows this trace")
        return coverage.leaving_out(violation, [omission])
    return coverage.unconfirmed(violation, f"it ignored the conjunct {describe(ignored[0])}")


def confirmed(target: Target, run: Run, violation: Result, tlc_options: Sequence[str]) -> Result:
    """The violation, or no verdict."""
    if violation.loop is not None or run.output.errors[0][0] in (_DEADLOCK, _FAILED_ASSERT):
        return violation  # to find an infinite behaviour, TLC has used every conjunct
    ignored = _ignored_by_tlc(target)
    if failed_condition(target, run.what):
        ignored = _the_users(target, ignored)
    if not ignored:
        return coverage.leaving_out(violation, _about_predictions(target))
    try:
        _, with_variables = without_alias(target, run, violation, tlc_options)
        search = _search(target, with_variables)
        if search.verdict == "violation":
            return violation
        outcome = "no behaviour of this model that begins so satisfies all of the spec"
        if search.verdict != "pass":
            outcome = f"it is not known whether the spec allows this trace: {search.what}"
    except (Error, UnreadableError) as error:
        reason = error.diagnostic.message if isinstance(error, Error) else str(error)
        outcome = f"it is not known whether the spec allows this trace: {reason}"
    where = f" at {ignored[0].place}" if ignored[0].place else ""
    reason = f"it ignored the conjunct {describe(ignored[0])}{where}, and {outcome.splitlines()[0]}"
    return coverage.unconfirmed(violation, reason)


def _search(target: Target, violation: Result) -> Run:
    """TLC follows the trace and then goes on freely. It refutes that the end is never reached."""
    spec = target.formula(target.main)
    assert spec
    replay = Replay(target.base, [parsed(step.state) for step in violation.trace])
    for keyword in CONSTRAINTS:
        replay.model.put(keyword, *target.models[target.main].formulas(keyword))
    end = build.literal(str(len(violation.trace)))
    parts = {"k": replay.position, "end": end}
    onwards = replay.tla("k = end /\\ k' = k /\\ Next", Next=spec.next, **parts)
    step = replay.module.named("AuxStep", build.bullets("or", [replay.step(), onwards]))
    variables = build.tuple_([replay.position, *map(build.call, target.base.variables)])
    relation = conjuncts.always(step, replay.module.named("AuxAll", variables))
    job = replay.job(
        SPECIFICATION=build.bullets("and", [replay.start(), relation, *spec.liveness]),
        PROPERTY=replay.tla("<>[](k < end)", **parts),
    )
    return target.sandbox.runner.check(job, [], _stop_at_the_limit)


def _stop_at_the_limit(output: Output) -> tuple[Verdict, str] | None:
    if (output.states or 0) > limits.GRAPH_STATES:
        return "timeout", f"TLC found no way to go on in {limits.GRAPH_STATES:,} states"
    return None


def _about_predictions(target: Target) -> list[Omission]:
    """A spec with a prophecy variable need not be machine closed, even if the original is."""
    spec = target.formula(target.main)
    if spec and spec.liveness and "prophecy" in target.manifest.variables.values():
        return [Omission("whether the spec's fairness lets these predictions come true")]
    return []
