"""Random small automata, against an oracle that shares no method with the product's.

The oracle is Ramsey-based (Sistla, Vardi and Wolper 1987): it lists the *profile* of every path of
the spec, and tries every stem with every loop whose profile is idempotent.
"""

import os
import random
from collections import Counter
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pytest

from auxtransform.liveness import cycles, determinisation, inclusion, products
from auxtransform.liveness.automata import Automaton, masks
from auxtransform.liveness.inclusion import Counterexample, Included, Unexplored
from auxtransform.liveness.monitors import monitored

SEEDS = 15 * int(os.environ.get("SEEDS", "24"))


def tick():
    pass


class Sample(NamedTuple):
    observations: list
    initial: list
    steps: dict  # from a source and a target to what the step requests and responds to
    conditions: int
    leads_to: int = 0
    owed: int = 0

    def automaton(self):
        order = sorted(self.steps)
        plain = Automaton(
            np.array(self.observations),
            np.arange(len(self.observations)),
            self.initial,
            np.array([source for source, _ in order], int),
            np.array([target for _, target in order], int),
            masks((self.steps[step][0] for step in order), self.conditions),
            masks((self.steps[step][1] for step in order), self.conditions),
            self.conditions,
        )
        return monitored(plain, self.leads_to, self.owed, tick)

    def live(self):
        return cycles.live_part(self.automaton())

    def then(self, first, second):
        """What two paths in a row request and respond to. A response settles a leads-to."""
        return first[0] & ~(second[1] & self.leads_to) | second[0], first[1] | second[1]

    def label(self, source, target):
        requests, responses = self.steps[source, target]
        return requests & ~(responses & self.leads_to), responses

    def is_fair(self, stem, loop, conditions=-1):
        owed = self.then((self.owed, 0), stem)[0] & self.leads_to
        return not (owed | loop[0]) & ~loop[1] & conditions


def sample(rng, size, observations, density):
    conditions = rng.randint(0, 3)

    def some(chance):
        return sum(1 << bit for bit in range(conditions) if rng.random() < chance)

    always, steps = some(0.4), {}
    for source in range(size):
        own = steps[source, source] = always | some(0.4), some(0.25)
        for target in range(size):
            if target != source and rng.random() < density:
                steps[source, target] = own[0] | some(0.1), own[1] | some(0.35)
    leads_to = some(0.2)
    shown = [state % observations for state in range(size)]
    initial = [0, *(state for state in range(1, size) if shown[state] == 0 and rng.random() < 0.4)]
    return Sample(shown, initial, steps, conditions, leads_to, leads_to & some(0.5))


def pair(seed):
    rng = random.Random(seed)
    observations = rng.choice([2, 2, 3])
    spec = sample(rng, rng.randint(2, 4), observations, 0.6)
    return spec, sample(rng, rng.randint(2, 5), observations, 0.6)


def joined(side, first, second):
    return frozenset(
        (start, end, side.then(one, other))
        for start, middle, one in first
        for again, end, other in second
        if middle == again
    )


def matches(abstract, before, after):
    """The abstract paths for one step of the spec, as their ends and their labels."""

    def steps(one, other):
        shown = abstract.observations
        ends = [(s, t) for s, t in abstract.steps if (shown[s], shown[t]) == (one, other)]
        return frozenset((*step, abstract.label(*step)) for step in ends)

    found = steps(before, after)
    while True:
        longer = joined(abstract, steps(before, before), found)
        longer |= joined(abstract, found, steps(after, after))
        if longer <= found:
            return found
        found |= longer


def profiles_of_steps(spec, abstract):
    shown = spec.observations
    return {
        (s, t): (s, t, spec.label(s, t), matches(abstract, shown[s], shown[t]))
        for s, t in spec.steps
    }


def followed_by(spec, abstract, one, other):
    return one[0], other[1], spec.then(one[2], other[2]), joined(abstract, one[3], other[3])


def explains(abstract, stem, loop, conditions=-1):
    """The loop is idempotent, and the stem ends with it."""
    return any(
        start in abstract.initial and middle == again == end
        for start, middle, first in stem[3]
        for again, end, second in loop[3]
        if abstract.is_fair(first, second, conditions)
    )


def is_included(spec, abstract):
    single = list(profiles_of_steps(spec, abstract).values())
    profiles, known = list(single), set(single)
    for profile in profiles:
        for step in single:
            if profile[1] == step[0]:
                longer = followed_by(spec, abstract, profile, step)
                if longer not in known:
                    known.add(longer)
                    profiles.append(longer)
    loops = [p for p in profiles if p[0] == p[1] and followed_by(spec, abstract, p, p) == p]
    return all(
        explains(abstract, whole, loop)
        for loop in loops
        for stem in profiles
        if stem[0] in spec.initial and stem[1] == loop[0]
        if spec.is_fair((whole := followed_by(spec, abstract, stem, loop))[2], loop[2])
    )


