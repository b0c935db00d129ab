"""Which abstract states can go with each state, given what is taken to be visible."""

from collections.abc import Callable, Mapping, Sequence

from auxtransform.graphs import simulations
from auxtransform.graphs.comparison import Comparison
from auxtransform.graphs.graph import Graph
from auxtransform.probes.observations import Observations
from auxtransform.synthesis.observations import AbstractObserved, Observed
from auxtransform.tlc.values import Value


class Simulation:
    """`mapped` has, for some hidden variables, their value in each state of the spec."""

    def __init__(
        self,
        spec: Observed,
        abstract: AbstractObserved,
        visible: Sequence[str],
        mapped: Mapping[str, Sequence[Value]],
        tick: Callable[[], None],
    ) -> None:
        self.spec, self.abstract, self.tick, looks = spec, abstract, tick, Observations()
        self.hidden = [name for name in abstract.states[0] if name not in (*visible, *mapped)]
        columns = list(mapped.values())
        self.observations = [
            looks.of([*shown, *(c[n] for c in columns)]) for n, shown in enumerate(spec.shown)
        ]
        self.abstract_looks = [
            looks.of([s[n] for n in (*visible, *mapped)]) for s in abstract.states
        ]
        steps = [(n, target) for n, own in enumerate(abstract.steps) for _, _, target in own]
        edges = [(edge.source, edge.target) for edge in spec.edges]
        self._comparison = Comparison(
            _graph(self.observations, spec.initial, edges),
            _graph(self.abstract_looks, abstract.initial, steps),
            tick,
        )

    def exists(self, stutters: bool) -> bool:
        """Whether the abstract spec can follow without knowing the future."""
        comparison = self._comparison
        # A plan has no place for abstract steps before the first state.
        return simulations.covers_the_start(
            comparison.concrete, comparison.forwards(False), comparison.forward_simulation(stutters)
        )

    def allowed(self, stutters: bool) -> list[frozenset[int]]:
        comparison, sets = self._comparison, self._comparison.macrostates
        reached = simulations.reachable(comparison.concrete, comparison.forwards(stutters))
        numbers = [*map(sets.meet, comparison.forward_simulation(stutters), reached)]
        distinct = {number: frozenset(sets.members(number)) for number in set(numbers)}
        return [distinct[number] for number in numbers]


def _graph(looks: Sequence[int], initial: Sequence[int], steps: Sequence[tuple[int, int]]) -> Graph:
    return Graph(looks, initial, [source for source, _ in steps], [target for _, target in steps])
