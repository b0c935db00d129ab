"""Quick arguments for a yes: ways to match the spec's steps in which fair paths get fair matches.

A mapping or a forward simulation gives each path one match, and is then called fair (Henzinger,
Kupferman and Rajamani, "Fair simulation", 1997). Where there is neither, it may still be that every
match is fair. A path whose match is unfair proves nothing, but is a good candidate for a no.

These arguments cover the paths whose observation never stops changing.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from auxtransform.graphs.comparison import Comparison
from auxtransform.liveness import lassos, products
from auxtransform.liveness.automata import Automaton, Masks, Numbers, masks
from auxtransform.liveness.lassos import Lasso
from auxtransform.liveness.leaps import Leap, Leaps
from auxtransform.liveness.products import Move, Tick

_MOST_STEPS = 8_000_000  # a quick argument should give up within some seconds

Choose = Callable[[Sequence[Leap]], Leap]


class Matching(NamedTuple):
    """Paths of the spec, with what the match of each step requests and responds to."""

    paths: Automaton
    states: Numbers  # of the spec
    requests: Masks
    responses: Masks
    is_total: bool  # whether every path of the spec is among them

    def unfairly_matched(self, conditions: int, tick: Tick) -> Iterator[Lasso]:
        """A fair lasso of the spec for each abstract condition that its match can miss."""
        for condition in range(conditions):
            tick()
            requested = (self.requests & 1 << condition) != 0
            ignored = (self.responses & 1 << condition) == 0
            if lasso := lassos.find(self.paths, ignored, [requested, self.paths.visible]):
                yield lasso.seen_through(self.states)


def by_mapping(spec: Automaton, abstract: Automaton, images: Numbers) -> Matching | None:
    """None unless the images of the spec's states keep observations, initial states and steps."""
    if len(abstract.sources) == 0 or not set(images[spec.initial].tolist()) <= {*abstract.initial}:
        return None
    offered = abstract.sources.astype(np.int64) * abstract.size + abstract.targets
    needed = images[spec.sources].astype(np.int64) * abstract.size + images[spec.targets]
    order = np.argsort(offered)
    steps = order[np.searchsorted(offered[order], needed) % len(order)]
    if (offered[steps] != needed).any() or (
        abstract.observations[images] != spec.observations
    ).any():
        return None
    states = np.arange(spec.size)
    return Matching(spec, states, abstract.requests[steps], abstract.responses[steps], True)


def laziest(leaps: Sequence[Leap]) -> Leap:
    return leaps[0]


def most_dutiful(leaps: Sequence[Leap]) -> Leap:
    return min(leaps, key=lambda leap: (leap.requests & ~leap.responses).bit_count())


def by_simulation(
    spec: Automaton, leaps: Leaps, comparison: Comparison, choose: Choose, tick: Tick
) -> Matching | None:
    """Chooses one of the leaps that stay in the greatest forward simulation, if there is one."""
    related = comparison.forward_simulation(True)
    initial = set(leaps.automaton.initial)

    @cache
    def members(macrostate: int) -> frozenset[int]:
        return frozenset(comparison.macrostates.members(macrostate))

    @cache
    def chosen(state: int, observation: int, macrostate: int) -> list[Leap]:
        safe = [leap for leap in leaps[state][observation] if leap.target in members(macrostate)]
        return [choose(safe)]

    def start(state: int) -> list[int]:
        return sorted(initial & members(related[state]))[:1]

    if not all(map(start, spec.initial)):
        return None
    observations = spec.observations.data
    return _explore(
        spec, leaps, start, lambda state, to: chosen(state, observations[to], related[to]), tick
    )


def by_every_leap(spec: Automaton, leaps: Leaps, tick: Tick) -> Matching:
    """If every finite path has a match, so has every infinite one, by König's lemma."""
    abstract, observations = leaps.automaton, spec.observations.data
    initial = abstract.initial_by_observation()
    return _explore(
        spec,
        leaps,
        lambda state: initial.get(observations[state], []),
        lambda state, to: leaps[state].get(observations[to], []),
        tick,
    )


def _explore(
    spec: Automaton,
    leaps: Leaps,
    start: products.Start,
    matches: Callable[[int, int], Sequence[Leap]],
    tick: Tick,
) -> Matching:
    """`matches` takes an abstract state, and the target of a visible step of the spec."""
    bits = leaps.automaton.conditions
    is_visible, targets = spec.visible.data, spec.targets.data

    def follow(step: int, state: int) -> list[Move]:
        if not is_visible[step]:
            return [(state, 0)]
        found = matches(state, targets[step])
        return [(target, requests << bits | responses) for target, requests, responses in found]

    product = products.explore(spec, start, follow, tick, _MOST_STEPS)
    marks = masks(product.marks, 2 * bits)
    requests, responses = marks >> bits, marks & (1 << bits) - 1
    return Matching(product.automaton, product.states, requests, responses, product.is_whole)
