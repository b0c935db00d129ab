"""Stuttering variables: Lamport and Merz, section 5."""

from auxtransform.errors.diagnostics import InputError
from auxtransform.rewrite import spec as specs
from auxtransform.rewrite.layer import Layer, Target, as_test
from auxtransform.rewrite.spec import Spec
from auxtransform.rewrite.stutter_sites import Site, sites_of, without_primes
from auxtransform.semantics import terms
from auxtransform.semantics.extension import Remark
from auxtransform.semantics.subactions import Stop, Subaction
from auxtransform.semantics.symbols import Bound, Definition, Standard, Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class _Countdown:
    """The steps added to one subaction."""

    def __init__(self, layer: Layer, target: Target) -> None:
        assert target.on
        settings = target.on.settings
        settings.exclude("before", "after")
        settings.exclude("after", "enabled")
        self.side = "before" if target.gives("before") else "after"
        start = layer.action_setting(target, self.side)
        if start is None:
            remedy = "Give the number of steps as before or as after."
            raise InputError("no steps are asked for", target.on.selector.place, remedy)
        bottom, decrement, range_ = (
            layer.action_setting(target, key) for key in ("bottom", "decrement", "range")
        )
        assert bottom and decrement and range_
        # The steps and their conditions share one definition, so an edit reaches both.
        if start.children:
            start = layer.module.define(f"InitVal{layer.stem(target)}", start)
        if target.gives("decrement") and decrement.kind == "lambda":
            binder, body = decrement.children
            assert isinstance(binder.symbol, Bound)
            named = layer.module.define(f"Decr{layer.stem(target)}", body, [binder.symbol])
            decrement = terms.as_operator(named, binder.symbol)
        self.start, self.bottom, self.decrement, self.range = start, bottom, decrement, range_
        self.enabled = layer.action_setting(target, "enabled")
        self.always = target.gives("always")
        self.counts_to_zero = not target.gives("bottom") and not target.gives("decrement")
        is_number = start.kind == "literal" and start.text.isdigit()
        self.steps = int(start.text) + self.always if is_number and self.counts_to_zero else None

    @property
    def may_skip(self) -> bool:
        return not self.always and self.steps is None


def add_stuttering(layer: Layer) -> Spec:
    layer.plan.settings.exclude("forever", "on")
    targets = layer.targets()
    layer.begin()
    below_heading = len(layer.module.items)
    if layer.plan.settings.gives("forever"):
        return _forever(layer, targets)
    countdowns = {i: _Countdown(layer, t) for i, t in enumerate(targets) if t.on}
    _require(layer, [(targets[i], countdown) for i, countdown in countdowns.items()])
    countdowns = {i: countdown for i, countdown in countdowns.items() if countdown.steps != 0}
    sites = sites_of(layer, {i: (targets[i], c.side) for i, c in countdowns.items()})

    if layer.rewriting.edition.lists_added_steps and sites:
        lines = dict.fromkeys(sites[i].description(c.side) for i, c in countdowns.items())
        heading = f"{layer.symbol.name} is top, except among the steps that are added"
        layer.module.items.insert(below_heading, Remark("\n".join([heading, *lines])))
    layer.findings.stuttering_ids[layer.symbol] = {targets[index].name for index in countdowns}
    new = layer.declare(layer.symbol)
    top = _instantiate(layer)
    new = layer.start(new, start=top)
    in_place: list[Subaction] = []
    outside: dict[str, list[Subaction]] = {"before": [], "after": []}
    for index, target in enumerate(targets):
        sub, countdown = target.sub, countdowns.get(index)
        if countdown is None:
            in_place.append(layer.step(sub, layer.fill("step", A=sub.action, value=top)))
            continue
        add = _before if countdown.side == "before" else _after
        step, added = add(layer, target, countdown, sites[index])
        if added and added.path is sub.path:
            in_place.append(added)
        elif added:
            outside[countdown.side].append(added)
        in_place.append(step)

    def fairness(next_state: Node) -> Node:
        return layer.fill("fair", vars=new.subscript, Next=next_state)

    subactions = in_place + outside["before"] + outside["after"]
    return layer.finish(new, subactions, fairness if layer.plan.settings.gives("fair") else None)


