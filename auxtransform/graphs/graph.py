"""A state graph in a few flat arrays."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Graph:
    """States are numbered from 0. Two states look alike if they have the same number in `looks`.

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
        self._observations = np.asarray(observations, np.int32)
        self.size = len(self._observations)
        self.initial = list(initial)
        steps = np.asarray(sources, np.int64) << 32
        steps |= np.asarray(targets, np.int32)
        steps.sort()
        sources_, targets_ = (steps >> 32).astype(np.int32), steps.astype(np.int32)
        kept = sources_ != targets_
        kept[1:] &= steps[1:] != steps[:-1]
        self._targets: NDArray[np.int32] = targets_[kept]
        self._degrees = np.bincount(sources_[kept], minlength=self.size)
        self.observations: Sequence[int] = self._observations.data
        self._starts: Sequence[int] = np.concatenate([[0], np.cumsum(self._degrees)]).data
        self._flat: Sequence[int] = self._targets.data

    def successors(self, state: int) -> Sequence[int]:
        return self._flat[self._starts[state] : self._starts[state + 1]]

    def steps(self) -> NDArray[np.int32]:
        """A row of sources above a row of targets."""
        sources = np.repeat(np.arange(self.size, dtype=np.int32), self._degrees)
        return np.vstack([sources, self._targets])

    def first(self, count: int) -> "Graph":
        """Its first states. Each of them must be reachable through those before it."""
        sources = np.repeat(np.arange(count, dtype=np.int32), self._degrees[:count])
        targets = self._targets[: len(sources)]
        initial, kept = [state for state in self.initial if state < count], targets < count
        return Graph(self._observations[:count], initial, sources[kept], targets[kept])

    @cached_property
    def reversed(self) -> "Graph":
        return Graph(self._observations, self.initial, *self.steps()[::-1])