def require_counterexample(spec, abstract, found):
    lasso, single = found.lasso, profiles_of_steps(spec, abstract)

    def in_a_row(profiles):
        return reduce(lambda one, other: followed_by(spec, abstract, one, other), profiles)

    loop = once = in_a_row(single[step] for step in lasso.steps_of_cycle)
    while in_a_row([loop, loop]) != loop:
        loop = in_a_row([loop, once])
    stem = in_a_row([*(single[step] for step in pairwise(lasso.states[: lasso.loop + 1])), loop])
    assert lasso.states[0] in spec.initial
    assert spec.is_fair(stem[2], loop[2])
    conflict = sum(1 << condition for condition in found.conflict)
    assert not explains(abstract, stem, loop, conflict)
    assert all(explains(abstract, stem, loop, conflict & ~(1 << c)) for c in found.conflict)


def decided(seed, **hints):
    spec, abstract = pair(seed)
    outcome = inclusion.decide(spec.live(), abstract.automaton(), tick, **hints)
    if isinstance(outcome, Counterexample):
        require_counterexample(spec, abstract, outcome)
        return "violation"
    assert is_included(spec, abstract), seed
    return outcome.argument


def test_verdicts_are_the_oracle_s():
    seen = Counter(map(decided, range(SEEDS)))
    assert {"violation", "a fair simulation"} <= seen.keys()


def test_the_complete_method_needs_no_quick_argument(monkeypatch):
    arguments = inclusion._arguments
    monkeypatch.setattr(
        inclusion, "_arguments", lambda *given: (a for a in arguments(*given) if a.is_exact)
    )
    assert {"violation", "determinisation"} <= set(map(decided, range(SEEDS)))


def test_a_mapping_is_only_a_hint():
    seen = set()
    for seed in range(SEEDS):
        spec, abstract = pair(seed)
        alike = [
            [state for state, own in enumerate(abstract.observations) if own == shown] or [0]
            for shown in spec.observations
        ]
        seen.add(decided(seed, mapping=np.array([*map(random.Random(seed).choice, alike)])))
    assert {"violation", "a fair mapping"} <= seen


def test_no_verdict_rests_on_an_open_state():
    seen = set()
    for seed in range(SEEDS):
        spec, abstract = pair(seed)
        last = len(abstract.observations) - 1
        part = abstract._replace(steps={s: v for s, v in abstract.steps.items() if s[0] != last})
        outcome = inclusion.decide(spec.live(), part.automaton(), tick, {last})
        seen.add(type(outcome))
        if isinstance(outcome, Counterexample):
            require_counterexample(spec, abstract, outcome)
        elif isinstance(outcome, Included):
            assert is_included(spec, abstract)
    assert seen == {Included, Counterexample, Unexplored}


def test_more_conditions_than_bits_in_a_word():
    def shifted(side):
        steps = {step: (asks << 70, gives << 70) for step, (asks, gives) in side.steps.items()}
        shown, initial = side.observations, side.initial
        return Sample(shown, initial, steps, 73, side.leads_to << 70, side.owed << 70)

    for seed in range(40):
        spec, abstract = map(shifted, pair(seed))
        outcome = inclusion.decide(spec.live(), abstract.automaton(), tick)
        assert isinstance(outcome, Included) == is_included(*pair(seed))


LAMP = Sample([0, 1, 2], [0], {(s, t): (0, 0) for s in range(3) for t in range(3)}, 0)


def fated():
    """Must choose at the start whether it will show 2 infinitely often."""
    steps = {}
    for s in range(3):
        for t in range(3):
            steps[s, t] = (1, int(s == 2))
            steps[3 + s, 3 + t] = (int(s == 2), 0)
    return Sample([0, 1, 2] * 2, [0, 3], steps, 1)


def test_a_fate_that_no_simulation_finds():
    assert inclusion.decide(LAMP.live(), fated().automaton(), tick) == ("determinisation",)


def test_a_limit_is_no_verdict(monkeypatch):
    monkeypatch.setattr(determinisation, "MOST_MEMBERS", 30)
    with pytest.raises(products.LimitError, match="30 states in Safra trees"):
        inclusion.decide(LAMP.live(), fated().automaton(), tick)


def test_a_component_is_split_again_without_the_steps_that_ask_in_vain():
    steps = {(0, 1): (0, 0), (1, 0): (0, 0), (1, 2): (1, 0), (2, 0): (0, 0)}
    automaton = Sample([0, 1, 2], [0], steps, 1).automaton()
    fair = cycles.fair_components(automaton, automaton.all_steps())
    assert fair.states(automaton).tolist() == [True, True, False]
