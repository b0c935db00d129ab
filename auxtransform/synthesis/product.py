"""The product of the two specs, built breadth first, as a game in which any path is an option."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from auxtransform.synthesis.arrays import Numbers, Table, matches
from auxtransform.synthesis.game import START, Game
from auxtransform.synthesis.paths import Paths
from auxtransform.synthesis.systems import Systems

NONE = -1  # the step of a challenge at the start, and the path of an option for it
_MOST_OPTIONS = 8_000_000  # they take about a hundred bytes each


class Product(NamedTuple):
    """Each option has one outcome, with the same number."""

    systems: Systems
    paths: Paths
    game: Game
    states: Numbers  # for each position
    abstract_states: Numbers
    steps: Numbers  # for each challenge
    labels: Numbers
    taken: Numbers  # for each option, its path

    def table(self, label: int, challenges: Numbers) -> Table:
        """A row for each of an action's challenges: the step, and the hidden variables."""
        concrete, abstract, numbering, _, spelling, _ = self.systems
        steps = concrete.steps(numbering, label, self.steps[challenges])
        hidden = {spelling[name]: column for name, column in abstract.hidden.items()}

        def column(name: str) -> Numbers:
            if name in hidden:
                return hidden[name][self.abstract_states[self.game.posed_at[challenges]]]
            return steps.column(name)

        return Table(numbering, len(challenges), column)


def product(systems: Systems, paths: Paths, tick: Callable[[], None]) -> Product | None:
    """None if it is too large. A pair of states is one number until all pairs are known."""
    concrete, abstract = systems.concrete, systems.abstract
    count, kinds = len(abstract.observations), len(systems.numbering.values)
    keys = paths.sources * kinds + abstract.observations[paths.targets]
    by_key = np.argsort(keys, kind="stable")
    keys = keys[by_key]

    starts = abstract.initial[np.argsort(abstract.observations[abstract.initial], kind="stable")]
    owners, found = matches(abstract.observations[starts], concrete.observations[concrete.initial])
    none = np.full(len(concrete.initial), NONE)
    posed_at, steps = [np.full(len(none), START)], [none]
    answers, taken = [owners], [np.full(len(owners), NONE)]
    leads_to = [concrete.initial[owners] * count + starts[found]]
    pairs, seen = [np.array([NONE])], set[int]()
    while fresh := sorted(set(np.unique(leads_to[-1]).tolist()) - seen):
        tick()
        frontier = np.array(fresh)
        origins, own = matches(concrete.sources, frontier // count)
        wanted = frontier[origins] % count * kinds + concrete.observations[concrete.targets[own]]
        owners, found = matches(keys, wanted)
        answers.append(owners + sum(map(len, steps)))
        taken.append(by_key[found])
        leads_to.append(concrete.targets[own[owners]] * count + paths.targets[taken[-1]])
        posed_at.append(origins + len(seen) + 1)
        steps.append(own)
        pairs.append(frontier)
        seen.update(fresh)
        if sum(map(len, answers)) > _MOST_OPTIONS:
            return None

    all_pairs, all_steps = np.concatenate(pairs), np.concatenate(steps)
    order = np.argsort(all_pairs)
    following = order[np.searchsorted(all_pairs[order], np.concatenate(leads_to))]
    options = np.arange(len(following))
    return Product(
        systems=systems,
        paths=paths,
        game=Game(
            len(all_pairs), np.concatenate(posed_at), np.concatenate(answers), options, following
        ),
        states=all_pairs // count,
        abstract_states=all_pairs % count,
        steps=all_steps,
        labels=np.append(concrete.labels, NONE)[all_steps],
        taken=np.concatenate(taken),
    )
