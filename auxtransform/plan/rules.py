"""The paper's theorems as data: loads the files in rules/."""

import tomllib
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, NamedTuple

KINDS = ("history", "prophecy", "stuttering")


class Key(NamedTuple):
    """A key that a plan may give. Unless `type` or `choices` says otherwise, it holds TLA+."""

    name: str
    doc: str
    type: Literal["expression", "expressions", "flag", "count", "text"] = "expression"
    choices: tuple[str, ...] = ()
    level: Literal["constant", "state", "action"] = "constant"  # the highest allowed
    context: bool = True  # may it use the action's parameters and context?
    reads_variable: bool = False  # may it read the new variable, unprimed?
    arity: int = 0
    default: str | None = None
    example: str | None = None


class Obligation(NamedTuple):
    """A side condition: on the constants, on each state, or on each step of an action."""

    name: str
    form: Literal["constant", "state", "step"]
    formula: str
    fails: str
    keys: list[str]


class VariableRule(NamedTuple):
    kind: str
    letter: str
    summary: str
    shorthand: str | None  # the key that `on.A = '...'` sets
    keys: dict[str, Key]
    action_keys: dict[str, Key]
    templates: dict[str, str]
    obligations: dict[str, Obligation]


COMMON_KEYS = {
    "type": Key("type", "The variable's type, as an Apalache annotation.", "text"),
    "view": Key("view", "Set to false to leave the variable out of the model's VIEW.", "flag"),
}


def shipped_text(file_name: str) -> str:
    package = import_module("auxtransform.rules")  # importlib.resources is slow to import
    return Path(package.__file__ or "").with_name(file_name).read_text(encoding="utf-8")


@cache
def load(kind: str) -> VariableRule:
    data = tomllib.loads(shipped_text(f"{kind}.toml"))

    def keys(table: dict[str, Any]) -> dict[str, Key]:
        return {name: Key(name, **fields) for name, fields in table.items()}

    return VariableRule(
        kind,
        data["letter"],
        data["summary"],
        data.get("shorthand"),
        keys(data["keys"]) | (COMMON_KEYS if kind in KINDS else {}),
        keys(data["action_keys"]),
        data["templates"],
        {name: Obligation(**fields) for name, fields in data.get("obligations", {}).items()},
    )
