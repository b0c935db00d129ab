"""The spec to work on: its modules, its model, and the formula that the model checks."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from auxtransform.diagnostics import Diagnostic, InputError, Place, did_you_mean
from auxtransform.semantics import formula, terms
from auxtransform.semantics.scopes import Scope, Scopes
from auxtransform.semantics.symbols import Definition, Global, Replacement, Variable
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax import lexical, source
from auxtransform.syntax.config import Assignment, Config, parse_config
from auxtransform.syntax.modules import ModuleText
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Symbol


class Location(NamedTuple):
    """Where the spec is. `text` is an unsaved buffer that stands in for the file."""

    module: Path
    model: Path | None = None
    spec: Source | None = None
    libraries: Sequence[Path] = ()
    text: Source | None = None
    module_place: Place | None = None
    model_place: Place | None = None


class Subject:
    """`root` is the model's module, and `base` the one that the generated module extends."""

    def __init__(
        self,
        location: Location,
        more_libraries: Callable[[], Sequence[Path]],
        aliases_in: Callable[[ModuleText], Mapping[str, tuple[str, ...]]],
        replaced: Iterable[str] = (),
    ) -> None:
        self.location = location
        self.diagnostics: list[Diagnostic] = []
        self.model_path = location.model or _default_model(location.module)
        folders = [path.parent for path in (location.module, self.model_path) if path]
        self.workspace = Workspace([*folders, *location.libraries], more_libraries)
        self.input = self.root = self.workspace.open(
            location.module, location.text, location.module_place
        )
        self.config = Config()
        if self.model_path:
            self.config = parse_config(source.read(self.model_path, location.model_place))
            if self.model_path.with_suffix(".tla").is_file():
                self.root = self.workspace.open(self.model_path.with_suffix(".tla"))
        if lexical.has_unicode_operators(self.input.source):
            message = f"{self.input.name} uses Unicode operators, which TLC 2.15 cannot read"
            self.diagnostics.append(Diagnostic("note", message, self.input.source.place()))
        self.scopes = Scopes(self.workspace)
        for module in self.workspace.modules.values():
            for name, actions in aliases_in(module).items():
                self.scopes.stands_for[module.name, name] = actions
        self.root_scope = self.scopes.top.scope(self.root)
        apply_assignments(self.scopes, self.root_scope, self.config.assignments)
        for name in replaced:
            if isinstance(symbol := self.root_scope.visible.get(name), Global):
                self.scopes.replacements[symbol.key] = Replacement(None, False)
            else:  # it is replaced in every instantiated module that defines it
                keys = [(module, name) for module in self.workspace.modules]
                self.scopes.replacements |= dict.fromkeys(keys, Replacement(None, True))
        self.variables = [e for e in self.root_scope.visible.values() if isinstance(e, Variable)]
        self.base, self.formula = self._choose_formula()

    def _choose_formula(self) -> tuple[ModuleText, formula.Formula]:
        asked, config = self.location.spec, self.config
        if not asked and not config.single("SPECIFICATION") and config.single("NEXT"):
            parts = [self._definition(config.single(k) or k.title()) for k in ("INIT", "NEXT")]
            return self._base_for(parts), formula.from_parts(parts[0], parts[1], self.variables)
        name = asked.text if asked else config.single("SPECIFICATION") or "Spec"
        definition = self._definition(name, asked.place() if asked else None)
        if (replaced := definition.replacement) and isinstance(replaced.by, Definition):
            definition = self._definition(replaced.by.name)
        return self._base_for([definition]), formula.split(definition)

    def _definition(self, name: str, place: Place | None = None) -> Definition:
        names = self.root_scope.visible
        found = names.get(name)
        if not isinstance(found, Definition) or found.arity:
            span = self.config.spans.get(name)
            raise InputError(
                f"{self.root.name} defines no formula {name}",
                place or (span.place if span else self.input.source.place()),
                did_you_mean(name, names) + "Name the specification with --spec, or give a model.",
            )
        # The Toolbox names the user's formulas again in its MC module.
        while found.module == self.root.name != self.input.name and not found.replacement:
            other = terms.called(found.body.bare())
            if other is None or other.arity or other.module == self.root.name:
                break
            found = other
        return found

    def _base_for(self, needed: Sequence[Definition]) -> ModuleText:
        if self.input not in self.workspace.reached_from(self.root):
            raise InputError(
                f"the model's module {self.root.name} does not use {self.input.name}",
                self.root.source.place(),
                "Name the right model with --model.",
            )
        if self.input in self.workspace.reached_from(self.root, instances=False):
            visible = self.scopes.top.scope(self.input).visible
            symbols: list[Symbol] = [*needed, *self.variables]
            if all(visible.get(symbol.name) is symbol for symbol in symbols):
                return self.input
        message = f"the result extends {self.root.name}, where the model's specification is"
        self.diagnostics.append(Diagnostic("note", message))
        return self.root


def apply_assignments(scopes: Scopes, root: Scope, assignments: Iterable[Assignment]) -> None:
    """Tells the symbols that a model replaces, so that levels and copies take it into account."""
    for assignment in assignments:
        names = root.visible
        if assignment.module and (module := scopes.workspace.modules.get(assignment.module)):
            names = scopes.top.scope(module).visible
        target = assignment.name.rpartition("!")[2]
        keys = [symbol.key] if isinstance(symbol := names.get(target), Global) else []
        if "!" in assignment.name:
            keys = [(name, target) for name in scopes.workspace.modules]
        by = root.visible.get(assignment.value) if assignment.operator == "<-" else None
        for key in keys:
            if assignment.module or key not in scopes.replacements:
                scopes.replacements[key] = Replacement(
                    by if isinstance(by, Symbol) else None, assignment.module is not None
                )


def _default_model(module: Path) -> Path | None:
    candidates = (module.parent / f"{prefix}{module.stem}.cfg" for prefix in ("", "MC"))
    return next((path for path in candidates if path.is_file()), None)
