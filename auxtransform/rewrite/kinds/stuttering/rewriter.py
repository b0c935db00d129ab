"""Adds the steps, in the forms of the paper's PreStutter and PostStutter and their May forms."""

from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.rewrite import spec as specs
from auxtransform.rewrite.kinds.stuttering.countdowns import (
    Countdown,
    countdown_for,
    require_conditions,
)
from auxtransform.rewrite.kinds.stuttering.sites import StutterSite, sites_of, without_primes
from auxtransform.rewrite.layer import Layer, PlannedAction, as_test
from auxtransform.rewrite.spec import SplitSpec
from auxtransform.semantics import terms
from auxtransform.semantics.extension import Remark
from auxtransform.semantics.subactions import NamedAction, Subaction
from auxtransform.semantics.symbols import Definition, Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class _Steps(NamedTuple):
    """What a subaction becomes."""

    own: Subaction
    added: Subaction | None  # None if another use of the action has the added steps for both


def add_stuttering(layer: Layer) -> SplitSpec:
    settings = layer.plan.settings
    settings.exclude("forever", "on")
    planned_actions = layer.planned_actions()
    layer.begin()
    if settings.gives("forever"):
        return _forever(layer, planned_actions)

    below_heading = len(layer.module.items)
    asked = {i: countdown_for(layer, each) for i, each in enumerate(planned_actions) if each.on}
    require_conditions(layer, list(asked.values()))
    countdowns = {index: each for index, each in asked.items() if each.steps != 0}
    sites = sites_of(layer, {i: (each.planned, each.side) for i, each in countdowns.items()})
    if sites and layer.rewriting.edition.lists_added_steps:
        layer.module.items.insert(below_heading, _legend(layer, list(sites.values())))
    layer.findings.stuttering_ids[layer.symbol] = {c.planned.name for c in countdowns.values()}

    new = layer.declare(layer.symbol)
    top = _instantiate(layer)
    new = layer.start(new, start=top)
    in_place: list[Subaction] = []
    outside: dict[str, list[Subaction]] = {"before": [], "after": []}  # of the action's guards
    for index, planned in enumerate(planned_actions):
        sub, countdown = planned.sub, countdowns.get(index)
        if countdown is None:
            in_place.append(layer.step(sub, layer.fill("step", A=sub.action, value=top)))
            continue
        add = _before if countdown.side == "before" else _after
        own, added = add(layer, countdown, sites[index])
        if added and added.path is sub.path:
            in_place.append(added)
        elif added:
            outside[countdown.side].append(added)
        in_place.append(own)

    def fairness(next_state: Node) -> Node:
        return layer.fill("fair", vars=new.subscript, Next=next_state)

    subactions = in_place + outside["before"] + outside["after"]
    return layer.finish(new, subactions, fairness if settings.gives("fair") else None)


def _legend(layer: Layer, sites: Sequence[StutterSite]) -> Remark:
    heading = f"{layer.symbol.name} is top, except among the steps that are added"
    lines = dict.fromkeys(site.description() for site in sites)
    return Remark("\n".join([heading, *lines]))


def _instantiate(layer: Layer) -> Node:
    """Adds the instance of our Stuttering module, and returns its `top`."""
    values = {"s": layer.variable, "vars": layer.spec.variables}
    names = layer.use_library("Stuttering", values, "Stutter")
    # TLC would mistake `top` for a variable of that name, even behind an instance.
    top = names["StutterTop" if isinstance(layer.module.names.get("top"), Variable) else "top"]
    assert isinstance(top, Definition)
    layer.let_templates_use("top", top)
    if not layer.module.is_taken("top"):
        layer.module.define("top", top())  # for the plan's own expressions
    return top()


