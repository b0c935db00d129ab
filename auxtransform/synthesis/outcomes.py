"""What the user is told of the search, and the plan that is saved."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from auxtransform.emit import files
from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.syntax.source import shown
from auxtransform.synthesis import failures
from auxtransform.synthesis.deepening import Deepening
from auxtransform.synthesis.inputs import Problem
from auxtransform.synthesis.obstacles import Progress
from auxtransform.synthesis.trials import LargerTrial, Trial
from auxtransform.synthesis.writing import predicted


class Outcome(NamedTuple):
    saved: Path | None
    failure: str = ""  # a line that says why there is no plan, and then the details
    diagnostics: Sequence[Diagnostic] = ()
    leaves_out: Sequence[str] = ()
    partial_plan: str = ""  # if there is no plan, what is known of one


def not_found(problem: Problem, deepening: Deepening) -> Outcome:
    obstacle, prophesied = deepening.obstacles.without_prophecy, deepening.obstacles.with_prophecy
    if obstacle is None:
        return Outcome(None, "the two specs have too many pairs of states; try a smaller model")
    lines = ["none was found", failures.blame(problem, obstacle)]
    if prophesied and prophesied.prophecy and obstacle.progress == Progress.GAME_LOST:
        subject = predicted(prophesied.prophecy, deepening.systems.concrete.actions)
        lines.append(f"In the states searched, it can follow if a prophecy predicts {subject}.")
        lines.append(failures.blame(problem, prophesied))
        if prophesied.progress == Progress.NO_INITIAL_VALUES:
            obstacle = prophesied
    if certain := failures.certain_part(problem, obstacle):
        lines.append("This much of a plan is certain:")
    return Outcome(None, "\n".join(lines), partial_plan=certain)


def stopped(so_far: Outcome, why: str) -> Outcome:
    details = so_far.failure.partition("\n")[2]
    return so_far._replace(failure=f"the search stopped: {why.splitlines()[0]}\n{details}")


def rejected(problem: Problem, trial: Trial) -> Outcome:
    failure = trial.failure
    assert failure
    reason = "none passed `auxtransform check`"
    if problem.needs_liveness and failure.loop is not None:
        reason = f"none keeps the liveness of {problem.given.abstract_module}"
    plan = trial.writer.plan(problem.plan.parent, has_liveness=trial.has_liveness)
    lines = [reason, failure.what, "That is for the best plan that was found:"]
    return Outcome(None, "\n".join(lines), partial_plan=plan)


def saved(problem: Problem, trial: Trial) -> Outcome:
    leaves_out = list(_left_out(problem, trial))
    failed = [_in_words(each) for each in trial.larger if each.has_failed]
    model = problem.subject.model_path
    remarks = [
        f"{problem.subject.input.name} refines {problem.given.abstract_module}. "
        f"Found by `auxtransform refines`{f' on {model.name}' if model else ''}.",
        "To check it on another model: auxtransform check FILE --model X.cfg",
        *leaves_out,
        *failed,
    ]
    folder, has_liveness = problem.plan.parent, trial.has_liveness
    text = trial.writer.plan(folder, has_liveness=has_liveness, remarks=remarks)
    files.replace_all(folder, {problem.plan: text})
    diagnostics = list(trial.warnings)
    diagnostics += [Diagnostic("warning", _as_message(each)) for each in leaves_out]
    for each in trial.larger:
        message = _as_message(_in_words(each))
        if each.has_failed:
            diagnostics.append(Diagnostic("warning", message, None, each.what))
        else:
            diagnostics.append(Diagnostic("note", message))
    if libraries := " ".join(f"--library {shown(path)}" for path in problem.options.libraries):
        diagnostics.append(Diagnostic("note", f"the plan needs {libraries}"))
    return Outcome(problem.plan, "", diagnostics, leaves_out)


def _left_out(problem: Problem, trial: Trial) -> Iterator[str]:
    module, (actions, variables) = problem.given.abstract_module, trial.writer.draft.omissions
    if actions:
        yield f"The plan never performs {', '.join(sorted(actions))} of {module}."
    if variables:
        yield f"The plan never changes {', '.join(sorted(variables))} of {module}."
    if not trial.writer.checks_deadlock:
        yield f"The plan does not check for deadlock, since {problem.subject.input.name} can halt."
    if not trial.has_liveness:
        yield f"The plan leaves out the liveness of {module}, which does not follow with it."


def _in_words(trial: LargerTrial) -> str:
    model = ", ".join(f"{name} = {value}" for name, value in trial.constants.items())
    if trial.has_failed:
        return f"The plan does not pass with {model}."
    if trial.verdict == "pass":
        return f"The plan also passes with {model}."
    if trial.states:
        return f"The plan has no fault in the first {trial.states:,} states with {model}."
    return f"There was no time to try the plan with {model}."


def _as_message(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:].removesuffix(".")
