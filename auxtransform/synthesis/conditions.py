"""Conditions that may tell an action's steps apart, each with the steps in which it holds."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from auxtransform.synthesis import terms
from auxtransform.synthesis.observations import Action
from auxtransform.synthesis.terms import Moment, Term, Vocabulary
from auxtransform.tlc.values import Value, is_model_value

_MOST_TERMS, _MOST_LITERALS, _MOST_COMPARED = 60, 12, 24


class Condition(NamedTuple):
    text: str
    cost: int
    reads: int
    steps: int  # a bit for each


def bits(truths: ArrayLike) -> int:
    return int.from_bytes(
        np.packbits(np.asarray(truths, np.bool_), bitorder="little").tobytes(), "little"
    )


def conditions(
    action: Action,
    moments: Sequence[Moment],
    vocabulary: Vocabulary,
    constants: Mapping[Value, str],
) -> list[Condition]:
    """The cheapest one for each way to divide the steps."""
    everything, found = (1 << len(moments)) - 1, dict[int, Condition]()
    both = [
        each
        for holds, fails, cost, reads, steps in _atoms(action, moments, vocabulary, constants)
        for each in (
            Condition(holds, cost, reads, steps),
            Condition(fails, cost + 1, reads, everything ^ steps),
        )
    ]
    for condition in sorted(both, key=lambda each: (each.cost, each.reads)):
        if 0 < condition.steps < everything:
            found.setdefault(condition.steps, condition)
    return list(found.values())


def _atoms(
    action: Action,
    moments: Sequence[Moment],
    vocabulary: Vocabulary,
    constants: Mapping[Value, str],
) -> Iterator[tuple[str, str, int, int, int]]:
    """Each with its negation. The action's own tests are what its author would write."""
    for position, text in enumerate(action.tests, len(action.names)):
        reads = terms.AFTER if "'" in text else terms.BEFORE
        yield text, f"~({text})", 1, reads, bits([m.details[position] == "TRUE" for m in moments])
    for name in moments[0].before:
        if _comparable([state[name] for moment in moments for state in moment[1:]]):
            changes = bits([moment.before[name] != moment.after[name] for moment in moments])
            yield f"{name}' # {name}", f"{name}' = {name}", 4, terms.AFTER, changes
    columns: dict[Term, list[Value]] = {}
    for term in [t for t, column in vocabulary.columns.items() if None not in column][:_MOST_TERMS]:
        column = [value for moment in moments if (value := term.value(moment)) is not None]
        columns |= {term: column} if len(column) == len(moments) else {}
    numbers: dict[Value, int] = {}
    codes = {
        t: np.array([numbers.setdefault(v, len(numbers)) for v in c]) for t, c in columns.items()
    }
    distinct = {term: list(dict.fromkeys(column)) for term, column in columns.items()}
    for term, values in distinct.items():
        literals = [(each, v) for v in values for each in terms.literal(v, constants)]
        for each, value in literals[:_MOST_LITERALS] if _comparable(values) else ():
            texts = f"{term.text} = {each.text}", f"{term.text} # {each.text}"
            texts = (term.text, f"~{term.text}") if value == "TRUE" else texts
            yield *texts, term.cost + each.cost - 1, term.reads, bits(codes[term] == numbers[value])
    for one, other in combinations(columns, 2):
        cost, reads = one.cost + other.cost + 1, max(one.reads, other.reads)
        if _comparable([*distinct[one], *distinct[other]]):
            equal = bits(codes[one] == codes[other])
            yield f"{one.text} = {other.text}", f"{one.text} # {other.text}", cost, reads, equal
    for one, other in permutations(list(columns)[:_MOST_COMPARED], 2):
        cost, reads = one.cost + other.cost + 2, max(one.reads, other.reads)
        pairs = list(zip(columns[one], columns[other], strict=True))
        if all(isinstance(value, int) for value in (*distinct[one], *distinct[other])):
            less = bits(np.array(columns[one]) < np.array(columns[other]))
            yield f"{one.text} < {other.text}", f"{one.text} >= {other.text}", cost, reads, less
        sets = [value for value in distinct[other] if isinstance(value, frozenset)]
        if len(sets) == len(distinct[other]) and _comparable(
            [*distinct[one], *frozenset().union(*sets)]
        ):
            inside = bits([isinstance(s, frozenset) and member in s for member, s in pairs])
            yield (
                f"{one.text} \\in {other.text}",
                f"{one.text} \\notin {other.text}",
                cost,
                reads,
                inside,
            )


def _comparable(values: Sequence[Value]) -> bool:
    """TLC compares model values with anything, and otherwise only values of one type."""
    return len({(type(v), v in ("TRUE", "FALSE")) for v in values if not is_model_value(v)}) < 2
