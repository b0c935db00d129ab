"""Answers one question, within its limits on states and time, and leaves nothing behind."""

import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Timer

from auxtransform.checking import picture as pictures
from auxtransform.checking.reporting import tlc_warning
from auxtransform.checking.session import Listener
from auxtransform.emit import files
from auxtransform.errors import limits
from auxtransform.errors.diagnostics import Diagnostic, InputError, NoVerdictError, Place
from auxtransform.graphs import witnesses
from auxtransform.graphs.comparison import KINDS, Kinds
from auxtransform.graphs.macrostates import TooLargeError
from auxtransform.graphs.witnesses import Witness
from auxtransform.model.resolved import CONSTRAINTS
from auxtransform.probes import exploring
from auxtransform.probes.exploring import CutShortError
from auxtransform.refining import picture, reasons
from auxtransform.refining.deciding import Decider, Decision
from auxtransform.refining.exploration import AbstractGraph, explore_spec
from auxtransform.refining.narrating import Narrator
from auxtransform.refining.pair import Pair
from auxtransform.refining.picture import Panel
from auxtransform.refining.results import Answer, Question
from auxtransform.syntax.source import shown
from auxtransform.tlc.discovery import find_tools
from auxtransform.tlc.dumps import Observations
from auxtransform.tlc.runner import Runner

_FEWEST_ABSTRACT_STATES = 200_000
_THE_WAY_ON = (
    "TLC checks a plan at any size, and on several machines. "
    "Find one on a smaller model with --plan, then `auxtransform check` it with --model."
)


def refines(question: Question, listener: Listener | None = None) -> Answer:
    _refuse_to_replace(question)
    out_of_time = Event()
    runner = Runner(find_tools(question.java, question.jar), None, out_of_time)
    timer = Timer(question.timeout or 0, out_of_time.set)
    timer.daemon = True
    with TemporaryDirectory(prefix="auxtransform-", ignore_cleanup_errors=True) as scratch:
        try:
            if question.timeout:
                timer.start()
            return _Session(Pair(question, runner, Path(scratch)), out_of_time, listener).answer()
        finally:
            timer.cancel()


def _refuse_to_replace(question: Question) -> None:
    if question.graph:
        pictures.file_set(question.graph, "", ()).check(force=question.force)
    if (plan := question.plan) and (plan.is_dir() or plan.suffix != ".toml"):
        raise InputError(
            "a plan is a .toml file", Place("--plan"), "Name one such as Found.aux.toml."
        )
    if plan and files.text_on_disk(plan) is not None and not question.force:
        remedy = "Replace it with --force, or name another file."
        raise InputError(f"{plan.name} exists already", Place(shown(plan)), remedy)


