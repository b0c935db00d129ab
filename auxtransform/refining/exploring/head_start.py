"""Tries for the whole abstract graph while TLC is still exploring the spec.

Most abstract specs are small and can run by themselves. Then no run has to wait for the spec's
steps, and the answer comes one start of Java sooner. Any failure here is harmless, since the runs
along the guide follow.
"""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.probes.probe import Probe
from auxtransform.refining.exploring import abstract_runs, abstract_steps
from auxtransform.refining.exploring.abstract_runs import AbstractRun, Piece
from auxtransform.refining.exploring.labels import LabelReader, Labels
from auxtransform.refining.exploring.spec_graph import SpecGraph
from auxtransform.refining.pairing.assumptions import Assumptions
from auxtransform.refining.pairing.pair import Pair

_BUDGET = 20_000  # states to expand; the spec's first run ends at as many
_STATES_WORTH_A_WAIT = 4_000  # about what TLC does in the time that another run takes to start
_LONGEST_WAIT_SECONDS = 3  # for one whose states are few, but slow to compute
_MORE_SECONDS_BESIDE_A_LONG_RUN = 10  # where the spec's TLC goes on, and the wait costs nothing
_BUDGET_OF_A_RETRY = 60_000  # takes less time than a spec that has outgrown its first run


class HeadStart:
    def __init__(
        self, pair: Pair, assumptions: Assumptions, labels: Labels | None, reader: LabelReader
    ) -> None:
        self._pair = pair
        self._assumptions = assumptions
        self._labels = labels
        self._reader = reader
        self._stack = ExitStack()
        self._run: AbstractRun | None = None
        self._deadline = 0.0
        self._whole: Piece | None = None
        # Labels keep the spec's TLC to one worker, which leaves a processor idle.
        self._may_retry = labels is not None

    @contextmanager
    def running(self) -> Iterator[None]:
        """The same run evaluates the abstract spec's ASSUMEs."""
        probe = Probe(self._pair.base, "Abstract")
        self._assumptions.add_to(probe)
        with self._stack:
            self._run = self._stack.enter_context(self._started(probe, _BUDGET))
            self._deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
            yield

    def whole_graph(self, spec: SpecGraph, limit: int) -> Piece | None:
        """If it has no more than `limit` states. Raises NoVerdictError if an ASSUME is false."""
        if self._run:
            run, self._run = self._run, None
            # One that has outgrown the spec is likely endless.
            most = min(max(_STATES_WORTH_A_WAIT, spec.graph.size), limit)
            deadline = self._deadline + (0 if spec.is_whole else _MORE_SECONDS_BESIDE_A_LONG_RUN)
            with self._stack, suppress(NoVerdictError):
                self._keep(run.piece(most, deadline=deadline))
            self._assumptions.read(run.exploration.output)
            self._assumptions.require()
        is_spec_long = not spec.is_whole and spec.graph.size >= _BUDGET
        if self._may_retry and is_spec_long and not self._whole:
            self._may_retry = False
            probe = Probe(self._pair.base, "Abstract")
            with suppress(NoVerdictError), self._started(probe, _BUDGET_OF_A_RETRY) as run:
                self._keep(run.piece(_BUDGET_OF_A_RETRY))
        return self._whole

    def _keep(self, piece: Piece | None) -> None:
        if piece and piece.is_whole:
            self._whole = piece

    def _started(self, probe: Probe, budget: int) -> AbstractContextManager[AbstractRun]:
        steps = abstract_steps.free(self._pair, probe)
        return abstract_runs.started(probe, steps, budget, self._labels, self._reader)
