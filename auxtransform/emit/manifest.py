"""What a generated file says about itself. docs/architecture.md describes the format.

Every file ends with a stamp, which tells our files from the user's and shows edits. The main
module also records, after its last line, what `check` and later runs need to know.
"""

import json
import re
from collections.abc import Iterable
from hashlib import sha256
from typing import Any, NamedTuple

from auxtransform.errors.diagnostics import InputError
from auxtransform.plan.editions import CURRENT
from auxtransform.semantics.symbols import Site
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax.modules import Declaration, DefinitionText, InstanceText, ModuleText
from auxtransform.syntax.source import Source

SHARED = "library"  # the owner of files that several results can use
WITHIN = "InModel"  # the invariant CInModel says that the constraints imply the condition C
SPEC_WITH_ASSUMPTIONS = "MCSpec"  # what the main model checks if the plan assumes something

_DIGEST_LENGTH = 16  # it guards against accidents only
_STAMP = re.compile(
    r"^(?:\\\*|//) auxtransform stamp: (?P<owner>\w+) (?P<digest>[0-9a-f]+) *$\n?", re.MULTILINE
)
_FIELD = re.compile(r"^\\\* auxtransform\.(?P<key>\w+): (?P<value>.*)$", re.MULTILINE)


class Stamp(NamedTuple):
    owner: str
    is_intact: bool


def digest(text: str) -> str:
    return sha256(text.encode("utf-8", "replace")).hexdigest()[:_DIGEST_LENGTH]


def stamped(text: str, owner: str, comment: str = "\\*") -> str:
    return f"{text}{comment} auxtransform stamp: {owner} {digest(text)}\n"


def stamp_of(text: str) -> Stamp | None:
    found = _STAMP.search(text)
    if found is None:
        return None
    rest = text[: found.start()] + text[found.end() :]
    return Stamp(found["owner"], is_intact=found["digest"] == digest(rest))


class ModelEntry(NamedTuple):
    purpose: str  # "main" or "conditions"
    name: str  # of its module and its cfg
    cut: str | None = None  # the module that repeats the main one as far as `before`
    before: str | None = None


class Manifest(NamedTuple):
    format: int
    spec: str
    variables: dict[str, str]  # each added variable's kind
    original: dict[str, str]  # the original spec's init and next, in TLA+
    search: list[str]  # where else modules are, relative to the file
    models: list[ModelEntry]
    conditions: dict[str, dict[str, Any]]  # by name: action, fails, keys
    actions: dict[str, list[str]]  # the user's actions that each definition stands for
    copied: dict[str, list[str]]  # by module, the definitions that were taken apart
    copied_digest: str
    carried: dict[str, str]  # the user's model, relative to the file, and its digest
    libraries: list[str]
    inconclusive: str  # why a pass of the main model would prove nothing
    trusted: dict[str, list[str]]  # by model, the reductions that --trust-reductions kept
    assumptions: list[str]  # what the main model assumes beyond the spec
    scope: str  # what a pass of the main model leaves out
    refines: list[str]  # the command that decides the refinement without a mapping

    def condition_checked_by(self, invariant: str) -> str | None:
        """The side condition that an invariant of this name states, if it states one."""
        name = invariant.removesuffix(WITHIN)
        return name if name in self.conditions else None

    def __str__(self) -> str:
        fields = {key: value for key, value in self._asdict().items() if value}
        lines = [f"\\* auxtransform.{key}: {json.dumps(value)}\n" for key, value in fields.items()]
        return "".join(lines)


# What JSON each field must hold. `{str: X}` has any keys, and `[X]` any length.
_SHAPE: dict[str, object] = {
    "format": int,
    "spec": str,
    "variables": {str: str},
    "original": {"init": str, "next": str},
    "search": [str],
    "models": [list],
    "conditions": {str: {"action": str, "fails": str, "keys": [str]}},
    "actions": {str: [str]},
    "copied": {str: [str]},
    "copied_digest": str,
    "carried": {str: str},
    "libraries": [str],
    "inconclusive": str,
    "trusted": {str: [str]},
    "assumptions": [str],
    "scope": str,
    "refines": [str],
}


def _has_shape(value: object, shape: object) -> bool:
    if isinstance(shape, list):
        return isinstance(value, list) and all(_has_shape(item, shape[0]) for item in value)
    if not isinstance(shape, dict):
        return type(value) is shape
    if isinstance(value, dict) and str in shape:
        return all(_has_shape(item, shape[str]) for item in value.values())
    return isinstance(value, dict) and all(_has_shape(value.get(k), s) for k, s in shape.items())


def read_manifest(text: Source) -> Manifest | None:
    found = list(_FIELD.finditer(text.laid_out))
    if not found:
        return None
    place = text.place(found[0].start())
    try:
        empty = {k: "" if s is str else type(s)() for k, s in _SHAPE.items() if s is not int}
        fields: dict[str, Any] = empty | {each["key"]: json.loads(each["value"]) for each in found}
        if fields["format"] > CURRENT.format:
            raise InputError("a later auxtransform wrote this file", place, "Upgrade the tool.")
        models = [ModelEntry(*entry) for entry in fields["models"]]
        names = [name for model in models for name in model if name is not None]
        if _has_shape(fields, _SHAPE) and all(re.fullmatch(r"\w+", name) for name in names):
            manifest = Manifest(**{key: fields[key] for key in _SHAPE})._replace(models=models)
            if [model.purpose for model in models].count("main") == 1:
                return manifest
    except (ValueError, KeyError, TypeError):
        pass
    raise InputError("the record at the end of this file is damaged", place, "Regenerate the file.")


def aliases_in(workspace: Workspace) -> dict[Site, tuple[str, ...]]:
    """For each generated definition, the user's actions that it stands for."""
    records = {name: read_manifest(module.source) for name, module in workspace.modules.items()}
    return {
        (module, name): tuple(actions)
        for module, record in records.items()
        for name, actions in (record.actions if record else {}).items()
    }


def digest_of(copied: dict[str, list[str]], modules: Iterable[ModuleText]) -> str:
    """Changes when a change to the input makes the generated module out of date."""
    parts = []
    for module in sorted((m for m in modules if m.name in copied), key=lambda m: m.name):
        for unit in module.units:
            if isinstance(unit, DefinitionText) and unit.name in copied[module.name]:
                parameters = [parameter.text for parameter in unit.parameters]
                parts.append(f"{unit.name} {parameters} {unit.body.shape()}")
            elif isinstance(unit, InstanceText) and unit.module.text in copied:
                parts += [unit.module.text, *(part.shape() for part in unit.substitutions)]
            elif isinstance(unit, Declaration) and unit.is_variable:
                parts.append(unit.name)
        inner = [each for name, each in module.submodules.items() if name in copied[module.name]]
        if inner:
            parts.append(digest_of(copied, inner))
    return digest("\n".join(parts))
