"""Rules that say, for every step of an action, which move answers it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from auxtransform.synthesis import terms
from auxtransform.synthesis.conditions import Condition
from auxtransform.synthesis.moves import Move

_MOST_COMBINED, _MOST_BRANCHES, _MOST_RIVALS = 60, 4, 8


class Branch(NamedTuple):
    condition: Condition | None  # None in the last branch
    move: int
    steps: int  # those that it takes, a bit for each


class Rule(NamedTuple):
    cost: int
    branches: tuple[Branch, ...]


def rules(
    moves: Sequence[Move],
    fits: Sequence[int],
    everything: int,
    conditions: Callable[[], Sequence[Condition]],
) -> Iterator[Rule]:
    """Simple ones first. `fits` has the steps that each move may answer; the first is idle."""
    usable = [index for index, steps in enumerate(fits) if steps]
    for index in usable:
        if fits[index] == everything:
            yield Rule(moves[index].cost, (Branch(None, index, everything),))
    rivals = sorted(usable, key=lambda index: (index > 0, -fits[index].bit_count()))[:_MOST_RIVALS]
    pairs = [(a, b) for a, b in permutations(rivals, 2) if a and fits[a] | fits[b] == everything]
    for offered in (conditions, lambda: _compounds(conditions()[:_MOST_COMBINED])) if pairs else ():
        found = [
            _rule(moves, [Branch(c, a, c.steps), Branch(None, b, everything ^ c.steps)])
            for c in offered()
            for a, b in pairs
            if not c.steps & ~fits[a] and not (everything ^ c.steps) & ~fits[b]
        ]
        yield from sorted(filter(None, found), key=lambda rule: rule.cost)
    if len(usable) > 2:
        yield from filter(None, [_rule(moves, _greedy(usable, fits, everything, conditions()))])


def _compounds(atoms: Sequence[Condition]) -> Iterator[Condition]:
    seen = {atom.steps for atom in atoms}
    for one, other in sorted(combinations(atoms, 2), key=lambda pair: pair[0].cost + pair[1].cost):
        cost, reads = one.cost + other.cost + 2, max(one.reads, other.reads)
        for sign, steps in (("/\\", one.steps & other.steps), ("\\/", one.steps | other.steps)):
            if steps not in seen:
                seen.add(steps)
                yield Condition(f"{enclosed(one)} {sign} {enclosed(other)}", cost, reads, steps)


def enclosed(condition: Condition) -> str:
    is_loose = any(
        word in condition.text for word in ("/\\", "\\/", "=>", "\\E", "\\A", "IF ", "LET ")
    )
    return f"({condition.text})" if is_loose else condition.text


def _greedy(
    usable: Sequence[int], fits: Sequence[int], left: int, conditions: Sequence[Condition]
) -> list[Branch]:
    """Each branch takes as many of the remaining steps as any can."""
    branches: list[Branch] = []
    for _ in range(_MOST_BRANCHES):
        if (last := next((index for index in usable if not left & ~fits[index]), None)) is not None:
            return [*branches, Branch(None, last, left)]
        offers = [
            Branch(c, index, c.steps & left)
            for c in conditions
            for index in usable
            if c.steps & left and not c.steps & left & ~fits[index]
        ]
        if not offers:
            break
        branches.append(max(offers, key=lambda branch: branch.steps.bit_count()))
        left ^= branches[-1].steps
    return []


def _rule(moves: Sequence[Move], branches: Sequence[Branch]) -> Rule | None:
    """None unless a plan can say it: added steps go with one move, and cannot see the step."""
    for branch in branches:
        move = moves[branch.move]
        if len(move.calls) > 1:
            is_alone = branch is branches[0] and len(branches) == 2 and not branches[1].move
            sees_it = move.does and branch.condition and branch.condition.reads == terms.AFTER
            if sees_it or not is_alone:
                return None
    cost = sum(moves[b.move].cost + (b.condition.cost + 1 if b.condition else 0) for b in branches)
    return Rule(cost, tuple(branches)) if branches else None
