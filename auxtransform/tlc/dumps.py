"""Reads the state graph that TLC writes with `-dump dot`, piece by piece."""

import re
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import groupby, repeat
from operator import itemgetter
from typing import NamedTuple

import numpy as np
import zstandard
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from auxtransform.graphs.graph import Numbers
from auxtransform.tlc import values

_Fingerprints = NDArray[np.int64]

_BATCH_BYTES = 1 << 19  # enough for numpy to pay, and small enough for the processor's cache
_LINE_BEGINNING = 46  # room for two fingerprints, the arrow and the bracket
_FEWEST_STEPS_TO_RESOLVE = 8_000_000  # resolving halves their memory, but sorts all the states
_BATCHES_RESOLVED_TOGETHER = 64  # many sorted keys lie close together among the states
_LABELLED_STEP = re.compile(rb'\n(-?\d+) -> (-?\d+) \[label="([^"\\]*(?:\\.[^"\\]*)*)"')
_NEXT_VARIABLE = rb"\n/\\ "
_TOOLTIP = b'",tooltip="'
_INITIAL = b'",style = filled]'
_RANKS = b"\n{rank = same;"  # from here on, the dump only tells Graphviz how to draw
_ENDING_BYTES = 8


class Snapshot(NamedTuple):
    """What has been read so far. States are numbered, and steps listed, in TLC's order."""

    rows: Numbers  # for each state, its row for `Dump.cell`
    initial: list[int]
    sources: Numbers
    targets: Numbers

    @property
    def size(self) -> int:
        return len(self.rows)


class _RowNumbers(dict[bytes | tuple[bytes, ...], int]):
    def __init__(self) -> None:
        self.rows: list[tuple[bytes, ...]] = []

    def __missing__(self, row: bytes | tuple[bytes, ...]) -> int:
        self[row] = number = len(self.rows)
        self.rows.append((row,) if isinstance(row, bytes) else row)
        return number


