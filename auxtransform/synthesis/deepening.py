"""Tries ever more machinery until a plan explains all that it can: single abstract steps, added
steps, and then a prophecy. This is iterative deepening, over the kinds of plan."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from auxtransform.synthesis import drafts, obstacles, paths, ranking
from auxtransform.synthesis.correspondence import Correspondence, Search
from auxtransform.synthesis.drafts import Draft
from auxtransform.synthesis.game import Region
from auxtransform.synthesis.obstacles import Obstacle, Obstacles, Progress
from auxtransform.synthesis.paths import Paths
from auxtransform.synthesis.product import Product, product
from auxtransform.synthesis.prophecies import Candidates, Prophecy
from auxtransform.synthesis.prophesied import with_prophecy
from auxtransform.synthesis.rules import ResponseGame, response_game
from auxtransform.synthesis.systems import Systems

_SINGLE, _REPEATED = 1, 0  # the other kinds of paths are sequences of at most so many steps
_KINDS_WITH_ADDED_STEPS = (2, 3, _REPEATED, 6)
_KINDS_WITH_A_PROPHECY = (_SINGLE, _REPEATED, 3)
_KINDS_TO_IMPROVE = (2, 3)  # once there is a plan
_MOST_PROPHECIES = 48  # it is quick to see that one does not help
_MOST_HELPFUL_PROPHECIES = 6  # for each of these, rules are searched


class _Attempt(NamedTuple):
    prophecy: Prophecy | None
    arena: ResponseGame
    search: Search
    rejected: set[int]  # the fingerprints of the correspondences that were offered already


class _Best(NamedTuple):
    attempt: _Attempt
    correspondence: Correspondence


class Deepening:
    def __init__(self, systems: Systems, tick: Callable[[], None]) -> None:
        self.systems, self._tick = systems, tick
        self.obstacles = Obstacles()
        self._paths = cache(self._tabulate)
        every = np.arange(len(self._paths(_SINGLE).shape))
        self._unavoidable = ranking.omissions(systems.abstract, self._paths(_SINGLE), every).size
        self._has_hidden_steps = paths.has_hidden_steps(systems.abstract)
        self._has_plan = False
        self._blocked: list[int] = []  # the actions for which prophecies are tried
        self._last_resorts: list[Draft] = []

    def drafts(self) -> Iterator[Draft]:
        """The best first."""
        won = self._won(self.systems, None, _SINGLE)
        tried = list(self._attempt(*won, None)) if won else []
        best = self._best(tried, iter(()))
        found = self._drafts(best)
        is_good = best is not None and self._explains_all(best.correspondence)
        # A whole mapping is better than steps with conditions.
        is_settled = is_good and found and not found[0].has_conditions
        if won and not is_settled and (rival := drafts.from_a_mapping(*won, None, self._tick)):
            if rival.omissions.size == self._unavoidable:
                yield rival
            else:
                self._last_resorts.append(rival)

        untried = self._further_attempts()
        if not is_good:
            best = self._best(tried, untried)
            found = self._drafts(best)
        while best and found:
            yield from found
            best.attempt.rejected.add(best.correspondence.fingerprint)
            best = self._best(tried, untried)
            found = self._drafts(best)
        yield from self._last_resorts

    def _best(self, tried: list[_Attempt], untried: Iterator[_Attempt]) -> _Best | None:
        """Goes on to untried attempts, and adds them to `tried`, until one explains all."""
        best, least, self._has_plan = None, math.inf, False
        for position, attempt in enumerate(chain(list(tried), untried)):
            if position == len(tried):
                tried.append(attempt)
            prophecy, arena, search, rejected = attempt
            extra = ranking.PROPHECY if prophecy else 0
            if found := search.best(least - extra, rejected):
                best, least, self._has_plan = _Best(attempt, found), found.cost + extra, True
                if self._explains_all(found):
                    break
            elif impasse := search.impasse:
                self.obstacles.note(Obstacle(Progress.NO_RULES, arena.product, prophecy, *impasse))
        return best

    def _drafts(self, best: _Best | None) -> list[Draft]:
        if best is None:
            return []
        (prophecy, arena, *_), correspondence = best
        found = list(drafts.from_rules(arena, correspondence, prophecy, self._tick))
        if not found:
            progress = Progress.NO_INITIAL_VALUES
            self.obstacles.note(Obstacle(progress, arena.product, prophecy, correspondence.rules))
        return found

    def _explains_all(self, found: Correspondence) -> bool:
        systems, hidden = self.systems, self.systems.spelling.values()
        return found.omissions.size == self._unavoidable and not any(
            ranking.ignores_namesake(systems, label, [b.response.shape for b in rule.branches])
            or any(not term.names.isdisjoint(hidden) for term in rule.terms)
            for label, rule in found.rules.items()
        )

    def _further_attempts(self) -> Iterator[_Attempt]:
        for kind in _KINDS_WITH_ADDED_STEPS:
            is_worthwhile = kind in _KINDS_TO_IMPROVE or not self._has_plan
            if is_worthwhile and (won := self._won(self.systems, None, kind)):
                yield from self._attempt(*won, None)
        helpful = 0
        for prophecy in islice(self._prophecies(), _MOST_PROPHECIES):
            concrete = with_prophecy(self.systems, prophecy)
            if concrete is None:
                continue
            systems, helps = self.systems._replace(concrete=concrete), False
            for kind in _KINDS_WITH_A_PROPHECY:
                is_worthwhile = kind == _SINGLE or not self._has_plan
                won = self._won(systems, prophecy, kind) if is_worthwhile else None
                if won is None:
                    continue
                helps = True
                yield from self._attempt(*won, prophecy)
                is_stuck = kind == _SINGLE and not self._has_plan
                if is_stuck and (draft := drafts.from_a_mapping(*won, prophecy, self._tick)):
                    self._last_resorts.insert(0, draft)
                    return
            helpful += helps
            if helpful == _MOST_HELPFUL_PROPHECIES:
                return

    def _prophecies(self) -> Iterator[Prophecy]:
        candidates = Candidates(self.systems, self._tick)
        yield from candidates.of_collections()
        if not self._has_plan and self._blocked:
            for prophecy in candidates.of_next_steps(self._blocked):
                if not self._has_plan:
                    yield prophecy

    def _won(
        self, systems: Systems, prophecy: Prophecy | None, kind: int
    ) -> tuple[Product, Region] | None:
        """The game with this kind of paths, if the abstract spec wins it."""
        if kind != _SINGLE and not self._has_hidden_steps:
            return None
        ground = product(systems, self._paths(kind), self._tick)
        if ground is None:
            return None
        region = ground.game.solve(ground.game.whole)
        if prophecy is None and kind != _REPEATED:
            blocked = [*obstacles.blocked_actions(ground), *self._blocked]
            self._blocked = list(dict.fromkeys(blocked))
            if region is None:
                self.obstacles.note(Obstacle(Progress.GAME_LOST, ground, None))
        return (ground, region) if region else None

    def _attempt(
        self, ground: Product, region: Region, prophecy: Prophecy | None
    ) -> Iterator[_Attempt]:
        """One, unless the abstract spec loses with only the likely responses."""
        arena = response_game(ground, region, self._tick)
        in_play = arena.game.whole._replace(challenges=region.challenges)
        if restricted := arena.game.solve(in_play, arena.is_safe):
            search = Search(arena, restricted, self._unavoidable, self._tick)
            yield _Attempt(prophecy, arena, search, set())
        else:
            label = obstacles.least_answered(arena)
            self.obstacles.note(Obstacle(Progress.NO_RESPONSES, ground, prophecy, {}, label))

    def _tabulate(self, kind: int) -> Paths:
        abstract, longer = self.systems.abstract, None
        if kind != _SINGLE:
            is_repeated = kind == _REPEATED
            longer = paths.repetitions(abstract) if is_repeated else paths.sequences(abstract, kind)
        return paths.tabulate(self.systems, longer, self._tick)
