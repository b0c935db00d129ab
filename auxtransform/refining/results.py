"""What `refines` is asked, and what it answers."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from auxtransform.checking.results import Step
from auxtransform.errors.diagnostics import Diagnostic, InputError, Place
from auxtransform.liveness.results import TemporalCondition
from auxtransform.model.locating import Location
from auxtransform.syntax.source import Source


class Question(NamedTuple):
    location: Location
    abstract: Source  # Module[.tla][!Spec]
    hidden: Sequence[Source] = ()
    mapping: Sequence[tuple[Source, Source]] = ()
    constants: Sequence[tuple[Source, Source]] = ()
    max_states: int | None = None
    timeout: float | None = 3600
    workers: str | None = None
    jar: Path | None = None
    java: Path | None = None
    graph: Path | None = None
    plan: Path | None = None
    force: bool = False
    liveness: bool = False
    simulate: int | None = None  # so many random behaviours, in place of all
    depth: int = 100  # the most steps in each of those
    seed: int | None = None


def option_pairs(option: str, pairs: Iterable[tuple[str, str]]) -> list[tuple[Source, Source]]:
    found: dict[str, tuple[Source, Source]] = {}
    for name, text in pairs:
        label = f"{option} {name}"
        if name in found:
            raise InputError(f"{label} is given twice", Place(label), "Keep one of the two.")
        found[name] = Source(label, name), Source(label, text)
    return list(found.values())


class Reason(NamedTuple):
    """Why one kind of variable cannot be done without. `variables` are hidden ones.

    The `traces` are the same up to the index `shared`.
    """

    kind: str
    what: str
    variables: Sequence[str] = ()
    traces: Sequence[Sequence[Step]] = ()
    shared: int = 0


class Omission(NamedTuple):
    """Something that a pass does not cover."""

    qualifier: str  # for the first line: "A refines B, for safety only"
    what: str


class Answer(NamedTuple):
    """`verdict` is "pass", "violation", or one that decides nothing: "error", "timeout" or
    "simulated". `claim` says it in a sentence.

    A pass has `leaves_out`, `needs`, `exact` and `reasons`. A violation has `trace`; `could`, the
    visible steps that the abstract spec could have taken in place of the last; and `comes_down_to`,
    sets of visible variables, hiding any one of which would explain the trace.

    An infinite `trace` goes back to the state with the index `loop`. It has `unmet`, the abstract
    conditions that cannot all be met along it, and `fairness`, the spec's own that allow it.
    """

    verdict: str
    visible: Sequence[str] = ()
    hidden: Sequence[str] = ()
    states: int | None = None
    abstract_states: int | None = None
    seconds: float = 0
    what: str = ""
    needs: Sequence[Sequence[str]] = ()
    exact: bool = False
    reasons: Sequence[Reason] = ()
    trace: Sequence[Step] = ()
    could: Sequence[Step] = ()
    plan: Path | None = None  # where a plan that was found is saved
    no_plan: str = ""  # or else how far the search got
    diagnostics: Sequence[Diagnostic] = ()
    claim: str = ""
    leaves_out: Sequence[str] = ()
    comes_down_to: Sequence[Sequence[str]] = ()
    advice: str = ""
    depth: int | None = None  # with no verdict: no behaviour of so many steps is a violation
    seed: int | None = None  # repeats a simulation
    loop: int | None = None
    unmet: Sequence[TemporalCondition] = ()
    fairness: Sequence[TemporalCondition] = ()
    plan_leaves_out: Sequence[str] = ()
    partial_plan: str = ""  # with `no_plan`: the text of a plan to go on from

    @property
    def ok(self) -> bool:
        return self.verdict == "pass" and not self.no_plan
