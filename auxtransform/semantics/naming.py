"""Gives each step its author's name, by joining again what splitting took too far apart."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from auxtransform.errors.diagnostics import Diagnostic, InputError, did_you_mean
from auxtransform.semantics.levels import Level, facts, level
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import Branch, Frame, NamedAction, Subaction, tests_of
from auxtransform.semantics.unfolding import changes_nothing
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node

# Whether something needs these subactions apart, which would otherwise become that one.
NeedsParts = Callable[[Subaction, Sequence[Subaction]], bool]
# "guarded cases" is an IF or a CASE in a definition, with other conjuncts before it.
_Choice = Literal["disjunction", "guarded cases", "other"]


class _Part(NamedTuple):
    """One subaction's path, from a named action down to the next definition below it."""

    helper: NamedAction | None  # that definition, if there is one
    siblings: list[Node]  # the other conjuncts of the step that say something of the next state
    first_choice: _Choice


class Namer:
    """`whole` names the actions that the user wants in one piece."""

    def __init__(
        self,
        splitter: Splitter,
        whole: Sequence[Source] = (),
        needs_parts: NeedsParts = lambda _whole, _parts: False,
        merges_helpers: bool = True,
    ) -> None:
        self._splitter = splitter
        self._whole = {name.text: name for name in whole}
        self._needs_parts = needs_parts
        self._merges_helpers = merges_helpers

    def subactions(self, unnamed: str) -> list[Subaction]:
        """The relation is called `unnamed` if it is not a definition."""
        split = self._splitter.split(unnamed)
        known = dict.fromkeys(name for sub in split for name in sub.names)
        for name, text in self._whole.items():
            if name not in known:
                remedy = did_you_mean(name, known) + "`auxtransform actions` lists them."
                raise InputError(f"there is no action {name} to keep whole", text.place(), remedy)
        return list(self._joined(split, 0))

    def _joined(self, subs: list[Subaction], depth: int) -> Iterator[Subaction]:
        """The subactions share their path as far as the named action at `depth`."""
        action = subs[0].path[depth]
        assert isinstance(action, NamedAction)
        if all(_next_named(sub, depth) == depth for sub in subs):
            yield from subs
            return
        whole = Subaction(subs[0].path[: depth + 1], action.call, action.trailing)
        if not action.definition:
            whole = self._splitter.past_quantifiers(whole)
        if not self._whole.keys().isdisjoint(action.names) or (
            self._merges_helpers
            and self._is_one_step(subs, depth)
            and not self._needs_parts(whole, subs)
        ):
            yield whole
            return
        for _, group in groupby(subs, lambda sub: sub.path[_next_named(sub, depth)]):
            members = list(group)
            below = _next_named(members[0], depth)
            yield from members if below == depth else self._joined(members, below)

    def _is_one_step(self, subs: Sequence[Subaction], depth: int) -> bool:
        """Whether the definitions below are helpers that each do a part of this action's step.

        This guesses what the author meant. Either answer keeps the meaning of the spec.
        """
        parts = [_part(sub, depth) for sub in subs]
        helpers = [part.helper for part in parts if part.helper]
        above = subs[0].path[1 : depth + 1]
        is_at_top = not any(isinstance(frame, NamedAction) and frame.definition for frame in above)
        is_next = depth == 0

        # Under a guard, IF or CASE picks between uses of one helper.
        is_case_analysis = all(part.first_choice == "guarded cases" for part in parts)
        if not is_at_top and is_case_analysis and _repeats(helpers):
            return True
        # A definition that takes a whole step by itself is no helper.
        if any(part.helper and not part.siblings for part in parts):
            return False
        siblings = [node for part in parts for node in part.siblings]
        updates = [node for node in siblings if not changes_nothing(node)]
        is_choice = len(subs) > 1 and parts[0].first_choice == "disjunction"
        # Next often only adds an UNCHANGED to its actions, or one update to all of them.
        if is_at_top and (not updates or (is_next and is_choice)):
            return False
        # Some of the cases have no name, or the names serve other actions too.
        if not helpers or len(helpers) < len(parts) or self._are_shared(helpers):
            return True
        if is_next:
            return False
        if not is_choice:
            return True
        # A choice of named actions is one step if most of the work is done beside them.
        is_inline = len(set(helpers)) > 1
        origin = helpers[0].definition.origin if helpers[0].definition else None
        if not updates and (is_inline or (origin and origin.instantiated)):
            return False
        return _count_primed([helpers[0].core]) <= _count_primed(updates if is_inline else siblings)

    def _are_shared(self, actions: Sequence[NamedAction]) -> bool:
        definitions = [action.definition for action in actions if action.definition]
        return _repeats(actions) or any(self._splitter.users(each) > 1 for each in definitions)


def _repeats(actions: Sequence[NamedAction]) -> bool:
    """Whether one definition is used in several of these places."""
    definitions = [action.definition for action in set(actions) if action.definition]
    return len(set(definitions)) < len(definitions)


def _count_primed(nodes: Sequence[Node]) -> int:
    return len({v for node in nodes for v in facts(node).variables if facts(node).primes(v)})


def _next_named(sub: Subaction, depth: int) -> int:
    """The depth of the next named action on the path, or the same depth if this is the last."""
    for below in range(depth + 1, len(sub.path)):
        if isinstance(sub.path[below], NamedAction):
            return below
    return depth


def _part(sub: Subaction, depth: int) -> _Part:
    start, frames = sub.path[depth], sub.path[depth + 1 :]
    assert isinstance(start, NamedAction)
    siblings: list[Node] = []
    helper = None
    for frame in frames:
        if isinstance(frame, Branch) and frame.shell.kind == "and":
            siblings += tests_of(frame.shell)
        elif isinstance(frame, NamedAction) and frame.definition and not frame.is_wrapper:
            helper = frame
            break
    trailing = (helper or sub).trailing
    siblings += trailing[: len(trailing) - len(start.trailing)]
    actions = [node for node in siblings if level(node) == Level.ACTION]
    return _Part(helper, actions, _first_choice(start, frames))


def _first_choice(start: NamedAction, frames: Sequence[Frame]) -> _Choice:
    is_guarded = False
    for kind in (frame.shell.kind for frame in frames if isinstance(frame, Branch)):
        if kind == "and":
            is_guarded = True
        elif kind == "or":
            return "disjunction"
        elif kind in ("if", "case"):
            return "guarded cases" if is_guarded and start.definition else "other"
    return "other"


def shared_names(subactions: Sequence[Subaction]) -> Iterator[Diagnostic]:
    """Points out different actions that get the name of a definition which they only wrap."""
    wrappers: dict[str, dict[str, NamedAction]] = {}  # by the name that they all get
    for _, group in groupby(subactions, lambda sub: sub.named_actions[-2:-1]):
        sub, *others = group
        below_next = sub.named_actions[1:]
        if others or len(below_next) < 2:
            continue
        outer, inner = below_next[-2:]
        if outer.definition and inner.definition:
            wrappers.setdefault(inner.name, {})[outer.name] = outer
    for name, found in wrappers.items():
        if len(found) > 1:
            use = next(iter(found.values())).use
            yield Diagnostic(
                "note",
                f"{', '.join(found)} all go by the name of {name}",
                use.place if use else None,
                f"To keep their own names: {' '.join(f'--whole {each}' for each in found)}",
            )
