"""Reads a target's models before TLC runs them, for all that limits what a verdict means."""

from collections.abc import Iterator

from auxtransform.checking import staleness
from auxtransform.checking.coverage import Finding, NoPass, NoVerdict, Omission
from auxtransform.checking.target import Target
from auxtransform.emit.manifest import WITHIN, ModelEntry
from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.model import reductions
from auxtransform.model.purity import impurities
from auxtransform.model.reductions import ModelChanges
from auxtransform.model.resolved import (
    CONSTRAINTS,
    FORMULA,
    INVARIANTS_AND_PROPERTIES,
    REDUCTIONS,
    Model,
)
from auxtransform.semantics import namesakes
from auxtransform.semantics.conjuncts import StepRelation
from auxtransform.semantics.formula import tuple_parts
from auxtransform.syntax.tree import Node

# The keywords that an old TLC may lack without a check being lost.
_DISPENSABLE = ("ALIAS", "_PERIODIC", "_RL_REWARD")


def review(target: Target, entry: ModelEntry) -> list[Finding]:
    """It also takes out of the model the reductions that are not known to be sound."""
    findings = [*_fit_reductions(target, entry), *_impurities(target, entry)]
    findings += _constraints(target, entry)
    if entry is target.main:
        findings += staleness.review(target.module, target.workspace)
        findings += staleness.dropped_safety(target.manifest, target.models[entry].scopes)
        findings += [*_recorded(target), *_subscript(target), *_keywords(target)]
    return findings


def _changes(target: Target, entry: ModelEntry, step: Node) -> ModelChanges:
    model = target.models[entry]
    conditions = target.manifest.conditions
    new = target.new_formulas(entry, *INVARIANTS_AND_PROPERTIES, *CONSTRAINTS)
    if entry is not target.main:
        checks = [formula for formula in new if formula.text not in conditions]
        return ModelChanges(step, checks, [formula for formula in new if formula not in checks])
    predicts = any("predicts" in key for about in conditions.values() for key in about["keys"])
    is_cut_anew = bool(target.new_formulas(entry, *CONSTRAINTS)) or any(
        len(model.formulas(keyword)) < len(target.users_config.names(keyword))
        for keyword in CONSTRAINTS
    )
    own = target.users_config.assignments
    is_reassigned = reductions.assigns_otherwise(model, own, _users_formulas(target))
    return ModelChanges(step, new, has_other_behaviours=predicts or is_cut_anew or is_reassigned)


def _users_formulas(target: Target) -> list[Node]:
    model = target.models[target.main]
    own = target.users_config
    kept = [f for role in model.keywords for f in model.formulas(role) if f.text in own.names(role)]
    return [*target.original(), *kept]


def _fit_reductions(target: Target, entry: ModelEntry) -> Iterator[Finding]:
    model = target.models[entry]
    if trusted := target.manifest.trusted.get(entry.name):
        names = " and ".join(trusted)
        explanation = f"it rests on the model's {names}, taken on trust"
        yield Omission(f"what the model's {names} may hide", explanation)
        return
    spec = target.formula(entry) if model.formulas(*REDUCTIONS) else None
    if spec is None:
        return
    changes = _changes(target, entry, spec.next)
    if warning := reductions.symmetry_warning(model, changes):
        model.put("SYMMETRY")
        yield warning
    added = [variable for variable in model.variables if variable.name in target.added]
    if missing := reductions.hidden_but_needed(model, changes, added):
        yield reductions.view_warning(model, missing, is_kept=False)
        model.put("VIEW")
    for variable in reductions.hidden_but_needed(model, changes, []):
        yield Omission(
            f"states that differ only in {variable.name}",
            f"{variable.name} is left out of the VIEW, but what is checked reads it, "
            "so TLC may have missed a violation",
        )


