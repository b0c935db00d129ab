"""A generated module and its models, as they are on disk."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from auxtransform.emit import manifest
from auxtransform.emit.manifest import ModelEntry
from auxtransform.errors.diagnostics import Diagnostic, InputError, Place
from auxtransform.model.locating import read_config
from auxtransform.model.resolved import Model
from auxtransform.probes.probe import BaseModel
from auxtransform.probes.sandbox import Sandbox
from auxtransform.semantics import formula
from auxtransform.semantics.symbols import Definition
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax import source
from auxtransform.syntax.expressions import parse_expression
from auxtransform.syntax.modules import Declaration
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node
from auxtransform.tlc import java_environment
from auxtransform.tlc.runner import Job, Runner


class Target:
    """The scratch folder is new and empty."""

    def __init__(
        self, path: Path, runner: Runner, scratch: Path, libraries: Sequence[Path]
    ) -> None:
        text = source.read(path)
        record = manifest.read_manifest(text)
        if record is None:
            raise InputError(
                "this module has no record of having been generated",
                Place(text.name),
                "Name the module that `add-*` or `apply` wrote, or a plan.",
            )
        self.path, self.manifest = path, record
        self.diagnostics: list[Diagnostic] = []
        places = [path.parent, *(path.parent / place for place in record.search), *libraries]
        jars = [*runner.tools.jar.class_path, *java_environment.class_path()]
        self.workspace = Workspace([*places, *java_environment.libraries()], lambda: jars)
        self.module = self.workspace.open(path, text)
        self.main = next(entry for entry in record.models if entry.purpose == "main")
        self.added = [
            u.name for u in self.module.units if isinstance(u, Declaration) and u.is_variable
        ]

        self.counters = [name for name in self.added if record.variables.get(name) == "stuttering"]

        is_edited = manifest.stamp_of(text.text) != (path.stem, True)
        recut = {e.cut: self._cut(e) for e in record.models if e.cut and is_edited}
        for name, cut in recut.items():
            self.workspace.add(name, Source(text.name, cut))
        self.models = {entry: self._model(entry) for entry in record.models}
        self.sandbox = Sandbox(runner, self.workspace, scratch, self._users_folder())
        for name, cut in recut.items():
            self.sandbox.write(name, cut)

    def _model(self, entry: ModelEntry) -> Model:
        root = self.workspace.open(self.path.with_name(f"{entry.name}.tla"))
        return Model(self.workspace, root, read_config(self.path.with_name(f"{entry.name}.cfg")))

    def _users_folder(self) -> Path:
        """That of the user's own root module: the last one that our modules extend."""
        module = self.models[self.main].root
        while manifest.stamp_of(module.source.text):
            extended = [self.workspace.modules.get(name.text) for name in module.extends]
            own = [each for each in extended if each and each.name in self.workspace.paths]
            if not own:
                break
            module = own[0] if manifest.read_manifest(module.source) else own[-1]
        return self.workspace.paths[module.name].parent

    def _cut(self, entry: ModelEntry) -> str:
        """The conditions are checked on the edited text, not on their generated copy."""
        text = self.module.source.laid_out
        for unit in self.module.units:
            if isinstance(unit, Declaration) and unit.name == entry.before:
                text = text[: text.rindex("VARIABLE", 0, unit.span.start)] + "\n====\n"
        head, keyword, rest = text.partition("MODULE")
        return head + keyword + rest.replace(self.module.name, entry.cut or "", 1)

    def job(self, entry: ModelEntry) -> Job:
        return self.sandbox.job(entry.name, self.models[entry])

    @cached_property
    def base(self) -> BaseModel:
        return BaseModel.of(self.sandbox, self.models[self.main])

    @cached_property
    def aliases(self) -> dict[str, str]:
        """The user's name for each generated action."""
        found = manifest.aliases_in(self.workspace).items()
        return {name: actions[0] for (_, name), actions in found if actions}

    def original(self) -> tuple[Node, Node]:
        """The initial predicate and the next-state relation of the spec that it was made from."""
        top, parts = self.models[self.main].scopes.top, self.manifest.original
        resolver = top.resolver(top.scope(self.module).visible)
        init, step = (Source(self.module.source.name, parts[key]) for key in ("init", "next"))
        return resolver.expression(parse_expression(init)), resolver.expression(
            parse_expression(step)
        )

    def next_state(self, entry: ModelEntry) -> Node | None:
        """The relation that a model explores."""
        model = self.models[entry]
        spec = model.formula("SPECIFICATION")
        definition = model.meaning(spec).symbol if spec else None
        if isinstance(definition, Definition):
            return formula.split(definition, safety=True).next
        return model.formula("NEXT")
