"""Reads the state graphs that TLC dumps."""

import re
import sys
from collections.abc import Iterable

from auxtransform.tlc.values import split_state

_NODE = re.compile(r'(-?\d+) \[label="([^"\\]*(?:\\.[^"\\]*)*)"(,style = filled)?')
_EDGE = re.compile(r'(-?\d+) -> (-?\d+)(?: \[label="([^"\\]*(?:\\.[^"\\]*)*)")?')


class Graph:
    """States are numbered from 0. Each is a tuple of values, in the order of `variables`."""

    def __init__(self, lines: Iterable[str], *, with_labels: bool = False) -> None:
        self.variables: list[str] = []
        self.states: list[tuple[str, ...]] = []
        self.initial: list[int] = []
        self.successors: list[list[int]] = []
        self.labels: dict[tuple[int, int], list[str]] = {}
        self._numbers: dict[str, int] = {}
        self._read(lines, with_labels)

    def state(self, number: int) -> dict[str, str]:
        return dict(zip(self.variables, self.states[number], strict=True))

    def _number(self, fingerprint: str) -> int:
        if fingerprint not in self._numbers:
            self._numbers[fingerprint] = len(self.states)
            self.states.append(())
            self.successors.append([])
        return self._numbers[fingerprint]

    def _read(self, lines: Iterable[str], with_labels: bool) -> None:
        initial: dict[int, None] = {}
        depth = 0
        for line in lines:
            if edge := _EDGE.match(line):
                source, target = self._number(edge[1]), self._number(edge[2])
                self.successors[source].append(target)
                if with_labels and edge[3]:
                    self.labels.setdefault((source, target), []).append(_unescaped(edge[3]))
            elif node := _NODE.match(line):
                state, number = split_state(_unescaped(node[2])), self._number(node[1])
                self.variables = self.variables or sorted(state)
                if not state or sorted(state) != self.variables:
                    raise ValueError("a state has other variables than the rest")
                self.states[number] = tuple([sys.intern(state[name]) for name in self.variables])
                initial |= {number: None} if node[3] else {}
            else:
                depth += line.count("{") - line.count("}")
        if depth or not initial:
            raise ValueError("the dump is incomplete")
        self.initial = list(initial)
        self._numbers.clear()
        for targets in self.successors:  # a target without a state lies outside the constraints
            targets[:] = [target for target in dict.fromkeys(targets) if self.states[target]]


def _unescaped(label: str) -> str:
    parts = label.split("\\\\")
    return "\\".join([part.replace("\\n", "\n").replace('\\"', '"') for part in parts])
