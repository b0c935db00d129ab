"""Runs TLC on the spec, and hands over the graph from time to time while it grows."""

import time
from collections.abc import Generator
from contextlib import AbstractContextManager
from typing import NamedTuple

import numpy as np

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.graphs.graph import Graph, Mask, Numbers
from auxtransform.probes import exploring
from auxtransform.probes.exploring import Exploration
from auxtransform.probes.observations import Observations
from auxtransform.refining.exploring import labels
from auxtransform.refining.exploring.labels import LabelledSteps, LabelReader
from auxtransform.refining.exploring.spec_graph import EXPLAINED, UNEXPLAINED, SpecGraph
from auxtransform.refining.exploring.spec_model import SpecModel, Standing
from auxtransform.refining.monitor import Monitor
from auxtransform.tlc import machine, values
from auxtransform.tlc.dumps import Snapshot
from auxtransform.tlc.runner import Run, Runner

# Up to here one worker and Java's quick compiler are fastest, and give the same evidence each time.
_FEW_STATES = 20_000
_FEW_SECONDS = 10
_SHARE_STILL_QUEUED = 0.3  # with less, a slow run is nearer to its end than a new one would be
_MOST_WORKERS = 4  # TLC writes its dump under one lock, so more gain nothing
_FIRST_CHECK_SECONDS = 4
_LEAST_SECONDS_BETWEEN_CHECKS = 1
_SECONDS_BETWEEN_COUNTS = 1  # of the states in the queue
_PAUSE_FOR_A_SECOND_OF_CHECKING = 20  # so that early checks add at most a tenth to the time
_STEPS_IN_FLIGHT = 10_000  # far more than the workers can have begun and not finished


class Search(NamedTuple):
    runner: Runner
    model: SpecModel
    observations: Observations
    limit: int  # on states
    monitor: Monitor


def default_workers(model: SpecModel, asked: str | None) -> str:
    return "1" if model.needs_one_worker else asked or str(min(machine.cores(), _MOST_WORKERS))


def growing_graphs(search: Search, workers: str) -> Generator[SpecGraph, None, None]:
    """The last one is whole, or has `stopped`."""
    with _started(search, "1", is_brief=True) as exploration:
        small = _Reader(search, exploration, is_in_order=True)
        if (yield from _follow(small, 0, is_brief=True)):
            return
    with _started(search, workers, is_brief=False) as exploration:
        yield small.graph(None)  # while Java starts again
        large = _Reader(search, exploration, is_in_order=workers == "1")
        yield from _follow(large, 2 * small.dump.size, is_brief=False)


def _started(
    search: Search, workers: str, *, is_brief: bool
) -> AbstractContextManager[Exploration]:
    model = search.model
    return exploring.started(
        search.runner, model.job, model.columns, workers=workers, is_brief=is_brief
    )


def _follow(reader: "_Reader", fewest: int, *, is_brief: bool) -> Generator[SpecGraph, None, bool]:
    """Yields graphs of `fewest` states or more. Returns False if the run is not brief after all."""
    search, dump = reader.search, reader.dump
    beginning = time.monotonic()
    next_check = beginning + _FIRST_CHECK_SECONDS
    allowance = search.limit
    next_count, queued, is_near_the_end = beginning, 0, False
    while True:
        search.monitor.phase("Exploring the spec")
        run = reader.exploration.wait()
        search.monitor.tick()
        search.monitor.progress(dump.size)
        search.monitor.states = max(search.monitor.states or 0, dump.size)
        if run is None and dump.size > allowance:
            allowance = search.limit + reader.count_outside()  # those do not count
        if run or dump.size > allowance:
            reader.exploration.stop()
            yield reader.graph(run, is_last=True)
            return True
        if is_brief and _looks_long(reader.exploration, time.monotonic() - beginning):
            return False
        if time.monotonic() > next_count:
            next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS
            earlier, queued = queued, reader.exploration.count_queued()
            is_near_the_end = is_running_out(earlier, queued, dump.size)
        # Near the end, a check would cost as much as the final one, and only delay it.
        if time.monotonic() > next_check and dump.size > fewest and not is_near_the_end:
            start = time.monotonic()
            yield reader.graph(None)
            pause = (time.monotonic() - start) * _PAUSE_FOR_A_SECOND_OF_CHECKING
            next_check = time.monotonic() + max(pause, _LEAST_SECONDS_BETWEEN_CHECKS)


