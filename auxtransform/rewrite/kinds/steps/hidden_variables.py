"""The new variables that stand for the abstract spec's hidden ones."""

from collections.abc import Collection
from typing import NamedTuple

from auxtransform.plan.contents import RefinementPlan
from auxtransform.rewrite import hiding
from auxtransform.rewrite.plan_definitions import as_name
from auxtransform.semantics import abstract_specs
from auxtransform.semantics.extension import Extension
from auxtransform.semantics.levels import facts
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax import build
from auxtransform.syntax.modules import Declaration
from auxtransform.syntax.tree import Node


class HiddenVariable(NamedTuple):
    abstract: Declaration
    ours: Variable


def add_names(module: Extension, plan: RefinementPlan) -> list[HiddenVariable]:
    """A new variable for each abstract one that neither `with` nor a namesake makes visible."""
    declared = module.scopes.top.scope_named(as_name(plan.module)).declared
    quantified = hiding.quantified_variables(module, plan)
    variables = {n: each for n, each in (declared | quantified).items() if each.is_variable}
    mapped = {name.text for name, _ in plan.mapping}
    asked = abstract_specs.hidden_names(plan.hidden, plan.module.text, list(variables), mapped)
    visible = mapped | (module.names.keys() - asked - quantified.keys())
    return [
        HiddenVariable(declaration, module.new_variable(module.hidden_name(name)))
        for name, declaration in variables.items()
        if name not in visible
    ]


def narrowed(initial: Node, extra: Node | None, hidden: Collection[Variable]) -> Node:
    """The abstract initial predicate and the plan's `init`.

    Equations come first, so that TLC need not list all that the abstract predicate allows.
    """
    if extra is None:
        return initial
    equations = [part for part in extra.conjuncts() if _gives_value(part, hidden)]
    others = [part for part in extra.conjuncts() if part not in equations]
    return build.bullets("and", [*equations, initial, *others])


def _gives_value(conjunct: Node, hidden: Collection[Variable]) -> bool:
    if not conjunct.is_operator("="):
        return False
    left, right = conjunct.children[:2]
    return left.symbol in hidden and facts(right).variables.isdisjoint(hidden)
