"""From a plan to the text of every file. Nothing is written here."""

import os
import shlex
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

from auxtransform.diagnostics import Diagnostic, InputError, Place
from auxtransform.emit import files, manifest
from auxtransform.emit.layout import Layout
from auxtransform.emit.manifest import Manifest, ModelEntry
from auxtransform.emit.models import ModelWriter
from auxtransform.loading import load_subject
from auxtransform.rewrite import rules
from auxtransform.rewrite.extension import Define
from auxtransform.rewrite.pipeline import Transformed, transform
from auxtransform.rewrite.plan import Plan
from auxtransform.semantics.standard import STANDARD_MODULES
from auxtransform.semantics.subject import Subject
from auxtransform.syntax.source import Source, shown


class Generation(NamedTuple):
    files: files.FileSet
    spec: str
    models: list[ModelEntry]
    search: list[Path]  # where the modules that it uses are
    diagnostics: list[Diagnostic]

    @property
    def module(self) -> Path:
        return self.files.folder / f"{self.files.owner}.tla"


def generate(plan: Plan, command: Sequence[str | Path], out: Path | None = None) -> Generation:
    """`command` is how to ask for the same again, for the module's header."""
    subject = load_subject(plan.location, [name.text for name, _ in plan.constants])
    folder = out or plan.location.module.parent
    letters = "".join(dict.fromkeys(variable.rule.letter for variable in plan.variables))
    name = plan.name.text if plan.name else subject.input.name + (letters or "R")
    libraries = _Libraries(subject, folder, name)
    transformed = transform(plan, subject, name, libraries.provide)

    layout = Layout(transformed.module)
    writer = ModelWriter(subject, plan, transformed)
    models = [writer.main(), *map(writer.conditions, transformed.conditions)]
    texts = {f"{name}.tla": layout.text(_heading(plan, subject, command, folder))}
    for model in models:
        if cut := model.entry.cut:
            heading = f"The beginning of {name}, without the variables that are added later.\n"
            texts[f"{cut}.tla"] = layout.cut(cut, heading + "Generated with it by auxtransform.")
        texts[f"{model.entry.name}.tla"] = model.module
        texts[f"{model.entry.name}.cfg"] = model.config
    _refuse_used_names(texts, subject, plan)

    search = _search_path(subject, folder)
    model_files = [subject.model_path] if subject.model_path else []
    entries = [model.entry for model in models]
    used = {n: text for n, text in libraries.texts.items() if n in layout.instantiated}
    record = _manifest(plan, subject, transformed, layout)._replace(
        search=[relative_path(place, folder) for place in search],
        models=entries,
        carried={
            relative_path(path, folder): manifest.digest(str(subject.config))
            for path in model_files
        },
        libraries=list(used),
        inconclusive=writer.reductions.inconclusive,
    )
    texts[f"{name}.tla"] += str(record)
    stamped = {file: manifest.stamped(text, name) for file, text in texts.items()}
    stamped |= {f"{library}.tla": text for library, text in used.items()}
    inputs = [*subject.workspace.paths.values(), *model_files]
    inputs += [word for word in command if isinstance(word, Path)]
    return Generation(
        files.FileSet(folder, name, stamped, inputs),
        record.spec,
        entries,
        search,
        list(dict.fromkeys(subject.diagnostics)),
    )


class _Libraries:
    """Our Prophecy and Stuttering modules, under names that no file of the user's has."""

    def __init__(self, subject: Subject, folder: Path, owner: str) -> None:
        self._workspace, self._folder, self._owner = subject.workspace, folder, owner
        self.texts: dict[str, str] = {}

    def provide(self, library: str) -> str:
        original = rules.shipped_text(f"{library}.tla")
        for number in count():
            name = ("Aux" if number else "") + library + (str(number) if number > 1 else "")
            text = original.replace(f" MODULE {library} ", f" MODULE {name} ")
            text = manifest.stamped(text, manifest.SHARED)
            if name != self._owner and self._is_free(name, text):
                break
        if name not in self._workspace.modules:
            self._workspace.add(name, Source(f"{name}.tla", text))
        self.texts[name] = text
        return name

    def _is_free(self, name: str, text: str) -> bool:
        if loaded := self._workspace.modules.get(name):
            return loaded.source.text == text
        paths = [self._folder / f"{name}.tla", self._workspace.locate(name)]
        existing = [path for path in paths if path and os.path.lexists(path)]
        return all(files.is_untouched(path, manifest.SHARED) for path in existing)


def _refuse_used_names(texts: dict[str, str], subject: Subject, plan: Plan) -> None:
    used = {name.lower() for name in (*subject.workspace.modules, *STANDARD_MODULES)}
    for file in texts:
        if (module := Path(file).stem).lower() in used:
            raise InputError(
                f"a new module would be called {module}, like one that is already in use",
                plan.name.place() if plan.name else Place(shown(plan.location.module)),
                "Choose another name with --name.",
            )


def relative_path(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def _search_path(subject: Subject, folder: Path) -> list[Path]:
    workspace = subject.workspace
    used = {path.parent.resolve() for path in workspace.paths.values()} - {folder.resolve()}
    places = {place.resolve(): place for place in workspace.places}
    return [place for full, place in places.items() if full in used or full.is_file()]


def _heading(plan: Plan, subject: Subject, command: Sequence[str | Path], folder: Path) -> str:
    words = [relative_path(word, folder) if isinstance(word, Path) else word for word in command]
    for library in plan.location.libraries:
        words += ["--library", relative_path(library, folder)]
    if folder.resolve() != plan.location.module.parent.resolve():
        words += ["--out", "."]
    lines = ["  auxtransform"]
    for word in words:
        if word.startswith("--") and len(lines[-1]) > 56:
            lines[-1] += " \\"
            lines.append("   ")
        lines[-1] += " " + shlex.quote(word)
    return (
        f"Generated from {subject.input.name} by the rules of Lamport and Merz. To regenerate:\n"
        + "\n".join(lines)
    )


def _manifest(plan: Plan, subject: Subject, done: Transformed, layout: Layout) -> Manifest:
    modules = subject.workspace.reached_from(subject.base, instances=False)
    copied: dict[str, list[str]] = {module.name: [] for module in modules}
    for definition in dict.fromkeys([*done.copied, *layout.copies]):
        if definition.origin and definition.key[1] not in copied.setdefault(definition.module, []):
            copied[definition.module].append(definition.key[1])
    for module in subject.workspace.modules.values():  # instances on the way lend substitutions
        if any(other.name in copied for other in subject.workspace.reached_from(module)[1:]) and (
            module in subject.workspace.reached_from(subject.base)
        ):
            copied.setdefault(module.name, [])
    written = [item.definition for item in done.module.items if isinstance(item, Define)]
    return Manifest(
        spec=done.result.whole.text,
        variables={variable.name.text: variable.rule.kind for variable in plan.variables},
        original={
            "init": layout.expression(done.original.initial),
            "next": layout.expression(done.original.next),
        },
        search=[],
        models=[],
        conditions={
            name: {"action": about.action, "fails": about.fails, "keys": about.keys}
            for model in done.conditions
            for name, about in model.conditions.items()
        },
        actions={
            d.name: list(d.stands_for) for d in written if d.stands_for and layout.has(d.name)
        },
        copied=copied,
        copied_digest=manifest.digest_of(copied, subject.workspace.modules.values()),
        carried={},
        libraries=[],
        inconclusive="",
    )
