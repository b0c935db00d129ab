"""Fits SYMMETRY and VIEW to a generated model again, since its files may be old or edited."""

from auxtransform.checking.coverage import Finding, NoLoop, Omission
from auxtransform.checking.target import Target
from auxtransform.emit.manifest import Manifest, ModelEntry
from auxtransform.model import reductions
from auxtransform.model.influence import whole_variables
from auxtransform.model.reductions import ModelChanges
from auxtransform.model.resolved import (
    CONSTRAINTS,
    INVARIANTS_AND_PROPERTIES,
    REDUCTIONS,
    Model,
)
from auxtransform.syntax.tree import Node


def fit_reductions(target: Target, entry: ModelEntry) -> list[Finding]:
    """Removes from the entry's model each reduction that is not known to be sound, with a warning.

    Two kinds stay because the user asked for them, and become omissions: those generated with
    --trust-reductions, and a VIEW that hides only added variables, as with `view = false`.
    """
    model = target.models[entry]
    if trusted := target.manifest.trusted.get(entry.name):
        names = " and ".join(trusted)
        explanation = f"it rests on the model's {names}, taken on trust"
        return [Omission(f"what the model's {names} may hide", explanation), _no_loop(names)]
    spec = target.formula(entry) if model.formulas(*REDUCTIONS) else None
    if spec is None:
        return []
    changes = _changes(target, entry, spec.next)
    findings: list[Finding] = []
    if warning := reductions.symmetry_warning(model, changes):
        model.remove("SYMMETRY")
        findings.append(warning)
    findings += _fit_view(target, model, changes)
    if target.stuttering_variables and entry is target.main:
        findings += _about_added_steps(model, changes)
    return findings


def _about_added_steps(model: Model, changes: ModelChanges) -> list[Finding]:
    risk = reductions.hidden_from_added_steps(model, changes)
    return [Omission("what the model's VIEW may hide", risk)] if risk else []


def _fit_view(target: Target, model: Model, changes: ModelChanges) -> list[Finding]:
    missing = reductions.hidden_but_needed(model, changes)
    if originals := [variable for variable in missing if variable.name not in target.added]:
        warning = reductions.view_warning(model, originals, is_kept=False)
        model.remove("VIEW")
        return [warning]
    findings: list[Finding] = [
        Omission(
            f"states that differ only in {variable.name}",
            f"{variable.name} is left out of the VIEW, but what is checked reads it, "
            "so TLC may have missed a violation",
        )
        for variable in missing
    ]
    return [*findings, _no_loop("VIEW")] if missing or _hides_a_guard(target, model) else findings


def _hides_a_guard(target: Target, model: Model) -> bool:
    """Whether the VIEW hides an added variable that can disable a step."""
    view = model.formula("VIEW")
    hidden = set(model.variables) - whole_variables(model, view) if view else set()
    kinds = {target.manifest.variables.get(variable.name, "history") for variable in hidden}
    return bool(kinds - {"history"})


def _no_loop(reduction: str) -> NoLoop:
    return NoLoop(f"its loop may close only because of the model's {reduction}")


def _changes(target: Target, entry: ModelEntry, next_state: Node) -> ModelChanges:
    new = target.formulas_not_the_users(entry, *INVARIANTS_AND_PROPERTIES, *CONSTRAINTS)
    if entry is target.main:
        differs = (
            _has_predictions(target.manifest)
            or not target.checks_the_generated_formula
            or _has_other_constraints(target)
            or _has_other_constants(target)
        )
        return ModelChanges(next=next_state, checks=new, has_other_behaviours=differs)
    conditions = [formula for formula in new if formula.text in target.manifest.conditions]
    checks = [formula for formula in new if formula not in conditions]
    return ModelChanges(next=next_state, checks=checks, conditions=conditions)


def _has_predictions(record: Manifest) -> bool:
    """The plan is not at hand, but a prediction's condition cites a key like on.Send.predicts."""
    cited = (key for condition in record.conditions.values() for key in condition["keys"])
    return any("predicts" in key for key in cited)


def _has_other_constraints(target: Target) -> bool:
    """Whether the main model has gained a constraint, or lost one of the user's."""
    model = target.models[target.main]
    return bool(target.formulas_not_the_users(target.main, *CONSTRAINTS)) or any(
        len(model.formulas(keyword)) < len(target.users_config.names(keyword))
        for keyword in CONSTRAINTS
    )


def _has_other_constants(target: Target) -> bool:
    model, assignments = target.models[target.main], target.users_config.assignments
    return reductions.assigns_otherwise(model, assignments, target.users_formulas())
