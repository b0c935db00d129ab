"""Reads the state graph that TLC dumps, while TLC is still writing it."""

import re
from array import array
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from auxtransform.graphs.graph import Graph
from auxtransform.tlc import values
from auxtransform.tlc.values import Value

_CHUNK = 1 << 22
_STATE = re.compile(rb'\n(-?\d+) \[label="([^\n]*)')
_STEP = re.compile(rb"\n(-?\d+ -> -?\d+)")
_LABELLED_STEP = re.compile(rb'\n(-?\d+) -> (-?\d+) \[label="([^"\\]*(?:\\.[^"\\]*)*)"')
_NEXT_VARIABLE = rb"\n/\\ "
_INITIAL = b'",style = filled]'


class Looks:
    """Numbers what states show, alike for all graphs that are to be compared."""

    def __init__(self) -> None:
        self._values: dict[Value, int] = {}
        self._looks: dict[tuple[int, ...], int] = {}

    def of_value(self, value: Value) -> int:
        return self._values.setdefault(value, len(self._values))

    def of_numbers(self, numbers: tuple[int, ...]) -> int:
        return self._looks.setdefault(numbers, len(self._looks))

    def of(self, shown: Sequence[Value]) -> int:
        return self.of_numbers(tuple(map(self.of_value, shown)))

    def all(self, first: int = 0) -> list[list[Value]]:
        known = list(self._values)
        return [[known[number] for number in look] for look in islice(self._looks, first, None)]

    def __len__(self) -> int:
        return len(self._looks)


class _Equations(dict[bytes, int]):
    """The number of the value in each `x = value` of the dump."""

    def __init__(self, looks: Looks) -> None:
        self._looks = looks

    def __missing__(self, equation: bytes) -> int:
        text = _unescaped(equation).partition(" = ")[2]
        self[equation] = self._looks.of_value(values.parse(text))
        return self[equation]


class Dump:
    """The states stay in the file. Memory holds only the steps, and what `shown` variables show.

    Its methods raise ValueError for a dump that they cannot read.
    """

    def __init__(self, path: Path, shown: Sequence[str], looks: Looks) -> None:
        self.path, self._shown, self._looks = path, shown, looks
        self._equations = _Equations(looks)
        self._columns: list[int] | None = None
        self._position = 0
        self._fingerprints, self._offsets = array("q"), array("q")
        self._state_looks = array("i")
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
        self._read_states(chunk)
        if pairs := b" ".join(_STEP.findall(chunk)).replace(b"->", b""):
            self._steps.append(np.fromstring(pairs, np.int64, sep=" "))
        self._position += len(chunk)
        return bool(chunk)

    def _read_states(self, chunk: bytes) -> None:
        number_of, look_of = self._equations.__getitem__, self._looks.of_numbers
        for found in _STATE.finditer(chunk):
            fingerprint, text = int(found[1]), found[2]
            if text.rstrip().endswith(_INITIAL):
                if fingerprint in self._initial:
                    continue
                self._initial[fingerprint] = None
            equations = _label(text).split(_NEXT_VARIABLE)
            if self._columns is None:
                names = list(values.split_state(_unescaped(_label(text))))
                self._columns = [names.index(name) for name in self._shown]
            try:
                look = look_of(tuple([number_of(equations[column]) for column in self._columns]))
            except IndexError:
                raise ValueError("a state has other variables than the rest") from None
            self._state_looks.append(look)
            self._fingerprints.append(fingerprint)
            self._offsets.append(self._position + found.start(2))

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
        return Graph(self._state_looks, initial, sources, targets)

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


def _label(rest_of_line: bytes) -> bytes:
    end = rest_of_line.find(b'",tooltip="')
    return rest_of_line[: end if end >= 0 else rest_of_line.rfind(b'"')]


def _unescaped(label: bytes) -> str:
    parts = label.decode("utf-8", "replace").split("\\\\")
    return "\\".join([part.replace("\\n", "\n").replace('\\"', '"') for part in parts])
