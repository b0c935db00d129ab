"""Terms that filter a collection, map what is left, and sum that up, found from the top down.

The wanted values say what the map must give, and that says which elements the filter must keep
(compare Feser, Chaudhuri and Dillig, Synthesizing Data Structure Transformations, 2015).
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from itertools import islice, product
from typing import Any

import numpy as np

from auxtransform.synthesis import constructors, grammar, terms
from auxtransform.synthesis.arrays import Mask, Numbers
from auxtransform.synthesis.conditions import Condition, conditions
from auxtransform.synthesis.constructors import Binder
from auxtransform.synthesis.enumeration import Entry, Scope
from auxtransform.synthesis.grammar import Sort, sorts_of
from auxtransform.synthesis.terms import Term
from auxtransform.tlc.values import Function, Value, in_order

Wanted = Sequence[frozenset[Value]]  # for each example, the values that will do
_MOST_COLLECTIONS = 8
_CHEAP_ENOUGH = 12  # the other collections will hardly give less
_MOST_ELEMENTS = 3_000  # in all examples together
_COST_WITHIN = 6  # of the terms in a filter or a map
_MOST_MAPS, _MOST_PER_COMPONENT, _MOST_FILTERS = 8, 3, 60


class Elements:
    """A scope with one more name, and an example for each element of a collection in each."""

    def __init__(self, outer: Scope, collection: Entry, most_cost: int) -> None:
        self.collection, self.name = collection, next(outer.fresh(collection.term.text))
        self.pairs = [
            (example, element)
            for example, value in enumerate(collection.column)
            for element in _in_a_fixed_order(value)
        ]
        self._owners = np.array([example for example, _ in self.pairs], np.intp)
        examples = [{**outer.examples[example], self.name: e} for example, e in self.pairs]
        leaves = [terms.name(self.name, 1), *outer.leaves]
        self.scope = Scope(leaves, examples, outer.vocabulary, most_cost)

    def binder(self, condition: Term | None = None) -> Binder:
        return Binder(self.name, self.collection.term, condition)

    @cached_property
    def _conditions(self) -> list[Condition]:
        return conditions(self.scope, self.name)

    @cached_property
    def _kept(self) -> Mask:
        """A row for no filter at all, and then one for each condition."""
        return np.array([[True] * len(self.pairs), *(each.holds for each in self._conditions)])

    def sums(self, weights: Sequence[int]) -> Numbers:
        """For each filter and each outer example, the weight of the elements that it keeps."""
        sums = np.zeros((len(self._kept), len(self.collection.column)), np.intp)
        owners, starts = np.unique(self._owners, return_index=True)
        sums[:, owners] = np.add.reduceat(self._kept * np.array(weights, np.int16), starts, 1)
        return sums

    @cached_property
    def counts(self) -> Numbers:
        return self.sums([1] * len(self.pairs))

    def filters(self, is_suitable: Mask) -> Iterator[tuple[Binder, Mask]]:
        """The cheapest that suit every outer example, with the elements that each keeps."""
        for row in np.flatnonzero(is_suitable.all(1))[:_MOST_FILTERS]:
            yield self.binder(self._conditions[row - 1].term if row else None), self._kept[row]

    def grouped(self, entry: Entry, kept: Mask | None = None) -> list[list[Value | None]]:
        """For each outer example, the values for the elements that are kept."""
        groups: list[list[Value | None]] = [[] for _ in self.collection.column]
        for row in range(len(self.pairs)) if kept is None else np.flatnonzero(kept).tolist():
            groups[self.pairs[row][0]].append(entry.column[row])
        return groups

    def maps(self, needed: Sequence[frozenset[Value]]) -> list[Entry]:
        """Terms that give, for each outer example, at least the values that are needed there."""
        found = [
            entry
            for entry in self.scope.entries
            if entry.values.issuperset(frozenset().union(*needed))
            and all(map(frozenset.issubset, needed, self.grouped(entry)))
        ]
        found += self._structures(needed)
        return sorted(found, key=lambda entry: entry.term.cost)[:_MOST_MAPS]

    def _structures(self, needed: Sequence[frozenset[Any]]) -> Iterator[Entry]:
        values = frozenset().union(*needed)
        if not values or not all(isinstance(value, Function) for value in values):
            return
        some = min(values, key=lambda value: len(value.entries))
        is_uniform = all(value.entries.keys() == some.entries.keys() for value in values)
        if not is_uniform or not (some.is_record or some.items):
            return
        choices = []
        for key in some.entries:
            parts = [frozenset(value.entries[key] for value in each) for each in needed]
            first, *others = frozenset().union(*parts)
            constant = None if others else self.scope.vocabulary.constant(first)
            found = [entry.term for entry in self.maps(parts)[:_MOST_PER_COMPONENT]]
            choices.append([constant, *found] if constant else found)
        for chosen in islice(product(*choices), _MOST_MAPS):
            term = constructors.structure(dict(zip(some.entries, chosen, strict=True)))
            entry = Entry.of(term, tuple(map(term.evaluate, self.scope.examples)))
            if all(map(frozenset.issubset, needed, self.grouped(entry))):
                yield entry


def _in_a_fixed_order(collection: Value | None) -> list[Value]:
    if isinstance(collection, frozenset):
        return in_order(collection)
    return constructors.elements(collection) or []


def solutions(scope: Scope, wanted: Wanted, tick: Callable[[], None]) -> Iterator[Term]:
    sort = sorts_of(frozenset().union(*wanted))
    is_definite = all(len(values) == 1 for values in wanted)
    for collection in islice(_collections(scope, sort), _MOST_COLLECTIONS):
        tick()
        inner = Elements(scope, collection, _COST_WITHIN)
        is_set = collection.sort == Sort.SET
        found: list[Term] = []
        if sort == Sort.NUMBER:
            found += islice(_counts(inner, wanted), 1)
        if sort == collection.sort:
            found += _images(inner, wanted)
        if is_set and is_definite:
            found += _picked(inner, [value for (value,) in wanted])
        yield from found
        if any(term.cost <= _CHEAP_ENOUGH for term in found):
            return


def _collections(scope: Scope, wanted: Sort) -> Iterator[Entry]:
    """Sets and sequences; those that change come first."""
    for entry in sorted(scope.entries, key=lambda e: e.term.cost + (not e.term.names)):
        if entry.is_total and entry.sort in (Sort.SET, Sort.SEQUENCE):
            size = sum(len(constructors.elements(value) or ()) for value in entry.column)
            if 0 < size <= _MOST_ELEMENTS:
                yield entry
                if wanted == entry.sort == Sort.SEQUENCE:  # a filter may need the position
                    term = grammar.POSITIONS(entry.term, fresh=(next(scope.fresh()), ""))
                    yield Entry.of(term, tuple(map(grammar.POSITIONS.apply, entry.column)))


def _among(counts: Numbers, allowed: Sequence[Collection[Any]]) -> Mask:
    columns = zip(counts.T, allowed, strict=True)
    return np.array([np.isin(column, [*numbers]) for column, numbers in columns]).T


def _counts(inner: Elements, wanted: Wanted) -> Iterator[Term]:
    for binder, _ in inner.filters(_among(inner.counts, wanted)):
        if inner.collection.sort == Sort.SET:
            yield grammar.CARDINALITY(binder.subset())
        else:
            yield grammar.LEN(binder.subsequence())


def _images(inner: Elements, wanted: Wanted) -> Iterator[Term]:
    """Sets from a set, and sequences from a sequence."""
    is_set, names = inner.collection.sort == Sort.SET, inner.scope.fresh()
    fresh = (next(names), next(names))
    goals = [[constructors.elements(value) or [] for value in values] for values in wanted]
    needed = [frozenset.intersection(*map(frozenset, each)) for each in goals]
    allowed = [frozenset().union(*each) for each in goals]
    lengths = [[*map(len, each)] for each in goals]
    if is_set:  # several elements may have the same image
        has_size = inner.counts >= np.array([*map(min, lengths)])
    else:
        has_size = _among(inner.counts, lengths)
    collect: Callable[[Any], Value] = frozenset if is_set else Function.of_items
    for entry in inner.maps(needed):
        pairs = zip(inner.pairs, entry.column, strict=True)
        unwanted = inner.sums([value not in allowed[example] for (example, _), value in pairs])
        for binder, kept in inner.filters(has_size & (unwanted == 0)):
            if all(map(frozenset.__contains__, wanted, map(collect, inner.grouped(entry, kept)))):
                yield binder.image(entry.term) if is_set else binder.sequence_of(entry.term, *fresh)
                break


def _picked(inner: Elements, goals: Sequence[Value]) -> Iterator[Term]:
    """The only element, the largest or the smallest; with a constant for when there is none."""
    constants = [value for value in in_order(set(goals)) if inner.scope.vocabulary.constant(value)]
    # What stands for none is usually below all the numbers, or unlike them and so sorted last.
    for default in [None, *dict.fromkeys([*constants[:1], *constants[-1:]])]:
        needed = [frozenset([] if goal == default else [goal]) for goal in goals]
        for entry in inner.maps(needed):
            if inner.name in entry.term.names:
                yield from islice(_picks(inner, entry, goals, default), 1)


def _picks(
    inner: Elements, entry: Entry, goals: Sequence[Value], default: Value | None
) -> Iterator[Term]:
    pairs = zip(inner.pairs, entry.column, strict=True)
    right = inner.sums([value == goals[example] for (example, _), value in pairs])
    may_be_empty = np.array([goal == default for goal in goals])
    for binder, kept in inner.filters(np.where(inner.counts > 0, right > 0, may_be_empty)):
        groups = inner.grouped(entry, kept)
        if max(map(len, groups)) == 1:
            term: Term | None = binder.the_one(entry.term)
        else:
            term = _extremum(binder.image(entry.term), groups, goals, inner.scope.fresh())
        if term and all(groups):
            yield term
        elif term and default is not None:
            constant = inner.scope.vocabulary.constant(default)
            assert constant
            yield binder.unless_empty(term, constant)


def _extremum(
    image: Term, groups: Sequence[Sequence[Any]], goals: Sequence[Value], names: Iterator[str]
) -> Term | None:
    filled = [(frozenset(group), goal) for group, goal in zip(groups, goals, strict=True) if group]
    for operator in (grammar.MAXIMUM, grammar.MINIMUM):
        if all(None not in group and operator.apply(group) == goal for group, goal in filled):
            return operator(image, fresh=(next(names), next(names)))
    return None
