"""Sets of abstract states that look alike. The same few recur, so each is kept once, by number."""

from collections.abc import Callable, Collection, Iterable, Sequence

from auxtransform.graphs.graph import Graph

EMPTY = -1
_MOST_MEMBERS = 60_000_000  # over all sets; about half a gigabyte
_MOST_REMEMBERED = 500_000


class TooLargeError(Exception):
    """The comparison would take more memory than it may."""


class StateSets:
    """A set of one state has that state's number. `tick` is called often, and may raise to stop."""

    def __init__(self, graph: Graph, tick: Callable[[], None]) -> None:
        self.graph, self.tick = graph, tick
        self._larger: list[tuple[int, ...]] = []
        self._numbers: dict[tuple[int, ...], int] = {}
        self._meets: dict[tuple[int, int], int] = {}
        self._weight = 0

    def members(self, number: int) -> Sequence[int]:
        if number < self.graph.size:
            return () if number == EMPTY else (number,)
        return self._larger[number - self.graph.size]

    def number(self, states: Collection[int]) -> int:
        """The states must be distinct."""
        if len(states) < 2:
            return next(iter(states), EMPTY)
        key = tuple(sorted(states))
        if (known := self._numbers.get(key)) is None:
            known = self._numbers[key] = self.graph.size + len(self._larger)
            self._larger.append(key)
            self.spend(len(key) + 20)
        return known

    def spend(self, words: int) -> None:
        """Accounts for memory."""
        self._weight += words
        if self._weight > _MOST_MEMBERS:
            raise TooLargeError
        if words > 200:
            self.tick()

    def by_observation(self, states: Iterable[int]) -> dict[int, set[int]]:
        groups: dict[int, set[int]] = {}
        observations = self.graph.observations
        for state in states:
            if (group := groups.get(observations[state])) is None:
                groups[observations[state]] = {state}
            else:
                group.add(state)
        return groups

    def meet(self, one: int, other: int) -> int:
        if (known := self._meets.get((one, other))) is None:
            if len(self._meets) > _MOST_REMEMBERED:
                self._meets.clear()
            common = set(self.members(one)).intersection(self.members(other))
            known = self._meets[one, other] = self.number(common)
        return known

    def join(self, one: int, other: int) -> int:
        return self.number({*self.members(one), *self.members(other)})


class Moves(dict[int, dict[int, int]]):
    """For a set and a look, where the abstract spec can be after matching a step to that look.

    It matches with one step or none; or, with `stutters`, also with any number of hidden steps
    before and after. With `backwards`, it is where it can have been before.
    """

    def __init__(self, sets: StateSets, *, stutters: bool, backwards: bool = False) -> None:
        self.sets, self.stutters = sets, stutters
        self._graph = sets.graph.reversed if backwards else sets.graph
        groups = sets.by_observation(sets.graph.initial).items()
        self.initial = {
            observation: sets.number(self._closed(states)) for observation, states in groups
        }

    def __missing__(self, number: int) -> dict[int, int]:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        sets, successors = self.sets, self._graph.successors
        reached = self._closed(set(sets.members(number)))
        for state in list(reached):
            reached.update(successors(state))
        groups = sets.by_observation(reached).items()
        moves = self[number] = {
            observation: sets.number(self._closed(group)) for observation, group in groups
        }
        return moves

    def _closed(self, states: set[int]) -> set[int]:
        observations, pending = self._graph.observations, list(states) if self.stutters else []
        for state in pending:
            observation = observations[state]
            for target in self._graph.successors(state):
                if observations[target] == observation and target not in states:
                    states.add(target)
                    pending.append(target)
        return states
