"""One run of TLC on the abstract spec, which gives a piece of its graph."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from auxtransform.graphs.graph import Numbers
from auxtransform.probes import exploring
from auxtransform.probes.exploring import Exploration
from auxtransform.probes.probe import Probe
from auxtransform.refining.exploring import labels as labelling
from auxtransform.refining.exploring.abstract_steps import Steps
from auxtransform.refining.exploring.labels import LabelReader, Labels
from auxtransform.syntax import build
from auxtransform.tlc import values
from auxtransform.tlc.runner import Run
from auxtransform.tlc.values import Value

_BRIEF_BUDGET = 30_000  # past so many states, Java's better compiler pays
_COUNTER = 977  # one of TLC's registers, which counts the states that it has expanded


class Piece(NamedTuple):
    """States are in the order of the dump, and the first `expanded` have all their steps."""

    states: list[list[Value]]  # the values of the columns
    initial: list[int]
    sources: Numbers
    targets: Numbers
    expanded: int
    state_labels: Numbers
    step_labels: Numbers
    run: Run

    @property
    def has_failed(self) -> bool:
        """If so, it was in the next state to expand; with no states, in the initial predicate."""
        return self.run.verdict != "pass"

    @property
    def is_whole(self) -> bool:
        return not self.has_failed and self.expanded == len(self.states)


class AbstractRun(NamedTuple):
    exploration: Exploration
    column_count: int
    reader: LabelReader
    is_labelled: bool

    def piece(
        self,
        limit: int,
        progress: Callable[[int], None] = lambda _: None,
        deadline: float = math.inf,
    ) -> Piece | None:
        """None if TLC finds more than `limit` states, or passes the deadline."""
        dump, run = self.exploration.dump, None
        while run is None:
            run = self.exploration.wait()
            progress(dump.size)
            if dump.size > limit or (run is None and time.monotonic() > deadline):
                return None
        if run.verdict == "timeout":
            raise exploring.failure(run)
        if run.output.has_no_initial_state:
            run = run._replace(verdict="pass")
        snapshot = self.exploration.snapshot()
        state_labels, step_labels = self.reader.read(run.output.printed)
        if run.verdict == "pass":
            expanded = len(state_labels)
        elif dump.is_whole:
            expanded = max(len(state_labels) - 1, 0)
        else:
            expanded = int(snapshot.sources.max(initial=0))
        count = int((snapshot.sources < expanded).sum())
        if self.is_labelled and run.verdict == "pass":
            labelling.require_count(step_labels, count)
        has_started = run.verdict == "pass" or len(state_labels) > 0
        with exploring.readable():
            states = [
                [values.parse(dump.cell(row, column)) for column in range(self.column_count)]
                for row in (snapshot.rows.tolist() if has_started else [])
            ]
        return Piece(
            states=states,
            initial=snapshot.initial if has_started else [],
            sources=snapshot.sources[:count],
            targets=snapshot.targets[:count],
            expanded=expanded,
            state_labels=state_labels[:expanded],
            step_labels=step_labels[:count],
            run=run,
        )


@contextmanager
def started(
    probe: Probe, steps: Steps, budget: int, labels: Labels | None, reader: LabelReader
) -> Iterator[AbstractRun]:
    """TLC expands so many states, breadth first."""
    count = f"TLCGet({_COUNTER})"
    within_budget = probe.tla(f"{count} < {budget} /\\ TLCSet({_COUNTER}, {count} + 1)")
    expanding = labelling.expanding(probe, labels.state if labels else labelling.NOTHING)
    formulas = {
        "INIT": build.bullets("and", [probe.tla(f"TLCSet({_COUNTER}, 0)"), steps.initial]),
        "NEXT": build.bullets("and", [within_budget, expanding, steps.step]),
    }
    if labels:
        formulas["ACTION_CONSTRAINT"] = labelling.stepping(probe, labels.step)
    is_brief = budget <= _BRIEF_BUDGET and probe.is_small
    runner, job = probe.base.sandbox.runner, probe.job(**formulas)
    # TLC would warn, slowly, of each UNCHANGED that tests a variable which the guide has set.
    quiet = ["-nowarning"] if steps.is_guided else []
    with exploring.started(
        runner, job, steps.columns, options=quiet, is_brief=is_brief
    ) as exploration:
        yield AbstractRun(exploration, len(steps.columns), reader, labels is not None)
