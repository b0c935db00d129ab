"""Decides whether a model's SYMMETRY and VIEW are known to be sound for what it checks.

The user vouches for them in their own model, and for nothing else. In a model that differs from
it in any role, they must be shown sound from the text, and where that fails they have to go.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.model.influence import Influence, whole_variables
from auxtransform.model.resolved import CONSTRAINTS, INVARIANTS_AND_PROPERTIES, Model
from auxtransform.model.symmetry import Symmetry
from auxtransform.semantics.formula import is_safety
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.symbols import Global, Variable
from auxtransform.syntax import operators
from auxtransform.syntax.config import Assignment
from auxtransform.syntax.printer import describe
from auxtransform.syntax.tree import Node

_REMEDY = "The model is larger, but hides no violation. --trust-reductions keeps it as it was."
_LONGEST_QUOTE = 60  # characters, so that a warning stays on one line


class ModelChanges(NamedTuple):
    """How a model differs from the user's own."""

    next: Node  # the relation that it explores
    checks: Sequence[Node] = ()  # new invariants, properties, constraints and assumptions
    conditions: Sequence[Node] = ()  # side conditions on states and steps
    has_other_behaviours: bool = False  # through predictions, constants, constraints or --spec
    expressions: Sequence[Node] = ()  # the values of new variables

    @property
    def needs_proof(self) -> bool:
        return bool(self.checks or self.conditions or self.has_other_behaviours)


def assigns_otherwise(model: Model, own: Sequence[Assignment], users: Sequence[Node]) -> bool:
    """Whether anything that the user's formulas use is assigned otherwise than in `own`."""
    used = {node.symbol for node in model.reach(users)}
    sites = {site for symbol in used if isinstance(symbol, Global) for site in symbol.sites}
    names = {name for _, name in sites}

    def relevant(assignments: Sequence[Assignment]) -> set[str]:
        found = set()
        for assignment in assignments:
            name = operators.canonical(assignment.name)
            module = assignment.module
            if (module, name) in sites or (module is None and name in names):
                found.add(str(assignment))
        return found

    return relevant(model.assignments) != relevant(own)


def _unvouched_checks(model: Model, changes: ModelChanges) -> list[Node]:
    """The user vouched for their own checks only on their own behaviours."""
    own = model.formulas(*INVARIANTS_AND_PROPERTIES) if changes.has_other_behaviours else []
    return [*changes.checks, *(check for check in own if check not in changes.conditions)]


def liveness_among(model: Model, formulas: Sequence[Node]) -> list[Node]:
    meanings = [(formula, model.meaning(formula)) for formula in formulas if formula.symbol]
    return [f for f, meant in meanings if level(meant) == Level.TEMPORAL and not is_safety(meant)]


def symmetry_warning(model: Model, changes: ModelChanges) -> Diagnostic | None:
    """Why the model's SYMMETRY has to go, if it has to."""
    permutations = model.formula("SYMMETRY")
    if permutations is None or permutations.symbol is None:
        return None
    checks = _unvouched_checks(model, changes)
    if live := liveness_among(model, checks):
        message = f"SYMMETRY is left out, because it is unsound for the liveness in {live[0].text}"
        return Diagnostic("warning", message, permutations.place, _REMEDY)
    concerned = list(changes.expressions)
    if changes.needs_proof:
        concerned += [*checks, *changes.conditions, changes.next]
        concerned += model.formulas(*CONSTRAINTS, "VIEW")
    if breach := Symmetry(model, permutations).breach(concerned):
        message = f"SYMMETRY is left out, because {describe(breach)[:_LONGEST_QUOTE]} may break it"
        return Diagnostic("warning", message, breach.place, _REMEDY)
    return None


def hidden_but_needed(
    model: Model, changes: ModelChanges, *, excused: Collection[Variable] = ()
) -> list[Variable]:
    """The variables that the VIEW would have to show whole, other than the `excused`."""
    view = model.formula("VIEW")
    if view is None or view.symbol is None or not changes.needs_proof:
        return []
    checks = _unvouched_checks(model, changes)
    influence = Influence(model)
    influence.generate(changes.next)
    for condition in changes.conditions:
        influence.require(condition)
    influence.read([view, *checks, *model.formulas(*CONSTRAINTS)])
    needed = set(model.variables) if liveness_among(model, checks) else influence.closure()
    missing = needed - whole_variables(model, view) - set(excused)
    return sorted(missing, key=lambda variable: variable.name)


def hidden_from_added_steps(model: Model, changes: ModelChanges) -> str:
    """What a VIEW that the user vouches for may lose, once added steps change TLC's order.

    One that hides a step counter relies on TLC reaching each state by a shortest path. It stays,
    since the model may be endless without it. This is empty if the VIEW is shown to be sound.
    """
    hidden = hidden_but_needed(model, changes._replace(has_other_behaviours=True))
    names = ", ".join(variable.name for variable in hidden)
    return names and (
        f"the model's VIEW hides {names}, and with added steps "
        "TLC may keep other values of that than in your own model"
    )


def added_steps_warnings(model: Model, changes: ModelChanges) -> list[Diagnostic]:
    view, risk = model.formula("VIEW"), hidden_from_added_steps(model, changes)
    remedy = "If that bounds the behaviours, as a step counter does, add it to the VIEW."
    return [Diagnostic("warning", risk, view.place, remedy)] if view and risk else []


def view_warning(model: Model, missing: Sequence[Variable], *, is_kept: bool) -> Diagnostic:
    view = model.formula("VIEW")
    names = ", ".join(variable.name for variable in missing)
    message = f"VIEW is left out, because what it hides of {names} may matter to what is checked"
    if is_kept:
        message = f"the model's VIEW gains {names}, which may matter to what is checked"
    return Diagnostic("warning", message, view.place if view else None, _REMEDY)


def liveness_under_constraint(model: Model, new: Collection[Node]) -> Diagnostic | None:
    """A warning if the liveness or the constraint is among the formulas that are `new`."""
    constraints = model.formulas(*CONSTRAINTS)
    live = liveness_among(model, model.formulas("PROPERTY"))
    if not any(constraint in new for constraint in constraints):
        live = [formula for formula in live if formula in new]
    if not constraints or not live:
        return None
    return Diagnostic(
        "warning",
        f"the liveness in {live[0].text} is checked only within the constraint "
        f"{', '.join(c.text for c in constraints)}, where it may hold for lack of a fair behaviour",
        constraints[0].place,
        "To check liveness, bound the model with guards or constants instead.",
    )
