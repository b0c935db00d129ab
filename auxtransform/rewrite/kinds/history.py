"""History variables: Lamport and Merz, section 3."""

from auxtransform.errors.diagnostics import InputError
from auxtransform.rewrite.layer import Layer, PlannedAction
from auxtransform.rewrite.spec import SplitSpec
from auxtransform.semantics import terms
from auxtransform.semantics.levels import facts
from auxtransform.semantics.subactions import Subaction
from auxtransform.semantics.symbols import Definition
from auxtransform.semantics.unfolding import changes_nothing
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


def add_history(layer: Layer) -> SplitSpec:
    settings = layer.plan.settings
    settings.exclude("record", "init", "on")
    record = settings.texts["record"].text if settings.gives("record") else None
    if settings.gives("keep") and record != "trace":
        remedy = 'Remove it, or set record to "trace".'
        raise InputError("keep applies only to a trace", settings.places["keep"], remedy)
    if settings.gives("on") and not settings.gives("init"):
        remedy = "Give it with --init, or with the key init."
        message = f"{layer.symbol.name} has no initial value"
        raise InputError(message, settings.places["on"], remedy)

    planned_actions = layer.planned_actions()
    if initial := layer.setting("init"):
        updates = [_given(layer, planned) for planned in planned_actions]
    elif record == "previous":
        variables = sorted(facts(layer.spec.variables).variables, key=lambda v: v.name)
        initial = build.record({variable.name: build.call(variable) for variable in variables})
        updates = [initial] * len(planned_actions)
    elif record == "trace":
        initial = build.tuple_([])
        updates = [_traced(layer, planned) for planned in planned_actions]
        if not settings.gives("keep"):
            layer.findings.warn(
                "a whole trace makes the model infinite if the spec can run forever",
                settings.places["record"],
                "Bound it with keep (--keep), or with a constraint.",
            )
    else:
        initial = build.tuple_([build.string("Init")])
        updates = [_entry(layer, planned) for planned in planned_actions]

    layer.begin()
    new = layer.start(layer.declare(layer.symbol), value=initial)
    steps = [
        layer.step(planned.sub, layer.fill("step", A=planned.sub.action, value=update))
        for planned, update in zip(planned_actions, updates, strict=True)
    ]
    return layer.finish(new, steps)


def _is_idle(sub: Subaction) -> bool:
    return all(changes_nothing(part) for part in (sub.core, *sub.beside))


def _given(layer: Layer, planned: PlannedAction) -> Node:
    update = layer.action_setting(planned, "update")
    if update is None:
        return layer.variable
    may_grow = layer.symbol in facts(update).variables and update.symbol is not layer.symbol
    if may_grow and planned.on and _is_idle(planned.sub):
        layer.findings.warn(
            f"{planned.name} changes nothing else, so this update may make the model infinite",
            planned.on.selector.place,
            f"To leave {layer.symbol.name} alone there, give {planned.name} that as its update.",
        )
    return update


def _entry(layer: Layer, planned: PlannedAction) -> Node:
    """<<name, arguments...>>. In a tuple, TLC compares the names before any arguments."""
    arguments = planned.sub.arguments(layer.stage)
    return build.tuple_([build.string(planned.name), *map(build.call, arguments)])


def _traced(layer: Layer, planned: PlannedAction) -> Node:
    if _is_idle(planned.sub):
        message = f"{planned.name} changes nothing, so the trace leaves it out and stays finite"
        layer.findings.warn(message, layer.plan.settings.places["record"])
        used = terms.reach([planned.sub.action])
        layer.findings.rely_on(n.symbol for n in used if isinstance(n.symbol, Definition))
        return layer.variable
    entry = _entry(layer, planned)
    if keep := layer.plan.settings.values.get("keep"):
        return layer.fill("append_and_drop", entry=entry, keep=build.literal(str(keep)))
    return layer.fill("append", entry=entry)
