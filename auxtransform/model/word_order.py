"""Keeps the order in which TLC first reads the user's field names and strings.

That order decides what CHOOSE picks, and which records TLC can compare. Our modules are read
before the user's, so any word in them can change it. A cfg is read earlier still: where the order
would change, it gets a constant that lists the words as the user's own model meets them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from auxtransform.semantics.standard import STANDARD_MODULES
from auxtransform.semantics.workspace import Workspace, dependencies
from auxtransform.syntax import lexical
from auxtransform.syntax.config import Assignment, atoms
from auxtransform.syntax.modules import ModuleText

CONSTANT = "WordOrder"
EXPLANATION = """TLC orders field names and strings as it first reads them, which
decides what CHOOSE picks. The cfg lists them here, in the original order."""


class Outline(NamedTuple):
    """What matters of a module here."""

    words: Sequence[str]
    extends: Sequence[str]
    instances: Sequence[str] = ()

    @staticmethod
    def of(module: ModuleText) -> "Outline":
        extends = [name.text for name in module.extends]
        others = [name.text for name in dependencies(module) if name.text not in extends]
        return Outline(lexical.words(module.code), extends, others)


class Reading:
    """Follows SANY through the modules. `unsaved` are those that the workspace does not have."""

    def __init__(self, workspace: Workspace, unsaved: Mapping[str, Outline] | None = None) -> None:
        self._workspace = workspace
        self._outlines = dict(unsaved or {})

    def _outline(self, name: str) -> Outline:
        if name not in self._outlines:
            if module := self._workspace.modules.get(name):
                self._outlines[name] = Outline.of(module)
            else:
                known = STANDARD_MODULES[name]
                words = [*known.arities(), *known.bound.split()]
                self._outlines[name] = Outline(words, known.extends, known.instances)
        return self._outlines[name]

    def order(self, root: str, assignments: Iterable[Assignment]) -> list[str]:
        """The cfg comes first, then the identifiers of all modules, then their strings."""
        words = words_in(assignments)
        words += [
            w for name in self._parsed(root) for w in self._outline(name).words if w[0] != '"'
        ]
        words += [w for name in self._analysed(root, set()) for w in self._outline(name).words]
        return list(dict.fromkeys(word.strip('"') for word in words))

    def significant(self, root: str) -> set[str]:
        """The field names and strings of a module and all below it, if a cfg can spell them."""
        found: set[str] = set()
        for name in self._analysed(root, set()):
            module = self._workspace.modules.get(name)
            found |= module.fields if module else set()
            found |= {word[1:-1] for word in self._outline(name).words if word[0] == '"'}
        return {word for word in found if word.isascii() and word.strip() and "\\" not in word}

    def _parsed(self, root: str) -> list[str]:
        """SANY loads whatever is extended before it loads the next instantiated module."""
        loaded = {root: None}

        def missing(name: str, of_instances: bool, seen: set[str]) -> Iterator[str]:
            seen.add(name)
            outline = self._outline(name)
            own = outline.instances if of_instances else outline.extends
            yield from (other for other in own if other not in loaded)
            for other in (*outline.extends, *outline.instances):
                if other in loaded and other not in seen:
                    yield from missing(other, of_instances, seen)

        while name := next(missing(root, False, set()), "") or next(missing(root, True, set()), ""):
            loaded[name] = None
        return list(loaded)

    def _analysed(self, name: str, seen: set[str]) -> Iterator[str]:
        seen.add(name)
        outline = self._outline(name)
        for other in (*outline.extends, *outline.instances):
            if other not in seen:
                yield from self._analysed(other, seen)
        yield name


def words_in(assignments: Iterable[Assignment]) -> list[str]:
    values = [v for a in assignments if a.operator == "=" for v in (*a.arguments, a.value)]
    return [atom.strip('"') for value in values for atom in atoms(value)]


def to_list(wanted: Sequence[str], actual: Sequence[str]) -> Sequence[str]:
    """The fewest words that, read first, put all of `wanted` in its order."""
    position = {word: index for index, word in enumerate(actual)}
    kept = len(wanted)
    following = len(actual)
    while kept and position.get(wanted[kept - 1], following) <= following:
        kept -= 1
        following = position.get(wanted[kept], following)
    return wanted[:kept]


def listing(constant: str, words: Iterable[str]) -> Assignment:
    return Assignment(constant, "=", tuple(f'"{word}"' for word in words))
