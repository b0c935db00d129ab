"""The TLC models of a result: the user's, carried over, and one for each set of conditions."""

from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.diagnostics import Diagnostic, InputError, InternalError
from auxtransform.emit.layout import Layout, comment
from auxtransform.emit.manifest import ModelEntry
from auxtransform.model.constants import Assigner
from auxtransform.model.reductions import Reductions
from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan
from auxtransform.rewrite.conditions import ConditionsModel
from auxtransform.rewrite.pipeline import Transformed
from auxtransform.semantics import terms
from auxtransform.semantics.extension import Extension, Need, Section, State
from auxtransform.semantics.symbols import Definition, Variable
from auxtransform.syntax import build
from auxtransform.syntax.config import Config, parse_config
from auxtransform.syntax.modules import ModuleText
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node

_FORMULA = ("SPECIFICATION", "INIT", "NEXT")
_CHECKS = ("INVARIANT", "PROPERTY", "POSTCONDITION", "ALIAS", "_POSSIBLE")
_KEYWORD_FOR = {"state": "INVARIANT", "step": "PROPERTY"}
_WHY_ID_COMES_FIRST = """TLC compares fields in the order in which it first reads their names.
This puts `id' first, so that it never compares the contexts of two actions."""
_ID_FIRST = build.literal('DOMAIN [id |-> 0, use |-> 0] = {"id", "use"}')


class Model(NamedTuple):
    entry: ModelEntry
    module: str
    config: str


