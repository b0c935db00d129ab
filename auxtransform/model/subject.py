"""The spec to work on: its modules, its model, and the formula that the model checks."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic, InputError, Place, did_you_mean
from auxtransform.model import locating
from auxtransform.model.locating import Location
from auxtransform.model.resolved import CHECKS, CONSTRAINTS, FORMULA, Model
from auxtransform.semantics import formula, terms
from auxtransform.semantics.formula import Formula
from auxtransform.semantics.scopes import Scope, Scopes
from auxtransform.semantics.symbols import Constant, Definition, Site, Variable
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax import lexical, source
from auxtransform.syntax.config import Config
from auxtransform.syntax.modules import ModuleText
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Symbol


class Loader(NamedTuple):
    """Opens the spec with one model or another."""

    location: Location
    text: Source  # of the spec
    more_libraries: Callable[[], Sequence[Path]]
    aliases_in: Callable[[Workspace], Mapping[Site, tuple[str, ...]]]
    replaced: Sequence[str]  # names that a derived model will replace

    def with_model(self, path: Path | None, root_path: Path | None = None) -> "ModelledSpec":
        location = self.location
        root_path = root_path or locating.root_module(location.module, path)
        folders = locating.module_folders(location.module, path)
        workspace = Workspace([*folders, *location.libraries], self.more_libraries)
        spec = workspace.open(location.module, self.text)
        root = workspace.open(root_path)
        unsaved = self.text if path == location.module else None
        config = locating.read_config(path, unsaved, location.model_place) if path else Config()
        model = Model(workspace, root, config, self.replaced, self.aliases_in(workspace))
        return ModelledSpec(self, spec, path, config, model)


@dataclass(frozen=True, eq=False, repr=False)
class ModelledSpec:
    """`input` is the user's spec, and `root` the model's module, which may be the same."""

    loader: Loader
    input: ModuleText
    model_path: Path | None
    config: Config
    model: Model

    @property
    def location(self) -> Location:
        return self.loader.location

    @property
    def root(self) -> ModuleText:
        return self.model.root

    @property
    def root_scope(self) -> Scope:
        return self.model.scope

    @property
    def scopes(self) -> Scopes:
        return self.model.scopes

    @property
    def workspace(self) -> Workspace:
        return self.scopes.workspace

    @property
    def variables(self) -> list[Variable]:
        return self.model.variables

    @property
    def a_model(self) -> str:
        """For advice: how to name one."""
        example = next(_other_models(self), None)
        return "a model with --model" + (f" {source.shown(example)}" if example else "")


@dataclass(frozen=True, eq=False, repr=False)
class Subject(ModelledSpec):
    base: ModuleText  # the module that the generated one extends
    formula: Formula
    diagnostics: list[Diagnostic]

    @property
    def has_models_formula(self) -> bool:
        asked = self.location.spec
        named = self.model.formula("SPECIFICATION")
        return asked is None or (named is not None and named.text == asked.text)


def open_subject(loader: Loader) -> Subject:
    spec, notes = _choose_model(loader)
    if lexical.has_unicode_operators(spec.input.source):
        message = f"{spec.input.name} uses Unicode operators, which TLC 2.15 cannot read"
        notes.append(Diagnostic("note", message, spec.input.source.place()))
    notes += _about_older_copies(spec)
    base, chosen = _choose_formula(spec)
    return Subject(
        loader, spec.input, spec.model_path, spec.config, spec.model, base, chosen, notes
    )


def _choose_model(loader: Loader) -> tuple[ModelledSpec, list[Diagnostic]]:
    location = loader.location
    if location.model:
        return _with_named_model(loader, location.model)
    notes: list[Diagnostic] = []
    for path in locating.default_models(location.module, loader.text):
        spec = loader.with_model(path)
        # MCSpec.cfg is only a guess at the model, and may belong to another module.
        reason = None if path.stem == spec.input.name else _misfit(spec)
        if reason is None:
            return spec, notes
        message = f"{path.name} is passed over: {reason}"
        remedy = "Name a model with --model."
        notes.append(Diagnostic("note", message, Place(source.shown(path)), remedy))
    return loader.with_model(None), notes


def _with_named_model(loader: Loader, path: Path) -> tuple[ModelledSpec, list[Diagnostic]]:
    """A module beside the cfg may have its name, and yet belong to another spec."""
    spec = loader.with_model(path)
    if spec.input in spec.workspace.reached_from(spec.root):
        return spec, []
    direct = loader.with_model(path, loader.location.module)
    model = direct.model
    named = [formula.text for formula in model.formulas(*FORMULA, *CHECKS, *CONSTRAINTS)]
    named += [assignment.name for assignment in model.assignments]
    if not (model.assignments and _is_complete(model) and model.names.keys() >= set(named)):
        return spec, []
    message = f"{spec.root.name} does not use {spec.input.name}, so only {path.name} is taken"
    return direct, [Diagnostic("warning", message, spec.root.source.place())]


def _misfit(spec: ModelledSpec) -> str | None:
    """Why the model is not one of this spec."""
    if spec.input not in spec.workspace.reached_from(spec.root):
        return f"its module does not use {spec.input.name}"
    unknown = [named.text for named in spec.model.formulas(*FORMULA) if not named.symbol]
    return f"{spec.root.name} defines no {unknown[0]}" if unknown else None


def _other_models(spec: ModelledSpec) -> Iterator[Path]:
    """Those that fit and leave no constant open, so that advice to use one can be followed."""
    for path in locating.nearby_models(spec.location.module):
        with suppress(InputError):
            other = None if path == spec.model_path else spec.loader.with_model(path)
            if other and _misfit(other) is None and _is_complete(other.model):
                yield path


def _is_complete(model: Model) -> bool:
    constants = [entry for entry in model.names.values() if isinstance(entry, Constant)]
    return bool(model.formulas(*FORMULA)) and all(model.assigned(c.name) for c in constants)


def _about_older_copies(spec: ModelledSpec) -> list[Diagnostic]:
    """The Toolbox keeps copies of the spec's modules beside each model."""
    if spec.model_path is None:
        return []
    notes = []
    folder = spec.model_path.parent
    for name, used in spec.workspace.paths.items():
        if spec.workspace.has_rival(name, folder):
            message = f"{source.shown(used)} is used, not the different copy beside the model"
            notes.append(Diagnostic("note", message, Place(source.shown(folder / used.name))))
    return notes


