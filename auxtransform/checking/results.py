"""What a check is asked, and what it answers."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic


class Options(NamedTuple):
    jar: Path | None = None
    java: Path | None = None
    libraries: Sequence[Path] = ()
    workers: str = "1"
    timeout: float | None = 3600
    equivalence: bool = False
    max_states: int | None = None
    graph: Path | None = None
    force: bool = False
    distributed: bool = False
    local_workers: int = 0
    address: str | None = None
    port: int = 10997
    patience: float = 120
    tlc_options: Sequence[str] = ()
    module: Path | None = None  # these three apply to plans
    model: Path | None = None
    trust_reductions: bool = False
    uses_alias: bool = True  # if not, a trace has the variables, whatever the model's ALIAS is


class Step(NamedTuple):
    """A state of a counterexample, and the user's action that led to it.

    `abstract` has the abstract spec's variables there, if the model checks a refinement.
    """

    action: str
    state: dict[str, str]
    changed: list[str]
    abstract: Mapping[str, str] = MappingProxyType({})


class Miss(NamedTuple):
    """Why a step is no step of one abstract action: the first of its conjuncts that is false.

    `within` is the part of that conjunct that is false, with its place, if that tells more.
    """

    action: str
    arguments: list[str]
    conjunct: str
    file: str
    line: int
    column: int
    within: str = ""


class Result(NamedTuple):
    """The outcome for one model.

    `purpose` is "conditions", "main", "equivalence" or "graph".
    `verdict` is "pass", "violation", or one that decides nothing: "error", "timeout",
    "skipped", "simulated". An infinite `trace` goes back to the state with the index `loop`.
    `leaves_out` names all that the verdict does not cover.
    """

    purpose: str
    model: str
    verdict: str
    states: int | None = None
    seconds: float = 0
    what: str = ""
    trace: Sequence[Step] = ()
    why: Sequence[Miss] = ()
    loop: int | None = None
    advice: str = ""
    leaves_out: Sequence[str] = ()


class Report(NamedTuple):
    results: list[Result]
    diagnostics: list[Diagnostic]

    @property
    def violated(self) -> bool:
        return any(result.verdict == "violation" for result in self.results)

    @property
    def ok(self) -> bool:
        """True only if every model passed."""
        return bool(self.results) and all(result.verdict == "pass" for result in self.results)
