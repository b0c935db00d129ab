"""Keeps the furthest that a search has got, for the report if no plan is found."""

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from auxtransform.synthesis.arrays import marked
from auxtransform.synthesis.product import NONE, Product
from auxtransform.synthesis.prophecies import Prophecy
from auxtransform.synthesis.rules import ResponseGame, Rule


class Progress(IntEnum):
    GAME_LOST = 0
    NO_RESPONSES = 1
    NO_RULES = 2
    NO_INITIAL_VALUES = 3


class Obstacle(NamedTuple):
    progress: Progress
    product: Product
    prophecy: Prophecy | None
    rules: Mapping[int, Rule] = {}  # those that went together
    label: int | None = None  # the action that is to blame, if one is


class Obstacles:
    def __init__(self) -> None:
        self.without_prophecy: Obstacle | None = None
        self.with_prophecy: Obstacle | None = None

    def note(self, obstacle: Obstacle) -> None:
        if obstacle.prophecy:
            self.with_prophecy = _further(self.with_prophecy, obstacle)
        else:
            self.without_prophecy = _further(self.without_prophecy, obstacle)


def _further(old: Obstacle | None, new: Obstacle) -> Obstacle:
    """A game that is lost says more if it came later, and so allowed longer paths."""
    if old is None or old.progress == Progress.GAME_LOST:
        return new
    return max(old, new, key=lambda obstacle: (obstacle.progress, len(obstacle.rules)))


def blocked_actions(ground: Product) -> list[int]:
    """Those with a step that some abstract state cannot follow: they show an earlier choice."""
    is_blocked = ~marked(len(ground.labels), ground.game.answers)
    return [label for label in np.unique(ground.labels[is_blocked]).tolist() if label != NONE]


def least_answered(arena: ResponseGame) -> int:
    """The action with the largest share of steps for which no response is ever safe."""
    labels = arena.product.systems.concrete.labels
    steps = arena.product.steps[arena.game.answers[arena.is_safe]]
    is_answered = marked(len(labels), steps[steps != NONE])
    return min(arena.responses, key=lambda label: is_answered[labels == label].mean())
