"""The spec with a prophecy variable: each state with every guess, and the steps that confirm it.

This is the construction of Lamport and Merz, section 4, on a graph.
"""

from functools import cache
from itertools import product

import numpy as np

from auxtransform.synthesis import constructors, terms
from auxtransform.synthesis.arrays import Numbers, Table
from auxtransform.synthesis.prophecies import Prophecy, members_of
from auxtransform.synthesis.systems import Concrete, Systems
from auxtransform.tlc.values import Function, Value, in_order

# With the variable, the part of the graph may grow by this factor, or else to this size.
_GROWTH, _STATES_ALWAYS_ALLOWED = 5, 4_000
_FEWEST_EXPANDED = 20  # of the states without the variable


def with_prophecy(systems: Systems, prophecy: Prophecy) -> Concrete | None:
    """On as many of the first states as stay few enough with it. None if those are too few."""
    concrete, numbering = systems.concrete, systems.numbering
    name, possible = systems.added_names.prophecy, in_order(members_of(prophecy.values))
    domains = _domains(concrete.states(numbering, np.arange(len(concrete.observations))), prophecy)
    most = max(_STATES_ALWAYS_ALLOWED, _GROWTH * int(concrete.is_expanded.sum()))
    sizes = np.array([min(len(possible) ** len(domain), most + 1) for domain in domains])
    is_expanded = concrete.is_expanded & (np.cumsum(sizes) <= most)
    steps = np.flatnonzero(is_expanded[concrete.sources])
    is_kept = is_expanded.copy()
    is_kept[concrete.targets[steps]] = True
    if is_expanded.sum() < min(_FEWEST_EXPANDED, concrete.is_expanded.sum()):
        return None
    if sizes[is_kept].max() > most:
        return None
    sizes[~is_kept] = 0
    offsets, origins = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)

    @cache
    def guesses(domain: tuple[Value, ...]) -> list[dict[Value, Value]]:
        return [dict(zip(domain, g, strict=True)) for g in product(possible, repeat=len(domain))]

    @cache
    def successors(
        old: tuple[Value, ...], new: tuple[Value, ...], used: frozenset[Value], value: Value | None
    ) -> Numbers:
        """Pairs of a guess before the step and one after it."""
        kept = [key for key in old if key not in used]
        places = range(1, len(kept) + 1) if prophecy.is_sequence else kept
        moved: dict[Value, Value] = dict(zip(places, kept, strict=True))
        staying = [key for key in new if key in moved]
        following: dict[tuple[Value, ...], list[int]] = {}
        for number, guess in enumerate(guesses(new)):
            following.setdefault(tuple(guess[key] for key in staying), []).append(number)
        pairs = [
            (number, other)
            for number, guess in enumerate(guesses(old))
            if all(guess.get(key) == value for key in used)
            for other in following[tuple(guess[moved[key]] for key in staying)]
        ]
        return np.array(pairs, np.intp).reshape(-1, 2)

    confirmed = _confirmed(systems, prophecy)
    rows = [np.zeros((0, 3), np.intp)]
    for step in steps.tolist():
        source, target = concrete.sources[step], concrete.targets[step]
        used, value = confirmed.get(step, (frozenset(), None))
        pairs = successors(domains[source], domains[target], used, value)
        rows.append(np.column_stack([pairs + offsets[[source, target]], np.full(len(pairs), step)]))
    table = np.concatenate(rows)
    sources, targets, steps = table[np.argsort(table[:, 0], kind="stable")].T
    column = numbering.numbers(
        Function(guess.items()) if prophecy.domain else guess[0]
        for state in np.flatnonzero(is_kept)
        for guess in guesses(domains[state])
    )
    return Concrete(
        actions=concrete.actions,
        variables={**{n: c[origins] for n, c in concrete.variables.items()}, name: column},
        functions={n: c[origins] for n, c in concrete.functions.items()},
        observations=concrete.observations[origins],
        initial=np.flatnonzero(np.isin(origins, concrete.initial) & is_expanded[origins]),
        is_expanded=is_expanded[origins],
        sources=sources,
        targets=targets,
        labels=concrete.labels[steps],
        details=concrete.details[steps],
    )


def _domains(states: Table, prophecy: Prophecy) -> list[tuple[Value, ...]]:
    """For each state. A single prediction is taken for an array with the one key 0."""
    if prophecy.domain is None:
        return [(0,)] * states.size
    values, numbers = states.numbering.values, states.evaluate(prophecy.domain).tolist()
    domains = {n: tuple(in_order(constructors.elements(values[n]) or ())) for n in set(numbers)}
    return [domains[number] for number in numbers]


def _confirmed(
    systems: Systems, prophecy: Prophecy
) -> dict[int, tuple[frozenset[Value], Value | None]]:
    """For each step that is predicted, the keys that it uses and the value that they must have."""
    concrete, values, found = systems.concrete, systems.numbering.values, {}
    for label, prediction in prophecy.predictions.items():
        steps = np.flatnonzero(concrete.labels == label)
        table = concrete.steps(systems.numbering, label, steps)
        key = prediction.key or terms.constant("0", 0, 0)
        keys = table.evaluate(key if prediction.is_for_each else constructors.singleton(key))
        for step, used, value in zip(steps, keys, table.evaluate(prediction.value), strict=True):
            found[int(step)] = frozenset(constructors.elements(values[used]) or ()), values[value]
    return found
