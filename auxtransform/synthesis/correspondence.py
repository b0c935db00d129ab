"""Finds the cheapest rules with which the abstract spec wins, by depth-first branch and bound.

Each rule that is fixed takes options out of the game. Solving it again then shows what the other
actions can still do, as arc consistency does in a constraint solver.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from auxtransform.synthesis import ranking
from auxtransform.synthesis.arrays import Mask, marked
from auxtransform.synthesis.game import Region
from auxtransform.synthesis.ranking import Omissions
from auxtransform.synthesis.rules import ResponseGame, Rule, Rules

# Effort is counted in outcomes of the games solved, so that the result does not depend on timing.
_MOST_EFFORT, _EFFORT_TO_IMPROVE = 80_000_000, 25_000_000  # some seconds
_EFFORT_FOR_ANY_GAME, _EFFORT_FOR_CONDITIONS = 40_000, 600_000
_MOST_TRIES = 25  # conditional rules of one kind, for one action in one place of the search


class Correspondence(NamedTuple):
    rules: Mapping[int, Rule]  # by action
    region: Region
    omissions: Omissions
    cost: int

    @property
    def fingerprint(self) -> int:
        """Equal for those that do the same in every step."""
        return hash(self.region.options.tobytes())


class Impasse(NamedTuple):
    """The most rules that went together, and an action for which none went with them."""

    rules: Mapping[int, Rule]
    label: int


class Search:
    """`unavoidable` is how many omissions no plan can avoid."""

    def __init__(
        self, arena: ResponseGame, region: Region, unavoidable: int, tick: Callable[[], None]
    ) -> None:
        self._arena, self._root, self._unavoidable, self._tick = arena, region, unavoidable, tick
        self._rules = [Rules(arena, region, label) for label in arena.responses]
        self._best: Correspondence | None = None
        self._bound, self._effort_left = math.inf, _MOST_EFFORT
        self._rejected: Collection[int] = ()
        self.impasse: Impasse | None = None

    def best(self, below: float, rejected: Collection[int]) -> Correspondence | None:
        """`rejected` has the fingerprints of those that are known to be of no use."""
        self._best, self._bound, self._effort_left = None, below, _MOST_EFFORT
        self._rejected = rejected
        self._extend({}, self._root)
        return self._best

    def _extend(self, rules: Mapping[int, Rule], region: Region) -> None:
        arena, spent = self._arena, sum(rule.cost for rule in rules.values())
        taken = arena.taken[region.outcomes]
        omissions = ranking.omissions(arena.product.systems.abstract, arena.product.paths, taken)
        spent += ranking.OMISSION * (omissions.size - self._unavoidable)
        pending = [each for each in self._rules if each.label not in rules]
        if not pending:
            found = Correspondence(rules, region, omissions, spent)
            if spent < self._bound and found.fingerprint not in self._rejected:
                if self._best is None:
                    self._effort_left = min(self._effort_left, _EFFORT_TO_IMPROVE)
                self._best, self._bound = found, spent
            return

        is_in_play = marked(len(arena.game.answers), region.options)
        prospects = [_Prospect.of(each, is_in_play) for each in pending]
        chosen = min(prospects, key=lambda prospect: prospect.urgency)
        spent += sum(prospect.least_cost for prospect in prospects if prospect is not chosen)
        tried = set[bytes]()
        for rule in self._candidates(chosen, spent):
            permitted = chosen.rules.permitted(rule, region)
            if permitted.tobytes() in tried:
                continue
            tried.add(permitted.tobytes())
            self._tick()
            self._effort_left -= len(region.outcomes) + _EFFORT_FOR_ANY_GAME
            if narrowed := arena.game.solve(region, permitted):
                self._extend({**rules, chosen.rules.label: rule}, narrowed)
        if self.impasse is None or len(rules) > len(self.impasse.rules):
            self.impasse = Impasse(rules, chosen.rules.label)

    def _candidates(self, prospect: "_Prospect", spent: int) -> Iterator[Rule]:
        """The bound falls while these are tried, so conditions are often never enumerated."""

        def is_worthwhile(cost: int) -> bool:
            return spent + cost < self._bound and self._effort_left > 0

        yield from (rule for rule in prospect.unconditional if is_worthwhile(rule.cost))
        least = prospect.rules.least_conditional_cost(prospect.safe)
        for reads_hidden, extra in ((False, 0), (True, ranking.HIDDEN_READ)):
            if least is not None and is_worthwhile(least + extra):
                self._effort_left -= _EFFORT_FOR_CONDITIONS
                rules = prospect.rules.conditional(prospect.safe, reads_hidden=reads_hidden)
                yield from (rule for rule in rules[:_MOST_TRIES] if is_worthwhile(rule.cost))


class _Prospect(NamedTuple):
    """What is left for an action that has no rule yet."""

    rules: Rules
    safe: Mask
    unconditional: list[Rule]

    @staticmethod
    def of(rules: Rules, is_in_play: Mask) -> "_Prospect":
        safe = rules.safe(is_in_play)
        return _Prospect(rules, safe, rules.unconditional(safe))

    @property
    def least_cost(self) -> int:
        costs = [rule.cost for rule in self.unconditional[:1]]
        conditional = self.rules.least_conditional_cost(self.safe)
        return min(costs if conditional is None else [*costs, conditional], default=0)

    @property
    def urgency(self) -> tuple[int, int]:
        """First the actions with a clear answer, which prune most, and last those that may idle."""
        if not self.unconditional:
            return 1, 0
        if not self.unconditional[0].is_idle:
            return 0, self.unconditional[0].cost
        return 2, min((rule.cost for rule in self.unconditional[1:]), default=0)
