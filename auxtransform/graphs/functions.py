"""Looks for a function from states to abstract states that keeps initial states and steps.

That is NP-complete, but arc consistency leaves little for backtracking to do.
"""

from auxtransform.graphs import simulations
from auxtransform.graphs.graph import Graph
from auxtransform.graphs.state_sets import EMPTY, Moves

_MOST_DEAD_ENDS = 20_000


class UndecidedError(Exception):
    pass


def exists(graph: Graph, forwards: Moves, backwards: Moves, candidates: list[int]) -> bool:
    """`candidates` has, for each state, a set that any such function must stay within."""
    sets, domains = forwards.sets, list(candidates)
    while True:
        before = list(domains)
        for steps, moves in ((graph, forwards), (graph.reversed, backwards)):
            pending, descends = bytearray(b"\1") * graph.size, moves is backwards
            if not simulations.spread(
                steps, moves, domains, pending, sets.meet, stops=True, descends=descends
            ):
                return False
        if domains == before:
            return _Backtracking(graph, forwards, backwards, domains).succeeds()


class _Backtracking:
    def __init__(self, graph: Graph, forwards: Moves, backwards: Moves, domains: list[int]) -> None:
        self._graph, self._sets, self._domains = graph, forwards.sets, domains
        self._directions = ((graph, forwards), (graph.reversed, backwards))
        self._trail: list[tuple[int, int]] = []  # each change, with what was there before

    def succeeds(self) -> bool:
        sets, domains = self._sets, self._domains
        decisions: list[tuple[int, int, int, int]] = []
        cursor, troublesome, dead_ends = 0, 0, 0
        while True:
            while cursor < len(domains) and domains[cursor] < sets.graph.size:
                cursor += 1
            if cursor == len(domains):
                return True
            # Deciding the latest failure first finds the earlier decision that is to blame.
            state = troublesome if domains[troublesome] >= sets.graph.size else cursor
            choice = sets.members(domains[state])[0]
            decisions.append((state, choice, len(self._trail), cursor))
            is_consistent = self._narrow(state, choice)
            troublesome = troublesome if is_consistent else state
            while not is_consistent:
                dead_ends += 1
                if not decisions:
                    return False
                if dead_ends > _MOST_DEAD_ENDS:
                    raise UndecidedError
                state, choice, changes, cursor = decisions.pop()
                while len(self._trail) > changes:
                    changed, domain = self._trail.pop()
                    domains[changed] = domain
                rest = [other for other in sets.members(domains[state]) if other != choice]
                is_consistent = self._narrow(state, sets.number(rest))

    def _narrow(self, start: int, domain: int) -> bool:
        domains, observations, meet = self._domains, self._graph.observations, self._sets.meet
        self._sets.tick()
        self._trail.append((start, domains[start]))
        domains[start], pending = domain, [start]
        for state in pending:
            for steps, moves in self._directions:
                following = moves[domains[state]]
                for other in steps.successors(state):
                    narrower = meet(domains[other], following.get(observations[other], EMPTY))
                    if narrower == EMPTY:
                        return False
                    if narrower != domains[other]:
                        self._trail.append((other, domains[other]))
                        domains[other] = narrower
                        pending.append(other)
        return True