def _after(layer: Layer, countdown: Countdown, site: StutterSite) -> _Steps:
    planned, record = countdown.planned, site.record(countdown.start)
    if countdown.may_skip:
        record = layer.fill("unless_done", countdown=record, bot=countdown.bottom)
    own = _own_step(layer, planned, layer.fill("step", A=planned.sub.action, value=record))
    if not site.is_first:
        return _Steps(own, None)
    place, guard = site.outside()
    body = layer.fill(
        "after" if countdown.always else "may_after",
        ours=guard,
        vars=layer.spec.variables,
        bot=countdown.bottom,
        decr=countdown.decrement,
    )
    added = _added_step(layer, countdown, place, body)
    specs.name_after(added.core, [own.core.text])
    return _Steps(own, added)


def _before(layer: Layer, countdown: Countdown, site: StutterSite) -> _Steps:
    planned, whole = countdown.planned, without_primes(countdown.planned)
    test = _which_steps(layer, planned)
    if countdown.enabled:
        enabled = as_test(countdown.enabled)
    elif test is not build.TRUE:
        enabled = build.prefix("ENABLED", build.junction("and", [whole.action, as_test(test)]))
    else:
        enabled = build.prefix("ENABLED", whole.action)
    has_steps = build.infix("#", countdown.start, countdown.bottom)
    values = {
        "A": planned.sub.action,
        "enabled": enabled,
        "initVal": countdown.start,
        "bot": countdown.bottom,
        "decr": countdown.decrement,
        "ours": site.is_ours(),
    }
    body = layer.fill(
        "before",
        has_steps=has_steps if countdown.may_skip else build.TRUE,
        countdown=site.record(_left_after_one_step(countdown)),
        vars=layer.spec.variables,
        **values,
    )
    added = _added_step(layer, countdown, whole, body)
    template = "maybe_announced" if countdown.may_skip else "announced"
    if test is not build.TRUE:
        template = "announced_if"
    own = _own_step(layer, planned, layer.fill(template, test=test, **values))
    specs.name_after(added.core, [own.core.text])
    return _Steps(own, added)


def _which_steps(layer: Layer, planned: PlannedAction) -> Node:
    """The test for those steps of the action that get steps before them."""
    if layer.plan.is_counter and layer.rewriting.edition.tests_before_steps:
        return layer.rewriting.counts_as_a_step(planned.sub, layer.action_setting(planned, "when"))
    return build.TRUE


def _left_after_one_step(countdown: Countdown) -> Node:
    if countdown.steps is not None:
        return build.literal(str(countdown.steps - 1))
    if countdown.always:
        return countdown.start
    return terms.apply(countdown.decrement, [countdown.start])


def _own_step(layer: Layer, planned: PlannedAction, body: Node) -> Subaction:
    # The name NextS is kept for the whole next-state relation.
    is_next = layer.stage == 0 and layer.stem(planned) == "Next" and len(planned.sub.path) == 1
    return layer.step(planned.sub, body, "NextStep" if is_next else None)


def _added_step(layer: Layer, countdown: Countdown, place: Subaction, body: Node) -> Subaction:
    stem = countdown.side.title() + layer.stem(countdown.planned) + layer.spec.suffix
    added = layer.step(place, body, stem)
    for action in reversed(place.named_actions[1:]):
        if action.definition:
            specs.name_after(added.core, action.names)
    return added._replace(added_by=layer.symbol)


def _forever(layer: Layer, planned_actions: Sequence[PlannedAction]) -> SplitSpec:
    """Infinitely many added steps, each of which negates the variable: section 5.4."""
    new = layer.start(layer.declare(layer.symbol), start=build.FALSE)
    steps = [
        _own_step(layer, planned, layer.fill("keep", A=planned.sub.action))
        for planned in planned_actions
    ]
    root = planned_actions[0].sub.path[:1]
    idle = Subaction(root, layer.fill("forever", vars=layer.spec.variables))
    idle = idle.deeper(idle.core, NamedAction("Stutter", idle, stage=layer.stage))
    added = layer.step(idle, idle.core, "Stutter" + layer.spec.suffix)
    fair = build.compose("fairness", "", [new.subscript, added.core], ["WF_", "(", ")"])
    return layer.finish(new._replace(liveness=(*new.liveness, fair)), [*steps, added])
