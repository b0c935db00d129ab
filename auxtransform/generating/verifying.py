"""Decides which generated files are out of date."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from auxtransform.emit import files, manifest
from auxtransform.errors.diagnostics import InputError
from auxtransform.generating.generation import Generation
from auxtransform.plan.editions import CURRENT, EDITIONS, Edition
from auxtransform.syntax.source import Source


def changes(result: Generation) -> dict[Path, str | None]:
    """What regenerating would write, or remove."""
    return {**result.files.changed(), **dict.fromkeys(result.files.leftovers())}


def out_of_date(result: Generation, generate_in: Callable[[Edition], Generation]) -> list[Path]:
    """Files of an earlier format are up to date if that format, corrected, gives them again."""
    stale = _differing(result)
    with suppress(InputError):
        record = manifest.read_manifest(Source("", files.text_on_disk(result.module) or ""))
        edition = EDITIONS.get(record.format, CURRENT) if record else CURRENT
        if stale and edition is not CURRENT:
            return _differing(generate_in(edition))
    return stale


def _differing(result: Generation) -> list[Path]:
    """Any release's copy of our own modules will do."""
    return [
        path
        for path, text in changes(result).items()
        if text is None or not files.is_untouched(path, manifest.SHARED)
    ]
