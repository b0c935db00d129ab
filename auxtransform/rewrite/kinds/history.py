"""History variables: Lamport and Merz, section 3."""

from auxtransform.errors.diagnostics import InputError
from auxtransform.rewrite.layer import Layer, Target
from auxtransform.rewrite.spec import Spec
from auxtransform.semantics import terms
from auxtransform.semantics.levels import facts
from auxtransform.semantics.subactions import Subaction
from auxtransform.semantics.symbols import Definition
from auxtransform.semantics.unfolding import changes_nothing
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


def add_history(layer: Layer) -> Spec:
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

    targets = layer.targets()
    if initial := layer.setting("init"):
        updates = [_given(layer, target) for target in targets]
    elif record == "previous":
        variables = sorted(facts(layer.spec.variables).variables, key=lambda v: v.name)
        initial = build.record({variable.name: build.call(variable) for variable in variables})
        updates = [initial] * len(targets)
    elif record == "trace":
        initial, updates = build.tuple_([]), [_traced(layer, target) for target in targets]
        if not settings.gives("keep"):
            layer.findings.warn(
                "a whole trace makes the model infinite if the spec can run forever",
                settings.places["record"],
                "Bound it with keep (--keep), or with a constraint.",
            )
    else:
        initial = build.tuple_([build.string("Init")])
        updates = [_entry(layer, target) for target in targets]

    layer.begin()
    new = layer.start(layer.declare(layer.symbol), value=initial)
    steps = [
        layer.step(target.sub, layer.fill("step", A=target.sub.action, value=update))
        for target, update in zip(targets, updates, strict=True)
    ]
    return layer.finish(new, steps)


def _is_idle(sub: Subaction) -> bool:
    return all(changes_nothing(part) for part in (sub.core, *sub.beside))


def _given(layer: Layer, target: Target) -> Node:
    update = layer.action_setting(target, "update")
    if update is None:
        return layer.variable
    may_grow = layer.symbol in facts(update).variables and update.symbol is not layer.symbol
    if may_grow and target.on and _is_idle(target.sub):
        layer.findings.warn(
            f"{target.name} changes nothing else, so this update may make the model infinite",
            target.on.selector.place,
            f"To leave {layer.symbol.name} alone there, give {target.name} that as its update.",
        )
    return update


def _entry(layer: Layer, target: Target) -> Node:
    """<<name, arguments...>>. In a tuple, TLC compares the names before any arguments."""
    arguments = target.sub.arguments(layer.stage)
    return build.tuple_([build.string(target.name), *map(build.call, arguments)])


def _traced(layer: Layer, target: Target) -> Node:
    if _is_idle(target.sub):
        message = f"{target.name} changes nothing, so the trace leaves it out and stays finite"
        layer.findings.warn(message, layer.plan.settings.places["record"])
        used = terms.reach([target.sub.action])
        layer.findings.rely_on(n.symbol for n in used if isinstance(n.symbol, Definition))
        return layer.variable
    entry = _entry(layer, target)
    if keep := layer.plan.settings.values.get("keep"):
        return layer.fill("append_and_drop", entry=entry, keep=build.literal(str(keep)))
    return layer.fill("append", entry=entry)
