"""The examples from which the terms for one action are learnt: some of its steps, each with all
its challenges that are in play."""

from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from auxtransform.semantics.levels import Level, level
from auxtransform.synthesis import terms
from auxtransform.synthesis.arrays import Mask, Numbers, marked, varied
from auxtransform.synthesis.conditions import conditions
from auxtransform.synthesis.enumeration import Scope
from auxtransform.synthesis.product import Product
from auxtransform.synthesis.systems import Concrete
from auxtransform.synthesis.terms import Precedence, Term

_MOST_STEPS, _FEWEST_STEPS, _MOST_CHALLENGES = 160, 40, 2_500
_ENUMERATED_COST, _MOST_CONDITIONS = 7, 1_500
IDENTIFIER_COST, _TEST_COST, _VARIABLE_COST, _PRIMED_COST, _HIDDEN_COST = 1, 2, 2, 3, 3


class Timing(Enum):
    """When a term is evaluated, which decides what it can read."""

    BEFORE = auto()  # in an added step before the action
    DURING = auto()
    AFTER = auto()  # in an added step after it, where the variables have their next values
    WITH_HIDDEN = auto()  # during a step that has no added ones before it


def state_leaves(concrete: Concrete) -> list[Term]:
    return [terms.name(name, _VARIABLE_COST) for name in (*concrete.variables, *concrete.functions)]


def step_leaves(concrete: Concrete, label: int, timing: Timing) -> list[Term]:
    action = concrete.actions[label]
    leaves = [terms.name(name, IDENTIFIER_COST) for name in action.identifiers]
    primed = {name: terms.name(f"{name}'", _PRIMED_COST) for name in concrete.variables}
    if timing is Timing.AFTER:
        return leaves + [term._replace(text=name) for name, term in primed.items()]
    for text, test in action.tests.items():
        if timing is not Timing.BEFORE or level(test) <= Level.STATE:
            is_simple = test.kind in ("infix", "prefix") and test.text not in ("=>", "<=>")
            precedence = Precedence.RELATION if is_simple else Precedence.OPEN
            if test.kind in ("name", "apply", "field", "paren"):
                precedence = Precedence.ATOM
            leaves.append(terms.name(text, _TEST_COST, precedence))
    leaves += state_leaves(concrete)
    return leaves if timing is Timing.BEFORE else [*leaves, *primed.values()]


class Evidence:
    """`challenges` are in groups by their step, which begin at `starts`.

    `kinds` tells apart the given challenges that should be represented separately.
    """

    def __init__(self, product: Product, label: int, challenges: Numbers, kinds: Numbers) -> None:
        self._product, self._label = product, label
        concrete = product.systems.concrete
        steps, groups = np.unique(product.steps[challenges], return_inverse=True)
        kind_of_step = np.zeros(len(steps), np.intp)
        np.bitwise_or.at(kind_of_step, groups, kinds)
        # Any option is safe for a step to a state whose own steps are not known.
        is_telling = concrete.is_expanded[concrete.targets[steps]]
        affordable = _MOST_CHALLENGES * len(steps) // len(challenges)
        count = max(_FEWEST_STEPS, min(_MOST_STEPS, affordable))
        chosen = varied([*zip(kind_of_step.tolist(), is_telling.tolist(), strict=True)], count)
        kept = np.flatnonzero(marked(len(steps), np.array(chosen))[groups])
        self.challenges = challenges[kept[np.argsort(groups[kept], kind="stable")]]
        _, self.starts, self.step_of = np.unique(
            product.steps[self.challenges], return_index=True, return_inverse=True
        )
        self.table = product.table(label, self.challenges)
        self._scopes: dict[Timing, Scope] = {}
        self._columns: dict[Timing, list[tuple[Term, Numbers]]] = {}
        self._conditions: dict[Timing, tuple[Sequence[Term], Mask]] = {}

    def scope(self, timing: Timing) -> Scope:
        """It has an example for each step; with hidden variables, for each challenge."""
        if timing not in self._scopes:
            systems, table = self._product.systems, self.table.rows(self.starts)
            leaves = step_leaves(systems.concrete, self._label, timing)
            if timing is Timing.WITH_HIDDEN:
                leaves += [terms.name(name, _HIDDEN_COST) for name in systems.spelling.values()]
                table = self.table
            examples = table.environments(name for leaf in leaves for name in leaf.names)
            self._scopes[timing] = Scope(leaves, examples, systems.vocabulary, _ENUMERATED_COST)
        return self._scopes[timing]

    def columns(self, timing: Timing) -> Sequence[tuple[Term, Numbers]]:
        """Terms, each with its value for every challenge."""
        if timing not in self._columns:
            numbering = self._product.systems.numbering
            self._columns[timing] = [
                (entry.term, numbering.numbers(entry.column)[self._example_of(timing)])
                for entry in self.scope(timing).entries
                if self._belongs(entry.term, timing)
            ]
        return self._columns[timing]

    def conditions(self, timing: Timing) -> tuple[Sequence[Term], Mask]:
        """Cheapest first, and a row for each that says for which challenges it holds."""
        if timing not in self._conditions:
            scope = self.scope(timing)
            found = [each for each in conditions(scope) if self._belongs(each.term, timing)]
            del found[_MOST_CONDITIONS:]
            holds = np.array([each.holds for each in found], np.bool_)
            holds = holds.reshape(len(found), len(scope.examples))[:, self._example_of(timing)]
            self._conditions[timing] = [each.term for each in found], holds
        return self._conditions[timing]

    def _example_of(self, timing: Timing) -> Numbers:
        return np.arange(len(self.challenges)) if timing is Timing.WITH_HIDDEN else self.step_of

    def _belongs(self, term: Term, timing: Timing) -> bool:
        hidden = self._product.systems.spelling.values()
        return timing is not Timing.WITH_HIDDEN or not term.names.isdisjoint(hidden)
