"""Bottom-up enumeration of terms, pruned by observational equivalence.

Terms are built in the order of their cost. Of those that have the same values in all the examples,
only the first is kept and built upon (Udupa et al., TRANSIT, 2013; Albarghouthi et al., 2013).
"""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from auxtransform.synthesis import grammar
from auxtransform.synthesis.grammar import Operator, Sort, sorts_of
from auxtransform.synthesis.terms import Environment, Term
from auxtransform.synthesis.vocabulary import Vocabulary
from auxtransform.tlc.values import Function, Value, in_order, is_field

Column = tuple[Value | None, ...]
_MOST_TERMS = 350  # conditions compare them in pairs
_MOST_KEYS = 10  # a function with more is no record or tuple


class Entry(NamedTuple):
    term: Term
    column: Column  # its value in each example
    values: frozenset[Value]
    sort: Sort
    is_total: bool

    @staticmethod
    def of(term: Term, column: Column) -> "Entry":
        distinct = set(column)
        values = frozenset(value for value in distinct if value is not None)
        return Entry(term, column, values, sorts_of(values), None not in distinct)


class Scope:
    """The terms over some leaves, up to a cost, as they behave in some examples."""

    def __init__(
        self,
        leaves: Sequence[Term],
        examples: Sequence[Environment],
        vocabulary: Vocabulary,
        most_cost: int,
    ) -> None:
        self.leaves, self.examples = leaves, examples
        self.vocabulary, self.most_cost = vocabulary, most_cost
        named_sets = (term for term in vocabulary.named(frozenset) if term.text.isidentifier())
        self._index_sets = {term.evaluate({}) for term in named_sets}

    def fresh(self, like: str = "") -> Iterator[str]:
        return self.vocabulary.fresh([leaf.text for leaf in self.leaves], like)

    @cached_property
    def entries(self) -> list[Entry]:
        """Cheapest first."""
        leaves = [*self.leaves, *self.vocabulary.named(frozenset | int | str)]
        found: dict[Column, Entry] = {}
        by_cost: list[list[Entry]] = [[] for _ in range(self.most_cost + 1)]
        names = self.fresh()
        fresh = (next(names), next(names))
        for cost in range(1, self.most_cost + 1):
            for leaf in leaves:
                if leaf.cost == cost:
                    column = tuple(map(leaf.evaluate, self.examples))
                    if column not in found:
                        found[column] = Entry.of(leaf, column)
                        by_cost[cost].append(found[column])
            for operator, operands in self._applications(by_cost, cost):
                if len(found) >= _MOST_TERMS:
                    break
                column = apply_to(operator, operands)
                if column not in found:
                    term = operator(*(each.term for each in operands), fresh=fresh)
                    found[column] = Entry.of(term, column)
                    by_cost[cost].append(found[column])
        return [entry for entry in found.values() if entry.values]

    def _applications(
        self, by_cost: Sequence[Sequence[Entry]], cost: int
    ) -> Iterator[tuple[Operator, Sequence[Entry]]]:
        """The well-sorted ones of exactly this cost. Those that take a value apart come first."""
        cheaper = [entry for level in by_cost[:cost] for entry in level]
        for entry in cheaper:
            for operator in self._selections(entry):
                if entry.term.cost + operator.cost == cost:
                    yield operator, [entry]
        for operator in (grammar.APPLY, *grammar.UNARY, *grammar.BINARY[1:]):
            for first in (entry for entry in cheaper if entry.sort & operator.takes[0]):
                left = cost - operator.cost - first.term.cost
                is_of_use = first.term.names or first.sort == Sort.NUMBER  # as in N - 1
                if len(operator.takes) == 1 and left == 0 and is_of_use:
                    yield operator, [first]
                elif len(operator.takes) == 2 and left > 0:
                    for second in by_cost[left]:
                        if _go_together(operator, first, second):
                            yield operator, [first, second]

    def _selections(self, entry: Entry) -> Iterator[Operator]:
        functions = [value for value in entry.values if isinstance(value, Function)]
        keys = {key for function in functions for key in function.entries}
        if len(keys) > _MOST_KEYS:
            return
        is_bag = sorts_of(v for f in functions for v in f.entries.values()) == Sort.NUMBER
        # One process's entry is no component: to single it out would suit only this model.
        is_array = frozenset(keys) in self._index_sets and entry.term.text in entry.term.names
        has_components = entry.sort & Sort.SEQUENCE and not is_array
        for key in in_order(keys):
            is_everywhere = all(key in function.entries for function in functions)
            if (has_components or is_field(key)) and (operator := grammar.selection(key)):
                yield operator
            if is_bag and not is_everywhere and (element := self.vocabulary.constant(key)):
                yield grammar.copies(element)


def apply_to(operator: Operator, operands: Sequence[Entry]) -> Column:
    return tuple(map(cache(operator.apply), *(each.column for each in operands)))


def _go_together(operator: Operator, first: Entry, second: Entry) -> bool:
    if not second.sort & operator.takes[1] or first is second:
        return False
    if operator is grammar.APPLY:
        if not (second.term.names or second.term.text.isidentifier()):
            return False
        pairs = zip(first.column, second.column, strict=True)
        return any(isinstance(f, Function) and key in f.entries for f, key in pairs)
    if Sort.SET in operator.takes:
        return bool(members(first) & members(second))
    return True


def members(entry: Entry) -> set[Value]:
    """Whatever is in one of its sets."""
    return {member for value in entry.values if isinstance(value, frozenset) for member in value}
