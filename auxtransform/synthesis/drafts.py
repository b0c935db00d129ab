"""Tries ever more machinery until a plan explains all that it can: single abstract steps, added
steps, and then a prophecy. This is iterative deepening, over the kinds of plan."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from auxtransform.synthesis import paths, ranking
from auxtransform.synthesis.arrays import Mask, marked
from auxtransform.synthesis.correspondence import Correspondence, Search
from auxtransform.synthesis.game import Region
from auxtransform.synthesis.mappings import Mapper
from auxtransform.synthesis.paths import Paths
from auxtransform.synthesis.product import NONE, Product, product
from auxtransform.synthesis.prophecies import Candidates, Prophecy, with_prophecy
from auxtransform.synthesis.ranking import Omissions
from auxtransform.synthesis.rules import ResponseGame, Rule, response_game
from auxtransform.synthesis.systems import Systems
from auxtransform.synthesis.terms import Term

_SINGLE, _REPEATED = 1, 0  # the other kinds of paths are sequences of at most so many steps
_KINDS_WITH_ADDED_STEPS = (2, 3, _REPEATED, 6)
_KINDS_WITH_A_PROPHECY = (_SINGLE, _REPEATED, 3)
_KINDS_TO_IMPROVE = (2, 3)  # once there is a plan
_MOST_PROPHECIES = 48  # it is quick to see that one does not help
_MOST_HELPFUL_PROPHECIES = 6  # for each of these, rules are searched
_MOST_COST_BESIDE_STEPS = 16  # of a mapping that does not make the steps needless
_MAPPING_BONUS = 20  # a whole mapping is preferred to steps that cost this much less


class Draft(NamedTuple):
    """A plan that works on the part of the graph."""

    prophecy: Prophecy | None
    mapping: Mapping[str, Term]
    rules: Mapping[int, Rule] | None  # None if the mapping is whole
    initial_values: Mapping[str, Term]
    omissions: Omissions

    @property
    def terms(self) -> list[Term]:
        in_rules = [term for rule in (self.rules or {}).values() for term in rule.terms]
        return [*self.mapping.values(), *self.initial_values.values(), *in_rules]


class Obstacle(NamedTuple):
    """How far the search got. With no action to blame, it is the initial states."""

    progress: int
    product: Product
    region: Region | None  # None if the abstract spec loses whatever it does
    prophecy: Prophecy | None
    rules: Mapping[int, Rule] = {}
    label: int | None = None


class _Attempt(NamedTuple):
    prophecy: Prophecy | None
    arena: ResponseGame
    search: Search
    rejected: set[int]


class _Won(NamedTuple):
    prophecy: Prophecy | None
    product: Product
    region: Region


class Drafter:
    def __init__(self, systems: Systems, tick: Callable[[], None]) -> None:
        self.systems, self._tick = systems, tick
        self._paths = cache(self._tabulate)
        every = np.arange(len(self._paths(_SINGLE).shape))
        self._unavoidable = ranking.omissions(systems.abstract, self._paths(_SINGLE), every).size
        self._has_hidden_steps = paths.has_hidden_steps(systems.abstract)
        self._won: _Won | None = None  # the latest game of single steps, if it is won
        self._last_resorts: list[Draft] = []
        self._blocked: list[int] = []
        self._has_plan = False
        self._helpful: list[Prophecy] = []
        self.obstacle: Obstacle | None = None
        self.obstacle_with_prophecy: Obstacle | None = None

    def drafts(self) -> Iterator[Draft]:
        """The best first."""
        tried = list(self._attempt(self.systems, None, _SINGLE))
        best = self._best(tried, iter(()))
        drafts = list(self._drafts(*best)) if best else []
        is_good = best is not None and self._explains_all(best[1])
        # A whole mapping is better than steps with conditions, and may be there when no steps are.
        is_settled = is_good and drafts and _has_no_conditions(drafts[0])
        rivals = self._mapping_alone(self._won) if self._won and not is_settled else []
        yield from (each for each in rivals if each.omissions.size == self._unavoidable)

        untried = self._attempts()
        if not is_good:
            best = self._best(tried, untried)
            drafts = list(self._drafts(*best)) if best else []
        while best and drafts:
            yield from drafts
            attempt, found = best
            attempt.rejected.add(found.fingerprint)
            best = self._best(tried, untried)
            drafts = list(self._drafts(*best)) if best else []
        yield from (each for each in rivals if each.omissions.size > self._unavoidable)
        yield from self._last_resorts

    def _best(
        self, tried: list[_Attempt], untried: Iterator[_Attempt]
    ) -> tuple[_Attempt, Correspondence] | None:
        best, least, self._has_plan = None, math.inf, False
        position = 0
        while attempt := tried[position] if position < len(tried) else next(untried, None):
            tried[position : position + 1] = [attempt]
            position += 1
            extra = ranking.PROPHECY if attempt.prophecy else 0
            if found := attempt.search.best(least - extra, attempt.rejected):
                best, least, self._has_plan = (attempt, found), found.cost + extra, True
                if self._explains_all(found):
                    break
            elif impasse := attempt.search.impasse:
                arena = attempt.arena
                region = arena.product.game.solve(arena.product.game.whole)
                progress = 2 + len(impasse.rules)
                self._note(Obstacle(progress, arena.product, region, attempt.prophecy, *impasse))
        return best

    def _explains_all(self, found: Correspondence) -> bool:
        systems, hidden = self.systems, self.systems.spelling.values()
        return found.omissions.size == self._unavoidable and not any(
            ranking.ignores_namesake(systems, label, [b.response.shape for b in rule.branches])
            or any(not term.names.isdisjoint(hidden) for term in rule.terms)
            for label, rule in found.rules.items()
        )

    def _attempts(self) -> Iterator[_Attempt]:
        for kind in _KINDS_WITH_ADDED_STEPS:
            if kind in _KINDS_TO_IMPROVE or not self._has_plan:
                yield from self._attempt(self.systems, None, kind)
        for prophecy in islice(self._prophecies(), _MOST_PROPHECIES):
            if len(self._helpful) == _MOST_HELPFUL_PROPHECIES:
                return
            concrete = with_prophecy(self.systems, prophecy)
            if concrete is None:
                continue
            systems = self.systems._replace(concrete=concrete)
            for kind in _KINDS_WITH_A_PROPHECY:
                if kind == _SINGLE or not self._has_plan:
                    self._won = None
                    yield from self._attempt(systems, prophecy, kind)
                    if self._won and not self._has_plan:
                        self._last_resorts = self._mapping_alone(self._won)
                    if self._last_resorts:
                        return

    def _prophecies(self) -> Iterator[Prophecy]:
        candidates = Candidates(self.systems, self._tick)
        yield from candidates.of_collections()
        if not self._has_plan and self._blocked:
            for prophecy in candidates.of_next_steps(self._blocked):
                if not self._has_plan:
                    yield prophecy

    def _attempt(
        self, systems: Systems, prophecy: Prophecy | None, kind: int
    ) -> Iterator[_Attempt]:
        """One, unless the abstract spec loses with these paths and the likely responses."""
        if kind != _SINGLE and not self._has_hidden_steps:
            return
        ground = product(systems, self._paths(kind), self._tick)
        if ground is None:
            return
        region = ground.game.solve(ground.game.whole)
        if prophecy is None and kind != _REPEATED:
            self._blocked = list(dict.fromkeys([*blocked_actions(ground), *self._blocked]))
        if region is None:
            if prophecy is None and kind != _REPEATED:
                self._note(Obstacle(0, ground, None, None))
            return
        if kind == _SINGLE:
            self._won = _Won(prophecy, ground, region)
        if prophecy and prophecy not in self._helpful:
            self._helpful.append(prophecy)
        arena = response_game(ground, region, self._tick)
        in_play = arena.game.whole._replace(challenges=region.challenges)
        # A position that is not in play has no challenges here, and would seem to be safe.
        is_known = marked(ground.game.size, ground.game.leads_to[region.outcomes])
        strays = arena.game.outcome_of[~is_known[arena.game.leads_to]]
        is_permitted = ~marked(len(arena.game.answers), strays)
        if restricted := arena.game.solve(in_play, is_permitted):
            search = Search(arena, restricted, self._unavoidable, self._tick)
            yield _Attempt(prophecy, arena, search, set())
        else:
            label = _least_answered(arena, is_permitted)
            self._note(Obstacle(1, ground, region, prophecy, {}, label))

    def _tabulate(self, kind: int) -> Paths:
        abstract, longer = self.systems.abstract, None
        if kind != _SINGLE:
            is_repeated = kind == _REPEATED
            longer = paths.repetitions(abstract) if is_repeated else paths.sequences(abstract, kind)
        return paths.tabulate(self.systems, longer, self._tick)

    def _note(self, obstacle: Obstacle) -> None:
        if obstacle.prophecy:
            self.obstacle_with_prophecy = _further(self.obstacle_with_prophecy, obstacle)
        else:
            self.obstacle = _further(self.obstacle, obstacle)

    def _drafts(self, attempt: _Attempt, found: Correspondence) -> Iterator[Draft]:
        """With as much of a mapping as there is, and then with less: steps guess least."""
        ground, systems = attempt.arena.product, self.systems
        mapper, abstract = Mapper(ground, attempt.arena.game, self._tick), systems.abstract
        shapes = [b.response.shape for rule in found.rules.values() for b in rule.branches]
        added = {label for shape in shapes for label in shape.added}
        unmappable = found.omissions.variables.union(*(abstract.changes[n] for n in added))
        names = [name for name in abstract.hidden if name not in unmappable]
        mapping = mapper.mapping(found.region, names, is_forced=True)
        cost = sum(term.cost for term in mapping.values())
        if len(mapping) == len(abstract.hidden) and cost <= found.cost + _MAPPING_BONUS:
            yield self._tidied(Draft(attempt.prophecy, mapping, None, {}, found.omissions))
        read = {name for rule in found.rules.values() for term in rule.terms for name in term.names}
        short = {
            name: term
            for name, term in mapping.items()
            if term.cost <= _MOST_COST_BESIDE_STEPS and systems.spelling[name] not in read
        }
        for partial in [short, {}] if 0 < len(short) < len(abstract.hidden) else [{}]:
            region = mapper.narrowed(found.region, partial)
            initial = mapper.initial_values(region, partial) if region else None
            if initial is None:
                whole = ground.game.solve(ground.game.whole)
                progress = 3 + len(found.rules)
                self._note(Obstacle(progress, ground, whole, attempt.prophecy, found.rules))
            else:
                draft = Draft(attempt.prophecy, partial, found.rules, initial, found.omissions)
                yield self._tidied(draft)

    def _tidied(self, draft: Draft) -> Draft:
        is_read = any(
            name.removesuffix("'") == self.systems.added_names.prophecy
            for term in draft.terms
            for name in term.names
        )
        return draft if is_read else draft._replace(prophecy=None)

    def _mapping_alone(self, won: _Won) -> list[Draft]:
        """One or none. A mapping may be simple where the steps are not."""
        abstract, (prophecy, ground, region) = self.systems.abstract, won
        mapper = Mapper(ground, ground.game, self._tick)
        mapping = mapper.mapping(region, abstract.hidden, is_forced=False)
        if len(mapping) == len(abstract.hidden) and (kept := mapper.narrowed(region, mapping)):
            omissions = ranking.omissions(abstract, ground.paths, ground.taken[kept.outcomes])
            return [self._tidied(Draft(prophecy, mapping, None, {}, omissions))]
        return []


def _has_no_conditions(draft: Draft) -> bool:
    return all(len(rule.branches) == 1 for rule in (draft.rules or {}).values())


def _further(old: Obstacle | None, new: Obstacle) -> Obstacle:
    """A game that is lost says more if longer paths were allowed."""
    if old is None or old.region is None or new.progress > old.progress:
        return new
    return old


def blocked_actions(ground: Product) -> list[int]:
    """Those with a step that some abstract state cannot follow: they show an earlier choice."""
    is_blocked = ~marked(len(ground.labels), ground.game.answers)
    return [label for label in np.unique(ground.labels[is_blocked]).tolist() if label != NONE]


def _least_answered(arena: ResponseGame, is_permitted: Mask) -> int:
    """The action with the largest share of steps for which no response is ever safe."""
    ground = arena.product
    steps = ground.steps[arena.game.answers[is_permitted]]
    is_answered = marked(len(ground.systems.concrete.labels), steps[steps != NONE])
    labels = ground.systems.concrete.labels
    return min(arena.responses, key=lambda label: is_answered[labels == label].mean())
