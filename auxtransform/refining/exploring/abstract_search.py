"""Explores the abstract spec along the spec's steps, in rounds, as far as a comparison asks."""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from auxtransform.errors.diagnostics import Diagnostic, NoVerdictError
from auxtransform.probes.exploring import CutShortError
from auxtransform.probes.observations import Observations
from auxtransform.probes.probe import Probe
from auxtransform.refining.exploring import abstract_runs, abstract_steps, failures, finite_choices
from auxtransform.refining.exploring.abstract_graph import UNOBSERVED, AbstractGraph
from auxtransform.refining.exploring.abstract_runs import AbstractRun, Piece
from auxtransform.refining.exploring.abstract_steps import AbstractState, Guidance, Mode, Steps
from auxtransform.refining.exploring.guide import Guide, guide_of
from auxtransform.refining.exploring.labels import LabelReader, Labels
from auxtransform.refining.exploring.spec_graph import SpecGraph
from auxtransform.refining.monitor import Monitor
from auxtransform.refining.pairing.assumptions import Assumptions
from auxtransform.refining.pairing.pair import Pair
from auxtransform.tlc import values
from auxtransform.tlc.values import Value

_FIRST_BUDGET = 4_000  # states to expand: about what TLC does in the time that it takes to start
_SPEC_STATES_FOR_EACH_MORE = 8  # a larger spec is likely to need more, and hides the cost
_GROWTH = 3
_MOST_STARTS = 20_000
_FOUND_FOR_EACH_EXPANDED = 5  # how far the limit on states may be passed by open ones
_MOST_TABULATED = 100_000  # past so many observations, SANY reads the guide too slowly
_HEAD_START_BUDGET = 20_000
_HEAD_START_SECONDS = 3
_IDLE_CORE_BUDGET = 60_000  # takes less time than the spec's run, where that has been restarted
_SAMPLED_STATES = 500  # of the spec, for the values that occur


