"""From a plan to the text of every file. Nothing is written here."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from auxtransform.emit import files, manifest
from auxtransform.emit.layout import Layout
from auxtransform.emit.libraries import Libraries
from auxtransform.emit.manifest import ModelEntry
from auxtransform.emit.model_files import ModelFiles
from auxtransform.emit.provenance import Provenance
from auxtransform.errors.diagnostics import Diagnostic, InputError, Place
from auxtransform.generating.loading import load_subject, mistakes_namesakes
from auxtransform.generating.models import ModelGenerator
from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan
from auxtransform.rewrite.name_clashes import refuse_namesakes
from auxtransform.rewrite.pipeline import transform
from auxtransform.semantics.standard import STANDARD_MODULES
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax.printer import unused_name
from auxtransform.syntax.source import shown

_FORMS = ("{}", "MC{}", "{}Cond", "MC{}Cond")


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
    name = _module_name(plan, subject)
    libraries = Libraries(subject.workspace, folder, name)
    transformed = transform(plan, subject, name, libraries.provide)
    warnings = [*subject.diagnostics, *transformed.findings.diagnostics]
    if subject.base is not subject.input:
        note = f"the result extends {subject.base.name}, where the model's specification is"
        warnings.append(Diagnostic("note", note))
    refuse_namesakes(subject, transformed, mistakes_namesakes)

    layout = Layout(transformed.module, plan.edition)
    provenance = Provenance(plan, subject, folder)
    generator = ModelGenerator(subject, plan, transformed)
    models = [generator.main(), *map(generator.conditions, transformed.conditions_models)]
    texts = {f"{name}.tla": layout.text(provenance.heading(command))}
    cuts = {model.entry.cut: layout.outline(model.entry.cut) for model in models if model.entry.cut}
    model_files = ModelFiles(subject.model, {name: layout.outline(), **cuts}, plan.edition)
    for entry, module, model, diagnostics, _ in models:
        if entry.cut:
            heading = f"The beginning of {name}, without the variables that are added later.\n"
            heading += "Generated with it by auxtransform."
            texts[f"{entry.cut}.tla"] = layout.cut(entry.cut, heading)
        what = "The main model" if entry.purpose == "main" else "A model of the side conditions"
        heading = f"{what} of {name}, generated with it by auxtransform."
        both = model_files.texts(module, model, heading)
        texts[f"{entry.name}.tla"], texts[f"{entry.name}.cfg"] = both
        warnings += diagnostics
    _refuse_used_names(texts, subject, plan)
    _refuse_rivals(subject.workspace, [folder, *provenance.search_path()])

    entries = [model.entry for model in models]
    used = {n: text for n, text in libraries.texts.items() if n in layout.instantiated}
    trusted = {model.entry.name: list(model.trusts) for model in models if model.trusts}
    record = provenance.manifest(transformed, layout, entries, [*used], trusted)
    texts[f"{name}.tla"] += str(record)
    stamped = {file: manifest.stamped(text, name) for file, text in texts.items()}
    stamped |= {f"{library}.tla": text for library, text in used.items()}
    inputs = list(subject.workspace.paths.values())
    if subject.model_path:
        inputs.append(subject.model_path)
    inputs += [word for word in command if isinstance(word, Path)]
    return Generation(
        files=files.FileSet(folder, name, stamped, inputs),
        spec=record.spec,
        models=entries,
        search=provenance.search_path(),
        diagnostics=list(dict.fromkeys(warnings)),
    )


def _refuse_rivals(workspace: Workspace, search: Sequence[Path]) -> None:
    """TLC takes the first file that it finds for a module, beginning beside the result."""
    for name in workspace.paths:
        folder = next((place for place in search if (place / f"{name}.tla").is_file()), None)
        if folder and workspace.has_rival(name, folder):
            raise InputError(
                f"TLC would read this {name}, and not the one that the result is made from",
                Place(shown(folder / f"{name}.tla")),
                "Remove it, or name another folder with --out.",
            )


def _module_name(plan: Plan, subject: Subject) -> str:
    if plan.name:
        return plan.name.text
    used = _used_names(subject) | {plan.refinement.module.text.lower() if plan.refinement else ""}
    return unused_name(
        subject.input.name + plan.letters,
        lambda name: any(form.format(name).lower() in used for form in _FORMS),
    )


def _used_names(subject: Subject) -> set[str]:
    """In lower case, since some file systems do not tell the cases apart."""
    return {name.lower() for name in (*subject.workspace.modules, *STANDARD_MODULES)}


def _refuse_used_names(texts: dict[str, str], subject: Subject, plan: Plan) -> None:
    used = _used_names(subject)
    for file in texts:
        if (module := Path(file).stem).lower() in used:
            raise InputError(
                f"a new module would be called {module}, like one that is already in use",
                plan.name.place() if plan.name else Place(shown(plan.location.module)),
                "Choose another name with --name.",
            )
