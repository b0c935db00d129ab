"""Has `check` judge a plan: on the user's model, and briefly on larger ones."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from auxtransform.checking import session
from auxtransform.checking.results import Report, Result
from auxtransform.errors.diagnostics import Diagnostic, InputError, NoVerdictError
from auxtransform.syntax import config
from auxtransform.syntax.printer import unused_name
from auxtransform.synthesis.inputs import Problem
from auxtransform.synthesis.writing import PlanWriter

_DEADLOCK = "Deadlock reached"
_SECONDS_FOR_A_LARGER_MODEL = 3.0  # more; a plan that fits only one size mostly fails early


class LargerTrial(NamedTuple):
    constants: Mapping[str, str]
    verdict: str  # "pass", "timeout" if nothing was wrong until then, or else what `check` said
    what: str
    states: int

    @property
    def has_failed(self) -> bool:
        return self.verdict not in ("pass", "timeout")


class Trial(NamedTuple):
    writer: PlanWriter
    has_liveness: bool
    failure: Result | None  # on the user's model
    warnings: Sequence[Diagnostic]
    seconds: float
    larger: Sequence[LargerTrial] = ()

    @property
    def passes_everywhere(self) -> bool:
        return not self.failure and not any(each.has_failed for each in self.larger)

    @property
    def is_hopeless(self) -> bool:
        """Whether no plan would fare better: time ran out, or the model's own check fails."""
        failure = self.failure
        if failure is None or failure.verdict != "violation":
            return failure is not None and failure.verdict == "timeout"
        return failure.purpose == "main" and not failure.why and failure.loop is None


def run(problem: Problem, writer: PlanWriter) -> Trial:
    """Unless liveness is asked for, a plan may leave it out."""
    trial = _on_the_model(problem, writer, has_liveness=True)
    if trial.failure and trial.failure.what.startswith(_DEADLOCK):
        # The conditions have passed, so it is the spec's own. Many turn the check off by an option.
        writer = writer.allowing_deadlock()
        trial = _on_the_model(problem, writer, has_liveness=True)
    if trial.failure and problem.abstract.liveness and not problem.needs_liveness:
        may_be_liveness = trial.failure.loop is not None or trial.failure.verdict == "error"
        if may_be_liveness:
            trial = _on_the_model(problem, writer, has_liveness=False)
    if trial.failure:
        return trial
    larger = []
    with suppress(NoVerdictError):  # the time is up, which takes nothing away from the pass
        for each in _on_larger_models(problem, trial):
            larger.append(each)
    return trial._replace(larger=larger)


def _on_the_model(problem: Problem, writer: PlanWriter, *, has_liveness: bool) -> Trial:
    report = _check(problem, writer, has_liveness, {}, problem.options.timeout)
    failures = [result for result in report.results if result.verdict != "pass"]
    return Trial(
        writer=writer,
        has_liveness=has_liveness,
        failure=min(failures, key=lambda result: result.verdict == "skipped", default=None),
        warnings=[each for each in report.diagnostics if each.severity == "warning"],
        seconds=max(result.seconds for result in report.results),
    )


def _on_larger_models(problem: Problem, trial: Trial) -> Iterator[LargerTrial]:
    seconds = trial.seconds + _SECONDS_FOR_A_LARGER_MODEL
    for constants in _larger_constants(problem):
        report = _check(problem, trial.writer, trial.has_liveness, constants, seconds)
        others = [r for r in report.results if r.verdict not in ("pass", "skipped")]
        worst = min(others, key=lambda result: result.verdict == "timeout", default=None)
        (main,) = (result for result in report.results if result.purpose == "main")
        outcome = worst or main
        yield LargerTrial(constants, outcome.verdict, outcome.what, main.states or 0)


def _check(
    problem: Problem,
    writer: PlanWriter,
    has_liveness: bool,
    constants: Mapping[str, str],
    timeout: float | None,
) -> Report:
    folder = problem.base.sandbox.scratch
    problem.base.sandbox.runner.raise_if_cancelled()
    path = folder / "found.aux.toml"
    text = writer.plan(folder, has_liveness=has_liveness, constants=constants)
    path.write_text(text, encoding="utf-8")
    try:
        return session.check([path], problem.options._replace(timeout=timeout))
    except InputError as error:
        return Report([Result("main", "", "error", what=error.diagnostic.message)], [])


def _larger_constants(problem: Problem) -> list[dict[str, str]]:
    """The model with each number one larger, and the model with one more element in each set."""
    own = problem.subject.root_scope.exported
    assignments = [
        each
        for each in problem.base.model.assignments
        if each.operator == "=" and each.name in own and not (each.module or each.arguments)
    ]
    taken = {atom for each in assignments for atom in config.atoms(each.value)} | own.keys()
    numbers, sets = {}, {}
    for name, _, value, *_ in assignments:
        if isinstance(value, str):
            if value.isdigit():
                numbers[name] = str(int(value) + 1)
        elif element := _new_element(value, taken):
            taken.add(element)
            sets[name] = config.written((*value, element))
    return [constants for constants in (numbers, sets) if constants]


def _new_element(members: Sequence[config.Value], taken: set[str]) -> str | None:
    atoms = [member for member in members if isinstance(member, str)]
    if not atoms or len(atoms) < len(members):
        return None
    if all(atom.isdigit() for atom in atoms):
        return str(max(map(int, atoms)) + 1)
    if len(config.model_values(tuple(atoms))) < len(atoms):
        return None
    stem = atoms[-1].rstrip("0123456789")
    numbered = (f"{stem}{number}" for number in count(len(atoms) + 1))
    return unused_name(next(name for name in numbered if name not in taken), taken.__contains__)
