"""Applies a whole plan: from the subject's formula to the contents of the new module."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from auxtransform.diagnostics import Diagnostic
from auxtransform.rewrite import checks, definitions
from auxtransform.rewrite import spec as specs
from auxtransform.rewrite.conditions import Conditions, ConditionsModel
from auxtransform.rewrite.extension import Extension, Need
from auxtransform.rewrite.layer import Layer, Shared
from auxtransform.rewrite.plan import Plan, VariablePlan
from auxtransform.rewrite.preparing import prepare
from auxtransform.rewrite.refinement import Refinement, state_refinement
from auxtransform.rewrite.spec import Spec
from auxtransform.rewrite.targeting import Targeter
from auxtransform.semantics import formula, terms
from auxtransform.semantics.levels import facts
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subject import Subject
from auxtransform.semantics.symbols import Definition, Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class Transformed(NamedTuple):
    module: Extension
    original: Spec
    result: Spec
    added: list[Variable]
    conditions: list[ConditionsModel]
    checks: dict[str, list[Definition]]  # by the model's keyword
    refinement: Refinement | None
    user_expressions: list[tuple[int, Node]]
    copied: list[Definition]  # the input's definitions whose text the result depends on


def transform(
    plan: Plan, subject: Subject, name: str, library: Callable[[str], str]
) -> Transformed:
    inherited = subject.scopes.top.scope(subject.base).exported
    module = Extension(
        name, subject.scopes, [subject.base.name], inherited, subject.root_scope.visible
    )
    definitions.extend(module, plan.extends)
    added = [_new_variable(module, variable) for variable in plan.variables]
    own = plan.definitions and definitions.OwnDefinitions(module, plan.definitions)
    if plan.refinement:  # INSTANCE would take a generated name for one of these
        abstract = definitions.as_name(plan.refinement.module)
        module.reserved |= subject.scopes.top.scope_named(abstract).declared.keys()

    undeclared = set(added)
    conditions = Conditions(module, lambda: checks.early_constraints(plan, module, undeclared))
    shared = Shared(module, added, conditions, subject.diagnostics, [], [], library)
    splitter = Splitter(subject.formula.next, subject.diagnostics)
    original = _original(subject, module, splitter)
    spec = _split_as_planned(original, plan, shared, splitter)
    for stage, variable in enumerate(plan.variables):
        kind = variable.rule.kind  # only the rewriters that are used get imported
        rewriter = getattr(import_module(f"auxtransform.rewrite.{kind}"), f"add_{kind}")
        spec = rewriter(Layer(shared, variable, stage, spec))
        undeclared.remove(added[stage])
    conditions.close(spec, None)
    module.items += [Need((spec.whole,)), Need((original.initial, original.next), runs=False)]

    if own:
        own.finish()
    named = checks.named_checks(plan, module, subject)
    refinement = plan.refinement and state_refinement(shared, plan.refinement, spec)
    checks.refuse_namesakes(module, subject, added, original.whole)
    return Transformed(
        module,
        original,
        spec,
        added,
        conditions.models,
        named,
        refinement,
        shared.user_expressions,
        [*subject.formula.copied, *shared.relied_on],
    )


def _split_as_planned(spec: Spec, plan: Plan, shared: Shared, splitter: Splitter) -> Spec:
    if plan.rewrites:
        from auxtransform.rewrite.replacing import replace_actions

        spec = replace_actions(shared, spec, plan.rewrites, splitter)
    subactions, targeter = list(spec.subactions), Targeter(splitter, shared.diagnostics)
    for stage, variable in enumerate(plan.variables):
        subactions = prepare(subactions, variable, stage, targeter, shared.module.names)
    if plan.variables or plan.rewrites:
        shared.relied_on.extend(definition for sub in subactions for definition in sub.entered)
    return spec._replace(subactions=tuple(shared.named(sub) for sub in subactions))


def _new_variable(module: Extension, plan: VariablePlan) -> Variable:
    module.claim(plan.name.text, plan.name.place())
    module.names[plan.name.text] = variable = Variable(plan.name.text, 0, module.name)
    return variable


def _original(subject: Subject, module: Extension, splitter: Splitter) -> Spec:
    given = subject.formula
    subactions = tuple(splitter.split(given.name))
    variables = given.subscript
    if not formula.is_tuple_of(variables, subject.variables):
        variables = module.define("allVars", build.tuple_([*map(build.call, subject.variables)]))
    if left_out := [v.name for v in subject.variables if v not in facts(given.subscript).variables]:
        message = f"the subscript of the next-state relation leaves out {', '.join(left_out)}"
        place = given.subscript.place
        remedy = "It is kept as written; added steps leave every variable unchanged."
        subject.diagnostics.append(Diagnostic("warning", message, place, remedy))
    initial = build.junction("and", given.initial)
    init = terms.called(initial)
    whole = given.whole or module.define(
        "Spec", specs.conjoin(initial, given.next, given.subscript, ())
    )
    init_stem = specs.identifier(init.name) if init else "Init"
    return Spec(
        given.name,
        init_stem,
        "",
        whole,
        initial,
        given.next,
        subactions,
        given.subscript,
        variables,
        given.liveness,
    )
