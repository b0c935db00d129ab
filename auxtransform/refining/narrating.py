"""Turns ways through the graphs into traces, under the user's names for actions."""

from collections.abc import Sequence
from itertools import pairwise

from auxtransform.checking.reporting import steps
from auxtransform.checking.results import Step
from auxtransform.errors.diagnostics import Diagnostic, NoVerdictError
from auxtransform.probes.probe import State
from auxtransform.probes.replay import Transition, parsed, transitions
from auxtransform.refining.exploration import AbstractGraph, shown_by
from auxtransform.refining.pair import Pair
from auxtransform.semantics.formula import Formula
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax import build
from auxtransform.tlc.dumps import Dump
from auxtransform.tlc.values import render

_MOST_STATES_ASKED = 300
_MOST_ALTERNATIVES = 50


class Narrator:
    def __init__(self, pair: Pair, dump: Dump, abstract: AbstractGraph) -> None:
        self._pair, self._dump, self.abstract = pair, dump, abstract
        self.hidden = pair.hidden
        self.diagnostics: list[Diagnostic] = []

    def _named_steps(
        self, parts: Formula, variables: Sequence[Variable], states: Sequence[State]
    ) -> list[tuple[str, Transition]]:
        """A verdict does not depend on these, so it stands without them."""
        subactions = self._pair.actions(parts)
        asked = [(sub, [*map(build.call, sub.arguments())]) for sub in subactions]
        try:
            found = transitions(self._pair.base, states, variables, asked)
        except NoVerdictError as error:
            reason = error.diagnostic.message.splitlines()[0]
            self.diagnostics.append(Diagnostic("note", f"the steps cannot be named: {reason}"))
            return []
        calls = (f"({', '.join(map(render, step.details))})" * bool(step.details) for step in found)
        return [
            (self._pair.name_of(subactions[step.action]) + call, step)
            for step, call in zip(found, calls, strict=True)
        ]

    def _names(
        self,
        parts: Formula,
        variables: Sequence[Variable],
        states: dict[int, State],
        ways: Sequence[Sequence[int]],
    ) -> list[list[str]]:
        numbers, names = list(states), dict[tuple[int, object], str]()
        has_steps = any(len(way) > 1 for way in ways)
        for name, step in (
            self._named_steps(parts, variables, [*states.values()]) if has_steps else ()
        ):
            names.setdefault((numbers[step.source], frozenset(step.target.items())), name)
        return [
            ["Init", *(names.get((s, frozenset(states[t].items())), "?") for s, t in pairwise(way))]
            for way in ways
        ]

    def traces(self, ways: Sequence[Sequence[int]]) -> list[list[Step]]:
        """Behaviours of the spec. A step has the visible values that are no variables of it."""
        pair, numbers = self._pair, sorted({state for way in ways for state in way})
        whole = dict(zip(numbers, self._dump.states(numbers), strict=True))
        variables = pair.subject.variables
        own = {n: {v.name: state[v.name] for v in variables} for n, state in whole.items()}
        names = self._names(pair.concrete, variables, {n: parsed(s) for n, s in own.items()}, ways)
        mapped = {name: column for name, column in shown_by(pair).items() if name != column}
        return [
            [
                step._replace(abstract={name: whole[n][column] for name, column in mapped.items()})
                for n, step in zip(
                    way, steps(zip(named, [own[n] for n in way], strict=True)), strict=True
                )
            ]
            for way, named in zip(ways, names, strict=True)
        ]

    def abstract_actions(self, way: Sequence[int]) -> list[str]:
        states: dict[int, State] = {state: self.abstract.in_the_model(state) for state in way}
        return self._names(self._pair.abstract, [*self._pair.variables.values()], states, [way])[0][
            1:
        ]

    def _visible(self, state: State) -> dict[str, str]:
        return {name: render(state[self._pair.variables[name].name]) for name in self._pair.visible}

    def starts(self) -> list[Step]:
        shown = (self._visible(self.abstract.in_the_model(s)) for s in self.abstract.graph.initial)
        distinct = {tuple(state.values()): state for state in shown}
        return [Step("Init", state, []) for state in distinct.values()][:_MOST_ALTERNATIVES]

    def alternatives(self, options: Sequence[int]) -> list[Step]:
        """The visible steps that the abstract spec can take from any of these states."""
        states = [self.abstract.in_the_model(state) for state in options[:_MOST_STATES_ASKED]]
        before, found = self._visible(states[0]), dict[object, Step]()
        for name, step in self._named_steps(
            self._pair.abstract, [*self._pair.variables.values()], states
        ):
            after = steps([("", before), (name, self._visible(step.target))])[-1]
            if after.changed:
                found.setdefault((name, *after.state.values()), after)
        return list(found.values())[:_MOST_ALTERNATIVES]
