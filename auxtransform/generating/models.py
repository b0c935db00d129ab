"""The TLC models of a result: the user's, carried over, and one for each set of conditions."""

from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.emit.manifest import SPEC_WITH_ASSUMPTIONS, WITHIN, ModelEntry
from auxtransform.errors.diagnostics import Diagnostic, InputError
from auxtransform.generating.reducing import Reductions, original_variables
from auxtransform.model import enabled, reductions
from auxtransform.model.constants import Assigner
from auxtransform.model.purity import impurities
from auxtransform.model.reductions import ModelChanges
from auxtransform.model.resolved import CHECKS, CONSTRAINTS, FORMULA, Model
from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan
from auxtransform.rewrite.conditions import ConditionsModel
from auxtransform.rewrite.pipeline import Transformed
from auxtransform.semantics.extension import Extension, State
from auxtransform.semantics.symbols import Constant, Definition, Standard, Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node

_KEYWORD_FOR = {"state": "INVARIANT", "step": "PROPERTY"}


class GeneratedModel(NamedTuple):
    entry: ModelEntry
    module: Extension
    model: Model
    diagnostics: list[Diagnostic]
    trusts: Sequence[str]  # the reductions that stay only because the user asked for that


class ModelGenerator:
    """The main model comes first, since the others must guess what it has guessed."""

    def __init__(self, subject: Subject, plan: Plan, transformed: Transformed) -> None:
        self._subject = subject
        self._plan = plan
        self._done = transformed
        self._kinds = transformed.kinds
        self._main_assigner: Assigner | None = None
        self._reductions = Reductions(subject, plan, transformed)

    def main(self) -> GeneratedModel:
        done = self._done
        entry = ModelEntry("main", f"MC{done.module.name}")
        module, model = self._carried_over(entry, done.module.name, FORMULA)
        spec = done.result.whole
        if done.assumptions:
            assuming = build.junction("and", [spec, *done.assumptions])
            spec = module.named(SPEC_WITH_ASSUMPTIONS, assuming)
        model.add("SPECIFICATION", spec)
        # Without these assumptions the spec may have no behaviours, and would pass any check.
        for conditions in done.conditions_models:
            self._assume_constant_conditions(module, conditions)
        checks = {keyword: [d() for d in named] for keyword, named in done.checks.items()}
        limits = [*model.formulas("CONSTRAINT"), *checks["CONSTRAINT"]]
        checks["INVARIANT"] += [
            self._within(limits, module, name) for name in done.conditions_in_main_model
        ]
        if done.refinement:
            checks["PROPERTY"].append(module.named("Refines", done.refinement.formula))
        new = [call for role, calls in checks.items() for call in calls if model.add(role, call)]
        new += done.assumptions
        notes = self._deadlock(model)
        self._extend_alias(module, model)
        if warning := reductions.liveness_under_constraint(model, new):
            notes.append(warning)
        if node := enabled.misread(model, new):
            notes.append(Diagnostic("warning", enabled.described(node), None, enabled.REMEDY))
        predicts = any(v.rule.kind == "prophecy" and v.on for v in self._plan.variables)
        has_new_constraint = any(call in new for call in checks["CONSTRAINT"])
        changes = ModelChanges(
            next=done.result.next, checks=new, has_other_behaviours=predicts or has_new_constraint
        )
        evaluated = [node for _, node in done.findings.user_expressions] + new
        return self._completed(
            GeneratedModel(entry, module, model, notes, ()), done.added, changes, evaluated
        )

    def conditions(self, given: ConditionsModel) -> GeneratedModel:
        done = self._done
        entry = ModelEntry("conditions", f"MC{given.name}", given.cut, given.before)
        without = (*FORMULA, *CHECKS, "CHECK_DEADLOCK")
        module, model = self._carried_over(entry, given.cut or done.module.name, without)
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
        changes = ModelChanges(
            next=given.next, checks=constraints, conditions=model.formulas(*_KEYWORD_FOR.values())
        )
        evaluated = [*(self._generated(name) for name in given.conditions), *constraints]
        draft = GeneratedModel(entry, module, model, [], ())
        completed = self._completed(draft, given.declared, changes, evaluated)
        self._refuse_reading_placeholders(model, [given.spec, *evaluated])
        return completed

    def _refuse_reading_placeholders(self, model: Model, evaluated: Sequence[Node]) -> None:
        """In a model of conditions, the hidden variables of `steps` do not have their values."""
        hidden = {variable for variable, kind in self._kinds.items() if kind == "hidden"}
        for node in model.reach(evaluated) if hidden else ():
            replacement = model.replacement(node.symbol)
            by = replacement.by if replacement else None
            if by and (read := model.reads([build.call(by)]) & hidden):
                name = min(variable.name for variable in read)
                raise InputError(
                    f"an initial predicate uses {node.text}, "
                    f"whose replacement reads the hidden variable {name}",
                    node.place,
                    "Say that with the key init of [refinement] instead.",
                )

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

    def _carried_over(
        self, entry: ModelEntry, extended: str, without: Sequence[str]
    ) -> tuple[Extension, Model]:
        subject = self._subject
        extends = [extended] if subject.root is subject.base else [extended, subject.root.name]
        names = subject.root_scope.exported | self._done.module.exported
        module = Extension(entry.name, subject.scopes, extends, names, self._done.module.names)
        return module, subject.model.derived(module.names, without)

    def _completed(
        self,
        draft: GeneratedModel,
        declared: Sequence[Variable],
        changes: ModelChanges,
        evaluated: list[Node],
    ) -> GeneratedModel:
        """With its constants and reductions. `evaluated` is what the user's model does not."""
        module = draft.module
        notes = list(draft.diagnostics)
        view_position = len(module.items)
        has_added_steps = any(self._kinds[variable] == "stuttering" for variable in declared)
        if has_added_steps:
            notes += self._let_added_steps_pass(module, draft.model)
        notes += self._assign_constants(draft, evaluated)
        # The view depends on the constants, but is written before their definitions.
        later = module.items[view_position:]
        del module.items[view_position:]
        warnings = self._reductions.fit(module, draft.model, declared, changes)
        module.items += later
        if draft.entry.purpose == "main":
            notes += self._reductions.unviewed_but_read(changes.checks)
            if has_added_steps and not self._plan.trusts_reductions:
                notes += reductions.added_steps_warnings(draft.model, changes)
        if self._plan.trusts_reductions:
            return draft._replace(diagnostics=notes, trusts=list(warnings))
        return draft._replace(diagnostics=[*notes, *warnings.values()])

    def _assign_constants(self, draft: GeneratedModel, evaluated: list[Node]) -> list[Diagnostic]:
        done = self._done
        is_main = draft.entry.purpose == "main"
        (spec,) = draft.model.formulas("SPECIFICATION")
        if not self._is_covered_by_users_model(draft.model):
            evaluated = [spec, *evaluated]
        abstract = done.refinement.instance if done.refinement else None
        assigner = Assigner(
            self._subject, draft.module, draft.model, evaluated, abstract, done.module.name
        )
        for name, value in self._plan.constants:
            assigner.give(name, value, is_main=is_main)
        if not is_main:
            assigner.complete(spec, self._main_assigner)
            return assigner.diagnostics
        assigner.complete(done.result.initial)
        self._main_assigner = assigner
        return [*assigner.diagnostics, *assigner.guesses()]

    def _is_covered_by_users_model(self, model: Model) -> bool:
        """Whether that model has all that the spec itself needs, so that it need not be read."""
        plan = self._plan
        if self._subject.model_path is None or plan.constants or plan.definitions or plan.extends:
            return False
        names = self._subject.root_scope.visible
        constants = [name for name, entry in names.items() if isinstance(entry, Constant)]
        return not plan.edition.guesses_from_use or all(map(model.assigned, constants))

    def _extend_alias(self, module: Extension, model: Model) -> None:
        alias = model.formula("ALIAS")
        added = self._done.added
        if alias and alias.symbol and added and self._plan.edition.extends_alias:
            merge = module.scopes.standard("TLC").exported["@@"]
            assert isinstance(merge, Standard)
            fields = build.record({variable.name: build.call(variable) for variable in added})
            model.put("ALIAS", module.named("MCAlias", build.operator(merge, alias, fields)))

    def _deadlock(self, model: Model) -> list[Diagnostic]:
        is_checked = (
            model.checks_deadlock and self._plan.checks_deadlock and self._subject.model_path
        )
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
        unchanged = build.prefix("UNCHANGED", original_variables(self._subject, self._done))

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
