"""What makes one plan better than another, as costs in the units of a term's size.

In order of weight: it performs every abstract action and changes every hidden variable; an action
does the abstract action that is named like it; it lets the spec decide, and not the hidden
variables; it adds no steps and no prophecy; it leaves no choice open; and it is short.
"""

from collections.abc import Collection, Iterable
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from auxtransform.synthesis.arrays import Numbers
from auxtransform.synthesis.paths import Paths, Shape
from auxtransform.synthesis.product import NONE
from auxtransform.synthesis.systems import Abstract, Systems
from auxtransform.synthesis.terms import Term

OMISSION = 50  # an abstract action that is never performed, or a variable that never changes
IGNORED_NAMESAKE = 24
HIDDEN_READ = 16
ADDED_STEP = 8
PROPHECY = 8
OPEN_ARGUMENT = 9  # any value will do, by \E
OPEN_CHOICE = 7
UNLIKE_NAMES = 6  # at most
EARLY_REPETITION = 6  # it takes more words to say than one after the step
LOOSE_ACTION = 2  # one that allows several next states
CALL = 2
_LEAST_LIKENESS = 0.5  # any two names have a few letters in common


class Omissions(NamedTuple):
    actions: frozenset[str]  # abstract ones that are never performed
    variables: frozenset[str]  # hidden ones that never change

    @property
    def size(self) -> int:
        return len(self.actions) + len(self.variables)


def omissions(abstract: Abstract, paths: Paths, taken: Numbers) -> Omissions:
    """What is left out if only these paths are taken."""
    taken = np.flatnonzero(np.bincount(taken[taken != NONE], minlength=1))
    taken = taken[paths.sources[taken] != paths.targets[taken]]
    shapes = [paths.shapes[number] for number in np.unique(paths.shape[taken])]
    performed = {abstract.actions[label].name for shape in shapes for label in shape.labels}
    changed = {n for shape in shapes for label in shape.added for n in abstract.changes[label]}
    for name, column in abstract.hidden.items():
        if (column[paths.sources[taken]] != column[paths.targets[taken]]).any():
            changed.add(name)
    names = frozenset(action.name for action in abstract.actions if not action.changes_nothing)
    return Omissions(names - performed, frozenset(abstract.hidden) - changed)


def shape_cost(systems: Systems, label: int, shape: Shape) -> int:
    abstract, name = systems.abstract, systems.concrete.actions[label].selector
    cost = ADDED_STEP * len(shape.added) + CALL * len(shape.calls)
    cost += LOOSE_ACTION * sum(abstract.is_loose[each] for each in shape.labels)
    if shape.repetition and shape.repetition.side == "before":
        cost += EARLY_REPETITION
    if shape.labels:
        likeness = max(_likeness(name, abstract.actions[each].name) for each in shape.labels)
        cost += round(UNLIKE_NAMES * (1 - likeness))
    return cost


def _likeness(selector: str, abstract_name: str) -> float:
    ratio = SequenceMatcher(None, _plain(selector).lower(), abstract_name.lower()).ratio()
    return ratio if ratio >= _LEAST_LIKENESS and "." not in abstract_name else 0


def _plain(selector: str) -> str:
    return selector.rpartition("!")[2]


def ignores_namesake(systems: Systems, label: int, shapes: Iterable[Shape]) -> bool:
    """Whether an action with these shapes never does the abstract action that has its name."""
    name = _plain(systems.concrete.actions[label].selector)
    namesakes = {n for n, action in enumerate(systems.abstract.actions) if action.name == name}
    if not namesakes or "." in name:  # unnamed disjuncts are merely numbered alike
        return False
    return all(namesakes.isdisjoint(shape.labels) for shape in shapes)


def term_cost(term: Term, hidden: Collection[str]) -> int:
    return term.cost + (0 if term.names.isdisjoint(hidden) else HIDDEN_READ)
