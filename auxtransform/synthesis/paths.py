"""The paths of the abstract spec with which it may answer one step, found breadth first.

At most one step of a path is visible. The shape of a path is what a plan says of it, but for the
values of its unknowns: the arguments and choices of its actions.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from auxtransform.synthesis.arrays import UNDEFINED, Numbers
from auxtransform.synthesis.systems import Abstract, AbstractStep, Systems
from auxtransform.tlc.values import Value

_MOST_SEQUENCES = 150  # from one state
_MOST_REPEATS = 100


class Repetition(NamedTuple):
    """An action is performed for each element of a set, or a number of times if it takes no
    argument. That set or number is the last unknown of the path."""

    label: int
    side: Literal["before", "after"]


class Shape(NamedTuple):
    """The action that goes with the step itself, and those that go in added steps."""

    before: tuple[int, ...] = ()
    does: int | None = None
    after: tuple[int, ...] = ()
    repetition: Repetition | None = None

    @property
    def calls(self) -> list[int]:
        """The actions that have unknowns of their own, in order."""
        return [*self.before, *([] if self.does is None else [self.does]), *self.after]

    @property
    def added(self) -> list[int]:
        return [*self.before, *self.after, *([self.repetition.label] if self.repetition else [])]

    @property
    def labels(self) -> set[int]:
        return {*self.calls, *self.added}


STUTTER = Shape()


class Path(NamedTuple):
    shape: Shape
    unknowns: tuple[Value, ...]
    target: int


class Paths(NamedTuple):
    """A row for each path."""

    shapes: list[Shape]
    shape: Numbers
    unknowns: Numbers
    sources: Numbers
    targets: Numbers


PathsFrom = Callable[[int], Iterator[Path]]


def tabulate(systems: Systems, longer: PathsFrom | None, tick: Callable[[], None]) -> Paths:
    """No step, single steps, and the longer paths."""
    shapes, rows = {STUTTER: 0}, list[tuple[int, ...]]()
    for source, steps in enumerate(systems.abstract.steps):
        tick()
        found = [Path(STUTTER, (), source)]
        found += [Path(Shape(does=step.label), step.unknowns, step.target) for step in steps]
        for shape, unknowns, target in dict.fromkeys([*found, *(longer(source) if longer else ())]):
            numbers = map(systems.numbering.number, unknowns)
            rows.append((shapes.setdefault(shape, len(shapes)), source, target, *numbers))
    width = max(map(len, rows))
    table = np.array([(*row, *[UNDEFINED] * (width - len(row))) for row in rows], np.intp)
    return Paths(list(shapes), table[:, 0], table[:, 3:], table[:, 1], table[:, 2])


def has_hidden_steps(abstract: Abstract) -> bool:
    return any(hidden_steps(abstract, source) for source in range(len(abstract.steps)))


def hidden_steps(abstract: Abstract, source: int) -> list[AbstractStep]:
    seen = abstract.observations
    steps = abstract.steps[source]
    return [step for step in steps if step.target != source and seen[step.target] == seen[source]]


def sequences(abstract: Abstract, longest: int) -> PathsFrom:
    observations = abstract.observations.tolist()

    def paths_from(source: int) -> Iterator[Path]:
        pending: list[tuple[tuple[AbstractStep, ...], int | None]] = [((), None)]
        for steps, visible in pending:
            visited = [source, *(step.target for step in steps)]
            for step in abstract.steps[visited[-1]]:
                is_visible = observations[step.target] != observations[visited[-1]]
                if step.target in visited or (is_visible and visible is not None):
                    continue
                longer, shown = (*steps, step), len(steps) if is_visible else visible
                if steps:
                    yield _sequence(longer, len(steps) if shown is None else shown)
                if len(longer) < longest and len(pending) < _MOST_SEQUENCES:
                    pending.append((longer, shown))

    return paths_from


def _sequence(steps: tuple[AbstractStep, ...], main: int) -> Path:
    labels = tuple(step.label for step in steps)
    unknowns = tuple(value for step in steps for value in step.unknowns)
    return Path(Shape(labels[:main], labels[main], labels[main + 1 :]), unknowns, steps[-1].target)


def repetitions(abstract: Abstract) -> PathsFrom:
    steps_of = cache(lambda source: hidden_steps(abstract, source))
    repeatable = {
        step.label
        for source in range(len(abstract.steps))
        for step in steps_of(source)
        if len(step.unknowns) <= 1 and not abstract.actions[step.label].choices
    }

    @cache
    def repeated(source: int, label: int) -> list[tuple[Value, int]]:
        """Each set of arguments, or each count, with the state that it leads to."""
        found: list[tuple[Value, int]] = [
            (frozenset() if abstract.actions[label].arguments else 0, source)
        ]
        for done, state in found:
            for step in (step for step in steps_of(state) if step.label == label):
                more = done + 1 if isinstance(done, int) else _with(done, step.unknowns[0])
                if more != done and (more, step.target) not in found and len(found) < _MOST_REPEATS:
                    found.append((more, step.target))
        return found

    def paths_from(source: int) -> Iterator[Path]:
        for label in sorted(repeatable):
            after, before = Repetition(label, "after"), Repetition(label, "before")
            for done, state in repeated(source, label):
                yield Path(Shape(repetition=after), (done,), state)
                for step in abstract.steps[state]:
                    shape = Shape(does=step.label, repetition=before)
                    yield Path(shape, (*step.unknowns, done), step.target)
            for step in abstract.steps[source]:
                shape = Shape(does=step.label, repetition=after)
                for done, state in repeated(step.target, label):
                    yield Path(shape, (*step.unknowns, done), state)

    return paths_from


def _with(members: Value, member: Value) -> Value:
    assert isinstance(members, frozenset)
    return members | {member}
