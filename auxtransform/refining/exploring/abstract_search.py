"""Explores the abstract spec along the spec's steps, in rounds, as far as a comparison asks.

A round is one run of TLC. It starts from the initial states, or from open ones, and expands a
budget of states breadth first. When TLC fails in a state that is needed, the next mode is tried:

- GUIDED sets the visible variables first, and is all that most specs need.
- FINITE also makes infinite sets finite, if the spec draws from any. It misses steps, and the
  graph then says so, since it can no longer show a violation.
- FREE lets the abstract spec compute every value. It compares none with the spec's, which TLC may
  be unable to, and needs no table of observations.
"""

from collections.abc import Iterable, Iterator, Sequence

from auxtransform.errors.diagnostics import Diagnostic, NoVerdictError
from auxtransform.probes.exploring import CutShortError
from auxtransform.probes.observations import Observations
from auxtransform.probes.probe import Probe
from auxtransform.refining.exploring import abstract_runs, abstract_steps, failures, finite_choices
from auxtransform.refining.exploring.abstract_graph import UNOBSERVED, AbstractGraph
from auxtransform.refining.exploring.abstract_runs import Piece
from auxtransform.refining.exploring.abstract_steps import AbstractState, Guidance, Mode, Steps
from auxtransform.refining.exploring.guide import Guide, guide_of
from auxtransform.refining.exploring.head_start import HeadStart
from auxtransform.refining.exploring.labels import LabelReader, Labels
from auxtransform.refining.exploring.spec_graph import SpecGraph
from auxtransform.refining.monitor import Monitor
from auxtransform.refining.pairing.assumptions import Assumptions
from auxtransform.refining.pairing.pair import Pair
from auxtransform.tlc import values
from auxtransform.tlc.values import Value

_LEAST_BUDGET = 4_000  # states to expand: about what TLC does in the time that it takes to start
_SHARE_OF_THE_SPEC = 1 / 8  # a larger spec is likely to need more states, and hides their cost
_STATES_FOR_AN_OBSERVATION = 2  # each has one at least, and hidden steps add others
_GROWTH = 3  # of the budget in each round, so that there are few, and the last wastes little
_MOST_STARTS = 20_000  # of one round; SANY has to read them all
_MOST_FOUND_FOR_EACH_ALLOWED = 5  # a round also finds open states, which may pass the limit
_MOST_TABULATED = 100_000  # past so many observations, SANY reads the guide too slowly
_SAMPLED_STATES = 500  # of the spec, for the values that occur


