"""Stuttering variables: Lamport and Merz, section 5."""

from auxtransform.errors.diagnostics import InputError
from auxtransform.rewrite import spec as specs
from auxtransform.rewrite.kinds.stuttering.sites import StutterSite, sites_of, without_primes
from auxtransform.rewrite.layer import Layer, PlannedAction, as_test
from auxtransform.rewrite.spec import SplitSpec
from auxtransform.semantics import terms
from auxtransform.semantics.extension import Remark
from auxtransform.semantics.subactions import NamedAction, Subaction
from auxtransform.semantics.symbols import Bound, Definition, Standard, Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class _Countdown:
    """The steps added to one subaction."""

    def __init__(self, layer: Layer, planned: PlannedAction) -> None:
        assert planned.on
        settings = planned.on.settings
        settings.exclude("before", "after")
        settings.exclude("after", "enabled")
        self.side = "before" if planned.gives("before") else "after"
        start = layer.action_setting(planned, self.side)
        if start is None:
            remedy = "Give the number of steps as before or as after."
            raise InputError("no steps are asked for", planned.on.selector.place, remedy)
        bottom, decrement, range_ = (
            layer.action_setting(planned, key) for key in ("bottom", "decrement", "range")
        )
        assert bottom and decrement and range_
        # The steps and their conditions share one definition, so an edit reaches both.
        if start.children:
            start = layer.module.define(f"InitVal{layer.stem(planned)}", start)
        if planned.gives("decrement") and decrement.kind == "lambda":
            binder, body = decrement.children
            assert isinstance(binder.symbol, Bound)
            named = layer.module.define(f"Decr{layer.stem(planned)}", body, [binder.symbol])
            decrement = terms.as_operator(named, binder.symbol)
        self.start, self.bottom, self.decrement, self.range = start, bottom, decrement, range_
        self.enabled = layer.action_setting(planned, "enabled")
        self.always = planned.gives("always")
        self.counts_to_zero = not planned.gives("bottom") and not planned.gives("decrement")
        is_number = start.kind == "literal" and start.text.isdigit()
        self.steps = int(start.text) + self.always if is_number and self.counts_to_zero else None

    @property
    def may_skip(self) -> bool:
        return not self.always and self.steps is None


def add_stuttering(layer: Layer) -> SplitSpec:
    layer.plan.settings.exclude("forever", "on")
    planned_actions = layer.planned_actions()
    layer.begin()
    below_heading = len(layer.module.items)
    if layer.plan.settings.gives("forever"):
        return _forever(layer, planned_actions)
    countdowns = {i: _Countdown(layer, t) for i, t in enumerate(planned_actions) if t.on}
    _require(layer, [(planned_actions[i], countdown) for i, countdown in countdowns.items()])
    countdowns = {i: countdown for i, countdown in countdowns.items() if countdown.steps != 0}
    sites = sites_of(layer, {i: (planned_actions[i], c.side) for i, c in countdowns.items()})

    if layer.rewriting.edition.lists_added_steps and sites:
        lines = dict.fromkeys(sites[i].description(c.side) for i, c in countdowns.items())
        heading = f"{layer.symbol.name} is top, except among the steps that are added"
        layer.module.items.insert(below_heading, Remark("\n".join([heading, *lines])))
    layer.findings.stuttering_ids[layer.symbol] = {
        planned_actions[index].name for index in countdowns
    }
    new = layer.declare(layer.symbol)
    top = _instantiate(layer)
    new = layer.start(new, start=top)
    in_place: list[Subaction] = []
    outside: dict[str, list[Subaction]] = {"before": [], "after": []}
    for index, planned in enumerate(planned_actions):
        sub, countdown = planned.sub, countdowns.get(index)
        if countdown is None:
            in_place.append(layer.step(sub, layer.fill("step", A=sub.action, value=top)))
            continue
        add = _before if countdown.side == "before" else _after
        step, added = add(layer, planned, countdown, sites[index])
        if added and added.path is sub.path:
            in_place.append(added)
        elif added:
            outside[countdown.side].append(added)
        in_place.append(step)

    def fairness(next_state: Node) -> Node:
        return layer.fill("fair", vars=new.subscript, Next=next_state)

    subactions = in_place + outside["before"] + outside["after"]
    return layer.finish(new, subactions, fairness if layer.plan.settings.gives("fair") else None)


