"""Applies a whole plan: from the subject's formula to the contents of the new module."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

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

if TYPE_CHECKING:  # each kind is imported only when a plan has it, since start-up time counts
    from auxtransform.rewrite.kinds.steps.rewriter import StepsNames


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
    """`name` is the new module's. `library` makes one of our modules available to it."""
    module = _new_module(plan, subject, name)
    kinds = {_new_variable(module, variable): variable.rule.kind for variable in plan.variables}
    own = plan_definitions.add_names(module, plan.definitions) if plan.definitions else None
    steps = _names_for_refinement(module, plan)
    rewriting = _rewriting(plan, module, kinds, steps, library)

    variables = [*plan.variables, *(counter.plan for counter in (steps.counters if steps else ()))]
    stages = dict(enumerate(variables))
    if plan.steps:
        stages[len(rewriting.added)] = plan.steps
    original, spec = _split_as_planned(subject, plan, rewriting, stages)
    if steps:
        rewriting.changes = steps.define_changes(module, original)

    for stage, variable in enumerate(variables):
        spec = rewriter(variable.rule.kind)(Layer(rewriting, variable, stage, spec))
    refinement = None
    if steps and plan.steps:
        from auxtransform.rewrite.kinds.steps.rewriter import add_steps

        layer = Layer(rewriting, plan.steps, len(rewriting.added), spec)
        spec, refinement = add_steps(layer, plan, steps)
    rewriting.conditions.close(spec, None, rewriting.declared)
    module.items += [Need((spec.whole,)), Need((original.initial, original.next), runs=False)]

    if own:
        plan_definitions.add_definitions(module, own)
    checks = checked_formulas.named_checks(plan, rewriting, subject)
    assumptions = checked_formulas.assumptions(plan, rewriting, subject)
    if plan.refinement and not steps:
        refinement = state_mapping(rewriting, plan.refinement, spec)
    _warn_of_impossible_ids(rewriting.findings, checks)
    return Transformed(
        module=module,
        original=original,
        result=spec,
        kinds=rewriting.kinds,
        conditions=rewriting.conditions.models,
        main_conditions=rewriting.conditions.in_main_model,
        checks=checks,
        assumptions=assumptions,
        refinement=refinement,
        findings=rewriting.findings,
    )


def _new_module(plan: Plan, subject: Subject, name: str) -> Extension:
    inherited = subject.scopes.top.scope(subject.base).exported
    module = Extension(
        name, subject.scopes, [subject.base.name], inherited, subject.root_scope.visible
    )
    plan_definitions.extend(module, plan.extends)
    return module


def _new_variable(module: Extension, plan: VariablePlan) -> Variable:
    module.claim(plan.name.text, plan.name.place())
    return module.new_variable(plan.name.text)


def _names_for_refinement(module: Extension, plan: Plan) -> "StepsNames | None":
    if plan.refinement is None:
        return None
    abstract = module.scopes.top.scope_named(plan_definitions.as_name(plan.refinement.module))
    steps = None
    if plan.steps:
        from auxtransform.rewrite.kinds.steps.rewriter import add_names

        steps = add_names(module, plan.refinement, plan.edition)
    module.reserved |= abstract.declared.keys()  # INSTANCE would take a generated name for one
    return steps


def _rewriting(
    plan: Plan,
    module: Extension,
    own_kinds: Mapping[Variable, str],
    steps: "StepsNames | None",
    library: Callable[[str], str],
) -> Rewriting:
    kinds = {**own_kinds, **(steps.kinds if steps else {})}
    annotations = {
        variable.name.text: variable.settings.texts["type"].text
        for variable in plan.variables
        if variable.settings.gives("type")
    }
    if steps and plan.edition.types_hidden_variables:
        annotations |= steps.annotations

    def constraints(declared: Sequence[Variable]) -> list[Node]:
        return checked_formulas.early_constraints(plan, module, kinds.keys() - set(declared))

    return Rewriting(
        module=module,
        kinds=kinds,
        annotations=annotations,
        edition=plan.edition,
        conditions=Conditions(module, constraints),
        library=library,
    )


def _warn_of_impossible_ids(findings: Findings, checks: Mapping[str, list[Definition]]) -> None:
    if findings.stuttering_ids:
        from auxtransform.rewrite.kinds.stuttering.id_typos import impossible_ids

        written = [node for _, node in findings.user_expressions]
        written += [definition() for named in checks.values() for definition in named]
        findings.report(impossible_ids(written, findings.stuttering_ids))


def _split_as_planned(
    subject: Subject, plan: Plan, rewriting: Rewriting, stages: Mapping[int, VariablePlan]
) -> tuple[SplitSpec, SplitSpec]:
    """The spec as it is given, and with the subactions that the plan needs."""
    findings = rewriting.findings
    splitter = Splitter(subject.formula.next)
    demands = Demands(plan, list(stages.values()))
    namer = Namer(splitter, plan.location.whole, demands.needs_parts, plan.edition.merges_helpers)
    spec = original = _original(subject, rewriting, tuple(namer.subactions(subject.formula.name)))
    findings.rely_on(subject.formula.copied)
    if plan.rewrites:
        from auxtransform.rewrite.equivalent_actions import replace_actions

        spec = replace_actions(rewriting, spec, plan.rewrites, splitter)

    subactions = list(spec.subactions)
    on_demand = OnDemandSplitter(splitter, findings)
    for stage, variable in stages.items():
        subactions = prepare(subactions, variable, stage, on_demand, rewriting.module.names)
    findings.report(splitter.notes(subactions))
    if stages or plan.rewrites:
        findings.rely_on(definition for sub in subactions for definition in sub.entered)
    if any(variable.shows_action_names for variable in stages.values()):
        findings.report(shared_names(subactions))
    return original, spec._replace(subactions=tuple(rewriting.named(sub) for sub in subactions))


def _original(
    subject: Subject, rewriting: Rewriting, subactions: tuple[Subaction, ...]
) -> SplitSpec:
    given, module = subject.formula, rewriting.module
    if given.whole is None and rewriting.edition.finds_vars:  # the model names INIT and NEXT
        own = module.inherited.get("vars")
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
