"""Where a spec and its model are, and reading the model's file."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from auxtransform.errors.diagnostics import InputError, Place
from auxtransform.syntax import lexical, source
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


def nearby_models(module: Path) -> Iterator[Path]:
    """The user's own cfgs that may be for this module: beside it, and in the Toolbox's folder."""
    beside = sorted(module.parent.glob("*.cfg"))
    in_toolbox = sorted(module.with_suffix(".toolbox").glob("*/MC.cfg"))
    for path in (*beside, *in_toolbox):
        try:
            text = root_module(module, path).read_text(errors="replace")
        except OSError:
            continue
        is_generated = path.with_suffix(".tla").is_file() and "auxtransform stamp:" in text
        if module.stem in lexical.words(text) and not is_generated:
            yield path


def root_module(module: Path, model: Path | None) -> Path:
    """The module on which TLC runs the model."""
    own = model.with_suffix(".tla") if model else module
    return own if own.is_file() else module


def module_folders(module: Path, model: Path | None) -> list[Path]:
    """Where to look for modules, in order. As in TLC, the root module's folder comes first.

    But a folder with a copy of the spec, as the Toolbox makes, has only copies of the others too.
    """
    root = root_module(module, model)
    folders = [path.parent for path in (root, module, model) if path]
    has_copies = root.with_name(module.name).is_file()
    return [module.parent, *folders] if has_copies else folders


def read_config(path: Path, text: Source | None = None, at: Place | None = None) -> Config:
    """A cfg file, or the model inside a module's file."""
    text = text or source.read(path, at)
    if path.suffix != ".tla":
        return parse_config(text)
    if embedded := embedded_config(text, path.stem):
        return parse_config(embedded)
    remedy = f"Name a cfg file, or add a part that begins with ---- CONFIG {path.stem} ----."
    raise InputError(f"{path.name} holds no model", at or text.place(), remedy)
