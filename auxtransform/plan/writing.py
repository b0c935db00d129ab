"""Pieces of a plan as TOML, in the form that people write them."""

import json
import textwrap
from collections.abc import Mapping, Sequence

Setting = str | bool | Sequence[str] | Mapping[str, "Setting"]

_LINE_WIDTH = 100
_COMMENT_WIDTH = 96


def comment(text: str, indent: str = "") -> list[str]:
    printable = "".join(c if c.isprintable() else " " for c in text)
    return textwrap.wrap(
        printable, _COMMENT_WIDTH, initial_indent="# ", subsequent_indent=f"# {indent}"
    )


def string(text: str) -> str:
    """For names and paths."""
    return json.dumps(text, ensure_ascii=False)


def tla(text: str) -> str:
    """In the quotes that leave it most as it is."""
    if "'''" in text or not text.replace("\n", "").isprintable():
        return string(text)
    if "\n" in text:
        return f"'''\n{text}'''" if not text.endswith("'") else string(text)
    if "'" not in text:
        return f"'{text}'"
    is_plain = not set(text) & set('"\\') or text.endswith("'")
    return string(text) if is_plain else f"'''{text}'''"


def value(setting: Setting) -> str:
    if isinstance(setting, bool):
        return str(setting).lower()
    if isinstance(setting, str):
        return tla(setting)
    if isinstance(setting, Mapping):
        return "{ " + ", ".join(f"{key} = {value(inner)}" for key, inner in setting.items()) + " }"
    return "[" + ", ".join(map(tla, setting)) + "]"


def assignment(key: str, setting: Setting) -> list[str]:
    """A table that would make a long line gets a line for each key."""
    line = f"{key} = {value(setting)}"
    if isinstance(setting, Mapping) and (len(line) > _LINE_WIDTH or "\n" in line):
        return [f"{key}.{name} = {value(inner)}" for name, inner in setting.items()]
    return [line]
