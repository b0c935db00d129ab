"""The complete method for paths whose observation never stops changing.

The abstract automaton becomes a Büchi automaton, and that a deterministic parity automaton, by
Safra's construction (1988) with Piterman's naming of nodes by age (2006). Its trees are built only
as the spec's paths need them. A fair cycle of the spec that it rejects is a counterexample.
"""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from auxtransform.liveness import cycles, lassos, products
from auxtransform.liveness.automata import Automaton, masks
from auxtransform.liveness.lassos import Lasso
from auxtransform.liveness.products import LimitError, Move, Tick
from auxtransform.liveness.weak_steps import MOST_VISITS, WeakSteps

MOST_MEMBERS = 30_000_000  # states in all trees together; about two gigabytes
_COST_OF_A_NODE = 8  # in members
_UNEVENTFUL = 2**31 - 1  # the priority of a step in which no node dies or succeeds


def unexplained_lasso(spec: Automaton, abstract: Automaton, tick: Tick) -> Lasso | None:
    parity = _ParityAutomaton(WeakSteps(_as_buchi(abstract, tick), tick))
    observations, targets = spec.observations.data, spec.targets.data
    is_visible = spec.visible_steps.data

    def follow(step: int, tree: int) -> list[Move]:
        if is_visible[step]:
            return [parity.move(tree, observations[targets[step]])]
        return [(tree, _UNEVENTFUL)]

    product = products.explore(spec, lambda s: [parity.start(observations[s])], follow, tick)
    paths, priorities = product.automaton, np.asarray(product.marks, np.int64)
    for least in np.unique(priorities[priorities % 2 == 1]):
        tick()
        if lasso := lassos.find(
            paths, priorities >= least, [priorities == least, paths.visible_steps]
        ):
            return lasso.seen_through(product.states)
    if not product.is_whole:
        raise LimitError(
            "no quick argument settles it, and determinising the abstract spec reached a limit "
            f"({products.MOST_STEPS:,} steps, {MOST_MEMBERS:,} states in Safra trees, or "
            f"{MOST_VISITS:,} hidden steps)"
        )
    return None


def _as_buchi(automaton: Automaton, tick: Tick) -> Automaton:
    """An automaton for the same paths with one condition, which every step requests.

    It waits for a response to each condition in turn, or promises never to request that one again.
    """
    count = automaton.condition_count
    requests, responses = automaton.requests.tolist(), automaton.responses.tolist()
    always_requested = int(np.bitwise_and.reduce(automaton.requests))

    def companion(renounced: int, awaited: int) -> int:
        return renounced * (count + 1) + awaited

    def follow(step: int, current: int) -> list[Move]:
        renounced, first = divmod(current, count + 1)
        if requests[step] & renounced:
            return []
        moves = []
        for awaited in range(first, count):
            bit = 1 << awaited
            if not (responses[step] | renounced) & bit:
                moves.append((companion(renounced, awaited), 0))
                if (always_requested | requests[step]) & bit:
                    return moves
                renounced |= bit
        return [*moves, (companion(renounced, 0), 1)]

    product = products.explore_whole(automaton, lambda _: [companion(0, 0)], follow, tick)
    completes_a_round = masks(product.marks, 1)
    buchi = replace(
        product.automaton,
        requests=np.ones_like(completes_a_round),
        responses=completes_a_round,
        condition_count=1,
    )
    return cycles.live_part(buchi, wanted=[buchi.visible_steps])


class _Node(NamedTuple):
    parent: int  # its index in the tree; -1 for the root
    states: frozenset[int]


_Tree = tuple[_Node, ...]  # the oldest first


class _ParityAutomaton:
    """It accepts if the least priority that recurs is even."""

    def __init__(self, weak_steps: WeakSteps) -> None:
        self._weak_steps = weak_steps
        self._initial = weak_steps.automaton.initial_by_observation()
        self._trees: list[_Tree] = []
        self._numbers: dict[_Tree, int] = {}
        self._members = 0
        self.move = cache(self._move)

    def start(self, observation: int) -> int:
        return self._number((_Node(-1, frozenset(self._initial.get(observation, ()))),))

    def _number(self, tree: _Tree) -> int:
        if tree not in self._numbers:
            self._members += sum(len(node.states) + _COST_OF_A_NODE for node in tree)
            if self._members > MOST_MEMBERS:
                raise LimitError
            self._numbers[tree] = len(self._trees)
            self._trees.append(tree)
        return self._numbers[tree]

    def _move(self, number: int, observation: int) -> Move:
        """Each node follows the observation, and gains a child with the runs that just accepted."""
        moved, children = [], []
        for index, (parent, states) in enumerate(self._trees[number]):
            steps = [step for s in states for step in self._weak_steps[s].get(observation, ())]
            moved.append(_Node(parent, frozenset(step.target for step in steps)))
            children.append(
                _Node(index, frozenset(step.target for step in steps if step.responses))
            )
        tree, priority = _merged(moved + children, len(moved))
        return self._number(tree), priority


def _merged(nodes: list[_Node], old: int) -> tuple[_Tree, int]:
    """A state stays only with the oldest sibling that has it, and a node without states dies.

    A node succeeds if its children have all its states, and then loses them. The priority tells
    which of the `old` nodes is the first to die or succeed.
    """
    own: list[frozenset[int]] = []
    unclaimed: list[frozenset[int]] = []
    for parent, states in nodes:
        if parent >= 0:
            states &= unclaimed[parent]
            unclaimed[parent] -= states
        own.append(states)
        unclaimed.append(states)
    tree: list[_Node] = []
    may_have_children = {-1: -1}  # with their new indexes
    priority = _UNEVENTFUL
    for index, (parent, _) in enumerate(nodes):
        if not own[index] or parent not in may_have_children:
            if index < old:
                priority = min(priority, 2 * index + 1)
            continue
        if unclaimed[index]:
            may_have_children[index] = len(tree)
        else:
            priority = min(priority, 2 * index + 2)
        tree.append(_Node(may_have_children[parent], own[index]))
    return tuple(tree), priority
