"""Has TLC evaluate the conditions in each state and step, and makes an automaton of its answers.

A label has a part for each condition: a function from the values in its scope to a code, in which
1 stands for a request and 2 for a response.
"""

from collections.abc import Callable, Iterator, Sequence, Set
from typing import NamedTuple

import numpy as np

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.graphs.graph import Graph
from auxtransform.liveness.automata import Automaton, Masks, Numbers, masks
from auxtransform.liveness.conditions import Condition, Event, ForAll, Kind
from auxtransform.liveness.monitors import monitored
from auxtransform.liveness.products import Tick
from auxtransform.semantics.symbols import Bound
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node
from auxtransform.tlc.values import Function, Value, render

REQUEST, RESPONSE = 1, 2


def state_label(conditions: Sequence[Condition]) -> Node:
    return _label(conditions, lambda event: event.predicate)


def step_label(conditions: Sequence[Condition]) -> Node:
    return _label(conditions, lambda event: event.action)


def _label(conditions: Sequence[Condition], formula_of: Callable[[Event], Node]) -> Node:
    parts = []
    for condition in conditions:
        request, response = formula_of(condition.request), formula_of(condition.response)
        part = _if(
            request,
            _if(response, _code(REQUEST | RESPONSE), _code(REQUEST)),
            _if(response, _code(RESPONSE), _code(0)),
        )
        for frame in reversed(condition.scope):
            if isinstance(frame, ForAll):
                bound = _enumerated(frame.bound)
                part = build.compose("function", "", [bound, part], ["[", " |-> ", "]"])
            else:
                part = _if(frame.guard, part, build.tuple_([]))
        parts.append(part)
    return build.tuple_(parts)


def _enumerated(bound: Node) -> Node:
    """The bound with its set listed, so that TLC evaluates a function on it at once.

    On a set such as Nat or S \\X T it would wait until it prints, and then hide any error.
    """
    *binders, whole = bound.children
    element = Bound("element")
    parts = [build.call(element), build.bound([element], whole, as_tuple=False)]
    return build.rebuild(bound, [*binders, build.compose("map", "", parts, ["{", " : ", "}"])])


def _code(number: int) -> Node:
    return build.literal(str(number))


def _if(condition: Node, then: Node, otherwise: Node) -> Node:
    if condition is build.TRUE:
        return then
    return otherwise if condition is build.FALSE else build.if_(condition, then, otherwise)


class Instance(NamedTuple):
    """A condition, by its index, with a value for each bound in its scope."""

    condition: int
    values: tuple[Value, ...]


def _codes(label: Value) -> Iterator[tuple[Instance, int]]:
    def leaves(value: Value, keys: tuple[Value, ...]) -> Iterator[tuple[tuple[Value, ...], int]]:
        if isinstance(value, int):
            yield keys, value
        elif isinstance(value, Function):
            for key, inner in value.entries.items():
                yield from leaves(inner, (*keys, key))
        else:
            raise NoVerdictError(
                "cannot compare liveness, because TLC prints a value of an identifier under \\A "
                "in a form that does not tell which value it is",
                remedy="Let \\A range over finite values, such as numbers or model values.",
            )

    if isinstance(label, int):  # of a state or step outside the constraints
        return
    for (position, *values), code in leaves(label, ()):
        assert isinstance(position, int)
        yield Instance(position - 1, tuple(values)), code


class LabelledGraph:
    """A graph with the labels of its states and steps, which are indexes into `labels`.

    `instances` are the automaton's conditions, in order. The `open_states` have no label.
    """

    def __init__(
        self,
        conditions: Sequence[Condition],
        graph: Graph,
        labels: Sequence[Value],
        of_states: Numbers,
        of_steps: Numbers,
        open_states: Set[int] = frozenset(),
    ) -> None:
        self.conditions, self.graph, self.open_states = conditions, graph, open_states
        self._of_states, self._of_steps = of_states, of_steps
        self._codes = [dict(_codes(each)) for each in labels]
        self._sources, self._targets = graph.steps()
        self.instances = sorted(
            {instance for codes in self._codes for instance in codes},
            key=lambda instance: (instance.condition, [*map(render, instance.values)]),
        )

    def automaton(self, tick: Tick) -> Automaton:
        states = np.arange(self.graph.size, dtype=np.int32)
        expanded = np.delete(states, list(self.open_states))
        order = np.argsort(np.concatenate([expanded, self._sources]), kind="stable")

        def on_each_step(code: int) -> Masks:
            table = self._masks(code)
            moving = table[self._of_states[self._sources]] | table[self._of_steps]
            return np.concatenate([table[self._of_states[expanded]], moving])[order]

        plain = Automaton(
            observations=np.asarray(self.graph.observations),
            origins=states,
            initial=self.graph.initial,
            sources=np.concatenate([expanded, self._sources])[order],
            targets=np.concatenate([expanded, self._targets])[order],
            requests=on_each_step(REQUEST),
            responses=on_each_step(RESPONSE),
            condition_count=len(self.instances),
        )
        owed_at_first = self._those_of(Kind.EVENTUALLY)
        return monitored(plain, self._those_of(Kind.LEADS_TO) | owed_at_first, owed_at_first, tick)

    def _masks(self, code: int) -> Masks:
        """For each label, the instances that have this code in it."""
        bits = {instance: 1 << bit for bit, instance in enumerate(self.instances)}
        found = (sum(bits[i] for i, own in codes.items() if own & code) for codes in self._codes)
        return masks(found, len(bits))

    def _those_of(self, kind: Kind) -> int:
        kinds = (self.conditions[instance.condition].kind for instance in self.instances)
        return sum(1 << bit for bit, own in enumerate(kinds) if own is kind)

    def code_in_state(self, instance: Instance, state: int) -> int:
        return self._codes[int(self._of_states[state])][instance]

    def code_in_step(self, instance: Instance, source: int, target: int) -> int:
        if source == target:
            return 0
        first = int(np.searchsorted(self._sources, source))
        step = first + list(self.graph.successors(source)).index(target)
        return self._codes[int(self._of_steps[step])][instance]
