"""The subset construction of Rabin and Scott, built on demand.

A macrostate is a set of abstract states with one observation. The same few recur, so each is kept
once, and goes by its number.
"""

from collections.abc import Callable, Collection, Iterable, Sequence

from auxtransform.graphs.graph import Graph

EMPTY = -1
_MOST_WORDS = 120_000_000  # of eight bytes, so about a gigabyte
_WORDS_FOR_A_MACROSTATE = 20  # Python's overhead, beside one word for each member
_WORDS_BETWEEN_TICKS = 100_000
_MOST_REMEMBERED = 500_000  # results that can be computed again


class TooLargeError(Exception):
    """The comparison would take more memory than it may."""


class Macrostates:
    """A set of one state has that state's number. `tick` is called often, and may raise to stop."""

    def __init__(self, graph: Graph, tick: Callable[[], None]) -> None:
        self.graph = graph
        self.tick = tick
        self._larger: list[tuple[int, ...]] = []
        self._numbers: dict[tuple[int, ...], int] = {}
        self._meets: dict[tuple[int, int], int] = {}
        self._words = 0
        self._next_tick = _WORDS_BETWEEN_TICKS

    def members(self, macrostate: int) -> Sequence[int]:
        if macrostate == EMPTY:
            return ()
        if macrostate < self.graph.size:
            return (macrostate,)
        return self._larger[macrostate - self.graph.size]

    def offers_a_choice(self, macrostate: int) -> bool:
        return macrostate >= self.graph.size

    def number(self, states: Collection[int]) -> int:
        """The states must be distinct."""
        if len(states) < 2:
            return next(iter(states), EMPTY)
        members = tuple(sorted(states))
        number = self._numbers.get(members)
        if number is None:
            number = self._numbers[members] = self.graph.size + len(self._larger)
            self._larger.append(members)
            self.count_memory(len(members) + _WORDS_FOR_A_MACROSTATE)
        return number

    def count_memory(self, words: int) -> None:
        self._words += words
        if self._words > _MOST_WORDS:
            raise TooLargeError
        if self._words > self._next_tick:
            self._next_tick = self._words + _WORDS_BETWEEN_TICKS
            self.tick()

    def by_observation(self, states: Iterable[int]) -> dict[int, set[int]]:
        groups: dict[int, set[int]] = {}
        observations = self.graph.observations
        for state in states:
            groups.setdefault(observations[state], set()).add(state)
        return groups

    def meet(self, one: int, other: int) -> int:
        common = self._meets.get((one, other))
        if common is None:
            if len(self._meets) > _MOST_REMEMBERED:
                self._meets.clear()
            members = set(self.members(one)).intersection(self.members(other))
            common = self._meets[one, other] = self.number(members)
        return common

    def join(self, one: int, other: int) -> int:
        return self.number({*self.members(one), *self.members(other)})


class SubsetAutomaton(dict[int, dict[int, int]]):
    """`automaton[macrostate][observation]` is where the abstract spec can be after matching a step
    to that observation. An observation that it cannot match is missing.

    It matches with one step or none; or, with `stutters`, also with any number of hidden steps
    before and after. With `backwards`, it is where the abstract spec can have been before.
    """

    def __init__(self, macrostates: Macrostates, *, stutters: bool, backwards: bool = False):
        self.macrostates = macrostates
        self._stutters = stutters
        self._graph = macrostates.graph.reversed if backwards else macrostates.graph
        self.initial = self._by_observation(macrostates.graph.initial)

    def __missing__(self, macrostate: int) -> dict[int, int]:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        reached = self._closure(set(self.macrostates.members(macrostate)))
        for state in list(reached):
            reached.update(self._graph.successors(state))
        self[macrostate] = following = self._by_observation(reached)
        return following

    def _by_observation(self, states: Iterable[int]) -> dict[int, int]:
        return {
            observation: self.macrostates.number(self._closure(group))
            for observation, group in self.macrostates.by_observation(states).items()
        }

    def _closure(self, states: set[int]) -> set[int]:
        """Adds what hidden steps reach."""
        if not self._stutters:
            return states
        observations = self._graph.observations
        pending = list(states)
        for state in pending:
            for target in self._graph.successors(state):
                if observations[target] == observations[state] and target not in states:
                    states.add(target)
                    pending.append(target)
        return states
