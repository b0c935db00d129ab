"""Applies a whole plan: from the subject's formula to the contents of the new module."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from auxtransform.diagnostics import Diagnostic, InputError, did_you_mean
from auxtransform.rewrite import definitions
from auxtransform.rewrite import spec as specs
from auxtransform.rewrite.conditions import Conditions, ConditionsModel
from auxtransform.rewrite.expressions import context_of, parameters_of, parsed
from auxtransform.rewrite.extension import Extension, Need, State
from auxtransform.rewrite.layer import Layer, Shared
from auxtransform.rewrite.plan import Plan, VariablePlan
from auxtransform.rewrite.refinement import Refinement, state_refinement
from auxtransform.rewrite.selectors import Match, Matcher
from auxtransform.rewrite.spec import Spec
from auxtransform.rewrite.targeting import Targeter, free_names
from auxtransform.semantics import formula, namesakes, terms
from auxtransform.semantics.levels import Level, facts, level
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import Subaction
from auxtransform.semantics.subject import Subject
from auxtransform.semantics.symbols import Definition, Variable
from auxtransform.syntax import build
from auxtransform.syntax.source import Source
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

    declared: list[Variable] = []
    conditions = Conditions(module, lambda: _early_constraints(plan, module, added, declared))
    shared = Shared(module, added, conditions, subject.diagnostics, [], [], library)
    splitter = Splitter(subject.formula.next, subject.diagnostics)
    original = spec = _original(subject, module, splitter)
    if plan.rewrites:
        from auxtransform.rewrite.replacing import replace_actions

        spec = replace_actions(shared, spec, plan.rewrites, splitter)
    subactions = list(spec.subactions)
    for stage, variable in enumerate(plan.variables):
        subactions = _prepare(subactions, variable, stage, shared, splitter)
    if plan.variables:
        spec = spec._replace(subactions=tuple(shared.named(sub) for sub in subactions))
    for stage, variable in enumerate(plan.variables):
        kind = variable.rule.kind
        rewriter = getattr(import_module(f"auxtransform.rewrite.{kind}"), f"add_{kind}")
        spec = rewriter(Layer(shared, variable, stage, spec))
        declared.append(added[stage])
    conditions.close(spec, None)
    module.items.append(Need((spec.whole, original.initial, original.next, original.variables)))

    if own:
        own.finish()
        module.items.extend(module.floating)
    checks = {
        keyword: [_check(module, subject, keyword, text) for text in texts]
        for keyword, texts in plan.checks.items()
    }
    module.items.append(Need(tuple(d() for named in checks.values() for d in named)))
    refinement = plan.refinement and state_refinement(shared, plan.refinement, spec)
    copied = [*subject.formula.copied, *(d for sub in subactions for d in sub.entered)]
    done = Transformed(
        module,
        original,
        spec,
        added,
        conditions.models,
        checks,
        refinement,
        shared.user_expressions,
        [*copied, *shared.relied_on],
    )
    _refuse_namesakes(done, subject)
    return done


def _refuse_namesakes(done: Transformed, subject: Subject) -> None:
    modules, added = subject.workspace.modules.values(), {v.name for v in done.added}
    suspects = namesakes.may_be_mistaken(modules, added | {v.name for v in subject.variables})
    if not suspects:
        return
    named = (subject.root_scope.visible.get(name) for name in subject.config.spans)
    checked = [entry() for entry in named if isinstance(entry, Definition)]
    given = [*checked, done.original.whole]
    own = {body for _, body in namesakes.mistaken(given, suspects - added, lambda _: False)}
    formulas = {subject.config.single(keyword) for keyword in ("SPECIFICATION", "NEXT")}
    roots = [call for call in checked if call.text not in formulas]
    roots += [item.formula for item in done.module.items if isinstance(item, State)]
    roots += [done.result.whole, *(d() for listed in done.checks.values() for d in listed)]

    def is_copied(definition: Definition) -> bool:
        return not definition.spelling or definition.module in ("", done.module.name)

    for name, body in namesakes.mistaken(roots, suspects, is_copied):
        if body not in own:
            remedy = "Choose another name for the variable." if name in added else "Rename one."
            raise InputError(
                f"TLC would mistake this definition of {name} for the variable {name}",
                body.span.place if body.span else None,
                remedy,
            )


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
        place = given.subscript.span.place if given.subscript.span else None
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


def _prepare(
    subactions: list[Subaction], plan: VariablePlan, stage: int, shared: Shared, splitter: Splitter
) -> list[Subaction]:
    """Splits and opens what one variable needs, before any variable is wrapped around it."""
    ons = {on.selector: on for on in plan.on}
    targeter, matcher = Targeter(splitter, shared.diagnostics), Matcher(list(ons), stage)
    names, result = shared.module.names, []

    def reaching(use: Node, sub: Subaction, match: Match) -> list[Subaction]:
        if use.text in context_of(sub, names) | parameters_of(match):
            return [sub]
        return targeter.open(sub, use.text, (use.span or match.selector).place, stage)

    for sub in targeter.expose(subactions, ons, stage):
        parts = [sub]
        if match := matcher.match(sub):
            texts = ons[match.selector].settings.texts
            local = [text for key, text in texts.items() if plan.rule.action_keys[key].context]
            for use in [use for text in local for use in free_names(parsed(text), names)]:
                parts = [opened for part in parts for opened in reaching(use, part, match)]
        result += parts
    return result


def _early_constraints(
    plan: Plan, module: Extension, added: list[Variable], declared: list[Variable]
) -> list[Node]:
    """The plan's constraints that make sense already. They may be what keeps a model finite."""
    found = []
    for text in plan.checks["CONSTRAINT"]:
        definition = module.names.get(text.text)
        try:
            if isinstance(definition, Definition) and not definition.arity:
                read = facts(definition()).variables
                found += [] if read & (set(added) - set(declared)) else [definition()]
        except InputError:
            continue  # it uses a name that is generated later; a real fault is reported then
    return found


def _check(module: Extension, subject: Subject, keyword: str, text: Source) -> Definition:
    names = subject.root_scope.visible | module.names
    definition = names.get(text.text)
    if not isinstance(definition, Definition) or definition.arity:
        remedy = did_you_mean(text.text, names) + "Name a definition that has no parameters."
        raise InputError(f"there is no formula {text.text}", text.place(), remedy)
    if keyword != "PROPERTY" and level(definition()) > Level.STATE:
        remedy = "List it under properties, or remove its primes and temporal operators."
        raise InputError(f"{text.text} is not a state predicate", text.place(), remedy)
    return definition
