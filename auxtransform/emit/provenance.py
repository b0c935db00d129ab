"""Says where a generated module comes from: a header for people, and a manifest for the tool."""

import os
from collections.abc import Sequence
from pathlib import Path

from auxtransform.emit import manifest
from auxtransform.emit.comments import Heading
from auxtransform.emit.layout import Layout
from auxtransform.emit.manifest import Manifest, ModelEntry
from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan
from auxtransform.rewrite.pipeline import Transformed
from auxtransform.rewrite.refinement import Refinement
from auxtransform.semantics.symbols import Definition
from auxtransform.syntax.modules import ModuleText


def relative_path(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


class Provenance:
    def __init__(self, plan: Plan, subject: Subject, folder: Path) -> None:
        self._plan = plan
        self._subject = subject
        self._folder = folder

    def _relative(self, path: Path) -> str:
        return relative_path(path, self._folder)

    def search_path(self) -> list[Path]:
        """The other folders and jars that the result's modules are in."""
        workspace = self._subject.workspace
        used = {path.parent.resolve() for path in workspace.paths.values()}
        places = {place.resolve(): place for place in workspace.places}
        if self._plan.edition.records_all_libraries:  # one may hold nothing but a Java class
            used |= {library.resolve() for library in self._plan.location.libraries}
        used.discard(self._folder.resolve())
        return [place for full, place in places.items() if full in used or full.is_file()]

    def heading(self, command: Sequence[str | Path]) -> Heading:
        words = [self._relative(word) if isinstance(word, Path) else word for word in command]
        for library in self._plan.location.libraries:
            words += ["--library", self._relative(library)]
        if self._relative(self._plan.location.module.parent) != ".":
            words += ["--out", "."]
        name = self._subject.input.name
        sentence = f"Generated from {name} by the rules of Lamport and Merz. To regenerate:"
        return Heading(sentence, words)

    def manifest(
        self,
        done: Transformed,
        layout: Layout,
        models: list[ModelEntry],
        libraries: list[str],
        trusted: dict[str, list[str]],
    ) -> Manifest:
        subject = self._subject
        copied = self._by_module([*done.findings.relied_on, *layout.copies], self._watched(done))
        carried = [subject.model_path] if subject.model_path else []
        edition, refinement = self._plan.edition, done.refinement
        conditions = [pair for model in done.conditions_models for pair in model.conditions.items()]
        return Manifest(
            format=edition.format,
            spec=done.result.whole.text,
            variables={variable.name: kind for variable, kind in done.kinds.items()},
            original={
                "init": layout.expression(done.original.initial),
                "next": layout.expression(done.original.next),
            },
            search=[self._relative(place) for place in self.search_path()],
            models=models,
            conditions={
                name: {"action": about.action, "fails": about.fails, "keys": about.keys}
                for name, about in (*conditions, *done.conditions_in_main_model.items())
            },
            actions={d.name: list(d.stands_for) for d in layout.written if d.stands_for},
            copied=copied,
            copied_digest=manifest.digest_of(copied, subject.workspace.modules.values()),
            carried={self._relative(p): manifest.digest(str(subject.config)) for p in carried},
            libraries=libraries,
            inconclusive=self._inconclusive(),
            trusted=trusted,
            assumptions=[assumption.text for assumption in done.assumptions],
            scope=refinement.scope if refinement else "",
            refines=self._refines_command(refinement) if refinement and edition.format > 1 else [],
        )

    def _inconclusive(self) -> str:
        hidden = [
            variable.name.text
            for variable in self._plan.variables
            if variable.rule.kind != "history" and variable.settings.values.get("view") is False
        ]
        message = "{} is left out of the VIEW, but the next-state relation reads it"
        return message.format(hidden[-1]) if hidden else ""

    def _refines_command(self, refinement: Refinement) -> list[str]:
        """Its paths are relative to the generated module."""
        plan, location = self._plan, self._plan.location
        words = ["refines", self._relative(location.module), refinement.designation]
        if location.model:
            words += ["--model", self._relative(location.model)]
        if location.spec:
            words += ["--spec", location.spec.text]
        for library in location.libraries:
            words += ["--library", self._relative(library)]
        for name, value in plan.constants:
            words += ["--const", name.text, value.text]
        for pair in refinement.visible.items():
            words += ["--with", *pair]
        return words + [word for name in refinement.hides for word in ("--hide", name)]

    def _watched(self, done: Transformed) -> list[ModuleText]:
        """The modules of an abstract spec that is taken apart, since its variables then count."""
        plan, workspace = self._plan, self._subject.workspace
        if not (plan.refinement and done.refinement and done.refinement.initial):
            return []
        abstract = workspace.modules.get(plan.refinement.module.text)
        if abstract is None or not plan.edition.watches_the_abstract_spec:
            return []
        return workspace.reached_from(abstract, instances=False)

    def _by_module(
        self, definitions: list[Definition], watched: list[ModuleText]
    ) -> dict[str, list[str]]:
        """Also names the modules whose variables or substitutions the result depends on."""
        origins = [d.origin for d in dict.fromkeys(definitions) if d.origin]
        through_instances = any(origin.instantiated for origin in origins)
        workspace, base = self._subject.workspace, self._subject.base
        modules = [*workspace.reached_from(base, instances=through_instances), *watched]
        copied: dict[str, dict[str, None]] = {module.name: {} for module in modules}
        for origin in origins:
            copied.setdefault(origin.module, {})[origin.text.name] = None
        if self._plan.edition.watches_submodules:
            for module in workspace.modules.values():
                _add_submodules(module, copied)
        return {module: list(names) for module, names in copied.items()}


def _add_submodules(module: ModuleText, copied: dict[str, dict[str, None]]) -> None:
    """A submodule that was copied from is listed among the definitions of the module around it."""
    for name, inner in module.submodules.items():
        _add_submodules(inner, copied)
        if name in copied:
            copied.setdefault(module.name, {})[name] = None
