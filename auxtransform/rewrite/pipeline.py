"""Applies a whole plan: from the subject's formula to the contents of the new module."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan, VariablePlan
from auxtransform.rewrite import checked_formulas, plan_definitions
from auxtransform.rewrite import spec as specs
from auxtransform.rewrite.conditions import Conditions, ConditionsModel, SideCondition
from auxtransform.rewrite.findings import Findings
from auxtransform.rewrite.kinds import rewriter
from auxtransform.rewrite.layer import Layer, Rewriting
from auxtransform.rewrite.refinement import Refinement, state_mapping
from auxtransform.rewrite.spec import SplitSpec
from auxtransform.rewrite.splitting_on_demand import Demands, OnDemandSplitter, prepare
from auxtransform.semantics import formula, terms
from auxtransform.semantics.extension import Extension, Need
from auxtransform.semantics.levels import facts
from auxtransform.semantics.naming import Namer, shared_names
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import Subaction
from auxtransform.semantics.symbols import Definition, Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class Transformed(NamedTuple):
    module: Extension
    original: SplitSpec
    result: SplitSpec
    kinds: Mapping[Variable, str]  # of the added variables, in order
    conditions: list[ConditionsModel]
    main_conditions: dict[str, SideCondition]
    checks: dict[str, list[Definition]]  # by the model's keyword
    assumptions: list[Node]
    refinement: Refinement | None
    findings: Findings

    @property
    def added(self) -> list[Variable]:
        return list(self.kinds)


def transform(
    plan: Plan, subject: Subject, name: str, library: Callable[[str], str]
) -> Transformed:
    inherited = subject.scopes.top.scope(subject.base).exported
    module = Extension(
        name, subject.scopes, [subject.base.name], inherited, subject.root_scope.visible
    )
    plan_definitions.extend(module, plan.extends)
    kinds = {_new_variable(module, variable): variable.rule.kind for variable in plan.variables}
    own = plan.definitions and plan_definitions.OwnDefinitions(module, plan.definitions)
    layers, steps = list(plan.variables), None
    annotations = {v.name.text: t.text for v in layers if (t := v.settings.texts.get("type"))}
    if plan.refinement:  # INSTANCE would take a generated name for one of these
        abstract = plan_definitions.as_name(plan.refinement.module)
        if plan.refinement.steps:
            from auxtransform.rewrite.kinds.steps.rewriter import StepsRefinement

            steps = StepsRefinement(module, plan.refinement, plan.constants)
            layers += steps.stuttering
            kinds |= steps.kinds
            if plan.edition.types_hidden_variables:
                annotations |= steps.annotations
        module.reserved |= subject.scopes.top.scope_named(abstract).declared.keys()

    def constraints(declared: Sequence[Variable]) -> list[Node]:
        return checked_formulas.early_constraints(plan, module, kinds.keys() - set(declared))

    rewriting = Rewriting(
        module=module,
        kinds=kinds,
        annotations=annotations,
        edition=plan.edition,
        conditions=Conditions(module, constraints),
        library=library,
    )
    stages = list(enumerate(layers)) + ([(len(kinds), plan.steps)] if plan.steps else [])
    original, spec = _split_as_planned(subject, plan, rewriting, stages)
    if steps:
        steps.define_change(rewriting, original)
    for stage, variable in enumerate(layers):
        spec = rewriter(variable.rule.kind)(Layer(rewriting, variable, stage, spec))
    refinement = None
    if steps and plan.steps:
        spec, refinement = steps.add(Layer(rewriting, plan.steps, len(kinds), spec))
    rewriting.conditions.close(spec, None, rewriting.declared)
    module.items += [Need((spec.whole,)), Need((original.initial, original.next), runs=False)]

    if own:
        own.finish()
    checks = checked_formulas.named_checks(plan, rewriting, subject)
    assumptions = checked_formulas.assumptions(plan, rewriting, subject)
    if plan.refinement and not refinement:
        refinement = state_mapping(rewriting, plan.refinement, spec)
    findings = rewriting.findings
    if findings.stuttering_ids:
        from auxtransform.rewrite.kinds.stuttering.id_typos import impossible_ids

        written = [node for _, node in findings.user_expressions]
        written += [definition() for named in checks.values() for definition in named]
        findings.report(impossible_ids(written, findings.stuttering_ids))
    return Transformed(
        module=module,
        original=original,
        result=spec,
        kinds=kinds,
        conditions=rewriting.conditions.models,
        main_conditions=rewriting.conditions.in_main_model,
        checks=checks,
        assumptions=assumptions,
        refinement=refinement,
        findings=findings,
    )


def _split_as_planned(
    subject: Subject, plan: Plan, rewriting: Rewriting, stages: Sequence[tuple[int, VariablePlan]]
) -> tuple[SplitSpec, SplitSpec]:
    """The spec as it is given, and with the subactions that the plan needs."""
    splitter, findings = Splitter(subject.formula.next), rewriting.findings
    demands = Demands(plan, [layer for _, layer in stages])
    namer = Namer(splitter, plan.location.whole, demands.needs_parts, plan.edition.merges_helpers)
    spec = original = _original(subject, rewriting, tuple(namer.subactions(subject.formula.name)))
    findings.rely_on(subject.formula.copied)
    if plan.rewrites:
        from auxtransform.rewrite.equivalent_actions import replace_actions

        spec = replace_actions(rewriting, spec, plan.rewrites, splitter)
    subactions, on_demand = list(spec.subactions), OnDemandSplitter(splitter, findings)
    for stage, layer in stages:
        subactions = prepare(subactions, layer, stage, on_demand, rewriting.module.names)
    findings.report(splitter.notes(subactions))
    if stages or plan.rewrites:
        findings.rely_on(definition for sub in subactions for definition in sub.entered)
    if any(layer.shows_action_names for _, layer in stages):
        findings.report(shared_names(subactions))
    return original, spec._replace(subactions=tuple(rewriting.named(sub) for sub in subactions))


def _new_variable(module: Extension, plan: VariablePlan) -> Variable:
    module.claim(plan.name.text, plan.name.place())
    module.names[plan.name.text] = variable = Variable(plan.name.text, 0, module.name)
    return variable


def _original(
    subject: Subject, rewriting: Rewriting, subactions: tuple[Subaction, ...]
) -> SplitSpec:
    given, module = subject.formula, rewriting.module
    own = module.inherited.get("vars") if rewriting.edition.finds_vars and not given.whole else None
    named = own() if isinstance(own, Definition) and not own.arity else None
    if named and formula.is_tuple_of(named, subject.variables):
        given = given._replace(subscript=named)
        rewriting.findings.rely_on(formula.tuples_in(named))
    variables = given.subscript
    if not formula.is_tuple_of(variables, subject.variables):
        variables = module.define("allVars", build.tuple_([*map(build.call, subject.variables)]))
    if left_out := [v.name for v in subject.variables if v not in facts(given.subscript).variables]:
        message = f"the subscript of the next-state relation leaves out {', '.join(left_out)}"
        place = given.subscript.place
        remedy = "It is kept as written; added steps leave every variable unchanged."
        rewriting.findings.warn(message, place, remedy)
    initial = build.junction("and", given.initial)
    init = terms.called(initial)
    whole = given.whole or module.define(
        "Spec", specs.conjoin(initial, given.next, given.subscript, ())
    )
    init_stem = specs.identifier(init.name) if init else "Init"
    return SplitSpec(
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