class AbstractSearch:
    """Keeps the graph for the latest guide. A `limit` is on the states of that graph."""

    def __init__(
        self,
        pair: Pair,
        assumptions: Assumptions,
        observations: Observations,
        monitor: Monitor,
        labels: Labels | None = None,
    ) -> None:
        self._pair = pair
        self._observations = observations
        self._monitor = monitor
        self._labels = labels
        self._reader = LabelReader()
        self.head_start = HeadStart(pair, assumptions, labels, self._reader)
        self._failed_modes: dict[Mode, NoVerdictError] = {}
        self._budget = _LEAST_BUDGET
        self._spec: SpecGraph | None = None
        self._graph: AbstractGraph | None = None
        self.warnings: list[str] = []
        self.diagnostics: list[Diagnostic] = []

    def following(self, spec: SpecGraph, limit: int) -> AbstractGraph:
        """The graph along the spec's steps. It starts afresh if there are new ones."""
        self._spec = spec
        whole = self.head_start.whole_graph(spec, limit)
        if Mode.FREE not in self._modes():
            whole = None
        guide = guide_of(spec)
        if self._graph and guide.is_same(self._graph.guide) and not (whole and self._graph.open):
            return self._graph
        graph = AbstractGraph(self._pair, guide, self._observations, self._reader.values)
        self._graph = graph
        self._budget = _LEAST_BUDGET + max(
            int(spec.graph.size * _SHARE_OF_THE_SPEC),
            len(self._observations) * _STATES_FOR_AN_OBSERVATION,
        )
        if whole:
            self._absorb(graph, whole, Mode.FREE, is_first=True)
        elif guide.initial:
            self._round(graph, [], limit)
        return graph

    def grow(self, graph: AbstractGraph, starts: Iterable[int], limit: int) -> None:
        """Expands some of these open states, and others after them."""
        self._budget *= _GROWTH
        self._round(graph, [graph.keys[state] for state in sorted(starts)[:_MOST_STARTS]], limit)

    def _modes(self) -> list[Mode]:
        modes = [Mode.GUIDED]
        if self._failed_modes and self._draws_from_an_infinite_set():
            modes.append(Mode.FINITE)
        # The observations of random behaviours stand for their past too, which only a guide knows.
        is_sample = self._pair.question.simulate
        if not is_sample and not abstract_steps.what_is_missed(self._pair, Mode.FREE):
            is_first_choice = len(self._observations) > _MOST_TABULATED
            modes = [Mode.FREE, *modes] if is_first_choice else [*modes, Mode.FREE]
        return [mode for mode in modes if mode not in self._failed_modes]

    def _draws_from_an_infinite_set(self) -> bool:
        """Then a failure of TLC is expected, and no fault of the abstract spec."""
        return bool(abstract_steps.infinite_choices(self._pair))

    def _round(self, graph: AbstractGraph, starts: Sequence[AbstractState], limit: int) -> None:
        self._monitor.phase("Exploring the abstract spec")
        while modes := self._modes():
            mode = modes[0]
            piece = self._run(graph, starts, mode, limit)
            has_progressed = piece.expanded > 0 if starts else bool(piece.states)
            if has_progressed or not piece.has_failed:
                self._absorb(graph, piece, mode, is_first=not starts)
                return
            self._pair.base.sandbox.runner.raise_if_cancelled()
            if starts and mode is Mode.GUIDED and not self._draws_from_an_infinite_set():
                self._failed_modes[mode] = failures.in_an_action(
                    self._pair, piece.run, graph.guide, self._observations, starts[0]
                )
            else:
                self._failed_modes[mode] = failures.in_the_abstract_spec(self._pair, piece.run)
        # Where the sets were made finite, the failure with them says more than that without.
        raise self._failed_modes.get(Mode.FINITE) or self._failed_modes[Mode.GUIDED]

    def _run(
        self, graph: AbstractGraph, starts: Sequence[AbstractState], mode: Mode, limit: int
    ) -> Piece:
        probe = Probe(self._pair.base, "Abstract")
        steps = self._steps(probe, graph.guide, starts, mode)
        known = len(graph.states)
        budget = len(starts) + max(min(self._budget, limit - known), 0)
        most_found = _MOST_FOUND_FOR_EACH_ALLOWED * max(limit, _LEAST_BUDGET)
        with abstract_runs.started(probe, steps, budget, self._labels, self._reader) as run:
            piece = run.piece(most_found, lambda states: self._monitor.progress(known + states))
        if piece is None:
            raise CutShortError(
                f"the abstract spec has more than {most_found:,} states within a few steps; "
                "bound its hidden variables, or raise --max-states"
            )
        return piece

    def _steps(
        self, probe: Probe, guide: Guide, starts: Sequence[AbstractState], mode: Mode
    ) -> Steps:
        pair = self._pair
        if mode is Mode.FREE:
            rows = [[*self._observations[start.observation], *start.hidden] for start in starts]
            return abstract_steps.free(pair, probe, rows)
        guidance = Guidance(pair, probe, guide, self._observations)
        if mode is Mode.GUIDED:
            return abstract_steps.guided(pair, guidance, starts)
        candidates = finite_choices.occurring(self._values_of_the_spec())
        bounder = abstract_steps.bounder_for(pair, probe, candidates)
        return abstract_steps.guided(pair, guidance, starts, bounder)

    def _values_of_the_spec(self) -> Iterator[Value]:
        for observation in range(len(self._observations)):
            yield from self._observations[observation]
        assert self._spec
        size = self._spec.graph.size
        for state in self._spec.states(range(0, size, size // _SAMPLED_STATES + 1)):
            yield from (values.canonical(state[v.name]) for v in self._pair.subject.variables)

    def _absorb(self, graph: AbstractGraph, piece: Piece, mode: Mode, *, is_first: bool) -> None:
        graph.absorb(piece, [self._key(state, mode) for state in piece.states], is_first=is_first)
        graph.missed = graph.missed or abstract_steps.what_is_missed(self._pair, mode)
        self._monitor.abstract_states = len(graph.states)
        self.warnings += piece.run.output.warnings
        if piece.has_failed and mode is Mode.GUIDED and not self._draws_from_an_infinite_set():
            # The verdict may not need the state in which it failed, but its author should know.
            error = failures.in_the_abstract_spec(self._pair, piece.run).diagnostic
            self.diagnostics.append(error._replace(severity="warning"))

    def _key(self, columns: Sequence[Value], mode: Mode) -> AbstractState:
        if mode is Mode.FREE:
            count = len(self._pair.visible)
            observation = self._observations.find(columns[:count])
            return AbstractState(
                UNOBSERVED if observation is None else observation, tuple(columns[count:])
            )
        position, *hidden = columns
        assert isinstance(position, int)
        return AbstractState(position - 1, tuple(hidden))  # TLA+ counts from 1
