"""Conjoins to each subaction the abstract action that it performs."""

from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.plan.contents import Plan, RefinementPlan
from auxtransform.plan.editions import Edition
from auxtransform.rewrite import refinement
from auxtransform.rewrite.kinds.steps import conditions, counters, hidden_variables, performed
from auxtransform.rewrite.kinds.steps.counters import Counter
from auxtransform.rewrite.kinds.steps.hidden_variables import HiddenVariable
from auxtransform.rewrite.kinds.steps.performed import Performed
from auxtransform.rewrite.layer import Layer, PlannedAction
from auxtransform.rewrite.refinement import Refinement
from auxtransform.rewrite.spec import SplitSpec
from auxtransform.semantics.extension import Extension, Section
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax import build
from auxtransform.syntax.config import model_values, parse_value
from auxtransform.syntax.tree import Node


class StepsNames(NamedTuple):
    """What a refinement by steps adds. These names are chosen before any variable is added."""

    hidden: Sequence[HiddenVariable]
    counters: Sequence[Counter]
    changes: str  # of the test that a step changes one of the original variables

    @property
    def variables(self) -> list[Variable]:
        return [each.ours for each in self.hidden]

    @property
    def kinds(self) -> dict[Variable, str]:
        stuttering = {counter.variable: "stuttering" for counter in self.counters}
        return stuttering | dict.fromkeys(self.variables, "hidden")

    @property
    def annotations(self) -> dict[str, str]:
        types = {each.ours.name: each.abstract.type_annotation for each in self.hidden}
        return {name: text for name, text in types.items() if text}

    def define_changes(self, module: Extension, original: SplitSpec) -> Node:
        module.reserved.remove(self.changes)
        unchanged = build.prefix("UNCHANGED", original.variables)
        return module.define(self.changes, build.prefix("~", unchanged))


def add_names(module: Extension, plan: RefinementPlan, edition: Edition) -> StepsNames:
    assert plan.steps
    hidden = hidden_variables.add_names(module, plan)
    changes = module.fresh("Changes")
    return StepsNames(hidden, counters.add_names(module, plan.steps, changes, edition), changes)


def add_steps(layer: Layer, whole_plan: Plan, names: StepsNames) -> tuple[SplitSpec, Refinement]:
    plan = whole_plan.refinement
    assert plan
    module, hidden = layer.module, names.variables
    planned_actions = layer.planned_actions()
    listed = ", ".join(variable.name for variable in hidden)
    title = f"Hidden variables {listed}: they follow" if hidden else "The steps perform"
    module.items.append(Section(f"{title} the actions of {plan.module.text}."))
    new = layer.declare(*hidden)
    by_abstract_name = {each.abstract.name: each.ours for each in names.hidden}
    abstract = refinement.instantiate(layer.rewriting, plan, by_abstract_name)

    assert abstract.initial
    start = hidden_variables.narrowed(abstract.initial, layer.setting("init"), hidden)
    initial = build.bullets("and", [layer.spec.initial, start])
    new = new._replace(initial=module.define(new.init_stem + new.suffix, initial))

    cases = [(planned, _performed(layer, planned, names)) for planned in planned_actions]
    steps = []
    for planned, own in cases:
        body = layer.fill("step", A=planned.sub.action, B=performed.as_action(own, hidden))
        steps.append(layer.step(planned.sub, body))
    result = layer.finish(new, steps)
    refinement.state_theorem(layer.rewriting, abstract, result)

    module.items.append(Section("The conditions: no step or initial state is lost."))
    each_case = [(planned, case) for planned, own in cases for case in own]
    conditions.require_following(layer, each_case, _replaced_by_expressions(whole_plan))
    layer.rewriting.conditions.check_in_main_model(result)
    conditions.require_start(layer, result, start, hidden)
    if layer.rewriting.edition.watches_the_abstract_spec:
        # The conditions copy the initial predicate, and name the variables that the actions prime.
        layer.findings.rely_on_all_under([start, *(case.action for _, case in each_case)])
    return result, abstract


def _performed(layer: Layer, planned: PlannedAction, names: StepsNames) -> list[Performed]:
    if planned.on is None:
        return []
    for counter in names.counters:
        if planned.sub.added_by is counter.variable:
            return performed.in_added_steps(layer, planned, counter)
    return performed.in_own_step(layer, planned, names.variables)


def _replaced_by_expressions(plan: Plan) -> set[str]:
    """What will take the place of these is not resolved yet, and may read any variable."""
    found = set()
    for name, text in plan.constants:
        value = parse_value(text)
        is_literal = isinstance(value, tuple) or (value is not None and not model_values(value))
        if not is_literal and name.text != text.text:
            found.add(name.text)
    return found
