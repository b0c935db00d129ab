"""Loads a spec with all that the outer layers know: our own records, and the user's TLC."""

from collections.abc import Iterable
from pathlib import Path

from auxtransform.emit.manifest import aliases_in, read_manifest
from auxtransform.model.subject import Location, Subject
from auxtransform.syntax import source


def installed_jars() -> list[Path]:
    """Asked only when a module is missing: it may be one that comes with the user's TLC."""
    from auxtransform.tlc.discovery import find_jar

    jar = find_jar(None)
    return jar.class_path if jar else []


def load_subject(location: Location, replaced: Iterable[str] = ()) -> Subject:
    text = location.text or source.read(location.module, location.module_place)
    earlier = read_manifest(text)
    search = [location.module.parent / place for place in earlier.search] if earlier else []
    location = location._replace(text=text, libraries=(*location.libraries, *search))
    return Subject(location, installed_jars, aliases_in, replaced)
