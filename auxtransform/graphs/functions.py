"""Looks for a function from states to abstract states that keeps initial states and steps.

That is a graph homomorphism, and so NP-complete. As a constraint problem it is solved by
backtracking that maintains arc consistency (Sabin and Freuder 1994), which leaves little to guess.
The domain of each state is a macrostate.
"""

from typing import NamedTuple

from auxtransform.graphs import simulations
from auxtransform.graphs.graph import Graph
from auxtransform.graphs.macrostates import EMPTY, SubsetAutomaton

_MOST_DEAD_ENDS = 20_000  # a few seconds; no real pair has come near


class UndecidedError(Exception):
    pass


class _Decision(NamedTuple):
    state: int
    choice: int
    trail_length: int  # and `cursor`, from before the choice
    cursor: int


def find(
    graph: Graph, forwards: SubsetAutomaton, backwards: SubsetAutomaton, candidates: list[int]
) -> list[int] | None:
    """`candidates` has, for each state, a macrostate that any such function must stay within."""
    domains = list(candidates)
    while True:
        before = list(domains)
        for steps, automaton in ((graph, forwards), (graph.reversed, backwards)):
            is_consistent = simulations.propagate(
                steps,
                automaton,
                domains,
                simulations.all_pending(graph),
                forwards.macrostates.meet,
                stops_at_empty=True,
                descends=automaton is backwards,
            )
            if not is_consistent:
                return None
        if domains == before:
            succeeds = _Backtracking(graph, forwards, backwards, domains).succeeds()
            return domains if succeeds else None


class _Backtracking:
    def __init__(
        self,
        graph: Graph,
        forwards: SubsetAutomaton,
        backwards: SubsetAutomaton,
        domains: list[int],
    ) -> None:
        self._graph = graph
        self._macrostates = forwards.macrostates
        self._domains = domains
        self._directions = ((graph, forwards), (graph.reversed, backwards))
        self._trail: list[tuple[int, int]] = []  # each state that changed, with its domain before

    def succeeds(self) -> bool:
        macrostates, domains = self._macrostates, self._domains
        decisions: list[_Decision] = []
        cursor = 0  # all states before it are decided
        last_conflict = 0
        dead_ends = 0
        while True:
            while cursor < len(domains) and not macrostates.offers_a_choice(domains[cursor]):
                cursor += 1
            if cursor == len(domains):
                return True
            # Deciding the last conflict first finds the earlier decision that is to blame.
            state = last_conflict if macrostates.offers_a_choice(domains[last_conflict]) else cursor
            choice = macrostates.members(domains[state])[0]
            decisions.append(_Decision(state, choice, len(self._trail), cursor))
            is_consistent = self._narrow(state, choice)
            if not is_consistent:
                last_conflict = state
            while not is_consistent:
                dead_ends += 1
                if not decisions:
                    return False
                if dead_ends > _MOST_DEAD_ENDS:
                    raise UndecidedError
                cursor = decisions[-1].cursor
                is_consistent = self._refute(decisions.pop())

    def _refute(self, decision: _Decision) -> bool:
        """Undoes the decision, and rules its choice out."""
        while len(self._trail) > decision.trail_length:
            state, domain = self._trail.pop()
            self._domains[state] = domain
        rest = set(self._macrostates.members(self._domains[decision.state])) - {decision.choice}
        return self._narrow(decision.state, self._macrostates.number(rest))

    def _narrow(self, start: int, domain: int) -> bool:
        """Sets a domain, and restores arc consistency. False if some domain becomes empty."""
        domains, observations = self._domains, self._graph.observations
        self._macrostates.tick()
        self._trail.append((start, domains[start]))
        domains[start] = domain
        pending = [start]
        for state in pending:
            for steps, automaton in self._directions:
                following = automaton[domains[state]]
                for other in steps.successors(state):
                    supported = following.get(observations[other], EMPTY)
                    narrower = self._macrostates.meet(domains[other], supported)
                    if narrower == EMPTY:
                        return False
                    if narrower != domains[other]:
                        self._trail.append((other, domains[other]))
                        domains[other] = narrower
                        pending.append(other)
        return True
