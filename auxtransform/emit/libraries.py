"""Our Prophecy and Stuttering modules, under names that no file of the user's has."""

import os
from itertools import chain, count
from pathlib import Path

from auxtransform.emit import files, manifest
from auxtransform.plan import rules
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax.source import Source


class Libraries:
    def __init__(self, workspace: Workspace, folder: Path, owner: str) -> None:
        self._workspace = workspace
        self._folder = folder
        self._owner = owner
        self.texts: dict[str, str] = {}

    def provide(self, library: str) -> str:
        """Loads the module, and returns the name that it has here."""
        original = rules.shipped_text(f"{library}.tla")
        numbered = (f"Aux{library}{number}" for number in count(2))
        for name in chain([library, f"Aux{library}"], numbered):
            text = original.replace(f" MODULE {library} ", f" MODULE {name} ")
            text = manifest.stamped(text, manifest.SHARED)
            if name != self._owner and self._is_free(name, text):
                break
        if name not in self._workspace.modules:
            self._workspace.add(name, Source(f"{name}.tla", text))
        self.texts[name] = text
        return name

    def _is_free(self, name: str, text: str) -> bool:
        if loaded := self._workspace.modules.get(name):
            return loaded.source.text == text
        paths = [self._folder / f"{name}.tla", self._workspace.locate(name)]
        existing = [path for path in paths if path and os.path.lexists(path)]
        return all(files.is_untouched(path, manifest.SHARED) for path in existing)
