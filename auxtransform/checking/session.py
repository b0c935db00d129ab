"""Checks targets: for each, the conditions before the main model, and all else side by side."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from threading import Event, Lock
from typing import Protocol

from auxtransform.checking.reporting import result_of, warnings_of
from auxtransform.checking.results import Options, Report, Result
from auxtransform.checking.review import Review
from auxtransform.checking.target import Target
from auxtransform.emit.manifest import ModelEntry
from auxtransform.errors import limits
from auxtransform.errors.diagnostics import Diagnostic, InputError, NoVerdictError, Place
from auxtransform.model.reductions import liveness_among
from auxtransform.syntax.source import shown
from auxtransform.tlc import distributed
from auxtransform.tlc.discovery import find_tools
from auxtransform.tlc.output import Output
from auxtransform.tlc.runner import Job, Run, Runner, Watcher

_MOST_JVMS = 3  # each may take a quarter of the memory
_Progress = Callable[[int], None]


class Listener(Protocol):
    def progress(self, model: str, states: int | None) -> None: ...

    def finished(self, model: str) -> None: ...

    def announce(self, diagnostic: Diagnostic) -> None:
        """For what the user must know while the check is still running."""


def check(paths: Sequence[Path], options: Options, listener: Listener | None = None) -> Report:
    if options.graph and len(paths) > 1:
        raise InputError("--graph draws one target", remedy="Name only one.")
    for path in paths:
        if not path.is_file():
            raise InputError(f"there is no file {shown(path)}", remedy="Check the path.")
    with ExitStack() as stack:
        scratch = TemporaryDirectory(prefix="auxtransform-", ignore_cleanup_errors=True)
        session = _Session(options, Path(stack.enter_context(scratch)), listener)
        targets = [session.prepare(path) for path in paths]
        # The threads that follow targets only wait; those in `session.pool` each run one TLC.
        stack.enter_context(session.pool)
        followers = stack.enter_context(ThreadPoolExecutor(len(targets) or 1))
        stack.callback(session.cancelled.set)
        futures = [followers.submit(session.check, target) for target in targets]
        while wait(futures, timeout=0.2).not_done:  # Windows delivers Ctrl-C only between waits
            pass
        results = [result for future in futures for result in future.result()]
    return Report(results, list(dict.fromkeys(d for target in targets for d in target.diagnostics)))


class _Session:
    def __init__(self, options: Options, scratch: Path, listener: Listener | None) -> None:
        self._options, self._scratch, self._listener = options, scratch, listener
        self.cancelled = Event()
        self._runner = Runner(
            find_tools(options.java, options.jar), options.timeout, self.cancelled
        )
        cores = os.cpu_count() or 1
        threads = int(options.workers) if options.workers.isdigit() else cores
        self.pool = ThreadPoolExecutor(max(1, min(cores // max(1, threads), _MOST_JVMS)))
        self._port = Lock()
        self._reviews: dict[Target, Review] = {}
        self._jobs: dict[Target, dict[ModelEntry, Job]] = {}

    def prepare(self, path: Path) -> Target:
        options, module, diagnostics = self._options, path, []
        if path.suffix == ".toml":
            from auxtransform.generating.generation import generate
            from auxtransform.plan.reading import read_plan

            plan = read_plan(path, options.libraries, options.module, options.model)
            plan = plan._replace(trusts_reductions=options.trust_reductions)
            generation = generate(plan, ["apply", path], Path(mkdtemp(dir=self._scratch)))
            generation.files.write(force=False)
            module, diagnostics = generation.module, generation.diagnostics
        elif options.module or options.model or options.trust_reductions:
            message = "--module, --model and --trust-reductions apply only to plans"
            raise InputError(
                message, Place(shown(path)), "Name the plan, or regenerate the module."
            )
        target = Target(module, self._runner, Path(mkdtemp(dir=self._scratch)), options.libraries)
        self._reviews[target] = review = Review(target, self._runner)
        self._jobs[target] = {entry: target.job(entry) for entry in target.models}
        target.diagnostics += [*diagnostics, *review.diagnostics]
        return target

    def check(self, target: Target) -> list[Result]:
        review = self._reviews[target]
        if review.misread:
            return [Result("main", target.main.name, "error", what=review.misread)]
        # Graphs come first, since their limit on states is what stops an infinite model.
        graphs = []
        if self._options.equivalence:
            graphs.append(self._from_graph("equivalence", target, self._equivalence))
        if self._options.graph:
            graphs.append(self._from_graph("graph", target, self._draw))
        entries = [entry for entry in target.models if entry is not target.main]
        if any(result.verdict == "timeout" for result in graphs):
            why = "the model is too large for the state graph that was asked for"
            return [*(_skipped(entry, why) for entry in (*entries, target.main)), *graphs]
        futures = [self.pool.submit(self._model, target, entry) for entry in entries]
        # Conditions on the initial states alone are so brief that the main model need not wait.
        is_early = all(entry.cut is None for entry in entries)
        early = self.pool.submit(self._model, target, target.main) if is_early else None
        conditions = [future.result() for future in futures]
        if any(result.verdict not in ("pass", "simulated") for result in conditions):
            main = _skipped(target.main, "it means nothing unless the conditions hold")
        else:
            main = (early or self.pool.submit(self._model, target, target.main)).result()
        if main.verdict == "pass" and review.void:
            main = main._replace(verdict="error", what=f"TLC found no error, but {review.void}")
        return [*conditions, main, *graphs]

    def _watcher(self, name: str) -> Watcher:
        def watch(output: Output) -> None:
            if self._listener:
                self._listener.progress(name, output.states or output.generated)

        return watch

    def _finished(self, name: str) -> None:
        if self._listener:
            self._listener.finished(name)

    def _model(self, target: Target, entry: ModelEntry) -> Result:
        options, watch = self._options, self._watcher(entry.name)
        if self.cancelled.is_set():
            return _skipped(entry, "interrupted")
        is_shared = entry is target.main and (options.distributed or options.local_workers)
        run = self._on_cluster(target, watch) if is_shared else None
        extra = ["-workers", options.workers, *options.tlc_options]
        run = run or self._runner.check(self._jobs[target][entry], extra, watch)
        target.diagnostics += warnings_of(target, run)
        result = result_of(target, entry, run)
        if len(result.trace) > 1:
            from auxtransform.checking.step_names import named

            result = result._replace(trace=named(target, entry, result.trace))
        if run.verdict == "violation" and entry is target.main and run.output.trace:
            from auxtransform.checking.explaining import explained

            result = explained(target, run, result, extra)
        elif run.verdict == "pass":
            said = [result.what, *self._reviews[target].caveats[entry]]
            result = result._replace(what="\n".join(filter(None, said)))
        self._finished(entry.name)
        return result

    def _on_cluster(self, target: Target, watch: Watcher) -> Run | None:
        """None if ordinary TLC has to give the verdict."""
        options, job, model = (
            self._options,
            self._jobs[target][target.main],
            target.models[target.main],
        )
        formulas = [
            *liveness_among(model, model.formulas("PROPERTY")),
            *model.formulas("POSTCONDITION"),
        ]
        if beyond := [*(formula.text for formula in formulas), *target.sandbox.overridden()]:
            message = (
                f"distributed TLC cannot check liveness, postconditions or overrides ({beyond[0]})"
            )
            target.diagnostics.append(Diagnostic("note", f"{message}, so ordinary TLC is used"))
            return None
        warning = Diagnostic(
            "warning",
            f"TLC listens on port {options.port} and others, on every interface, unauthenticated",
            None,
            "Anyone who can reach them can read the spec, forge the verdict or attack Java.\n"
            f"Use a trusted network. Workers join with: auxtransform worker HOST:{options.port}",
        )
        target.diagnostics.append(warning)
        if self._listener:
            self._listener.announce(warning)
        address = options.address or (None if options.distributed else distributed.LOOPBACK)
        cluster = distributed.Cluster(
            options.local_workers, address, options.port, options.patience
        )
        with self._port:
            run = distributed.serve(self._runner, job, cluster, options.tlc_options, watch)
        if run.output.trace and not self.cancelled.is_set():
            message = "distributed TLC stopped at a state, without its reason or a whole trace"
            target.diagnostics.append(Diagnostic("note", f"{message}, so ordinary TLC was asked"))
            return None
        return run

    def _from_graph(
        self, purpose: str, target: Target, work: Callable[[Target, _Progress], Result]
    ) -> Result:
        from auxtransform.probes.exploring import CutShortError

        name = f"{target.main.name} ({purpose})"

        def progress(states: int) -> None:
            if self._listener:
                self._listener.progress(name, states)

        try:
            return self.pool.submit(work, target, progress).result()
        except NoVerdictError as error:
            verdict = "timeout" if isinstance(error, CutShortError) else "error"
            return Result(purpose, target.main.name, verdict, what=error.diagnostic.message)
        finally:
            self._finished(name)

    def _equivalence(self, target: Target, progress: _Progress) -> Result:
        from auxtransform.checking import equivalence

        return equivalence.compare(
            target, self._options.max_states or limits.GRAPH_STATES, progress
        )

    def _draw(self, target: Target, progress: _Progress) -> Result:
        from auxtransform.checking import picture

        path, limit = self._options.graph, self._options.max_states or limits.PICTURE_STATES
        assert path
        explored = picture.explore(target, limit, progress)
        inputs = target.workspace.paths.values()
        picture.file_set(path, picture.draw(explored, target), inputs).write(
            force=self._options.force
        )
        states = explored.graph.size
        return Result("graph", target.main.name, "pass", states, what=f"drawn in {shown(path)}")


def _skipped(entry: ModelEntry, why: str) -> Result:
    return Result(entry.purpose, entry.name, "skipped", what=why)
