"""What the user asks for, validated. Plan files and `add-*` options both end up here."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from auxtransform.errors.diagnostics import InputError
from auxtransform.model.locating import Location
from auxtransform.plan import rules
from auxtransform.plan.editions import CURRENT, Edition
from auxtransform.plan.rules import VariableRule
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
    "deadlock": "Set to false if the main model is not to check for deadlock.",
    "assume": "Names of fairness conditions on the new actions, which the main model assumes.",
    "whole": "Actions that stay one subaction, under their own names.",
    "rewrite": "For each selected action, an equivalent one to use in its place.",
    "variable": "The variables, added in order, each on top of those before it.",
    "refinement": "A refinement mapping to state and check.",
}
REFINEMENT_KEYS = {
    "module": "The more abstract spec.",
    "spec": "The formula in it, or two parts as in 'Start, Step'. The default is Spec.",
    "with": "An expression for each of its variables and constants that has no namesake here.",
    "liveness": "Set to false to check only its initial predicate and its steps.",
    "steps": "For each selected action, the abstract action that it performs.",
    "hide": "With steps: abstract variables that are hidden although they have a namesake.",
    "init": "With steps: a predicate that narrows the abstract initial predicate.",
}


class On(NamedTuple):
    """What a plan says under `on.SELECTOR`, or under `steps.SELECTOR`."""

    selector: Selector
    settings: Settings


class VariablePlan(NamedTuple):
    rule: VariableRule
    name: Source
    settings: Settings
    on: tuple[On, ...]
    is_counter: bool = False  # a stuttering variable that we add for `before` or `after` of steps

    @property
    def shows_action_names(self) -> bool:
        """Whether the variable's values are made of them."""
        if self.rule.kind == "history":
            return not self.settings.gives("init")
        return self.settings.gives("next_action") or (
            self.rule.kind == "stuttering" and bool(self.on)
        )


class RefinementPlan(NamedTuple):
    module: Source
    spec: Source | None
    mapping: list[tuple[Source, Source]]
    has_liveness: bool = True
    hidden: Sequence[Source] = ()
    steps: VariablePlan | None = None  # the hidden variables, which follow the abstract actions


class Plan(NamedTuple):
    location: Location
    name: Source | None
    extends: list[Source]
    constants: list[tuple[Source, Source]]
    definitions: Source | None
    checks: dict[str, list[Source]]  # by the model's keyword
    assumptions: list[Source]
    rewrites: list[tuple[Selector, Source]]
    variables: list[VariablePlan]
    refinement: RefinementPlan | None
    checks_deadlock: bool = True  # if the model does
    trusts_reductions: bool = False
    edition: Edition = CURRENT

    @property
    def steps(self) -> VariablePlan | None:
        return self.refinement.steps if self.refinement else None

    @property
    def letters(self) -> str:
        """What the new module's name has beyond the input's."""
        layers = [*self.variables, self.steps] if self.steps else self.variables
        return "".join(dict.fromkeys(layer.rule.letter for layer in layers)) or "R"


def validate(data: dict[str, Any], origins: Origins, folder: Path) -> Plan:
    top = Table(data, (), origins).allowing(PLAN_KEYS)
    module, model = top.required("module"), top.text("model")
    location = Location(
        folder / module.text,
        folder / model.text if model else None,
        top.text("spec"),
        whole=top.texts("whole"),
        module_place=module.place(),
        model_place=model.place() if model else None,
    )
    keywords = {"INVARIANT": "invariants", "PROPERTY": "properties", "CONSTRAINT": "constraints"}
    plan = Plan(
        location=location,
        name=top.identifier("name"),
        extends=top.texts("extends"),
        constants=top.pairs("constants"),
        definitions=top.text("definitions"),
        checks={keyword: top.texts(key) for keyword, key in keywords.items()},
        assumptions=top.texts("assume"),
        rewrites=[(s, table.required(key)) for s, table, key in top.table("rewrite").selectors()],
        variables=[_variable(table) for table in top.tables("variable")],
        refinement=_refinement(top.table("refinement")) if "refinement" in data else None,
        checks_deadlock=top.flag("deadlock", default=True),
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
    return _with_settings(rule, name, table, "on")


def _with_settings(rule: VariableRule, name: Source, table: Table, actions: str) -> VariablePlan:
    """`actions` is the key of the table that has the selectors."""
    settings = table.settings(rule.keys)
    ons = []
    for selector, parent, key in table.table(actions).selectors():
        if rule.shorthand and not isinstance(parent.data[key], dict):
            text = parent.required(key)
            own = Settings.of_text(rule.shorthand, text)
        else:
            own = parent.table(key).allowing(rule.action_keys).settings(rule.action_keys)
        ons.append(On(selector, own))
        settings.places.setdefault("on", selector.place)
    return VariablePlan(rule, name, settings, tuple(ons))


def _refinement(table: Table) -> RefinementPlan:
    module = table.allowing(REFINEMENT_KEYS).required("module")
    has_steps = any(key in table.data for key in ("steps", "hide", "init"))
    return RefinementPlan(
        module=module,
        spec=table.text("spec"),
        mapping=table.pairs("with"),
        has_liveness=table.flag("liveness", default=True),
        hidden=table.texts("hide"),
        steps=_with_settings(rules.load("steps"), module, table, "steps") if has_steps else None,
    )
