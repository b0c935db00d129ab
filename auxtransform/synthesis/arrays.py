"""Values as numbers in flat arrays, so that a term can be evaluated on many rows at once."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from auxtransform.synthesis.terms import TRUE, Environment, Term
from auxtransform.tlc.values import Value

Numbers = NDArray[np.intp]
Mask = NDArray[np.bool_]
UNDEFINED = 0
_Item = TypeVar("_Item")


class Numbering:
    """Equal values have equal numbers."""

    def __init__(self) -> None:
        self.values: list[Value | None] = [None]
        self._numbers: dict[Value | None, int] = {None: UNDEFINED}

    def number(self, value: Value | None) -> int:
        number = self._numbers.setdefault(value, len(self.values))
        if number == len(self.values):
            self.values.append(value)
        return number

    def numbers(self, values: Iterable[Value | None]) -> Numbers:
        return np.fromiter(map(self.number, values), np.intp)


class Table:
    """Rows in which names have values. `column` gives their numbers, when they are first needed."""

    def __init__(self, numbering: Numbering, size: int, column: Callable[[str], Numbers]) -> None:
        self.numbering, self.size = numbering, size
        self.column = cache(column)
        self._evaluated: dict[Term, Numbers] = {}
        self._groups: dict[frozenset[str], tuple[list[Environment], Numbers]] = {}

    def rows(self, rows: Numbers) -> "Table":
        return Table(self.numbering, len(rows), lambda name: self.column(name)[rows])

    def environments(self, names: Iterable[str]) -> list[Environment]:
        values = self.numbering.values
        columns = {name: self.column(name).tolist() for name in names}
        return [
            {name: values[column[row]] for name, column in columns.items()}
            for row in range(self.size)
        ]

    def evaluate(self, term: Term) -> Numbers:
        """Only once for each combination of the values that the term reads."""
        if term not in self._evaluated:
            environments, groups = self._grouped(term.names)
            results = self.numbering.numbers(map(term.evaluate, environments))
            self._evaluated[term] = results[groups]
        return self._evaluated[term]

    def holds(self, condition: Term) -> Mask:
        holds: Mask = self.evaluate(condition) == self.numbering.number(TRUE)
        return holds

    def _grouped(self, names: frozenset[str]) -> tuple[list[Environment], Numbers]:
        if names not in self._groups:
            firsts, groups = np.zeros(1, np.intp), np.zeros(self.size, np.intp)
            for name in names:
                keys = groups * len(self.numbering.values) + self.column(name)
                _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
            self._groups[names] = self.rows(firsts).environments(names), groups
        return self._groups[names]


def matches(sorted_keys: Numbers, wanted: Numbers) -> tuple[Numbers, Numbers]:
    """A join: all pairs of a position in `wanted` and a position in `sorted_keys` that agree."""
    starts = np.searchsorted(sorted_keys, wanted, "left")
    counts = np.searchsorted(sorted_keys, wanted, "right") - starts
    owners = np.repeat(np.arange(len(wanted)), counts)
    return owners, np.arange(len(owners)) + (starts - np.cumsum(counts) + counts)[owners]


def marked(size: int, positions: Numbers) -> Mask:
    mask = np.zeros(size, np.bool_)
    mask[positions] = True
    return mask


def spread(items: Sequence[_Item], count: int) -> list[_Item]:
    """At most so many, evenly spaced."""
    if len(items) <= count:
        return list(items)
    return [items[index * len(items) // count] for index in range(count)]


def varied(kinds: Sequence[object], count: int) -> list[int]:
    """The positions of at most so many items, shared among their kinds as evenly as can be."""
    groups: dict[object, list[int]] = {}
    for position, kind in enumerate(kinds):
        groups.setdefault(kind, []).append(position)
    chosen: list[int] = []
    smallest_first = sorted(spread([*groups.values()], count), key=len)
    for done, group in enumerate(smallest_first):
        chosen += spread(group, (count - len(chosen)) // (len(smallest_first) - done))
    return sorted(chosen)