def _looks_long(exploration: Exploration, seconds: float) -> bool:
    states, queued = exploration.output.states or 0, exploration.output.queued
    is_slow = seconds > _FEW_SECONDS and queued > _SHARE_STILL_QUEUED * states
    return is_slow or exploration.dump.size > _FEW_STATES


def is_running_out(earlier: int, queued: int, states: int) -> bool:
    """Whether TLC's queue is short and shrinking. That of an endless model cannot go on so."""
    return queued < min(earlier, _SHARE_STILL_QUEUED * states)


class _Reader:
    """Makes graphs from one run. Each distinct row of its dump is read only once."""

    def __init__(self, search: Search, exploration: Exploration, *, is_in_order: bool) -> None:
        self.search = search
        self.exploration = exploration
        self.dump = exploration.dump
        self._is_in_order = is_in_order
        self._observations: list[int] = []
        self._is_inside: list[bool] = []

    def _read_rows(self, snapshot: Snapshot) -> tuple[Numbers, Mask]:
        """The observation of each state, and whether it is inside the constraints."""
        model = self.search.model
        count = len(model.columns) - model.has_standing
        for row in range(len(self._observations), snapshot.rows.max(initial=-1) + 1):
            standing = int(self.dump.cell(row, count)) if model.has_standing else Standing.INSIDE
            if model.is_judged:
                observation = UNEXPLAINED if standing == Standing.UNEXPLAINED else EXPLAINED
            else:
                visible = [values.parse(self.dump.cell(row, column)) for column in range(count)]
                observation = self.search.observations.of(visible)
            self._observations.append(observation)
            self._is_inside.append(standing == Standing.INSIDE)
        observations = np.array(self._observations, np.int32)
        return observations[snapshot.rows], np.array(self._is_inside, np.bool_)[snapshot.rows]

    def count_outside(self) -> int:
        with exploring.readable():
            _, is_inside = self._read_rows(self.exploration.snapshot())
        return int((~is_inside).sum())

    def graph(self, run: Run | None, *, is_last: bool = False) -> SpecGraph:
        snapshot = self.exploration.snapshot()
        with exploring.readable():
            observations, is_inside = self._read_rows(snapshot)
        in_the_dump = np.argsort(~is_inside, kind="stable").astype(np.int32)
        numbers = np.empty(snapshot.size, np.int32)
        numbers[in_the_dump] = np.arange(snapshot.size, dtype=np.int32)
        size = int(is_inside.sum())
        # The steps take most of the memory, so all of them are never renumbered at once.
        sources, targets = snapshot.sources, snapshot.targets
        stays = is_inside[targets]
        initial = numbers[snapshot.initial].tolist()
        graph = Graph(
            observations[is_inside],
            [s for s in initial if s < size],
            numbers[sources[stays]],
            numbers[targets[stays]],
        )
        stopped = self._why_it_stopped(run, size) if is_last else None
        is_whole = is_last and stopped is None
        self.search.monitor.states = size
        in_flight = numbers[sources[-1 if self._is_in_order else -_STEPS_IN_FLIGHT :]]
        spec = SpecGraph(
            graph=graph,
            outside=observations[~is_inside],
            outside_initial=[state for state in initial if state >= size],
            leaving=np.vstack([numbers[sources[~stays]], numbers[targets[~stays]]]),
            states=lambda states: self.dump.states(in_the_dump[list(states)].tolist()),
            observations_inside=sum(self._is_inside),
            merged=self.search.model.merged,
            is_whole=is_whole,
            is_in_order=self._is_in_order,
            frontier=int(in_flight.min()) if len(in_flight) else None,
            stopped=stopped,
            warnings=self.exploration.output.warnings,
        )
        if is_whole and self.search.model.is_labelled:
            reader = LabelReader()
            of_states, of_steps = reader.read(self.exploration.output.printed)
            labels.require_count(of_states, snapshot.size)
            labels.require_count(of_steps, len(sources))
            of_steps = labels.in_order_of(graph, numbers[sources], numbers[targets], of_steps)
            spec.labels = LabelledSteps(reader.values, of_states[is_inside], of_steps)
        return spec

    def _why_it_stopped(self, run: Run | None, size: int) -> NoVerdictError | None:
        if run and run.verdict != "pass":
            return exploring.failure(run)
        if run is None or size > self.search.limit:
            return exploring.too_many_states(self.search.limit)
        if size == 0:
            return NoVerdictError("the model has no initial state, so it would pass any check")
        return None
