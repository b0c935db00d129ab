"""Typed values out of a plan's tables, each with the place where it was written."""

from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple, Protocol

from auxtransform.errors.diagnostics import InputError, Place, did_you_mean
from auxtransform.plan.rules import Key
from auxtransform.plan.selectors import Selector
from auxtransform.syntax import lexical
from auxtransform.syntax.source import Source

KeyPath = tuple[str | int, ...]

_LARGEST_INTEGER = 2**31 - 1  # TLC's
_LONGEST_NAME = 200  # a module's name, with what we add to it, must fit in a file's


class Origins(Protocol):
    """Tells where a key or a text value was written."""

    def key(self, path: KeyPath) -> Place: ...

    def text(self, path: KeyPath, value: str) -> Source: ...


class Settings(NamedTuple):
    """The keys given in one table."""

    texts: dict[str, Source]
    values: dict[str, bool | int]
    places: dict[str, Place]
    lists: dict[str, list[Source]]

    @staticmethod
    def of_text(key: str, text: Source) -> "Settings":
        return Settings(texts={key: text}, values={}, places={key: text.place()}, lists={})

    @property
    def all_texts(self) -> list[Source]:
        return [*self.texts.values(), *(text for texts in self.lists.values() for text in texts)]

    def exclude(self, key: str, *others: str) -> None:
        for other in others:
            if self.gives(key) and self.gives(other):
                remedy = "Remove one of them."
                raise InputError(
                    f"{key} and {other} exclude each other", self.places[other], remedy
                )

    def gives(self, key: str) -> bool:
        return key in self.places and self.values.get(key) is not False


def check_choice(text: Source, key: str, choices: Collection[str]) -> None:
    if text.text not in choices:
        remedy = did_you_mean(text.text, choices) + f"The choices are {', '.join(choices)}."
        raise InputError(f"{key} cannot be {text.text!r}", text.place(), remedy)


class Table:
    """One table of a plan. Each getter checks a value's type, and says where a wrong one is."""

    def __init__(self, data: dict[Any, Any], path: KeyPath, origins: Origins) -> None:
        self.data = data
        self._path = path
        self._origins = origins

    def _place(self, key: str | int) -> Place:
        return self._origins.key((*self._path, key))

    def _wrong(self, key: str | int, expected: str) -> InputError:
        name = key if isinstance(key, str) else f"each item of {self._path[-1]}"
        return InputError(f"{name} must be {expected}", self._place(key), "Change its value.")

    def allowing(self, keys: Collection[str]) -> "Table":
        for key in self.data:
            if key not in keys:
                remedy = did_you_mean(key, keys) + f"The keys here are {', '.join(keys)}."
                raise InputError(f"unknown key {key}", self._place(key), remedy)
        return self

    def text(self, key: str | int) -> Source | None:
        value = self.data.get(key)
        if isinstance(value, int):  # TOML's 1 and true are taken for TLA+'s
            value = str(value).upper()
        if value is None:
            return None
        if not isinstance(value, str):
            raise self._wrong(key, "a string")
        return self._origins.text((*self._path, key), value)

    def required(self, key: str | int) -> Source:
        if text := self.text(key):
            return text
        raise InputError(f"the key {key} is missing", self._origins.key(self._path), "Add it.")

    def flag(self, key: str, *, default: bool) -> bool:
        value = self.data.get(key, default)
        if not isinstance(value, bool):
            raise self._wrong(key, "true or false")
        return value

    def identifier(self, key: str) -> Source | None:
        text = self.text(key)
        return text and as_identifier(text)

    def table(self, key: str | int) -> "Table":
        value = self.data.get(key, {})
        if not isinstance(value, dict):
            raise self._wrong(key, "a table of keys")
        return Table(value, (*self._path, key), self._origins)

    def _each(self, key: str, read: Callable[["Table", int], Any], expected: str) -> list[Any]:
        values = self.data.get(key, [])
        if not isinstance(values, list):
            raise self._wrong(key, expected)
        items = Table(dict(enumerate(values)), (*self._path, key), self._origins)
        return [read(items, index) for index in items.data]

    def texts(self, key: str) -> list[Source]:
        return self._each(key, Table.required, "a list of strings")

    def tables(self, key: str) -> list["Table"]:
        return self._each(key, Table.table, f"a list of tables, each headed [[{key}]]")

    def pairs(self, key: str) -> list[tuple[Source, Source]]:
        table = self.table(key)
        return [(table._key_text(name, name), table.required(name)) for name in table.data]

    def _key_text(self, key: str, text: str) -> Source:
        place = self._place(key)
        return Source(place.file, text, place)

    def selectors(self, prefix: str = "") -> Iterator[tuple[Selector, "Table", str]]:
        """TOML reads `on.Next.2` as nested tables, which are joined again here."""
        for key, value in self.data.items():
            if prefix and not key.isdigit():
                continue
            numbered = [k for k in value if k.isdigit()] if isinstance(value, dict) else []
            if numbered:
                yield from self.table(key).selectors(f"{prefix}{key}.")
                value = {k: v for k, v in value.items() if k not in numbered}
            if value or not numbered:
                rest = Table({key: value}, self._path, self._origins)
                yield Selector(self._key_text(key, prefix + key)), rest, key

    def settings(self, keys: dict[str, Key]) -> Settings:
        found = Settings(texts={}, values={}, places={}, lists={})
        for name, value in self.data.items():
            if (key := keys.get(name)) is None:
                continue
            found.places[name] = self._place(name)
            if key.type == "flag":
                self.flag(name, default=False)
            if key.type == "expressions":
                found.lists[name] = self.texts(name)
                continue
            if key.type == "count" and not (type(value) is int and 0 < value <= _LARGEST_INTEGER):
                raise self._wrong(name, "a positive whole number")
            if key.type in ("flag", "count"):
                found.values[name] = value
                continue
            found.texts[name] = self.required(name)
            if key.choices:
                check_choice(found.texts[name], name, key.choices)
        return found


def as_identifier(text: Source) -> Source:
    if not lexical.is_identifier(text.text) or len(text.text) > _LONGEST_NAME:
        raise InputError(
            f"{text.text!r} is not a TLA+ identifier",
            text.place(),
            "Use letters, digits and _, avoid keywords, and do not begin with WF_ or SF_.",
        )
    return text