def _require(layer: Layer, countdowns: list[tuple[PlannedAction, _Countdown]]) -> None:
    def is_nat(countdown: _Countdown) -> bool:
        return isinstance(countdown.range.symbol, Standard) and countdown.range.text == "Nat"

    if not all(is_nat(c) and c.counts_to_zero for _, c in countdowns):
        # These operators mention no variable, and the real one must not be declared yet.
        unused = {"s": build.FALSE, "vars": build.FALSE}
        layer.use_library("Stuttering", unused, "Countdowns", try_unnamed=False)
    for planned, c in countdowns:
        values = {"initVal": c.start, "bot": c.bottom, "decr": c.decrement, "Sigma": c.range}
        if not is_nat(c):
            layer.require("well_founded", planned, c.side, **values)
            layer.require("starts_in_range", planned, c.side, **values)
        elif not c.counts_to_zero:
            layer.require("ends_from_start", planned, c.side, **values)
        elif c.steps is None and not planned.gives("is_count"):
            layer.require("starts_at_a_count", planned, c.side, **values)
        if c.enabled:
            whole = without_primes(planned)
            at = planned._replace(sub=whole)
            layer.require("enabled_is_exact", at, c.side, enabled=c.enabled, A=whole.action)


def _instantiate(layer: Layer) -> Node:
    values = {"s": layer.variable, "vars": layer.spec.variables}
    names = layer.use_library("Stuttering", values, "Stutter")
    # TLC would mistake `top` for a variable of that name, even behind an instance.
    top = names["StutterTop" if isinstance(layer.module.names.get("top"), Variable) else "top"]
    assert isinstance(top, Definition)
    layer.know("top", top)
    if not layer.module.is_taken("top"):
        layer.module.define("top", top())  # for the plan's own expressions
    return top()


def _own_step(layer: Layer, planned: PlannedAction, body: Node) -> Subaction:
    # The name NextS is kept for the whole next-state relation.
    is_next = layer.stage == 0 and layer.stem(planned) == "Next" and len(planned.sub.path) == 1
    return layer.step(planned.sub, body, "NextStep" if is_next else None)


def _added_step(
    layer: Layer, planned: PlannedAction, c: _Countdown, at: Subaction, body: Node
) -> Subaction:
    added = layer.step(at, body, c.side.title() + layer.stem(planned) + layer.spec.suffix)
    for named_action in reversed(at.named_actions[1:]):
        if named_action.definition:
            specs.name_after(added.core, named_action.names)
    return added._replace(added_by=layer.symbol)


def _after(
    layer: Layer, planned: PlannedAction, c: _Countdown, site: StutterSite
) -> tuple[Subaction, Subaction | None]:
    value = site.countdown(c.start)
    if c.may_skip:
        value = layer.fill("unless_done", countdown=value, bot=c.bottom)
    step = _own_step(layer, planned, layer.fill("step", A=planned.sub.action, value=value))
    if not site.is_first:
        return step, None
    at, guard = site.outside()
    body = layer.fill(
        "after" if c.always else "may_after",
        ours=guard,
        vars=layer.spec.variables,
        bot=c.bottom,
        decr=c.decrement,
    )
    added = _added_step(layer, planned, c, at, body)
    specs.name_after(added.core, [step.core.text])
    return step, added


def _before(
    layer: Layer, planned: PlannedAction, c: _Countdown, site: StutterSite
) -> tuple[Subaction, Subaction]:
    whole = without_primes(planned)
    first = c.start if c.always else terms.apply(c.decrement, [c.start])
    values = {
        "A": planned.sub.action,
        "enabled": as_test(c.enabled) if c.enabled else build.prefix("ENABLED", whole.action),
        "initVal": c.start,
        "bot": c.bottom,
        "decr": c.decrement,
        "ours": site.is_ours(),
    }
    body = layer.fill(
        "before",
        has_steps=build.infix("#", c.start, c.bottom) if c.may_skip else build.TRUE,
        countdown=site.countdown(first if c.steps is None else build.literal(str(c.steps - 1))),
        vars=layer.spec.variables,
        **values,
    )
    added = _added_step(layer, planned, c, whole, body)
    template = "maybe_announced" if c.may_skip else "announced"
    step = _own_step(layer, planned, layer.fill(template, **values))
    specs.name_after(added.core, [step.core.text])
    return step, added


def _forever(layer: Layer, planned_actions: list[PlannedAction]) -> SplitSpec:
    new = layer.start(layer.declare(layer.symbol), start=build.FALSE)
    steps = [_own_step(layer, t, layer.fill("keep", A=t.sub.action)) for t in planned_actions]
    idle = Subaction(
        planned_actions[0].sub.path[:1], layer.fill("forever", vars=layer.spec.variables)
    )
    idle = idle.deeper(idle.core, NamedAction("Stutter", idle, stage=layer.stage))
    added = layer.step(idle, idle.core, "Stutter" + layer.spec.suffix)
    fair = build.compose("fairness", "", [new.subscript, added.core], ["WF_", "(", ")"])
    return layer.finish(new._replace(liveness=(*new.liveness, fair)), [*steps, added])
