"""Verdicts, shortest lengths and kinds on small random graphs, against brute force."""

import os
import random
from collections import Counter
from itertools import chain, combinations, pairwise, product
from typing import NamedTuple

import pytest

from auxtransform.graphs import comparison as comparisons
from auxtransform.graphs import witnesses
from auxtransform.graphs.comparison import KINDS, Comparison
from auxtransform.graphs.graph import Graph

SEEDS = int(os.environ.get("SEEDS", "24")) * 50


class Plain(NamedTuple):
    observations: list
    initial: list
    steps: set

    def graph(self):
        steps = sorted(self.steps)
        return Graph(self.observations, self.initial, [s for s, _ in steps], [t for _, t in steps])


def subsets(items):
    items = list(items)
    return map(set, chain.from_iterable(combinations(items, n) for n in range(len(items) + 1)))


def random_graph(chance, size, observations):
    """Each state is reachable through those before it."""
    steps = {(chance.randrange(target), target) for target in range(1, size)}
    steps |= {tuple(chance.sample(range(size), 2)) for _ in range(chance.randrange(size))}
    initial = [0, 1] if chance.random() < 0.2 else [0]
    return Plain([0, *(chance.randrange(observations) for _ in range(size - 1))], initial, steps)


def random_pair(seed):
    """Half of the abstract graphs are the other with states split, so that many are refined."""
    chance = random.Random(seed)
    concrete = random_graph(chance, chance.randint(2, 5), chance.randint(2, 4))
    if chance.random() < 0.4:
        return concrete, random_graph(chance, chance.randint(2, 5), max(concrete.observations) + 1)
    observations, initial, steps = (
        list(concrete.observations),
        list(concrete.initial),
        set(concrete.steps),
    )
    for state in chance.choices(range(len(observations)), k=2):
        twin = len(observations)
        observations.append(observations[state])
        initial += [twin] * (state in initial and chance.random() < 0.7)
        for step in [step for step in sorted(steps) if state in step]:
            steps -= {step} if chance.random() < 0.4 else set()
            if step not in steps or chance.random() < 0.6:
                steps.add(tuple(twin if end == state else end for end in step))
        steps |= {(state, twin)} if chance.random() < 0.3 else set()
    return concrete, Plain(observations, initial, steps)


def matching(abstract, stutters):
    """The initial states, and the pairs of states between which one step can be matched."""
    states = range(len(abstract.observations))
    hidden = {(a, a) for a in states}
    for _ in states if stutters else ():
        hidden |= {
            (a, c)
            for a, b in hidden
            for x, c in abstract.steps
            if x == b and abstract.observations[b] == abstract.observations[c]
        }
    middle = abstract.steps | {(a, a) for a in states}
    pairs = {(a, d) for a, b in hidden for c, d in hidden if (b, c) in middle}
    return {b for a, b in hidden if a in abstract.initial}, pairs


def shortest_unexplained(concrete, abstract, stutters):
    initial, pairs = matching(abstract, stutters)

    def alike(state, options):
        return state, frozenset(
            a for a in options if abstract.observations[a] == concrete.observations[state]
        )

    level, seen = {alike(state, initial) for state in concrete.initial}, set()
    for length in range(1, 1000):
        if any(not options for _, options in level):
            return length
        seen |= level
        level = {
            alike(t, {b for a, b in pairs if a in options})
            for state, options in level
            for s, t in concrete.steps
            if s == state
        } - seen
        if not level:
            return 0
    raise AssertionError


def suffices(concrete, abstract, kinds):
    if {"history", "prophecy"} <= kinds:
        return not shortest_unexplained(concrete, abstract, "stuttering" in kinds)
    initial, pairs = matching(abstract, "stuttering" in kinds)
    alike = [
        [a for a, observation in enumerate(abstract.observations) if observation == own]
        for own in concrete.observations
    ]
    choices = [
        [s for s in subsets(own) if s and (len(s) == 1 or kinds - {"stuttering"})] for own in alike
    ]

    def is_forward(r):
        return all(r[s] & initial for s in concrete.initial) and all(
            any((a, b) in pairs for b in r[t]) for s, t in concrete.steps for a in r[s]
        )

    def is_backward(r):
        return all(r[s] <= initial for s in concrete.initial) and all(
            any((a, b) in pairs for a in r[s]) for s, t in concrete.steps for b in r[t]
        )

    return any(map(is_backward if "prophecy" in kinds else is_forward, product(*choices)))


def is_small(concrete, abstract):
    return (
        sum(
            observation == other
            for observation in concrete.observations
            for other in abstract.observations
        )
        <= 13
    )


def is_behaviour(graph, states):
    return states[0] in graph.initial and set(pairwise(states)) <= graph.steps


@pytest.mark.parametrize("is_large", [False, True])
def test_against_brute_force(monkeypatch, is_large):
    if is_large:  # so that the beginning of a graph is tried first
        monkeypatch.setattr(comparisons, "_LARGE", 4)
        monkeypatch.setattr(comparisons, "_PART", 2)
    seen = Counter()
    for seed in range(SEEDS):
        concrete, abstract = random_pair(seed)
        if not is_small(concrete, abstract):
            continue
        comparison = Comparison(concrete.graph(), abstract.graph(), lambda: None)
        way = [state for state, _ in comparison.counterexample()]
        assert len(way) == shortest_unexplained(concrete, abstract, True), seed
        if way:
            assert is_behaviour(concrete, way), seed
            seen["violation"] += 1
            continue
        enough = [kinds for kinds in subsets(KINDS) if suffices(concrete, abstract, kinds)]
        minimal = [kinds for kinds in enough if not any(other < kinds for other in enough)]
        needs, is_exact = comparison.needs()
        assert (sorted(map(sorted, needs)), is_exact) == (sorted(map(sorted, minimal)), True), seed
        seen["nothing"] += needs == [set()]
        for kind in frozenset.intersection(*needs):
            if witness := witnesses.find(comparison, kind):
                seen[kind] += 1
                assert all(is_behaviour(concrete, each) for each in witness.behaviours), seed
                if kind != "stuttering":
                    assert not set.intersection(*map(set, witness.abstract)), seed
                else:
                    assert len(witness.abstract[0]) > 1, seed
    assert {*+seen} == {"violation", "nothing", *KINDS}


def test_a_function_that_arc_consistency_cannot_rule_out():
    """A triangle cannot be coloured with two colours, though each of its sides can."""
    both_ways = {(a, b) for a, b in product(range(3), repeat=2) if a != b}
    triangle = Plain([0, 1, 2], [0], both_ways)
    flipping = {(a + 3 * c, b + 3 * (1 - c)) for a, b in both_ways for c in (0, 1)}
    twisted = Plain([0, 1, 2] * 2, [0, 3], flipping)
    needs, _ = Comparison(triangle.graph(), twisted.graph(), lambda: None).needs()
    assert needs == [{"history"}, {"prophecy"}]
