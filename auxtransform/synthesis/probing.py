"""Has TLC list both specs' steps with their actions and arguments, in one run for each."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.probes.probe import Probe, State, heard, held_still
from auxtransform.probes.replay import Replay
from auxtransform.semantics import paths
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node
from auxtransform.synthesis.actions import AbstractAction, Action
from auxtransform.synthesis.inputs import Observation, Part, Problem
from auxtransform.tlc.runner import Run
from auxtransform.tlc.values import Value

_MOST_RERUNS = 6  # each leaves out one more formula that TLC could not evaluate
_COUNTER = 977  # one of TLC's registers, which counts the states that it has expanded
_STATE, _VALUE, _STEP = range(3)  # the first thing in each row that a probe prints


class Step(NamedTuple):
    source: int
    action: int
    details: Sequence[Value]
    target: Sequence[Value]  # one for each variable


class ConcreteReport(NamedTuple):
    steps: list[Step]
    values: dict[str, list[Value]]  # of each state function in each state; one for a constant


def concrete_steps(
    problem: Problem,
    states: Sequence[State],
    actions: Sequence[Action],
    constants: Mapping[str, Node],
    functions: Mapping[str, Node],
) -> ConcreteReport:
    """Also evaluates the formulas, but for those that fail somewhere."""
    pending = {**constants, **functions}
    for reruns in range(_MOST_RERUNS + 1):
        texts = list(pending)
        replay = Replay(problem.base, states)
        said = [replay.say(_STATE, replay.position)]
        for index, (text, node) in enumerate(pending.items()):
            say = replay.say(_VALUE, index, replay.position, node)
            if text in constants:
                say = replay.tla("IF k = 1 THEN F ELSE TRUE", k=replay.position, F=say)
            said.append(say)
        start = build.bullets("and", [replay.start(anywhere=True), *said])
        run = replay.run(INIT=start, NEXT=_listing(problem, replay, actions))
        rows = heard(run)
        # After an error TLC evaluates the initial states again, so a row may come twice.
        values = {(texts[_number(r[1])], r[2]): r[3] for r in rows if r[0] == _VALUE}
        if run.verdict == "pass":
            columns: dict[str, list[Value]] = {}
            for (text, _), value in values.items():
                columns.setdefault(text, []).append(value)
            count = len(problem.subject.variables)
            steps = [
                Step(_number(row[1]) - 1, _number(row[2]), row[3 + count :], row[3 : 3 + count])
                for row in rows
                if row[0] == _STEP
            ]
            return ConcreteReport(steps, columns)
        problem.base.sandbox.runner.raise_if_cancelled()
        last = max((_number(row[1]) for row in rows if row[0] == _STATE), default=0)
        due = [text for text in texts if last == 1 or (last and text in functions)]
        missing = [text for text in due if (text, last) not in values]
        if not missing:
            break
        for text in missing if reruns + 1 == _MOST_RERUNS else missing[:1]:
            del pending[text]
        if reruns + 1 == _MOST_RERUNS:
            pending = {text: node for text, node in pending.items() if text in constants}
    raise NoVerdictError(run.what)


def _listing(problem: Problem, replay: Replay, actions: Sequence[Action]) -> Node:
    following = [build.primed(build.call(variable)) for variable in problem.subject.variables]
    alternatives = []
    for index, action in enumerate(actions):
        for sub, details in action.uses:
            said = replay.say(_STEP, replay.position, index, *following, *details)
            body = build.bullets("and", [sub.action, said, build.FALSE])
            alternatives.append(paths.somewhere(sub.path, body))
    return build.bullets("or", alternatives)


class AbstractReport(NamedTuple):
    expanded: list[Sequence[Value]]
    steps: list[Step]


def abstract_steps(
    problem: Problem, part: Part, actions: Sequence[AbstractAction], most_states: int
) -> AbstractReport:
    """Explores breadth first from the part's abstract states."""
    run = _AbstractProbe(problem, part, most_states).explore(actions, is_guided=True)
    if run.verdict != "pass":  # TLC may be unable to compare what it is given with what it computes
        problem.base.sandbox.runner.raise_if_cancelled()
        unguided = _AbstractProbe(problem, part, most_states).explore(actions, is_guided=False)
        if unguided.verdict != "pass":
            raise NoVerdictError(run.what)
        run = unguided
    report, count = AbstractReport([], []), len(problem.variables)
    for kind, *row in heard(run):
        if kind == _STATE:
            report.expanded.append(row)
        else:
            source = len(report.expanded) - 1
            report.steps.append(Step(source, _number(row[0]), row[1 + count :], row[1 : 1 + count]))
    return report


