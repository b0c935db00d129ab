"""Prophecy variables that may let the abstract spec choose early what the spec shows later."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import NamedTuple

from auxtransform.synthesis import terms
from auxtransform.synthesis.moves import spread
from auxtransform.synthesis.observations import Edge, Observed
from auxtransform.synthesis.terms import Moment, Term, Vocabulary
from auxtransform.tlc.values import Function, Value, in_order, render

_MOST_STATES, _MOST_COST, _MOST_SAMPLES = 120_000, 5, 100


class Prediction(NamedTuple):
    """Of a term in the next step of some actions; with a `key`, one for each value of it."""

    terms: Mapping[int, Term]  # by action
    values: tuple[str, Sequence[Value]]
    key: str | None = None
    domain: tuple[str, Sequence[Value]] = ("", ())


def candidates(
    spec: Observed, visible: Collection[str], sets: Mapping[str, frozenset[Value]]
) -> Iterator[Prediction]:
    """Whatever a state does not determine of its next step. The visible variables come first."""
    edges: dict[int, list[Edge]] = {}
    for edge in spec.edges:
        edges.setdefault(edge.action, []).append(edge)
    by_text: dict[str, dict[int, Term]] = {}
    for action, own in edges.items():
        samples = [_moment(spec, edge) for edge in spread(own, _MOST_SAMPLES)]
        for term, column in Vocabulary(spec.actions[action].names, samples).columns.items():
            if term.reads != terms.BEFORE and term.cost <= _MOST_COST and None not in column:
                by_text.setdefault(term.text, {})[action] = term

    def rank(text: str) -> tuple[bool, int]:
        return text.partition("'")[0] not in visible, next(iter(by_text[text].values())).cost

    for text in sorted(by_text, key=rank):
        known = by_text[text]
        groups = [(action,) for action in known] + [tuple(known)] * (len(known) > 2)
        for group in [*groups, *combinations(list(known)[:6], 2)]:
            chosen, steps = {a: known[a] for a in group}, [edge for a in group for edge in edges[a]]
            yield from _for(spec, chosen, steps, sets)


def _moment(spec: Observed, edge: Edge) -> Moment:
    return Moment(edge.details, spec.states[edge.source], spec.states[edge.target])


def _for(
    spec: Observed,
    chosen: Mapping[int, Term],
    steps: Sequence[Edge],
    sets: Mapping[str, frozenset[Value]],
) -> Iterator[Prediction]:
    observed = [chosen[edge.action].value(_moment(spec, edge)) for edge in steps]
    taken = {value for value in observed if value is not None}
    if None in observed or len(taken) < 2 or not (values := _set_with(taken, sets)):
        return
    actions = [spec.actions[action] for action in chosen]
    indices = [
        n
        for n, s in actions[0].sets.items()
        if s in sets and all(a.sets.get(n) == s for a in actions)
    ]
    for index in [None, *indices]:
        keys = [(edge.source, _index(spec, edge, index)) for edge in steps]
        if len(set(zip(keys, observed, strict=True))) > len(set(keys)):
            domain = (
                (actions[0].sets[index], in_order(sets[actions[0].sets[index]]))
                if index
                else ("", [])
            )
            if len(spec.states) * len(values[1]) ** max(len(domain[1]), 1) <= _MOST_STATES:
                yield Prediction(chosen, values, index, domain)


def _index(spec: Observed, edge: Edge, name: str | None) -> Value:
    return edge.details[spec.actions[edge.action].names.index(name)] if name else 0


def _set_with(
    taken: set[Value], sets: Mapping[str, frozenset[Value]]
) -> tuple[str, list[Value]] | None:
    """A set of the specs' own grows with the model. Otherwise only plain literals will do."""
    if fitting := [text for text, members in sets.items() if taken <= members]:
        text = min(fitting, key=lambda each: len(sets[each]))
        return text, in_order(sets[text])
    if all(terms.literal(value, {}) for value in taken):
        return "BOOLEAN" if taken == {"TRUE", "FALSE"} else render(frozenset(taken)), in_order(
            taken
        )
    return None


def with_prophecy(spec: Observed, prediction: Prediction, name: str) -> tuple[Observed, list[int]]:
    """The spec with the variable, and for each of its states the one that it comes from."""
    keys, values = prediction.domain[1] or [0], prediction.values[1]
    guesses = list(product(values, repeat=len(keys)))
    numbers, count = {guess: number for number, guess in enumerate(guesses)}, len(guesses)
    held = [
        Function(zip(keys, guess, strict=True)) if prediction.key else guess[0] for guess in guesses
    ]
    edges = []
    for edge in spec.edges:
        pairs = [(number, number) for number in range(count)]
        if term := prediction.terms.get(edge.action):
            at, actual = (
                keys.index(_index(spec, edge, prediction.key)),
                term.value(_moment(spec, edge)),
            )
            pairs = [
                (numbers[guess], numbers[(*guess[:at], value, *guess[at + 1 :])])
                for guess in guesses
                if guess[at] == actual
                for value in values
            ]
        source, target = edge.source * count, edge.target * count
        edges += [edge._replace(source=source + old, target=target + new) for old, new in pairs]
    origins = [number for number in range(len(spec.states)) for _ in guesses]
    extended = Observed(
        actions=spec.actions,
        states=[{**state, name: value} for state in spec.states for value in held],
        shown=[spec.shown[origin] for origin in origins],
        initial=[state * count + number for state in spec.initial for number in range(count)],
        edges=edges,
    )
    return extended, origins