class AbstractSearch:
    """Keeps the graph for the latest guide."""

    def __init__(
        self,
        pair: Pair,
        observations: Observations,
        monitor: Monitor,
        labels: Labels | None = None,
    ) -> None:
        self._pair = pair
        self.observations = observations
        self._monitor = monitor
        self._limit = 0
        self._labels = labels
        self._reader = LabelReader()
        self._head_start = ExitStack()
        self._running: tuple[AbstractRun, Assumptions, float] | None = None
        self._whole: Piece | None = None
        self._has_idle_core = labels is not None  # labels keep TLC to one worker
        self._failed_modes: dict[Mode, NoVerdictError] = {}
        self._budget = _FIRST_BUDGET
        self._spec: SpecGraph | None = None
        self._graph: AbstractGraph | None = None
        self.warnings: list[str] = []
        self.diagnostics: list[Diagnostic] = []

    @contextmanager
    def head_start(self, assumptions: Assumptions) -> Iterator[None]:
        """A small abstract spec is explored whole while TLC is still on the other, which saves
        the time of a run. That run evaluates the assumptions too."""
        probe = Probe(self._pair.base, "Abstract")
        assumptions.state_in(probe)
        steps = abstract_steps.free(self._pair, probe)
        with self._head_start:
            run = self._head_start.enter_context(self._started(probe, steps, _HEAD_START_BUDGET))
            self._running = run, assumptions, time.monotonic() + _HEAD_START_SECONDS
            yield

    def _end_head_start(self, spec: SpecGraph) -> None:
        """One that has outgrown the spec is likely endless, and is not waited for."""
        if self._running is None:
            return
        (run, assumptions, deadline), self._running = self._running, None
        most = min(max(_FIRST_BUDGET, spec.graph.size), self._limit)
        with self._head_start:
            try:
                piece = run.piece(most, lambda _: None, deadline)
            except NoVerdictError:  # a run along the guide may not meet what was in the way
                piece = None
        if piece and piece.is_whole and Mode.FREE in self._modes():
            self._whole = piece
        assumptions.read(run.exploration.output)
        assumptions.require()

    def _use_the_idle_core(self, spec: SpecGraph) -> None:
        """While TLC is on a large spec, tries once more for the whole abstract one, so that no
        run need follow it."""
        if self._whole or spec.is_whole or spec.graph.size < _HEAD_START_BUDGET:
            return
        self._has_idle_core = False
        if Mode.FREE not in self._modes():
            return
        self._monitor.phase("Exploring the abstract spec")
        probe = Probe(self._pair.base, "Abstract")
        steps = abstract_steps.free(self._pair, probe)
        with suppress(NoVerdictError), self._started(probe, steps, _IDLE_CORE_BUDGET) as run:
            piece = run.piece(_IDLE_CORE_BUDGET, self._monitor.progress)
            if piece and piece.is_whole:
                self._whole, self._graph = piece, None

    def following(self, spec: SpecGraph, limit: int) -> AbstractGraph:
        """The graph along the spec's steps. It starts afresh if there are new ones."""
        self._limit = limit
        self._end_head_start(spec)
        if self._has_idle_core:
            self._use_the_idle_core(spec)
        self._spec = spec
        guide = guide_of(spec)
        if self._graph and guide.is_same(self._graph.guide):
            return self._graph
        self._graph = graph = AbstractGraph(
            self._pair, guide, self.observations, self._reader.values
        )
        self._budget = _FIRST_BUDGET + max(
            spec.graph.size // _SPEC_STATES_FOR_EACH_MORE, 2 * len(self.observations)
        )
        if self._whole:
            self._absorb(graph, self._whole, Mode.FREE, is_first=True)
        elif guide.initial:
            self._explore(graph, [])
        return graph

    def grow(self, graph: AbstractGraph, starts: Iterable[int], limit: int) -> None:
        """Expands some of these open states, and others after them, up to a limit on all."""
        self._limit = limit
        self._budget *= _GROWTH
        self._explore(graph, sorted(starts)[:_MOST_STARTS])

    def _modes(self) -> list[Mode]:
        modes = [Mode.GUIDED]
        if self._failed_modes and abstract_steps.cut_sets(self._pair):
            modes.append(Mode.CUT)
        misses_steps = abstract_steps.what_is_missed(self._pair, Mode.FREE)
        if not (self._pair.question.simulate or misses_steps):
            modes.insert(0 if len(self.observations) > _MOST_TABULATED else len(modes), Mode.FREE)
        return [mode for mode in modes if mode not in self._failed_modes]

    def _explore(self, graph: AbstractGraph, starts: Sequence[int]) -> None:
        """A mode is given up when TLC fails in a state that is needed."""
        self._monitor.phase("Exploring the abstract spec")
        while modes := self._modes():
            mode = modes[0]
            piece = self._piece(graph, [graph.keys[state] for state in starts], mode)
            is_stuck = piece.has_failed and (piece.expanded == 0 if starts else not piece.states)
            if not is_stuck:
                self._absorb(graph, piece, mode, is_first=not starts)
                return
            self._pair.base.sandbox.runner.raise_if_cancelled()
            self._failed_modes[mode] = self._failure(graph, starts, piece, mode)
        raise self._failed_modes.get(Mode.GUIDED) or next(iter(self._failed_modes.values()))

    def _failure(
        self, graph: AbstractGraph, starts: Sequence[int], piece: Piece, mode: Mode
    ) -> NoVerdictError:
        if not starts or mode is not Mode.GUIDED or abstract_steps.cut_sets(self._pair):
            return failures.in_the_abstract_spec(self._pair, piece.run)
        start = graph.keys[starts[0]]
        return failures.in_an_action(self._pair, piece.run, graph.guide, self.observations, start)

    def _piece(self, graph: AbstractGraph, starts: Sequence[AbstractState], mode: Mode) -> Piece:
        probe = Probe(self._pair.base, "Abstract")
        steps = self._steps(probe, graph.guide, starts, mode)
        known = len(graph.states)
        budget = len(starts) + max(min(self._budget, self._limit - known), 0)
        most = _FOUND_FOR_EACH_EXPANDED * max(self._limit, _FIRST_BUDGET)
        with self._started(probe, steps, budget) as run:
            piece = run.piece(most, lambda states: self._monitor.progress(known + states))
        if piece is None:
            raise CutShortError(
                f"the abstract spec has more than {most:,} states within a few steps; "
                "bound its hidden variables, or raise --max-states"
            )
        return piece

    def _steps(
        self, probe: Probe, guide: Guide, starts: Sequence[AbstractState], mode: Mode
    ) -> Steps:
        pair = self._pair
        if mode is Mode.FREE:
            rows = [[*self.observations[start.observation], *start.hidden] for start in starts]
            return abstract_steps.free(pair, probe, rows)
        guidance = Guidance(pair, probe, guide, self.observations)
        cutter = None
        if mode is Mode.CUT:
            cutter = abstract_steps.cutter_for(
                pair, probe, finite_choices.occurring(self._values())
            )
        return abstract_steps.guided(pair, guidance, starts, cutter)

    def _values(self) -> Iterator[Value]:
        for observation in range(len(self.observations)):
            yield from self.observations[observation]
        assert self._spec
        size = self._spec.graph.size
        for state in self._spec.states(range(0, size, size // _SAMPLED_STATES + 1)):
            yield from (values.canonical(state[v.name]) for v in self._pair.subject.variables)

    @contextmanager
    def _started(self, probe: Probe, steps: Steps, budget: int) -> Iterator[AbstractRun]:
        with abstract_runs.started(probe, steps, budget, self._labels, self._reader) as run:
            yield run

    def _absorb(self, graph: AbstractGraph, piece: Piece, mode: Mode, *, is_first: bool) -> None:
        graph.absorb(piece, [self._key(state, mode) for state in piece.states], is_first=is_first)
        graph.missed = graph.missed or abstract_steps.what_is_missed(self._pair, mode)
        self._monitor.abstract_states = len(graph.states)
        self.warnings += piece.run.output.warnings
        if piece.has_failed and mode is Mode.GUIDED and not abstract_steps.cut_sets(self._pair):
            error = failures.in_the_abstract_spec(self._pair, piece.run).diagnostic
            self.diagnostics.append(error._replace(severity="warning"))

    def _key(self, columns: Sequence[Value], mode: Mode) -> AbstractState:
        if mode is Mode.FREE:
            count = len(self._pair.visible)
            observation = self.observations.find(columns[:count])
            return AbstractState(
                UNOBSERVED if observation is None else observation, tuple(columns[count:])
            )
        position, *hidden = columns
        assert isinstance(position, int)
        return AbstractState(position - 1, tuple(hidden))
