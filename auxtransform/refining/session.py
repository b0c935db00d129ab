"""Answers one question, within its limits on states and time, and leaves nothing behind."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Timer

from auxtransform.checking import picture as pictures
from auxtransform.emit import files
from auxtransform.errors.diagnostics import Diagnostic, InputError, NoVerdictError, Place
from auxtransform.graphs.macrostates import TooLargeError
from auxtransform.refining.comparing.fair_behaviours import (
    FairlyCompared,
    compare_fairly,
    with_only_the_specs_liveness,
)
from auxtransform.refining.comparing.methods import Compared, compare
from auxtransform.refining.monitor import Listener, Monitor
from auxtransform.refining.pairing.assumptions import Assumptions
from auxtransform.refining.pairing.pair import Pair, pair_up, understand
from auxtransform.refining.pairing.review import Review, review
from auxtransform.refining.reporting import answering, fair_answers, picture
from auxtransform.refining.reporting.answering import Finding
from auxtransform.refining.results import Answer, Question
from auxtransform.semantics import machine_closure
from auxtransform.syntax.source import shown
from auxtransform.tlc.discovery import find_tools
from auxtransform.tlc.runner import Runner

_SEEDS = 1_000_000  # short enough to type


def refines(question: Question, listener: Listener | None = None) -> Answer:
    _refuse_bad_options(question)
    if question.simulate and question.seed is None:
        question = question._replace(seed=secrets.randbelow(_SEEDS))
    start = time.monotonic()
    request = understand(question)
    with (
        TemporaryDirectory(prefix="auxtransform-", ignore_cleanup_errors=True) as scratch,
        _alarm(question.timeout) as out_of_time,
    ):
        runner = Runner(find_tools(question.java, question.jar), None, out_of_time)
        pair = pair_up(request, runner, Path(scratch))
        monitor = Monitor(out_of_time, listener)
        reviewed = Review((), ())
        try:
            reviewed = review(pair)
            answer = _settle(pair, reviewed, monitor, start)
        except (NoVerdictError, TooLargeError, MemoryError) as error:
            answer = answering.undecided(pair, monitor, error)
            answer = answer._replace(diagnostics=reviewed.diagnostics)
    return _completed(answer, pair, monitor, start)


def _settle(pair: Pair, reviewed: Review, monitor: Monitor, start: float) -> Answer:
    assumptions = Assumptions(pair)
    compared, fairly = _compare(pair, assumptions, monitor)
    if compared.decision.counterexample and _may_be_ruled_out(pair):
        pair = with_only_the_specs_liveness(pair)
        review(pair)
        compared, fairly = compare_fairly(pair, assumptions, monitor)
    if fairly and not fairly.holds:
        finding = fair_answers.violation(pair, compared.decision.spec, fairly, monitor)
    elif compared.decision.counterexample and not fairly:
        finding = answering.violation(pair, compared.decision, monitor)
    elif pair.question.simulate:
        finding = answering.simulated(pair)
    else:
        omissions = [*reviewed.omissions, *assumptions.omissions]
        if fairly:
            omissions += fair_answers.omissions(pair, compared.decision.spec, fairly)
        answer = answering.passed(pair, omissions)
        if monitor.listener:
            early = answer._replace(diagnostics=reviewed.diagnostics)
            monitor.listener.decided(_completed(early, pair, monitor, start))
        if fairly:
            finding = fair_answers.with_needs(answer, pair, compared, fairly, monitor)
        else:
            finding = answering.with_needs(answer, pair, compared, monitor)
    notes = [
        *reviewed.diagnostics,
        *answering.warnings(pair, compared),
        *finding.answer.diagnostics,
    ]
    if pair.question.graph:
        notes.append(_draw(pair, finding, pair.question.graph))
    answer = finding.answer._replace(diagnostics=notes)
    if pair.question.plan and answer.ok:
        return _with_plan(answer, pair, compared, monitor)
    return answer


def _compare(pair: Pair, assumptions: Assumptions, monitor: Monitor) -> FairlyCompared:
    if pair.question.liveness:
        return compare_fairly(pair, assumptions, monitor)
    return FairlyCompared(compare(pair, assumptions, monitor), None)


def _may_be_ruled_out(pair: Pair) -> bool:
    """Whether a finite counterexample has yet to be held against the spec's own liveness."""
    unproved = [] if pair.question.liveness else machine_closure.unproved(pair.concrete)
    if unproved and pair.question.simulate:
        raise NoVerdictError(
            f"{pair.module.text} does not explain one of the behaviours, but this liveness of the "
            "spec may rule that behaviour out",
            unproved[0].place,
            "To see it, name a formula without that liveness with --spec.",
        )
    return bool(unproved)


def _completed(answer: Answer, pair: Pair, monitor: Monitor, start: float) -> Answer:
    return answer._replace(
        visible=pair.visible,
        hidden=pair.hidden,
        states=monitor.states,
        abstract_states=monitor.abstract_states,
        seconds=time.monotonic() - start,
        seed=pair.question.seed if pair.question.simulate else None,
        diagnostics=list(dict.fromkeys([*pair.diagnostics, *answer.diagnostics])),
    )


def _draw(pair: Pair, finding: Finding, path: Path) -> Diagnostic:
    text = picture.draw(pair, finding.panels, finding.answer.what)
    inputs = pair.subject.workspace.paths.values()
    pictures.file_set(path, text, inputs).write(force=pair.question.force)
    return Diagnostic("note", f"drawn in {shown(path)}")


def _with_plan(answer: Answer, pair: Pair, compared: Compared, monitor: Monitor) -> Answer:
    from auxtransform.synthesis.search import find_plan

    monitor.phase("Searching for a plan")
    spec, abstract = compared.decision.spec, compared.decision.abstract
    assert abstract
    evidence = [trace for reason in answer.reasons for trace in reason.traces]
    outcome = find_plan(pair, spec, abstract, monitor.tick, monitor.phase, evidence)
    remedies = {each.remedy for each in (*pair.diagnostics, *answer.diagnostics) if each.remedy}
    new = [each for each in outcome.diagnostics if each.remedy not in remedies]
    return answer._replace(
        plan=outcome.saved,
        plan_leaves_out=outcome.leaves_out,
        no_plan=outcome.failure,
        partial_plan=outcome.partial_plan,
        diagnostics=[*answer.diagnostics, *new],
    )


@contextmanager
def _alarm(seconds: float | None) -> Iterator[Event]:
    out_of_time = Event()
    timer = Timer(seconds or 0, out_of_time.set)
    timer.daemon = True
    if seconds:
        timer.start()
    try:
        yield out_of_time
    finally:
        timer.cancel()


def _refuse_bad_options(question: Question) -> None:
    """Before any work is done, so that none is lost."""
    if question.simulate and (question.plan or question.liveness):
        other = "--plan" if question.plan else "--liveness"
        remedy = "Leave one of them out."
        raise InputError(f"{other} needs all behaviours, not a sample", Place("--simulate"), remedy)
    if question.graph:
        pictures.file_set(question.graph, "", ()).check(force=question.force)
    plan = question.plan
    if plan and (plan.is_dir() or plan.suffix != ".toml"):
        remedy = "Name one such as Found.aux.toml."
        raise InputError("a plan is a .toml file", Place("--plan"), remedy)
    if plan and files.text_on_disk(plan) is not None and not question.force:
        remedy = "Replace it with --force, or name another file."
        raise InputError(f"{plan.name} exists already", Place(shown(plan)), remedy)
