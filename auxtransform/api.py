"""The Python API. Its functions raise InputError for bad input, and print nothing."""

from collections.abc import Mapping, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import NamedTuple

from auxtransform.checking.results import Options, Report
from auxtransform.errors import limits
from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.generating.generation import generate
from auxtransform.generating.listing import Spec, list_actions
from auxtransform.generating.loading import load_subject
from auxtransform.model.locating import Location
from auxtransform.plan.reading import apply_command, read_plan
from auxtransform.refining.results import Answer, Question, option_pairs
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
    location = _location(module, model, spec, libraries)
    with limits.room_to_recurse():
        return list_actions(load_subject(location))


def apply_plan(
    plan: StrPath,
    *,
    out: StrPath | None = None,
    module: StrPath | None = None,
    model: StrPath | None = None,
    libraries: Sequence[StrPath] = (),
    write: bool = True,
    force: bool = False,
) -> Generated:
    """Applies a plan file, as `auxtransform apply` does. With `write=False` it only returns."""
    with limits.room_to_recurse():
        read = read_plan(Path(plan), [*map(Path, libraries)], _path(module), _path(model))
        result = generate(read, apply_command(Path(plan), _path(module), _path(model)), _path(out))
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
        jar=_path(jar),
        java=_path(java),
        libraries=[Path(library) for library in libraries],
        timeout=timeout,
        equivalence=equivalence,
        tlc_options=tlc_options,
    )
    with limits.room_to_recurse():
        return session.check([Path(target) for target in targets], options)


def refines(
    module: StrPath,
    abstract: StrPath,
    *,
    hide: Sequence[str] = (),
    mapping: Mapping[str, str] | None = None,
    constants: Mapping[str, str] | None = None,
    model: StrPath | None = None,
    spec: str | None = None,
    libraries: Sequence[StrPath] = (),
    liveness: bool = False,
    plan: StrPath | None = None,
    force: bool = False,
    simulate: int | None = None,
    depth: int = 100,
    seed: int | None = None,
    max_states: int | None = None,
    timeout: float | None = 3600,
    jar: StrPath | None = None,
    java: StrPath | None = None,
) -> Answer:
    """Decides a refinement with no mapping, as `auxtransform refines` does."""
    from auxtransform.refining import session

    question = Question(
        location=_location(module, model, spec, libraries),
        abstract=Source("abstract", fspath(abstract)),
        hidden=[Source("hide", name) for name in hide],
        mapping=option_pairs("mapping", (mapping or {}).items()),
        constants=option_pairs("constants", (constants or {}).items()),
        simulate=simulate,
        depth=depth,
        seed=seed,
        max_states=max_states,
        timeout=timeout,
        jar=_path(jar),
        java=_path(java),
        plan=_path(plan),
        force=force,
        liveness=liveness,
    )
    with limits.room_to_recurse():
        return session.refines(question)


def _path(path: StrPath | None) -> Path | None:
    return Path(path) if path else None


def _location(
    module: StrPath, model: StrPath | None, spec: str | None, libraries: Sequence[StrPath]
) -> Location:
    formula = Source("spec", spec) if spec else None
    return Location(Path(module), _path(model), formula, [*map(Path, libraries)])
