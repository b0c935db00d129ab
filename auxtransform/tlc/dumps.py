"""Reads the state graph that TLC dumps, while TLC is still writing it."""

import re
from array import array
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice, repeat
from operator import itemgetter
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from auxtransform.graphs.graph import Graph
from auxtransform.tlc import values
from auxtransform.tlc.values import Value

_CHUNK = 1 << 21
_BEGINNING = 46  # room for two fingerprints, the arrow and the bracket
_LABELLED_STEP = re.compile(rb'\n(-?\d+) -> (-?\d+) \[label="([^"\\]*(?:\\.[^"\\]*)*)"')
_NEXT_VARIABLE = rb"\n/\\ "
_TOOLTIP = b'",tooltip="'
_MOST_REMEMBERED = 100_000
_INITIAL = b'",style = filled]'


class Observations:
    """Numbers what states show, alike for all graphs that are to be compared."""

    def __init__(self) -> None:
        self._values: dict[Value, int] = {}
        self._observations: dict[tuple[int, ...], int] = {}

    def of_value(self, value: Value) -> int:
        return self._values.setdefault(value, len(self._values))

    def of_numbers(self, numbers: tuple[int, ...]) -> int:
        return self._observations.setdefault(numbers, len(self._observations))

    def of(self, shown: Sequence[Value]) -> int:
        return self.of_numbers(tuple(map(self.of_value, shown)))

    def all(self, first: int = 0) -> list[list[Value]]:
        known = list(self._values)
        return [
            [known[number] for number in observation]
            for observation in islice(self._observations, first, None)
        ]

    def __len__(self) -> int:
        return len(self._observations)


class _KnownObservations(dict[bytes | tuple[bytes, ...], int]):
    """The look for what `pick` takes from the equations `x = value` of a state."""

    def __init__(self, observations: Observations, columns: Sequence[int]) -> None:
        self._observations = observations
        self.pick = itemgetter(*columns)
        self._number = lru_cache(_MOST_REMEMBERED)(self._number_of)

    def _number_of(self, equation: bytes) -> int:
        return self._observations.of_value(values.parse(_unescaped(equation).partition(" = ")[2]))

    def __missing__(self, shown: bytes | tuple[bytes, ...]) -> int:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        equations = [shown] if isinstance(shown, bytes) else shown
        self[shown] = observation = self._observations.of_numbers(
            tuple(map(self._number, equations))
        )
        return observation


