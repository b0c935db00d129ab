"""The model in which TLC explores the spec, with the variables that a comparison needs.

TLC leaves out of its dump a step that a constraint cuts off, though it checks that step. So here
such a step is taken, into a state that has no successor. All of those with one observation are
merged by a VIEW.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from auxtransform.model.influence import Influence, whole_variables
from auxtransform.model.purity import impurities
from auxtransform.model.resolved import CONSTRAINTS
from auxtransform.probes.probe import Probe, held_still
from auxtransform.refining.exploring import labels as labelling
from auxtransform.refining.exploring.labels import Labels
from auxtransform.refining.pairing import review, safety
from auxtransform.refining.pairing.pair import Pair
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node
from auxtransform.tlc.runner import Job


class Standing(IntEnum):
    """Of a state, given the step that led to it."""

    INSIDE = 0
    OUTSIDE = 1  # a state constraint is false
    PAST_AN_ACTION_CONSTRAINT = 2
    UNEXPLAINED = 3  # the abstract spec has no such step or initial state


class SpecModel(NamedTuple):
    job: Job
    columns: list[str]  # the variables that make an observation, and then `standing`, if it is one
    has_standing: bool
    is_judged: bool  # TLC itself holds each step against the abstract spec
    is_labelled: bool
    merged: Sequence[Variable]  # those that the model's VIEW hides
    needs_one_worker: bool


class Instrumented(NamedTuple):
    probe: Probe
    initial: Node
    step: Node
    standing: Node | None

    @property
    def is_inside(self) -> Node:
        return _is(self.standing, Standing.INSIDE) if self.standing else build.TRUE


def spec_model(pair: Pair, *, is_judged: bool, labels: Labels | None = None) -> SpecModel:
    model = pair.base.model
    instrumented = instrument(pair, "Spec", is_judged=is_judged)
    probe, standing = instrumented.probe, instrumented.standing
    initial = [instrumented.initial]
    step = [instrumented.is_inside, instrumented.step]
    visible = [build.call(pair.variables[name]) for name in pair.visible]

    evaluated = review.spec_formulas(pair) + (review.abstract_formulas(pair) if is_judged else [])
    reads_depth = bool(review.depth_reads(model, evaluated))
    if reads_depth:  # TLC would merge states of different depths, which then differ
        depth = probe.variable("auxDepth")
        initial.append(probe.tla("d = 0", d=depth))
        step.append(probe.tla("d' = d + 1", d=depth))
    merged, view = ([], None) if reads_depth else _harmless_view(pair)
    if standing and not reads_depth:
        everything = build.tuple_([*map(build.call, pair.subject.variables)])
        outside = build.record({"standing": standing, "observation": build.tuple_(visible)})
        view = build.if_(instrumented.is_inside, view or everything, outside)
    if view:
        probe.model.put("VIEW", probe.module.named("AuxView", view))
    if labels:
        step.insert(0, _labelling(instrumented, labels))

    return SpecModel(
        job=probe.job(INIT=build.bullets("and", initial), NEXT=build.bullets("and", step)),
        columns=[column.text for column in ([*visible, standing] if standing else visible)],
        has_standing=standing is not None,
        is_judged=is_judged,
        is_labelled=labels is not None,
        merged=merged,
        needs_one_worker=bool(labels or impurities(model, model.formulas(*CONSTRAINTS))),
    )


def instrument(pair: Pair, purpose: str, *, is_judged: bool) -> Instrumented:
    base = pair.base if is_judged else pair.spec_base
    probe = Probe(base, purpose)
    generator = safety.generator(pair.concrete, base.model, pair.subject.variables)
    initial, step = [generator.initial], [generator.step]
    for name in pair.computed:
        variable, value = build.call(pair.variables[name]), pair.mapping[name]
        initial.append(build.infix("=", variable, value))
        step.append(build.infix("=", build.primed(variable), build.primed(value)))
    if base is pair.base:
        hidden = [build.call(pair.variables[name]) for name in pair.hidden]
        initial += held_still(hidden)
        step += held_still(hidden, primed=True)

    standing = None
    if is_judged or base.model.formulas(*CONSTRAINTS):
        standing = probe.variable("auxStanding")
        first, following = _standings(probe, standing)
        if is_judged:
            unexplained = build.set_([_number(Standing.UNEXPLAINED)])
            first = build.if_(safety.start_test(pair.abstract), first, unexplained)
            following = build.if_(safety.step_test(pair.abstract), following, unexplained)
        initial.append(build.infix("\\in", standing, first))
        step.append(build.infix("\\in", build.primed(standing), following))
    return Instrumented(probe, build.bullets("and", initial), build.bullets("and", step), standing)


def _standings(probe: Probe, standing: Node) -> tuple[Node, Node]:
    """The standings that an initial state can have, and those that a next state can."""
    model = probe.base.model
    of_states = build.bullets("and", model.formulas("CONSTRAINT") or [build.TRUE])
    of_steps = build.bullets("and", model.formulas("ACTION_CONSTRAINT") or [build.TRUE])
    inside, outside, past, _ = map(_number, Standing)
    uses_enabled = any(node.is_operator("ENABLED") for node in model.reach([of_states]))
    if not uses_enabled and not impurities(model, [of_states, of_steps]):
        both = build.bullets("and", [build.primed(build.paren(of_states)), of_steps])
        return (
            build.set_([build.if_(of_states, inside, outside)]),
            build.set_([build.if_(both, inside, outside)]),
        )
    # These mean something else when primed. So each standing is offered, and constraints of our
    # own, which TLC evaluates just as it would the user's, let only the right one through.
    parts = {"s": standing, "C": of_states, "A": of_steps, "out": outside, "past": past}
    parts["unexplained"] = _number(Standing.UNEXPLAINED)
    on_states = probe.tla("IF s = unexplained THEN TRUE ELSE (s = out) = ~C", **parts)
    on_steps = probe.tla("IF s' \\in {out, unexplained} THEN TRUE ELSE (s' = past) = ~A", **parts)
    probe.model.add("CONSTRAINT", probe.module.named("AuxOnStates", on_states))
    probe.model.add("ACTION_CONSTRAINT", probe.module.named("AuxOnSteps", on_steps))
    return build.set_([inside, outside]), build.set_([inside, outside, past])


def _labelling(instrumented: Instrumented, labels: Labels) -> Node:
    probe, is_inside = instrumented.probe, instrumented.is_inside
    stays_inside = build.primed(build.paren(is_inside)) if instrumented.standing else build.TRUE
    stepping = labelling.stepping(probe, build.if_(stays_inside, labels.step, labelling.NOTHING))
    probe.model.add("ACTION_CONSTRAINT", probe.module.named("AuxLabel", stepping))
    return labelling.expanding(probe, build.if_(is_inside, labels.state, labelling.NOTHING))


def _harmless_view(pair: Pair) -> tuple[list[Variable], Node | None]:
    """The model's VIEW, with all that can affect the comparison, and the variables that it hides.

    A plan and a loop are made of real states, so neither can have one.
    """
    model, view = pair.base.model, pair.subject.model.formula("VIEW")
    if view is None or view.symbol is None or pair.question.plan or pair.question.liveness:
        return [], None
    influence = Influence(model)
    influence.generate(safety.generator(pair.concrete, model, pair.subject.variables).step)
    influence.read([*pair.mapping.values(), *model.formulas(*CONSTRAINTS)])
    kept = influence.closure() | whole_variables(model, view)
    merged = [variable for variable in pair.subject.variables if variable not in kept]
    if not merged or impurities(model, [view]):
        return [], None
    whole = [build.call(variable) for variable in pair.subject.variables if variable in kept]
    return merged, build.tuple_([view, *whole])


def _number(standing: Standing) -> Node:
    return build.literal(str(standing.value))


def _is(variable: Node, standing: Standing) -> Node:
    return build.infix("=", variable, _number(standing))
