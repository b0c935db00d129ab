"""The steps between observations that the spec takes. The abstract spec need follow no others."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from auxtransform.graphs.graph import Mask, Numbers, step_keys
from auxtransform.refining.exploring.spec_graph import SpecGraph

_STEPS_AT_A_TIME = 4_000_000  # bounds the memory for sorting


class Guide(NamedTuple):
    initial: frozenset[int]
    steps: NDArray[np.int64]  # sorted, as `step_keys` makes them

    def is_same(self, other: "Guide") -> bool:
        return self.initial == other.initial and np.array_equal(self.steps, other.steps)

    def successors(self, count: int) -> list[list[int]]:
        """For each of so many observations. Each is its own successor, for hidden steps."""
        found = [[observation] for observation in range(count)]
        sources, targets = self.steps >> 32, self.steps.astype(np.int32)
        for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
            found[source].append(target)
        return found

    def allows(self, sources: Numbers, targets: Numbers) -> Mask:
        is_hidden: Mask = sources == targets
        return is_hidden | np.isin(step_keys(sources, targets), self.steps)


def guide_of(spec: SpecGraph) -> Guide:
    observations = spec.observations
    found = [np.zeros(0, np.int64)]
    for steps in (spec.graph.steps(), spec.leaving):
        for start in range(0, steps.shape[1], _STEPS_AT_A_TIME):
            sources, targets = observations[steps[:, start : start + _STEPS_AT_A_TIME]]
            differ = sources != targets
            found.append(np.unique(step_keys(sources[differ], targets[differ])))
    initial = observations[[*spec.graph.initial, *spec.outside_initial]]
    return Guide(frozenset(initial.tolist()), np.unique(np.concatenate(found)))
