"""Enumeration of conditions, pruned by observational equivalence: relations between the terms of
a scope, and then conjunctions and disjunctions of two."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from auxtransform.synthesis import grammar
from auxtransform.synthesis.arrays import Mask
from auxtransform.synthesis.enumeration import Entry, Scope, apply_to, members
from auxtransform.synthesis.grammar import Operator, Sort, sorts_of
from auxtransform.synthesis.terms import FALSE, TRUE, Term
from auxtransform.tlc.values import in_order

_MOST_COST = 11
_MOST_RELATIONS = 500
_MOST_COMBINED = 48  # the cheapest, of which every pair is tried
_MOST_CONSTANTS = 12  # a term with more values is not compared with each of them
_Atom = tuple[Operator | None, Sequence[Entry]]  # with no operator, a term that is a condition


class Condition(NamedTuple):
    term: Term
    holds: Mask  # in each example
    fails: Mask  # where it does neither, TLC could not evaluate it

    @property
    def is_total(self) -> bool:
        return bool((self.holds | self.fails).all())


def conditions(scope: Scope, about: str | None = None) -> list[Condition]:
    """Those that tell some examples from others, cheapest first. They all read `about`."""
    seen: set[bytes] = set()

    def is_new(holds: Mask, fails: Mask) -> bool:
        key = holds.tobytes() + fails.tobytes()
        if key in seen or not holds.any() or holds.all():
            return False
        seen.add(key)
        return True

    atoms = []
    for operator, operands in sorted(_atoms(scope, about), key=_preference):
        column = np.array(apply_to(operator, operands) if operator else operands[0].column, object)
        holds, fails = column == TRUE, column == FALSE
        if is_new(holds, fails):
            term = operator(*(each.term for each in operands)) if operator else operands[0].term
            atoms.append(Condition(term, holds, fails))
        if len(atoms) >= _MOST_RELATIONS:
            break
    found = [atom for atom in atoms if atom.is_total]
    cheapest = atoms[:_MOST_COMBINED]
    pairs = [(a, b) for a in cheapest if a.is_total for b in cheapest if a is not b]
    for first, second in sorted(pairs, key=_tags_first):
        for join, holds, fails in (
            (grammar.conjunction, first.holds & second.holds, first.fails | second.fails),
            (grammar.disjunction, first.holds | second.holds, first.fails & second.fails),
        ):
            if (holds | fails).all() and is_new(holds, fails):
                found.append(Condition(join(first.term, second.term), holds, fails))
    return sorted(found, key=lambda condition: condition.term.cost)


def _tags_first(pair: tuple[Condition, Condition]) -> tuple[int, int]:
    first, second = pair
    return first.term.cost + second.term.cost, len(first.term.names)


def _atoms(scope: Scope, about: str | None) -> Iterator[_Atom]:
    """The well-sorted relations, not evaluated yet."""
    entries = [entry for entry in scope.entries if entry.term.cost < _MOST_COST]
    elements = {entry.term: members(entry) for entry in entries}

    def is_relevant(entry: Entry) -> bool:
        return about in entry.term.names if about else bool(entry.term.names)

    for index, entry in enumerate(entries):
        if entry.sort == Sort.BOOLEAN:
            if is_relevant(entry):
                yield from ((None, [entry]), (grammar.NOT, [entry]))
            continue
        others = [each for each in entries[:index] if each.term.cost + entry.term.cost < _MOST_COST]
        others = [*_constants(scope, entry), *others]
        for other in others if is_relevant(entry) else filter(is_relevant, others):
            if entry.values & other.values and _are_comparable(entry.sort | other.sort):
                yield from ((operator, [entry, other]) for operator in grammar.EQUALITIES)
            if entry.sort == other.sort == Sort.NUMBER:
                yield from ((operator, [entry, other]) for operator in grammar.ORDERS)
            for element, set_ in ((entry, other), (other, entry)):
                known = elements.get(set_.term, set())
                if element.values & known and _are_comparable(element.sort | sorts_of(known)):
                    yield from ((operator, [element, set_]) for operator in grammar.MEMBERSHIPS)


def _preference(atom: _Atom) -> tuple[int, bool]:
    """A tag says more than a number that happens to go with it."""
    operator, operands = atom
    cost = (operator.cost if operator else 0) + sum(operand.term.cost for operand in operands)
    return cost, operands[0].sort == Sort.NUMBER


def _constants(scope: Scope, entry: Entry) -> Iterator[Entry]:
    """What the term may equal, and what it may contain."""
    for values in (entry.values, members(entry)):
        spelled = [scope.vocabulary.constant(value) for value in in_order(values)]
        cheapest = sorted(filter(None, spelled), key=lambda term: term.cost)
        for term in cheapest[:_MOST_CONSTANTS]:
            value = term.evaluate({})
            assert value is not None
            column = (value,) * len(entry.column)
            yield Entry(term, column, frozenset([value]), sorts_of([value]), True)


def _are_comparable(sorts: Sort) -> bool:
    """TLC compares a model value with anything, and other values only within their sort."""
    others = sorts & ~Sort.MODEL_VALUE
    return len(others) <= 1 or others == Sort.FUNCTION
