"""The TLC models of a result: the user's, carried over, and one for each set of conditions."""

from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.emit.manifest import WITHIN, ModelEntry
from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.model import reductions
from auxtransform.model.constants import Assigner
from auxtransform.model.influence import whole_variables
from auxtransform.model.purity import impurities
from auxtransform.model.reductions import ModelChanges
from auxtransform.model.resolved import CHECKS, CONSTRAINTS, FORMULA, REDUCTIONS, Model
from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan
from auxtransform.rewrite.conditions import ConditionsModel
from auxtransform.rewrite.pipeline import Transformed
from auxtransform.semantics.extension import Extension, State
from auxtransform.semantics.symbols import Constant, Definition, Standard, Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node

_KEYWORD_FOR = {"state": "INVARIANT", "step": "PROPERTY"}


class Derived(NamedTuple):
    entry: ModelEntry
    module: Extension
    model: Model
    diagnostics: list[Diagnostic]
    trusts: Sequence[str]  # the reductions that stay only because the user asked for that


class Deriver:
    def __init__(self, subject: Subject, plan: Plan, transformed: Transformed) -> None:
        self._subject, self._plan, self._done = subject, plan, transformed
        self._kinds = transformed.kinds
        self._main_assigner: Assigner | None = None
        plans = {variable.name.text: variable for variable in plan.variables}
        self._unviewed = {
            variable: plans[variable.name].settings.places["view"]
            for variable in transformed.added
            if variable.name in plans and plans[variable.name].settings.values.get("view") is False
        }

    def main(self) -> Derived:
        done = self._done
        entry = ModelEntry("main", f"MC{done.module.name}")
        module, model = self._begin(entry, done.module.name, FORMULA)
        spec = done.result.whole
        if done.assumptions:
            spec = module.named("MCSpec", build.junction("and", [spec, *done.assumptions]))
        model.add("SPECIFICATION", spec)
        # Without these assumptions the spec may have no behaviours, and would pass any check.
        for conditions in done.conditions:
            self._assume_constant_conditions(module, conditions)
        checks = {keyword: [d() for d in named] for keyword, named in done.checks.items()}
        limits = [*model.formulas("CONSTRAINT"), *checks["CONSTRAINT"]]
        checks["INVARIANT"] += [self._within(limits, module, name) for name in done.main_conditions]
        if done.refinement:
            checks["PROPERTY"].append(module.named("Refines", done.refinement.formula))
        new = [call for role, calls in checks.items() for call in calls if model.add(role, call)]
        new += done.assumptions
        notes = self._deadlock(model)
        self._extend_alias(module, model)
        if warning := reductions.liveness_under_constraint(model, new):
            notes.append(warning)
        predicts = any(v.rule.kind == "prophecy" and v.on for v in self._plan.variables)
        is_cut_anew = any(call in new for call in checks["CONSTRAINT"])
        changes = ModelChanges(done.result.next, new, has_other_behaviours=predicts or is_cut_anew)
        evaluated = [node for _, node in done.findings.user_expressions] + new
        return self._end(Derived(entry, module, model, notes, ()), done.added, changes, evaluated)

    def conditions(self, given: ConditionsModel) -> Derived:
        done = self._done
        entry = ModelEntry("conditions", f"MC{given.name}", given.cut, given.before)
        without = (*FORMULA, *CHECKS, "CHECK_DEADLOCK")
        module, model = self._begin(entry, given.cut or done.module.name, without)
        model.add("SPECIFICATION", given.spec)
        self._assume_constant_conditions(module, given)
        for name, condition in given.conditions.items():
            if condition.form in _KEYWORD_FOR:
                model.add(_KEYWORD_FOR[condition.form], self._generated(name))
        constraints = [*given.constraints]
        constraints += [d() for d in done.checks["CONSTRAINT"] if d.name not in done.module.names]
        for call in constraints:
            model.add("CONSTRAINT", call)
        model.ignore_deadlock()
        changes = ModelChanges(given.next, constraints, model.formulas(*_KEYWORD_FOR.values()))
        evaluated = [*(self._generated(name) for name in given.conditions), *constraints]
        return self._end(Derived(entry, module, model, [], ()), given.declared, changes, evaluated)

    def _within(self, constraints: Sequence[Node], module: Extension, condition: str) -> Node:
        """TLC also checks invariants just outside a constraint, where it takes no more steps."""
        if not constraints:
            return self._generated(condition)
        premise = build.junction("and", constraints)
        return module.named(condition + WITHIN, build.implies(premise, self._generated(condition)))

    def _generated(self, name: str) -> Node:
        definition = self._done.module.names[name]
        assert isinstance(definition, Definition)
        return definition()

    def _assume_constant_conditions(self, module: Extension, given: ConditionsModel) -> None:
        for name, condition in given.conditions.items():
            if condition.form == "constant":
                module.items.append(State("ASSUME", self._generated(name)))

    def _begin(
        self, entry: ModelEntry, extended: str, without: Sequence[str]
    ) -> tuple[Extension, Model]:
        subject = self._subject
        extends = [extended, *([] if subject.root is subject.base else [subject.root.name])]
        names = subject.root_scope.exported | self._done.module.exported
        module = Extension(entry.name, subject.scopes, extends, names, self._done.module.names)
        return module, subject.model.derived(module.names, without)

    def _end(
        self,
        draft: Derived,
        declared: Sequence[Variable],
        changes: ModelChanges,
        evaluated: list[Node],
    ) -> Derived:
        subject, plan, done = self._subject, self._plan, self._done
        entry, module, model, notes, _ = draft
        is_main, spec = entry.purpose == "main", model.formulas("SPECIFICATION")
        view_position = len(module.items)
        if any(self._kinds[variable] == "stuttering" for variable in declared):
            notes += self._let_added_steps_pass(module, model)
        is_open = plan.edition.guesses_from_use and any(
            isinstance(entry, Constant) and not model.assigned(name)
            for name, entry in subject.root_scope.visible.items()
        )
        if (
            is_open
            or subject.model_path is None
            or plan.constants
            or plan.definitions
            or plan.extends
        ):
            evaluated = [*spec, *evaluated]
        abstract = done.refinement.instance if done.refinement else None
        assigner = Assigner(subject, module, model, evaluated, abstract, done.module.name)
        for name, value in plan.constants:
            assigner.give(name, value, is_main=is_main)
        assigner.complete(done.result.initial if is_main else spec[0], self._main_assigner)
        self._main_assigner = self._main_assigner or assigner
        notes += assigner.diagnostics + (assigner.guesses() if is_main else [])

        changes = changes._replace(
            has_other_behaviours=changes.has_other_behaviours or self._has_other_spec(model),
            expressions=[node for _, node in done.findings.user_expressions],
        )
        later = module.items[view_position:]
        del module.items[view_position:]
        warnings = self._fit_symmetry(model, changes)
        warnings |= self._fit_view(module, model, declared, changes)
        module.items += later
        if is_main:
            notes += self._unviewed_but_read(changes)
        if plan.trusts_reductions:
            return draft._replace(trusts=list(warnings))
        return draft._replace(diagnostics=[*notes, *warnings.values()])

    def _has_other_spec(self, model: Model) -> bool:
        """Whether the formula, or a constant or definition that it uses, is not the user's."""
        subject = self._subject
        if not model.formulas(*REDUCTIONS):
            return False  # then nothing depends on it
        spec = [conjunct.node for conjunct in subject.formula.conjuncts]
        used = [*spec, *subject.model.formulas(*subject.model.keywords)]
        is_reassigned = reductions.assigns_otherwise(model, subject.config.assignments, used)
        return is_reassigned or not subject.has_models_formula

    def _fit_symmetry(self, model: Model, changes: ModelChanges) -> dict[str, Diagnostic]:
        """Leaves it out if it has to go. Returns the warning, under its keyword."""
        warning = reductions.symmetry_warning(model, changes)
        if warning and not self._plan.trusts_reductions:
            model.put("SYMMETRY")
        return {"SYMMETRY": warning} if warning else {}

    def _fit_view(
        self, module: Extension, model: Model, declared: Sequence[Variable], changes: ModelChanges
    ) -> dict[str, Diagnostic]:
        """Adds the new variables and whatever else matters. Returns the warning, as above."""
        warnings, view = {}, model.formula("VIEW")
        missing = reductions.hidden_but_needed(model, changes, self._done.added)
        if view and missing:
            hidden = set(self._subject.variables) - whole_variables(model, view) - set(missing)
            # A view may also show what no variable holds, such as the depth.
            is_useful = bool(hidden or impurities(model, [view]))
            is_kept = is_useful or not self._plan.edition.drops_idle_view
            warnings["VIEW"] = reductions.view_warning(model, missing, is_kept=is_kept)
            if self._plan.trusts_reductions:
                missing = []
            elif not is_kept:
                view, missing = None, []
                model.put("VIEW")
        shown = [*missing, *(v for v in declared if v not in self._unviewed)]
        needs_new_view = bool(shown) if view else len(shown) < len(declared)
        if needs_new_view:
            parts = [view or self._original_variables(), *map(build.call, shown)]
            model.put("VIEW", module.named("MCView", build.tuple_(parts)))
        return warnings

    def _unviewed_but_read(self, changes: ModelChanges) -> list[Diagnostic]:
        done, found = self._done, []
        for variable, place in self._unviewed.items():
            stage, is_history = done.added.index(variable), self._kinds[variable] == "history"
            others = [node for at, node in done.findings.user_expressions if at != stage]
            if not is_history or variable in self._subject.model.reads([*others, *changes.checks]):
                reader = "a check or another variable" if is_history else "the next-state relation"
                message = f"{variable.name} is left out of the VIEW, but {reader} reads it"
                remedy = "TLC may miss violations. Remove view = false."
                found.append(Diagnostic("warning", message, place, remedy))
        return found

    def _original_variables(self) -> Node:
        original = self._done.original
        listed = build.tuple_([build.call(variable) for variable in self._subject.variables])
        return original.variables if original.subscript_has_all else listed

    def _extend_alias(self, module: Extension, model: Model) -> None:
        alias, added = model.formula("ALIAS"), self._done.added
        if alias and alias.symbol and added and self._plan.edition.extends_alias:
            merge = module.scopes.standard("TLC").exported["@@"]
            assert isinstance(merge, Standard)
            fields = build.record({variable.name: build.call(variable) for variable in added})
            model.put("ALIAS", module.named("MCAlias", build.operator(merge, alias, fields)))

    def _deadlock(self, model: Model) -> list[Diagnostic]:
        is_checked = model.checks_deadlock and self._subject.model_path
        has_prophecy = "prophecy" in self._kinds.values()
        if has_prophecy or not is_checked:
            model.ignore_deadlock()
        if has_prophecy and is_checked:
            note = "the model no longer checks for deadlock, since a wrong prediction is one"
        elif is_checked and any(v.settings.gives("forever") for v in self._plan.variables):
            note = "TLC will find no deadlock, since an added step is always possible"
        else:
            return []
        return [Diagnostic("note", note)]

    def _let_added_steps_pass(self, module: Extension, model: Model) -> list[Diagnostic]:
        unchanged = build.prefix("UNCHANGED", self._original_variables())

        def lenient(limit: Node) -> Node:
            either = build.junction("or", [unchanged, limit])
            return module.named(f"{limit.text}OrStutter", either) if limit.symbol else limit

        if limits := model.formulas("ACTION_CONSTRAINT"):
            model.put("ACTION_CONSTRAINT", *map(lenient, limits))
        impure = impurities(model, model.formulas(*CONSTRAINTS))
        if not impure:
            return []
        message = f"a constraint uses {impure[0].text}, for which the added steps count too"
        remedy = "If it bounds the depth, raise the bound, or TLC will see fewer behaviours."
        return [Diagnostic("warning", message, impure[0].place, remedy)]
