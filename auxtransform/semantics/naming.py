"""Decides which definition names each step, by joining again what splitting took too far apart.

Splitting Recv == (Keep \\/ Drop) /\\ got' = TRUE gives Keep and Drop. Whoever wrote that thinks of
one action Recv, with two *helpers* that each do a part of its step.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from auxtransform.errors.diagnostics import Diagnostic, InputError, did_you_mean
from auxtransform.semantics.levels import Level, facts, level
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import Branch, Frame, NamedAction, Subaction, outside_arms
from auxtransform.semantics.unfolding import changes_nothing
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node

# Takes a joined subaction and the parts that it would replace. True if the plan needs the parts.
NeedsParts = Callable[[Subaction, Sequence[Subaction]], bool]
# "guarded cases" is an IF or a CASE in a definition, with other conjuncts before it.
_Choice = Literal["disjunction", "guarded cases", "other"]


class _Part(NamedTuple):
    """One subaction's path, from a named action down to the first definition that it uses."""

    helper: NamedAction | None  # that use, if there is one
    siblings: list[Node]  # the other conjuncts of the step that say something of the next state
    first_choice: _Choice


class Namer:
    """Chooses the subactions, and so which of the spec's names they go by. It invents none.

    `kept_whole` names the actions that the user wants in one piece.
    """

    def __init__(
        self,
        splitter: Splitter,
        *,
        kept_whole: Sequence[Source] = (),
        needs_parts: NeedsParts = lambda _joined, _parts: False,
        merges_helpers: bool = True,
    ) -> None:
        self._splitter = splitter
        self._kept_whole = {name.text: name for name in kept_whole}
        self._needs_parts = needs_parts
        self._merges_helpers = merges_helpers

    def subactions(self, unnamed: str) -> list[Subaction]:
        """The relation is called `unnamed` if it is not a definition."""
        split = self._splitter.split(unnamed)
        known = dict.fromkeys(name for sub in split for name in sub.names)
        for name, text in self._kept_whole.items():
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
        joined = Subaction(subs[0].path[: depth + 1], action.call, action.trailing)
        if not action.definition:
            joined = self._splitter.past_quantifiers(joined)
        if not self._kept_whole.keys().isdisjoint(action.names) or (
            self._merges_helpers
            and self._is_one_step(subs, depth)
            and not self._needs_parts(joined, subs)
        ):
            yield joined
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
        is_next = depth == 0
        is_next_or_its_alternative = not any(
            isinstance(frame, NamedAction) and frame.definition
            for frame in subs[0].path[1 : depth + 1]
        )

        # Cases that pick between uses of one helper:  A == ready /\ IF ok THEN Set(1) ELSE Set(0)
        is_case_analysis = all(part.first_choice == "guarded cases" for part in parts)
        if not is_next_or_its_alternative and is_case_analysis and _repeats(helpers):
            return True
        # A definition that takes a whole step by itself is no helper:  A == Send \/ Drop
        if any(part.helper and not part.siblings for part in parts):
            return False
        siblings = [node for part in parts for node in part.siblings]
        is_disjunction = len(subs) > 1 and parts[0].first_choice == "disjunction"
        # Next only completes its actions:  Next == (Send /\ UNCHANGED t) \/ (Tick /\ UNCHANGED x)
        if is_next_or_its_alternative and not _updates(siblings):
            return False
        # Next adds one update to all its actions:  Next == (Send \/ Drop) /\ t' = t + 1
        if is_next and is_disjunction:
            return False
        # A case has no name, or one that other actions use too:  A == (Send \/ x' = 0) /\ t' = 1
        if not helpers or len(helpers) < len(parts) or self._are_shared(helpers):
            return True
        # Any name says more than Next:  Next == (IF ok THEN Send ELSE Drop) /\ t' = 1
        if is_next:
            return False
        # The state picks the case, so it is one action:  A == (IF ok THEN Send ELSE Drop) /\ t' = 1
        if not is_disjunction:
            return True
        return _is_mostly_done_beside(helpers, siblings)

    def _are_shared(self, actions: Sequence[NamedAction]) -> bool:
        definitions = [action.definition for action in actions if action.definition]
        return _repeats(actions) or any(self._splitter.users(each) > 1 for each in definitions)


def _is_mostly_done_beside(helpers: Sequence[NamedAction], siblings: Sequence[Node]) -> bool:
    """Whether a disjunction of named actions is a detail of the step that its siblings take."""
    first = helpers[0]  # the only one, or else a sample of them
    updates = _updates(siblings)
    if len(set(helpers)) > 1:
        # The disjunction is written in the action itself:  A == (Send \/ Drop) /\ t' = 1
        return bool(updates) and _count_primed([first.core]) <= _count_primed(updates)
    origin = first.definition.origin if first.definition else None
    if not updates and origin and origin.instantiated:
        return False  # a component keeps its actions:  A == Channel!Next /\ UNCHANGED t
    # The disjunction is inside one helper:  A == SendOrDrop /\ t' = 1
    return _count_primed([first.core]) <= _count_primed(siblings)


def _updates(conjuncts: Sequence[Node]) -> list[Node]:
    return [node for node in conjuncts if not changes_nothing(node)]


def _repeats(actions: Sequence[NamedAction]) -> bool:
    """Whether one definition is used in several of these places."""
    uses = set(actions)  # subactions below one use share its frame
    definitions = [use.definition for use in uses if use.definition]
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
            siblings += outside_arms(frame.shell)
        elif isinstance(frame, NamedAction) and frame.definition and not frame.is_higher_order:
            helper = frame
            break
    trailing = (helper or sub).trailing
    from_above = len(start.trailing)  # those come last, and are no part of this action
    siblings += trailing[: len(trailing) - from_above]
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


def _enclosing_action(sub: Subaction) -> NamedAction | None:
    """The named action just above the one that names the subaction."""
    actions = sub.named_actions
    return actions[-2] if len(actions) > 1 else None


def shared_names(subactions: Sequence[Subaction]) -> Iterator[Diagnostic]:
    """Points out actions that lose their names, such as Yes == Vote(1) and No == Vote(0)."""
    wrappers: dict[str, dict[str, NamedAction]] = {}  # by the name that they all get
    for _, group in groupby(subactions, _enclosing_action):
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
