"""Programming by example: the cheapest term that has one of the wanted values in every row.

The search runs on a few rows, and adds those on which its answer is wrong: counterexample-guided
inductive synthesis (Solar-Lezama, 2008). What is too large to enumerate is taken apart from the
top down, by the sort of the wanted values, as in FlashMeta (Polozov and Gulwani, 2015).
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations

import numpy as np

from auxtransform.synthesis import comprehensions, constructors, decision_lists, grammar
from auxtransform.synthesis.arrays import Table, spread, varied
from auxtransform.synthesis.comprehensions import Elements, Wanted
from auxtransform.synthesis.conditions import conditions
from auxtransform.synthesis.enumeration import Scope
from auxtransform.synthesis.grammar import Sort
from auxtransform.synthesis.terms import Term
from auxtransform.synthesis.vocabulary import Vocabulary
from auxtransform.tlc.values import Function, Value, in_order

_FIRST_EXAMPLES, _COUNTEREXAMPLES, _MOST_ROUNDS = 32, 8, 6
_ENUMERATED_COST = 9
_CHEAP_ENOUGH = 5  # nothing that is put together from parts costs less
_MOST_NESTING = 3
_MOST_RIVALS = 10  # terms that may become the branches of an IF
_MOST_BRANCHES = 4


def synthesise(
    leaves: Sequence[Term],
    table: Table,
    wanted: Wanted,
    vocabulary: Vocabulary,
    tick: Callable[[], None],
) -> Term | None:
    chosen = varied(wanted, _FIRST_EXAMPLES)
    values = table.numbering.values
    for _ in range(_MOST_ROUNDS):
        examples = table.rows(np.array(chosen)).environments(leaf.text for leaf in leaves)
        scope = Scope(leaves, examples, vocabulary, _ENUMERATED_COST)
        term = _solve(scope, [wanted[row] for row in chosen], 0, tick)
        if term is None:
            return None
        results = table.evaluate(term).tolist()
        wrong = [row for row, result in enumerate(results) if values[result] not in wanted[row]]
        if not wrong:
            return term
        chosen += spread(wrong, _COUNTEREXAMPLES)
    return None


def _solve(scope: Scope, wanted: Wanted, depth: int, tick: Callable[[], None]) -> Term | None:
    tick()
    found = list(_at_once(scope, wanted))
    if all(term.cost > _CHEAP_ENOUGH for term in found):
        if depth < _MOST_NESTING:
            found += _by_parts(scope, wanted, depth, tick)
        if not found and not frozenset.intersection(*wanted):
            found += comprehensions.solutions(scope, wanted, tick)
            found += _by_cases(scope, wanted)
    return min(found, key=lambda term: term.cost, default=None)


def _at_once(scope: Scope, wanted: Wanted) -> Iterator[Term]:
    for value in in_order(frozenset.intersection(*wanted)):
        if constant := scope.vocabulary.constant(value):
            yield constant
    for entry in scope.entries:
        if all(map(frozenset.__contains__, wanted, entry.column)):
            yield entry.term
            return


def _by_parts(scope: Scope, wanted: Wanted, depth: int, tick: Callable[[], None]) -> Iterator[Term]:
    """A function from its entries, and a record or a tuple from its components."""
    functions = [[f for f in values if isinstance(f, Function)] for values in wanted]
    domains = [{frozenset(f.entries) for f in each} for each in functions]
    if any(len(each) != 1 for each in domains):
        return
    column = tuple(domain for (domain,) in domains)

    def at(example: int, key: Value) -> frozenset[Value]:
        return frozenset(function.entries[key] for function in functions[example])

    some = functions[0][0]
    named = (entry for entry in scope.entries if entry.sort == Sort.SET and entry.column == column)
    domain = None if some.is_record else next(named, None)
    if domain and any(column):
        inner = Elements(scope, domain, scope.most_cost)
        entries = [at(example, key) for example, key in inner.pairs]
        if body := _solve(inner.scope, entries, depth + 1, tick):
            yield inner.binder().function(body)
            return
    if len(set(column)) == 1 and (some.is_record or some.items):
        parts = {}
        for key in some.entries:
            part = _solve(scope, [at(e, key) for e in range(len(wanted))], depth + 1, tick)
            if part is None:
                return
            parts[key] = part
        yield constructors.structure(parts)


def _by_cases(scope: Scope, wanted: Wanted) -> Iterator[Term]:
    constants = map(scope.vocabulary.constant, in_order(frozenset().union(*wanted)))
    columns = [(term, (term.evaluate({}),) * len(wanted)) for term in constants if term]
    columns += [(entry.term, entry.column) for entry in scope.entries]
    distinct: dict[tuple[bool, ...], Term] = {}
    for term, column in sorted(columns, key=lambda pair: pair[0].cost):
        distinct.setdefault(tuple(map(frozenset.__contains__, wanted, column)), term)
    rows = sorted(distinct, key=lambda row: -sum(row) / distinct[row].cost)[:_MOST_RIVALS]
    rivals, suits = [distinct[row] for row in rows], np.array(rows)
    if not rivals or not suits.any(0).all() or not (tests := conditions(scope)):
        return
    holds = np.array([test.holds for test in tests])
    pairs = list(permutations(range(len(rivals)), 2))
    lists = list(decision_lists.two_way(suits, holds, pairs, np.arange(len(wanted))))
    if not lists and (longer := decision_lists.greedy(suits, holds, _MOST_BRANCHES)):
        lists = [longer]
    for *tested, last in lists:
        term = rivals[last.candidate]
        for condition, candidate in reversed(tested):
            assert condition is not None
            term = grammar.conditional(tests[condition].term, rivals[candidate], term)
        yield term
