"""The spec to work on: its modules, its model, and the formula that the model checks."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from auxtransform.errors.diagnostics import Diagnostic, InputError, Place, did_you_mean
from auxtransform.model.locating import Location, default_models, read_config
from auxtransform.model.resolved import FORMULA, Model
from auxtransform.semantics import formula, terms
from auxtransform.semantics.symbols import Definition, Site
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax import lexical, source
from auxtransform.syntax.config import Config
from auxtransform.syntax.modules import ModuleText
from auxtransform.syntax.tree import Symbol


class Subject:
    """`root` is the model's module, and `base` the one that the generated module extends."""

    def __init__(
        self,
        location: Location,
        more_libraries: Callable[[], Sequence[Path]],
        aliases_in: Callable[[Workspace], Mapping[Site, tuple[str, ...]]],
        replaced: Sequence[str] = (),
    ) -> None:
        self.location = location
        self.diagnostics: list[Diagnostic] = []
        self._text = location.text or source.read(location.module, location.module_place)
        candidates = (
            [location.model] if location.model else default_models(location.module, self._text)
        )
        for self.model_path in (*candidates, None):
            self._open(more_libraries)
            aliases = aliases_in(self.workspace)
            self.model = Model(self.workspace, self.root, self.config, replaced, aliases)
            if not self._passes_over():
                break
        if lexical.has_unicode_operators(self.input.source):
            message = f"{self.input.name} uses Unicode operators, which TLC 2.15 cannot read"
            self.diagnostics.append(Diagnostic("note", message, self.input.source.place()))
        self.scopes, self.root_scope = self.model.scopes, self.model.scope
        self.variables = self.model.variables
        self.base, self.formula = self._choose_formula()

    def _open(self, more_libraries: Callable[[], Sequence[Path]]) -> None:
        location, model = self.location, self.model_path
        root = model.with_suffix(".tla") if model else location.module
        root = root if root.is_file() else location.module
        folders = [path.parent for path in (root, location.module, model) if path]
        self.workspace = Workspace([*folders, *location.libraries], more_libraries)
        self.input = self.workspace.open(location.module, self._text)
        self.root = self.workspace.open(root)
        unsaved = self._text if model == location.module else None
        self.config = read_config(model, unsaved, location.model_place) if model else Config()

    def _passes_over(self) -> bool:
        """MCSpec.cfg is only a guess at the model, and may belong to another module."""
        path = self.model_path
        if path is None or self.location.model or path.stem == self.input.name:
            return False
        if self.input not in self.workspace.reached_from(self.root):
            reason = f"its module does not use {self.input.name}"
        elif unknown := [f.text for f in self.model.formulas(*FORMULA) if not f.symbol]:
            reason = f"{self.root.name} defines no {unknown[0]}"
        else:
            return False
        message, remedy = f"{path.name} is passed over: {reason}", "Name a model with --model."
        self.diagnostics.append(Diagnostic("note", message, Place(source.shown(path)), remedy))
        return True

    @property
    def has_models_formula(self) -> bool:
        asked, named = self.location.spec, self.model.formula("SPECIFICATION")
        return asked is None or (named is not None and named.text == asked.text)

    def _choose_formula(self) -> tuple[ModuleText, formula.Formula]:
        asked, model = self.location.spec, self.model
        visible = self.root_scope.visible.keys()
        has_only_parts = "Spec" not in visible and visible >= {"Init", "Next"}
        is_named = asked or model.formula("SPECIFICATION")
        if not is_named and (model.formula("NEXT") or has_only_parts):
            parts = [self._named(keyword, keyword.title()) for keyword in ("INIT", "NEXT")]
            return self._base_for(parts), formula.from_parts(parts[0], parts[1], self.variables)
        definition = (
            self._definition(asked.text, asked.place())
            if asked
            else self._named("SPECIFICATION", "Spec")
        )
        if (replaced := definition.replacement) and isinstance(replaced.by, Definition):
            definition = self._definition(replaced.by.name)
        return self._base_for([definition]), formula.split(definition)

    def _named(self, keyword: str, default: str) -> Definition:
        named = self.model.formula(keyword)
        return self._definition(named.text, named.place) if named else self._definition(default)

    def _definition(self, name: str, place: Place | None = None) -> Definition:
        names = self.root_scope.visible
        found = names.get(name)
        if not isinstance(found, Definition) or found.arity:
            raise InputError(
                f"{self.root.name} defines no formula {name}",
                place or self.input.source.place(),
                did_you_mean(name, names) + self._ways_to_a_formula(),
            )
        # The Toolbox names the user's formulas again in its MC module.
        while found.module == self.root.name != self.input.name and not found.replacement:
            other = terms.called(found.body.bare())
            if other is None or other.arity or other.module == self.root.name:
                break
            found = other
        return found

    def _ways_to_a_formula(self) -> str:
        specs = [name for name in self.root_scope.visible if name.endswith("Spec")]
        example = f" {specs[0]}" if specs else ""
        return f"Name the specification with --spec{example}, or give {self.a_model}."

    @property
    def a_model(self) -> str:
        """For advice: how to name one."""
        beside = sorted(self.location.module.parent.glob("*.cfg"))
        own = (path for path in beside if path != self.model_path and self._may_fit(path))
        example = next((f", such as {source.shown(path)}" for path in own), "")
        return f"a model with --model{example}"

    def _may_fit(self, model: Path) -> bool:
        """Whether it has no module of its own, or one by the user that mentions the spec."""
        try:
            text = model.with_suffix(".tla").read_text(errors="replace")
        except OSError:
            return True
        return self.input.name in lexical.words(text) and "auxtransform stamp:" not in text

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
        return self.root
