"""Rules, which say for every step of an action which response it gets, and the game in which the
responses are the only options."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress, permutations
from typing import NamedTuple

import numpy as np

from auxtransform.synthesis import decision_lists, ranking
from auxtransform.synthesis.arrays import UNDEFINED, Mask, Numbers, Table, marked, matches
from auxtransform.synthesis.evidence import Evidence, Timing
from auxtransform.synthesis.game import Game, Region
from auxtransform.synthesis.paths import STUTTER
from auxtransform.synthesis.product import NONE, Product
from auxtransform.synthesis.responses import Response, responses
from auxtransform.synthesis.terms import Term

_MOST_RIVALS = 6  # responses that are paired in a rule of two branches
_MOST_BRANCHES = 8
LEAST_CONDITION_COST = 3


class Branch(NamedTuple):
    condition: Term | None  # None in the last branch
    response: Response


class Rule(NamedTuple):
    branches: tuple[Branch, ...]
    cost: int

    @property
    def terms(self) -> list[Term]:
        parts = [(b.condition, *b.response.arguments) for b in self.branches]
        return [term for part in parts for term in part if term]

    @property
    def is_idle(self) -> bool:
        return all(branch.response.shape == STUTTER for branch in self.branches)


class ResponseGame(NamedTuple):
    """Has the product's positions and challenges. An option is a response to a challenge, and its
    outcomes are all the paths that the response allows there."""

    product: Product
    responses: Mapping[int, Sequence[Response]]  # for each action that has steps
    game: Game
    response_of: Numbers  # for each option
    is_safe: Mask  # and whether all its outcomes are in play in the product
    taken: Numbers  # for each outcome, its path


def response_game(product: Product, region: Region, tick: Callable[[], None]) -> ResponseGame:
    game, paths = product.game, product.paths
    is_in_play = marked(len(game.posed_at), region.challenges)
    options = np.flatnonzero(is_in_play[game.answers])
    labels = product.labels[game.answers[options]]
    starts = options[labels == NONE]
    answers, response_of = [game.answers[starts]], [np.full(len(starts), NONE)]
    outcome_of, sources, found = [np.arange(len(starts))], [starts], {}
    for label in np.unique(labels[labels != NONE]).tolist():
        tick()
        found[label] = responses(product, region, label)
        own = options[labels == label]
        challenges, rows = np.unique(game.answers[own], return_inverse=True)
        table, shapes = product.table(label, challenges), paths.shape[product.taken[own]]
        for index, response in enumerate(found[label]):
            selected = np.flatnonzero(shapes == paths.shapes.index(response.shape))
            for position, term in enumerate(response.arguments):
                if term:
                    values = paths.unknowns[product.taken[own[selected]], position]
                    selected = selected[table.evaluate(term)[rows[selected]] == values]
            answered, owners = np.unique(rows[selected], return_inverse=True)
            outcome_of.append(owners + sum(map(len, answers)))
            sources.append(own[selected])
            answers.append(challenges[answered])
            response_of.append(np.full(len(answered), index))
    outcomes = np.concatenate(sources)
    restricted = game._replace(
        answers=np.concatenate(answers),
        outcome_of=np.concatenate(outcome_of),
        leads_to=game.leads_to[outcomes],
    )
    is_known = marked(game.size, game.leads_to[region.outcomes])
    strays = restricted.outcome_of[~is_known[restricted.leads_to]]
    return ResponseGame(
        product=product,
        responses=found,
        game=restricted,
        response_of=np.concatenate(response_of),
        is_safe=~marked(len(restricted.answers), strays),
        taken=product.taken[outcomes],
    )


class Rules:
    """The rules for one action, within a region or any part of it."""

    def __init__(self, arena: ResponseGame, region: Region, label: int) -> None:
        self._arena, self.label, self._responses = arena, label, arena.responses[label]
        product, game = arena.product, arena.game
        options = region.options[product.labels[game.answers[region.options]] == label]
        self._challenges, owners = np.unique(game.answers[options], return_inverse=True)
        kinds = np.zeros(len(self._challenges), np.intp)
        np.bitwise_or.at(kinds, owners, 1 << arena.response_of[options])
        self._evidence = Evidence(product, label, self._challenges, kinds)
        options = options[np.argsort(owners, kind="stable")]
        self._columns, found = matches(game.answers[options], self._evidence.challenges)
        self._options = options[found]

    def safe(self, is_in_play: Mask) -> Mask:
        """For each response, the challenges of the evidence for which it is an option in play."""
        safe = np.zeros((len(self._responses), len(self._evidence.challenges)), np.bool_)
        kept = is_in_play[self._options]
        safe[self._arena.response_of[self._options[kept]], self._columns[kept]] = True
        return safe

    def unconditional(self, safe: Mask) -> list[Rule]:
        is_met = np.logical_or.reduceat(safe, self._evidence.starts, 1).all(1)
        rules = [self._rule([(None, index)]) for index in np.flatnonzero(is_met).tolist()]
        return sorted(rules, key=lambda rule: rule.cost)

    def least_conditional_cost(self, safe: Mask) -> int | None:
        usable = list(compress(self._responses, np.asarray(safe.any(1))))
        if len(usable) < 2:
            return None
        return usable[0].cost + usable[1].cost + LEAST_CONDITION_COST

    def conditional(self, safe: Mask, *, reads_hidden: bool) -> list[Rule]:
        """Cheapest first."""
        is_live = safe.any(0)
        safe = safe[:, is_live]
        starts = np.unique(self._evidence.step_of[is_live], return_index=True)[1]
        suits = np.logical_or.reduceat(safe, starts, 1)
        found: list[Rule] = []
        for timing, pairs in self._pairs(suits, reads_hidden).items():
            conditions, holds = self._evidence.conditions(timing)
            holds = holds[:, is_live]
            for branches in decision_lists.two_way(safe, holds, pairs, starts):
                found.append(self._decided(branches, conditions))
        if not found and not reads_hidden:
            found += self._longer(suits)
        return sorted(found, key=lambda rule: rule.cost)

    def _pairs(self, suits: Mask, reads_hidden: bool) -> dict[Timing, list[tuple[int, int]]]:
        """Those that a plan can choose between, by the timing of the condition. Added steps can
        only be left out altogether, and they are counted before the hidden variables exist."""
        usable = [n for n in np.flatnonzero(suits.any(1)).tolist() if n]
        rivals = sorted(usable, key=lambda n: -suits[n].sum() / self._responses[n].cost)
        pairs: dict[Timing, list[tuple[int, int]]] = {}
        for then, otherwise in permutations([0, *rivals[:_MOST_RIVALS]], 2):
            shape, other = self._responses[then].shape, self._responses[otherwise].shape
            if not then or other.added or shape.repetition:
                continue
            if shape.added and (otherwise or reads_hidden):
                continue
            timing = Timing.BEFORE if shape.before else Timing.DURING
            if (suits[then] | suits[otherwise]).all():
                pairs.setdefault(Timing.WITH_HIDDEN if reads_hidden else timing, []).append(
                    (then, otherwise)
                )
        return pairs

    def _longer(self, suits: Mask) -> Iterator[Rule]:
        is_plain = np.array([not response.shape.added for response in self._responses])
        suits = suits & is_plain[:, None]
        if suits.any(1).sum() > 2 and suits.any(0).all():
            conditions, holds = self._evidence.conditions(Timing.DURING)
            per_step = holds[:, self._evidence.starts]
            if conditions and (branches := decision_lists.greedy(suits, per_step, _MOST_BRANCHES)):
                yield self._decided(branches, conditions)

    def _decided(
        self, branches: Sequence[decision_lists.Branch], conditions: Sequence[Term]
    ) -> Rule:
        return self._rule([(None if c is None else conditions[c], n) for c, n in branches])

    def _rule(self, choices: Sequence[tuple[Term | None, int]]) -> Rule:
        systems = self._arena.product.systems
        branches = tuple(Branch(condition, self._responses[index]) for condition, index in choices)
        hidden = systems.spelling.values()
        cost = sum(branch.response.cost for branch in branches)
        cost += sum(1 + ranking.term_cost(b.condition, hidden) for b in branches if b.condition)
        if ranking.ignores_namesake(systems, self.label, [b.response.shape for b in branches]):
            cost += ranking.IGNORED_NAMESAKE
        return Rule(branches, cost)

    def permitted(self, rule: Rule, region: Region) -> Mask:
        """Which of the region's options remain, if the action goes by the rule."""
        chosen = np.full(len(self._challenges), NONE)
        for condition, response in reversed(rule.branches):
            index = self._responses.index(response)
            if condition:
                chosen[self._table.holds(condition)] = index
                chosen[self._table.evaluate(condition) == UNDEFINED] = NONE
            else:
                chosen[:] = index
        challenges = self._arena.game.answers[region.options]
        permitted: Mask = self._arena.product.labels[challenges] != self.label
        own = np.flatnonzero(~permitted)
        wanted = chosen[np.searchsorted(self._challenges, challenges[own])]
        permitted[own] = self._arena.response_of[region.options[own]] == wanted
        return permitted

    @cached_property
    def _table(self) -> Table:
        return self._arena.product.table(self.label, self._challenges)
