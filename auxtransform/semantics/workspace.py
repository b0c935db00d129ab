"""Finds and parses modules."""

import shlex
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from auxtransform.errors.diagnostics import InputError, Place
from auxtransform.semantics.standard import REAL_TIME, STANDARD_MODULES
from auxtransform.syntax import lexical, source
from auxtransform.syntax.modules import InstanceText, ModuleText, Name, parse_module
from auxtransform.syntax.source import Source


class Workspace:
    """The modules that one run can see.

    Each of `places` is a folder or a jar. `fallback` is asked for more only when one is missing.
    """

    def __init__(
        self, places: Sequence[Path], fallback: Callable[[], Sequence[Path]] = tuple
    ) -> None:
        self.places = list(dict.fromkeys(places))
        self.modules: dict[str, ModuleText] = {}
        self.paths: dict[str, Path] = {}
        self.appended: set[str] = set()  # those that follow another module in its file
        self._fallback = fallback
        self._standard: set[str] = set()
        self._complete: set[str] = set()

    def open(self, path: Path, text: Source | None = None, at: Place | None = None) -> ModuleText:
        """Parses a file, or the unsaved `text` in its place, and all that it depends on."""
        if path.stem not in self.modules:
            self._parse(path.stem, text or source.read(path, at))
            self.paths[path.stem] = path
        module = self.modules[path.stem]
        self._load_dependencies(module, [])
        return module

    def add(self, name: str, text: Source) -> ModuleText:
        module = self._parse(name, text)
        self._load_dependencies(module, [])
        return module

    def load(self, name: Name) -> ModuleText | None:
        """The module of that name, or None if it is one of TLC's own."""
        if module := self._find(name):
            self._load_dependencies(module, [])
        return module

    def is_standard(self, name: str) -> bool:
        return name in STANDARD_MODULES and name not in self.modules

    def locate(self, name: str) -> Path | None:
        files = (place / f"{name}.tla" for place in self.places)
        return next((file for file in files if file.is_file()), None)

    def has_rival(self, name: str, folder: Path) -> bool:
        """Whether the folder has another text for a module that is in use."""
        path, used = folder / f"{name}.tla", self.paths.get(name)
        if not path.is_file() or (used and used.exists() and path.samefile(used)):
            return False
        return source.read(path).text != self.modules[name].source.text

    def reached_from(self, module: ModuleText, *, instances: bool = True) -> list[ModuleText]:
        """The module and those that it extends or, optionally, instantiates."""
        found = [module]
        for each in found:
            for name in dependencies(each) if instances else each.extends:
                other = self.modules.get(name.text)
                if other and other not in found:
                    found.append(other)
        return found

    def submodules_of(self, module: ModuleText) -> dict[str, ModuleText]:
        """Its own, and those of the modules that it extends."""
        extended = self.reached_from(module, instances=False)
        return {name: inner for each in extended for name, inner in each.submodules.items()}

    def _parse(self, name: str, text: Source) -> ModuleText:
        module = parse_module(text)
        if module.name != name:
            raise InputError(
                f"the file {name}.tla holds the module {module.name}",
                text.place(text.laid_out.find(module.name, text.laid_out.find("MODULE"))),
                "TLC needs the two names to be the same.",
            )
        self.modules[name] = module
        return module

    def _find(self, name: Name) -> ModuleText | None:
        if name.text in self.modules or name.text in self._standard:
            return self.modules.get(name.text)
        if path := self.locate(name.text):
            self.paths[name.text] = path
            return self._parse(name.text, source.read(path, name.span.place))
        if name.text in STANDARD_MODULES:
            self._standard.add(name.text)
            return None
        if name.text == "RealTime":
            return self._parse(name.text, Source("RealTime.tla", REAL_TIME))
        for host in list(self.paths):
            if text := lexical.appended_module(self.modules[host].source, name.text):
                self.appended.add(name.text)
                return self._parse(name.text, text)
        for jar in (*self.places, *self._fallback()):
            if text := _read_from_jar(jar, name.text):
                return self._parse(name.text, text)
        remedy = f"Put {name.text}.tla beside the spec, or name its folder or jar with --library."
        if nearby := self._folder_nearby(name.text):
            remedy += f" There is one nearby: --library {shlex.quote(source.shown(nearby))}"
        raise InputError(f"cannot find the module {name.text}", name.span.place, remedy)

    def _folder_nearby(self, name: str) -> Path | None:
        """Above the spec, beside it, or in a Toolbox model, which has copies of its libraries."""
        for place in self.places[:1]:
            above = place.absolute().parent
            patterns = [(above, ""), (place, "*/"), (place, "*.toolbox/*/")]
            for folder, pattern in patterns:
                if files := sorted(folder.glob(f"{pattern}{name}.tla")):
                    return files[0].parent
        return None

    def _load_dependencies(self, module: ModuleText, chain: list[str]) -> None:
        if module.name in self._complete:
            return
        chain = [*chain, module.name]
        for name in dependencies(module):
            if name.text in chain:
                cycle = " -> ".join([*chain[chain.index(name.text) :], name.text])
                raise InputError(
                    f"modules depend on each other in a cycle: {cycle}",
                    name.span.place,
                    "Move what they share into a module of its own.",
                )
            if name.text in self.submodules_of(module):
                module.inherited_submodules.add(name.text)
            elif other := self._find(name):
                self._load_dependencies(other, chain)
        self._complete.add(module.name)


def dependencies(module: ModuleText) -> Iterator[Name]:
    names = [*module.extends, *(u.module for u in module.units if isinstance(u, InstanceText))]
    names += module.instantiated_in_lets
    names += [name for inner in module.submodules.values() for name in dependencies(inner)]
    submodules = module.submodules.keys() | module.inherited_submodules
    return (name for name in names if name.text not in submodules)


def _read_from_jar(jar: Path, name: str) -> Source | None:
    if not jar.is_file():
        return None
    from zipfile import BadZipFile, ZipFile

    try:
        with ZipFile(jar) as archive:
            if f"{name}.tla" in archive.namelist():
                return source.decode(f"{jar.name}/{name}.tla", archive.read(f"{name}.tla"))
    except (BadZipFile, OSError) as error:
        message = f"cannot read the library {source.shown(jar)}: {error}"
        raise InputError(message, remedy="--library takes a folder or a jar.") from None
    return None
