"""Divide and conquer: where no one candidate suits all examples, conditions choose among several.

See Alur, Radhakrishna and Udupa, Scaling Enumerative Program Synthesis via Divide and Conquer,
2017. The conditions form a decision list, of which a long one is learnt greedily (Rivest, 1987).
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from auxtransform.synthesis.arrays import Mask, Numbers

_MOST_FOR_A_PAIR = 25


class Branch(NamedTuple):
    condition: int | None  # None in the last branch
    candidate: int


def two_way(
    suits: Mask, holds: Mask, pairs: Sequence[tuple[int, int]], starts: Numbers
) -> Iterator[list[Branch]]:
    """For each pair of candidates, the lists of two branches with the earliest conditions.

    `suits` has a row for each candidate, and `holds` one for each condition. Their columns come in
    groups that begin at `starts`: a group is one example, of which any one column may be met.
    """
    for then, otherwise in pairs:
        if np.logical_or.reduceat(suits[then] | suits[otherwise], starts).all():
            is_met = np.where(holds, suits[then], suits[otherwise])
            suitable = np.flatnonzero(np.logical_or.reduceat(is_met, starts, 1).all(1))
            for condition in suitable[:_MOST_FOR_A_PAIR]:
                yield [Branch(int(condition), then), Branch(None, otherwise)]


def greedy(suits: Mask, holds: Mask, most_branches: int) -> list[Branch] | None:
    """Each branch takes as many of the remaining examples as any can. Ties go to earlier rows."""
    branches: list[Branch] = []
    for _ in range(most_branches):
        for candidate in np.flatnonzero(suits.all(1)):
            return [*branches, Branch(None, int(candidate))]
        is_pure = holds.astype(np.float32) @ (~suits).T.astype(np.float32) == 0
        taken = is_pure * holds.sum(1, keepdims=True)
        if not taken.any():
            break
        condition, best = np.unravel_index(taken.argmax(), taken.shape)
        branches.append(Branch(int(condition), int(best)))
        remaining = ~holds[condition]
        suits, holds = suits[:, remaining], holds[:, remaining]
    return None
