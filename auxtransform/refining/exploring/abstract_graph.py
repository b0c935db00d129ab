"""As much of the abstract spec's graph as has been explored along one guide."""

from collections.abc import Sequence

import numpy as np

from auxtransform.graphs.graph import Graph, Mask, Numbers
from auxtransform.probes.observations import Observations
from auxtransform.refining.exploring import labels
from auxtransform.refining.exploring.abstract_runs import Piece
from auxtransform.refining.exploring.abstract_steps import AbstractState
from auxtransform.refining.exploring.guide import Guide
from auxtransform.refining.exploring.labels import NO_LABEL, LabelledSteps
from auxtransform.refining.pairing.pair import Pair
from auxtransform.tlc.values import Value

UNOBSERVED = -1  # values that the spec's visible variables never have


class AbstractGraph:
    """The `open` states are those whose steps are not known yet, and it has none for them."""

    def __init__(
        self, pair: Pair, guide: Guide, observations: Observations, label_values: list[Value]
    ) -> None:
        self._pair = pair
        self.guide = guide
        self._observations = observations
        self._label_values = label_values
        self._numbers: dict[AbstractState, int] = {}
        self.keys: list[AbstractState] = []
        self.states: list[dict[str, Value]] = []  # by the abstract spec's own names
        self.open: set[int] = set()
        self.missed = ""  # which steps it lacks even in the other states, if any
        self.graph = Graph([], [], [], [])
        self._initial: list[int] = []
        self._steps = [np.zeros((2, 0), np.int32)]
        self._step_labels = [np.zeros(0, np.int32)]
        self._state_labels: dict[int, int] = {}

    def in_the_model(self, state: int) -> dict[str, Value]:
        return {self._pair.variables[name].name: v for name, v in self.states[state].items()}

    def labels(self) -> LabelledSteps:
        """Only if the runs have had labels."""
        of_states = np.full(len(self.states), NO_LABEL, np.int32)
        of_states[list(self._state_labels)] = list(self._state_labels.values())
        sources, targets = np.hstack(self._steps)
        of_steps = labels.in_order_of(self.graph, sources, targets, np.hstack(self._step_labels))
        return LabelledSteps(self._label_values, of_states, of_steps)

    def absorb(self, piece: Piece, keys: Sequence[AbstractState], *, is_first: bool) -> None:
        """Adds what the guide reaches in a piece, whose states have these `keys`."""
        observations = np.array([key.observation for key in keys], np.int32)
        follows = self.guide.allows(observations[piece.sources], observations[piece.targets])
        initial = [
            s for s in piece.initial if not is_first or keys[s].observation in self.guide.initial
        ]
        is_reached = _reached(len(keys), initial, piece.sources[follows], piece.targets[follows])
        numbers = np.zeros(len(keys), np.int32)
        for state in np.flatnonzero(is_reached).tolist():
            numbers[state] = number = self._number(keys[state])
            if state < piece.expanded:
                self.open.discard(number)
                self._state_labels[number] = int(piece.state_labels[state])
        kept = follows & is_reached[piece.sources]
        self._steps.append(np.vstack([numbers[piece.sources[kept]], numbers[piece.targets[kept]]]))
        if len(piece.step_labels):
            self._step_labels.append(piece.step_labels[kept])
        if is_first:
            self._initial = numbers[initial].tolist()
        seen = [key.observation for key in self.keys]
        self.graph = Graph(seen, self._initial, *np.hstack(self._steps))

    def _number(self, key: AbstractState) -> int:
        if key not in self._numbers:
            self._numbers[key] = len(self.keys)
            self.open.add(len(self.keys))
            self.keys.append(key)
            pair = self._pair
            values = (*self._observations[key.observation], *key.hidden)
            state = dict(zip([*pair.visible, *pair.hidden], values, strict=True))
            self.states.append({name: state[name] for name in pair.variables})
        return self._numbers[key]


def _reached(size: int, initial: list[int], sources: Numbers, targets: Numbers) -> Mask:
    graph = Graph(np.zeros(size), initial, sources, targets)
    found = set(initial)
    pending = list(initial)
    for state in pending:
        new = set(graph.successors(state)) - found
        found |= new
        pending += new
    is_reached = np.zeros(size, np.bool_)
    is_reached[pending] = True
    return is_reached
