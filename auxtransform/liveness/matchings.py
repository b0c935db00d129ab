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
from auxtransform.liveness.products import Move, Tick
from auxtransform.liveness.weak_steps import WeakStep, WeakSteps

_MOST_STEPS = 8_000_000  # a quick argument should give up within some seconds

Choose = Callable[[Sequence[WeakStep]], WeakStep]


class Matching(NamedTuple):
    """Paths of the spec, with what the match of each step requests and responds to."""

    paths: Automaton
    states: Numbers  # of the spec
    requests: Masks
    responses: Masks
    is_total: bool  # whether every path of the spec is among them

    def unfairly_matched(self, condition_count: int, tick: Tick) -> Iterator[Lasso]:
        """A fair lasso of the spec for each abstract condition that its match can miss."""
        for condition in range(condition_count):
            tick()
            requested = (self.requests & 1 << condition) != 0
            not_responded = (self.responses & 1 << condition) == 0
            if lasso := lassos.find(
                self.paths, not_responded, [requested, self.paths.visible_steps]
            ):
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
    requests, responses = abstract.requests[steps], abstract.responses[steps]
    return Matching(spec, states, requests, responses, is_total=True)


def fewest_hidden_steps(options: Sequence[WeakStep]) -> WeakStep:
    return options[0]  # WeakSteps lists them in that order


def fewest_unanswered_requests(options: Sequence[WeakStep]) -> WeakStep:
    return min(options, key=lambda step: (step.requests & ~step.responses).bit_count())


def by_simulation(
    spec: Automaton, weak_steps: WeakSteps, comparison: Comparison, choose: Choose, tick: Tick
) -> Matching | None:
    """Chooses among the weak steps that stay in the greatest forward simulation, if one exists."""
    related = comparison.forward_simulation(stutters=True)
    initial = set(weak_steps.automaton.initial)

    @cache
    def members(macrostate: int) -> frozenset[int]:
        return frozenset(comparison.macrostates.members(macrostate))

    @cache
    def chosen(state: int, observation: int, macrostate: int) -> list[WeakStep]:
        safe = [
            step for step in weak_steps[state][observation] if step.target in members(macrostate)
        ]
        return [choose(safe)]

    def start(state: int) -> list[int]:
        return sorted(initial & members(related[state]))[:1]

    if not all(map(start, spec.initial)):
        return None
    observations = spec.observations.data
    return _explore(
        spec,
        weak_steps,
        start,
        lambda state, to: chosen(state, observations[to], related[to]),
        tick,
    )


def by_every_weak_step(spec: Automaton, weak_steps: WeakSteps, tick: Tick) -> Matching:
    """All matches at once.

    If every finite path has a match, so has every infinite one, by König's lemma.
    """
    abstract, observations = weak_steps.automaton, spec.observations.data
    initial = abstract.initial_by_observation()
    return _explore(
        spec,
        weak_steps,
        lambda state: initial.get(observations[state], []),
        lambda state, to: weak_steps[state].get(observations[to], []),
        tick,
    )


def _explore(
    spec: Automaton,
    weak_steps: WeakSteps,
    start: products.Start,
    matches: Callable[[int, int], Sequence[WeakStep]],
    tick: Tick,
) -> Matching:
    """`matches` takes an abstract state, and the target of a visible step of the spec."""
    bits = weak_steps.automaton.condition_count
    is_visible, targets = spec.visible_steps.data, spec.targets.data

    def follow(step: int, state: int) -> list[Move]:
        if not is_visible[step]:
            return [(state, 0)]
        found = matches(state, targets[step])
        return [(target, requests << bits | responses) for target, requests, responses in found]

    product = products.explore(spec, start, follow, tick, _MOST_STEPS)
    # A step has one mark, so the requests are packed above the responses.
    marks = masks(product.marks, 2 * bits)
    requests, responses = marks >> bits, marks & (1 << bits) - 1
    return Matching(product.automaton, product.states, requests, responses, product.is_whole)
