"""A generated module and its models, as they are on disk."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from auxtransform.emit import manifest
from auxtransform.emit.manifest import Manifest, ModelEntry
from auxtransform.errors.diagnostics import Diagnostic, InputError, Place
from auxtransform.model.locating import read_config
from auxtransform.model.resolved import FORMULA, Model
from auxtransform.probes.probe import BaseModel
from auxtransform.probes.sandbox import Sandbox
from auxtransform.semantics import formula, terms
from auxtransform.semantics.formula import Formula
from auxtransform.semantics.symbols import Definition
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax import source
from auxtransform.syntax.config import Config
from auxtransform.syntax.expressions import parse_expression
from auxtransform.syntax.modules import Declaration, ModuleText
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node
from auxtransform.tlc import java_environment
from auxtransform.tlc.runner import Job, Runner


@dataclass(frozen=True, eq=False)
class Target:
    """What `check` checks. The manifest has an entry for each model: its purpose and name."""

    path: Path
    manifest: Manifest
    module: ModuleText
    models: dict[ModelEntry, Model]
    sandbox: Sandbox
    diagnostics: list[Diagnostic] = field(default_factory=list)  # gathered while it is checked

    @property
    def workspace(self) -> Workspace:
        return self.sandbox.workspace

    @cached_property
    def main(self) -> ModelEntry:
        return _main_entry(self.manifest)

    @cached_property
    def added(self) -> list[str]:
        """The variables that the module declares."""
        return [u.name for u in self.module.units if isinstance(u, Declaration) and u.is_variable]

    @cached_property
    def stuttering_variables(self) -> list[str]:
        return [name for name in self.added if self.manifest.variables.get(name) == "stuttering"]

    @cached_property
    def base(self) -> BaseModel:
        return BaseModel.of(self.sandbox, self.models[self.main])

    @cached_property
    def aliases(self) -> dict[str, str]:
        """The user's name for each generated action."""
        found = manifest.aliases_in(self.workspace).items()
        return {name: actions[0] for (_, name), actions in found if actions}

    @cached_property
    def users_config(self) -> Config:
        """The model that the generated ones come from. It is empty if there is none."""
        for name in self.manifest.carried:
            with suppress(InputError):
                return read_config(self.path.parent / name)
        return Config()

    @property
    def checks_the_generated_formula(self) -> bool:
        """Whether the main model names it, and no module that defines it has been edited."""
        model, record = self.models[self.main], self.manifest
        ours = manifest.SPEC_WITH_ASSUMPTIONS if record.assumptions else record.spec
        named = [formula.text for formula in model.formulas(*FORMULA)]
        is_edited = _is_edited(self.module, self.path) or _is_edited(model.root, self.path)
        return named == [ours] and not is_edited

    def formulas_not_the_users(self, entry: ModelEntry, *keywords: str) -> list[Node]:
        """The entry's formulas that the user's own model does not have under the same keyword."""
        return [
            named
            for keyword in keywords
            for named in self.models[entry].formulas(keyword)
            if named.text not in self.users_config.names(keyword)
            and named.text.removesuffix("OrStutter") not in self.users_config.names(keyword)
        ]

    def users_formulas(self) -> list[Node]:
        """The original spec, and what the main model keeps of the user's own model."""
        model, config = self.models[self.main], self.users_config
        kept = [
            named
            for keyword in model.keywords
            for named in model.formulas(keyword)
            if named.text in config.names(keyword)
        ]
        return [*self.original(), *kept]

    def job(self, entry: ModelEntry) -> Job:
        return self.sandbox.job(entry.name, self.models[entry])

    def original(self) -> tuple[Node, Node]:
        """The initial predicate and the next-state relation of the spec that it was made from."""
        top = self.models[self.main].scopes.top
        resolver = top.resolver(top.scope(self.module).visible)

        def resolved(part: str) -> Node:
            text = Source(self.module.source.name, self.manifest.original[part])
            return resolver.expression(parse_expression(text))

        return resolved("init"), resolved("next")

    def formula(self, entry: ModelEntry) -> Formula | None:
        """The spec that a model explores, unless TLC is going to find fault with it."""
        model = self.models[entry]
        spec = model.formula("SPECIFICATION")
        definition = model.meaning(spec).symbol if spec else None
        if isinstance(definition, Definition):
            return formula.split(definition, safety=True)
        init, step = (_definition(model.formula(role)) for role in ("INIT", "NEXT"))
        return formula.from_parts(init, step, model.variables) if init and step else None


def load_target(path: Path, runner: Runner, scratch: Path, libraries: Sequence[Path]) -> Target:
    """The scratch folder is new and empty."""
    text = source.read(path)
    record = manifest.read_manifest(text)
    if record is None:
        raise InputError(
            "this module has no record of having been generated",
            Place(text.name),
            "Name the module that `add-*` or `apply` wrote, or a plan.",
        )
    places = [path.parent, *(path.parent / place for place in record.search), *libraries]
    jars = [*runner.tools.jar.class_path, *java_environment.class_path()]
    workspace = Workspace([*places, *java_environment.libraries()], lambda: jars)
    module = workspace.open(path, text)

    is_edited = _is_edited(module, path)
    beginnings = {e.cut: _beginning(module, e) for e in record.models if e.cut and is_edited}
    for name, beginning in beginnings.items():
        workspace.add(name, Source(text.name, beginning))
    models = {entry: _model(workspace, path.parent, entry) for entry in record.models}
    folder = _users_folder(workspace, models[_main_entry(record)].root)
    sandbox = Sandbox(runner, workspace, scratch, folder)
    for name, beginning in beginnings.items():
        sandbox.write(name, beginning)
    return Target(path, record, module, models, sandbox)


def _is_edited(module: ModuleText, owner: Path) -> bool:
    """Whether it differs from what was generated with the module at that path."""
    return manifest.stamp_of(module.source.text) != manifest.Stamp(owner.stem, is_intact=True)


def _definition(named: Node | None) -> Definition | None:
    return terms.called(named) if named else None


def _main_entry(record: Manifest) -> ModelEntry:
    return next(entry for entry in record.models if entry.purpose == "main")


def _model(workspace: Workspace, folder: Path, entry: ModelEntry) -> Model:
    root = workspace.open(folder / f"{entry.name}.tla")
    return Model(workspace, root, read_config(folder / f"{entry.name}.cfg"))


def _users_folder(workspace: Workspace, module: ModuleText) -> Path:
    """That of the user's own root module: the last one that our modules extend."""
    while manifest.stamp_of(module.source.text):
        extended = [workspace.modules.get(name.text) for name in module.extends]
        own = [each for each in extended if each and each.name in workspace.paths]
        if not own:
            break
        module = own[0] if manifest.read_manifest(module.source) else own[-1]
    return workspace.paths[module.name].parent


def _beginning(module: ModuleText, entry: ModelEntry) -> str:
    """The conditions are checked on the edited text, not on their generated copy."""
    text = module.source.laid_out
    for unit in module.units:
        if isinstance(unit, Declaration) and unit.name == entry.before:
            text = text[: text.rindex("VARIABLE", 0, unit.span.start)] + "\n====\n"
    head, keyword, rest = text.partition("MODULE")
    return head + keyword + rest.replace(module.name, entry.cut or "", 1)
