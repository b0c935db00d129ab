"""Adds one prediction, or an array of them, in the forms of sections 4.2 to 4.4."""

from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic, InputError
from auxtransform.rewrite.kinds.prophecy.entries_read import entries_read
from auxtransform.rewrite.layer import Layer, PlannedAction, as_test
from auxtransform.rewrite.spec import SplitSpec
from auxtransform.semantics import copying, terms
from auxtransform.semantics.symbols import Bound
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class _Prediction(NamedTuple):
    parameter: Bound  # stands for the variable, which is not declared yet
    body: Node
    operator: Node


def add_prophecy(layer: Layer) -> SplitSpec:
    settings = layer.plan.settings
    settings.exclude("next_action", "values", "domain", "on")
    planned_actions = layer.planned_actions()
    layer.begin()
    if settings.gives("next_action"):
        return _next_action(layer, planned_actions)
    values = layer.setting("values")
    if values is None:
        raise InputError(
            f"{layer.symbol.name} has no set of possible predictions",
            layer.plan.name.place(),
            "Give values (--values), or predict the next action with next_action (--next-action).",
        )
    pi = layer.module.define("Pi", values)
    layer.require("has_values", Pi=pi)
    if domain := layer.setting("domain"):
        dom = layer.module.define("Dom", domain)
        layer.use_library(
            "Prophecy", {"Pi": pi, "Dom": dom, "DomPrime": build.primed(dom)}, "Proph"
        )
        choices = layer.fill("functions", Dom=dom, Pi=pi)
        bodies = [_array_step(layer, planned, dom) for planned in planned_actions]
    else:
        choices = pi
        bodies = [_single_step(layer, planned, pi) for planned in planned_actions]
    if not any(map(_chooses_anew, bodies)):
        message = f"no step uses or renews {layer.symbol.name}, so it keeps its first value"
        remedy = "To predict anew in a step that predicts nothing, set on.ACTION.renew = true."
        layer.findings.report([Diagnostic("note", message, layer.plan.name.place(), remedy)])
    new = layer.start(layer.declare(layer.symbol), choices=choices)
    steps = [
        layer.step(planned.sub, body) for planned, body in zip(planned_actions, bodies, strict=True)
    ]
    return layer.finish(new, steps)


def _chooses_anew(step: Node) -> bool:
    """Whether it ends in p' \\in choices, and not in p' = p."""
    return bool(step.children) and step.children[-1].is_operator("\\in")


def _next_action(layer: Layer, planned_actions: list[PlannedAction]) -> SplitSpec:
    """Needs no condition: every step is allowed by the name of its own subaction."""
    names = {planned.name: build.string(planned.name) for planned in planned_actions}
    pi = layer.module.define("Pi", build.set_(list(names.values())))
    new = layer.start(layer.declare(layer.symbol), choices=pi)
    steps = [
        layer.step(
            planned.sub,
            layer.fill("next_action", A=planned.sub.action, name=names[planned.name], Pi=pi),
        )
        for planned in planned_actions
    ]
    return layer.finish(new, steps)


def _single_step(layer: Layer, planned: PlannedAction, pi: Node) -> Node:
    for key in ("uses", "moves", "removes"):
        if planned.on and planned.gives(key):
            remedy = "Give the variable a domain, or remove this key."
            raise InputError(f"{key} needs a domain", planned.on.settings.places[key], remedy)
    prediction = _prediction(layer, planned)
    if prediction:
        layer.require("predictable", planned, Pi=pi, Pred=prediction.operator)
    elif not planned.gives("renew"):
        return layer.fill("keep", A=planned.sub.action)
    return _step(layer, planned, prediction, pi)


def _array_step(layer: Layer, planned: PlannedAction, dom: Node) -> Node:
    if planned.on:
        planned.on.settings.exclude("moves", "removes")
        planned.on.settings.exclude("renew", "uses")
    prediction = _prediction(layer, planned)
    used = _entries_used(layer, planned, prediction, dom)
    if position := layer.action_setting(planned, "removes"):
        moves = layer.fill("removal", position=position)
        layer.require("removes_a_position", planned, position=position, Dom=dom, DomInj=moves)
        choices = layer.fill("removing", position=position, PredDom=used)
    elif given := layer.action_setting(planned, "moves"):
        moves = layer.module.define(f"DomInj{layer.stem(planned)}", given)
        layer.require("moves_injectively", planned, DomInj=moves)
        choices = layer.fill("moving", DomInj=moves, PredDom=used)
    elif _is_empty_set(used) and _is_sequence(layer):
        choices = layer.fill("sequence")
    else:
        choices = layer.fill("in_place", PredDom=used)
    if prediction:
        layer.require("entries_predictable", planned, PredDom=used, Pred=prediction.operator)
    return _step(layer, planned, prediction, choices)


def _is_empty_set(node: Node) -> bool:
    return node.kind == "set" and not node.children


def _is_sequence(layer: Layer) -> bool:
    return any(on.settings.gives("removes") for on in layer.plan.on)


def _entries_used(
    layer: Layer, planned: PlannedAction, prediction: _Prediction | None, dom: Node
) -> Node:
    if planned.gives("renew"):
        return dom
    name = f"PredDom{layer.stem(planned)}"
    read = entries_read(prediction.body, prediction.parameter) if prediction else build.set_([])
    if given := layer.action_setting(planned, "uses"):
        used = layer.module.define(name, given)
        pred = prediction.operator if prediction else build.lambda_([Bound("q")], build.TRUE)
        obligation = "uses_what_it_reads" if read else "uses_enough"
        layer.require(obligation, planned, PredDom=used, Pred=pred, Dom=dom, entries=read or dom)
        return used
    if read is None:
        assert planned.on
        layer.findings.warn(
            f"cannot tell which entries the prediction for {planned.name} reads, "
            "so all are renewed",
            planned.on.settings.places["predicts"],
            f"Name the entries in a plan, with on.{planned.on.selector.as_key}.uses.",
        )
        return dom
    if _is_empty_set(read):
        return read
    used = layer.module.define(name, read)
    layer.require("reads_domain", planned, PredDom=used, Dom=dom)
    return used


def _step(
    layer: Layer, planned: PlannedAction, prediction: _Prediction | None, choices: Node
) -> Node:
    holds = terms.apply(prediction.operator, [layer.variable]) if prediction else build.TRUE
    return layer.fill("step", A=planned.sub.action, prediction=as_test(holds), choices=choices)


def _prediction(layer: Layer, planned: PlannedAction) -> _Prediction | None:
    given = layer.action_setting(planned, "predicts")
    if given is None or (given.bare().kind, given.bare().text) == ("literal", "TRUE"):
        return None
    parameter = Bound(layer.symbol.name)
    remedy = f"Pass {layer.symbol.name} to it as an argument."
    body = terms.replace(
        copying.inlined(given, [layer.symbol], remedy), {layer.symbol: build.call(parameter)}
    )
    call = layer.module.define(f"Pred{layer.stem(planned)}", body, [parameter])
    return _Prediction(parameter, body, terms.as_operator(call, parameter))