class ModelWriter:
    def __init__(self, subject: Subject, plan: Plan, transformed: Transformed) -> None:
        self._subject, self._plan, self._transformed = subject, plan, transformed
        self._kinds = {
            v: p.rule.kind for v, p in zip(transformed.added, plan.variables, strict=True)
        }
        self.reductions = Reductions(subject, plan, transformed)

    def main(self) -> Model:
        done = self._transformed
        entry = ModelEntry("main", f"MC{done.module.name}")
        module, config = self._begin(entry, done.module.name, done.result.whole, _FORMULA)
        # Without these assumptions the spec may have no behaviours, and would pass any check.
        for model in done.conditions:
            self._assume_constant_conditions(module, model)
        checks = {keyword: [d() for d in named] for keyword, named in done.checks.items()}
        if done.refinement:
            checks["PROPERTY"].append(_named(module, "Refines", done.refinement.formula))
        for keyword, calls in checks.items():
            for call in calls:
                config.add(keyword, call.text)
        self._deadlock(config)
        added = [node for _, node in done.findings.user_expressions]
        evaluated = [*added, *(call for calls in checks.values() for call in calls)]
        return self._end(entry, module, config, done.added, done.result.whole, evaluated)

    def conditions(self, model: ConditionsModel) -> Model:
        done = self._transformed
        entry = ModelEntry("conditions", f"MC{model.name}", model.module, model.before)
        without = (*_FORMULA, *_CHECKS, "CHECK_DEADLOCK")
        module, config = self._begin(entry, model.module, model.spec, without)
        self._assume_constant_conditions(module, model)
        for name, condition in model.conditions.items():
            if condition.form in _KEYWORD_FOR:
                config.add(_KEYWORD_FOR[condition.form], name)
        names = [variable.name for variable in done.added]
        declared = done.added[: names.index(model.before)] if model.before else []
        constraints = [*model.constraints]
        constraints += [d() for d in done.checks["CONSTRAINT"] if d.name not in done.module.names]
        for call in constraints:
            config.add("CONSTRAINT", call.text)
        config.add("CHECK_DEADLOCK", "FALSE")
        evaluated = [*(self._generated(name) for name in model.conditions), *constraints]
        return self._end(entry, module, config, declared, model.spec, evaluated)

    def _generated(self, name: str) -> Node:
        definition = self._transformed.module.names[name]
        assert isinstance(definition, Definition)
        return definition()

    def _assume_constant_conditions(self, module: Extension, model: ConditionsModel) -> None:
        for name, condition in model.conditions.items():
            if condition.form == "constant":
                module.items.append(State("ASSUME", self._generated(name)))

    def _begin(
        self, entry: ModelEntry, extended: str, spec: Node, without: tuple[str, ...]
    ) -> tuple[Extension, Config]:
        subject = self._subject
        extends = [extended, *([] if subject.root is subject.base else [subject.root.name])]
        names = subject.root_scope.exported | self._transformed.module.names
        module = Extension(entry.name, subject.scopes, extends, names, {})
        if any(_is_stuttering(each) for each in subject.workspace.modules.values()):
            module.items += [Section(_WHY_ID_COMES_FIRST), State("ASSUME", _ID_FIRST)]
        config = subject.config.copy(without)
        config.add("SPECIFICATION", spec.text)
        if not self.reductions.keeps_symmetry:
            del config.sections["SYMMETRY"]
        return module, config

    def _end(
        self,
        entry: ModelEntry,
        module: Extension,
        config: Config,
        declared: Sequence[Variable],
        spec: Node,
        evaluated: list[Node],
    ) -> Model:
        subject, is_main = self._subject, entry.purpose == "main"
        self._view(module, config, declared)
        if any(self._kinds[variable] == "stuttering" for variable in declared):
            self._let_added_steps_pass(module, config)
        has_open_constants = self._plan.constants or self._plan.definitions or self._plan.extends
        if subject.model_path is None or has_open_constants:
            evaluated = [spec, *evaluated]
        assigner = Assigner(subject, self._transformed, module, config, evaluated)
        for name, value in self._plan.constants:
            assigner.give(name, value, is_main=is_main)
        assigner.complete(self._transformed.result.initial if is_main else spec)
        assumed = f"the model assumes {', '.join(assigner.assumed)}" if assigner.assumed else ""
        if is_main and subject.model_path is None:
            assumed = "no model was found, so one is drafted, with no check for deadlock" + (
                assumed and f"; {assumed}"
            )
        if is_main and assumed:
            remedy = "Correct it with --const NAME VALUE, or give a model with --model."
            subject.diagnostics.append(Diagnostic("warning", assumed, None, remedy))

        owner = self._transformed.module.name
        what = "The main model" if is_main else "A model of the side conditions"
        heading = f"{what} of {owner}, generated with it by auxtransform."
        text = comment(heading) + str(config)
        try:
            parse_config(Source(f"{entry.name}.cfg", text))
        except InputError as error:
            raise InternalError(f"a generated model does not parse:\n{error}") from None
        return Model(entry, Layout(module).text(heading), text)

    def _original_variables(self) -> Node:
        original = self._transformed.original
        listed = build.tuple_([build.call(variable) for variable in self._subject.variables])
        return original.variables if original.subscript_has_all else listed

    def _deadlock(self, config: Config) -> None:
        is_checked = config.single("CHECK_DEADLOCK") != "FALSE" and self._subject.model_path
        has_prophecy = "prophecy" in self._kinds.values()
        if has_prophecy or not is_checked:
            config.sections["CHECK_DEADLOCK"] = ["FALSE"]
        if has_prophecy and is_checked:
            note = "the model no longer checks for deadlock, since a wrong prediction is one"
        elif is_checked and any(v.settings.gives("forever") for v in self._plan.variables):
            note = "TLC will find no deadlock, since an added step is always possible"
        else:
            return
        self._subject.diagnostics.append(Diagnostic("note", note))

    def _view(self, module: Extension, config: Config, declared: Sequence[Variable]) -> None:
        view = self.reductions.view
        shown = [build.call(v) for v in declared if v not in self.reductions.unviewed]
        shown = [*map(build.call, self.reductions.needed_in_view), *shown]
        if (view and shown) or (not view and len(shown) < len(declared)):
            parts = [view or self._original_variables(), *shown]
            config.sections["VIEW"] = [_named(module, "MCView", build.tuple_(parts)).text]

    def _let_added_steps_pass(self, module: Extension, config: Config) -> None:
        unchanged = build.prefix("UNCHANGED", self._original_variables())
        names = config.names("ACTION_CONSTRAINT")
        for index, name in enumerate(names):
            if isinstance(definition := module.names.get(name), Definition):
                either = build.junction("or", [unchanged, definition()])
                names[index] = _named(module, f"{name}OrStutter", either).text
        limits = [module.names.get(name) for name in (*config.names("CONSTRAINT"), *names)]
        used = terms.reach(limit() for limit in limits if isinstance(limit, Definition))
        if node := next((node for node in used if node.text == "TLCGet"), None):
            message = "a constraint uses TLCGet, for which the added steps count too"
            remedy = "If it bounds the depth, raise the bound, or TLC will see fewer behaviours."
            place = node.place
            self._subject.diagnostics.append(Diagnostic("warning", message, place, remedy))


def _is_stuttering(module: ModuleText) -> bool:
    return any(unit.name == "StutterTop" for unit in module.units)


def _named(module: Extension, name: str, formula: Node) -> Node:
    """A cfg takes only names."""
    call = module.define(name, formula)
    module.items.append(Need((call,)))
    return call
