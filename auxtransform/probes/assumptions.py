"""Has TLC evaluate assumptions, some of which it may be unable to."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, ExitStack, contextmanager

from auxtransform.probes.probe import BaseModel, Probe, heard_in
from auxtransform.semantics.assumptions import Assumption
from auxtransform.semantics.extension import State
from auxtransform.semantics.levels import Level, level
from auxtransform.syntax import build
from auxtransform.tlc.output import Output
from auxtransform.tlc.runner import Run

_TAG = '"assumption"'
_PATIENCE_SECONDS = 30  # an assumption may quantify over far more than the model has


class Evaluation:
    """Once it is finished, an assumption is `false`, `unknown`, or else true."""

    def __init__(self, base: BaseModel, assumptions: Sequence[Assumption]) -> None:
        self._base = base
        self._pending = {
            index: each
            for index, each in enumerate(assumptions)
            if level(each.formula) == Level.CONSTANT
        }
        self._run: Future[Run] | None = None
        self.false: list[Assumption] = []
        self.unknown = [each for each in assumptions if level(each.formula) > Level.CONSTANT]

    def add_to(self, probe: Probe) -> None:
        """For a run that happens anyway. TLC says when it begins with each, and then its value."""
        for index, assumption in self._pending.items():
            beginning = probe.say(build.literal(_TAG), index)
            value = probe.say(build.literal(_TAG), index, assumption.formula)
            probe.module.items.append(State("ASSUME", build.bullets("and", [beginning, value])))

    def read(self, output: Output) -> bool:
        """Takes the values from such a run. Returns whether TLC got as far as any of them."""
        has_begun = False
        for line in output.printed[: 2 * len(self._pending)]:
            tag, index, *value = heard_in(line)
            if tag == _TAG and isinstance(index, int):
                has_begun = True
                if value == ["TRUE"]:
                    del self._pending[index]
                elif value:
                    found = self.false if value == ["FALSE"] else self.unknown
                    found.append(self._pending.pop(index))
        return has_begun

    @contextmanager
    def in_the_background(self) -> Iterator[None]:
        with ExitStack() as stack:
            if self._pending:
                self._run = stack.enter_context(self._running())
            try:
                yield
            finally:
                self._run = None

    def finish(self) -> None:
        """TLC stops at one that it cannot evaluate, and so starts again after that."""
        if self._run and self._pending:
            self._read_to_the_end(self._run)
        while self._pending:
            with self._running() as run:
                self._read_to_the_end(run)

    def _running(self) -> AbstractContextManager[Future[Run]]:
        probe = Probe(self._base, "Assumptions")
        self.add_to(probe)
        return probe.running(_PATIENCE_SECONDS, INIT=build.FALSE, NEXT=build.FALSE)

    def _read_to_the_end(self, run: Future[Run]) -> None:
        has_begun = self.read(run.result().output)
        self._base.sandbox.runner.raise_if_cancelled()
        failed = list(self._pending)[:1] if has_begun else list(self._pending)
        self.unknown += map(self._pending.pop, failed)
