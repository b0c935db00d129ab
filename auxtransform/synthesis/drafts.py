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
_KINDS = (_SINGLE, 2, 3, 6, _REPEATED)
_KINDS_WITH_A_PROPHECY = (_SINGLE, _REPEATED, 3)
_KINDS_TO_IMPROVE = (_SINGLE, 2, 3)  # once there is a plan
_MOST_PROPHECIES = 16
_MOST_COST_BESIDE_STEPS = 16  # of a mapping that does not make the steps needless
_MAPPING_BONUS = 20  # a whole mapping is preferred to steps that cost this much less


class Draft(NamedTuple):
    """A plan that works on the part of the graph."""

    prophecy: Prophecy | None
    mapping: Mapping[str, Term]
    rules: Mapping[int, Rule] | None  # None if the mapping is whole
    initial_values: Mapping[str, Term]
    omissions: Omissions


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


class Drafter:
    def __init__(self, systems: Systems, tick: Callable[[], None]) -> None:
        self.systems, self._tick = systems, tick
        self._paths = cache(self._tabulate)
        every = np.arange(len(self._paths(_SINGLE).shape))
        self._unavoidable = ranking.omissions(systems.abstract, self._paths(_SINGLE), every).size
        self._has_hidden_steps = paths.has_hidden_steps(systems.abstract)
        self._plain: tuple[Product, Region] | None = None
        self._blocked: list[int] = []
        self._has_plan = False
        self.obstacle: Obstacle | None = None

    def drafts(self) -> Iterator[Draft]:
        """The best first."""
        tried: list[_Attempt] = []
        untried = self._attempts()
        while best := self._best(tried, untried):
            attempt, found = best
            attempt.rejected.add(found.fingerprint)
            drafts = list(self._drafts(attempt, found))
            yield from drafts
            if not drafts:
                break
        if self._plain:
            yield from self._mapping_alone(*self._plain)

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
        for kind in _KINDS:
            if kind in _KINDS_TO_IMPROVE or not self._has_plan:
                yield from self._attempt(self.systems, None, kind)
        for prophecy in islice(self._prophecies(), _MOST_PROPHECIES):
            concrete = with_prophecy(self.systems, prophecy)
            if concrete is None:
                continue
            systems = self.systems._replace(concrete=concrete)
            for kind in _KINDS_WITH_A_PROPHECY:
                if kind == _SINGLE or not self._has_plan:
                    yield from self._attempt(systems, prophecy, kind)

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
            self._blocked = blocked_actions(ground)
        if region is None:
            if prophecy is None and kind != _REPEATED:
                self._note(Obstacle(0, ground, None, None))
            return
        if prophecy is None and kind == _SINGLE:
            self._plain = ground, region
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
        if self.obstacle is None or obstacle.progress > self.obstacle.progress:
            self.obstacle = obstacle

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
            yield Draft(attempt.prophecy, mapping, None, {}, found.omissions)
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
                yield Draft(attempt.prophecy, partial, found.rules, initial, found.omissions)

    def _mapping_alone(self, ground: Product, region: Region) -> Iterator[Draft]:
        """A mapping may be simple where the steps are not."""
        abstract, mapper = self.systems.abstract, Mapper(ground, ground.game, self._tick)
        mapping = mapper.mapping(region, abstract.hidden, is_forced=False)
        if len(mapping) == len(abstract.hidden) and (narrowed := mapper.narrowed(region, mapping)):
            omissions = ranking.omissions(abstract, ground.paths, ground.taken[narrowed.outcomes])
            yield Draft(None, mapping, None, {}, omissions)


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
