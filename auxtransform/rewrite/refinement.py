"""States a refinement mapping: Lamport and Merz, section 2.5."""

from typing import NamedTuple

from auxtransform.diagnostics import InputError, did_you_mean
from auxtransform.plan.contents import RefinementPlan
from auxtransform.plan.rules import Key
from auxtransform.rewrite.layer import Workshop
from auxtransform.rewrite.plan_definitions import as_name, substitutions
from auxtransform.rewrite.spec import Spec
from auxtransform.rewrite.user_expressions import parsed
from auxtransform.semantics.extension import Section, State
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.symbols import Definition
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class Refinement(NamedTuple):
    module: str
    formula: Node
    changes_constants: bool


def state_refinement(workshop: Workshop, plan: RefinementPlan, spec: Spec) -> Refinement:
    module, abstract = workshop.module, as_name(plan.module)
    given = {name.text: parsed(text) for name, text in plan.mapping}
    values = substitutions(module, module.resolver(), abstract, given, [n for n, _ in plan.mapping])
    for name, text in plan.mapping:
        key = Key(f"with.{name.text}", "", level="action")
        workshop.checker(len(workshop.added)).check(values[name.text], text, key)

    module.items.append(Section(f"The refinement mapping to {abstract.text}."))
    names = module.instantiate(abstract.text, values, "Abstract")
    wanted = plan.spec.text if plan.spec else "Spec"
    formula = names.get(wanted)
    if not isinstance(formula, Definition) or formula.arity:
        raise InputError(
            f"{abstract.text} defines no formula {wanted}",
            (plan.spec or plan.module).place(),
            did_you_mean(wanted, names) + f"Name it as {abstract.text}!Name, or with the key spec.",
        )
    if level(formula()) != Level.TEMPORAL:
        raise InputError(
            f"{wanted} of {abstract.text} is not a temporal formula",
            (plan.spec or plan.module).place(),
            "Name a specification, or a property such as one that begins with [].",
        )
    module.items.append(State("THEOREM", build.infix("=>", spec.whole, formula())))
    declared = module.scopes.top.scope_named(abstract).declared
    return Refinement(abstract.text, formula(), any(not declared[n].is_variable for n in given))
