"""A specification as the rewriters see it, and how a changed one is put together again."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from auxtransform.semantics import paths, terms
from auxtransform.semantics.extension import Extension
from auxtransform.semantics.subactions import Branch, NamedAction, Subaction
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class SplitSpec(NamedTuple):
    """A specification whose next-state relation is split into subactions."""

    spec_stem: str  # the user's name for the formula. With the suffix, Spec becomes SpecHS
    init_stem: str  # the same for the initial predicate
    suffix: str  # a letter for each variable so far: HS after history and stuttering
    whole: Node  # the formula: Init /\ [][Next]_vars and the liveness
    initial: Node
    next: Node
    subactions: tuple[Subaction, ...]
    subscript: Node
    variables: Node  # a tuple of all variables; the subscript need not be one
    liveness: tuple[Node, ...]

    @property
    def subscript_has_all(self) -> bool:
        return self.variables is self.subscript


def identifier(name: str) -> str:
    return name if name.isalnum() else "".join(c if c.isalnum() else "_" for c in name)


def always(action: Node, subscript: Node) -> Node:
    return build.prefix("[]", build.compose("box", "", [action, subscript], ["[", "]_", ""]))


def conjoin(initial: Node, next_state: Node, subscript: Node, liveness: Sequence[Node]) -> Node:
    return build.junction("and", [initial, always(next_state, subscript), *liveness])


def assemble(subactions: Sequence[Subaction], module: Extension, suffix: str) -> Node:
    """The next-state relation. It has the shape of the original, and a definition for each."""

    def alternatives(subs: Sequence[Subaction], depth: int) -> Node:
        """The subactions share the first `depth` frames of their paths."""
        if len(subs) == 1:
            return build.junction("or", [one(list(subs), depth)])

        def frame_of(sub: Subaction) -> int:
            frame = sub.path[depth] if depth < len(sub.path) else sub
            return id(frame.shell if isinstance(frame, Branch) else frame)

        groups = [list(group) for _, group in groupby(subs, frame_of)]
        return build.junction("or", [one(group, depth) for group in groups])

    def one(subs: list[Subaction], depth: int) -> Node:
        """These share the next frame too, or are in the arms of one shell."""
        if depth == len(subs[0].path):
            return subs[0].action
        frame = subs[0].path[depth]
        if isinstance(frame, Branch):
            by_arm: dict[int, list[Subaction]] = {}
            for sub in subs:  # added steps come last, so an arm's subactions need not be adjacent
                branch = sub.path[depth]
                assert isinstance(branch, Branch)
                by_arm.setdefault(branch.arm, []).append(sub)
            arms = {arm: alternatives(group, depth + 1) for arm, group in by_arm.items()}
            return paths.with_arms(frame.shell, arms, build.FALSE)
        inner = alternatives(subs, depth + 1)
        if not isinstance(frame, NamedAction):
            return inner
        has_branches = any(isinstance(f, Branch) for sub in subs for f in sub.path[depth:])
        if not terms.called(inner) and (depth == 0 or (frame.definition and has_branches)):
            # If the root is a subaction too, its name has gone to that subaction's counterpart.
            is_named = frame.definition and (depth > 0 or len(subs[0].path) > 1)
            name = identifier(frame.name) if is_named else "Next"
            inner = module.define(name + suffix, inner, frame.parameters)
            if is_named:
                name_after(inner, frame.names)
        return terms.replace(inner, {p: p.value for p in frame.parameters if p.value})

    return alternatives(subactions, 0)


def name_after(call: Node, names: Sequence[str]) -> None:
    """Records which of the user's actions a generated definition stands for, the oldest first."""
    definition = terms.called(call)
    assert definition
    own, *older = names
    definition.stands_for = tuple(dict.fromkeys([*definition.stands_for, *older, own]))