class _AbstractProbe(Probe):
    """Its table has a row for each observation: the rows that may follow, and the visible values.
    Then it has one for each given state: the row of its observation, and the hidden values."""

    def __init__(self, problem: Problem, part: Part, most_states: int) -> None:
        super().__init__(problem.base, "Steps")
        self._problem, self._part, self._most_states = problem, part, most_states
        numbers: dict[Observation, int] = {}
        rows = [numbers.setdefault(each, len(numbers) + 1) for each in part.observations]
        following = {row: {row} for row in rows}
        for source, targets in enumerate(part.successors):
            following[rows[source]].update(rows[target] for target in targets)
        table: list[list[Value]] = [[frozenset(following[n]), *o] for o, n in numbers.items()]
        for state in part.abstract_states[:most_states]:
            observation = tuple(state[name] for name in problem.visible)
            table.append([numbers[observation], *(state[name] for name in problem.hidden)])
        self._given = f"{len(numbers) + 1}..{len(table)}"
        self._rows, self._values = self.table(table)
        self._observation = self.variable("auxObservation")

    def explore(self, actions: Sequence[AbstractAction], *, is_guided: bool) -> Run:
        """If it is guided, the visible variables get their next values before any action."""
        problem, observation = self._problem, self._observation
        own = [build.call(variable) for variable in problem.variables.values()]
        idle = [build.call(v) for v in self.base.variables if v not in problem.variables.values()]
        given = self.variable("auxGiven")
        start = [
            self.tla(f"k \\in {self._given}", k=given),
            build.infix("=", observation, self._cell(given, 1)),
            *self._equations(problem.visible, observation, primed=False),
            *self._equations(problem.hidden, given, primed=False),
            *held_still(idle),
            self.tla(f"TLCSet({_COUNTER}, 0)"),
        ]
        count = f"TLCGet({_COUNTER})"
        step = [
            self.tla(f"{count} < {self._most_states} /\\ TLCSet({_COUNTER}, {count} + 1)"),
            self.say(_STATE, *own),
            *held_still([given, *idle], primed=True),
        ]
        if is_guided:
            following = build.primed(observation)
            step.append(build.infix("\\in", following, self._cell(observation, 1)))
            step += self._equations(problem.visible, following, primed=True)
        else:
            step += held_still([observation], primed=True)
        alternatives = []
        for index, action in enumerate(actions):
            identifiers = [
                *action.arguments,
                *(c.identifier for c in action.choices if c.identifier),
            ]
            said = self.say(_STEP, index, *map(build.primed, own), *map(build.call, identifiers))
            body = build.bullets("and", [action.opened.action, said])
            alternatives.append(paths.somewhere(action.opened.path, body))
        listing = build.bullets("or", alternatives)
        if problem.draws_from_infinite_sets:
            listing = problem.finite_form(self, self._part, listing)
        step.append(listing)
        return self.run(
            INIT=build.bullets("and", start),
            NEXT=build.bullets("and", step),
            VIEW=build.tuple_(own),
        )

    def _cell(self, row: Node, column: int) -> Node:
        return self.tla(f"values[rows[k][{column}]]", values=self._values, rows=self._rows, k=row)

    def _equations(self, names: Sequence[str], row: Node, *, primed: bool) -> list[Node]:
        variables = [build.call(self._problem.variables[name]) for name in names]
        return [
            build.infix(
                "=", build.primed(variable) if primed else variable, self._cell(row, column)
            )
            for column, variable in enumerate(variables, 2)
        ]


def _number(value: Value) -> int:
    assert isinstance(value, int)
    return value
