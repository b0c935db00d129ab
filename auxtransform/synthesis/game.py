"""The spec takes any step, and the abstract spec must answer with a move, for ever.

A position pairs a state with an abstract one. A duty is a position and a step from it, and an
answer is a move that meets a duty. Leaving out answers shows at once whether a rule can work.
"""

from array import array
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from auxtransform.graphs.macrostates import TooLargeError
from auxtransform.synthesis.moves import Move, Mover, Prepared
from auxtransform.synthesis.observations import Observed

Mask = NDArray[np.bool_]
_MOST_ANSWERS = 5_000_000


class Game:
    """The first positions are the `starts`."""

    def __init__(
        self,
        spec: Observed,
        mover: Mover,
        moves: Sequence[Sequence[Move]],
        starts: Sequence[tuple[int, int]],
        tick: Callable[[], None],
    ) -> None:
        self._tick = tick
        leaving: dict[int, list[int]] = {}
        for number, edge in enumerate(spec.edges):
            leaving.setdefault(edge.source, []).append(number)

        @lru_cache(maxsize=50_000)
        def prepared(number: int) -> list[tuple[int, Move, Sequence[Prepared]]]:
            edge = spec.edges[number]
            found = ((i, m, mover.prepared(m, edge)) for i, m in enumerate(moves[edge.action]))
            return [(i, move, values) for i, move, values in found if values is not None]

        positions, numbers = list(starts), {start: number for number, start in enumerate(starts)}
        duties, answers, outcomes = array("i"), array("i"), array("i")  # rows of 1, 3 and 2
        for position, (state, abstract) in enumerate(positions):
            tick()
            if len(answers) > 3 * _MOST_ANSWERS:
                raise TooLargeError
            for number in leaving.get(state, ()):
                edge = spec.edges[number]
                for index, move, values in prepared(number):
                    reached = mover.outcomes(move, values, edge, abstract)
                    for pair in ((edge.target, target) for target in reached):
                        if numbers.setdefault(pair, len(positions)) == len(positions):
                            positions.append(pair)
                        outcomes.extend((len(answers) // 3, numbers[pair]))
                    answers.extend((len(duties), number, index) if reached else ())
                duties.append(position)
        self.size = len(positions)
        self._owners = np.array(duties, np.intp)
        self._duties, self.edges, self.moves = np.array(answers, np.intp).reshape(-1, 3).T
        self._answers, self._outcomes = np.array(outcomes, np.intp).reshape(-1, 2).T

    def solve(self, permitted: Mask) -> tuple[Mask, Mask]:
        """The positions from which these answers suffice, and the answers that stay among them."""
        winning, safe = np.ones(self.size, np.bool_), permitted.copy()
        while True:
            self._tick()
            is_met = np.zeros(len(self._owners), np.bool_)
            is_met[self._duties[safe]] = True
            lost = self._owners[~is_met]
            if not winning[lost].any():
                return winning, safe
            winning[lost] = False
            safe[self._answers[~winning[self._outcomes]]] = False

    def in_play(self, safe: Mask, starts: Sequence[int]) -> Mask:
        """The safe answers that can be called for."""
        reached, count = np.zeros(self.size, np.bool_), 0
        reached[list(starts)] = True
        askers = self._owners[self._duties]
        while True:
            used: Mask = safe & reached[askers]
            reached[self._outcomes[used[self._answers]]] = True
            if count == (count := int(reached.sum())):
                return used
