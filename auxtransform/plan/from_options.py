"""Turns the options of an `add-*` command into a plan with one variable."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from auxtransform.errors.diagnostics import InputError, Place
from auxtransform.model.locating import Location
from auxtransform.plan.contents import Plan, validate
from auxtransform.plan.typed_keys import KeyPath
from auxtransform.syntax.source import Source

_VARIABLE: KeyPath = ("variable", 0)
_VARIABLE_KEYS = ("init", "record", "keep", "values", "domain", "next_action", "forever", "fair")


class OptionPlan:
    """Also remembers which option gave each key, and the command that gives them all again."""

    def __init__(self, kind: str, values: Mapping[str, Any]) -> None:
        self._values = values
        self._data: dict[str, Any] = {"module": "", "variable": [{"kind": kind}]}
        self._options: dict[KeyPath, str] = {}
        self.command: list[str | Path] = [f"add-{kind}", values["module"]]
        self._set((*_VARIABLE, "name"), "--var", values["var"])
        for key in _VARIABLE_KEYS:
            self._set((*_VARIABLE, key), f"--{key.replace('_', '-')}", values.get(key))
        for action, text in values.get("on", ()):
            self._set((*_VARIABLE, "on", action), "--on", text, action)
        for side in ("before", "after"):
            for action, text in values.get(side, ()):
                self._set((*_VARIABLE, "on", action, side), f"--{side}", text, action)
        for name, text in values["const"]:
            self._set(("constants", name), "--const", text, name)
        if values["extends"]:
            self._data["extends"] = list(values["extends"])
            self._options["extends",] = "--extends"
            self.command += [word for name in values["extends"] for word in ("--extends", name)]
        self._refinement()
        self._set(("name",), "--name", values["name"])
        for key in ("model", "spec"):
            self.command += [f"--{key}", values[key]] if values[key] else []
        self.command += [word for name in values["whole"] for word in ("--whole", name)]

    def plan(self, location: Location) -> Plan:
        return validate(self._data, self, Path())._replace(location=location)

    def key(self, path: KeyPath) -> Place:
        while path and path not in self._options:
            path = path[:-1]
        return Place(self._options.get(path, "--var"))

    def text(self, path: KeyPath, value: str) -> Source:
        return Source(self.key(path).file, value)

    def _refinement(self) -> None:
        refines, mapping = self._values["refines"], self._values["with"]
        if refines is None:
            if mapping:
                raise InputError("--with needs --refines", Place("--with"), "Name the module.")
            return
        module, _, spec = refines.partition("!")
        self._data["refinement"] = {
            "module": module.removesuffix(".tla"),
            **({"spec": spec} if spec else {}),
        }
        self._options["refinement",] = "--refines"
        self.command += ["--refines", refines]
        for name, text in mapping:
            self._set(("refinement", "with", name), "--with", text, name)

    def _set(self, path: KeyPath, option: str, value: str | int | None, *subject: str) -> None:
        if value is None or value is False:
            return
        label, table = " ".join([option, *subject]), self._data
        for depth, part in enumerate(path[:-1], 1):
            table = table[part] if isinstance(part, int) else table.setdefault(part, {})  # type: ignore[index]
            if depth > len(_VARIABLE):
                self._options.setdefault(path[:depth], label)
        if path[-1] in table:
            raise InputError(f"{label} is given twice", Place(label), "Keep one of the two.")
        table[str(path[-1])] = value
        self._options[path] = label
        self.command += [option, *subject, *([] if value is True else [str(value)])]
