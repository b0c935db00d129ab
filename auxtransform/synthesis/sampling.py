"""Chooses the part of a state graph on which to search: known traces, paths to rare steps, and
random walks."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, zip_longest
from random import Random

import numpy as np

from auxtransform.graphs.graph import Graph
from auxtransform.synthesis.arrays import spread
from auxtransform.tlc.values import canonical

_MOST_SURVEYED = 4_000  # steps whose states are read, to tell rare kinds from common ones
_EXAMPLES_OF_A_KIND = 4
_LONGEST_WALK = 12
_MOST_PAIRS = 150_000
Trace = Sequence[Mapping[str, str]]  # states, with the text of each value
_Texts = Callable[[Sequence[int]], Sequence[Mapping[str, str]]]


def sample(graph: Graph, texts: _Texts, most_states: int, traces: Sequence[Trace]) -> list[int]:
    """It begins with the states of the traces. Each state is initial, or follows an earlier one;
    so any beginning is a sample too."""
    sources, targets = graph.steps()
    parents = np.arange(graph.size)
    np.minimum.at(parents, targets, sources)  # states are numbered breadth first
    parents[graph.initial] = graph.initial
    random = Random(0)
    chosen = {state: None for trace in traces for state in _located(graph, texts, trace)}
    anywhere = random.sample(range(graph.size), min(graph.size, most_states))
    rare = _of_each_kind(parents.tolist(), texts) if graph.size > most_states else []
    for goal in chain.from_iterable(zip_longest(rare, anywhere)):
        if len(chosen) >= most_states:
            break
        if goal is None or goal in chosen:
            continue
        path = [goal]
        while path[-1] not in chosen and parents[path[-1]] != path[-1]:
            path.append(int(parents[path[-1]]))
        chosen |= dict.fromkeys(reversed(path[-most_states:]))
        for _ in range(_LONGEST_WALK if len(path) <= most_states else 0):
            onwards = [state for state in graph.successors(goal) if state not in chosen]
            if not onwards:
                break
            goal = random.choice(onwards)
            chosen[goal] = None
    return list(chosen)


def _located(graph: Graph, texts: _Texts, trace: Trace) -> Iterator[int]:
    """Its states, as far as the graph has them. The trace may have more variables, and steps that
    change only those."""
    candidates: Sequence[int] = graph.initial
    for wanted in trace:
        for state, own in zip(candidates, texts(candidates), strict=True):
            if all(canonical(own[n]) == canonical(wanted[n]) for n in own.keys() & wanted.keys()):
                yield state
                candidates = [state, *graph.successors(state)]
                break
        else:
            return


def _of_each_kind(parents: Sequence[int], texts: _Texts) -> list[int]:
    """The kind of a state is the set of variables that the step to it changes."""
    states = spread(range(len(parents)), _MOST_SURVEYED)
    befores = texts([parents[state] for state in states])
    kinds: dict[frozenset[str], list[int]] = {}
    for state, before, after in zip(states, befores, texts(states), strict=True):
        changed = frozenset(name for name in after if before[name] != after[name])
        kinds.setdefault(changed, []).append(state)
    examples = [spread(each, _EXAMPLES_OF_A_KIND) for each in sorted(kinds.values(), key=len)]
    return [state for state in chain.from_iterable(zip_longest(*examples)) if state is not None]


def companions(graph: Graph, states: Sequence[int], abstract: Graph) -> list[int]:
    """The abstract states in the product with those states, breadth first; initial ones first.

    If the product is too large, all the other abstract states follow.
    """
    chosen, abstract_initial = set(states), set(abstract.initial)
    starts: dict[int, list[int]] = {}
    for start in abstract.initial:
        starts.setdefault(abstract.observations[start], []).append(start)
    pairs = [
        (state, start)
        for state in graph.initial
        if state in chosen
        for start in starts.get(graph.observations[state], ())
    ]
    by_observation: dict[int, dict[int, list[int]]] = {}

    def following(state: int, companion: int) -> Iterator[tuple[int, int]]:
        if companion not in by_observation:
            by_observation[companion] = {abstract.observations[companion]: [companion]}
            for target in abstract.successors(companion):
                by_observation[companion].setdefault(abstract.observations[target], []).append(
                    target
                )
        for target in (state, *graph.successors(state)):
            for other in by_observation[companion].get(graph.observations[target], ()):
                yield target, other

    seen, found = set(pairs), dict.fromkeys(companion for _, companion in pairs)
    for state, companion in pairs:
        if len(pairs) > _MOST_PAIRS:
            others = (each for each in range(abstract.size) if each not in abstract_initial)
            return list(found | dict.fromkeys(others))
        for pair in following(state, companion):
            found[pair[1]] = None
            if pair[0] in chosen and pair not in seen:
                seen.add(pair)
                pairs.append(pair)
    return list(found)
