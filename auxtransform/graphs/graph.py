"""A state graph in compressed sparse rows."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

Numbers = NDArray[np.int32]
Mask = NDArray[np.bool_]


def step_keys(sources: ArrayLike, targets: ArrayLike) -> NDArray[np.int64]:
    """One number for each step, in the order of its source and then its target."""
    keys = np.array(sources, np.int64)
    keys <<= 32
    keys |= np.asarray(targets, np.int32)
    return keys


class Graph:
    """States are numbered from 0. `observations` numbers the values of their visible variables.

    Steps that change nothing are left out. The arrays are read through memoryviews, which give
    plain integers several times faster than numpy does.
    """

    def __init__(
        self,
        observations: ArrayLike,
        initial: Sequence[int],
        sources: ArrayLike,
        targets: ArrayLike,
    ) -> None:
        self._observations = np.ascontiguousarray(observations, np.int32)
        self.observations: Sequence[int] = self._observations.data
        self.size = len(self._observations)
        self.initial = list(initial)
        sorted_sources, self._targets = _sorted_and_distinct(sources, targets)
        bounds = np.arange(self.size + 1, dtype=np.int32)
        self._starts = np.searchsorted(sorted_sources, bounds)
        self._start_view: Sequence[int] = self._starts.data
        self._target_view: Sequence[int] = self._targets.data

    def successors(self, state: int) -> Sequence[int]:
        return self._target_view[self._start_view[state] : self._start_view[state + 1]]

    def steps(self) -> Numbers:
        """A row of sources above a row of targets, sorted."""
        return np.vstack([self._sources(self.size), self._targets])

    def _sources(self, count: int) -> Numbers:
        return np.repeat(np.arange(count, dtype=np.int32), np.diff(self._starts[: count + 1]))

    def first(self, count: int) -> "Graph":
        """Its first states. Each of them must be reachable through those before it."""
        sources = self._sources(count)
        targets = self._targets[: len(sources)]
        kept = targets < count
        initial = [state for state in self.initial if state < count]
        return Graph(self._observations[:count], initial, sources[kept], targets[kept])

    def depth(self, state: int) -> int:
        """The steps on the path by which a breadth-first search has reached the state."""
        parents = np.arange(self.size, dtype=np.int32)
        np.minimum.at(parents, self._targets, self._sources(self.size))
        parents[self.initial] = self.initial
        steps = 0
        while parents[state] != state:
            state = parents[state]
            steps += 1
        return steps

    @cached_property
    def reversed(self) -> "Graph":
        return Graph(self._observations, self.initial, self._targets, self._sources(self.size))


def _sorted_and_distinct(sources: ArrayLike, targets: ArrayLike) -> tuple[Numbers, Numbers]:
    keys = step_keys(sources, targets)
    keys.sort()
    sorted_targets = keys.astype(np.int32)
    is_new = np.ones(len(keys), np.bool_)
    is_new[1:] = keys[1:] != keys[:-1]
    keys >>= 32
    sorted_sources = keys.astype(np.int32)
    del keys  # the largest array of all, on a large graph
    kept = is_new & (sorted_sources != sorted_targets)
    return sorted_sources[kept], sorted_targets[kept]
