"""Looks for one rule for each action, with which the abstract spec can always follow."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from auxtransform.synthesis import conditions, rules
from auxtransform.synthesis.conditions import Condition
from auxtransform.synthesis.game import Game, Mask
from auxtransform.synthesis.moves import Choice, Move, Mover
from auxtransform.synthesis.rules import Rule
from auxtransform.synthesis.simulation import Simulation
from auxtransform.synthesis.terms import Moment, Term, Vocabulary
from auxtransform.tlc.values import Value

_MOST_TRIALS, _TRIALS_TO_IMPROVE = 1_500, 150
_TRIALS_PER_ACTION, _RULES_PER_ACTION = 40, 5


class Strategy(NamedTuple):
    """`defeated_by` is the action for which no rule was found, if any."""

    start: Sequence[Choice]
    branches: Mapping[int, Sequence[tuple[Condition | None, Move]]]  # by action
    cost: int
    defeated_by: int | None = None


class Strategist:
    def __init__(
        self, simulation: Simulation, longest: int, constants: Mapping[Value, str]
    ) -> None:
        self._simulation, spec = simulation, simulation.spec
        allowed = simulation.allowed(longest > 1)
        self._mover = mover = Mover(simulation, allowed, longest, constants)
        self._edges: list[list[int]] = [[] for _ in spec.actions]
        ranks = []  # of each edge among its action's
        for number, edge in enumerate(spec.edges):
            ranks.append(len(self._edges[edge.action]))
            self._edges[edge.action].append(number)
        self._moves: list[list[Move]] = [[] for _ in spec.actions]
        self._vocabularies: dict[int, Vocabulary] = {}
        for action, numbers in enumerate(self._edges):
            if edges := [spec.edges[number] for number in numbers]:
                found = mover.candidates(spec.actions[action].names, edges)
                self._moves[action], self._vocabularies[action] = found
        initial = simulation.abstract.initial
        self._starts = [(s, a) for s in spec.initial for a in initial if a in allowed[s]]
        self._game = game = Game(spec, mover, self._moves, self._starts, simulation.tick)
        self._ranks = np.array(ranks, np.intp)[game.edges]
        owners = np.array([edge.action for edge in spec.edges], np.intp)[game.edges]
        self._answers = {action: np.flatnonzero(owners == action) for action in self._vocabularies}
        self._conditions = cache(self._find_conditions)
        self._found: list[Strategy] = []
        self._trials, self._most_trials = 0, _MOST_TRIALS
        self.furthest = Strategy((), {}, 0)

    def _find_conditions(self, action: int) -> list[Condition]:
        spec, mover = self._simulation.spec, self._mover
        moments = [mover.moment(spec.edges[number]) for number in self._edges[action]]
        return conditions.conditions(
            spec.actions[action], moments, self._vocabularies[action], mover.constants
        )

    def search(self) -> list[Strategy]:
        """The cheapest first."""
        spec, looks = self._simulation.spec, self._simulation.observations
        shows = {e.action for e in spec.edges if looks[e.source] != looks[e.target]}
        order = sorted(self._answers, key=lambda action: action not in shows)
        winning, safe = self._game.solve(np.ones(len(self._game.moves), np.bool_))
        for start, positions in self._openings():
            if winning[positions].all():
                self._extend(
                    Strategy(start, {}, sum(c.term.cost for c in start)), order, safe, positions
                )
        if not self._found and self.furthest.defeated_by is None and order:
            self.furthest = Strategy((), {}, 0, self._without_moves(order))
        return self._found[::-1]

    def _without_moves(self, order: Sequence[int]) -> int:
        """The action with the most steps that no move answers."""

        def unanswered(action: int) -> int:
            return len(self._edges[action]) - len(set(self._ranks[self._answers[action]].tolist()))

        return max(order, key=unanswered)

    def _openings(self) -> Iterator[tuple[Sequence[Choice], list[int]]]:
        """Ways to narrow the abstract initial predicate, each with the positions that it leaves."""
        simulation, spec = self._simulation, self._simulation.spec
        states, numbers = simulation.abstract.states, {s: n for n, s in enumerate(self._starts)}
        moments = {s: Moment((), spec.states[s], spec.states[s]) for s in spec.initial}
        alike = {
            s: [
                a
                for a in simulation.abstract.initial
                if simulation.abstract_looks[a] == simulation.observations[s]
            ]
            for s in spec.initial
        }
        vocabulary, first = Vocabulary([], [*moments.values()][:200]), spec.initial[0]
        options: list[list[Choice | None]] = []
        for name in simulation.hidden:
            values = dict.fromkeys(states[a][name] for s, a in self._starts if s == first)
            is_open = any(len({states[a][name] for a in each}) > 1 for each in alike.values())
            terms: list[Term] = [
                t for v in values for t in vocabulary.equal_to(v, 0, self._mover.constants)
            ]
            cheapest = sorted(terms, key=lambda term: term.cost)[:6] if is_open else []
            options.append([None, *(Choice(name, None, term) for term in cheapest)])
        narrowings = [[*filter(None, each)] for each in islice(product(*options), 500)]
        for start in sorted(narrowings, key=lambda choices: sum(c.term.cost for c in choices)):
            kept = {
                s: [
                    a
                    for a in alike[s]
                    if all(states[a][c.variable] == c.term.value(moments[s]) for c in start)
                ]
                for s in spec.initial
            }
            pairs = [(s, a) for s, each in kept.items() for a in each]
            if all(kept.values()) and all(pair in numbers for pair in pairs):
                yield start, [numbers[pair] for pair in pairs]

    def _extend(
        self, so_far: Strategy, order: Sequence[int], safe: Mask, starts: list[int]
    ) -> None:
        if not order:
            self._found.append(so_far)
            self._most_trials = min(self._most_trials, self._trials + _TRIALS_TO_IMPROVE)
            return
        action, accepted, safe = order[0], 0, self._game.in_play(safe, starts)
        for rule in islice(self._rules(action, safe), _TRIALS_PER_ACTION):
            if self._trials >= self._most_trials or accepted == _RULES_PER_ACTION:
                break
            if self._found and so_far.cost + rule.cost >= self._found[-1].cost:
                continue
            self._trials += 1
            winning, narrower = self._game.solve(self._following(action, rule, safe))
            if winning[starts].all():
                accepted += 1
                own = [(b.condition, self._moves[action][b.move]) for b in rule.branches]
                more = Strategy(
                    so_far.start, {**so_far.branches, action: own}, so_far.cost + rule.cost
                )
                self._extend(more, order[1:], narrower, starts)
        if self.furthest.defeated_by is None or len(so_far.branches) > len(self.furthest.branches):
            self.furthest = so_far._replace(defeated_by=action)

    def _rules(self, action: int, safe: Mask) -> Iterator[Rule]:
        answers, count = self._answers[action], len(self._edges[action])
        answers = answers[safe[answers]]
        table = np.zeros((len(self._moves[action]), count), np.bool_)
        table[self._game.moves[answers], self._ranks[answers]] = True
        fits = [conditions.bits(row) for row in table]
        return rules.rules(
            self._moves[action], fits, (1 << count) - 1, lambda: self._conditions(action)
        )

    def _following(self, action: int, rule: Rule, safe: Mask) -> Mask:
        """The answers that are left if the action's steps get just what the rule says."""
        answers, count = self._answers[action], len(self._edges[action])
        chosen = np.zeros(count, np.intp)
        for branch in rule.branches:
            packed = np.frombuffer(branch.steps.to_bytes(count // 8 + 1, "little"), np.uint8)
            chosen[np.unpackbits(packed, bitorder="little")[:count] > 0] = branch.move
        permitted = safe.copy()
        permitted[answers] &= self._game.moves[answers] == chosen[self._ranks[answers]]
        return permitted
