"""Checks targets: for each, the conditions before the main model, and all else side by side."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from threading import Event, Lock
from typing import NamedTuple, Protocol

from auxtransform.checking import coverage
from auxtransform.checking.coverage import Finding, Omission
from auxtransform.checking.reducing import fit_reductions
from auxtransform.checking.reporting import result_of, warnings_of
from auxtransform.checking.results import Options, Report, Result
from auxtransform.checking.review import beyond_constraints, misreading, review
from auxtransform.checking.target import Target, load_target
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
_WAIT_SECONDS = 0.2  # Windows delivers Ctrl-C only between waits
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
        prepared = [session.prepare(path) for path in paths]
        # The threads that follow targets only wait; those in `session.pool` each run one TLC.
        stack.enter_context(session.pool)
        waiting = stack.enter_context(ThreadPoolExecutor(len(prepared) or 1))
        stack.callback(session.cancelled.set)
        futures = [waiting.submit(session.check, each) for each in prepared]
        while wait(futures, timeout=_WAIT_SECONDS).not_done:
            pass
        results = [result for future in futures for result in future.result()]
    diagnostics = [diagnostic for each in prepared for diagnostic in each.target.diagnostics]
    return Report(results, list(dict.fromkeys(diagnostics)))


class _Prepared(NamedTuple):
    """A target of which everything has been read, so that bad input is found before TLC starts."""

    target: Target
    jobs: dict[ModelEntry, Job]
    findings: dict[ModelEntry, list[Finding]]
    misreading: str | None


class _Session:
    def __init__(self, options: Options, scratch: Path, listener: Listener | None) -> None:
        self._options = options
        self._scratch = scratch
        self._listener = listener
        self.cancelled = Event()
        self._runner = Runner(
            find_tools(options.java, options.jar), options.timeout, self.cancelled
        )
        cores = os.cpu_count() or 1
        threads = int(options.workers) if options.workers.isdigit() else cores
        self.pool = ThreadPoolExecutor(max(1, min(cores // max(1, threads), _MOST_JVMS)))
        self._port = Lock()

    def prepare(self, path: Path) -> _Prepared:
        options = self._options
        module = path
        diagnostics = []
        if path.suffix == ".toml":
            from auxtransform.generating.generation import generate
            from auxtransform.plan.reading import read_plan

            plan = read_plan(path, options.libraries, options.module, options.model)
            plan = plan._replace(trusts_reductions=options.trust_reductions)
            generation = generate(plan, ["apply", path], Path(mkdtemp(dir=self._scratch)))
            generation.files.write(force=False)
            module = generation.module
            diagnostics = generation.diagnostics
        elif options.module or options.model or options.trust_reductions:
            message = "--module, --model and --trust-reductions apply only to plans"
            raise InputError(
                message, Place(shown(path)), "Name the plan, or regenerate the module."
            )
        scratch = Path(mkdtemp(dir=self._scratch))
        target = load_target(module, self._runner, scratch, options.libraries)
        if not options.uses_alias:
            for model in target.models.values():
                model.remove("ALIAS")
        findings = {entry: fit_reductions(target, entry) for entry in target.models}
        for entry in target.models:
            findings[entry] += review(target, entry)
        target.diagnostics.extend(diagnostics)
        for found in findings.values():
            target.diagnostics.extend(_diagnostics_among(found))
        jobs = {entry: target.job(entry) for entry in target.models}
        return _Prepared(target, jobs, findings, misreading(target))

    def check(self, prepared: _Prepared) -> list[Result]:
        target = prepared.target
        if prepared.misreading:
            return [Result("main", target.main.name, "error", what=prepared.misreading)]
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
        futures = [self.pool.submit(self._model, prepared, entry) for entry in entries]
        # Conditions on the initial states alone are so brief that the main model need not wait.
        is_early = all(entry.cut is None for entry in entries)
        early = self.pool.submit(self._model, prepared, target.main) if is_early else None
        conditions = [future.result() for future in futures]
        if any(result.verdict not in ("pass", "simulated") for result in conditions):
            main = _skipped(target.main, "it means nothing unless the conditions hold")
        else:
            main = (early or self.pool.submit(self._model, prepared, target.main)).result()
        return [*conditions, main, *graphs]

    def _watcher(self, name: str) -> Watcher:
        def watch(output: Output) -> None:
            if self._listener:
                self._listener.progress(name, output.states or output.generated)

        return watch

    def _finished(self, name: str) -> None:
        if self._listener:
            self._listener.finished(name)

    def _model(self, prepared: _Prepared, entry: ModelEntry) -> Result:
        options = self._options
        target = prepared.target
        if self.cancelled.is_set():
            return _skipped(entry, "interrupted")
        job = prepared.jobs[entry]
        watch = self._watcher(entry.name)
        job = job._replace(has_users_options=bool(options.tlc_options))
        is_shared = entry is target.main and (options.distributed or options.local_workers)
        run = self._on_cluster(target, job, watch) if is_shared else None
        extra = ["-workers", options.workers, *options.tlc_options]
        run = run or self._runner.check(job, extra, watch)
        target.diagnostics.extend(warnings_of(target, run))
        findings = list(prepared.findings[entry])
        if entry is target.main and run.verdict in ("pass", "simulated", "violation"):
            findings += _abstract_assumptions(target)
        result = coverage.qualified(result_of(target, entry, run), findings)
        if len(result.trace) > 1:
            from auxtransform.checking.step_names import named

            result = result._replace(trace=named(target, entry, result.trace))
        if result.verdict == "violation" and entry is target.main and run.output.trace:
            result = _followed_up(target, run, result, extra)
        elif result.verdict == "violation" and entry.cut:
            from auxtransform.checking import continuations

            result = continuations.of_conditions(target, result)
        self._finished(entry.name)
        return result

    def _on_cluster(self, target: Target, job: Job, watch: Watcher) -> Run | None:
        """None if ordinary TLC has to give the verdict."""
        options = self._options
        model = target.models[target.main]
        if job.accented:
            message = f"distributed TLC would damage {job.accented}, so ordinary TLC is used"
            target.diagnostics.append(Diagnostic("note", message))
            return None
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

        limit = self._options.max_states or limits.GRAPH_STATES
        result = equivalence.compare(target, limit, progress)
        model = target.models[target.main]
        return coverage.qualified(result, [Omission("liveness"), *beyond_constraints(model)])

    def _draw(self, target: Target, progress: _Progress) -> Result:
        from auxtransform.checking import picture

        path = self._options.graph
        limit = self._options.max_states or limits.PICTURE_STATES
        assert path
        explored = picture.explore(target, limit, progress)
        inputs = target.workspace.paths.values()
        picture.file_set(path, picture.draw(explored, target), inputs).write(
            force=self._options.force
        )
        states = explored.graph.size
        return Result("graph", target.main.name, "pass", states, what=f"drawn in {shown(path)}")


def _diagnostics_among(findings: Sequence[Finding]) -> list[Diagnostic]:
    return [finding for finding in findings if isinstance(finding, Diagnostic)]


def _abstract_assumptions(target: Target) -> list[Finding]:
    if not any(module.assumptions for module in target.workspace.modules.values()):
        return []
    from auxtransform.checking import assumptions

    findings = assumptions.review(target)
    target.diagnostics.extend(_diagnostics_among(findings))
    return findings


def _followed_up(target: Target, run: Run, violation: Result, options: Sequence[str]) -> Result:
    """Confirms a violation of the main model, and explains it."""
    from auxtransform.checking import continuations, explaining

    result = continuations.confirmed(target, run, violation, options)
    if result.verdict != "violation":
        return result
    return explaining.explained(target, run, result, options)


def _skipped(entry: ModelEntry, why: str) -> Result:
    return Result(entry.purpose, entry.name, "skipped", what=why)
