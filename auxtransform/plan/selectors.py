"""The notation for naming actions, and which selector a subaction falls under."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic, InputError, did_you_mean
from auxtransform.semantics.subactions import NamedAction, Subaction
from auxtransform.syntax import lexical
from auxtransform.syntax.source import Source

_SELECTOR = re.compile(r"([\w*!.]+)\s*(?:\(([^()]*)\))?")


class Selector:
    """`Name`, `L!Name`, `Name.2`, `Name(other, names)`, or a pattern with `*`."""

    def __init__(self, text: Source) -> None:
        self.text = text.text.strip()
        self.place = text.place()
        match = _SELECTOR.fullmatch(self.text)
        names = tuple(n.strip() for n in match[2].split(",")) if match and match[2] else ()
        if not match or not all(map(lexical.is_identifier, names)) or len(set(names)) < len(names):
            raise InputError(
                f"{self.text!r} is not a selector",
                self.place,
                "Selectors look like Send, L!Inc, Next.2, Phase*, or Send(distinct, names).",
            )
        self.name: str = match[1]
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
        label, ranked = sub.label(self._stage), []
        named_actions = sub.named_actions[: sub.named_actions.index(label) + 1]
        for depth, named_action in enumerate(named_actions):
            for order, name in enumerate(named_action.names):
                if selector := self._exact.get(name):
                    ranked.append(((depth, 1, -order), Match(selector, named_action)))
        for selector in self._patterns:
            if selector.matches(label.names):
                letters = len(selector.name.replace("*", ""))
                rank = (len(named_actions) - 1 if letters else -1, 0, letters)
                ranked.append((rank, Match(selector, label)))
        if not ranked:
            return None
        ranked.sort(key=lambda pair: pair[0], reverse=True)
        best = ranked[0][1]
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
            raise InputError(
                f"both {best.selector.text} and {ranked[1][1].selector.text} select {label.name}",
                best.selector.place,
                f"Select {label.name} by its name to say what it should get.",
            )
        self._matched.update(match.selector for _, match in ranked)
        self._won.add(best.selector)
        return best

    def review(self, subactions: Sequence[Subaction]) -> list[Diagnostic]:
        """After all were matched: refuses selectors that name nothing, and warns of idle ones."""
        for selector in self._selectors:
            if selector not in self._matched:
                known = {
                    name: None for s in subactions for t in s.named_actions for name in t.names
                }
                raise InputError(
                    f"the next-state relation has no action {selector.name}",
                    selector.place,
                    did_you_mean(selector.name, known) + "`auxtransform actions` lists them.",
                )
        message = "{} has no effect: other selectors take all of its actions"
        idle = [selector for selector in self._selectors if selector not in self._won]
        return [Diagnostic("warning", message.format(s.text), s.place) for s in idle]
