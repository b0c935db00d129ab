"""Turns the options of an `add-*` command into a plan with one variable."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from auxtransform.errors.diagnostics import InputError, Place
from auxtransform.model.locating import Location
from auxtransform.plan.contents import Plan, validate
from auxtransform.plan.typed_keys import KeyPath
from auxtransform.syntax.source import Source

_VARIABLE: KeyPath = ("variable", 0)
_VARIABLE_KEYS = ("init", "record", "keep", "values", "domain", "next_action", "forever", "fair")


def plan_from_options(
    kind: str, values: Mapping[str, Any], location: Location
) -> tuple[Plan, list[str | Path]]:
    """The plan, and the command that asks for it again."""
    draft = _Draft(kind, values["module"])
    draft.set((*_VARIABLE, "name"), "--var", values["var"])
    for key in _VARIABLE_KEYS:
        draft.set((*_VARIABLE, key), f"--{key.replace('_', '-')}", values.get(key))
    for action, text in values.get("on", ()):
        draft.set((*_VARIABLE, "on", action), "--on", text, action)
    for side in ("before", "after"):
        for action, text in values.get(side, ()):
            draft.set((*_VARIABLE, "on", action, side), f"--{side}", text, action)
    for name, text in values["const"]:
        draft.set(("constants", name), "--const", text, name)
    if values["extends"]:
        draft.set_section("extends", "--extends", list(values["extends"]), values["extends"])
    if values["refines"] is not None:
        module, _, spec = values["refines"].partition("!")
        refinement = {"module": module.removesuffix(".tla"), **({"spec": spec} if spec else {})}
        draft.set_section("refinement", "--refines", refinement, [values["refines"]])
    elif values["with"]:
        raise InputError("--with needs --refines", Place("--with"), "Name the module.")
    for name, text in values["with"]:
        draft.set(("refinement", "with", name), "--with", text, name)
    draft.set(("name",), "--name", values["name"])

    # These three are in the location already.
    for key in ("model", "spec"):
        if values[key]:
            draft.command += [f"--{key}", values[key]]
    for name in values["whole"]:
        draft.command += ["--whole", name]
    return validate(draft.data, draft, Path())._replace(location=location), draft.command


class _Draft:
    """A plan's tables as TOML would give them, with the option that gave each key."""

    def __init__(self, kind: str, module: Path) -> None:
        self.data: dict[str, Any] = {"module": "", "variable": [{"kind": kind}]}
        self.command: list[str | Path] = [f"add-{kind}", module]
        self._options: dict[KeyPath, str] = {}

    def key(self, path: KeyPath) -> Place:
        while path and path not in self._options:
            path = path[:-1]
        return Place(self._options.get(path, "--var"))

    def text(self, path: KeyPath, value: str) -> Source:
        return Source(self.key(path).file, value)

    def set_section(self, key: str, option: str, value: object, words: Sequence[str]) -> None:
        self.data[key] = value
        self._options[key,] = option
        for word in words:
            self.command += [option, word]

    def set(self, path: KeyPath, option: str, value: str | int | None, *subject: str) -> None:
        """`subject` is the first value of an option that takes two, like the action of --on."""
        if value is None or value is False:
            return
        label = " ".join([option, *subject])
        table: Any = self.data
        for depth, part in enumerate(path[:-1], 1):
            table = table[part] if isinstance(part, int) else table.setdefault(part, {})
            if depth > len(_VARIABLE):
                self._options.setdefault(path[:depth], label)
        if path[-1] in table:
            raise InputError(f"{label} is given twice", Place(label), "Keep one of the two.")
        table[path[-1]] = value
        self._options[path] = label
        self.command += [option, *subject]
        if value is not True:
            self.command.append(str(value))
