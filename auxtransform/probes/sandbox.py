"""A scratch folder in which TLC sees the user's modules, and leaves no trace among them."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from auxtransform.model.resolved import Model
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax.printer import unused_name
from auxtransform.tlc import accents
from auxtransform.tlc.process import Surroundings
from auxtransform.tlc.runner import Job, Runner


class Sandbox:
    """`folder` is where the user runs TLC, and so where a spec expects its data files."""

    def __init__(
        self,
        runner: Runner,
        workspace: Workspace,
        scratch: Path,
        folder: Path,
        more_places: Sequence[Path] = (),
    ) -> None:
        self.runner, self.workspace, self.scratch = runner, workspace, scratch
        self._surroundings = Surroundings(folder.absolute(), [*workspace.places, *more_places])
        self._written: set[str] = set()
        self._names: set[str] = set()
        self._our_texts: list[str] = []  # those that are not ASCII

    def new_name(self, wanted: str) -> str:
        def is_taken(name: str) -> bool:
            return name in self._names or name in self.workspace.modules

        self._names.add(name := unused_name(f"Aux{wanted}", is_taken))
        return name

    def write(self, module: str, text: str) -> None:
        self._written.add(module)
        if not text.isascii():
            self._our_texts.append(text)
        (self.scratch / f"{module}.tla").write_text(text, encoding="utf-8")

    def job(self, root: str, model: Model) -> Job:
        for name in self.workspace.appended - self._written:
            self.write(name, self.workspace.modules[name].source.text)
        for name in self.workspace.paths.keys() - self._written:
            shutil.copyfile(self.workspace.paths[name], self.scratch / f"{name}.tla")
            self._written.add(name)
        texts = [module.code for module in self.workspace.modules.values()]
        accented = accents.first_in([*texts, *map(str, model.assignments), *self._our_texts])
        return Job(self.scratch / f"{root}.tla", model.config(), self._surroundings, accented)

    def overridden(self) -> list[str]:
        """The modules that have a Java class beside them, or in a library's folder."""
        places = self._surroundings.libraries
        return [
            m for m in self.workspace.modules if any((p / f"{m}.class").is_file() for p in places)
        ]