def _require(layer: Layer, countdowns: list[tuple[Target, _Countdown]]) -> None:
    def is_nat(countdown: _Countdown) -> bool:
        return isinstance(countdown.range.symbol, Standard) and countdown.range.text == "Nat"

    if not all(is_nat(c) and c.counts_to_zero for _, c in countdowns):
        # These operators mention no variable, and the real one must not be declared yet.
        unused = {"s": build.FALSE, "vars": build.FALSE}
        layer.use_library("Stuttering", unused, "Countdowns", try_unnamed=False)
    for target, c in countdowns:
        values = {"initVal": c.start, "bot": c.bottom, "decr": c.decrement, "Sigma": c.range}
        if not is_nat(c):
            layer.require("well_founded", target, c.side, **values)
            layer.require("starts_in_range", target, c.side, **values)
        elif not c.counts_to_zero:
            layer.require("ends_from_start", target, c.side, **values)
        elif c.steps is None and not target.gives("is_count"):
            layer.require("starts_at_a_count", target, c.side, **values)
        if c.enabled:
            whole = without_primes(target)
            at = target._replace(sub=whole)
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


def _own_step(layer: Layer, target: Target, body: Node) -> Subaction:
    # The name NextS is kept for the whole next-state relation.
    is_next = layer.stage == 0 and layer.stem(target) == "Next" and len(target.sub.path) == 1
    return layer.step(target.sub, body, "NextStep" if is_next else None)


def _added_step(
    layer: Layer, target: Target, c: _Countdown, at: Subaction, body: Node
) -> Subaction:
    added = layer.step(at, body, c.side.title() + layer.stem(target) + layer.spec.suffix)
    for stop in reversed(at.stops[1:]):
        if stop.definition:
            specs.name_after(added.core, stop.names)
    return added._replace(added_by=layer.symbol)


def _after(
    layer: Layer, target: Target, c: _Countdown, site: Site
) -> tuple[Subaction, Subaction | None]:
    value = site.countdown(c.start)
    if c.may_skip:
        value = layer.fill("unless_done", countdown=value, bot=c.bottom)
    step = _own_step(layer, target, layer.fill("step", A=target.sub.action, value=value))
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
    added = _added_step(layer, target, c, at, body)
    specs.name_after(added.core, [step.core.text])
    return step, added


def _before(layer: Layer, target: Target, c: _Countdown, site: Site) -> tuple[Subaction, Subaction]:
    whole = without_primes(target)
    first = c.start if c.always else terms.apply(c.decrement, [c.start])
    values = {
        "A": target.sub.action,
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
    added = _added_step(layer, target, c, whole, body)
    template = "maybe_announced" if c.may_skip else "announced"
    step = _own_step(layer, target, layer.fill(template, **values))
    specs.name_after(added.core, [step.core.text])
    return step, added


def _forever(layer: Layer, targets: list[Target]) -> Spec:
    new = layer.start(layer.declare(layer.symbol), start=build.FALSE)
    steps = [_own_step(layer, t, layer.fill("keep", A=t.sub.action)) for t in targets]
    idle = Subaction(targets[0].sub.path[:1], layer.fill("forever", vars=layer.spec.variables))
    idle = idle.deeper(idle.core, Stop("Stutter", idle, stage=layer.stage))
    added = layer.step(idle, idle.core, "Stutter" + layer.spec.suffix)
    fair = build.compose("fairness", "", [new.subscript, added.core], ["WF_", "(", ")"])
    return layer.finish(new._replace(liveness=(*new.liveness, fair)), [*steps, added])
