"""The notation for naming actions, and which selector a subaction falls under."""

import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic, InputError, did_you_mean
from auxtransform.semantics.subactions import NamedAction, Subaction
from auxtransform.syntax import lexical
from auxtransform.syntax.source import Source

_SELECTOR = re.compile(r"(?P<name>[\w*!.]+)\s*(?:\((?P<renames>[^()]*)\))?")


class Selector:
    """`Name`, `L!Name`, `Name.2`, `Name(other, names)`, or a pattern with `*`."""

    def __init__(self, text: Source) -> None:
        self.text = text.text.strip()
        self.place = text.place()
        match = _SELECTOR.fullmatch(self.text)
        renames = match["renames"] if match else None
        names = tuple(name.strip() for name in renames.split(",")) if renames else ()
        if not match or not all(map(lexical.is_identifier, names)) or len(set(names)) < len(names):
            raise InputError(
                f"{self.text!r} is not a selector",
                self.place,
                "Selectors look like Send, L!Inc, Next.2, Phase*, or Send(distinct, names).",
            )
        self.name: str = match["name"]
        self.renames = names
        self.is_pattern = "*" in self.name

    def matches(self, names: Sequence[str]) -> bool:
        return any(fnmatchcase(name, self.name) for name in names)

    @property
    def as_key(self) -> str:
        return as_key(self.text)


def as_key(selector: str) -> str:
    """The selector as TOML writes a key."""
    return selector if re.fullmatch(r"[A-Za-z0-9_]+", selector) else f'"{selector}"'


class Match(NamedTuple):
    selector: Selector
    named_action: NamedAction


class _Rank(NamedTuple):
    """Compared field by field; the greatest wins."""

    depth: int
    is_name: bool
    precision: int  # a pattern's letters; an action's own name beats those that it stands for


class _Candidate(NamedTuple):
    rank: _Rank
    match: Match


class Matcher:
    """Matches the selectors of one variable, which is added at `stage`."""

    def __init__(self, selectors: Sequence[Selector], stage: int) -> None:
        self._selectors = selectors
        self._stage = stage
        self._patterns = [selector for selector in selectors if selector.is_pattern]
        self._exact: dict[str, Selector] = {}
        self._matched: set[Selector] = set()
        self._won: set[Selector] = set()
        for selector in selectors:
            if self._exact.setdefault(selector.name, selector) is not selector:
                raise InputError(
                    f"{selector.name} is selected twice", selector.place, "Keep one of the two."
                )

    def match(self, sub: Subaction) -> Match | None:
        """The deepest selector wins; a name beats a pattern, and a lone * yields to all."""
        if not self._selectors:
            return None
        label = sub.label(self._stage)
        candidates = sorted(self._candidates(sub, label), key=lambda each: each.rank, reverse=True)
        if not candidates:
            return None
        best, *others = candidates
        selector = best.match.selector
        if others and others[0].rank == best.rank:
            raise InputError(
                f"both {selector.text} and {others[0].match.selector.text} select {label.name}",
                selector.place,
                f"Select {label.name} by its name to say what it should get.",
            )
        self._matched.update(each.match.selector for each in candidates)
        self._won.add(selector)
        return best.match

    def _candidates(self, sub: Subaction, label: NamedAction) -> Iterator[_Candidate]:
        actions = sub.named_actions
        label_depth = actions.index(label)
        for depth, action in enumerate(actions[: label_depth + 1]):
            for position, name in enumerate(action.names):
                if selector := self._exact.get(name):
                    rank = _Rank(depth, is_name=True, precision=-position)
                    yield _Candidate(rank, Match(selector, action))
        for selector in self._patterns:
            if selector.matches(label.names):
                letters = len(selector.name.replace("*", ""))
                rank = _Rank(label_depth if letters else -1, is_name=False, precision=letters)
                yield _Candidate(rank, Match(selector, label))

    def review(self, subactions: Sequence[Subaction]) -> list[Diagnostic]:
        """After all were matched: refuses selectors that name nothing, and warns of idle ones."""
        for selector in self._selectors:
            if selector not in self._matched:
                known = dict.fromkeys(name for sub in subactions for name in sub.names)
                raise InputError(
                    f"the next-state relation has no action {selector.name}",
                    selector.place,
                    did_you_mean(selector.name, known) + "`auxtransform actions` lists them.",
                )
        message = "{} has no effect: other selectors take all of its actions"
        idle = [selector for selector in self._selectors if selector not in self._won]
        return [Diagnostic("warning", message.format(s.text), s.place) for s in idle]
