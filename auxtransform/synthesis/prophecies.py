"""Candidates for a prophecy variable: Lamport and Merz, section 4.

A prophecy predicts the value of a term in the next step of some actions, or which of them comes
next. It does so once, or for each element of a constant set, or for each element of a set or
sequence that the spec keeps, in the step that removes that element.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from auxtransform.synthesis import constructors, grammar, terms
from auxtransform.synthesis.arrays import spread
from auxtransform.synthesis.enumeration import Scope
from auxtransform.synthesis.evidence import Timing, step_leaves
from auxtransform.synthesis.examples import synthesise
from auxtransform.synthesis.grammar import Sort, sorts_of
from auxtransform.synthesis.systems import Systems
from auxtransform.synthesis.terms import FALSE, TRUE, Precedence, Term
from auxtransform.tlc.values import Value

_MOST_PREDICTED_COST = 5
_MOST_EXAMPLES = 200


class Prediction(NamedTuple):
    """What an action's steps confirm: the entries at `key` are `value`."""

    value: Term
    key: Term | None = None
    is_for_each: bool = False  # whether the key is a set of keys


class Prophecy(NamedTuple):
    values: Term
    predictions: Mapping[int, Prediction]  # by action
    domain: Term | None = None
    is_sequence: bool = False  # then a step removes the position that it uses


