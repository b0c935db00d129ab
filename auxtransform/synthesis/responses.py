"""Generalises the options that are safe for an action to responses, by beam search.

A response is the shape of a path with a term for each unknown, such as Vote(a, m.bal, m.val).
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from auxtransform.synthesis import ranking
from auxtransform.synthesis.arrays import Mask, Numbers, matches
from auxtransform.synthesis.evidence import Evidence, Timing
from auxtransform.synthesis.game import Region
from auxtransform.synthesis.paths import STUTTER, Shape
from auxtransform.synthesis.product import Product
from auxtransform.synthesis.subsets import largest_safe_subsets
from auxtransform.synthesis.terms import Term
from auxtransform.tlc.values import Value

_FULL_SUPPORT = 30  # what it is worth, in cost, to suit all steps rather than none
_BEAM, _MOST_SHAPES, _MOST_RESPONSES = 5, 40, 36
_MOST_CONSTANTS = 4


class Response(NamedTuple):
    shape: Shape
    arguments: tuple[Term | None, ...]  # for its unknowns; None leaves one open
    cost: int


class _Unknown(NamedTuple):
    timings: Sequence[Timing]  # a later one is tried if the earlier ones do not suffice
    open_cost: int | None  # None if it must have a term


class _Partial(NamedTuple):
    response: Response
    suits: Mask  # which of the safe options with its shape it selects
    score: float


def responses(product: Product, region: Region, label: int) -> list[Response]:
    """The likeliest ones, cheapest first."""
    game, paths = product.game, product.paths
    options = region.options[product.labels[game.answers[region.options]] == label]
    challenges, owners = np.unique(game.answers[options], return_inverse=True)
    kinds = np.zeros(len(challenges), np.intp)
    np.bitwise_or.at(kinds, owners, 1 << paths.shape[product.taken[options]] % 62)
    evidence = Evidence(product, label, challenges, kinds)
    rows, found = matches(game.answers[options], evidence.challenges)
    taken = product.taken[options[found]]

    def promise(number: int) -> float:
        steps = np.unique(evidence.step_of[rows[paths.shape[taken] == number]])
        cost = ranking.shape_cost(product.systems, label, paths.shapes[number])
        return _FULL_SUPPORT * len(steps) / len(evidence.starts) - cost

    ranked: list[tuple[int, _Partial]] = []
    for number in sorted(np.unique(paths.shape[taken]), key=promise, reverse=True)[:_MOST_SHAPES]:
        own = paths.shape[taken] == number
        learner = _Learner(product, evidence, rows[own], paths.unknowns[taken[own]])
        ranked += enumerate(learner.best(label, paths.shapes[number]))
    # The best of every shape comes before the second of any, so that no rare one is crowded out.
    ranked.sort(key=lambda pair: (pair[0], -pair[1].score))
    chosen = [
        each.response for _, each in ranked[:_MOST_RESPONSES] if each.response.shape != STUTTER
    ]
    return [Response(STUTTER, (), 0), *sorted(chosen, key=lambda response: response.cost)]


def _is_few(repetition: Response) -> bool:
    """Whether it is plainer to list the added steps."""
    count = repetition.arguments[-1]
    return count is not None and count.text in ("0", "1", "2")


class _Learner:
    """Has the safe options of one shape: the row of each in the evidence, and its unknowns."""

    def __init__(
        self, product: Product, evidence: Evidence, rows: Numbers, values: Numbers
    ) -> None:
        self._systems, self._evidence = product.systems, evidence
        self._rows, self._values, self._steps = rows, values, evidence.step_of[rows]

    def best(self, label: int, shape: Shape) -> list[_Partial]:
        bare = Response(shape, (), ranking.shape_cost(self._systems, label, shape))
        beam = [self._scored(bare, np.ones(len(self._rows), np.bool_))]
        unknowns = list(self._unknowns(shape))
        for position, unknown in enumerate(unknowns):
            fillers = list(self._fillers(position, unknown))
            beam = self._best([self._extended(p, *filler) for p in beam for filler in fillers])
        if shape.repetition:
            timing = Timing.BEFORE if shape.repetition.side == "before" else Timing.DURING
            if self._systems.abstract.actions[shape.repetition.label].arguments:
                return [each for partial in beam[:1] for each in self._subsets(partial, timing)]
            fillers = list(self._fillers(len(unknowns), _Unknown([timing], None)))
            beam = self._best([self._extended(p, *filler) for p in beam for filler in fillers])
            return [p for p in beam if self._support(p.suits) == 1 and not _is_few(p.response)]
        return beam

    def _unknowns(self, shape: Shape) -> Iterator[_Unknown]:
        """An open unknown could leave a later call with no way on, so only the last has any."""
        for position, label in enumerate(shape.calls):
            action = self._systems.abstract.actions[label]
            is_last = position + 1 == len(shape.calls)
            timings = [Timing.DURING] if shape.added else [Timing.DURING, Timing.WITH_HIDDEN]
            if position != len(shape.before):
                timings = [Timing.BEFORE if position < len(shape.before) else Timing.AFTER]
            for _ in action.arguments:
                yield _Unknown(timings, ranking.OPEN_ARGUMENT if is_last else None)
            for _ in action.choices:
                yield _Unknown(timings, ranking.OPEN_CHOICE if is_last else None)

    def _fillers(self, position: int, unknown: _Unknown) -> Iterator[tuple[Term | None, int, Mask]]:
        """Terms for an unknown, each with its cost and with the options that it selects."""
        systems, wanted = self._systems, self._values[:, position]
        everything = np.ones(len(wanted), np.bool_)
        if unknown.open_cost is not None:
            yield None, unknown.open_cost, everything
        found: list[tuple[Term, Mask]] = []
        for number, _ in Counter(wanted.tolist()).most_common(_MOST_CONSTANTS):
            value = systems.numbering.values[number]
            if value is not None and (constant := systems.vocabulary.constant(value)):
                found.append((constant, wanted == number))
        for timing in unknown.timings:
            if all(self._support(suits) < self._support(everything) for _, suits in found) or (
                timing is unknown.timings[0]
            ):
                columns = self._evidence.columns(timing)
                found += [(term, column[self._rows] == wanted) for term, column in columns]
        hidden = systems.spelling.values()
        fillers = [(t, ranking.term_cost(t, hidden), suits) for t, suits in found if suits.any()]
        fillers.sort(key=lambda each: each[1] - _FULL_SUPPORT * self._support(each[2]))
        yield from fillers[: 2 * _BEAM]

    def _subsets(self, partial: _Partial, timing: Timing) -> list[_Partial]:
        wanted = self._values[:, len(partial.response.arguments)]
        safe: list[set[frozenset[Value]]] = [set() for _ in self._evidence.starts]
        for step, number in zip(self._steps[partial.suits], wanted[partial.suits], strict=True):
            members = self._systems.numbering.values[number]
            assert isinstance(members, frozenset)
            safe[step].add(members)
        found = []
        for term in largest_safe_subsets(self._evidence, timing, safe):
            suits = self._evidence.table.evaluate(term)[self._rows] == wanted
            found.append(self._extended(partial, term, term.cost, suits))
        return found

    def _extended(self, partial: _Partial, term: Term | None, cost: int, suits: Mask) -> _Partial:
        shape, arguments, so_far = partial.response
        return self._scored(
            Response(shape, (*arguments, term), so_far + cost), partial.suits & suits
        )

    def _scored(self, response: Response, suits: Mask) -> _Partial:
        return _Partial(response, suits, _FULL_SUPPORT * self._support(suits) - response.cost)

    def _support(self, suits: Mask) -> float:
        """The share of the steps for which one of these options is there."""
        count = len(self._evidence.starts)
        return np.count_nonzero(np.bincount(self._steps[suits], minlength=count)) / count

    def _best(self, partials: Sequence[_Partial]) -> list[_Partial]:
        distinct: dict[tuple[bytes, bool], _Partial] = {}
        for partial in sorted(partials, key=lambda each: -each.score):
            if partial.suits.any():
                distinct.setdefault(
                    (partial.suits.tobytes(), None in partial.response.arguments), partial
                )
        return [*distinct.values()][:_BEAM]
