"""Writes a set of files so that nothing of the user's is lost, and no partial set is left."""

import os
import re
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from auxtransform.emit import manifest
from auxtransform.errors.diagnostics import InputError, Place
from auxtransform.syntax.source import Source, shown


def text_on_disk(path: Path) -> str | None:
    """With the line ends that we write, since version control may have changed them."""
    try:
        data = path.read_bytes()
    except OSError:
        return "" if os.path.lexists(path) else None
    return Source(path.name, data.decode("utf-8-sig", "replace")).text


def is_untouched(path: Path, owner: str) -> bool:
    stamp = manifest.stamp_of(text_on_disk(path) or "")
    return not path.is_symlink() and stamp == manifest.Stamp(owner, is_intact=True)


class FileSet:
    """The files of one result, which belong to the module `owner`."""

    def __init__(self, folder: Path, owner: str, texts: Mapping[str, str], inputs: Iterable[Path]):
        self.folder = folder
        self.owner = owner
        self.texts = {folder / name: text for name, text in texts.items()}
        self._inputs = [path for path in inputs if path.exists()]

    def changed(self) -> dict[Path, str]:
        return {path: text for path, text in self.texts.items() if text_on_disk(path) != text}

    def leftovers(self) -> list[Path]:
        """Our own unedited files from an earlier run, which this one no longer needs."""
        candidates = {*self.folder.glob(f"{self.owner}*"), *self.folder.glob(f"MC{self.owner}*")}
        found = [
            path
            for path in sorted(candidates)
            if path.suffix in (".tla", ".cfg") and is_untouched(path, self.owner)
        ]
        found = [path for path in found if path not in self.texts and not self._is_input(path)]
        return found + [path for path in self._old_libraries() if not self._is_used(path, found)]

    def _old_libraries(self) -> list[Path]:
        earlier = None
        with suppress(InputError):
            text = text_on_disk(self.folder / f"{self.owner}.tla") or ""
            earlier = manifest.read_manifest(Source("", text))
        paths = [self.folder / f"{Path(n).name}.tla" for n in earlier.libraries] if earlier else []
        return [p for p in paths if p not in self.texts and is_untouched(p, manifest.SHARED)]

    def _is_used(self, library: Path, going: list[Path]) -> bool:
        others = set(self.folder.glob("*.tla")) - {library, *going}
        texts = [self.texts.get(path) or text_on_disk(path) or "" for path in others]
        mention = re.compile(rf"(INSTANCE|EXTENDS|,)\s*{re.escape(library.stem)}\b")
        return self._is_input(library) or any(mention.search(text) for text in texts)

    def _is_input(self, path: Path) -> bool:
        return path.exists() and any(path.samefile(each) for each in self._inputs)

    def _check_replaceable(self, path: Path, text: str, *, force: bool) -> None:
        place, old = Place(shown(path)), text_on_disk(path)
        if self._is_input(path) or path.is_dir():
            what = "a folder" if path.is_dir() else "an input"
            remedy = "Choose another name with --name."
            raise InputError(f"{path.name} is {what}, and is never replaced", place, remedy)
        stamp, ours = manifest.stamp_of(old or ""), manifest.stamp_of(text)
        if old is None or force or (ours and is_untouched(path, ours.owner)):
            return
        reason = "was not written by auxtransform"
        if stamp:
            reason = f"belongs to {stamp.owner}" if stamp.is_intact else "has been edited"
        raise InputError(
            f"{path.name} {reason}",
            place,
            "Replace it with --force, or write elsewhere with --name or --out.",
        )

    def check(self, *, force: bool) -> dict[Path, str]:
        """Returns the files that would change, if all of them may."""
        changed = self.changed()
        for path, text in changed.items():
            self._check_replaceable(path, text, force=force)
        return changed

    def write(self, *, force: bool) -> list[Path]:
        """Returns the leftovers that it removed."""
        changed, leftovers = self.check(force=force), self.leftovers()
        replace_all(self.folder, {**changed, **dict.fromkeys(leftovers)})
        return leftovers


def replace_all(folder: Path, changes: Mapping[Path, str | None]) -> None:
    """Writes each file, or removes it for None. After a failure, all are as they were."""
    token = f"{os.getpid()}-{os.urandom(4).hex()}"
    try:
        with ExitStack() as undo, ExitStack() as cleanup:
            for parent in reversed([p for p in (folder, *folder.parents) if not p.exists()]):
                parent.mkdir()
                undo.callback(parent.rmdir)
            staged = {}
            for index, (path, text) in enumerate(changes.items()):
                staged[path] = folder / f".auxtransform-{token}-{index}"
                cleanup.callback(staged[path].unlink, missing_ok=True)
                if text is not None:
                    _write_durably(staged[path], text.encode("utf-8", "replace"))
            for path, text in changes.items():
                before = path.read_bytes() if path.is_file() else None
                if text is None:
                    path.unlink()
                else:
                    os.replace(staged[path], path)
                undo.callback(_restore, path, before)
            undo.pop_all()
    except OSError as error:
        raise InputError(
            f"cannot write to {shown(folder)}: {error.strerror or error}",
            remedy="Nothing was changed. Check the folder, or name another with --out.",
        ) from None


def _write_durably(path: Path, data: bytes) -> None:
    with path.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _restore(path: Path, data: bytes | None) -> None:
    if data is None:
        path.unlink(missing_ok=True)
    else:
        path.write_bytes(data)
