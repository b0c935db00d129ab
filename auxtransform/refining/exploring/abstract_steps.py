"""The formulas with which TLC computes states of the abstract spec.

The best abstract specs only test a step, as `n' > n` does. So the visible variables get their next
values first, from the steps that the spec takes, and those tests are tests again.
"""

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from auxtransform.probes.observations import Observations
from auxtransform.probes.probe import Probe, held_still
from auxtransform.refining.exploring.finite_choices import ChoiceBounder
from auxtransform.refining.exploring.guide import Guide
from auxtransform.refining.pairing import safety
from auxtransform.refining.pairing.pair import Pair
from auxtransform.syntax import build
from auxtransform.syntax.printer import describe
from auxtransform.syntax.tree import Node
from auxtransform.tlc.values import Value


class Mode(Enum):
    """abstract_search.py says what each is for."""

    GUIDED = auto()
    FINITE = auto()
    FREE = auto()


class AbstractState(NamedTuple):
    observation: int
    hidden: tuple[Value, ...]


class Steps(NamedTuple):
    initial: Node
    step: Node
    columns: list[str]  # the observation, as its position or its values, and the hidden variables
    is_guided: bool = False


def free(pair: Pair, probe: Probe, starts: Sequence[Sequence[Value]] = ()) -> Steps:
    """`starts` have the visible values, and then the hidden ones."""
    generator = safety.generator(pair.abstract, pair.base.model, pair.variables.values())
    variables = _calls(pair, [*pair.visible, *pair.hidden])
    initial = _one_of(probe, variables, starts) if starts else generator.initial
    columns = [variable.text for variable in variables]
    return _with_the_rest_idle(pair, Steps(initial, generator.step, columns))


class Guidance:
    """The observations and the steps between them, as constants of a probe."""

    def __init__(self, pair: Pair, probe: Probe, guide: Guide, observations: Observations) -> None:
        self._pair = pair
        self._probe = probe
        self._guide = guide
        self.position = probe.variable("auxObservation")  # counts from 1
        successors = guide.successors(len(observations))
        rows = [
            [*observations[source], frozenset(target + 1 for target in targets)]
            for source, targets in enumerate(successors)
        ]
        self._rows, self._values = probe.table(rows)

    def _cell(self, position: Node, column: int) -> Node:
        parts = {"values": self._values, "rows": self._rows, "k": position}
        return self._probe.tla(f"values[rows[k][{column}]]", **parts)

    def _observing(self, *, primed: bool) -> list[Node]:
        def side(variable: Node) -> Node:
            return build.primed(variable) if primed else variable

        return [
            build.infix("=", side(variable), self._cell(side(self.position), column))
            for column, variable in enumerate(_calls(self._pair, self._pair.visible), 1)
        ]

    def start(self, initial: Node, starts: Sequence[AbstractState]) -> Node:
        if starts:
            variables = [self.position, *_calls(self._pair, self._pair.hidden)]
            rows = [[start.observation + 1, *start.hidden] for start in starts]
            chosen = _one_of(self._probe, variables, rows)
            return build.bullets("and", [chosen, *self._observing(primed=False)])
        positions = [[observation + 1] for observation in sorted(self._guide.initial)]
        chosen = _one_of(self._probe, [self.position], positions)
        return build.bullets("and", [chosen, *self._observing(primed=False), initial])

    def step(self) -> Node:
        successors = self._cell(self.position, len(self._pair.visible) + 1)
        moving = build.infix("\\in", build.primed(self.position), successors)
        return build.bullets("and", [moving, *self._observing(primed=True)])


def guided(
    pair: Pair,
    guidance: Guidance,
    starts: Sequence[AbstractState],
    bounder: ChoiceBounder | None = None,
) -> Steps:
    generator = safety.generator(pair.abstract, pair.base.model, pair.variables.values())
    initial, action = generator.initial, generator.action
    if bounder:
        initial, action = bounder.formula(initial), bounder.formula(action)
    hidden = _calls(pair, pair.hidden)
    if generator.unconstrained:
        kept = build.prefix("UNCHANGED", build.tuple_([*hidden, generator.subscript]))
        action = build.bullets("or", [action, kept])
    step = build.bullets("and", [guidance.step(), action, *generator.tests])
    columns = [column.text for column in (guidance.position, *hidden)]
    return _with_the_rest_idle(pair, Steps(guidance.start(initial, starts), step, columns, True))


def bounder_for(
    pair: Pair, probe: Probe, candidates: Mapping[str, Sequence[Value]]
) -> ChoiceBounder:
    sets: dict[str, Node] = {}

    def finite_set(kind: str) -> Node:
        if kind not in sets:
            # A sequence, since TLC may be unable to compare two of them.
            _, values = probe.table([candidates[kind]])
            sets[kind] = probe.tla("{v[k] : k \\in DOMAIN v}", v=values)
        return sets[kind]

    return ChoiceBounder(
        pair.base.model, [pair.variables[name] for name in pair.hidden], finite_set
    )


def infinite_choices(pair: Pair) -> list[Node]:
    """The infinite sets that the abstract spec draws from, as it wrote them."""
    generator = safety.generator(pair.abstract, pair.base.model, pair.variables.values())
    hidden = [pair.variables[name] for name in pair.hidden]
    bounder = ChoiceBounder(pair.base.model, hidden, lambda _: build.set_([]))
    bounder.formula(generator.initial)
    bounder.formula(generator.action)
    return bounder.infinite_choices


def what_is_missed(pair: Pair, mode: Mode) -> str:
    """Which steps of the abstract spec TLC does not compute in this mode, if any."""
    generator = safety.generator(pair.abstract, pair.base.model, pair.variables.values())
    unlisted = pair.variables if mode is Mode.FREE else pair.hidden
    for name in unlisted:
        if pair.variables[name] in generator.unconstrained:
            return f"{name} may change to any value, since no subscript has it"
    if mode is Mode.FINITE:
        sets = dict.fromkeys(describe(node).rpartition("!")[2] for node in infinite_choices(pair))
        return f"it draws from {', '.join(sets)}, and only the values that occur were tried"
    return ""


def _calls(pair: Pair, names: Sequence[str]) -> list[Node]:
    return [build.call(pair.variables[name]) for name in names]


def _one_of(probe: Probe, variables: Sequence[Node], rows: Sequence[Sequence[Value]]) -> Node:
    positions, values = probe.table(rows)
    equations = " /\\ ".join(
        f"x{column} = values[rows[k][{column}]]" for column in range(1, len(variables) + 1)
    )
    parts = {f"x{column}": variable for column, variable in enumerate(variables, 1)}
    return probe.tla(
        f"\\E k \\in DOMAIN rows : {equations}", rows=positions, values=values, **parts
    )


def _with_the_rest_idle(pair: Pair, steps: Steps) -> Steps:
    idle = [build.call(v) for v in pair.subject.variables if v not in pair.variables.values()]
    return steps._replace(
        initial=build.bullets("and", [*held_still(idle), steps.initial]),
        step=build.bullets("and", [steps.step, *held_still(idle, primed=True)]),
    )
