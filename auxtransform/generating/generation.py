"""From a plan to the text of every file. Nothing is written here."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from auxtransform.diagnostics import Diagnostic, InputError, Place
from auxtransform.emit import files, manifest
from auxtransform.emit.layout import Layout
from auxtransform.emit.libraries import Libraries
from auxtransform.emit.manifest import ModelEntry
from auxtransform.emit.models import ModelWriter
from auxtransform.emit.provenance import Provenance
from auxtransform.generating.loading import load_subject
from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan
from auxtransform.rewrite.pipeline import transform
from auxtransform.semantics.standard import STANDARD_MODULES
from auxtransform.syntax.source import shown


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
    libraries = Libraries(subject.workspace, folder, name)
    transformed = transform(plan, subject, name, libraries.provide)

    layout, provenance = Layout(transformed.module), Provenance(plan, subject, folder)
    writer = ModelWriter(subject, plan, transformed)
    models = [writer.main(), *map(writer.conditions, transformed.conditions)]
    texts = {f"{name}.tla": layout.text(provenance.heading(command))}
    for model in models:
        if cut := model.entry.cut:
            heading = f"The beginning of {name}, without the variables that are added later.\n"
            texts[f"{cut}.tla"] = layout.cut(cut, heading + "Generated with it by auxtransform.")
        texts[f"{model.entry.name}.tla"] = model.module
        texts[f"{model.entry.name}.cfg"] = model.config
    _refuse_used_names(texts, subject, plan)

    entries = [model.entry for model in models]
    used = {n: text for n, text in libraries.texts.items() if n in layout.instantiated}
    record = provenance.manifest(
        transformed, layout, entries, [*used], writer.reductions.inconclusive
    )
    texts[f"{name}.tla"] += str(record)
    stamped = {file: manifest.stamped(text, name) for file, text in texts.items()}
    stamped |= {f"{library}.tla": text for library, text in used.items()}
    inputs = [*subject.workspace.paths.values(), *filter(None, [subject.model_path])]
    inputs += [word for word in command if isinstance(word, Path)]
    return Generation(
        files.FileSet(folder, name, stamped, inputs),
        record.spec,
        entries,
        provenance.search_path(),
        list(dict.fromkeys([*subject.diagnostics, *transformed.findings.diagnostics])),
    )


def _refuse_used_names(texts: dict[str, str], subject: Subject, plan: Plan) -> None:
    used = {name.lower() for name in (*subject.workspace.modules, *STANDARD_MODULES)}
    for file in texts:
        if (module := Path(file).stem).lower() in used:
            raise InputError(
                f"a new module would be called {module}, like one that is already in use",
                plan.name.place() if plan.name else Place(shown(plan.location.module)),
                "Choose another name with --name.",
            )
