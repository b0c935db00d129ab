"""Finds fair cycles, by refining strongly connected components (Emerson and Lei 1987).

A component that requests a condition and never responds to it loses the steps that request it, and
is split again. Every fair cycle lies in one of the components that remain, and a cycle through all
the steps of one is fair.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from auxtransform.liveness.automata import Automaton, Flags, Numbers

if TYPE_CHECKING:  # scipy is slow to import, and `refines` needs it only with --liveness
    from scipy.sparse import csr_array


class Components(NamedTuple):
    steps: Flags  # those inside a fair component
    numbers: Numbers  # of each state's component

    def states(self, automaton: Automaton) -> Flags:
        found = np.zeros(automaton.size, bool)
        found[automaton.sources[self.steps]] = True
        return found


def fair_components(
    automaton: Automaton, allowed: Flags, wanted: Sequence[Flags] = ()
) -> Components:
    """Those of the `allowed` steps that have a step of each `wanted` set."""
    from scipy.sparse import csgraph

    steps = np.flatnonzero(allowed)
    while True:
        sources, targets = automaton.sources[steps], automaton.targets[steps]
        matrix = _matrix(automaton.size, sources, targets)
        count, numbers = csgraph.connected_components(matrix, connection="strong")
        is_inside = numbers[sources] == numbers[targets]
        for wanted_steps in wanted:
            has_one = np.zeros(count, bool)
            has_one[numbers[sources[is_inside & wanted_steps[steps]]]] = True
            is_inside &= has_one[numbers[sources]]
        steps, components = steps[is_inside], numbers[sources[is_inside]]
        responded = np.zeros(count, automaton.responses.dtype)
        np.bitwise_or.at(responded, components, automaton.responses[steps])
        is_answered = (automaton.requests[steps] & ~responded[components]) == 0
        steps = steps[is_answered]
        if is_answered.all() or len(steps) == 0:
            inside = np.zeros(len(allowed), bool)
            inside[steps] = True
            return Components(inside, numbers)


def can_reach(automaton: Automaton, goals: Flags, allowed: Flags) -> Flags:
    """The states from which the allowed steps lead to a goal."""
    from scipy.sparse import csgraph

    root, ends = automaton.size, np.flatnonzero(goals)
    sources = np.concatenate([automaton.targets[allowed], np.full(len(ends), root)])
    targets = np.concatenate([automaton.sources[allowed], ends])
    backwards = _matrix(root + 1, sources, targets)
    found = np.zeros(root + 1, bool)
    found[csgraph.breadth_first_order(backwards, root, return_predecessors=False)] = True
    return found[:root]


def live_part(automaton: Automaton, wanted: Sequence[Flags] = ()) -> Automaton:
    """Only the states in which a fair path begins keep their steps. No state is renumbered."""
    everything = automaton.all_steps()
    cycling = fair_components(automaton, everything, wanted).states(automaton)
    return automaton.within(can_reach(automaton, cycling, everything))


def on_fair_hidden_cycles(automaton: Automaton) -> Flags:
    """For each state, whether a fair path can circle through it and never show a change."""
    return fair_components(automaton, ~automaton.visible_steps).states(automaton)


def _matrix(size: int, sources: Numbers, targets: Numbers) -> "csr_array[np.float64]":
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(sources)), (sources, targets)), shape=(size, size))
