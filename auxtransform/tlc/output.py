"""Reads what TLC prints with -tool."""

import re
import sys
from collections import deque
from typing import Literal, NamedTuple

from auxtransform.tlc.values import split_state

Verdict = Literal["pass", "violation", "simulated", "error", "timeout", "skipped"]

_START = re.compile(r"@!@!@STARTMSG (\d{1,9}):(\d) @!@!@$")
_END = "@!@!@ENDMSG"
_COUNTS = re.compile(
    r"(\d[\d,]{0,24}) states generated.*?, (\d[\d,]{0,24}) distinct states found.*?"
    r", (\d[\d,]{0,24}) states left"
)
_SIMULATED = re.compile(r"(\d[\d,]{0,24}) states (?:generated|checked)|generated: (\d[\d,]{0,24})")
_POSITION = re.compile(
    r"line (\d{1,9}), col (\d{1,9}) to line (\d{1,9}), col (\d{1,9}) of module (\w+)"
)

_ERROR, _BUG, _WARNING = 1, 2, 3
_ABOUT_THE_COLLECTOR = 2401
_SIMULATING, _SIMULATION_COUNTS = 2188, {2209, 2210}
BROKEN_STEP, BROKEN_START, BROKEN_LIVENESS = 2112, 2108, 2116
OUR_PRINTS = '"<<\\"auxtransform\\"'  # how a line begins that one of our own modules prints
_VIOLATIONS = {2104, 2107, 2108, 2110, 2112, 2114, 2116, 2132, 2404}
_IN_INITIAL_STATE = {2107, 2108}
_TRACE_HEADINGS = {2121, 2264}
_STATES, _STUTTERING, _BACK_TO = {2216, 2217}, 2218, 2122
_SUCCESS, _PROGRESS, _FINAL_COUNTS, _FINISHED = 2193, 2200, 2199, 2186


class Position(NamedTuple):
    module: str
    first_line: int
    first_column: int
    last_line: int
    last_column: int


def position_in(text: str) -> Position | None:
    found = _POSITION.search(text)
    return found and Position(found[5], *map(int, found.groups()[:4]))


class RawStep(NamedTuple):
    action: str  # as TLC names it; empty for the initial state
    position: Position | None
    state: dict[str, str]


class Output:
    """Fed line by line. It gives a pass only when TLC has said so in every way that it can."""

    def __init__(self) -> None:
        self.generated = 0
        self.states: int | None = None
        self.queued = 0
        self.errors: list[tuple[int, str]] = []
        self.trace: list[RawStep] = []
        self.ending = ""  # how an infinite counterexample goes on
        self.loop: int | None = None  # the index of the state that it goes back to
        self.warnings: list[str] = []
        self.printed: list[str] = []
        self._is_in_warnings = False
        self.codes: set[int] = set()
        self._plain: deque[str] = deque(maxlen=60)
        self._open: list[tuple[int, int, list[str]]] = []
        self._traces = 0

    def feed(self, line: str) -> None:
        if line.startswith(OUR_PRINTS):
            if not self.errors:  # after one, TLC evaluates again, for its call stack
                self.printed.append(sys.intern(line))
        elif start := _START.search(line):
            self._is_in_warnings = False
            self._open.append((int(start[1]), int(start[2]), []))
        elif line.startswith(_END) and self._open:
            code, severity, lines = self._open.pop()
            text = "\n".join(lines).strip()
            if self._open:
                self._open[-1][2].append(text)
            self._message(code, severity, text)
        elif self._open:
            self._open[-1][2].append(line)
        elif line.startswith(("Parsing file", "Semantic proc", "Linting")):
            self._is_in_warnings = False
        elif line.strip():
            self._plain.append(line)
            self._parser_line(line)

    def _parser_line(self, line: str) -> None:
        """SANY's warnings are plain text, each beginning with its position."""
        if line.startswith(("*** Warnings", "Warnings (")):
            self._is_in_warnings = True
        elif self._is_in_warnings and (_POSITION.match(line.strip()) or not self.warnings):
            self.warnings.append(line.strip())
        elif self._is_in_warnings:
            self.warnings[-1] += " " + line.strip()

    def _message(self, code: int, severity: int, text: str) -> None:
        self.codes.add(code)
        heading, _, rest = text.partition("\n")
        if code in _TRACE_HEADINGS:
            self._traces += 1
        elif severity in (_ERROR, _BUG):
            if code in _IN_INITIAL_STATE and not self.errors:
                self.trace, text = [RawStep("", None, split_state(rest))], heading.rstrip(":")
            self.errors.append((code, text))
        elif severity == _WARNING and code != _ABOUT_THE_COLLECTOR:
            self.warnings.append(text.partition("(Use the -nowarning")[0].strip())
        elif code in _SIMULATION_COUNTS and (count := _SIMULATED.search(text)):
            self.generated = int((count[1] or count[2]).replace(",", ""))
        elif code in (_PROGRESS, _FINAL_COUNTS) and (counts := _COUNTS.search(text)):
            numbers = [int(count.replace(",", "")) for count in counts.groups()]
            self.generated, self.states, self.queued = numbers
        elif self._traces > 1:  # with -continue, the first counterexample is enough
            return
        elif code in _STATES:
            named = re.match(r"\d+: <(.*?) ?line \d+, col", heading)
            action = named[1] if named else "" if not self.trace else "?"
            self.trace.append(RawStep(action, position_in(heading), split_state(rest)))
        elif code == _STUTTERING:
            self.ending = "and then stutters forever"
            self.loop = len(self.trace) - 1
        elif code == _BACK_TO:
            self.ending = f"and then goes back to state {heading.partition(':')[0]}"
            number = re.match(r"\d{1,9}", heading)
            self.loop = int(number[0]) - 1 if number else None

    @property
    def is_simulation(self) -> bool:
        return _SIMULATING in self.codes

    @property
    def has_finished(self) -> bool:
        return _FINISHED in self.codes

    @property
    def has_no_initial_state(self) -> bool:
        return self.states == 0 and not self.errors and _SUCCESS in self.codes

    def simulated(self) -> tuple[Verdict, str]:
        return "simulated", (
            f"TLC simulated {self.generated:,} states and found nothing wrong, "
            "which says nothing of the behaviours that it did not try"
        )

    def verdict(self, exit_code: int) -> tuple[Verdict, str]:
        """The verdict, and TLC's words for what went wrong."""
        if self.errors and self.errors[0][0] in _VIOLATIONS:
            return "violation", self.errors[0][1]
        if self.errors or self._traces:
            said = [text for _, text in self.errors] or ["TLC gave a trace, but no reason"]
            return "error", "\n".join([*said, *([] if self.trace else self._plain)])
        if self.is_simulation and exit_code == 0 and _FINISHED in self.codes:
            return self.simulated()
        has_finished = {_SUCCESS, _FINAL_COUNTS, _FINISHED} <= self.codes and not self._open
        if exit_code != 0 or not has_finished or self.queued or self.states is None:
            return "error", "\n".join(
                [f"TLC ended with no verdict (exit {exit_code})", *self._plain]
            )
        if self.states == 0:
            return "error", "the model has no initial state, so it would pass any check"
        return "pass", ""
