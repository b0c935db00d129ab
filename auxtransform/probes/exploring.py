"""Has TLC explore a spec in the background, and reads the graph as it grows."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from threading import Event, Lock
from typing import NamedTuple

import numpy as np

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.graphs.graph import Graph
from auxtransform.probes.observations import Observations
from auxtransform.probes.probe import QUICK_START
from auxtransform.tlc import java_environment, machine, quick_dump, values
from auxtransform.tlc.channel import channel
from auxtransform.tlc.dumps import Dump, Snapshot
from auxtransform.tlc.output import Output, Verdict
from auxtransform.tlc.runner import Job, Run, Runner

POLL_SECONDS = 0.05
_SECONDS_BETWEEN_CHECKUPS = 0.5
_READS_AT_A_TIME = 16  # so that a fast TLC cannot keep us from seeing that it should stop
# TLC would otherwise break long values into lines, which takes a tenth of its time.
_ONE_LINE_VALUES = "-Dtlc2.value.Values.width=1000000"
_SMALL_NURSERY = "-XX:MaxNewSize=400m"


class CutShortError(NoVerdictError):
    """A limit on states, time, memory or disk was reached."""


class Exploration:
    """A run of TLC. The `dump` may be asked for states and rows that a snapshot has had."""

    def __init__(self, dump: Dump, read: Callable[[], bytes], job: Job) -> None:
        self.dump = dump
        self.output = Output()
        self._read = read
        self._folder = job.module.parent
        self._lock = Lock()
        self._stopped = Event()
        self._next_checkup = time.monotonic() + _SECONDS_BETWEEN_CHECKUPS
        self._future: Future[Run] = Future()

    def start(self, pool: ThreadPoolExecutor, run: Callable[["Exploration"], Run]) -> None:
        self._future = pool.submit(self._follow, run)

    def _follow(self, run: Callable[["Exploration"], Run]) -> Run:
        ended = run(self)
        with self._lock, readable():
            while data := self._read():
                self.dump.feed(data)
            self.dump.catch_up()
        if ended.verdict == "pass" and not self.dump.is_whole:
            raise NoVerdictError("cannot read TLC's state graph: the dump is incomplete")
        if ended.verdict == "pass" and self.dump.size != ended.output.states:
            raise NoVerdictError("TLC's state graph does not have the states that TLC counted")
        return ended

    def watch(self, output: Output) -> tuple[Verdict, str] | None:
        self.output = output
        with self._lock, readable():
            for _ in range(_READS_AT_A_TIME):
                data = self._read()
                if not data:
                    break
                self.dump.feed(data)
        if self._stopped.is_set():
            return "skipped", "stopped"
        if time.monotonic() > self._next_checkup:
            self._next_checkup = time.monotonic() + _SECONDS_BETWEEN_CHECKUPS
            with self._lock, readable():
                self.dump.catch_up()
            if shortage := machine.shortage(self._folder):
                return "timeout", shortage
        return None

    def wait(self, seconds: float = POLL_SECONDS) -> Run | None:
        """The run, once it has ended."""
        return self._future.result() if wait([self._future], seconds).done else None

    def stop(self) -> None:
        self._stopped.set()

    def count_queued(self) -> int:
        """TLC itself says so too seldom."""
        with self._lock:
            return self.dump.count_queued()

    def snapshot(self) -> Snapshot:
        with self._lock, readable():
            return self.dump.snapshot()


@contextmanager
def readable() -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise NoVerdictError(f"cannot read TLC's state graph: {error}") from None


@contextmanager
def started(
    runner: Runner,
    job: Job,
    columns: Sequence[str],
    *,
    workers: str = "1",
    options: Sequence[str] = (),
    is_brief: bool = False,
    keeps_actions: bool = False,
) -> Iterator[Exploration]:
    """TLC does not outlive the block. A brief run is set up to start fast, another to go fast."""
    path = job.module.with_suffix(".dot")
    dump_format = "dot,actionlabels" if keeps_actions else "dot"
    options = [*options, "-workers", workers, "-checkpoint", "0", "-dump", dump_format, str(path)]

    def run(exploration: Exploration) -> Run:
        if is_brief or keeps_actions:
            return runner.check(job, options, exploration.watch, [_ONE_LINE_VALUES, *QUICK_START])
        java_options = [_ONE_LINE_VALUES, *_for_a_long_run()]
        return runner.check(_dumping_quickly(runner, job), options, exploration.watch, java_options)

    with channel(path) as read, ThreadPoolExecutor(1) as pool:
        exploration = Exploration(Dump(columns, keeps_actions=keeps_actions), read, job)
        exploration.start(pool, run)
        try:
            yield exploration
        finally:
            exploration.stop()


def _for_a_long_run() -> list[str]:
    """Nearly all that TLC allocates is garbage at once, and huge pages save its page faults."""
    has_sizes = java_environment.has_option("-Xm")
    return ["-XX:+UseTransparentHugePages", *([] if has_sizes else [_SMALL_NURSERY])]


def _dumping_quickly(runner: Runner, job: Job) -> Job:
    jar = quick_dump.compiled(runner.tools)
    if jar is None:
        return job
    surroundings = job.surroundings._replace(our_jars=[jar])
    return job._replace(main_class=quick_dump.MAIN_CLASS, surroundings=surroundings)


def failure(run: Run) -> NoVerdictError:
    return CutShortError(run.what) if run.verdict == "timeout" else NoVerdictError(run.what)


def too_many_states(limit: int) -> CutShortError:
    return CutShortError(
        f"the graph has more than the limit of {limit:,} states; "
        "shrink the model, or raise --max-states"
    )


class Explored(NamedTuple):
    graph: Graph
    dump: Dump


def explore(
    runner: Runner,
    job: Job,
    visible: Sequence[str],
    observations: Observations,
    limit: int,
    progress: Callable[[int], None],
    *,
    keeps_actions: bool = False,
) -> Explored:
    """The whole graph."""
    with started(runner, job, visible, keeps_actions=keeps_actions) as exploration:
        dump, run = exploration.dump, None
        while run is None:
            run = exploration.wait()
            progress(dump.size)
            if dump.size > limit:
                raise too_many_states(limit)
        if run.verdict != "pass":
            raise failure(run)
        snapshot = exploration.snapshot()
    with readable():
        columns = range(len(visible))
        rows = [[dump.cell(row, c) for c in columns] for row in range(snapshot.rows.max() + 1)]
        numbers = np.array([observations.of([*map(values.parse, row)]) for row in rows])
    graph = Graph(numbers[snapshot.rows], snapshot.initial, snapshot.sources, snapshot.targets)
    return Explored(graph, dump)
