"""What the user asks for, validated. Plan files and `add-*` options both end up here."""

from pathlib import Path
from typing import Any, NamedTuple

from auxtransform.diagnostics import InputError
from auxtransform.model.subject import Location
from auxtransform.plan import rules
from auxtransform.plan.rules import Rule
from auxtransform.plan.selectors import Selector
from auxtransform.plan.typed_keys import Origins, Settings, Table, check_choice
from auxtransform.syntax.source import Source

PLAN_KEYS = {
    "module": "The spec to transform. Paths are relative to the plan.",
    "model": "The TLC model to carry over.",
    "spec": "The formula to transform.",
    "name": "The name of the new module.",
    "extends": "More modules for the new module to extend.",
    "constants": "Values for constants, and replacements for definitions, in the models.",
    "definitions": "TLA+ definitions for the new module. Each is placed after whatever it uses.",
    "invariants": "Names of invariants for the main model.",
    "properties": "Names of properties for the main model.",
    "constraints": "Names of state constraints for the models.",
    "rewrite": "For each selected action, an equivalent one to use in its place.",
    "variable": "The variables, added in order, each on top of those before it.",
    "refinement": "A refinement mapping to state and check.",
}
REFINEMENT_KEYS = {
    "module": "The more abstract spec.",
    "spec": "The formula in it. The default is Spec.",
    "with": "An expression for each of its variables and constants that has no namesake here.",
}


class On(NamedTuple):
    selector: Selector
    settings: Settings


class VariablePlan(NamedTuple):
    rule: Rule
    name: Source
    settings: Settings
    on: tuple[On, ...]


class RefinementPlan(NamedTuple):
    module: Source
    spec: Source | None
    mapping: list[tuple[Source, Source]]


class Plan(NamedTuple):
    location: Location
    name: Source | None
    extends: list[Source]
    constants: list[tuple[Source, Source]]
    definitions: Source | None
    checks: dict[str, list[Source]]  # by the model's keyword
    rewrites: list[tuple[Selector, Source]]
    variables: list[VariablePlan]
    refinement: RefinementPlan | None


def validate(data: dict[str, Any], origins: Origins, folder: Path) -> Plan:
    top = Table(data, (), origins).allowing(PLAN_KEYS)
    module, model = top.required("module"), top.text("model")
    location = Location(
        folder / module.text,
        folder / model.text if model else None,
        top.text("spec"),
        module_place=module.place(),
        model_place=model.place() if model else None,
    )
    keywords = {"INVARIANT": "invariants", "PROPERTY": "properties", "CONSTRAINT": "constraints"}
    plan = Plan(
        location,
        top.identifier("name"),
        top.texts("extends"),
        top.pairs("constants"),
        top.text("definitions"),
        {keyword: top.texts(key) for keyword, key in keywords.items()},
        [(s, table.required(key)) for s, table, key in top.table("rewrite").selectors()],
        [_variable(table) for table in top.tables("variable")],
        _refinement(top.table("refinement")) if "refinement" in data else None,
    )
    if not (plan.variables or plan.refinement or plan.rewrites):
        remedy = "Add a [[variable]] or a [refinement]."
        raise InputError("the plan asks for nothing", origins.key(()), remedy)
    return plan


def _variable(table: Table) -> VariablePlan:
    kind = table.required("kind")
    check_choice(kind, "kind", rules.KINDS)
    rule = rules.load(kind.text)
    table.allowing(["kind", "name", "on", *rule.keys])
    table.required("name")
    name = table.identifier("name")
    assert name
    settings = table.settings(rule.keys)
    ons = []
    for selector, parent, key in table.table("on").selectors():
        if rule.shorthand and not isinstance(parent.data[key], dict):
            text = parent.required(key)
            own = Settings({rule.shorthand: text}, {}, {rule.shorthand: text.place()})
        else:
            own = parent.table(key).allowing(rule.action_keys).settings(rule.action_keys)
        ons.append(On(selector, own))
        settings.places.setdefault("on", selector.place)
    return VariablePlan(rule, name, settings, tuple(ons))


def _refinement(table: Table) -> RefinementPlan:
    table.allowing(REFINEMENT_KEYS)
    return RefinementPlan(table.required("module"), table.text("spec"), table.pairs("with"))