def _impurities(target: Target, entry: ModelEntry) -> Iterator[Finding]:
    model = target.models[entry]
    in_steps = impurities(model, model.formulas(*FORMULA))
    # Our own checks evaluate an action a second time, and count on getting the same answer.
    ours = target.new_formulas(entry, "PROPERTY") + [
        formula
        for formula in model.formulas("INVARIANT")
        if formula.text.removesuffix(WITHIN) in target.manifest.conditions
    ]
    if in_checks := impurities(model, ours):
        yield NoVerdict(f"what is checked uses {_described(in_checks[0])}")
    elif in_steps and any(variable.name in target.counters for variable in model.variables):
        yield NoVerdict(f"added steps may change the value of {_described(in_steps[0])}")
    elif in_steps:
        subject = f"the steps that other values of {in_steps[0].text} would allow"
        yield Omission(subject, f"the spec uses {_described(in_steps[0])}")


def _described(impurity: Node) -> str:
    where = f" at {impurity.place}" if impurity.place else ""
    return f"{impurity.text}{where}, which is no function of the state"


def beyond_constraints(model: Model) -> list[Omission]:
    names = ", ".join(constraint.text for constraint in model.formulas(*CONSTRAINTS))
    return [Omission(f"what lies beyond {names}")] if names else []


def _constraints(target: Target, entry: ModelEntry) -> Iterator[Finding]:
    model = target.models[entry]
    yield from beyond_constraints(model)
    new = target.new_formulas(entry, "PROPERTY", *CONSTRAINTS)
    if warning := reductions.liveness_under_constraint(model, new):
        yield warning
        yield Omission("the liveness of behaviours that go there", warning.message)


def _recorded(target: Target) -> Iterator[Finding]:
    """What was known when the module was generated."""
    record = target.manifest
    if record.inconclusive:
        yield NoPass(record.inconclusive)
    if record.assumptions:
        names = ", ".join(record.assumptions)
        yield Omission(f"behaviours that violate {names}", f"it assumes {names}")
    if record.scope:
        yield Omission(record.scope.removesuffix(" is not checked"), record.scope)


def _subscript(target: Target) -> Iterator[Finding]:
    """[][Next]_v allows any step that leaves v unchanged, but TLC takes only those of Next."""
    model = target.models[target.main]
    spec = target.formula(target.main)
    relations = [c for c in spec.conjuncts if isinstance(c, StepRelation)] if spec else []
    whole = {part.symbol for relation in relations for part in tuple_parts(relation.subscript)}
    if relations and (free := [v.name for v in model.variables if v not in whole]):
        names = ", ".join(free)
        yield Omission(
            f"changes to {names} that the subscript does not show",
            "the spec allows any step that leaves its subscript unchanged, and TLC takes none",
        )


def _keywords(target: Target) -> Iterator[Finding]:
    config = target.models[target.main].config()
    for keyword in target.sandbox.runner.unknown_keywords(config):
        message = f"this TLC is too old for the model's {keyword}"
        if keyword in _DISPENSABLE:
            yield Diagnostic("note", f"{message}, which is ignored")
        elif keyword != "CHECK_DEADLOCK":  # that one becomes an option
            yield NoPass(f"{message}; name a newer one with --jar")


def misreading(target: Target) -> str | None:
    """Why this TLC must not run at all. The files may have been generated for a current one."""
    if target.sandbox.runner.tools.jar.tells_namesakes_apart:
        return None
    model = target.models[target.main]
    variables = {variable.name for variable in model.variables}
    suspects = namesakes.may_be_mistaken(target.workspace.modules.values(), variables)
    if not suspects:
        return None

    def clashes(roots: list[Node], names: set[str]) -> list[tuple[str, Node]]:
        return list(namesakes.mistaken(roots, names, lambda _: False))

    known = {body for _, body in clashes(_users_formulas(target), suspects - set(target.added))}
    for name, body in clashes(model.formulas(*model.keywords), suspects):
        if body not in known:
            return (
                f"this TLC would mistake a definition of {name} for the variable {name}; "
                "name a current one with --jar"
            )
    return None
