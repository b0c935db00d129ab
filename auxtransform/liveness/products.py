"""The product of an automaton with a companion that follows its steps, explored breadth first."""

from array import array
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from auxtransform.graphs.macrostates import TooLargeError
from auxtransform.liveness.automata import Automaton, Numbers

MOST_STEPS = 20_000_000  # in one product; about two gigabytes
_STATES_BETWEEN_TICKS = 1024

Tick = Callable[[], None]  # is called often, and may raise to stop
Move = tuple[int, int]  # the companion's next state, and a mark for the step
Start = Callable[[int], Iterable[int]]  # from an initial state to the companion's
Follow = Callable[[int, int], Iterable[Move]]  # from a step, and the companion's state


class LimitError(TooLargeError):
    """Its text names the limit that was reached."""


class Product(NamedTuple):
    """`automaton` has the observations and conditions of the one that was followed."""

    automaton: Automaton
    states: Numbers  # of the one that was followed
    companions: Sequence[int]
    marks: Sequence[int]
    is_whole: bool


def explore(
    followed: Automaton, start: Start, follow: Follow, tick: Tick, most_steps: int = MOST_STEPS
) -> Product:
    """At the limit, or where `follow` raises LimitError, it returns the part that it has."""
    size, targets_followed = followed.size, followed.targets.data
    pairs = [companion * size + state for state in followed.initial for companion in start(state)]
    pairs = list(dict.fromkeys(pairs))
    numbers = {pair: number for number, pair in enumerate(pairs)}
    initial = list(range(len(pairs)))
    sources, targets, steps = array("i"), array("i"), array("i")
    marks: list[int] = []
    is_whole = True
    try:
        for source, pair in enumerate(pairs):
            if source % _STATES_BETWEEN_TICKS == 0:
                tick()
            if len(steps) > most_steps:
                raise LimitError
            companion, state = divmod(pair, size)
            for step in followed.steps_from(state):
                for following, mark in follow(step, companion):
                    reached = following * size + targets_followed[step]
                    target = numbers.get(reached)
                    if target is None:
                        target = numbers[reached] = len(pairs)
                        pairs.append(reached)
                    sources.append(source)
                    targets.append(target)
                    steps.append(step)
                    marks.append(mark)
    except LimitError:
        is_whole = False
    states = np.fromiter((pair % size for pair in pairs), np.int32)
    taken = np.asarray(steps)
    automaton = Automaton(
        followed.observations[states],
        followed.origins[states],
        initial,
        np.asarray(sources),
        np.asarray(targets),
        followed.requests[taken],
        followed.responses[taken],
        followed.condition_count,
    )
    return Product(automaton, states, [pair // size for pair in pairs], marks, is_whole)


def explore_whole(followed: Automaton, start: Start, follow: Follow, tick: Tick) -> Product:
    product = explore(followed, start, follow, tick)
    if not product.is_whole:
        raise LimitError(f"a product has more than the limit of {MOST_STEPS:,} steps")
    return product
