"""What stands between TLC's verdict and a true one, in files that may be old or edited."""

from collections.abc import Iterable
from typing import NamedTuple

from auxtransform.checking.results import Result
from auxtransform.errors.diagnostics import Diagnostic


class Omission(NamedTuple):
    """Something that a pass does not cover. The pass stands, and lists it."""

    subject: str  # it follows the words "leaving out"
    explanation: str = ""


class NoPass(NamedTuple):
    """TLC's `no error` would prove nothing, and becomes no verdict. A violation still counts."""

    reason: str


class NoVerdict(NamedTuple):
    """Whatever TLC says may be false, so a pass and a violation both become no verdict."""

    reason: str


class NoLoop(NamedTuple):
    """TLC may take two states for one, so a violation that ends in a loop becomes no verdict."""

    reason: str


Caveat = Omission | NoPass | NoVerdict | NoLoop
Finding = Caveat | Diagnostic


def qualified(result: Result, findings: Iterable[Finding]) -> Result:
    """The result, saying no more than is known."""
    findings = list(findings)
    reasons = [each.reason for each in findings if isinstance(each, NoVerdict)]
    if result.loop is not None:
        reasons += [each.reason for each in findings if isinstance(each, NoLoop)]
    if result.verdict == "violation" and reasons:
        return unconfirmed(result, reasons[0])
    if result.verdict not in ("pass", "simulated"):
        return result
    reasons += [each.reason for each in findings if isinstance(each, NoPass)]
    if result.verdict == "pass" and reasons:
        return result._replace(verdict="error", what=f"TLC found no error, but {reasons[0]}")
    return leaving_out(result, [each for each in findings if isinstance(each, Omission)])


def leaving_out(result: Result, omissions: Iterable[Omission]) -> Result:
    omissions = list(dict.fromkeys(omissions))
    lines = [result.what, *(each.explanation for each in omissions)]
    return result._replace(
        what="\n".join(line for line in lines if line),
        leaves_out=[*result.leaves_out, *(each.subject for each in omissions)],
    )


def unconfirmed(violation: Result, reason: str) -> Result:
    """No verdict, but the trace stays, since it may well show a bug."""
    what = f"TLC reports a violation, but {reason}\nTLC says: {violation.what}"
    return violation._replace(verdict="error", what=what)
