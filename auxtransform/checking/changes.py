"""Says briefly what a state is, and how it differs from the one before."""

from collections.abc import Iterator, Mapping

from auxtransform.tlc.values import Function, Value, canonical, in_order, is_field, render

_SHORT = 40  # characters; such a value is easier to read whole


def summary(state: Mapping[str, str]) -> list[str]:
    return [f"{name} = {_brief(canonical(text))}" for name, text in state.items()]


def changes(before: Mapping[str, str], after: Mapping[str, str]) -> list[str]:
    """Each part that changed, by its path into the value."""
    return [
        line
        for name, text in after.items()
        if text != before.get(name)
        for line in _changes(name, canonical(before.get(name, "")), canonical(text))
    ]


def _brief(value: Value) -> str:
    """A function that has one value everywhere is written as such."""
    text = render(value)
    if not isinstance(value, Function) or len(text) <= _SHORT:
        return text
    items = list(value.entries.values())
    if len(items) > 1 and len(set(items)) == 1:
        return f"[_ \\in {render(frozenset(value.entries))} |-> {_brief(items[0])}]"
    if value.is_record:
        fields = (f"{str(key)[1:-1]} |-> {_brief(item)}" for key, item in value.entries.items())
        return f"[{', '.join(fields)}]"
    return text


def _changes(path: str, old: Value, new: Value) -> Iterator[str]:
    if old == new:
        return
    whole = f"{path} = {_brief(new)}"
    parts = []
    if isinstance(old, frozenset) and isinstance(new, frozenset):
        parts += [f"{path} gains {_brief(member)}" for member in in_order(new - old)]
        parts += [f"{path} loses {_brief(member)}" for member in in_order(old - new)]
    elif isinstance(old, Function) and isinstance(new, Function):
        is_reshaped = old.entries.keys() != new.entries.keys() and len(render(new)) <= _SHORT
        parts = [] if is_reshaped else _entries(path, old, new)
    yield from parts if parts and sum(map(len, parts)) < len(whole) else [whole]


def _entries(path: str, old: Function, new: Function) -> list[str]:
    if old.items and old.items[1:] == new.items:
        return [f"{path} loses its head"]

    def way_to(key: Value) -> str:
        is_record = is_field(key) and (new.is_record or old.is_record) and not is_table
        return f"{path}.{str(key)[1:-1]}" if is_record else f"{path}[{render(key)}]"

    # TLC prints a function on strings as a record. One whose values are alike is likely a table.
    shapes = {
        frozenset(v.entries) if isinstance(v, Function) else None for v in new.entries.values()
    }
    is_table = len(shapes) == 1 and None not in shapes
    lines = [f"{way_to(key)} is gone" for key in old.entries if key not in new.entries]
    for key, item in new.entries.items():
        if key in old.entries:
            lines += _changes(way_to(key), old.entries[key], item)
        else:
            lines.append(f"{way_to(key)} = {_brief(item)}")
    return lines
