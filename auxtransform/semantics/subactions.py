"""A subaction, and the way to it from the next-state relation."""

from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.semantics.symbols import Bound, Definition
from auxtransform.syntax import build
from auxtransform.syntax.source import Span
from auxtransform.syntax.tree import Node, Symbol


class NamedAction:
    """A named point on the way: a use of a definition, or a numbered alternative like Next.2.

    `stage` counts the variables added before the first one that needs this point to be apart.
    A stop that is `opened` was passed only to reach a bound identifier, and names no subaction.
    """

    def __init__(
        self,
        name: str,
        arrival: "Subaction",
        definition: Definition | None = None,
        parameters: tuple[Bound, ...] = (),
        stage: int = 0,
        opened: bool = False,
    ) -> None:
        self.name = name
        self.names = (name, *(definition.stands_for if definition else ()))
        self.use: Span | None = arrival.core.span
        self.core = arrival.core
        self.trailing = arrival.trailing
        self.definition = definition
        self.parameters = parameters
        self.formals = [formal.name for formal in definition.parameters] if definition else []
        # An argument with primes, or an operator, is written in place and is no parameter.
        self.in_place = dict(zip(self.formals, arrival.core.children, strict=False))
        self.stage = stage
        self.opened = opened
        self.call = arrival.core  # with the parameters in place of their arguments

    @property
    def is_wrapper(self) -> bool:
        """With an action or an operator for an argument, a definition is only a wrapper."""
        return len(self.parameters) < len(self.formals)


class Branch(NamedTuple):
    """One child of a disjunction, \\E, IF or CASE, or the last conjunct of a conjunction."""

    shell: Node
    arm: int
    stage: int = 0
    opened: bool = False

    @staticmethod
    def guarded(guards: Sequence[Node]) -> "Branch":
        shell = Node("and", "", (*guards, build.TRUE), ("",) * (len(guards) + 2))
        return Branch(shell, len(guards))


def arms_of(shell: Node) -> list[int]:
    """The children at which a way can go on."""
    count = len(shell.children)
    if shell.kind == "case":
        return [*range(1, count, 2), *([count - 1] if count % 2 else [])]
    return list(range(shell.kind == "if", count)) if shell.kind in ("or", "if") else [count - 1]


def tests_of(shell: Node) -> list[Node]:
    """The other children: guards, conditions and bounds."""
    arms = set(arms_of(shell))
    return [part for index, part in enumerate(shell.children) if index not in arms]


class Locals(NamedTuple):
    """What a LET on the way defines."""

    operators: dict[Symbol, Node]


Frame = NamedAction | Branch | Locals


class Subaction(NamedTuple):
    """`trailing` holds conjuncts that follow a choice on the way; each step must satisfy them.

    `added_by` is the stuttering variable that adds these steps, if one does.
    """

    path: tuple[Frame, ...]
    core: Node
    trailing: tuple[Node, ...] = ()
    added_by: Symbol | None = None

    @property
    def action(self) -> Node:
        return build.bullets("and", [self.core, *self.trailing]) if self.trailing else self.core

    @property
    def named_actions(self) -> list[NamedAction]:
        return [frame for frame in self.path if isinstance(frame, NamedAction)]

    @property
    def beside(self) -> list[Node]:
        """The conjuncts and conditions that are evaluated together with the core."""
        shells = [f.shell for f in self.path if isinstance(f, Branch) and f.shell.kind != "or"]
        return [*(part for shell in shells for part in tests_of(shell)), *self.trailing]

    @property
    def entered(self) -> list[Definition]:
        """The definitions on the way whose text was taken apart."""
        on_the_way = [
            named_action.definition
            for named_action in self.named_actions
            if named_action.definition
        ]
        return [definition for definition in on_the_way if definition is not self.core.symbol]

    def is_opened(self, stage: int | None = None) -> bool:
        branches = [frame for frame in self.path if isinstance(frame, Branch)]
        return any(b.opened and (stage is None or b.stage <= stage) for b in branches)

    def label(self, stage: int | None = None) -> NamedAction:
        """The stop that names this subaction, as the variable of that stage sees it."""
        return next(
            frame
            for frame in reversed(self.path)
            if isinstance(frame, NamedAction)
            and not frame.opened
            and (stage is None or frame.stage <= stage)
        )

    def bounds(self, stage: int | None = None) -> list[Node]:
        """The `x \\in S` of each quantifier on the way; just `x` if it is unbounded."""
        return [
            bound
            for frame in self.path
            if isinstance(frame, Branch) and frame.shell.kind == "exists"
            if stage is None or frame.stage <= stage
            for bound in frame.shell.children[:-1]
        ]

    def context(self, stage: int | None = None) -> list[Bound]:
        binders = [b for bound in self.bounds(stage) for b in bound.children[:-1] or [bound]]
        return [b.symbol for b in binders if isinstance(b.symbol, Bound)]

    def arguments(self, stage: int | None = None) -> Sequence[Bound]:
        """What tells one step of it from another: its parameters, or else its context."""
        label = self.label(stage)
        return label.parameters if label.definition else self.context(stage)

    def deeper(self, core: Node, *frames: Frame) -> "Subaction":
        return Subaction((*self.path, *frames), core.bare(), self.trailing)
