"""Has TLC evaluate an expression in each state that it expands, and another on each step.

A dump has no room for these, so TLC prints them. With one worker, it expands the states in the
order of the dump, and prints each step's label just before it writes that step.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.graphs.graph import Graph, Numbers, step_keys
from auxtransform.probes.probe import Probe, heard_in
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node
from auxtransform.tlc.values import Value

NO_LABEL = -1
NOTHING = build.literal("0")
_STATE, _STEP = '"state"', '"step"'


class Labels(NamedTuple):
    state: Node
    step: Node


class LabelledSteps(NamedTuple):
    """The numbers are indices into `values`. A state that was not expanded has NO_LABEL."""

    values: list[Value]
    of_states: Numbers
    of_steps: Numbers  # in the order of `Graph.steps`


def expanding(probe: Probe, label: Node) -> Node:
    """The first conjunct of the next-state relation."""
    return probe.say(build.literal(_STATE), label)


def stepping(probe: Probe, label: Node) -> Node:
    """The last action constraint. It names a variable, since TLC evaluates a constant only once."""
    saying = probe.say(build.literal(_STEP), label)
    return probe.tla("IF TRUE THEN S ELSE x' = x", S=saying, x=build.call(probe.base.variables[0]))


class LabelReader:
    """Numbers the labels alike for all runs on one spec."""

    def __init__(self) -> None:
        self.values: list[Value] = []
        self._numbers: dict[Value, int] = {}

    def read(self, printed: Sequence[str]) -> tuple[Numbers, Numbers]:
        """The labels of the states and those of the steps, in the order of the dump."""
        found: dict[Value, list[int]] = {_STATE: [], _STEP: []}
        known: dict[str, tuple[list[int], int]] = {}
        for line in printed:
            if line not in known:
                kind, *_, label = heard_in(line)
                known[line] = (found[kind], self._number(label)) if kind in found else ([], 0)
            labels, number = known[line]
            labels.append(number)
        return np.array(found[_STATE], np.int32), np.array(found[_STEP], np.int32)

    def _number(self, label: Value) -> int:
        if label not in self._numbers:
            self._numbers[label] = len(self.values)
            self.values.append(label)
        return self._numbers[label]


def require_count(labels: Numbers, count: int) -> None:
    if len(labels) != count:
        raise NoVerdictError("what TLC printed does not match its state graph")


def in_order_of(graph: Graph, sources: Numbers, targets: Numbers, labels: Numbers) -> Numbers:
    """The labels of the graph's steps, each of which is among the given ones."""
    keys, first = np.unique(step_keys(sources, targets), return_index=True)
    return labels[first[np.searchsorted(keys, step_keys(*graph.steps()))]]