class Candidates:
    def __init__(self, systems: Systems, tick: Callable[[], None]) -> None:
        self._systems, self._concrete, self._tick = systems, systems.concrete, tick
        labels = systems.concrete.labels
        self._steps = {n: np.flatnonzero(labels == n) for n in np.unique(labels).tolist()}
        self._tables = {
            label: systems.concrete.steps(systems.numbering, label, steps)
            for label, steps in self._steps.items()
        }

    def of_collections(self) -> Iterator[Prophecy]:
        """Which action removes each element; or, if only one does, how its test comes out."""
        values = self._systems.numbering.values
        for name, column in self._concrete.variables.items():
            sort = sorts_of(values[number] for number in np.unique(column))
            keys = self._removals(name, sort) if sort in (Sort.SET, Sort.SEQUENCE) else {}
            variable = terms.name(name, 2)
            domain = variable if sort == Sort.SET else grammar.DOMAIN(variable)
            outcomes = [{label: self._name(label) for label in keys}] if len(keys) > 1 else []
            for label in keys if len(keys) == 1 else ():
                leaves = step_leaves(self._concrete, label, Timing.DURING)
                tests = self._concrete.actions[label].tests
                outcomes += [{label: leaf} for leaf in leaves if leaf.text in tests]
            for outcome in outcomes:
                if possible := self._possible(outcome):
                    predictions = {n: keys[n]._replace(value=term) for n, term in outcome.items()}
                    yield Prophecy(possible, predictions, domain, sort == Sort.SEQUENCE)

    def _removals(self, name: str, sort: Sort) -> dict[int, Prediction]:
        """For each action that removes something, its key. Empty unless all of them have one."""
        found = {}
        for label, table in self._tables.items():
            changes = table.environments([name, f"{name}'"])
            removed = [_removed(each[name], each[f"{name}'"]) for each in changes]
            if all(each is None for each in removed):
                continue
            is_for_each = sort == Sort.SET and any(len(each or ()) != 1 for each in removed)
            wanted = [each or frozenset() for each in removed]
            wanted = [frozenset([each]) for each in wanted] if is_for_each else wanted
            if not all(wanted):
                return {}
            leaves = step_leaves(self._concrete, label, Timing.DURING)
            key = synthesise(leaves, table, wanted, self._systems.vocabulary, self._tick)
            if key is None:
                return {}
            found[label] = Prediction(key, key, is_for_each)
        return found

    def of_next_steps(self, labels: Sequence[int]) -> Iterator[Prophecy]:
        """For those actions: the value of a term, cheapest first, and then which comes next."""
        by_text: dict[str, dict[int, Term]] = {}
        for label in labels:
            table, leaves = self._tables[label], step_leaves(self._concrete, label, Timing.DURING)
            rows = np.array(spread(range(table.size), _MOST_EXAMPLES))
            examples = table.rows(rows).environments(leaf.text for leaf in leaves)
            scope = Scope(leaves, examples, self._systems.vocabulary, _MOST_PREDICTED_COST)
            for entry in scope.entries:
                if entry.is_total:
                    by_text.setdefault(entry.term.text, {})[label] = entry.term
        outcomes = []
        for shared in sorted(by_text.values(), key=lambda each: min(t.cost for t in each.values())):
            outcomes += [{label: term} for label, term in shared.items()]
            outcomes += [shared] if len(shared) > 1 else []
        groups = [*combinations(labels, 2), *([tuple(labels)] if len(labels) > 2 else [])]
        outcomes += [{label: self._name(label) for label in group} for group in groups]
        found = []
        for outcome in outcomes:
            self._tick()
            possible = self._possible(outcome) if len(self._taken(outcome)) > 1 else None
            for key, domain in self._keys(outcome.keys()) if possible else ():
                if possible and all(not key or key.text != t.text for t in outcome.values()):
                    predictions = {n: Prediction(term, key) for n, term in outcome.items()}
                    found.append(
                        (self._is_open(outcome, key), Prophecy(possible, predictions, domain))
                    )
        yield from (prophecy for _, prophecy in sorted(found, key=lambda pair: not pair[0]))

    def _keys(self, labels: Collection[int]) -> Iterator[tuple[Term | None, Term | None]]:
        """None, and each identifier of all the actions, with the constant set that it fills."""
        yield None, None
        first, *others = (self._concrete.actions[label].identifiers for label in labels)
        for name in (name for name in first if all(name in each for each in others)):
            key = terms.name(name, 1)
            taken = self._taken(dict.fromkeys(labels, key))
            domain = self._smallest_superset(taken)
            if domain and len(taken) > 1:
                yield key, domain

    def _is_open(self, outcome: Mapping[int, Term], key: Term | None) -> bool:
        """Whether it differs between steps from one state, and not only with the scheduling."""
        rows: set[tuple[int, int, int]] = set()
        for label, term in outcome.items():
            table, sources = self._tables[label], self._concrete.sources[self._steps[label]]
            keys = table.evaluate(key) if key else sources
            rows.update(zip(sources, keys, table.evaluate(term), strict=True))
        return len(rows) > len({row[:2] for row in rows})

    def _name(self, label: int) -> Term:
        name = f'"{self._concrete.actions[label].selector}"'
        return terms.constant(name, name, 2)

    def _taken(self, outcome: Mapping[int, Term]) -> frozenset[Value]:
        values = self._systems.numbering.values
        numbers = [np.unique(self._tables[label].evaluate(t)) for label, t in outcome.items()]
        taken = (values[number] for number in np.concatenate(numbers))
        return frozenset(value for value in taken if value is not None)

    def _possible(self, outcome: Mapping[int, Term]) -> Term | None:
        """A set of the specs' own grows with the model, so it is better than a list."""
        taken = self._taken(outcome)
        if taken == {TRUE, FALSE}:
            return terms.constant("BOOLEAN", taken, 2)
        vocabulary = self._systems.vocabulary
        if found := self._smallest_superset(taken) or vocabulary.listed(taken):
            return found
        special = frozenset(value for value in taken if vocabulary.constant(value))
        usual, others = self._smallest_superset(taken - special), vocabulary.listed(special)
        return grammar.SET_UNION(usual, others) if usual and others else None

    def _smallest_superset(self, members: frozenset[Value]) -> Term | None:
        sets = self._systems.vocabulary.named(frozenset)
        fitting = [(term, members_of(term)) for term in sets if members <= members_of(term)]
        if not fitting:
            return None
        term, whole = min(fitting, key=lambda pair: (len(pair[1]), pair[0].cost))
        if term.text == "Nat" and 0 not in members:
            return terms.constant("Nat \\ {0}", whole - {0}, term.cost, Precedence.INFIX)
        return term


def members_of(constant: Term) -> frozenset[Value]:
    return frozenset(constructors.elements(constant.evaluate({})) or ())


def _removed(before: Value | None, after: Value | None) -> frozenset[Value] | None:
    """The elements of a set, or the positions of a sequence of which any one explains the step."""
    if isinstance(before, frozenset) and isinstance(after, frozenset):
        return before - after or None
    old, new = constructors.elements(before) or [], constructors.elements(after) or []
    if new[: len(old)] == old:
        return None
    return frozenset(n + 1 for n in range(len(old)) if old[:n] + old[n + 1 :] == new)
