"""States and values as TLC prints them. Equal values are equal here, however they were printed."""

import re
from collections.abc import Callable, Container, Iterable
from functools import lru_cache
from itertools import combinations, product
from math import prod

from auxtransform.syntax.lexical import is_identifier

_VARIABLE = re.compile(r"^(?:/\\ )?(\w+) = ", re.MULTILINE)
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|<<|>>|\|->|->|:>|@@|\.\.|\\X|-?\w+|\S')
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "f": "\f"}
_SEPARATORS = (",", "@@", ":>", "|->", "->", ":", "\\X", "-")
_LARGEST_SET = 1_000_000  # TLC itself lists no larger one, by default
_LONGEST_LISTED_INTERVAL = 1_000  # a longer one is kept as its two ends
_LONGEST_CHAIN = 64  # SANY and TLC recurse along a chain of @@, so a longer one is split in halves
_LEAST_INTEGER = -(2**31)  # TLC cannot read its digits, which are too many without the sign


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
# A long interval is the text `low..high`, and never a frozenset.
Value = int | str | frozenset["Value"] | Function


def is_field(value: Value) -> bool:
    """Whether it is a string that can be written as the name of a record's field."""
    return isinstance(value, str) and value[0] == '"' and is_identifier(value[1:-1])


def is_model_value(value: Value) -> bool:
    if not isinstance(value, str) or value[0] == '"':
        return False
    return value not in ("TRUE", "FALSE") and ".." not in value


def long_interval(value: Value) -> range | None:
    if not isinstance(value, str) or value[0] == '"' or ".." not in value:
        return None
    low, high = value.split("..")
    return range(int(low), int(high) + 1)


def set_of(members: Iterable[Value]) -> Value:
    """The one form that this set has."""
    found = frozenset(members)
    if len(found) > _LONGEST_LISTED_INTERVAL:
        numbers = [member for member in found if isinstance(member, int)]
        if len(numbers) == len(found) == max(numbers) - min(numbers) + 1:
            return _interval(min(numbers), max(numbers))
    return found


def _interval(low: int, high: int) -> Value:
    is_long = high - low >= _LONGEST_LISTED_INTERVAL
    return f"{low}..{high}" if is_long else frozenset(range(low, high + 1))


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
    if isinstance(value, int):
        return f"({value + 1} - 1)" if value == _LEAST_INTEGER else str(value)
    if isinstance(value, str):
        if numbers := long_interval(value):
            return f"{render(numbers[0])}..{numbers[-1]}"
        return atom(value) if is_model_value(value) else value
    if (items := value.items) is not None:
        return "<<" + ", ".join(render(item, atom) for item in items) + ">>"
    pairs = [(render(key, atom), render(item, atom)) for key, item in value.entries.items()]
    if value.is_record:
        return "[" + ", ".join(f"{key[1:-1]} |-> {item}" for key, item in pairs) + "]"
    return _merged([f"{key} :> {item}" for key, item in pairs])


def _merged(functions: list[str]) -> str:
    if len(functions) > _LONGEST_CHAIN:
        half = len(functions) // 2
        functions = [_merged(functions[:half]), _merged(functions[half:])]
    return "(" + " @@ ".join(functions) + ")"


def in_order(values: Iterable[Value]) -> list[Value]:
    """Numbers by size, and then the others by their text."""
    return sorted(values, key=lambda v: (0, v, "") if isinstance(v, int) else (1, 0, render(v)))


def _value(tokens: list[str]) -> Value:
    """Takes one value off the tokens, which are in reverse."""
    token = tokens.pop()
    if token == "{":
        return set_of(_items(tokens, "}", (",",))[0])
    if token == "<<":
        return Function.of_items(_items(tokens, ">>", (",",))[0])
    if token == "SUBSET" and tokens[-1] not in ("|->", ":"):
        base = _set(_value(tokens))
        _fits(2 ** len(base))
        return frozenset(frozenset(c) for n in range(len(base) + 1) for c in combinations(base, n))
    if token in ("[", "("):
        closing = "]" if token == "[" else ")"
        value = _compound(*_items(tokens, closing, _SEPARATORS))
    elif token.lstrip("-").isdigit():
        value = int(token)
    elif token[0] == '"' or token.replace("_", "a").isalnum():
        return token
    else:
        raise ValueError
    if tokens and tokens[-1] == ".." and isinstance(value, int):
        tokens.pop()
        return _interval(value, int(tokens.pop()))
    return value


def _items(tokens: list[str], closing: str, separators: Container[str]) -> tuple[list[Value], str]:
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
    if not items:
        return Function(())
    keys, values = items[::2], items[1::2]
    if separator in ("|->", ":"):
        keys = [f'"{key}"' for key in keys]
    if separator in ("|->", ":>"):
        return Function(zip(keys, values, strict=True))
    if separator == "@@":
        return Function(pair for part in items for pair in _function(part).entries.items())
    if separator == "-" and items == [_LEAST_INTEGER + 1, 1]:
        return _LEAST_INTEGER
    if separator == "->":
        keys = list(_set(items[0]))
        values = [items[1]] * len(keys)
    elif separator == "\\X":
        keys = list(range(1, len(items) + 1))
        values = items
    elif separator != ":":
        (inside_parentheses,) = items
        return inside_parentheses
    _fits(prod(len(_set(choices)) for choices in values))
    return frozenset(Function(zip(keys, c, strict=True)) for c in product(*map(_set, values)))


def _function(value: Value) -> Function:
    if not isinstance(value, Function):
        raise ValueError
    return value


def _set(value: Value) -> frozenset[Value]:
    if numbers := long_interval(value):
        _fits(len(numbers))
        return frozenset(numbers)
    if not isinstance(value, frozenset):
        raise ValueError
    return value


def _fits(size: int) -> None:
    if size > _LARGEST_SET:
        raise ValueError