def _choose_formula(spec: ModelledSpec) -> tuple[ModuleText, Formula]:
    asked = spec.location.spec
    model = spec.model
    visible = spec.root_scope.visible.keys()
    has_only_parts = "Spec" not in visible and visible >= {"Init", "Next"}
    is_named = asked or model.formula("SPECIFICATION")
    if not is_named and (model.formula("NEXT") or has_only_parts):
        init = _named(spec, "INIT", "Init")
        step = _named(spec, "NEXT", "Next")
        return _base_for(spec, [init, step]), formula.from_parts(init, step, spec.variables)
    if asked:
        definition = _definition(spec, asked.text, asked.place())
    else:
        definition = _named(spec, "SPECIFICATION", "Spec")
    if (replaced := definition.replacement) and isinstance(replaced.by, Definition):
        definition = _definition(spec, replaced.by.name)
    return _base_for(spec, [definition]), formula.split(definition)


def _named(spec: ModelledSpec, keyword: str, default: str) -> Definition:
    named = spec.model.formula(keyword)
    return _definition(spec, named.text, named.place) if named else _definition(spec, default)


def _definition(spec: ModelledSpec, name: str, place: Place | None = None) -> Definition:
    names = spec.root_scope.visible
    found = names.get(name)
    if not isinstance(found, Definition) or found.arity:
        example = next((f" {each}" for each in names if each.endswith("Spec")), "")
        raise InputError(
            f"{spec.root.name} defines no formula {name}",
            place or spec.input.source.place(),
            did_you_mean(name, names)
            + f"Name the specification with --spec{example}, or give {spec.a_model}.",
        )
    # The Toolbox names the user's formulas again in its MC module.
    while found.module == spec.root.name != spec.input.name and not found.replacement:
        other = terms.called(found.body.bare())
        if other is None or other.arity or other.module == spec.root.name:
            break
        found = other
    return found


def _base_for(spec: ModelledSpec, needed: Sequence[Definition]) -> ModuleText:
    if spec.input not in spec.workspace.reached_from(spec.root):
        raise InputError(
            f"the model's module {spec.root.name} does not use {spec.input.name}",
            spec.root.source.place(),
            "Name the right model with --model.",
        )
    if spec.input in spec.workspace.reached_from(spec.root, instances=False):
        visible = spec.scopes.top.scope(spec.input).visible
        symbols: list[Symbol] = [*needed, *spec.variables]
        if all(visible.get(symbol.name) is symbol for symbol in symbols):
            return spec.input
    return spec.root
