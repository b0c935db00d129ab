"""States a refinement mapping: Lamport and Merz, section 2.5."""

from collections.abc import Mapping
from typing import NamedTuple

from auxtransform.errors.diagnostics import InputError
from auxtransform.model.constants import AbstractInstance
from auxtransform.plan.contents import RefinementPlan
from auxtransform.plan.rules import Key
from auxtransform.rewrite import hiding
from auxtransform.rewrite.checked_formulas import safety_of, warn_of_subscripts
from auxtransform.rewrite.layer import Rewriting
from auxtransform.rewrite.plan_definitions import as_name, substitutions
from auxtransform.rewrite.spec import SplitSpec
from auxtransform.rewrite.user_expressions import parsed
from auxtransform.semantics import abstract_specs, terms
from auxtransform.semantics.extension import Section, State
from auxtransform.semantics.levels import facts
from auxtransform.semantics.symbols import Global, Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class Refinement(NamedTuple):
    instance: AbstractInstance
    formula: Node
    initial: Node | None  # None if it is a property rather than a specification
    scope: str  # what the formula leaves out
    designation: str  # as `refines` takes it, with these for --with and --hide:
    visible: dict[str, str]
    hides: list[str]


def instantiate(
    rewriting: Rewriting, plan: RefinementPlan, hidden: Mapping[str, Variable]
) -> Refinement:
    """Adds the instance of the abstract module. `hidden` are new variables for some of its own."""
    module = rewriting.module
    abstract = as_name(plan.module)
    given = {name.text: parsed(text) for name, text in plan.mapping}
    given |= {name: Node("name", v.name, (), ("",), abstract.span) for name, v in hidden.items()}
    keys = [name for name, _ in plan.mapping]
    quantified = hiding.quantified_variables(module, plan)
    values = substitutions(module, module.resolver(), abstract, given, keys, quantified)
    checker = rewriting.checker(len(rewriting.added))
    for name, text in plan.mapping:
        checker.check(values[name.text], text, Key(f"with.{name.text}", "", level="action"))
        if read := facts(values[name.text]).variables.intersection(hidden.values()):
            message = f"with.{name.text} reads {read.pop().name}, which is hidden"
            raise InputError(message, text.place(), f"Hide {name.text} too, or map both.")

    instance = module.fresh("Abstract")
    if quantified:
        found = hiding.instantiate_body(module, rewriting.findings, instance, plan, values)
    else:
        names = module.instantiate_as(instance, abstract.text, values)
        found = abstract_specs.find(names, plan.module, plan.spec)
    declared = module.scopes.top.scope_named(abstract).declared
    variables = [name for name, declaration in declared.items() if declaration.is_variable]
    scope = "" if plan.has_liveness else f"the liveness of {abstract.text} is not checked"
    whole = found.whole
    initial = None
    if whole is None or plan.steps or not plan.has_liveness:
        parts = found.split([values[name] for name in variables])
        rewriting.findings.rely_on(parts.copied)
        initial = build.junction("and", parts.initial)
        if whole is None or not plan.has_liveness:
            safety = safety_of(parts, rewriting.findings, rewriting.edition)
            whole = module.define(f"{instance}Spec", safety)
    warn_of_subscripts(whole, {name: values[name] for name in variables}, rewriting.findings)

    def is_own(name: str) -> bool:
        """Whether the value needs nothing that the plan adds."""
        used = (node.symbol for node in terms.reach([values[name]]))
        return not any(isinstance(s, Global) and s.module in (module.name, "") for s in used)

    texts = {
        name.text: text.text
        for name, text in plan.mapping
        if is_own(name.text) and name.text not in quantified
    }
    has_namesake = any(name not in given and is_own(name) for name in variables)
    visible = {n: text for n, text in texts.items() if not (has_namesake and n in variables)}
    return Refinement(
        instance=AbstractInstance(instance, not given.keys() <= {*variables, *quantified}),
        formula=whole,
        initial=initial,
        scope=scope,
        designation=abstract.text + (f"!{plan.spec.text}" if plan.spec else ""),
        visible=visible,
        hides=[n for n in variables if n in given and n not in visible and n in module.inherited],
    )


def state_mapping(rewriting: Rewriting, plan: RefinementPlan, spec: SplitSpec) -> Refinement:
    rewriting.module.items.append(Section(f"The refinement mapping to {plan.module.text}."))
    refinement = instantiate(rewriting, plan, {})
    state_theorem(rewriting, refinement, spec)
    return refinement


def state_theorem(rewriting: Rewriting, refinement: Refinement, spec: SplitSpec) -> None:
    rewriting.module.items.append(
        State("THEOREM", build.infix("=>", spec.whole, refinement.formula))
    )
