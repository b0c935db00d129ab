"""A generated module and its models, copied to a scratch folder so that TLC leaves no trace."""

import shutil
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from auxtransform.checking import staleness
from auxtransform.diagnostics import Diagnostic, InputError, Place
from auxtransform.emit import manifest
from auxtransform.emit.manifest import ModelEntry
from auxtransform.model.subject import apply_assignments
from auxtransform.semantics.scopes import Scope, Scopes
from auxtransform.semantics.symbols import Definition
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax import source
from auxtransform.syntax.config import parse_config
from auxtransform.syntax.expressions import parse_expression
from auxtransform.syntax.modules import Declaration
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node
from auxtransform.tlc.runner import Job


class Target:
    """`cwd` is where the spec's data files are; the scratch folder is new and empty."""

    def __init__(
        self,
        module: Path,
        cwd: Path,
        scratch: Path,
        libraries: Sequence[Path],
        jars: Sequence[Path],
    ) -> None:
        text = source.read(module)
        record = manifest.read_manifest(text)
        if record is None:
            raise InputError(
                "this module has no record of having been generated",
                Place(text.name),
                "Name the module that `add-*` or `apply` wrote, or a plan.",
            )
        self.manifest = record
        self.is_edited = manifest.stamp_of(text.text) != (module.stem, True)
        self.diagnostics: list[Diagnostic] = []
        places = [module.parent, *(module.parent / place for place in record.search), *libraries]
        self.workspace = Workspace(places, lambda: jars)
        self.module = self.workspace.open(module, text)
        self.main = next(entry for entry in record.models if entry.purpose == "main")
        self.added = [
            u.name for u in self.module.units if isinstance(u, Declaration) and u.is_variable
        ]

        recut = {e.cut: self._cut(e) for e in record.models if e.cut and self.is_edited}
        for name, cut in recut.items():
            self.workspace.add(name, Source(text.name, cut))
            (scratch / f"{name}.tla").write_text(cut, encoding="utf-8")
        given_jars = [place.absolute() for place in places if place.is_file()]
        self.jobs: dict[ModelEntry, Job] = {}
        for entry in record.models:
            self.workspace.open(module.with_name(f"{entry.name}.tla"))
            config = parse_config(source.read(module.with_name(f"{entry.name}.cfg")))
            self.jobs[entry] = Job(
                scratch / f"{entry.name}.tla", config, cwd.absolute(), given_jars
            )
        for name, path in self.workspace.paths.items():
            shutil.copyfile(path, scratch / f"{name}.tla")
        self.inconclusive = (
            staleness.review(self.module, self.workspace, self.diagnostics) or record.inconclusive
        )

    def _cut(self, entry: ModelEntry) -> str:
        """The conditions are checked on the edited text, not on their generated copy."""
        text = self.module.source.laid_out
        for unit in self.module.units:
            if isinstance(unit, Declaration) and unit.name == entry.before:
                text = text[: text.rindex("VARIABLE", 0, unit.span.start)] + "\n====\n"
        head, keyword, rest = text.partition("MODULE")
        return head + keyword + rest.replace(self.module.name, entry.cut or "", 1)

    @cached_property
    def aliases(self) -> dict[str, str]:
        """The user's name for each generated action."""
        modules = self.workspace.modules.values()
        return {
            n: names[0] for m in modules for n, names in manifest.aliases_in(m).items() if names
        }

    @cached_property
    def _main_scope(self) -> tuple[Scopes, Scope]:
        scopes = Scopes(self.workspace)
        scope = scopes.top.scope(self.workspace.modules[self.main.name])
        apply_assignments(scopes, scope, self.jobs[self.main].config.assignments)
        return scopes, scope

    def resolve(self, text: str) -> Node:
        scopes, scope = self._main_scope
        syntax = parse_expression(Source(self.module.source.name, text))
        return scopes.top.resolver(scope.visible).expression(syntax)

    def formulas(self, *keywords: str) -> dict[str, Node]:
        """What the main model names under those keywords."""
        config, names = self.jobs[self.main].config, self._main_scope[1].visible
        found = {name: names.get(name) for keyword in keywords for name in config.names(keyword)}
        return {name: entry() for name, entry in found.items() if isinstance(entry, Definition)}
