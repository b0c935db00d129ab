"""Infinite paths that end in a loop: building a fair one, and making it short."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from auxtransform.liveness import cycles
from auxtransform.liveness.automata import Automaton, Flags, Numbers

_OTHER_ENTRIES = 8  # each costs a few searches of the graph
_MOST_ATTEMPTS_TO_SHORTEN = 200  # each costs a search of the abstract spec


class Lasso(NamedTuple):
    """After the last of the `states` comes the one with the index `loop`, for ever."""

    states: Sequence[int]
    loop: int

    @property
    def cycle(self) -> Sequence[int]:
        return self.states[self.loop :]

    @property
    def steps_of_cycle(self) -> list[tuple[int, int]]:
        return list(pairwise([*self.cycle, self.cycle[0]]))

    def seen_through(self, images: Numbers) -> "Lasso":
        """The images of its states, without stuttering, in the fewest states that say the same."""
        stem = _without_repeats(images[state] for state in self.states[: self.loop + 1])[:-1]
        cycle = _without_repeats(images[state] for state in self.cycle)
        if len(cycle) > 1 and cycle[0] == cycle[-1]:
            cycle.pop()
        period = next(n for n in range(1, len(cycle) + 1) if cycle == cycle[n:] + cycle[:n])
        cycle = cycle[:period]
        while stem and stem[-1] == cycle[-1]:
            cycle = [stem.pop(), *cycle[:-1]]
        return Lasso(stem + cycle, len(stem))


def _without_repeats(states: Iterable[int]) -> list[int]:
    return [int(state) for state, _ in groupby(states)]


def find(
    automaton: Automaton, allowed: Flags, wanted: Sequence[Flags] = (), stem: Sequence[int] = ()
) -> Lasso | None:
    """A fair lasso whose loop has only allowed steps, and one of each wanted set.

    If it is to begin with a `stem`, all steps after that are allowed ones.
    """
    inside = cycles.fair_components(automaton, allowed, wanted).steps
    if not inside.any():
        return None
    starts, before = stem[-1:] or automaton.initial, list(stem[:-1])
    on_the_way = allowed if stem else automaton.all_steps()

    def entered_by(goals: Flags) -> Lasso | None:
        approach = _path(automaton, starts, on_the_way, goals)
        if not approach:
            return None
        *way_in, entry = automaton.sources[approach].tolist()
        loop = automaton.sources[_fair_loop(automaton, entry, inside, wanted)].tolist()
        return Lasso(before + way_in + loop, len(before) + len(way_in))

    nearest = entered_by(inside)
    if nearest is None:
        return None
    # A loop is built greedily, so another state of it may give a much shorter one.
    entries = nearest.cycle[1 :: len(nearest.cycle) // _OTHER_ENTRIES + 1]
    others = [entered_by(inside & (automaton.sources == entry)) for entry in entries]
    return min([nearest, *filter(None, others)], key=lambda lasso: len(lasso.states))


def _fair_loop(
    automaton: Automaton, entry: int, inside: Flags, wanted: Sequence[Flags]
) -> list[int]:
    """Goes to the nearest step that is still needed, until none is, and then home."""
    steps: list[int] = []
    state = entry
    while True:
        goals = (automaton.responses & automaton.unanswered(steps)) != 0
        for wanted_steps in wanted:
            if not wanted_steps[steps].any():
                goals |= wanted_steps
        if not goals.any():
            if steps and state == entry:
                return steps
            goals = automaton.targets == entry
        steps += _path(automaton, [state], inside, goals)
        state = int(automaton.targets[steps[-1]])


def _path(automaton: Automaton, starts: Sequence[int], allowed: Flags, goals: Flags) -> list[int]:
    """The steps of a shortest path whose last step is a goal; empty if there is none."""
    targets, is_allowed, is_goal = automaton.targets.data, allowed.data, goals.data
    entered_by = dict.fromkeys(starts, -1)
    queue = list(entered_by)
    for state in queue:
        for step in automaton.steps_from(state):
            if not is_allowed[step]:
                continue
            if is_goal[step]:
                path = [step]
                while (earlier := entered_by[int(automaton.sources[path[-1]])]) >= 0:
                    path.append(earlier)
                return path[::-1]
            if targets[step] not in entered_by:
                entered_by[targets[step]] = step
                queue.append(targets[step])
    return []


def is_fair(automaton: Automaton, lasso: Lasso) -> bool:
    return not automaton.unanswered([automaton.step(*step) for step in lasso.steps_of_cycle])


def shortened(automaton: Automaton, lasso: Lasso, will_do: Callable[[Lasso], bool]) -> Lasso:
    """Takes shortcuts as long as the lasso stays fair, and will still do."""
    attempts = 0
    while True:
        for other in _variants(automaton, lasso):
            if len(other.states) < len(lasso.states) and is_fair(automaton, other):
                attempts += 1
                if attempts > _MOST_ATTEMPTS_TO_SHORTEN:
                    return lasso
                if will_do(other):
                    lasso = other
                    break
        else:
            return lasso


def _variants(automaton: Automaton, lasso: Lasso) -> Iterator[Lasso]:
    stem, cycle = list(lasso.states[: lasso.loop]), list(lasso.cycle)
    positions: dict[int, list[int]] = {}
    for position, state in enumerate(cycle):
        positions.setdefault(state, []).append(position)
    for position, state in enumerate(cycle):
        for step in automaton.steps_from(state):
            for other in positions.get(int(automaton.targets[step]), ()):
                if other <= position:  # a step back closes a smaller loop
                    yield Lasso(stem + cycle[: position + 1], len(stem) + other)
                else:
                    yield Lasso(stem + cycle[: position + 1] + cycle[other:], len(stem))
    leaves_the_cycle = np.isin(automaton.sources, cycle)
    approach = _path(automaton, automaton.initial, automaton.all_steps(), leaves_the_cycle)
    *direct, entry = automaton.sources[approach].tolist()
    for position in positions[entry]:
        yield Lasso(direct + cycle[position:] + cycle[:position], len(direct))
