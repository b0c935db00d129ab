"""An automaton's *weak steps*: any number of hidden steps, and then one that is visible."""

from typing import NamedTuple

from auxtransform.liveness.automata import Automaton
from auxtransform.liveness.products import LimitError, Tick

MOST_VISITS = 30_000_000  # to states, over all searches for weak steps; about a minute


class WeakStep(NamedTuple):
    """It has the requests and responses of all paths to its target together.

    A run that takes a weak step infinitely often can take each of those paths in turn.
    """

    target: int
    requests: int
    responses: int


class WeakSteps(dict[int, dict[int, list[WeakStep]]]):
    """By state and by next observation, found on demand. The fewest hidden steps come first."""

    def __init__(self, automaton: Automaton, tick: Tick) -> None:
        self.automaton = automaton
        self._tick = tick
        self._visits = 0
        self._requests: list[int] = automaton.requests.tolist()
        self._responses: list[int] = automaton.responses.tolist()

    def __missing__(self, start: int) -> dict[int, list[WeakStep]]:
        self._tick()
        observations, targets = self.automaton.observations.data, self.automaton.targets.data
        on_the_way = {start: (0, 0)}
        queue = [start]
        for state in queue:
            requested, responded = on_the_way[state]
            for step in self.automaton.steps_from(state):
                target = targets[step]
                known = on_the_way.get(target)
                requests, responses = known or (0, 0)
                on_the_way[target] = (
                    requests | requested | self._requests[step],
                    responses | responded | self._responses[step],
                )
                if on_the_way[target] != known and observations[target] == observations[start]:
                    queue.append(target)
        self._visits += len(queue)
        if self._visits > MOST_VISITS:
            raise LimitError
        found: dict[int, list[WeakStep]] = {}
        for target, conditions in on_the_way.items():
            if observations[target] != observations[start]:
                found.setdefault(observations[target], []).append(WeakStep(target, *conditions))
        self[start] = found
        return found
