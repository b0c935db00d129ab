"""Says where a generated module comes from: a header for people, and a manifest for the tool."""

import os
import shlex
from collections.abc import Sequence
from pathlib import Path

from auxtransform.emit import manifest
from auxtransform.emit.layout import Layout
from auxtransform.emit.manifest import Manifest, ModelEntry
from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan
from auxtransform.rewrite.pipeline import Transformed
from auxtransform.semantics.symbols import Definition

_BREAK_AFTER = 56


def relative_path(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


class Provenance:
    def __init__(self, plan: Plan, subject: Subject, folder: Path) -> None:
        self._plan, self._subject, self._folder = plan, subject, folder

    def _relative(self, path: Path) -> str:
        return relative_path(path, self._folder)

    def search_path(self) -> list[Path]:
        """The other folders and jars that the result's modules are in."""
        workspace = self._subject.workspace
        used = {path.parent.resolve() for path in workspace.paths.values()}
        used.discard(self._folder.resolve())
        places = {place.resolve(): place for place in workspace.places}
        return [place for full, place in places.items() if full in used or full.is_file()]

    def heading(self, command: Sequence[str | Path]) -> str:
        words = [self._relative(word) if isinstance(word, Path) else word for word in command]
        for library in self._plan.location.libraries:
            words += ["--library", self._relative(library)]
        if self._relative(self._plan.location.module.parent) != ".":
            words += ["--out", "."]
        name = self._subject.input.name
        lines = [f"Generated from {name} by the rules of Lamport and Merz. To regenerate:"]
        lines.append("  auxtransform")
        for word in words:
            if word.startswith("--") and len(lines[-1]) > _BREAK_AFTER:
                lines[-1] += " \\"
                lines.append("   ")
            lines[-1] += " " + shlex.quote(word)
        return "\n".join(lines)

    def manifest(
        self,
        done: Transformed,
        layout: Layout,
        models: list[ModelEntry],
        libraries: list[str],
        inconclusive: str,
    ) -> Manifest:
        subject, copied = self._subject, self._by_module([*done.findings.relied_on, *layout.copies])
        carried = [subject.model_path] if subject.model_path else []
        return Manifest(
            spec=done.result.whole.text,
            variables={v.name.text: v.rule.kind for v in self._plan.variables},
            original={
                "init": layout.expression(done.original.initial),
                "next": layout.expression(done.original.next),
            },
            search=[self._relative(place) for place in self.search_path()],
            models=models,
            conditions={
                name: {"action": about.action, "fails": about.fails, "keys": about.keys}
                for model in done.conditions
                for name, about in model.conditions.items()
            },
            actions={d.name: list(d.stands_for) for d in layout.written if d.stands_for},
            copied=copied,
            copied_digest=manifest.digest_of(copied, subject.workspace.modules.values()),
            carried={self._relative(p): manifest.digest(str(subject.config)) for p in carried},
            libraries=libraries,
            inconclusive=inconclusive,
        )

    def _by_module(self, definitions: list[Definition]) -> dict[str, list[str]]:
        """Also names the modules whose variables or substitutions the result depends on."""
        origins = [d.origin for d in dict.fromkeys(definitions) if d.origin]
        through_instances = any(origin.instantiated for origin in origins)
        workspace, base = self._subject.workspace, self._subject.base
        modules = workspace.reached_from(base, instances=through_instances)
        copied: dict[str, dict[str, None]] = {module.name: {} for module in modules}
        for origin in origins:
            copied.setdefault(origin.module, {})[origin.text.name] = None
        return {module: list(names) for module, names in copied.items()}
