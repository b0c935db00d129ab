"""Gives each step its author's name, by joining again what splitting took too far apart."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic, InputError, did_you_mean
from auxtransform.semantics.levels import Level, facts, level
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import Branch, NamedAction, Subaction, tests_of
from auxtransform.semantics.unfolding import changes_nothing
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node

# Whether something needs these subactions apart, which would otherwise become that one.
NeedsParts = Callable[[Subaction, Sequence[Subaction]], bool]


class _Part(NamedTuple):
    """The way from a stop to the next definition below it."""

    named_action: NamedAction | None
    siblings: list[Node]  # the other conjuncts of the step that say something of the next state
    fork: str | None  # the kind of the first choice anywhere below
    is_guarded: bool  # whether the stop is a definition, with other conjuncts before that choice


class Namer:
    def __init__(
        self,
        splitter: Splitter,
        whole: Sequence[Source] = (),
        needs_parts: NeedsParts = lambda _whole, _parts: False,
        merges_helpers: bool = True,
    ) -> None:
        self._splitter, self._needs_parts, self._merges_helpers = (
            splitter,
            needs_parts,
            merges_helpers,
        )
        self._whole = {name.text: name for name in whole}

    def subactions(self, unnamed: str) -> list[Subaction]:
        split = self._splitter.split(unnamed)
        known = {
            name: None
            for sub in split
            for named_action in sub.named_actions
            for name in named_action.names
        }
        for name, text in self._whole.items():
            if name not in known:
                remedy = did_you_mean(name, known) + "`auxtransform actions` lists them."
                raise InputError(f"there is no action {name} to keep whole", text.place(), remedy)
        return list(self._joined(split, 0))

    def _joined(self, subs: list[Subaction], depth: int) -> Iterator[Subaction]:
        """The subactions share their path as far as the stop at `depth`."""
        named_action = subs[0].path[depth]
        assert isinstance(named_action, NamedAction)
        below = [(sub, _next_named(sub, depth)) for sub in subs]
        if all(index is None for _, index in below):
            yield from subs
            return
        whole = Subaction(subs[0].path[: depth + 1], named_action.call, named_action.trailing)
        if not named_action.definition:
            whole = self._splitter.past_quantifiers(whole)
        if not self._whole.keys().isdisjoint(named_action.names) or (
            self._merges_helpers
            and self._is_one_step(subs, depth)
            and not self._needs_parts(whole, subs)
        ):
            yield whole
            return
        for _, group in groupby(below, lambda pair: pair[0].path[pair[1] or depth]):
            members, indices = zip(*group, strict=True)
            yield from members if indices[0] is None else self._joined(list(members), indices[0])

    def _is_one_step(self, subs: Sequence[Subaction], depth: int) -> bool:
        """Whether the definitions below are helpers that each do a part of this stop's step."""
        parts = [_part(sub, depth) for sub in subs]
        named = [part.named_action for part in parts if part.named_action]
        is_at_top = not any(
            s.definition for s in subs[0].path[1 : depth + 1] if isinstance(s, NamedAction)
        )
        is_case_analysis = all(p.is_guarded and p.fork in ("if", "case") for p in parts)
        if not is_at_top and is_case_analysis and _repeats(named):
            return True
        if any(part.named_action and not part.siblings for part in parts):
            return False
        siblings = [node for part in parts for node in part.siblings]
        active = [node for node in siblings if not changes_nothing(node)]
        is_choice = len(subs) > 1 and parts[0].fork == "or"
        if is_at_top and (not active or (depth == 0 and is_choice)):
            return False
        if not named or len(named) < len(parts) or self._are_shared(named):
            return True
        if is_at_top and depth == 0:
            return False
        if not is_choice:
            return True
        is_inline = len(set(named)) > 1
        origin = named[0].definition.origin if named[0].definition else None
        if not active and (is_inline or (origin and origin.instantiated)):
            return False
        own = _primed([named_action.core for named_action in named[:1]])
        return own <= _primed(active if is_inline else siblings)

    def _are_shared(self, named_actions: Sequence[NamedAction]) -> bool:
        definitions = [
            named_action.definition for named_action in named_actions if named_action.definition
        ]
        return _repeats(named_actions) or any(
            self._splitter.users(each) > 1 for each in definitions
        )


def _repeats(named_actions: Sequence[NamedAction]) -> bool:
    """Whether one definition is used in several of these places."""
    definitions = [
        named_action.definition for named_action in set(named_actions) if named_action.definition
    ]
    return len(set(definitions)) < len(definitions)


def _primed(nodes: Sequence[Node]) -> int:
    return len({v for node in nodes for v in facts(node).variables if facts(node).primes(v)})


def _next_named(sub: Subaction, depth: int) -> int | None:
    return next(
        (i for i in range(depth + 1, len(sub.path)) if isinstance(sub.path[i], NamedAction)), None
    )


def _part(sub: Subaction, depth: int) -> _Part:
    start, frames = sub.path[depth], sub.path[depth + 1 :]
    assert isinstance(start, NamedAction)
    shells = [frame.shell.kind for frame in frames if isinstance(frame, Branch)]
    fork = next((kind for kind in shells if kind not in ("and", "exists")), None)
    siblings, found = list[Node](), None
    for frame in frames:
        if isinstance(frame, Branch) and frame.shell.kind == "and":
            siblings += tests_of(frame.shell)
        elif isinstance(frame, NamedAction) and frame.definition and not frame.is_wrapper:
            found = frame
            break
    trailing = (found or sub).trailing
    siblings += trailing[: len(trailing) - len(start.trailing)]
    is_guarded = bool(start.definition) and "and" in shells[: shells.index(fork) if fork else 0]
    return _Part(found, [n for n in siblings if level(n) == Level.ACTION], fork, is_guarded)


def shared_names(subactions: Sequence[Subaction]) -> Iterator[Diagnostic]:
    """Points out different actions that get the name of a definition which they only wrap."""
    wrappers: dict[str, dict[str, NamedAction]] = {}
    for _, group in groupby(subactions, lambda sub: sub.named_actions[-2:-1]):
        sub, *others = group
        named_actions = sub.named_actions
        if (
            not others
            and len(named_actions) > 2
            and named_actions[-1].definition
            and named_actions[-2].definition
        ):
            wrappers.setdefault(named_actions[-1].name, {})[named_actions[-2].name] = named_actions[
                -2
            ]
    for name, found in wrappers.items():
        if len(found) > 1:
            use = next(iter(found.values())).use
            yield Diagnostic(
                "note",
                f"{', '.join(found)} all go by the name of {name}",
                use.place if use else None,
                f"To keep their own names: {' '.join(f'--whole {each}' for each in found)}",
            )
