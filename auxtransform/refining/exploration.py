"""The graphs of both specs: the whole of one, and as much of the other as is needed."""

import os
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress

import numpy as np

from auxtransform.errors import limits
from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.graphs.graph import Graph
from auxtransform.model.resolved import CONSTRAINTS
from auxtransform.probes import exploring
from auxtransform.probes.exploring import CutShortError, Explored
from auxtransform.probes.probe import Probe, held_still
from auxtransform.probes.replay import GivenStates
from auxtransform.refining.pair import Pair
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node
from auxtransform.tlc.dumps import Observations
from auxtransform.tlc.values import Function, Value

_MOST_LISTED_LOOKS = 3_000
_FEW_STATES = 20_000
_MOST_STARTS = 20_000
_COUNTER = 977  # one of TLC's registers, which counts the states that it has expanded


def shown_by(pair: Pair) -> dict[str, str]:
    """The variable that holds each visible value in the spec's graph."""
    return {
        name: value.text if isinstance(value.symbol, Variable) else pair.variables[name].name
        for name, value in pair.shown.items()
    }


def explore_spec(
    pair: Pair, observations: Observations, limit: int, progress: Callable[[int], None]
) -> Explored:
    """An abstract variable holds what the spec shows of it, if no variable of the spec does."""
    columns = shown_by(pair)
    is_plain = all(isinstance(value.symbol, Variable) for value in pair.shown.values())
    base = (is_plain and pair.plain_base) or pair.base
    probe = Probe(base, "Spec", CONSTRAINTS)
    start, step = list(pair.concrete.initial), [pair.concrete.next]
    for name, variable in pair.variables.items() if base is pair.base else ():
        own = build.call(variable)
        if columns.get(name) == variable.name:
            start.append(build.infix("=", own, pair.shown[name]))
            step.append(build.infix("=", build.primed(own), build.primed(pair.shown[name])))
        else:
            start, step = start + held_still([own]), step + held_still([own], primed=True)
    job = probe.job(INIT=build.bullets("and", start), NEXT=build.bullets("and", step))

    def explore(threads: object, most: int) -> Explored:
        options = ["-workers", str(threads), "-checkpoint", "0"]
        return exploring.explore(
            base.sandbox.runner,
            job,
            [*columns.values()],
            observations,
            most,
            progress,
            options=options,
        )

    evaluated = probe.model.reach(probe.model.formulas(*probe.model.keywords))
    is_ordered = any(node.text == "TLCGet" for node in evaluated)
    if pair.question.workers or is_ordered or limit <= _FEW_STATES:
        return explore(pair.question.workers or 1, limit)
    with suppress(CutShortError):  # one thread gives the same evidence each time
        return explore(1, _FEW_STATES)
    return explore(min(os.cpu_count() or 1, 4), limit)


class AbstractGraph:
    """Grows in rounds. The `open` states are those whose steps are not known yet.

    Steps to a look that the spec never has explain nothing, and may be left out.
    """

    def __init__(
        self, pair: Pair, observations: Observations, progress: Callable[[int], None]
    ) -> None:
        self._pair, self._observations, self._progress = pair, observations, progress
        few = len(observations) <= _MOST_LISTED_LOOKS
        self._wanted_looks = (
            [Function.of_items(observation) for observation in observations.all()] if few else []
        )
        self._identities = Observations()
        self._state_observations: list[int] = []
        self._initial: list[int] = []
        self._steps = [np.zeros((2, 0), np.int32)]
        self.states: list[dict[str, Value]] = []  # by the abstract spec's own names
        self.open: set[int] = set()
        self.warnings: list[str] = []
        self.graph = Graph([], [], [], [])

    def in_the_model(self, state: int) -> dict[str, Value]:
        return {self._pair.variables[name].name: v for name, v in self.states[state].items()}

    def grow(self, starts: Collection[int], budget: int) -> None:
        """Expands the starts and so many states more. With none, it starts with Init."""
        chosen = sorted(starts)[:_MOST_STARTS]
        while True:
            try:
                return self._absorb(self._explore(chosen, budget), is_first=not chosen)
            except CutShortError:
                raise
            except NoVerdictError:
                # TLC may be unable to compare the looks, or fail in a state that is not needed.
                self._pair.base.sandbox.runner.raise_if_cancelled()
                if not self._wanted_looks and budget == 0:
                    raise
                budget = budget if self._wanted_looks else budget // 8
                self._wanted_looks = []

    def _explore(self, starts: Sequence[int], budget: int) -> Explored:
        pair, base = self._pair, self._pair.base
        idle = [build.call(variable) for variable in pair.subject.variables]
        probe: Probe
        if starts:
            given = GivenStates(base, [self.in_the_model(state) for state in starts])
            probe, start = given, given.any_of_them()
        else:
            probe = Probe(base, "Abstract")
            start = build.bullets("and", [*pair.abstract.initial, *held_still(idle)])
        step = [pair.abstract.next, *held_still(idle, primed=True), *self._among_the_looks(probe)]
        # The step that changes nothing marks, in the dump, each state that was expanded.
        stay = build.prefix("UNCHANGED", build.tuple_([*map(build.call, base.variables)]))
        count = f"TLCGet({_COUNTER})"
        guard = probe.tla(f"{count} < {budget + len(starts)} /\\ TLCSet({_COUNTER}, {count} + 1)")
        start = build.bullets("and", [start, probe.tla(f"TLCSet({_COUNTER}, 0)")])
        either = build.bullets("or", [stay, build.bullets("and", step)])
        job = probe.job(INIT=start, NEXT=build.bullets("and", [guard, either]))
        names, known = [variable.name for variable in pair.variables.values()], len(self.states)
        return exploring.explore(
            base.sandbox.runner,
            job,
            names,
            self._identities,
            max(limits.REFINES_STATES, pair.question.max_states or 0),
            lambda states: self._progress(known + states),
        )

    def _among_the_looks(self, probe: Probe) -> list[Node]:
        if not self._wanted_looks:
            return []
        _, values = probe.table([self._wanted_looks])
        known = probe.module.named("AuxLooks", probe.tla("{v[k] : k \\in DOMAIN v}", v=values))
        following = [build.primed(build.call(self._pair.variables[n])) for n in self._pair.visible]
        return [build.infix("\\in", build.tuple_(following), known)]

    def _absorb(self, explored: Explored, *, is_first: bool) -> None:
        graph, pair, known = explored.graph, self._pair, len(self.states)
        for values in self._identities.all(known):
            self.states.append(state := dict(zip(pair.variables, values, strict=True)))
            self._state_observations.append(
                self._observations.of([state[name] for name in pair.visible])
            )
        numbers = np.asarray(graph.observations)
        self.open.update(range(known, len(self.states)))
        self.open.difference_update(numbers[explored.dump.looping].tolist())
        self._steps.append(numbers[graph.steps()])
        self._initial += numbers[graph.initial].tolist() if is_first else []
        self.graph = Graph(self._state_observations, self._initial, *np.hstack(self._steps))
        self.warnings += explored.warnings
        explored.dump.path.unlink()
