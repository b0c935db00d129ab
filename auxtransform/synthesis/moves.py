"""What the abstract spec might do in the steps of one action, read off the simulation."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice, product
from typing import NamedTuple

from auxtransform.synthesis import terms
from auxtransform.synthesis.observations import Edge
from auxtransform.synthesis.simulation import Simulation
from auxtransform.synthesis.terms import Moment, Term, Vocabulary
from auxtransform.tlc.values import Function, Value

_MOST_SAMPLES, _MOST_MOVES = 120, 24
_TERMS_PER_VALUE, _OPTIONS_PER_SAMPLE, _PATHS_PER_OPTION, _CALLS_PER_PATH = 3, 4, 40, 48
_ANY_COST = 6
_Step = tuple[int, tuple[Value, ...], int]


class Choice(NamedTuple):
    """Settles what an abstract action leaves open: variable'[key] = term."""

    variable: str
    key: Term | None
    term: Term


class Call(NamedTuple):
    action: int
    arguments: tuple[Term | None, ...]  # None is any value that the abstract spec allows
    choice: Choice | None = None

    @property
    def terms(self) -> list[Term]:
        return [
            term for term in (*self.arguments, *(self.choice or ())[1:]) if isinstance(term, Term)
        ]


class Move(NamedTuple):
    """Abstract actions in a row. The one at `does` goes with the step itself."""

    calls: tuple[Call, ...] = ()
    does: int = 0

    @property
    def cost(self) -> int:
        return sum(
            3
            + sum(t.cost for t in call.terms)
            + _ANY_COST * call.arguments.count(None)
            + 2 * bool(call.choice)
            for call in self.calls
        ) + 4 * (len(self.calls) - self.does - 1) * bool(self.calls)


IDLE = Move()
Prepared = tuple[Call, list[Value | None], list[Value | None]]  # its arguments, and its choice


