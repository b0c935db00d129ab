"""Terms that filter a collection, map what is left, and sum that up, found from the top down.

The wanted values say what the map must give, and that says which elements the filter must keep
(compare Feser, Chaudhuri and Dillig, Synthesizing Data Structure Transformations, 2015).
"""

from collections.abc import Callable, Iterator, Sequence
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


def solutions(
    scope: Scope, wanted: Sequence[frozenset[Value]], tick: Callable[[], None]
) -> Iterator[Term]:
    """Only the examples with one wanted value are used."""
    definite = [example for example, values in enumerate(wanted) if len(values) == 1]
    goals = [value for example in definite for value in wanted[example]]
    if len(set(goals)) < 2:
        return
    if len(definite) < len(wanted):
        examples = [scope.examples[example] for example in definite]
        scope = Scope(scope.leaves, examples, scope.vocabulary, scope.most_cost)
    sort = sorts_of(goals)
    for collection in islice(_collections(scope), _MOST_COLLECTIONS):
        tick()
        inner = Elements(scope, collection, _COST_WITHIN)
        is_set = collection.sort == Sort.SET
        found: list[Term | None] = []
        if sort == Sort.NUMBER:
            found.append(_count(inner, goals))
        if sort == Sort.SET and is_set:
            found.append(_image(inner, goals))
        if sort == Sort.SEQUENCE and not is_set:
            found.append(_subsequence(inner, goals))
        if is_set:
            found += _picked(inner, goals)
        yield from filter(None, found)
        if any(term and term.cost <= _CHEAP_ENOUGH for term in found):
            return


def _collections(scope: Scope) -> Iterator[Entry]:
    """Sets and sequences; those that change come first."""
    for entry in sorted(scope.entries, key=lambda e: e.term.cost + (not e.term.names)):
        if entry.is_total and entry.sort in (Sort.SET, Sort.SEQUENCE):
            size = sum(len(constructors.elements(value) or ()) for value in entry.column)
            if 0 < size <= _MOST_ELEMENTS:
                yield entry


def _count(inner: Elements, goals: Sequence[Value]) -> Term | None:
    for binder, _ in inner.filters(inner.counts == np.array(goals)):
        if inner.collection.sort == Sort.SET:
            return grammar.CARDINALITY(binder.subset())
        return grammar.LEN(binder.subsequence())
    return None


def _image(inner: Elements, goals: Sequence[Any]) -> Term | None:
    found, sizes = [], np.array([*map(len, goals)])
    for entry in inner.maps(goals):
        pairs = zip(inner.pairs, entry.column, strict=True)
        unwanted = inner.sums([value not in goals[example] for (example, _), value in pairs])
        for binder, kept in inner.filters((unwanted == 0) & (inner.counts >= sizes)):
            if [*map(set, inner.grouped(entry, kept))] == goals:
                found.append(binder.image(entry.term))
                break
    return min(found, key=lambda term: term.cost, default=None)


def _subsequence(inner: Elements, goals: Sequence[Any]) -> Term | None:
    items, names = [goal.items for goal in goals], inner.scope.fresh()
    for entry in inner.maps([*map(frozenset, items)]):
        for binder, kept in inner.filters(inner.counts == np.array([*map(len, items)])):
            if inner.grouped(entry, kept) == items:
                return binder.sequence_of(entry.term, next(names), next(names))
    return None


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
