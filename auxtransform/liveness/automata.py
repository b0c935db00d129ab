"""A state graph with its temporal conditions, as a Streett automaton with acceptance on steps.

A *condition* is a Streett pair: the steps that request it, and those that respond to it. For
SF_v(A), those from where <<A>>_v is enabled, and those that take it. An infinite path is *fair* if
it responds infinitely often to each condition that it requests infinitely often.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Masks = NDArray[Any]  # for each step a set of conditions, as the bits of an integer

_BITS_IN_A_WORD = 63


def masks(values: Iterable[int], bits: int) -> Masks:
    """Machine words where they suffice, and Python's integers beyond."""
    return np.fromiter(values, np.int64 if bits <= _BITS_IN_A_WORD else object)


def bits_of(mask: int) -> list[int]:
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]


@dataclass(frozen=True, eq=False)
class Automaton:
    """Steps are numbered in the order of their sources. Stuttering is a step like any other.

    What a state itself requests or responds to is on its stuttering step, and on all that leave it.
    A state's *origin* is its number in the graph that TLC explored. In a product, many share one.
    """

    observations: Numbers
    origins: Numbers
    initial: Sequence[int]
    sources: Numbers
    targets: Numbers
    requests: Masks
    responses: Masks
    condition_count: int

    @property
    def size(self) -> int:
        return len(self.observations)

    @cached_property
    def visible_steps(self) -> Flags:
        """For each step, whether it changes the observation. The others are hidden."""
        return np.not_equal(self.observations[self.sources], self.observations[self.targets])

    @cached_property
    def _first_steps(self) -> Sequence[int]:
        return np.searchsorted(self.sources, np.arange(self.size + 1)).data

    def steps_from(self, state: int) -> range:
        return range(self._first_steps[state], self._first_steps[state + 1])

    def step(self, source: int, target: int) -> int:
        return next(step for step in self.steps_from(source) if self.targets[step] == target)

    def initial_by_observation(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for state in self.initial:
            found.setdefault(int(self.observations[state]), []).append(state)
        return found

    def all_steps(self) -> Flags:
        return np.ones(len(self.sources), bool)

    def unanswered(self, steps: Sequence[int]) -> int:
        """The conditions that keep a loop of these steps from being fair."""
        requested = responded = 0
        for step in steps:
            requested |= int(self.requests[step])
            responded |= int(self.responses[step])
        return requested & ~responded

    def within(self, states: Flags) -> "Automaton":
        """All states keep their numbers. Those outside lose their steps, and are not initial."""
        kept = states[self.sources] & states[self.targets]
        return replace(
            self,
            initial=[state for state in self.initial if states[state]],
            sources=self.sources[kept],
            targets=self.targets[kept],
            requests=self.requests[kept],
            responses=self.responses[kept],
        )

    def with_only(self, conditions: int) -> "Automaton":
        """The conditions outside this mask are never requested, and so always met."""
        return replace(self, requests=self.requests & conditions)
