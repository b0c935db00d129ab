"""Formulas that follow the path to a subaction, through its quantifiers and guards."""

from collections.abc import Sequence

from auxtransform.semantics import terms
from auxtransform.semantics.subactions import Branch, Frame, arms_of
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


def with_arms(shell: Node, arms: dict[int, Node], otherwise: Node) -> Node:
    """The shell with these in its arms, by position. An IF or CASE gets `otherwise` in the rest."""
    parts = list(shell.children)
    if shell.kind == "or":
        return build.junction("or", list(arms.values()))
    if shell.kind == "and":
        return build.bullets("and", [*parts[:-1], *arms.values()])
    if shell.kind == "exists":
        return build.quantify("exists", parts[:-1], *arms.values())
    for arm in arms_of(shell):
        parts[arm] = arms.get(arm, otherwise)
    return build.if_(*parts) if shell.kind == "if" else build.case(parts)


def somewhere(path: Sequence[Frame], action: Node) -> Node:
    """The action for some value of the context that gets as far as the end of the path."""
    for frame in reversed(path):
        if isinstance(frame, Branch):
            action = with_arms(frame.shell, {frame.arm: action}, build.FALSE)
    return terms.with_arguments(action)


def wherever(path: Sequence[Frame], claim: Node) -> Node:
    """The claim for every value of the context that gets as far as the end of the path."""
    for frame in reversed(path):
        if not isinstance(frame, Branch) or frame.shell.kind == "or":
            continue
        shell = frame.shell
        if shell.kind == "exists":
            claim = build.quantify("forall", shell.children[:-1], claim)
        elif shell.kind == "and":
            claim = build.implies(build.junction("and", shell.children[:-1]), claim)
        else:
            claim = with_arms(shell, {frame.arm: claim}, build.TRUE)
    return terms.with_arguments(claim)
