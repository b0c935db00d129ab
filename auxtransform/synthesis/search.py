"""Tries a plain mapping, then steps, then a prophecy, and saves the first plan that passes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from auxtransform.checking import session
from auxtransform.checking.results import Options, Result
from auxtransform.emit import files
from auxtransform.errors import limits
from auxtransform.errors.diagnostics import Diagnostic, InputError, NoVerdictError
from auxtransform.graphs import simulations
from auxtransform.graphs.comparison import Comparison
from auxtransform.graphs.macrostates import TooLargeError
from auxtransform.probes.replay import evaluate
from auxtransform.refining.abstract_graph import AbstractGraph
from auxtransform.refining.pair import Pair
from auxtransform.refining.spec_graph import SpecGraph
from auxtransform.semantics.extension import Extension
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax.config import atoms
from auxtransform.syntax.printer import unused_name
from auxtransform.syntax.source import shown
from auxtransform.synthesis import observations, predictions
from auxtransform.synthesis.observations import Observed
from auxtransform.synthesis.predictions import Prediction
from auxtransform.synthesis.simulation import Simulation
from auxtransform.synthesis.strategies import Strategist
from auxtransform.synthesis.wording import Draft, Wording
from auxtransform.tlc.values import Value

_LONGEST_MOVES = (2, 3, 5)
_MOST_CHECKS, _MOST_PREDICTIONS, _MOST_PROPHECIES = 6, 60, 4
_Columns = Mapping[str, Sequence[Value]]  # each expression's value in every state


class Outcome(NamedTuple):
    saved: Path | None
    failure: str = ""
    diagnostics: Sequence[Diagnostic] = ()


def find_plan(
    pair: Pair,
    explored: SpecGraph,
    abstract: AbstractGraph,
    tick: Callable[[], None],
    phase: Callable[[str], None],
) -> Outcome:
    if explored.graph.size > limits.PLAN_STATES:
        return Outcome(
            None,
            f"the model has more than the limit of {limits.PLAN_STATES:,} states for this search\n"
            "Find the plan on a smaller model, then check it on this one with --model.",
        )
    search = None
    try:
        search = _Search(pair, explored, abstract, tick)
        for draft in islice(search.drafts(), _MOST_CHECKS):
            phase("Checking a plan")
            if outcome := search.saved_if_it_passes(draft):
                return outcome
            phase("Searching for a plan")
        reason = "none was found"
    except TooLargeError:
        reason = "the search ran out of time or memory"
    except NoVerdictError as error:
        reason = f"the search stopped: {error.diagnostic.message.splitlines()[0]}"
    return Outcome(None, "\n".join([reason, *(search.account if search else ())]))


class _Search:
    """`account` says how far it has got."""

    def __init__(
        self, pair: Pair, explored: SpecGraph, abstract: AbstractGraph, tick: Callable[[], None]
    ) -> None:
        self._pair, self._tick, subject = pair, tick, pair.subject
        self._names = names = subject.scopes.top.scope(subject.base).exported
        self._spec = observations.observe_spec(pair, explored, names)
        comparison = Comparison(explored.graph, abstract.graph, tick)
        sets = set(simulations.reachable(explored.graph, comparison.forwards(True)))
        along = sorted(
            {state for number in sets for state in comparison.macrostates.members(number)}
        )
        self._abstract = observations.observe_abstract(pair, abstract, along)
        module = Extension("", subject.scopes, [], names, subject.root_scope.visible)
        self._wording = Wording(pair, self._spec, self._abstract, module)
        bound = {name for action in self._spec.actions for name in action.names}
        self._prophecy = unused_name(
            "p", lambda n: n in bound or n in pair.variables or module.hidden_name(n) != n
        )
        assignments = pair.base.model.assignments
        self._constants: dict[Value, str] = {
            a.name: a.name
            for a in assignments
            if a.value == a.name and a.name in names and self._is_singular(a.name)
        }
        self.account: list[str] = []
        self._furthest = -1

    def _is_singular(self, name: str) -> bool:
        """Whether a model value stands for itself, like None, and is not one of a model's set."""
        others = (
            a.value
            for a in self._pair.base.model.assignments
            if a.name != name and a.operator == "="
        )
        return not any(name in atoms(value) for value in others)

    def drafts(self) -> Iterator[Draft]:
        columns = self._candidates_for_a_mapping()
        if self._simulation(self._spec, {}).exists(True):
            yield from self._drafts(self._spec, columns, None)
            return
        self.account = [
            "The abstract spec chooses early, and no prediction of one value lets it follow."
        ]
        formulas = [
            self._pair.concrete.next,
            *self._pair.abstract.initial,
            self._pair.abstract.next,
        ]
        written = observations.choice_sets(formulas, self._names)
        values = evaluate(self._pair.base, self._spec.states[:1], list(written.values()))
        sets = {
            t: v[0]
            for t, v in zip(written, values, strict=True)
            if v and isinstance(v[0], frozenset)
        }
        candidates = islice(
            predictions.candidates(self._spec, self._pair.visible, sets), _MOST_PREDICTIONS
        )
        extended = (
            (p, *predictions.with_prophecy(self._spec, p, self._prophecy)) for p in candidates
        )
        helpful = (each for each in extended if self._simulation(each[1], {}).exists(True))
        for prediction, spec, origins in islice(helpful, _MOST_PROPHECIES):
            wider = {text: [column[n] for n in origins] for text, column in columns.items()}
            wider[self._prophecy] = [state[self._prophecy] for state in spec.states]
            yield from self._drafts(spec, wider, (self._prophecy, prediction))

    def _simulation(self, spec: Observed, mapped: _Columns) -> Simulation:
        return Simulation(spec, self._abstract, self._pair.visible, mapped, self._tick)

    def _candidates_for_a_mapping(self) -> _Columns:
        states, first = self._spec.states, self._abstract.states[0]
        columns = {
            n: [s[n] for s in states] for n, e in self._names.items() if isinstance(e, Variable)
        }
        wants_truth = any(first[name] in ("TRUE", "FALSE") for name in self._pair.hidden)
        definitions = (
            observations.state_functions(self._names, wants_truth) if self._pair.hidden else []
        )
        values = evaluate(self._pair.base, states, [definition() for definition in definitions])
        return columns | {
            d.name: column for d, column in zip(definitions, values, strict=True) if column
        }

    def _mapping(self, spec: Observed, columns: _Columns, stutters: bool) -> dict[str, str]:
        """As many hidden variables as can be one of the spec's own expressions."""
        found: dict[str, str] = {}
        for name in self._pair.hidden:
            possible = {state[name] for state in self._abstract.states}
            fitting = [text for text, column in columns.items() if possible.issuperset(column)]
            for text in sorted(fitting, key=lambda t: -SequenceMatcher(None, name, t).ratio()):
                attempt = found | {name: text}
                # A value that never changes here is likely to do so on a larger model.
                is_telling = len(set(columns[text])) > 1 or len(possible) == 1
                if is_telling and self._simulation(
                    spec, {n: columns[t] for n, t in attempt.items()}
                ).exists(stutters):
                    found = attempt
                    break
        return found

    def _drafts(
        self, spec: Observed, columns: _Columns, prophecy: tuple[str, Prediction] | None
    ) -> Iterator[Draft]:
        bare = self._simulation(spec, {})
        for longest in (1, *_LONGEST_MOVES)[not bare.exists(False) :]:
            mapping = self._mapping(spec, columns, longest > 1)
            if len(mapping) == len(self._pair.hidden) and longest == 1:
                yield Draft(prophecy, mapping, None)
            partial = [mapping] if 0 < len(mapping) < len(self._pair.hidden) else []
            for own in (*partial, {}):
                simulation = self._simulation(
                    spec, {name: columns[text] for name, text in own.items()}
                )
                strategist = Strategist(simulation, longest, self._constants)
                for strategy in strategist.search()[:2]:
                    yield Draft(prophecy, own, strategy)
                self._give_account(Draft(prophecy, own, strategist.furthest))

    def _give_account(self, draft: Draft) -> None:
        strategy = draft.strategy
        if (
            strategy
            and strategy.defeated_by is not None
            and len(strategy.branches) > self._furthest
        ):
            self._furthest, selector = (
                len(strategy.branches),
                self._spec.actions[strategy.defeated_by].selector,
            )
            lines = [f"  {line}" for line in self._wording.correspondence(draft)]
            self.account = [*["This much corresponds:"] * bool(lines), *lines]
            self.account.append(
                f"No simple rule says what the abstract spec does in the steps of {selector}."
            )

    def saved_if_it_passes(self, draft: Draft) -> Outcome | None:
        question = self._pair.question
        assert question.plan
        failed, diagnostics = self._checked(draft)
        if failed and failed.loop is not None and failed.why:
            draft = draft._replace(has_liveness=False)
            warning = f"the plan leaves out liveness, since {failed.why[0].conjunct} fails with it"
            failed, diagnostics = self._checked(draft)
            diagnostics.append(Diagnostic("warning", warning))
        if failed:
            self._furthest = len(self._spec.actions)
            self.account = [
                "This plan did not pass:",
                *(f"  {x}" for x in self._wording.correspondence(draft)),
                failed.what,
            ]
            return None
        files.replace_all(
            question.plan.parent, {question.plan: self._wording.plan(draft, question.plan.parent)}
        )
        if libraries := " ".join(f"--library {shown(path)}" for path in self._pair.libraries):
            diagnostics.append(Diagnostic("note", f"the plan needs {libraries}"))
        return Outcome(question.plan, "", diagnostics)

    def _checked(self, draft: Draft) -> tuple[Result | None, list[Diagnostic]]:
        """The first result that is no pass, if any."""
        pair, asked, scratch = self._pair, self._pair.question, self._pair.base.sandbox.scratch
        path = scratch / "found.aux.toml"
        path.write_text(self._wording.plan(draft, scratch), encoding="utf-8")
        options = Options(
            jar=asked.jar,
            java=asked.java,
            libraries=pair.libraries,
            workers=asked.workers or "1",
            timeout=asked.timeout,
        )
        self._tick()
        try:
            report = session.check([path], options)
        except InputError as error:
            return Result("main", "", "error", what=error.diagnostic.message), []
        failed = next((result for result in report.results if result.verdict != "pass"), None)
        return failed, [each for each in report.diagnostics if each.severity == "warning"]
