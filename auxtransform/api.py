"""The Python API. Its functions raise InputError for bad input, and print nothing."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from auxtransform import limits
from auxtransform.checking.results import Options, Report
from auxtransform.diagnostics import Diagnostic
from auxtransform.generating.generation import generate
from auxtransform.generating.listing import Spec, list_actions
from auxtransform.generating.loading import load_subject
from auxtransform.model.locating import Location
from auxtransform.plan.reading import read_plan
from auxtransform.syntax.source import Source

StrPath = str | PathLike[str]


class Generated(NamedTuple):
    """The result of a plan. `files` has the text of every file, the main module's included."""

    module: Path
    spec: str
    files: dict[Path, str]
    diagnostics: list[Diagnostic]


def load_spec(
    module: StrPath,
    *,
    model: StrPath | None = None,
    spec: str | None = None,
    libraries: Sequence[StrPath] = (),
) -> Spec:
    """Reads a module and finds its subactions, as `auxtransform actions` does."""
    location = Location(
        Path(module),
        Path(model) if model else None,
        Source("spec", spec) if spec else None,
        [Path(library) for library in libraries],
    )
    with limits.room_to_recurse():
        return list_actions(load_subject(location))


def apply_plan(
    plan: StrPath,
    *,
    out: StrPath | None = None,
    libraries: Sequence[StrPath] = (),
    write: bool = True,
    force: bool = False,
) -> Generated:
    """Applies a plan file, as `auxtransform apply` does. With `write=False` it only returns."""
    with limits.room_to_recurse():
        read = read_plan(Path(plan), [Path(library) for library in libraries])
        result = generate(read, ["apply", Path(plan)], Path(out) if out else None)
    if write:
        result.files.write(force=force)
    return Generated(result.module, result.spec, result.files.texts, result.diagnostics)


def check(
    *targets: StrPath,
    equivalence: bool = False,
    timeout: float | None = 3600,
    libraries: Sequence[StrPath] = (),
    jar: StrPath | None = None,
    java: StrPath | None = None,
    tlc_options: Sequence[str] = (),
) -> Report:
    """Runs TLC on generated modules or plans. Raises NoVerdictError if there is no Java or TLC."""
    from auxtransform.checking import session

    options = Options(
        jar=Path(jar) if jar else None,
        java=Path(java) if java else None,
        libraries=[Path(library) for library in libraries],
        timeout=timeout,
        equivalence=equivalence,
        tlc_options=tlc_options,
    )
    with limits.room_to_recurse():
        return session.check([Path(target) for target in targets], options)