def spread(items: Sequence[Edge], count: int) -> Sequence[Edge]:
    return [items[i * len(items) // count] for i in range(count)] if len(items) > count else items


class Mover:
    """`longest` is the most abstract actions for one step. `constants` names some values."""

    def __init__(
        self,
        simulation: Simulation,
        allowed: Sequence[frozenset[int]],
        longest: int,
        constants: Mapping[Value, str],
    ) -> None:
        self._simulation, self._allowed, self._longest = simulation, allowed, longest
        self.constants = constants
        self._steps = simulation.abstract.steps

    def moment(self, edge: Edge) -> Moment:
        states = self._simulation.spec.states
        return Moment(edge.details, states[edge.source], states[edge.target])

    def candidates(
        self, names: Sequence[str], edges: Sequence[Edge]
    ) -> tuple[list[Move], Vocabulary]:
        """The moves that fit the most sample steps, cheapest first."""
        samples = spread(edges, _MOST_SAMPLES)
        vocabulary, support = Vocabulary(names, [*map(self.moment, samples)]), Counter[Move]()
        for index, edge in enumerate(samples):
            self._simulation.tick()
            found: dict[Move, None] = {}
            for option in sorted(self._allowed[edge.source])[:_OPTIONS_PER_SAMPLE]:
                for path in islice(self._paths(edge, option), _PATHS_PER_OPTION):
                    found |= dict.fromkeys(self._generalised(edge, option, path, vocabulary, index))
            support.update(list(found))
        # Some moves for each sequence of actions, so that a rare branch is not crowded out.
        ranks, best = Counter[object](), list[tuple[int, int, Move]]()
        for move in sorted(support, key=lambda move: (-support[move], move.cost)):
            shape = (tuple(call.action for call in move.calls), move.does)
            ranks[shape] += 1
            best.append((ranks[shape], -support[move], move))
        chosen = [move for *_, move in sorted(best, key=lambda entry: entry[:2])[:_MOST_MOVES]]
        return [IDLE, *sorted(chosen, key=lambda move: move.cost)], vocabulary

    def _paths(self, edge: Edge, start: int) -> Iterator[tuple[_Step, ...]]:
        """Ways from an abstract state to one that suits the step's target, shortest first."""
        looks, abstract_looks = self._simulation.observations, self._simulation.abstract_looks
        ways: list[tuple[tuple[_Step, ...], tuple[int, ...]]] = [((), (start,))]
        for way, visited in ways:
            for step in self._steps[visited[-1]]:
                look, target = abstract_looks[step[2]], step[2]
                if target not in visited and look in (
                    abstract_looks[visited[-1]],
                    looks[edge.target],
                ):
                    if target in self._allowed[edge.target]:
                        yield (*way, step)
                    if len(way) + 1 < self._longest and len(ways) < 2_000:
                        ways.append(((*way, step), (*visited, target)))

    def _generalised(
        self, edge: Edge, start: int, path: Sequence[_Step], vocabulary: Vocabulary, sample: int
    ) -> Iterator[Move]:
        looks, sources = self._simulation.abstract_looks, [start, *(step[2] for step in path)]
        visible = [i for i, step in enumerate(path) if looks[step[2]] != looks[sources[i]]]
        does, alternatives = visible[0] if visible else len(path) - 1, []
        for position, (action, values, target) in enumerate(path):
            latest = (
                terms.AFTER
                if position == does
                else terms.BEFORE
                if position < does
                else terms.CONTEXT
            )

            def fitting(value: Value, latest: int = latest) -> list[Term]:
                found = vocabulary.equal_to(value, sample, self.constants)
                return [term for term in found if term.reads <= latest][:_TERMS_PER_VALUE]

            unknowns = product(*[[*fitting(value), None] for value in values])
            calls = [Call(action, arguments) for arguments in islice(unknowns, 4 * _CALLS_PER_PATH)]
            rivals = [
                other
                for each, same, other in self._steps[sources[position]]
                if (each, same) == (action, values)
                and other != target
                and looks[other] == looks[target]
            ]
            if rivals:
                choices = list(self._choices(target, rivals, vocabulary, sample, fitting))
                calls += [call._replace(choice=choice) for call in calls[:4] for choice in choices]
            alternatives.append(
                sorted(calls, key=lambda call: Move((call,)).cost)[
                    : _CALLS_PER_PATH if len(path) == 1 else 3
                ]
            )
        for calls_in_a_row in islice(product(*alternatives), _CALLS_PER_PATH):
            yield Move(calls_in_a_row, does)

    def _choices(
        self,
        target: int,
        rivals: Sequence[int],
        vocabulary: Vocabulary,
        sample: int,
        fitting: Callable[[Value], list[Term]],
    ) -> Iterator[Choice]:
        states = self._simulation.abstract.states
        for name in self._simulation.hidden:
            value = states[target][name]
            if any(states[rival][name] != value for rival in rivals):
                yield from (Choice(name, None, term) for term in fitting(value))
                for key, column in vocabulary.columns.items():
                    part = _part(value, column[sample]) if key.cost == 1 else None
                    if part is not None and any(
                        _part(states[r][name], column[sample]) != part for r in rivals
                    ):
                        yield from (Choice(name, key, term) for term in fitting(part))

    def prepared(self, move: Move, edge: Edge) -> list[Prepared] | None:
        """The values of the move's terms in a step; None if one has no value there."""
        moment, found = self.moment(edge), []
        for call in move.calls:
            given = [term.value(moment) if term else None for term in call.arguments]
            chosen = [
                t.value(moment) if t else None for t in (call.choice[1:] if call.choice else ())
            ]
            if sum(value is not None for value in (*given, *chosen)) < len(call.terms):
                return None
            found.append((call, given, chosen))
        return found

    def outcomes(
        self, move: Move, prepared: Sequence[Prepared], edge: Edge, start: int
    ) -> set[int]:
        """Where the move may lead. Empty if it may be blocked, or lead astray."""
        simulation, reached = self._simulation, {start}
        for position, (call, given, chosen) in enumerate(prepared):
            look, following = (
                simulation.observations[edge.source if position < move.does else edge.target],
                set(),
            )
            for state in reached:
                own = [
                    target
                    for action, values, target in self._steps[state]
                    if action == call.action
                    and simulation.abstract_looks[target] == look
                    and all(g is None or g == v for g, v in zip(given, values, strict=True))
                    and (not call.choice or self._is_chosen(target, call.choice.variable, *chosen))
                ]
                if not own:
                    return set()
                following.update(own)
            reached = following
        return reached if reached <= self._allowed[edge.target] else set()

    def _is_chosen(
        self, state: int, variable: str, key: Value | None, wanted: Value | None
    ) -> bool:
        value = self._simulation.abstract.states[state][variable]
        return (value if key is None else _part(value, key)) == wanted


def _part(value: Value, key: Value | None) -> Value | None:
    return value.entries.get(key) if isinstance(value, Function) and key is not None else None
