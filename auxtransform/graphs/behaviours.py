"""Decides whether two state graphs have the same finite behaviours, up to stuttering."""

from collections import deque
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, TypeVar

from auxtransform.diagnostics import NoVerdictError
from auxtransform.tlc.dumps import Graph
from auxtransform.tlc.values import canonical

_MOST_TRACKED = 20_000_000  # states, summed over all the sets that the search remembers
_Point = TypeVar("_Point")


class Difference(NamedTuple):
    """A shortest behaviour that only one graph has: states of the augmented one if `added`."""

    kind: Literal["added", "lost"]
    behaviour: list[dict[str, str]]


def compare(original: Graph, augmented: Graph, visible: Sequence[str]) -> Difference | None:
    image = _images(original, augmented, visible)
    if path := _added(original, augmented, image):
        return Difference("added", [augmented.state(number) for number in path])
    if path := _lost(original, augmented, image):
        states = map(original.state, path)
        return Difference("lost", [{name: state[name] for name in visible} for state in states])
    return None


def _images(original: Graph, augmented: Graph, visible: Sequence[str]) -> list[int | None]:
    """For each augmented state, the original one that it stands for."""
    numbers: dict[str, int] = {}
    by_text: dict[str, int] = {}

    def number(text: str) -> int:
        if text not in by_text:
            by_text[text] = numbers.setdefault(canonical(text), len(numbers))
        return by_text[text]

    def keys(graph: Graph) -> Iterable[tuple[int, ...]]:
        columns = [graph.variables.index(name) for name in visible]
        return (
            tuple([number(state[c]) for c in columns]) if state else () for state in graph.states
        )

    by_key = {key: state for state, key in enumerate(keys(original))}
    return [by_key.get(key) for key in keys(augmented)]


def _path_to(point: _Point | None, parents: dict[_Point, _Point | None]) -> list[_Point]:
    path = []
    while point is not None:
        path.append(point)
        point = parents[point]
    return path[::-1]


def _added(original: Graph, augmented: Graph, image: list[int | None]) -> list[int]:
    initial = set(original.initial)
    for state in augmented.initial:
        if image[state] not in initial:
            return [state]
    parents: dict[int, int | None] = dict.fromkeys(augmented.initial)
    queue = deque(parents)
    while queue:
        state = queue.popleft()
        shown = image[state]
        assert shown is not None
        allowed = {shown, *original.successors[shown]}
        for target in augmented.successors[state]:
            if image[target] not in allowed:
                return [*_path_to(state, parents), target]
            if target not in parents:
                parents[target] = state
                queue.append(target)
    return []


def _lost(original: Graph, augmented: Graph, image: list[int | None]) -> list[int]:
    """Follows every original behaviour with the set of all augmented states that it can lead to.

    Comparing states or single steps would not do: a prediction can allow each step by itself
    and still forbid some sequence of them.
    """
    parents: dict[tuple[int, ...], tuple[int, ...] | None] = {}
    queue: deque[tuple[int, ...] | None] = deque([None])
    tracked = 0
    while queue:
        current = queue.popleft()
        wanted, reached, shown = original.initial, augmented.initial, None
        if current is not None:
            shown = image[current[0]]
            wanted = original.successors[shown or 0]
            reached = [target for state in current for target in augmented.successors[state]]
        by_image: dict[int | None, set[int]] = {}
        for state in reached:
            by_image.setdefault(image[state], set()).add(state)
        for state in wanted:
            if state == shown:
                continue
            if state not in by_image:
                return [*(image[each[0]] or 0 for each in _path_to(current, parents)), state]
            following = _after_stuttering(by_image[state], augmented, image)
            if following not in parents:
                parents[following] = current
                queue.append(following)
                tracked += len(following) + 16
        if tracked > _MOST_TRACKED:
            raise NoVerdictError("the added variables allow too many combinations to compare")
    return []


def _after_stuttering(states: set[int], graph: Graph, image: list[int | None]) -> tuple[int, ...]:
    pending = list(states)
    for state in pending:
        for target in graph.successors[state]:
            if image[target] == image[state] and target not in states:
                states.add(target)
                pending.append(target)
    return tuple(sorted(states))
