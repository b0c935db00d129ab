"""Puts into words the conditions that a lasso defeats, and those that let it happen."""

from collections.abc import Callable

from auxtransform.errors.diagnostics import Place
from auxtransform.liveness.conditions import ForAll, Kind
from auxtransform.liveness.labelling import REQUEST, RESPONSE, Instance, LabelledGraph
from auxtransform.liveness.lassos import Lasso
from auxtransform.liveness.results import TemporalCondition
from auxtransform.syntax.printer import Printer
from auxtransform.syntax.tree import Symbol
from auxtransform.tlc.values import Function, render

Spell = Callable[[Symbol], str]  # the name that the condition's own module has for a symbol


def named(graph: LabelledGraph, instance: Instance, spell: Spell) -> TemporalCondition:
    condition = graph.conditions[instance.condition]
    printer = Printer(lambda symbol: ((spell(symbol), 0),))
    printer.expression(condition.node)
    text = " ".join(line.strip() for line in printer.text().splitlines())

    bounds = [frame.bound for frame in condition.scope if isinstance(frame, ForAll)]
    equations = []
    for bound, value in zip(bounds, instance.values, strict=True):
        names = [binder.text for binder in bound.children[:-1]]
        parts = value.items if isinstance(value, Function) and len(names) > 1 else None
        pairs = zip(names, parts or [value], strict=True)
        equations += [f"{name} = {render(part)}" for name, part in pairs]
    if equations:
        text += f" for {', '.join(equations)}"
    place = next((part.place for part in condition.node.walk() if part.place), Place(""))
    return TemporalCondition(text, place.file, place.line, place.column)


def own_fairness(graph: LabelledGraph, lasso: Lasso) -> list[TemporalCondition]:
    """How the loop satisfies each condition. Those where SF would matter come first."""
    found = []
    for instance in graph.instances:
        how, would_exclude = _how(graph, instance, lasso)
        condition = named(graph, instance, lambda symbol: symbol.name)
        found.append(condition._replace(how=how, strong_would_exclude=would_exclude))
    return sorted(found, key=lambda each: not each.strong_would_exclude)


def _how(graph: LabelledGraph, instance: Instance, lasso: Lasso) -> tuple[str, bool]:
    """States are counted from 1, as a trace shows them."""
    kind = graph.conditions[instance.condition].kind
    if kind not in (Kind.WEAK, Kind.STRONG):
        return "holds", False
    enabled, disabled = [], []
    for number, (source, target) in enumerate(lasso.steps_of_cycle, lasso.loop + 1):
        if graph.code_in_step(instance, source, target) & RESPONSE:
            return f"taken after state {number}", False
        code = graph.code_in_state(instance, source)
        if code == REQUEST:  # for WF and SF alike
            enabled.append(number)
        else:
            disabled.append(number)
    if not enabled:
        return "disabled throughout the loop", False
    return f"enabled in state {enabled[0]} but not in {disabled[0]}, and never taken", True
