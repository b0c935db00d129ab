"""Reads a refinement mapping, and an initial predicate, off the positions that are in play."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from auxtransform.synthesis.arrays import Mask, Numbers, marked
from auxtransform.synthesis.evidence import state_leaves
from auxtransform.synthesis.examples import synthesise
from auxtransform.synthesis.game import Game, Region
from auxtransform.synthesis.product import NONE, Product
from auxtransform.synthesis.terms import Term
from auxtransform.tlc.values import Value

# A dear term may be a table of this model's states in disguise. The more states, the less likely.
_ALWAYS_CREDIBLE_COST, _COST_FOR_A_DOUBLING = 12, 2


class Mapper(NamedTuple):
    """`game` has the product's positions."""

    product: Product
    game: Game
    tick: Callable[[], None]

    def mapping(self, region: Region, names: Iterable[str], *, is_forced: bool) -> dict[str, Term]:
        """Terms for as many of the hidden variables as can have one.

        If the region `is_forced`, it has no options left to choose between after the start.
        Otherwise only a whole mapping is of use, and the search ends at the first failure.
        """
        found, is_partial_useful = {}, is_forced
        start_options = self.product.labels[self.game.answers[region.options]] == NONE
        is_forced &= start_options.sum() == len(self.product.systems.concrete.initial)
        for name in names:
            positions = np.unique(self.game.leads_to[region.outcomes])
            term = self._term(name, positions, is_function=is_forced)
            if term and (narrowed := self.narrowed(region, {name: term})):
                found[name], region = term, narrowed
            elif not is_partial_useful:
                break
        return found

    def narrowed(self, region: Region, mapping: Mapping[str, Term]) -> Region | None:
        is_wrong = ~self._agree(mapping, self.game.leads_to[region.outcomes])
        is_out = marked(len(self.game.answers), self.game.outcome_of[region.outcomes[is_wrong]])
        return self.game.solve(region, ~is_out[region.options])

    def initial_values(self, region: Region, mapping: Mapping[str, Term]) -> dict[str, Term] | None:
        """Equations that rule out the abstract initial states that lose. None if none are found."""
        product, found = self.product, {}
        starts = product.game.leads_to[product.taken == NONE]
        starts = starts[self._agree(mapping, starts)]
        is_start = product.labels[self.game.answers[self.game.outcome_of[region.outcomes]]] == NONE
        winning = self.game.leads_to[region.outcomes[is_start]]
        for name in product.systems.abstract.hidden:
            if self._values(name, starts) == self._values(name, winning):
                continue
            if term := self._term(name, winning, is_function=False):
                found[name] = term
                starts = starts[self._agree({name: term}, starts)]
                winning = winning[self._agree({name: term}, winning)]
        return found if np.isin(starts, winning).all() else None

    def _values(self, name: str, positions: Numbers) -> dict[int, set[Value]]:
        """For each expanded state, the variable's values at those positions."""
        product = self.product
        concrete, abstract, numbering, *_ = product.systems
        positions = positions[concrete.is_expanded[product.states[positions]]]
        numbers = abstract.hidden[name][product.abstract_states[positions]]
        found: dict[int, set[Value]] = {}
        for state, number in zip(product.states[positions].tolist(), numbers.tolist(), strict=True):
            value = numbering.values[number]
            assert value is not None
            found.setdefault(state, set()).add(value)
        return found

    def _term(self, name: str, positions: Numbers, *, is_function: bool) -> Term | None:
        concrete, _, numbering, vocabulary, *_ = self.product.systems
        values = self._values(name, positions)
        if is_function and any(len(each) > 1 for each in values.values()):
            return None
        # Of two leaves that agree, the first is kept: so a namesake should come first.
        leaves = sorted(state_leaves(concrete), key=lambda leaf: leaf.text != name)
        table = concrete.states(numbering, np.array(list(values)))
        wanted = [frozenset(each) for each in values.values()]
        term = synthesise(leaves, table, wanted, vocabulary, self.tick)
        most_cost = _ALWAYS_CREDIBLE_COST + _COST_FOR_A_DOUBLING * len(values).bit_length()
        return term if term and term.cost <= most_cost else None

    def _agree(self, mapping: Mapping[str, Term], positions: Numbers) -> Mask:
        """Nothing is known of a state that is not expanded, so any position with it agrees."""
        concrete, abstract, numbering, *_ = self.product.systems
        states, agree = self.product.states[positions], np.ones(len(positions), np.bool_)
        expanded = np.flatnonzero(concrete.is_expanded[states])
        table = concrete.states(numbering, states[expanded])
        for name, term in mapping.items():
            values = abstract.hidden[name][self.product.abstract_states[positions[expanded]]]
            agree[expanded] &= table.evaluate(term) == values
        return agree
