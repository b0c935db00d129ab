"""Takes TLC through states that we already have, so that it can evaluate formulas there."""

from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.probes.probe import BaseModel, Probe, State, heard
from auxtransform.semantics import paths
from auxtransform.semantics.subactions import Subaction
from auxtransform.semantics.symbols import Bound, Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node
from auxtransform.tlc import values
from auxtransform.tlc.runner import Run
from auxtransform.tlc.values import Value


class GivenStates(Probe):
    """A variable that a state lacks is 0 there."""

    def __init__(self, base: BaseModel, states: Sequence[State]) -> None:
        super().__init__(base, "Replay")
        rows = [[state.get(variable.name, 0) for variable in base.variables] for state in states]
        self._rows, self._values = self.table(rows)

    def _is_at(self, position: Node, *, primed: bool) -> Node:
        def side(variable: Node) -> Node:
            return build.primed(variable) if primed else variable

        parts = {"values": self._values, "rows": self._rows, "k": position}
        equations = [
            self.tla(f"x = values[rows[k][{column}]]", x=side(build.call(variable)), **parts)
            for column, variable in enumerate(self.base.variables, 1)
        ]
        return build.bullets("and", equations)

    def any_of_them(self) -> Node:
        position = Bound("k")
        bound = build.bound([position], build.prefix("DOMAIN", self._rows), as_tuple=False)
        return build.quantify("exists", [bound], self._is_at(build.call(position), primed=False))


class Replay(GivenStates):
    """`position` counts the states from 1."""

    def __init__(self, base: BaseModel, states: Sequence[State]) -> None:
        super().__init__(base, states)
        self.position, self._count = self.variable("auxPosition"), len(states)

    def start(self, *, anywhere: bool = False) -> Node:
        template = "k \\in DOMAIN rows" if anywhere else "k = 1"
        first = self.tla(template, k=self.position, rows=self._rows)
        return build.bullets("and", [first, self._is_at(self.position, primed=False)])

    def step(self, loop: int | None = None) -> Node:
        """To the next state, and from the last one back to the one with the index `loop`."""
        template = f"k < {self._count} /\\ k' = k + 1"
        if loop is not None and loop + 1 < self._count:
            template = f"k' = IF k < {self._count} THEN k + 1 ELSE {loop + 1}"
        onwards = self._is_at(build.primed(self.position), primed=True)
        return build.bullets("and", [self.tla(template, k=self.position), onwards])

    def evaluating(self, formula: Node, at: int | None = None) -> Node:
        """TRUE, whatever the formula is. TLC takes it for a value, and so assigns nothing in it."""
        if at is not None:
            formula = self.tla(f"k = {at} /\\ F", k=self.position, F=formula)
        return self.tla("IF F THEN TRUE ELSE TRUE", F=formula)


class Transition(NamedTuple):
    source: int  # an index into the states that were given
    action: int  # and into the subactions
    details: Sequence[Value]
    target: dict[str, Value]


def parsed(state: dict[str, str]) -> dict[str, Value]:
    return {name: values.parse(text) for name, text in state.items()}


def transitions(
    base: BaseModel,
    states: Sequence[State],
    variables: Sequence[Variable],
    actions: Sequence[tuple[Subaction, Sequence[Node]]],
) -> list[Transition]:
    """Every step that each subaction can take from each state, with the values of its details."""
    replay, following = Replay(base, states), [build.primed(build.call(v)) for v in variables]
    alternatives = []
    for index, (sub, details) in enumerate(actions):
        said = replay.say(replay.position, index, *following, *details)
        body = build.bullets("and", [sub.action, said, build.FALSE])
        alternatives.append(paths.somewhere(sub.path, body))
    run = replay.run(INIT=replay.start(anywhere=True), NEXT=build.bullets("or", alternatives))
    require_end(run)
    names, found = [variable.name for variable in variables], []
    for position, action, *rest in heard(run):
        assert isinstance(position, int) and isinstance(action, int)
        target = dict(zip(names, rest, strict=False))
        found.append(Transition(position - 1, action, rest[len(names) :], target))
    return found


def require_end(run: Run) -> None:
    if run.verdict != "pass":
        raise NoVerdictError(run.what)
