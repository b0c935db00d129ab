"""Counterexamples in Apalache's Informal Trace Format, which other tools read."""

import json
import keyword
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from auxtransform.checking.results import Step
from auxtransform.emit import files
from auxtransform.errors.diagnostics import Diagnostic, InputError, Place
from auxtransform.syntax.source import shown
from auxtransform.tlc import values
from auxtransform.tlc.values import Function, UnreadableError, Value

_SOURCE = "auxtransform"
_HEAD = 200  # characters, within which our files name their source
_UNASSIGNED = "null"  # as TLC prints it


def check_replaceable(path: Path, *, force: bool) -> None:
    """Asked before the check, so that no counterexample is found and then lost."""
    text = files.text_on_disk(path)
    if path.is_dir() or path.suffix in (".tla", ".cfg", ".toml"):
        remedy = "Name a file such as trace.itf.json."
        raise InputError(f"{path.name} is not a name for a trace", Place(shown(path)), remedy)
    if text is not None and not force and f'"source": "{_SOURCE}"' not in text[:_HEAD]:
        remedy = "Replace it with --force, or name another file."
        raise InputError(f"{path.name} was not written by auxtransform", Place(shown(path)), remedy)


def save(
    path: Path,
    trace: Sequence[Step],
    what: str,
    loop: int | None = None,
    *,
    ends_in_error: bool = False,
) -> Diagnostic:
    """Returns a note of what was done."""
    if not trace:
        return Diagnostic("note", f"there is no trace, so {shown(path)} is not written")
    states = [
        {"#meta": _meta(index, step), **_state(step.state)} for index, step in enumerate(trace)
    ]
    if ends_in_error:  # anywhere else, the word is a model value
        unassigned = [name for name, text in trace[-1].state.items() if text == _UNASSIGNED]
        states[-1] |= {name: {"#unserializable": "unassigned"} for name in unassigned}
    document: dict[str, Any] = {
        "#meta": {"format": "ITF", "source": _SOURCE, "description": what},
        "vars": list(trace[0].state),
        "states": states,
    }
    if loop is not None:
        document["loop"] = loop
    files.replace_all(path.parent, {path: json.dumps(document, indent=1) + "\n"})
    return Diagnostic("note", f"the trace is in {shown(path)}")


def _meta(index: int, step: Step) -> dict[str, Any]:
    abstract = {"abstract": _state(step.abstract)} if step.abstract else {}
    return {"index": index, "action": step.action, **abstract}


def _state(state: Mapping[str, str]) -> dict[str, Any]:
    found = {}
    for name, text in state.items():
        try:
            found[name] = _encoded(values.parse(text))
        except UnreadableError:
            found[name] = {"#unserializable": text}
    return found


def _encoded(value: Value) -> Any:
    if isinstance(value, int):
        return {"#bigint": str(value)}
    if isinstance(value, frozenset):
        return {"#set": [_encoded(member) for member in values.in_order(value)]}
    if numbers := values.long_interval(value):
        return {"#set": [_encoded(number) for number in numbers]}
    if not isinstance(value, Function):
        plain = values.unquoted(value) if value[0] == '"' else value
        return {"TRUE": True, "FALSE": False}.get(value, plain)
    if (items := value.items) is not None:
        return [_encoded(item) for item in items]
    if _is_plain_record(value):
        return {_encoded(key): _encoded(item) for key, item in value.entries.items()}
    return {"#map": [[_encoded(key), _encoded(item)] for key, item in value.entries.items()]}


def _is_plain_record(value: Function) -> bool:
    """Readers make a class of a record, and take `tag` and `value` for a variant.

    Where that would fail, the record is written as the map that it also is.
    """
    if not value.is_record:
        return False
    names = [values.unquoted(str(key)) for key in value.entries]
    if set(names) == {"tag", "value"}:
        tag = value.entries['"tag"']
        if not values.is_field(tag):
            return False
        names.append(values.unquoted(str(tag)))
    return all(name[0].isalpha() and not keyword.iskeyword(name) for name in names)
