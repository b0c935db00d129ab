"""Has TLC evaluate the abstract spec's ASSUMEs, which it would ignore in an instance."""

from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import AbstractContextManager, ExitStack, contextmanager

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.probes.probe import Probe, heard_in
from auxtransform.refining.pair import Pair
from auxtransform.refining.results import Omission
from auxtransform.semantics import assumptions
from auxtransform.semantics.extension import State
from auxtransform.semantics.resolve import NamedInstance
from auxtransform.syntax import build
from auxtransform.tlc.output import Output
from auxtransform.tlc.runner import Run

_TAG = '"assumption"'
_PATIENCE_SECONDS = 30  # an assumption may quantify over far more than the model has


class Assumptions:
    def __init__(self, pair: Pair) -> None:
        self._pair = pair
        workspace = pair.subject.workspace
        instance = pair.base.names[pair.instance]
        module = workspace.modules.get(pair.module.text)
        assert isinstance(instance, NamedInstance)
        self._all = assumptions.of_instance(instance, module, workspace) if module else []
        self._pending = list(range(len(self._all)))
        self._run: Future[Run] | None = None
        self.omissions: list[Omission] = []

    def state_in(self, probe: Probe) -> None:
        """TLC says when it begins with each, and then gives its value."""
        for index in self._pending:
            beginning = probe.say(build.literal(_TAG), index)
            value = probe.say(build.literal(_TAG), index, self._all[index].formula)
            probe.module.items.append(State("ASSUME", build.bullets("and", [beginning, value])))

    @contextmanager
    def evaluated_meanwhile(self) -> Iterator[None]:
        """In a run of their own, for `await_them`."""
        with ExitStack() as stack:
            if self._pending:
                self._run = stack.enter_context(self._running())
            yield

    def await_them(self) -> None:
        if self._pending and self._run:
            self.settle(self._run.result().output)

    def settle(self, output: Output) -> None:
        """Takes what one run has printed, and has TLC try the rest. Raises if one is false."""
        self._read(output)
        while self._pending:
            with self._running() as run:
                has_begun = self._read(run.result().output)
            self._pair.base.sandbox.runner.raise_if_cancelled()
            failed = self._pending[:1] if has_begun else list(self._pending)
            for index in failed:
                self._pending.remove(index)
                name = self._name(index)
                detail = f"the assumption {name}, which TLC cannot evaluate"
                self.omissions.append(Omission("if its assumptions hold", detail))

    def _running(self) -> AbstractContextManager[Future[Run]]:
        probe = Probe(self._pair.base, "Assumptions")
        self.state_in(probe)
        return probe.running(_PATIENCE_SECONDS, INIT=probe.never(), NEXT=probe.never())

    def _read(self, output: Output) -> bool:
        """Returns whether TLC got as far as any of them."""
        has_begun = False
        for line in output.printed[: 2 * len(self._pending)]:
            tag, index, *value = heard_in(line)
            if tag == _TAG and isinstance(index, int):
                has_begun = True
                if value == ["FALSE"]:
                    raise NoVerdictError(
                        f"the assumption {self._name(index)} is false in this model",
                        self._all[index].place,
                        "The abstract spec says nothing of such constants. Change them in the "
                        "model, or with --const or --with.",
                    )
                if value == ["TRUE"]:
                    self._pending.remove(index)
        return has_begun

    def _name(self, index: int) -> str:
        return f"{self._all[index].name} of {self._all[index].module}"
