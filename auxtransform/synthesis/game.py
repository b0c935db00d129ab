"""The simulation game, a safety game solved as a greatest fixed point (Milner 1971; Etessami,
Wilke and Schuller 2005).

At a position the spec poses a challenge, which is any of its steps. The abstract spec picks one of
the options for that, and the spec picks one of the option's outcomes as the next position. The
abstract spec loses if it has no option. At the position START, the challenges are initial states.
"""

from typing import NamedTuple

import numpy as np

from auxtransform.synthesis.arrays import Mask, Numbers, marked

START = 0


class Region(NamedTuple):
    """The part of a game that is in play: where it can get to, by options that never lose."""

    challenges: Numbers
    options: Numbers
    outcomes: Numbers


class Game(NamedTuple):
    size: int  # how many positions
    posed_at: Numbers  # for each challenge, its position
    answers: Numbers  # for each option, its challenge
    outcome_of: Numbers  # for each outcome, its option
    leads_to: Numbers  # and the next position

    @property
    def whole(self) -> Region:
        return Region(*(np.arange(len(a)) for a in (self.posed_at, self.answers, self.leads_to)))

    def solve(self, within: Region, permitted: Mask | None = None) -> Region | None:
        """`permitted` says which of the region's options remain. None if the game is lost."""
        options = within.options if permitted is None else within.options[permitted]
        is_safe = marked(len(self.answers), options)
        outcomes = within.outcomes[is_safe[self.outcome_of[within.outcomes]]]
        owners, following = self.outcome_of[outcomes], self.leads_to[outcomes]
        positions = self.posed_at[within.challenges]
        while True:
            is_met = marked(len(self.posed_at), self.answers[options])
            is_lost = marked(self.size, positions[~is_met[within.challenges]])
            if is_lost[START]:
                return None
            is_safe[owners[is_lost[following]]] = False
            remaining = options[is_safe[options]]
            if len(remaining) == len(options):
                break
            options = remaining
        outcomes = outcomes[is_safe[owners]]
        origins = self.posed_at[self.answers[self.outcome_of[outcomes]]]
        is_reached = self._reachable(origins, self.leads_to[outcomes])
        return Region(
            challenges=within.challenges[is_reached[positions]],
            options=options[is_reached[self.posed_at[self.answers[options]]]],
            outcomes=outcomes[is_reached[origins]],
        )

    def _reachable(self, origins: Numbers, following: Numbers) -> Mask:
        is_reached = marked(self.size, np.array([START]))
        while (is_due := is_reached[origins]).any():
            is_reached[following[is_due]] = True
            origins, following = origins[~is_due], following[~is_due]
        return is_reached
