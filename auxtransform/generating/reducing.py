"""Fits the user's SYMMETRY and VIEW to a generated model."""

from collections.abc import Sequence

from auxtransform.errors.diagnostics import Diagnostic, Place
from auxtransform.model import reductions
from auxtransform.model.influence import whole_variables
from auxtransform.model.purity import impurities
from auxtransform.model.reductions import ModelChanges
from auxtransform.model.resolved import REDUCTIONS, Model
from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan
from auxtransform.rewrite.pipeline import Transformed
from auxtransform.semantics.extension import Extension
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


def original_variables(subject: Subject, done: Transformed) -> Node:
    if done.original.subscript_has_all:
        return done.original.variables
    return build.tuple_([build.call(variable) for variable in subject.variables])


class Reductions:
    def __init__(self, subject: Subject, plan: Plan, done: Transformed) -> None:
        self._subject = subject
        self._plan = plan
        self._done = done
        settings = {variable.name.text: variable.settings for variable in plan.variables}
        self._unviewed: dict[Variable, Place] = {
            variable: settings[variable.name].places["view"]
            for variable in done.added
            if variable.name in settings and settings[variable.name].values.get("view") is False
        }

    def fit(
        self, module: Extension, model: Model, declared: Sequence[Variable], changes: ModelChanges
    ) -> dict[str, Diagnostic]:
        """Returns a warning, under its keyword, for each that is not known to be sound as it was.

        `declared` are the new variables of this model.
        """
        changes = changes._replace(
            has_other_behaviours=changes.has_other_behaviours or self._has_other_spec(model),
            expressions=[node for _, node in self._done.findings.user_expressions],
        )
        warnings = {}
        if warning := self._fit_symmetry(model, changes):
            warnings["SYMMETRY"] = warning
        if warning := self._fit_view(module, model, declared, changes):
            warnings["VIEW"] = warning
        return warnings

    def _has_other_spec(self, model: Model) -> bool:
        """Whether the formula, or a constant or definition that it uses, is not the user's."""
        subject = self._subject
        if not model.formulas(*REDUCTIONS):
            return False  # then nothing depends on it
        spec = [conjunct.node for conjunct in subject.formula.conjuncts]
        used = [*spec, *subject.model.formulas(*subject.model.keywords)]
        is_reassigned = reductions.assigns_otherwise(model, subject.config.assignments, used)
        return is_reassigned or not subject.has_models_formula

    def _fit_symmetry(self, model: Model, changes: ModelChanges) -> Diagnostic | None:
        warning = reductions.symmetry_warning(model, changes)
        if warning and not self._plan.trusts_reductions:
            model.remove("SYMMETRY")
        return warning

    def _fit_view(
        self, module: Extension, model: Model, declared: Sequence[Variable], changes: ModelChanges
    ) -> Diagnostic | None:
        """The view gains the new variables, and whatever else matters."""
        warning = None
        view = model.formula("VIEW")
        missing = reductions.hidden_but_needed(model, changes, excused=self._done.added)
        if view and missing:
            hidden = set(self._subject.variables) - whole_variables(model, view) - set(missing)
            # A view may also show what no variable holds, such as the depth.
            is_useful = bool(hidden or impurities(model, [view]))
            is_kept = is_useful or not self._plan.edition.drops_idle_view
            warning = reductions.view_warning(model, missing, is_kept=is_kept)
            if self._plan.trusts_reductions:
                missing = []
            elif not is_kept:
                model.remove("VIEW")
                view = None
                missing = []
        shown = [*missing, *(v for v in declared if v not in self._unviewed)]
        needs_new_view = bool(shown) if view else len(shown) < len(declared)
        if needs_new_view:
            old = view or original_variables(self._subject, self._done)
            model.put("VIEW", module.named("MCView", build.tuple_([old, *map(build.call, shown)])))
        return warning

    def unviewed_but_read(self, checks: Sequence[Node]) -> list[Diagnostic]:
        """A warning for each variable with `view = false` on which a verdict may depend."""
        done = self._done
        found = []
        for variable, place in self._unviewed.items():
            stage = done.added.index(variable)
            others = [node for at, node in done.findings.user_expressions if at != stage]
            if done.kinds[variable] != "history":
                reader = "the next-state relation"
            elif variable in self._subject.model.reads([*others, *checks]):
                reader = "a check or another variable"
            else:
                continue
            message = f"{variable.name} is left out of the VIEW, but {reader} reads it"
            remedy = "TLC may miss violations. Remove view = false."
            found.append(Diagnostic("warning", message, place, remedy))
        return found