class Dump:
    """Keeps the steps, the states as compressed text, and the distinct values of the `columns`.

    Its methods raise ValueError for a dump that they cannot read.
    """

    def __init__(self, columns: Sequence[str], *, keeps_actions: bool = False) -> None:
        self._columns = columns
        self._keeps_actions = keeps_actions
        self._positions: list[int] = []  # of the columns among the variables
        self._unread = bytearray()
        self._ending = b""
        self._is_past_the_graph = False
        self._fingerprints = array("q")
        self._initial: dict[int, None] = {}
        self._row_numbers = _RowNumbers()
        self._rows = array("i")
        self._compressor = zstandard.ZstdCompressor(level=1)
        self._blocks: list[bytes] = []
        self._block_starts: list[int] = []
        self._resolved_steps: list[Numbers] = []  # each source is followed by its target
        self._unresolved_steps: list[_Fingerprints] = []
        self._unresolved_count = 0
        self._latest_source: int | None = None  # a fingerprint
        self._actions: list[tuple[bytes, bytes, bytes]] = []

    @property
    def size(self) -> int:
        return len(self._fingerprints)

    @property
    def is_whole(self) -> bool:
        return self._ending.split()[-2:] == [b"}", b"}"]

    def count_queued(self) -> int:
        """About how many states TLC has yet to take steps from. It takes them as it found them."""
        if self._latest_source is None:
            return self.size
        taken = np.flatnonzero(np.frombuffer(self._fingerprints, np.int64) == self._latest_source)
        return self.size - int(taken[0]) - 1 if len(taken) else 0

    def feed(self, data: bytes) -> None:
        self._ending = (self._ending + data[-_ENDING_BYTES:])[-_ENDING_BYTES:]
        if not self._is_past_the_graph:
            self._unread += data
        if len(self._unread) >= _BATCH_BYTES:
            self.catch_up()

    def catch_up(self) -> None:
        """Reads all whole lines. What is left begins with a line break."""
        end = self._unread.find(_RANKS)
        if end >= 0:
            self._is_past_the_graph = True
            del self._unread[end + 1 :]
        end = self._unread.rfind(b"\n")
        if end > 0:
            self._read_lines(bytes(self._unread[:end]))
            del self._unread[:end]
        if self._unresolved_count > max(_FEWEST_STEPS_TO_RESOLVE, self.size):
            self._resolve()

    def _read_lines(self, batch: bytes) -> None:
        """Lines begin `123 -> 456 [` or `123 [`. Their beginnings are read all at once."""
        text = np.frombuffer(batch + b" " * _LINE_BEGINNING, np.uint8)
        breaks = np.flatnonzero(text == ord("\n"))
        heads = sliding_window_view(text, _LINE_BEGINNING)[breaks + 1]
        brackets = (heads == ord("[")).argmax(axis=1)
        has_number = ((heads[:, 0] - ord("0") < 10) | (heads[:, 0] == ord("-"))) & (brackets > 0)
        heads[np.arange(_LINE_BEGINNING) >= brackets[:, None]] = ord(" ")
        arrows = (heads == ord(">")).argmax(axis=1)
        is_step = has_number & (arrows > 0)
        is_state = has_number & (arrows == 0)
        heads[is_step, arrows[is_step]] = ord(" ")
        heads[is_step, arrows[is_step] - 1] = ord(" ")
        steps = _fingerprints(heads[is_step], 2)
        if len(steps):
            self._unresolved_steps.append(steps)
            self._unresolved_count += len(steps) // 2
            self._latest_source = int(steps[-2])
        if self._keeps_actions:
            self._actions += _LABELLED_STEP.findall(batch)

        fingerprints = _fingerprints(heads[is_state], 1)
        starts = (breaks + 1 + brackets + len(b'[label="'))[is_state]
        stops = np.append(breaks[1:], len(batch))[is_state]
        if _INITIAL in batch:
            lines = map(batch.__getitem__, map(slice, starts.tolist(), stops.tolist()))
            is_new = [*map(self._is_new, fingerprints.tolist(), lines)]
            fingerprints, starts, stops = fingerprints[is_new], starts[is_new], stops[is_new]
        if len(fingerprints):
            self._add_states(fingerprints, _labels(batch, starts.tolist(), stops.tolist()))

    def _is_new(self, fingerprint: int, line: bytes) -> bool:
        """An initial state is written as often as TLC computes it."""
        if not line.rstrip().endswith(_INITIAL):
            return True
        is_new = fingerprint not in self._initial
        self._initial[fingerprint] = None
        return is_new

    def _add_states(self, fingerprints: _Fingerprints, labels: list[bytes]) -> None:
        """This runs for millions of states, so the loops are left to `map`."""
        if not self._positions:
            names = list(values.split_state(_unescaped(labels[0])))
            self._positions = [names.index(name) for name in self._columns]
        equations = map(bytes.split, labels, repeat(_NEXT_VARIABLE))
        rows = map(itemgetter(*self._positions), equations)
        try:
            self._rows.extend(map(self._row_numbers.__getitem__, rows))
        except IndexError:
            raise ValueError("a state has other variables than the rest") from None
        self._block_starts.append(self.size)
        block = self._compressor.compress(b"\n".join(labels))
        # Copied, because it comes in a buffer as large as the text, and would keep all of that.
        self._blocks.append(bytes(memoryview(block)))
        self._fingerprints.frombytes(fingerprints.tobytes())

    def _resolve(self) -> list[Numbers]:
        """Turns fingerprints into numbers. Returns the known steps of what must be tried again.

        With several workers, a step can be written before its target.
        """
        fingerprints = np.array(self._fingerprints, np.int64)
        if not len(fingerprints):
            return []
        order = np.argsort(fingerprints).astype(np.int32)
        ordered = fingerprints[order]
        batches, self._unresolved_steps = self._unresolved_steps, []
        self._unresolved_count = 0
        provisional: list[Numbers] = []
        while batches:
            batch = np.concatenate(batches[:_BATCHES_RESOLVED_TOGETHER])
            del batches[:_BATCHES_RESOLVED_TOGETHER]
            by_size = np.argsort(batch)  # sorted keys make the search several times faster
            found = np.empty(len(batch), np.intp)
            found[by_size] = np.searchsorted(ordered, batch[by_size]).clip(max=len(ordered) - 1)
            is_known = ordered[found] == batch
            if is_known.all():
                self._resolved_steps.append(order[found])
            else:
                self._unresolved_steps.append(batch)
                provisional.append(order[found][is_known.reshape(-1, 2).all(axis=1).repeat(2)])
        return provisional

    def snapshot(self) -> Snapshot:
        self.catch_up()
        provisional = self._resolve()
        if provisional and self.is_whole:
            raise ValueError("a step leads to no state")
        steps = np.concatenate([np.zeros(0, np.int32), *self._resolved_steps, *provisional])
        self._resolved_steps = [steps[: len(steps) - sum(map(len, provisional))]]
        # TLC writes all initial states before any other.
        initial = list(range(len(self._initial)))
        return Snapshot(np.array(self._rows, np.int32), initial, steps[::2], steps[1::2])

    def cell(self, row: int, column: int) -> str:
        """The text of a value."""
        return _unescaped(self._row_numbers.rows[row][column]).partition(" = ")[2]

    def states(self, numbers: Iterable[int]) -> list[dict[str, str]]:
        wanted = list(numbers)
        found = {}
        for block, inside in groupby(sorted(set(wanted)), self._block_of):
            labels = zstandard.decompress(self._blocks[block]).split(b"\n")
            for number in inside:
                label = labels[number - self._block_starts[block]]
                found[number] = values.split_state(_unescaped(label))
        return [found[number] for number in wanted]

    def _block_of(self, state: int) -> int:
        return bisect_right(self._block_starts, state) - 1

    def actions(self) -> dict[tuple[int, int], list[str]]:
        """TLC's names for each step."""
        numbers = {fingerprint: number for number, fingerprint in enumerate(self._fingerprints)}
        found: dict[tuple[int, int], list[str]] = {}
        for source, target, action in self._actions:
            step = (numbers[int(source)], numbers[int(target)])
            found.setdefault(step, []).append(_unescaped(action))
        return found


def _fingerprints(heads: NDArray[np.uint8], in_each: int) -> _Fingerprints:
    if not len(heads):
        return np.zeros(0, np.int64)
    found = np.fromstring(heads.tobytes(), np.int64, sep=" ")
    if len(found) != in_each * len(heads):
        raise ValueError("a line has no fingerprint")
    return found


def _labels(batch: bytes, starts: list[int], stops: list[int]) -> list[bytes]:
    """A label ends at the last quote of its line, or where a current TLC repeats it."""
    ends = np.array([*map(batch.rfind, repeat(b'"'), starts, stops)])
    if _TOOLTIP in batch:
        tooltips = np.array([*map(batch.find, repeat(_TOOLTIP), starts, stops)])
        ends = np.where(tooltips < 0, ends, tooltips)
    return [*map(batch.__getitem__, map(slice, starts, ends.tolist()))]


def _unescaped(label: bytes) -> str:
    parts = label.decode("utf-8", "replace").split("\\\\")
    return "\\".join([part.replace("\\n", "\n").replace('\\"', '"') for part in parts])
