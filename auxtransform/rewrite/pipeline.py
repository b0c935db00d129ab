"""Applies a whole plan: from the subject's formula to the contents of the new module."""

from collections.abc import Callable
from typing import NamedTuple

from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan, VariablePlan
from auxtransform.rewrite import checked_formulas, plan_definitions
from auxtransform.rewrite import spec as specs
from auxtransform.rewrite.conditions import Conditions, ConditionsModel
from auxtransform.rewrite.findings import Findings
from auxtransform.rewrite.kinds import rewriter
from auxtransform.rewrite.layer import Layer, Workshop
from auxtransform.rewrite.refinement import Refinement, state_refinement
from auxtransform.rewrite.spec import Spec
from auxtransform.rewrite.splitting_on_demand import Targeter, prepare
from auxtransform.semantics import formula, terms
from auxtransform.semantics.extension import Extension, Need
from auxtransform.semantics.levels import facts
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.symbols import Definition, Variable
from auxtransform.syntax import build


class Transformed(NamedTuple):
    module: Extension
    original: Spec
    result: Spec
    added: list[Variable]
    conditions: list[ConditionsModel]
    checks: dict[str, list[Definition]]  # by the model's keyword
    refinement: Refinement | None
    findings: Findings


def transform(
    plan: Plan, subject: Subject, name: str, library: Callable[[str], str]
) -> Transformed:
    inherited = subject.scopes.top.scope(subject.base).exported
    module = Extension(
        name, subject.scopes, [subject.base.name], inherited, subject.root_scope.visible
    )
    plan_definitions.extend(module, plan.extends)
    added = [_new_variable(module, variable) for variable in plan.variables]
    own = plan.definitions and plan_definitions.OwnDefinitions(module, plan.definitions)
    if plan.refinement:  # INSTANCE would take a generated name for one of these
        abstract = plan_definitions.as_name(plan.refinement.module)
        module.reserved |= subject.scopes.top.scope_named(abstract).declared.keys()

    undeclared = set(added)
    conditions = Conditions(
        module, lambda: checked_formulas.early_constraints(plan, module, undeclared)
    )
    workshop = Workshop(module=module, added=added, conditions=conditions, library=library)
    splitter = Splitter(subject.formula.next)
    workshop.findings.rely_on(subject.formula.copied)
    original = _original(subject, workshop, splitter)
    spec = _split_as_planned(original, plan, workshop, splitter)
    workshop.findings.report(splitter.notes)
    for stage, variable in enumerate(plan.variables):
        spec = rewriter(variable.rule.kind)(Layer(workshop, variable, stage, spec))
        undeclared.remove(added[stage])
    conditions.close(spec, None)
    module.items += [Need((spec.whole,)), Need((original.initial, original.next), runs=False)]

    if own:
        own.finish()
    named = checked_formulas.named_checks(plan, workshop, subject)
    refinement = plan.refinement and state_refinement(workshop, plan.refinement, spec)
    checked_formulas.refuse_namesakes(module, subject, added, original.whole)
    return Transformed(
        module=module,
        original=original,
        result=spec,
        added=added,
        conditions=conditions.models,
        checks=named,
        refinement=refinement,
        findings=workshop.findings,
    )


def _split_as_planned(spec: Spec, plan: Plan, workshop: Workshop, splitter: Splitter) -> Spec:
    if plan.rewrites:
        from auxtransform.rewrite.equivalent_actions import replace_actions

        spec = replace_actions(workshop, spec, plan.rewrites, splitter)
    subactions, targeter = list(spec.subactions), Targeter(splitter, workshop.findings)
    for stage, variable in enumerate(plan.variables):
        subactions = prepare(subactions, variable, stage, targeter, workshop.module.names)
    if plan.variables or plan.rewrites:
        workshop.findings.rely_on(definition for sub in subactions for definition in sub.entered)
    return spec._replace(subactions=tuple(workshop.named(sub) for sub in subactions))


def _new_variable(module: Extension, plan: VariablePlan) -> Variable:
    module.claim(plan.name.text, plan.name.place())
    module.names[plan.name.text] = variable = Variable(plan.name.text, 0, module.name)
    return variable


def _original(subject: Subject, workshop: Workshop, splitter: Splitter) -> Spec:
    given, module = subject.formula, workshop.module
    subactions = tuple(splitter.split(given.name))
    variables = given.subscript
    if not formula.is_tuple_of(variables, subject.variables):
        variables = module.define("allVars", build.tuple_([*map(build.call, subject.variables)]))
    if left_out := [v.name for v in subject.variables if v not in facts(given.subscript).variables]:
        message = f"the subscript of the next-state relation leaves out {', '.join(left_out)}"
        place = given.subscript.place
        remedy = "It is kept as written; added steps leave every variable unchanged."
        workshop.findings.warn(message, place, remedy)
    initial = build.junction("and", given.initial)
    init = terms.called(initial)
    whole = given.whole or module.define(
        "Spec", specs.conjoin(initial, given.next, given.subscript, ())
    )
    init_stem = specs.identifier(init.name) if init else "Init"
    return Spec(
        stem=given.name,
        init_stem=init_stem,
        suffix="",
        whole=whole,
        initial=initial,
        next=given.next,
        subactions=subactions,
        subscript=given.subscript,
        variables=variables,
        liveness=given.liveness,
    )