class _Session:
    def __init__(self, pair: Pair, out_of_time: Event, listener: Listener | None) -> None:
        self._pair, self._out_of_time, self._listener = pair, out_of_time, listener
        self._answer = Answer("error", pair.visible, pair.hidden)
        self._diagnostics, self._doing = list(pair.diagnostics), ""
        self._abstract: AbstractGraph | None = None
        self._panels: list[Panel] = []

    def _phase(self, name: str) -> None:
        if self._listener:
            self._listener.finished(self._doing)
            self._listener.progress(name, None)
        self._doing = name

    def _progress(self, states: int) -> None:
        if self._abstract is None:
            self._answer = self._answer._replace(states=states)
        if self._listener:
            self._listener.progress(self._doing, states)

    def _tick(self) -> None:
        if self._out_of_time.is_set():
            raise TooLargeError

    def answer(self) -> Answer:
        start = time.monotonic()
        try:
            self._settle()
        except (NoVerdictError, TooLargeError, MemoryError) as error:
            self._answer = self._undecided(error)
        return self._answer._replace(
            abstract_states=len(self._abstract.states) if self._abstract else None,
            seconds=time.monotonic() - start,
            diagnostics=list(dict.fromkeys(self._diagnostics)),
        )

    def _undecided(self, error: Exception) -> Answer:
        doing, verdict, remedy = self._doing.lower(), "timeout", _THE_WAY_ON
        if self._out_of_time.is_set():
            what = (
                f"no verdict in {self._pair.question.timeout:g} s, while {doing}; raise --timeout"
            )
        elif not isinstance(error, NoVerdictError):
            what = f"out of memory while {doing}"
        elif isinstance(error, CutShortError):
            what = f"stopped while {doing}: {error.diagnostic.message}"
        else:
            what, verdict, remedy = error.diagnostic.message, "error", error.diagnostic.remedy
            what = f"stopped while {doing}: {what}" if doing else what
        return self._answer._replace(verdict=verdict, what=f"{what}\n{remedy}".strip())

    def _settle(self) -> None:
        pair, question, observations = self._pair, self._pair.question, Observations()
        self._refuse_chance()
        self._phase("Exploring the spec")
        explored = explore_spec(
            pair, observations, question.max_states or limits.REFINES_STATES, self._progress
        )
        size = explored.graph.size
        self._progress(size)
        self._abstract = abstract = AbstractGraph(pair, observations, self._progress)
        limit = min(limits.REFINES_STATES, max(_FEWEST_ABSTRACT_STATES, 20 * size))
        decider = Decider(
            explored.graph, abstract, question.max_states or limit, self._tick, self._phase
        )
        decision, narrator = decider.decide(), Narrator(pair, explored.dump, abstract)
        if decision.counterexample:
            self._violation(decision, narrator)
        else:
            self._pass(decider, decision, narrator)
        warnings = [*explored.warnings, *abstract.warnings]
        self._diagnostics += [
            *(tlc_warning(pair.subject.workspace, w) for w in warnings),
            *narrator.diagnostics,
        ]
        if question.graph:
            names = (pair.subject.input.name, pair.module.text)
            text = picture.draw(self._panels, narrator, names, self._answer.what)
            pictures.file_set(question.graph, text, pair.subject.workspace.paths.values()).write(
                force=question.force
            )
            self._diagnostics.append(Diagnostic("note", f"drawn in {shown(question.graph)}"))
        if question.plan and self._answer.verdict == "pass":
            from auxtransform.synthesis.search import find_plan

            self._phase("Searching for a plan")
            outcome = find_plan(pair, explored, abstract, self._tick, self._phase)
            self._answer = self._answer._replace(plan=outcome.saved, no_plan=outcome.failure)
            said = [each for each in self._diagnostics if each.remedy]
            self._diagnostics += [
                d for d in outcome.diagnostics if all(d.remedy != s.remedy for s in said)
            ]

    def _refuse_chance(self) -> None:
        pair, model = self._pair, self._pair.base.model
        abstract = [*pair.abstract.initial, pair.abstract.next]
        own = [*pair.concrete.initial, pair.concrete.next, *pair.shown.values()]
        exploring.refuse_chance(model, [*abstract, *own, *model.formulas(*CONSTRAINTS)])
        for node in (node for node in model.reach(abstract) if node.text == "TLCGet"):
            raise NoVerdictError(
                "the abstract spec reads TLCGet, so its steps depend on the search", node.place
            )

    def _violation(self, decision: Decision, narrator: Narrator) -> None:
        self._phase("Naming the steps")
        way = decision.counterexample
        states = [state for state, _ in way]
        (trace,) = narrator.traces([states])
        options = decision.comparison.macrostates.members(way[-2][1]) if len(way) > 1 else ()
        what = f"No behaviour of {self._pair.module.text} explains this one"
        what += (
            ", and none shorter fails." if decision.is_shortest else ". A shorter one may exist."
        )
        could = narrator.alternatives(options) if options else narrator.starts()
        self._answer = self._answer._replace(
            verdict="violation", what=what, trace=trace, could=could
        )
        witness = Witness([states], [max(len(way) - 2, 0)], [options])
        self._panels = [Panel("violation", what, witness, [trace])]

    def _pass(self, decider: Decider, decision: Decision, narrator: Narrator) -> None:
        comparison, needs, is_exact = decider.needs(decision.comparison)
        self._phase("Gathering the evidence")
        found = []
        for kind in (kind for kind in KINDS if all(kind in kinds for kinds in needs)):
            witness = None
            with suppress(TooLargeError):
                witness = witnesses.find(comparison, kind)
            if witness or is_exact:
                found.append(reason := reasons.reason(kind, witness, narrator))
                self._panels += (
                    [Panel(kind, reason.what, witness, reason.traces, reason.shared)]
                    if witness
                    else []
                )
        self._answer = self._answer._replace(
            verdict="pass",
            what=_in_words(needs, is_exact),
            needs=[sorted(kinds) for kinds in needs],
            exact=is_exact,
            reasons=found,
        )


def _listed(kinds: Kinds) -> str:
    *others, last = sorted(kinds)
    return f"{', '.join(others)} and {last}" if others else last


def _in_words(needs: Sequence[Kinds], is_exact: bool) -> str:
    if not needs[0]:
        return "On this model, a mapping needs no auxiliary variable."
    choices = ", or ".join(map(_listed, needs))
    if is_exact:
        return f"On this model, a mapping needs {choices}."
    return (
        f"On this model, {choices} will do for a mapping. Less may do too: the abstract spec "
        "was not explored to its end, or a search was cut short."
    )
