"""What the argument ABSTRACT stands for: a module, or an INSTANCE that the spec already has."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic, InputError
from auxtransform.model.subject import Subject
from auxtransform.plan.typed_keys import as_identifier
from auxtransform.refining.results import Question
from auxtransform.syntax.modules import InstanceText
from auxtransform.syntax.printer import printed
from auxtransform.syntax.source import Source, shown


class Designation(NamedTuple):
    name: str  # as the user gave it, without the formula
    module: Source
    formula: Source | None
    instance: InstanceText | None = None
    notes: Sequence[Diagnostic] = ()


def folders_named(question: Question) -> list[Path]:
    """Where the abstract module is, if that is not beside the spec."""
    file = _file(question)
    path = question.abstract.text.partition("!")[0]
    if not file.is_file() and Path(path).name != path:
        remedy = "Check the path. For a module beside the spec, its name is enough."
        raise InputError(f"there is no file {shown(file)}", question.abstract.place(), remedy)
    is_beside = file.parent.resolve() == question.location.module.parent.resolve()
    return [file.parent] if file.is_file() and not is_beside else []


def _file(question: Question) -> Path:
    path = Path(question.abstract.text.partition("!")[0])
    name = as_identifier(Source(question.abstract.name, path.name.removesuffix(".tla")))
    return path.with_name(f"{name.text}.tla")


def designate(question: Question, subject: Subject) -> Designation:
    first, *rest = question.abstract.text.split("!")
    instances = {unit.name: unit for unit in instances_in(subject)}
    name = _file(question).stem
    is_module = _is_module(subject, name)
    names_the_spec = name in (subject.input.name, subject.root.name) or (
        name == "Spec" and not is_module
    )
    if names_the_spec and rest and rest[0] in instances:
        return _of_instance(question, subject, instances[rest[0]], rest[1:])
    if first in instances and not is_module:
        return _of_instance(question, subject, instances[first], rest)
    notes = [
        Diagnostic(
            "note",
            f"the spec's own mapping to {name}, in {unit.name}, is not used",
            unit.span.place,
            f"To use it, refine '{subject.input.name}!{unit.name}'.",
        )
        for unit in instances.values()
        if unit.module.text == name and _maps_anything(unit) and not unit.parameters
    ]
    return Designation(
        first, Source(question.abstract.name, name), _formula(question, rest), None, notes
    )


def instances_in(subject: Subject) -> list[InstanceText]:
    """Those with a name, which the model can see."""
    modules = subject.workspace.reached_from(subject.root, instances=False)
    units = [unit for module in modules for unit in module.units]
    return [unit for unit in units if isinstance(unit, InstanceText) and unit.name]


def _maps_anything(instance: InstanceText) -> bool:
    return any(printed(each.children[0]) != each.text for each in instance.substitutions)


def _is_module(subject: Subject, name: str) -> bool:
    return name in subject.workspace.modules or subject.workspace.locate(name) is not None


def _formula(question: Question, parts: Sequence[str]) -> Source | None:
    return Source(question.abstract.name, "!".join(parts)) if any(parts) else None


def _of_instance(
    question: Question, subject: Subject, instance: InstanceText, rest: Sequence[str]
) -> Designation:
    module = instance.module.text
    if instance.parameters:
        remedy = f"Refine the module {module}, and give its variables with --with."
        raise InputError(
            f"the instance {instance.name} has parameters", instance.span.place, remedy
        )
    if not _is_module(subject, module):
        remedy = "Move it to a file of its own."
        raise InputError(f"{module} is a submodule of the spec", instance.span.place, remedy)
    message = f"{instance.name} is an instance of {module}, and its substitutions are used"
    return Designation(
        question.abstract.text.removesuffix("".join(f"!{part}" for part in rest)),
        Source(question.abstract.name, module, instance.module.span.place),
        _formula(question, rest),
        instance,
        [Diagnostic("note", message)],
    )


def require_own_modules(question: Question, subject: Subject, module: Source) -> None:
    """An abstract spec that is named by its path must get the modules that lie beside it."""
    workspace, file = subject.workspace, _file(question)
    abstract = workspace.modules.get(module.text)
    is_path = question.abstract.text.partition("!")[0] != file.stem
    if abstract is None or not (is_path and file.is_file() and file.stem == module.text):
        return
    for each in workspace.reached_from(abstract):
        if workspace.has_rival(each.name, file.parent):
            message = f"the two specs each have their own module {each.name}"
            raise InputError(message, module.place(), "Rename one of the two.")
