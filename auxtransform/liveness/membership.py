"""Whether an automaton has a fair path with the observations of one lasso, up to stuttering.

That is only a search for a fair cycle in their product, so a candidate gives a certain no.
"""

import numpy as np

from auxtransform.liveness import cycles, products
from auxtransform.liveness.automata import Automaton, bits_of
from auxtransform.liveness.lassos import Lasso
from auxtransform.liveness.products import Move, Tick


class Explanations:
    """All paths, fair or not, with the observations of `word`: a lasso without stuttering."""

    def __init__(self, automaton: Automaton, word: Lasso, tick: Tick) -> None:
        observations, targets = automaton.observations.data, automaton.targets.data
        last = len(word.states) - 1

        def start(state: int) -> list[int]:
            return [0] if observations[state] == word.states[0] else []

        def follow(step: int, position: int) -> list[Move]:
            following = position + 1 if position < last else word.loop
            shown = observations[targets[step]]
            if shown == word.states[position]:
                return [(position, 0)]
            return [(following, 0)] if shown == word.states[following] else []

        product = products.explore_whole(automaton, start, follow, tick)
        self._paths = product.automaton
        self._tick = tick
        # A path must take such a step infinitely often, or it shows only a prefix of the word.
        if word.loop == last:
            self._keeps_up = np.asarray(product.companions, int)[self._paths.sources] == last
        else:
            self._keeps_up = self._paths.visible_steps

    @property
    def origins(self) -> set[int]:
        """The states of TLC's graph that these paths go through."""
        return set(self._paths.origins.tolist())

    def has_fair_path(self, conditions: int | None = None) -> bool:
        """With `conditions`, a mask, the path need be fair only to those."""
        self._tick()
        paths = self._paths if conditions is None else self._paths.with_only(conditions)
        return bool(cycles.fair_components(paths, paths.all_steps(), [self._keeps_up]).steps.any())

    def conflict(self) -> list[int]:
        """Conditions that no path meets together, of which none can be spared.

        It is empty if there is no path at all.
        """
        conditions = (1 << self._paths.condition_count) - 1
        for condition in reversed(bits_of(conditions)):
            fewer = conditions & ~(1 << condition)
            if not self.has_fair_path(fewer):
                conditions = fewer
        return bits_of(conditions)
