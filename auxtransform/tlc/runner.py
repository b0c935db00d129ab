"""Runs TLC on one model, until it ends, the time is up, or the user gives up."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import mkdtemp
from threading import Event
from typing import NamedTuple

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.syntax.config import Config
from auxtransform.tlc import accents, process
from auxtransform.tlc.discovery import Tools
from auxtransform.tlc.output import Output, Verdict
from auxtransform.tlc.process import Surroundings

_POLL_SECONDS = 0.01  # TLC must not fill the pipe of its dump meanwhile


class Job(NamedTuple):
    module: Path  # in a scratch folder, with every module that it needs
    config: Config
    surroundings: Surroundings
    accented: str | None = None  # a string in it that is not ASCII
    has_users_options: bool = False
    main_class: str = "tlc2.TLC"


class Run(NamedTuple):
    verdict: Verdict
    what: str
    output: Output
    seconds: float


# Sees the output so far, and may give a verdict and a reason to stop there.
Watcher = Callable[[Output], tuple[Verdict, str] | None]


class Runner:
    def __init__(self, tools: Tools, timeout: float | None, cancelled: Event) -> None:
        self.tools = tools
        self._timeout = timeout
        self._cancelled = cancelled

    def raise_if_cancelled(self) -> None:
        if self._cancelled.is_set():
            raise NoVerdictError("interrupted")

    def unknown_keywords(self, config: Config) -> list[str]:
        newer = ("CHECK_DEADLOCK", "ALIAS", "POSTCONDITION", "_PERIODIC", "_RL_REWARD", "_POSSIBLE")
        return [word for word in newer if config.names(word) and not self.tools.jar.knows(word)]

    def arguments(self, job: Job) -> list[str]:
        """Writes the model in a form that this jar reads, and says how to check it."""
        metadir = Path(mkdtemp(dir=job.module.parent, prefix="run"))
        config = job.module.with_name(f"{metadir.name}.cfg")
        without = tuple(self.unknown_keywords(job.config))
        config.write_text(str(job.config.copy(without)), encoding="utf-8")
        no_deadlock = "FALSE" in job.config.names("CHECK_DEADLOCK")
        return [
            *("-tool", "-metadir", str(metadir), "-config", config.name),
            *(["-deadlock"] if no_deadlock else []),
        ]

    def check(
        self, job: Job, extra: Sequence[str], watch: Watcher, java_options: Sequence[str] = ()
    ) -> Run:
        quiet = ["-noGenerateSpecTE"] if self.tools.jar.knows("-noGenerateSpecTE") else []
        arguments = [job.main_class, *self.arguments(job), *quiet, *extra, str(job.module)]
        options = ["-Dtlc2.TLC.progressInterval=1", *java_options]
        if job.accented:
            options.append(accents.JAVA_OPTION)

        def watch_accents(output: Output) -> tuple[Verdict, str] | None:
            if job.accented and (output.states or 0) > accents.MOST_STATES:
                return "timeout", accents.too_many(job.accented)
            return watch(output)

        with process.java(self.tools, options, arguments, job.surroundings) as tlc:
            # The user's own options may have TLC write files after its last word.
            return self.follow(tlc, watch_accents, awaits_exit=job.has_users_options)

    def follow(self, tlc: process.Process, watch: Watcher, *, awaits_exit: bool = True) -> Run:
        """Java can take a third of a second to exit after TLC has finished."""
        output, start = Output(), time.monotonic()
        while True:
            code = tlc.wait(_POLL_SECONDS)
            for line in tlc.new_lines():
                output.feed(line)
            seconds = time.monotonic() - start
            if code is not None or (output.has_finished and not awaits_exit):
                return Run(*output.verdict(code or 0), output, seconds)
            if self._cancelled.is_set():
                return Run("error", "interrupted", output, seconds)
            if self._timeout and seconds > self._timeout:
                if output.is_simulation and output.generated and not output.errors:
                    return Run(*output.simulated(), output, seconds)
                what = f"no verdict in {self._timeout:g} s; raise --timeout, or shrink the model"
                return Run("timeout", what, output, seconds)
            if stop := watch(output):
                return Run(*stop, output, seconds)
