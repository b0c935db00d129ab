"""Has TLC choose behaviours of the spec at random, and makes a tree of them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.graphs.graph import Graph
from auxtransform.probes.observations import Observation, Observations
from auxtransform.probes.probe import heard
from auxtransform.refining.exploring.spec_graph import EXPLAINED, UNEXPLAINED, SpecGraph
from auxtransform.refining.exploring.spec_model import Standing, instrument
from auxtransform.refining.monitor import Monitor
from auxtransform.refining.pairing.pair import Pair
from auxtransform.syntax import build
from auxtransform.tlc.output import Output
from auxtransform.tlc.values import Value, render

_ROOT = -1


class _Visit(NamedTuple):
    depth: Value
    standing: Value
    state: dict[str, Value]


def sample(
    pair: Pair, observations: Observations, monitor: Monitor, *, is_judged: bool
) -> SpecGraph:
    """An observation here also stands for those that came before it. So the abstract spec is
    explored only along these behaviours, and not along all that can be pieced together."""
    monitor.phase("Simulating the spec")
    visits, stopped = _visits(pair, monitor, is_judged)
    states: list[dict[str, Value]] = []
    seen: list[int] = []  # the observation of each state
    parents: list[int] = []
    children: dict[tuple[int, Observation], int] = {}
    histories: dict[tuple[int, Observation], int] = {}
    parent = _ROOT
    for visit in visits:
        parent = _ROOT if visit.depth == 0 else parent
        key = (parent, tuple(visit.state.values()))
        if key not in children:
            children[key] = len(states)
            visible = tuple(visit.state[pair.variables[name].name] for name in pair.visible)
            before = _ROOT if parent == _ROOT else seen[parent]
            if is_judged:
                seen.append(UNEXPLAINED if visit.standing == Standing.UNEXPLAINED else EXPLAINED)
            elif before != _ROOT and observations[before] == visible:
                seen.append(before)
            else:
                if (before, visible) not in histories:
                    histories[before, visible] = observations.apart(visible)
                seen.append(histories[before, visible])
            states.append(visit.state)
            parents.append(parent)
        parent = children[key]

    def texts(numbers: Iterable[int]) -> list[dict[str, str]]:
        return [{name: render(value) for name, value in states[n].items()} for n in numbers]

    monitor.states = len(states)
    sources = np.array(parents, np.int32)
    is_initial = sources == _ROOT
    initial = np.flatnonzero(is_initial).tolist()
    return SpecGraph(
        graph=Graph(seen, initial, sources[~is_initial], np.flatnonzero(~is_initial)),
        outside=np.zeros(0, np.int32),
        outside_initial=[],
        leaving=np.zeros((2, 0), np.int32),
        states=texts,
        observations_inside=0,
        is_whole=False,
        stopped=stopped,
    )


def _visits(
    pair: Pair, monitor: Monitor, is_judged: bool
) -> tuple[list[_Visit], NoVerdictError | None]:
    """TLC prints each state as it looks for a step from there."""
    question = pair.question
    instrumented = instrument(pair, "Sample", is_judged=is_judged)
    probe = instrumented.probe
    variables = [*pair.subject.variables, *(pair.variables[name] for name in pair.computed)]
    depth = probe.variable("auxDepth")
    printing = probe.say(depth, instrumented.standing or 0, *map(build.call, variables))
    step = [printing, instrumented.is_inside, instrumented.step, probe.tla("d' = d + 1", d=depth)]
    job = probe.job(
        INIT=build.bullets("and", [instrumented.initial, probe.tla("d = 0", d=depth)]),
        NEXT=build.bullets("and", step),
    )
    options = ["-simulate", f"num={question.simulate}", "-seed", str(question.seed)]
    options += ["-depth", str(question.depth + 1), "-workers", "1"]

    def watch(output: Output) -> None:
        monitor.progress(len(output.printed))

    run = pair.base.sandbox.runner.check(job, options, watch)
    names = [variable.name for variable in variables]
    visits: list[_Visit] = []
    for at, standing, *values in heard(run, exactly=True):
        if at != 0 and (not visits or not isinstance(at, int) or visits[-1].depth != at - 1):
            raise NoVerdictError("TLC did not print the states of a behaviour in order")
        visits.append(_Visit(at, standing, dict(zip(names, values, strict=True))))
    return visits, None if run.verdict == "simulated" else NoVerdictError(run.what)
