"""States and values as TLC prints them. Equal values are equal here, however they were printed."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import combinations, product
from math import prod

_VARIABLE = re.compile(r"^(?:/\\ )?(\w+) = ", re.MULTILINE)
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|<<|>>|\|->|->|:>|@@|\.\.|\\X|-?\w+|\S')
_FIELD = re.compile(r'"[0-9_]*[A-Za-z]\w*"', re.ASCII)
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "f": "\f"}
_LARGEST_SET = 1 << 16


class UnreadableError(ValueError):
    """TLC printed a value in a form that does not tell which value it is."""


class Function:
    """Also a record or a sequence. It must not be changed."""

    __slots__ = ("_hash", "entries")

    def __init__(self, entries: Iterable[tuple["Value", "Value"]]) -> None:
        self.entries = dict(entries)
        self._hash = hash(frozenset(self.entries.items()))

    @staticmethod
    def of_items(items: Iterable["Value"]) -> "Function":
        return Function(enumerate(items, 1))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and self.entries == other.entries

    @property
    def items(self) -> list["Value"] | None:
        """The elements, if it is a sequence."""
        positions = range(1, len(self.entries) + 1)
        is_sequence = all(position in self.entries for position in positions)
        return [self.entries[position] for position in positions] if is_sequence else None

    @property
    def is_record(self) -> bool:
        return bool(self.entries) and all(map(is_field, self.entries))


# A string keeps its quotes, which tell it from TRUE, FALSE and model values.
Value = int | str | frozenset["Value"] | Function


def is_field(value: Value) -> bool:
    return isinstance(value, str) and _FIELD.fullmatch(value) is not None


def is_model_value(value: Value) -> bool:
    return isinstance(value, str) and value[0] != '"' and value not in ("TRUE", "FALSE")


def unquoted(string: str) -> str:
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), string[1:-1])


def split_state(text: str) -> dict[str, str]:
    parts = _VARIABLE.split(text)
    values = (re.sub(r"\s*\n\s*", " ", value.strip()) for value in parts[2::2])
    return dict(zip(parts[1::2], values, strict=True))


@lru_cache(maxsize=1 << 15)
def parse(text: str) -> Value:
    tokens = _TOKEN.findall(text)[::-1]
    try:
        value = _value(tokens)
        if not tokens:
            return value
    except (IndexError, ValueError, RecursionError):
        pass
    raise UnreadableError(f"cannot tell which value TLC means by {text[:80]}")


def canonical(text: str) -> Value:
    """The value, or else the text itself. For display, where a mistake does no harm."""
    try:
        return parse(text)
    except UnreadableError:
        return text or '""'


def render(value: Value, atom: Callable[[str], str] = str) -> str:
    """In TLA+. `atom` writes a model value."""
    if isinstance(value, frozenset):
        return "{" + ", ".join(render(member, atom) for member in in_order(value)) + "}"
    if not isinstance(value, Function):
        return atom(str(value)) if is_model_value(value) else str(value)
    if (items := value.items) is not None:
        return "<<" + ", ".join(render(item, atom) for item in items) + ">>"
    pairs = [(render(key, atom), render(item, atom)) for key, item in value.entries.items()]
    if value.is_record:
        return "[" + ", ".join(f"{key[1:-1]} |-> {item}" for key, item in pairs) + "]"
    return "(" + " @@ ".join(f"{key} :> {item}" for key, item in pairs) + ")"


def in_order(values: Iterable[Value]) -> list[Value]:
    return sorted(values, key=lambda v: (v, "") if isinstance(v, int) else (1 << 40, render(v)))


def _value(tokens: list[str]) -> Value:
    token = tokens.pop()
    if token == "{":
        return frozenset(_items(tokens, "}", [","])[0])
    if token == "<<":
        return Function.of_items(_items(tokens, ">>", [","])[0])
    if token == "SUBSET" and tokens[-1] != "|->":
        base = _set(_value(tokens))
        _fits(2 ** len(base))
        return frozenset(frozenset(c) for n in range(len(base) + 1) for c in combinations(base, n))
    if token in ("[", "("):
        closing = "]" if token == "[" else ")"
        return _compound(*_items(tokens, closing, [",", "@@", ":>", "|->", "->", ":", "\\X"]))
    if not token.lstrip("-").isdigit():
        if token[0] != '"' and not token.replace("_", "a").isalnum():
            raise ValueError
        return token
    if tokens and tokens[-1] == "..":
        tokens.pop()
        numbers = range(int(token), int(tokens.pop()) + 1)
        _fits(len(numbers))
        return frozenset(numbers)
    return int(token)


def _items(tokens: list[str], closing: str, separators: list[str]) -> tuple[list[Value], str]:
    """The values up to the bracket, and the first separator between them."""
    items: list[Value] = []
    first = ""
    while tokens[-1] != closing:
        if items:
            first = first or tokens[-1]
            if tokens.pop() not in separators:
                raise ValueError
        items.append(_value(tokens))
    tokens.pop()
    return items, first


def _compound(items: list[Value], separator: str) -> Value:
    """Functions, and the sets of them that TLC leaves unexpanded when they are large."""
    keys, values = items[::2], items[1::2]
    if separator in ("|->", ":"):
        keys = [f'"{key}"' for key in keys]
    if separator in ("|->", ":>"):
        return Function(zip(keys, values, strict=True))
    if separator == "->":
        keys = list(_set(items[0]))
        values = [items[1]] * len(keys)
    elif separator == "\\X":
        keys, values = list(range(1, len(items) + 1)), items
    elif separator != ":":
        (inside_parentheses,) = items
        return inside_parentheses
    _fits(prod(len(_set(choices)) for choices in values))
    return frozenset(Function(zip(keys, c, strict=True)) for c in product(*map(_set, values)))


def _set(value: Value) -> frozenset[Value]:
    if not isinstance(value, frozenset):
        raise ValueError
    return value


def _fits(size: int) -> None:
    if size > _LARGEST_SET:
        raise ValueError
