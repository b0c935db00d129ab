"""Small expressions that a plan could use, each with its value in any step.

They only pick parts out of values that TLC has computed, and `check` has the last word on them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from auxtransform.probes.probe import State
from auxtransform.tlc.values import Function, Value, is_field, is_model_value, render

CONTEXT, BEFORE, AFTER = range(3)  # the latest that a term reads
_MOST_COST, _MOST_TERMS, _MOST_FIELDS = 7, 300, 8


class Moment(NamedTuple):
    """A step, or an initial state."""

    details: Sequence[Value]
    before: State
    after: State


class Term(NamedTuple):
    text: str  # it binds as tightly as a name does
    cost: int
    reads: int
    value: Callable[[Moment], Value | None]  # None where TLC would fail


def constant(text: str, value: Value, cost: int) -> Term:
    return Term(text, cost, CONTEXT, lambda _: value)


def named(name: str, position: int) -> Term:
    return Term(name, 1, CONTEXT, lambda moment: moment.details[position])


def variable(name: str, *, primed: bool = False) -> Term:
    if primed:
        return Term(f"{name}'", 3, AFTER, lambda moment: moment.after[name])
    return Term(name, 2, BEFORE, lambda moment: moment.before[name])


def entry(of: Term, key: Term, text: str | None = None) -> Term:
    def value(moment: Moment) -> Value | None:
        function, argument = of.value(moment), key.value(moment)
        if isinstance(function, Function) and argument is not None:
            return function.entries.get(argument)
        return None

    cost = of.cost + max(key.cost, 1)
    return Term(text or f"{of.text}[{key.text}]", cost, max(of.reads, key.reads), value)


def _shifted(term: Term, by: int) -> Term:
    def value(moment: Moment) -> Value | None:
        number = term.value(moment)
        return number + by if isinstance(number, int) else None

    return Term(f"({term.text} {'+' if by > 0 else '-'} 1)", term.cost + 4, term.reads, value)


class Vocabulary:
    """The terms for some moments, cheapest first. Of two that agree on the samples, one is kept."""

    def __init__(self, names: Sequence[str], samples: Sequence[Moment]) -> None:
        self.samples = samples
        self.columns: dict[Term, tuple[Value | None, ...]] = {}
        pending = [named(name, position) for position, name in enumerate(names)]
        for name in samples[0].before:
            changes = any(moment.before[name] != moment.after[name] for moment in samples)
            pending += [variable(name), *[variable(name, primed=True)] * changes]
        seen: set[tuple[Value | None, ...]] = set()
        for cost in range(1, _MOST_COST + 1):
            for term in sorted((t for t in pending if t.cost == cost), key=lambda t: t.reads):
                column = tuple(map(term.value, samples))
                is_new = column not in seen and any(value is not None for value in column)
                # Variables that happen to agree here are still different things to choose from.
                if (is_new or cost <= 2) and len(self.columns) < _MOST_TERMS:
                    seen.add(column)
                    self.columns[term] = column
                    pending += self._built_on(term)

    def _built_on(self, term: Term) -> Iterator[Term]:
        values = [value for value in self.columns[term] if value is not None]
        functions = [value for value in values if isinstance(value, Function)]
        if all(isinstance(value, int) for value in values):
            yield from (_shifted(term, 1), _shifted(term, -1))
        keys = list(dict.fromkeys(key for function in functions for key in function.entries))
        for key in keys if len(keys) <= _MOST_FIELDS else ():
            if is_field(key):
                yield entry(term, constant("", key, 1), f"{term.text}.{str(key)[1:-1]}")
            elif isinstance(key, int) and all(f.items is not None for f in functions):
                yield entry(term, constant(str(key), key, 2))
        for other in self.columns:
            for of, index in ((term, other), (other, term)):
                if of.cost + index.cost <= _MOST_COST and self._indexes(of, index):
                    yield entry(of, index)

    def _indexes(self, of: Term, index: Term) -> bool:
        pairs = zip(self.columns[of], self.columns[index], strict=True)
        return all(isinstance(f, Function) and key in f.entries for f, key in pairs)

    def equal_to(self, value: Value, sample: int, constants: Mapping[Value, str]) -> list[Term]:
        found = [term for term, column in self.columns.items() if column[sample] == value]
        return sorted([*found, *literal(value, constants)], key=lambda term: term.cost)


def literal(value: Value, constants: Mapping[Value, str]) -> list[Term]:
    """The value as a term, unless it is particular to the model."""
    if value in constants:
        return [constant(constants[value], value, 3)]
    if isinstance(value, int):
        return [constant(str(value), value, 3 if value in (0, 1) else 8)] * (value >= 0)
    is_empty = not (value.entries if isinstance(value, Function) else value)
    is_plain = is_empty or (isinstance(value, str) and not is_model_value(value))
    return [constant(render(value), value, 3)] * is_plain
