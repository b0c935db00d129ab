"""Turns paths through the graphs into traces, under the user's names for actions.

One run of TLC takes all the steps from the states concerned, action by action. A verdict does not
depend on it, and stands if it fails.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from auxtransform.checking.reporting import steps
from auxtransform.checking.results import Step
from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.probes.probe import Probe, State, heard
from auxtransform.probes.replay import Replay, parsed
from auxtransform.refining.exploring.spec_graph import SpecGraph
from auxtransform.refining.pairing import review, safety
from auxtransform.refining.pairing.pair import Pair
from auxtransform.semantics import paths
from auxtransform.semantics.formula import Formula
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node
from auxtransform.tlc.values import Value, render

UNNAMED = "?"
_MOST_STEPS_LISTED = 50_000  # an action may have millions, of which a few are shown


class NamedStep(NamedTuple):
    action: str  # with its arguments
    target: dict[str, Value]  # by the names of the model's variables


class Replayed(NamedTuple):
    pair: Pair
    spec: SpecGraph
    texts: Mapping[int, dict[str, str]]  # of the spec's states
    steps: Mapping[int, list[NamedStep]]  # from those
    abstract_steps: Sequence[list[NamedStep]] | None  # from each abstract state, if TLC can tell
    diagnostics: Sequence[Diagnostic]

    def trace(self, behaviour: Sequence[int]) -> list[Step]:
        """A step has, as `abstract`, the visible variables that are not the spec's own."""
        pair = self.pair
        actions, states = ["Init"], [self.texts[behaviour[0]]]
        for source, target in pairwise(behaviour):
            action, state = self._step(source, target)
            actions.append(action)
            states.append(state)
        own = [v.name for v in pair.subject.variables if v not in self.spec.merged]
        shown = [{name: state[name] for name in own if name in state} for state in states]
        mapped = {n: pair.variables[n].name for n in pair.visible}
        mapped = {n: column for n, column in mapped.items() if n != column or n in pair.computed}
        return [
            step._replace(abstract={name: state[column] for name, column in mapped.items()})
            for step, state in zip(steps(zip(actions, shown, strict=True)), states, strict=True)
        ]

    def _step(self, source: int, target: int) -> tuple[str, dict[str, str]]:
        """Of a state outside the constraints, the graph knows only the observation."""
        pair, text = self.pair, self.texts[target]
        is_outside = target >= self.spec.graph.size and not _reads_depth(pair)
        if is_outside:
            known = [pair.variables[name].name for name in pair.visible]
        else:
            known = [v.name for v in pair.subject.variables if v not in self.spec.merged]
        wanted = parsed({name: text[name] for name in known})
        for step in self.steps.get(source, ()):
            if wanted.items() <= step.target.items():
                found = {name: render(value) for name, value in step.target.items()}
                return step.action, found if is_outside else text
        subactions = pair.actions(pair.concrete)
        action = pair.name_of(subactions[0]) if len(subactions) == 1 else UNNAMED
        return action, {name: text[name] for name in known} if is_outside else text

    def abstract_action(self, source: int, target: State) -> str:
        """`source` is an index into the abstract states that were replayed."""
        own = self.abstract_steps[source] if self.abstract_steps else []
        return next((step.action for step in own if step.target == target), UNNAMED)


def replay(
    pair: Pair,
    spec: SpecGraph,
    behaviours: Sequence[Sequence[int]],
    abstract_states: Sequence[State] = (),
) -> Replayed:
    """The abstract states go by the names of the model's variables."""
    numbers = sorted({state for behaviour in behaviours for state in behaviour})
    texts = dict(zip(numbers, spec.states(numbers), strict=True))
    sources = sorted({state for behaviour in behaviours for state in behaviour[:-1]})
    if _reads_depth(pair):  # a replay has other depths, and so other steps
        sources, abstract_states = [], []
    if not sources and not abstract_states:
        return Replayed(pair, spec, texts, {}, None, [])

    probe = Replay(pair.base, [*(parsed(texts[state]) for state in sources), *abstract_states])
    own = {variable.name: build.call(variable) for variable in pair.subject.variables}
    own |= {pair.variables[name].name: pair.mapping[name] for name in pair.computed}
    theirs = {variable.name: build.call(variable) for variable in pair.variables.values()}
    concrete = _Side(pair, pair.concrete, pair.subject.variables, own)
    abstract = _Side(pair, pair.abstract, list(pair.variables.values()), theirs)
    is_concrete = probe.tla(f"k <= {len(sources)}", k=probe.position)
    either = build.if_(is_concrete, concrete.listing(probe), abstract.listing(probe))
    arriving = probe.say(probe.position)
    run = probe.run(
        _MOST_STEPS_LISTED,
        INIT=probe.start(anywhere=True),
        NEXT=build.bullets("and", [arriving, either]),
    )

    found: list[list[NamedStep]] = []
    for _position, *row in heard(run):
        if not row:
            found.append([])
        else:
            found[-1].append((concrete if len(found) <= len(sources) else abstract).step(row))
    notes = []
    if run.verdict != "pass" and len(found) <= len(sources):
        notes.append(Diagnostic("note", f"the steps cannot be named: {run.what.splitlines()[0]}"))
    abstract_steps = found[len(sources) :] if run.verdict == "pass" else None
    return Replayed(
        pair, spec, texts, dict(zip(sources, found, strict=False)), abstract_steps, notes
    )


def abstract_starts(pair: Pair) -> list[dict[str, Value]] | None:
    """The abstract initial states, by the names of the model's variables, if TLC can list them."""
    probe = Probe(pair.base, "Starts")
    variables = list(pair.variables.values())
    saying = probe.say(*map(build.call, variables))
    initial = build.bullets("and", [safety.start_test(pair.abstract), saying, build.FALSE])
    run = probe.run(_MOST_STEPS_LISTED, INIT=initial, NEXT=build.FALSE)
    if run.output.errors:
        return None
    return [dict(zip((v.name for v in variables), row, strict=True)) for row in heard(run)]


def _reads_depth(pair: Pair) -> bool:
    formulas = [*review.spec_formulas(pair), *review.abstract_formulas(pair)]
    return bool(review.depth_reads(pair.base.model, formulas))


class _Side:
    """One of the two specs. `columns` are what is printed of each next state."""

    def __init__(
        self, pair: Pair, formula: Formula, variables: Sequence[Variable], columns: dict[str, Node]
    ) -> None:
        generator = safety.generator(formula, pair.base.model, variables)
        self._pair = pair
        self._subactions = pair.actions(formula._replace(next=generator.action))
        self._tests = generator.tests
        self._columns = columns

    def listing(self, probe: Replay) -> Node:
        """FALSE, once TLC has printed every step."""
        following = [*map(build.primed, self._columns.values())]
        alternatives = []
        for index, sub in enumerate(self._subactions):
            arguments = map(build.call, sub.arguments())
            saying = probe.say(probe.position, index, *following, *arguments)
            body = build.bullets("and", [sub.action, *self._tests, saying, build.FALSE])
            alternatives.append(paths.somewhere(sub.path, body))
        return build.bullets("or", alternatives)

    def step(self, row: Sequence[Value]) -> NamedStep:
        index, *values = row
        assert isinstance(index, int)
        action = self._pair.name_of(self._subactions[index])
        if arguments := values[len(self._columns) :]:
            action += f"({', '.join(map(render, arguments))})"
        return NamedStep(action, dict(zip(self._columns, values, strict=False)))
