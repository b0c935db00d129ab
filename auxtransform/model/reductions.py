"""Decides whether a model's SYMMETRY and VIEW are known to be sound for what it checks.

The user vouches for them in their own model, and for nothing else. Where more is checked, they
must be shown sound from the text, and where that fails they have to go.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.model.influence import Influence, whole_variables
from auxtransform.model.resolved import CHECKS, CONSTRAINTS, Model
from auxtransform.model.symmetry import Symmetry
from auxtransform.semantics.formula import is_safety
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax.printer import describe
from auxtransform.syntax.tree import Node

_REMEDY = "The model is larger, but hides no violation. --trust-reductions keeps it as it was."


class Novelty(NamedTuple):
    """What a model has beyond the user's own."""

    next: Node  # the relation that it explores
    checks: Sequence[Node] = ()  # invariants, properties, constraints and assumptions
    conditions: Sequence[Node] = ()  # side conditions on states and steps
    alters_steps: bool = False  # predictions, other definitions or another formula
    expressions: Sequence[Node] = ()  # values of new variables and of constants
    resizes: bool = False  # whether any constant has another value

    @property
    def needs_proof(self) -> bool:
        return bool(self.checks or self.conditions or self.alters_steps)


def liveness_among(model: Model, formulas: Sequence[Node]) -> list[Node]:
    meanings = [(formula, model.meaning(formula)) for formula in formulas if formula.symbol]
    return [f for f, meant in meanings if level(meant) == Level.TEMPORAL and not is_safety(meant)]


def doubt_about_symmetry(model: Model, new: Novelty) -> Diagnostic | None:
    permutations = model.formula("SYMMETRY")
    if permutations is None or permutations.symbol is None:
        return None
    if live := liveness_among(model, new.checks):
        message = f"SYMMETRY is left out, because it is unsound for the liveness in {live[0].text}"
        return Diagnostic("warning", message, permutations.place, _REMEDY)
    symmetry, nodes = Symmetry(model, permutations), list(new.expressions)
    steps, own = [new.next, *model.formulas(*CONSTRAINTS, "VIEW")], model.formulas(*CHECKS[:2])
    nodes += [*new.checks, *new.conditions, *steps] if new.needs_proof else []
    nodes += own if new.alters_steps else []
    # With another set, a constant that was apart from it may now be one of its elements.
    named = symmetry.breach([*steps, *own], counts_choices=False) if new.resizes else None
    if breach := symmetry.breach(nodes) or named:
        message = f"SYMMETRY is left out, because {describe(breach)[:60]} may break it"
        return Diagnostic("warning", message, breach.place, _REMEDY)
    return None


def hidden_but_needed(model: Model, new: Novelty, excused: Collection[Variable]) -> list[Variable]:
    """The variables that the VIEW would have to show whole."""
    view = model.formula("VIEW")
    if view is None or view.symbol is None or not new.needs_proof:
        return []
    influence = Influence(model)
    influence.generate(new.next)
    for condition in new.conditions:
        influence.require(condition)
    influence.read([view, *new.checks, *model.formulas(*CONSTRAINTS)])
    if new.alters_steps:
        influence.read(model.formulas(*CHECKS[:2]))
    needed = set(model.variables) if liveness_among(model, new.checks) else influence.closure()
    missing = needed - whole_variables(model, view) - set(excused)
    return sorted(missing, key=lambda variable: variable.name)


def doubt_about_view(model: Model, missing: Sequence[Variable], *, is_kept: bool) -> Diagnostic:
    view, names = model.formula("VIEW"), ", ".join(variable.name for variable in missing)
    message = f"VIEW is left out, because what it hides of {names} may matter to what is checked"
    if is_kept:
        message = f"the model's VIEW gains {names}, which may matter to what is checked"
    return Diagnostic("warning", message, view.place if view else None, _REMEDY)


def liveness_under_constraint(model: Model, properties: Sequence[Node]) -> Diagnostic | None:
    constraints, live = model.formulas(*CONSTRAINTS), liveness_among(model, properties)
    if not constraints or not live:
        return None
    return Diagnostic(
        "warning",
        f"the liveness in {live[0].text} is checked only within the constraint "
        f"{', '.join(c.text for c in constraints)}, where it may hold for lack of a fair behaviour",
        constraints[0].place,
        "To check liveness, bound the model with guards or constants instead.",
    )
