"""Applies a whole plan: from the subject's formula to the contents of the new module.

It claims the new names, splits the spec, adds the variables one stage after another, and then
states the refinement and what is to be checked.

A plan may give its refinement by `steps`: the abstract action that each subaction performs. That
adds variables of its own. *Counters* are stuttering variables, for a step that performs several
abstract actions, and come after the plan's variables. The abstract spec's hidden variables come
last, all in one layer.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan, VariablePlan
from auxtransform.rewrite import checked_formulas, plan_definitions
from auxtransform.rewrite import spec as specs
from auxtransform.rewrite.conditions import Conditions, ConditionsModel, SideCondition
from auxtransform.rewrite.findings import Findings
from auxtransform.rewrite.kinds import rewriter
from auxtransform.rewrite.layer import Layer, ProvideLibrary, Rewriting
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
    conditions_models: list[ConditionsModel]  # side conditions that need models of their own
    conditions_in_main_model: dict[str, SideCondition]  # those that are invariants of the result
    checks: dict[str, list[Definition]]  # by the model's keyword
    assumptions: list[Node]
    refinement: Refinement | None
    findings: Findings

    @property
    def added(self) -> list[Variable]:
        return list(self.kinds)


def transform(
    plan: Plan, subject: Subject, name: str, provide_library: ProvideLibrary
) -> Transformed:
    """`name` is the new module's."""
    module = _new_module(plan, subject, name)
    kinds = {_new_variable(module, variable): variable.rule.kind for variable in plan.variables}
    definitions = plan_definitions.add_names(module, plan.definitions) if plan.definitions else None
    abstract_parameters = _abstract_parameters(module, plan)
    steps_names = _add_names_for_steps(module, plan)
    # INSTANCE substitutes for a parameter whatever has its name, so nothing generated may have it.
    module.reserved.update(abstract_parameters)
    rewriting = _rewriting(plan, module, kinds, steps_names, provide_library)

    counters = [counter.plan for counter in steps_names.counters] if steps_names else []
    variables = dict(enumerate([*plan.variables, *counters]))  # by stage
    last_stage = len(rewriting.added)  # that of `steps`, which may read every added variable
    stages = {**variables, last_stage: plan.steps} if plan.steps else variables
    original, spec = _split_as_planned(subject, plan, rewriting, stages)
    if steps_names:
        rewriting.changes_original = steps_names.define_changes(module, original)

    for stage, variable in variables.items():
        spec = rewriter(variable.rule.kind)(Layer(rewriting, variable, stage, spec))
    refinement = None
    if steps_names:
        from auxtransform.rewrite.kinds.steps.rewriter import add_steps

        layer = Layer(rewriting, stages[last_stage], last_stage, spec)
        spec, refinement = add_steps(layer, plan, steps_names)
    rewriting.conditions.close(spec, next_variable=None, declared=rewriting.declared)
    # The main model names the result, and the manifest names the original's Init and Next.
    module.items.append(Need((spec.whole,)))
    module.items.append(Need((original.initial, original.next), is_evaluated=False))

    if definitions:
        plan_definitions.add_definitions(module, definitions)
    checks = checked_formulas.named_checks(plan, rewriting, subject)
    assumptions = checked_formulas.assumptions(plan, rewriting, subject)
    if plan.refinement and not steps_names:
        refinement = state_mapping(rewriting, plan.refinement, spec)
    _warn_of_mistyped_step_names(rewriting.findings, checks)
    return Transformed(
        module=module,
        original=original,
        result=spec,
        kinds=rewriting.kinds,
        conditions_models=rewriting.conditions.models,
        conditions_in_main_model=rewriting.conditions.in_main_model,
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


def _abstract_parameters(module: Extension, plan: Plan) -> list[str]:
    """The constants and variables of the module that the plan refines, if it has one."""
    if plan.refinement is None:
        return []
    abstract = module.scopes.top.scope_named(plan_definitions.as_name(plan.refinement.module))
    return list(abstract.declared)


def _add_names_for_steps(module: Extension, plan: Plan) -> "StepsNames | None":
    """Claims them in the module. None if the plan has no `steps`."""
    if not (plan.refinement and plan.steps):
        return None
    from auxtransform.rewrite.kinds.steps.rewriter import add_names

    return add_names(module, plan.refinement, plan.edition)


def _rewriting(
    plan: Plan,
    module: Extension,
    planned_kinds: Mapping[Variable, str],
    steps_names: "StepsNames | None",
    provide_library: ProvideLibrary,
) -> Rewriting:
    kinds = {**planned_kinds, **(steps_names.kinds if steps_names else {})}
    annotations = {
        variable.name.text: variable.settings.texts["type"].text
        for variable in plan.variables
        if variable.settings.gives("type")
    }
    if steps_names and plan.edition.types_hidden_variables:
        annotations |= steps_names.annotations

    def usable_constraints(declared: Sequence[Variable]) -> list[Node]:
        undeclared = kinds.keys() - set(declared)
        return checked_formulas.constraints_without(plan, module, undeclared)

    return Rewriting(
        module=module,
        kinds=kinds,
        annotations=annotations,
        edition=plan.edition,
        conditions=Conditions(module, usable_constraints),
        provide_library=provide_library,
    )


def _warn_of_mistyped_step_names(
    findings: Findings, checks: Mapping[str, list[Definition]]
) -> None:
    """Such as s.id = "Sned", where the stuttering variable s adds steps only to Send."""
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
    namer = Namer(
        splitter,
        kept_whole=plan.location.whole,
        needs_parts=demands.needs_parts,
        merges_helpers=plan.edition.merges_helpers,
    )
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
        entry = module.inherited.get("vars")
        named = entry() if isinstance(entry, Definition) and not entry.arity else None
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
        spec_stem=given.name,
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
