"""Where a spec and its model are, and reading the model's file."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from auxtransform.errors.diagnostics import InputError, Place
from auxtransform.syntax import source
from auxtransform.syntax.config import Config, embedded_config, parse_config
from auxtransform.syntax.source import Source


class Location(NamedTuple):
    """Where the spec is. `text` is an unsaved buffer that stands in for the file."""

    module: Path
    model: Path | None = None
    spec: Source | None = None
    libraries: Sequence[Path] = ()
    text: Source | None = None
    whole: Sequence[Source] = ()  # actions that are not to be split
    module_place: Place | None = None
    model_place: Place | None = None


def default_models(module: Path, text: Source) -> Iterator[Path]:
    """The files that may hold the module's model, the likeliest first."""
    for path in (module, module.with_name(f"MC{module.stem}.tla")):
        if path.with_suffix(".cfg").is_file():
            yield path.with_suffix(".cfg")
        if path == module or path.is_file():
            own = text if path == module else source.read(path)
            if embedded_config(own, path.stem):
                yield path


def read_config(path: Path, text: Source | None = None, at: Place | None = None) -> Config:
    """A cfg file, or the model inside a module's file."""
    text = text or source.read(path, at)
    if path.suffix != ".tla":
        return parse_config(text)
    if embedded := embedded_config(text, path.stem):
        return parse_config(embedded)
    remedy = f"Name a cfg file, or add a part that begins with ---- CONFIG {path.stem} ----."
    raise InputError(f"{path.name} holds no model", at or text.place(), remedy)
