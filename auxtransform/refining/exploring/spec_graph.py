"""The spec's graph, or as much of it as TLC has explored."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.graphs.graph import Graph, Numbers
from auxtransform.refining.exploring.labels import LabelledSteps
from auxtransform.semantics.symbols import Variable

# Where TLC itself has judged each step, these are the only observations.
EXPLAINED, UNEXPLAINED = range(2)

StateTexts = Callable[[Iterable[int]], list[dict[str, str]]]


@dataclass
class SpecGraph:
    """`graph` has the states within the model's constraints. Those outside are numbered after
    them, and each stands for all with its observation."""

    graph: Graph
    outside: Numbers  # the observation of each
    outside_initial: Sequence[int]
    leaving: Numbers  # the steps to those: a row of sources above a row of targets
    states: StateTexts
    observations_inside: int
    merged: Sequence[Variable] = ()  # a VIEW hides them, so one state stands for many
    labels: LabelledSteps | None = None
    is_whole: bool = True
    # These three are for a graph that is not whole.
    is_in_order: bool = True  # one worker has explored it, and so strictly breadth first
    frontier: int | None = None  # the states before this one have all their steps
    stopped: NoVerdictError | None = None  # why it will grow no more
    warnings: Sequence[str] = ()

    @cached_property
    def with_outside(self) -> Graph:
        graph = self.graph
        if not len(self.outside):
            return graph
        return Graph(
            np.concatenate([graph.observations, self.outside]),
            [*graph.initial, *self.outside_initial],
            *np.hstack([graph.steps(), self.leaving]),
        )

    @cached_property
    def observations(self) -> Numbers:
        return np.concatenate([np.asarray(self.graph.observations, np.int32), self.outside])

    @cached_property
    def known_depth(self) -> int:
        """Every behaviour of so many steps is in the graph."""
        if self.frontier is None:
            return -1
        # Several workers can be on two levels at once.
        return self.graph.depth(self.frontier) - (0 if self.is_in_order else 1)
