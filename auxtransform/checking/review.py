"""Reads a generated module's models before TLC runs them, for all that limits a verdict.

`coverage.py` says what each kind of finding does to the verdict.
"""

from collections.abc import Iterator

from auxtransform.checking import staleness
from auxtransform.checking.coverage import Finding, NoPass, NoVerdict, Omission
from auxtransform.checking.target import Target
from auxtransform.emit.manifest import ModelEntry
from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.model import enabled, reductions, stability
from auxtransform.model.purity import impurities
from auxtransform.model.resolved import CONSTRAINTS, FORMULA, INVARIANTS_AND_PROPERTIES, Model
from auxtransform.semantics import namesakes
from auxtransform.semantics.conjuncts import StepRelation
from auxtransform.semantics.formula import tuple_parts
from auxtransform.syntax.tree import Node

# The keywords that an old TLC may lack without a check being lost.
_DISPENSABLE = ("ALIAS", "_PERIODIC", "_RL_REWARD")


def review(target: Target, entry: ModelEntry) -> list[Finding]:
    """The findings for the model that `entry` names: the main one, or one for side conditions."""
    findings = [*_impurities(target, entry), *_constraints(target, entry)]
    findings += [*_choices(target.models[entry]), *_misread_enabled(target, entry)]
    if entry is target.main:
        findings += staleness.review(target.module, target.workspace)
        findings += staleness.dropped_safety(target.manifest, target.models[entry].scopes)
        findings += [*_recorded(target), *_subscript(target), *_keywords(target)]
    return findings


def _impurities(target: Target, entry: ModelEntry) -> Iterator[Finding]:
    model = target.models[entry]
    in_steps = impurities(model, model.formulas(*FORMULA))
    # Our own checks evaluate an action a second time, and count on getting the same answer.
    side_conditions = [
        formula
        for formula in model.formulas("INVARIANT")
        if target.manifest.condition_checked_by(formula.text)
    ]
    ours = [*target.formulas_not_the_users(entry, "PROPERTY"), *side_conditions]
    has_added_steps = any(v.name in target.stuttering_variables for v in model.variables)
    if has_added_steps:  # they change what the user's own checks read of the run, too
        ours += model.formulas(*INVARIANTS_AND_PROPERTIES)
    if in_checks := impurities(model, ours):
        yield NoVerdict(f"what is checked uses {_described(in_checks[0])}")
    elif in_steps and has_added_steps:
        yield NoVerdict(f"added steps may change the value of {_described(in_steps[0])}")
    elif in_steps:
        subject = f"the steps that other values of {in_steps[0].text} would allow"
        yield Omission(subject, f"the spec uses {_described(in_steps[0])}")


def _described(impurity: Node) -> str:
    where = f" at {impurity.place}" if impurity.place else ""
    return f"{impurity.text}{where}, which is no function of the state"


def _choices(model: Model) -> Iterator[Finding]:
    evaluated = model.formulas(*FORMULA, *CONSTRAINTS, *INVARIANTS_AND_PROPERTIES)
    if choice := stability.choice_among_numerals(model, evaluated):
        where = f" at {choice.place}" if choice.place else ""
        yield Omission(
            "the other strings that a CHOOSE may pick",
            f"the CHOOSE{where} may pick among strings that are built while TLC runs, "
            "which TLC may order otherwise in your own model",
        )


def _misread_enabled(target: Target, entry: ModelEntry) -> Iterator[Finding]:
    new = target.formulas_not_the_users(entry, *INVARIANTS_AND_PROPERTIES, *CONSTRAINTS)
    if node := enabled.misread(target.models[entry], new):
        yield NoVerdict(f"{enabled.described(node)}\n{enabled.REMEDY}")


def beyond_constraints(model: Model) -> list[Omission]:
    names = ", ".join(constraint.text for constraint in model.formulas(*CONSTRAINTS))
    return [Omission(f"what lies beyond {names}")] if names else []


def _constraints(target: Target, entry: ModelEntry) -> Iterator[Finding]:
    model = target.models[entry]
    yield from beyond_constraints(model)
    new = target.formulas_not_the_users(entry, "PROPERTY", *CONSTRAINTS)
    if warning := reductions.liveness_under_constraint(model, new):
        yield warning
        # In the list of omissions, this follows "what lies beyond" the constraints.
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
    shown = {part.symbol for relation in relations for part in tuple_parts(relation.subscript)}
    if relations and (free := [v.name for v in model.variables if v not in shown]):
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

    # A clash that the user's own model has too is part of the spec as this TLC has always read it.
    # Only one that the generated files bring in would make them mean something else.
    users_own = namesakes.mistaken(target.users_formulas(), suspects - set(target.added))
    known = {body for _, body in users_own}
    for name, body in namesakes.mistaken(model.formulas(*model.keywords), suspects):
        if body not in known:
            return (
                f"this TLC would mistake a definition of {name} for the variable {name}; "
                "name a current one with --jar"
            )
    return None
