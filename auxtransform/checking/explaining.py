"""Adds to a violation what a user needs to mend a refinement. TLC evaluates all of it."""

import shlex
from collections.abc import Sequence

from auxtransform.checking import blocked_steps, fairness, near_misses
from auxtransform.checking.reporting import countdown_id, failed_condition, result_of
from auxtransform.checking.results import Result
from auxtransform.checking.target import Target
from auxtransform.errors.diagnostics import Diagnostic, Error
from auxtransform.semantics.abstract_specs import Claim, claim_in
from auxtransform.syntax.source import shown
from auxtransform.tlc import output
from auxtransform.tlc.runner import Run
from auxtransform.tlc.values import UnreadableError

_REFINEMENT_FAILS = (output.BROKEN_STEP, output.BROKEN_START)


def explained(target: Target, run: Run, result: Result, tlc_options: Sequence[str]) -> Result:
    """The verdict stands even if it cannot be explained."""
    model = target.models[target.main]
    code = run.output.errors[0][0]
    try:
        claims = [
            claim for each in reversed(model.formulas("PROPERTY")) if (claim := claim_in(each))
        ]
        is_about_one = code in (*_REFINEMENT_FAILS, output.BROKEN_LIVENESS)
        if claims and (is_about_one or failed_condition(target, run.what)):
            run, result = without_alias(target, run, result, tlc_options)
        elif model.formula("ALIAS"):
            claims = []
        elif not claims and (condition := failed_condition(target, run.what)):
            result = blocked_steps.explained(target, condition, result)
        for claim in claims:
            attempt = _against(claim, target, run, result)
            result = attempt if attempt.why or not result.trace[0].abstract else result
            if result.why:
                break
    except (Error, UnreadableError) as error:
        reason = error.diagnostic.message if isinstance(error, Error) else str(error)
        message = f"the violation cannot be explained further: {reason.splitlines()[0]}"
        target.diagnostics.append(Diagnostic("note", message))
    advice: list[str] = []
    if code == output.BROKEN_LIVENESS:
        advice += _about_fairness(target, result)
    elif result.why and (command := _refines_command(target)):
        advice += ["To tell a wrong mapping from a wrong design:", f"  {command}"]
    return result._replace(advice="\n".join(advice))


def without_alias(
    target: Target, run: Run, result: Result, tlc_options: Sequence[str]
) -> tuple[Run, Result]:
    """An ALIAS leaves out the variables that are needed here."""
    model = target.models[target.main]
    runner = target.sandbox.runner
    if not model.formula("ALIAS") or not runner.tools.jar.knows("ALIAS"):
        return run, result
    job = target.sandbox.job(target.main.name, model.derived(without=["ALIAS"]))
    again = runner.check(job, tlc_options, lambda _: None)
    if again.verdict != "violation":
        raise UnreadableError("TLC did not find it again without the model's ALIAS")
    return again, result_of(target, target.main, again)._replace(leaves_out=result.leaves_out)


def _against(claim: Claim, target: Target, run: Run, result: Result) -> Result:
    code = run.output.errors[0][0]
    condition = failed_condition(target, run.what)
    trace, why = near_misses.find(target.base, claim, result.trace, code in _REFINEMENT_FAILS)
    result = result._replace(trace=trace, why=why)
    if condition:
        return blocked_steps.explained(target, condition, result)
    if code == output.BROKEN_LIVENESS:
        return result._replace(why=fairness.failing(target.base, claim, result))
    return result


def _about_fairness(target: Target, result: Result) -> list[str]:
    last = result.trace[-1].state
    if result.loop != len(result.trace) - 1:
        return []
    return [
        f"The behaviour stops among the steps that {name} adds to {action}. "
        "Make them fair with --fair, or with fair = true in a plan."
        for name in target.stuttering_variables
        if (action := countdown_id(last.get(name, "")))
    ]


def _refines_command(target: Target) -> str:
    words = list(target.manifest.refines)
    folder = target.path.parent
    if not words:
        return ""
    for index in range(1, len(words)):
        if index == 1 or words[index - 1] in ("--model", "--library"):
            words[index] = shown(folder / words[index])
    return shlex.join(["auxtransform", *words])