class Dump:
    """The states stay in the file. Memory holds only the steps, and what `shown` variables show.

    Its methods raise ValueError for a dump that they cannot read.
    """

    def __init__(self, path: Path, shown: Sequence[str], observations: Observations) -> None:
        self.path, self._shown, self._observations = path, shown, observations
        self._known: _KnownObservations | None = None
        self._position = 0
        self._fingerprints, self._offsets = array("q"), array("q")
        self._state_observations = array("i")
        self._initial: dict[int, None] = {}
        self._steps: list[NDArray[np.int64]] = []
        self.looping: NDArray[np.int32] = np.zeros(0, np.int32)  # states with a step to themselves

    @property
    def size(self) -> int:
        return len(self._fingerprints)

    def read_on(self) -> bool:
        """Reads some more whole lines. Returns whether there were any."""
        if not self.path.exists():
            return False
        with self.path.open("rb") as file:
            file.seek(self._position)
            chunk = file.read(_CHUNK) + file.readline()
        chunk = chunk[: max(chunk.rfind(b"\n"), 0)]  # so the next one begins with a line break
        if chunk:
            self._read_lines(chunk)
        self._position += len(chunk)
        return bool(chunk)

    def _read_lines(self, chunk: bytes) -> None:
        """Lines begin `123 -> 456 [` or `123 [`. Their beginnings are read all at once."""
        text = np.frombuffer(chunk + b" " * _BEGINNING, np.uint8)
        breaks = np.flatnonzero(text == ord("\n"))
        rows = sliding_window_view(text, _BEGINNING)[breaks + 1]
        ends = (rows == ord("[")).argmax(axis=1)
        is_ours = ((rows[:, 0] - ord("0") < 10) | (rows[:, 0] == ord("-"))) & (ends > 0)
        rows[np.arange(_BEGINNING) >= ends[:, None]] = ord(" ")
        arrows = (rows == ord(">")).argmax(axis=1)
        is_step, is_state = is_ours & (arrows > 0), is_ours & (arrows == 0)
        for shift in (0, 1):
            rows[is_step, arrows[is_step] - shift] = ord(" ")
        self._steps.append(_numbers(rows[is_step], 2))
        starts = (breaks + 1 + ends + len(b'[label="'))[is_state]
        stops = np.append(breaks[1:], len(chunk))[is_state]
        states = [
            *zip(_numbers(rows[is_state], 1).tolist(), starts.tolist(), stops.tolist(), strict=True)
        ]
        if _INITIAL in chunk:
            states = [state for state in states if self._is_new(chunk, *state)]
        if states:
            self._read_states(chunk, *zip(*states, strict=True))

    def _is_new(self, chunk: bytes, fingerprint: int, start: int, stop: int) -> bool:
        """An initial state is written as often as TLC computes it."""
        if not chunk[start:stop].rstrip().endswith(_INITIAL):
            return True
        is_new, self._initial[fingerprint] = fingerprint not in self._initial, None
        return is_new

    def _read_states(
        self, chunk: bytes, fingerprints: Sequence[int], starts: Sequence[int], stops: Sequence[int]
    ) -> None:
        """This runs for millions of states, so the loops are left to `map`."""
        if self._known is None:
            names = list(values.split_state(_unescaped(_label(chunk[starts[0] : stops[0]]))))
            self._known = _KnownObservations(
                self._observations, [names.index(name) for name in self._shown]
            )
        ends = np.array([*map(chunk.rfind, repeat(b'"'), starts, stops)])
        if _TOOLTIP in chunk:
            tooltips = np.array([*map(chunk.find, repeat(_TOOLTIP), starts, stops)])
            ends = np.where(tooltips < 0, ends, tooltips)
        labels = map(chunk.__getitem__, map(slice, starts, ends.tolist()))
        shown = map(self._known.pick, map(bytes.split, labels, repeat(_NEXT_VARIABLE)))
        try:
            self._state_observations.extend(map(self._known.__getitem__, shown))
        except IndexError:
            raise ValueError("a state has other variables than the rest") from None
        self._fingerprints.extend(fingerprints)
        self._offsets.extend((np.array(starts) + self._position).tolist())

    def graph(self) -> Graph:
        """Once TLC has ended."""
        while self.read_on():
            pass
        with self.path.open("rb") as file:
            file.seek(max(self._position - 3, 0))
            if file.read().split()[-2:] != [b"}", b"}"]:
                raise ValueError("the dump is incomplete")
        fingerprints = np.frombuffer(self._fingerprints, np.int64)
        order = np.argsort(fingerprints).astype(np.int32)
        ordered = fingerprints[order]

        def numbers(wanted: NDArray[np.int64]) -> NDArray[np.int32]:
            """-1 for a state outside the constraints."""
            at = np.searchsorted(ordered, wanted).clip(max=max(len(ordered) - 1, 0))
            return np.where(ordered[at] == wanted, order[at], np.int32(-1))

        pieces = [np.zeros(0, np.int32)]
        while self._steps:
            pieces.append(numbers(self._steps.pop()))
        steps = np.concatenate(pieces).reshape(-1, 2)
        sources, targets = steps[(steps >= 0).all(axis=1)].T
        self.looping = sources[sources == targets]
        initial = numbers(np.array(list(self._initial), np.int64)).tolist()
        return Graph(self._state_observations, initial, sources, targets)

    def states(self, numbers: Sequence[int]) -> list[dict[str, str]]:
        found = []
        with self.path.open("rb") as file:
            for number in numbers:
                file.seek(self._offsets[number])
                found.append(values.split_state(_unescaped(_label(file.readline()))))
        return found

    def labels(self) -> dict[tuple[int, int], list[str]]:
        """TLC's names for each step, in a small dump."""
        numbers = {fingerprint: number for number, fingerprint in enumerate(self._fingerprints)}
        found: dict[tuple[int, int], list[str]] = {}
        for source, target, label in _LABELLED_STEP.findall(self.path.read_bytes()):
            if int(source) in numbers and int(target) in numbers:
                step = (numbers[int(source)], numbers[int(target)])
                found.setdefault(step, []).append(_unescaped(label))
        return found


def _numbers(rows: NDArray[np.uint8], in_each: int) -> NDArray[np.int64]:
    found = np.fromstring(rows.tobytes(), np.int64, sep=" ") if len(rows) else np.zeros(0, np.int64)
    if len(found) != in_each * len(rows):
        raise ValueError("a line has no fingerprint")
    return found


def _label(rest_of_line: bytes) -> bytes:
    end = rest_of_line.find(_TOOLTIP)
    return rest_of_line[: end if end >= 0 else rest_of_line.rfind(b'"')]


def _unescaped(label: bytes) -> str:
    parts = label.decode("utf-8", "replace").split("\\\\")
    return "\\".join([part.replace("\\n", "\n").replace('\\"', '"') for part in parts])
