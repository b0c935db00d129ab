"""States and values as TLC prints them."""

import re

_VARIABLE = re.compile(r"^(?:/\\ )?(\w+) = ", re.MULTILINE)
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|<<|>>|\|->|:>|@@|\.\.|-?\w+|\S')
_SEPARATORS = (",", "@@", ":>", "|->")


def split_state(text: str) -> dict[str, str]:
    parts = _VARIABLE.split(text)
    values = (re.sub(r"\s*\n\s*", " ", value.strip()) for value in parts[2::2])
    return dict(zip(parts[1::2], values, strict=True))


def canonical(text: str) -> str:
    """The same for equal values. TLC's order and notation depend on how it came by a value."""
    tokens = _TOKEN.findall(text)[::-1]
    try:
        value = _value(tokens)
    except (IndexError, ValueError, RecursionError):
        return text
    return text if tokens else value


def _value(tokens: list[str]) -> str:
    token = tokens.pop()
    if token == "{":
        return _set(_items(tokens, "}"))
    if token == "<<":
        items = _items(tokens, ">>")
        return _function([str(index + 1) for index in range(len(items))], items)
    if token in ("[", "("):
        items = _items(tokens, "]" if token == "[" else ")")
        return _function([f'"{key}"' if token == "[" else key for key in items[::2]], items[1::2])
    if tokens and tokens[-1] == "..":
        tokens.pop()
        return _interval(int(token), int(tokens.pop()))
    return token


def _items(tokens: list[str], closing: str) -> list[str]:
    items: list[str] = []
    while tokens[-1] != closing:
        if items and tokens.pop() not in _SEPARATORS:
            raise ValueError
        items.append(_value(tokens))
    tokens.pop()
    return items


def _function(keys: list[str], values: list[str]) -> str:
    return "(" + ",".join(sorted(f"{k}:{v}" for k, v in zip(keys, values, strict=True))) + ")"


def _interval(low: int, high: int) -> str:
    return f"{{{low}..{high}}}" if low <= high else "{}"


def _set(items: list[str]) -> str:
    distinct = set(items)
    if distinct and all(item.lstrip("-").isdigit() for item in distinct):
        low, high = min(map(int, distinct)), max(map(int, distinct))
        if high - low + 1 == len(distinct):
            return _interval(low, high)
    return "{" + ",".join(sorted(distinct)) + "}"
