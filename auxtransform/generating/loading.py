"""Loads a spec with all that the outer layers know: our own records, and the user's TLC."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from auxtransform.emit.manifest import aliases_in, read_manifest
from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.model.locating import Location
from auxtransform.model.subject import Loader, Subject, open_subject
from auxtransform.syntax import source
from auxtransform.tlc import java_environment


def installed_jars() -> list[Path]:
    """Asked only when a module is missing: it may be one that comes with the user's TLC."""
    from auxtransform.tlc.discovery import find_jar

    jar = find_jar(None)
    return [*(jar.class_path if jar else []), *java_environment.class_path()]


def mistakes_namesakes() -> bool:
    """Asked only when a definition has the name of a variable."""
    from auxtransform.tlc.discovery import find_jar

    jar = find_jar(None)
    with suppress(NoVerdictError):
        return jar is None or not jar.tells_namesakes_apart
    return True


def load_subject(location: Location, replaced: Sequence[str] = ()) -> Subject:
    text = location.text or source.read(location.module, location.module_place)
    earlier = read_manifest(text)
    search = [location.module.parent / place for place in earlier.search] if earlier else []
    libraries = (*location.libraries, *search, *java_environment.libraries())
    location = location._replace(text=text, libraries=libraries)
    return open_subject(Loader(location, text, installed_jars, aliases_in, replaced))
