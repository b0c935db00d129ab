"""A subaction, and the path to it from the next-state relation.

In  Next == \\E p \\in Procs : Ready(p) /\\ (Send(p) \\/ Drop(p))  the subaction Send has the core
Send(p). Its path has a frame for Next, the \\E, the guard, the first disjunct, and Send.
"""

from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.semantics.symbols import Bound, Definition
from auxtransform.syntax import build
from auxtransform.syntax.source import Span
from auxtransform.syntax.tree import Node, Symbol


class NamedAction:
    """A use of a definition on the path, or a numbered alternative like Next.2.

    An alternative has no `definition`, and neither has a relation written out in [][...]_vars.
    Frames are equal only if identical: two uses of Send are two frames, and all the subactions
    below one use share its frame.

    `arrival` is the subaction whose core it names. `stage` counts the variables added before the
    first one that needs it apart. If it is `opened`, it was entered only to reach a bound
    identifier, and names no subaction.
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
        self.use: Span | None = arrival.core.span  # where it is used, not where it is defined
        self.core = arrival.core  # as it is written there: Send(p + 1)
        self.trailing = arrival.trailing  # the conjuncts that follow it, from further up the path
        self.definition = definition
        self.parameters = parameters
        self.formals = [formal.name for formal in definition.parameters] if definition else []
        # An argument with primes, or an operator, is written in place and is no parameter.
        self.in_place = dict(zip(self.formals, arrival.core.children, strict=False))
        self.stage = stage
        self.opened = opened
        self.call = arrival.core  # with `parameters` in place of the arguments: Send(m)

    @property
    def is_higher_order(self) -> bool:
        """Whether an argument is an action or an operator, as in Locked(Send(p))."""
        return len(self.parameters) < len(self.formals)


class Branch(NamedTuple):
    """One child of a disjunction, \\E, IF or CASE, or the last conjunct of a conjunction."""

    shell: Node  # the whole disjunction, \E, IF, CASE or conjunction
    arm: int  # which of its children the path takes
    stage: int = 0
    opened: bool = False

    @staticmethod
    def guarded(guards: Sequence[Node]) -> "Branch":
        shell = Node("and", "", (*guards, build.TRUE), ("",) * (len(guards) + 2))
        return Branch(shell, len(guards))


def arms_of(shell: Node) -> list[int]:
    """The children at which a path can go on."""
    count = len(shell.children)
    if shell.kind == "case":
        arms = list(range(1, count, 2))
        has_other = count % 2 == 1
        return [*arms, count - 1] if has_other else arms
    if shell.kind == "if":
        return [1, 2]
    return list(range(count)) if shell.kind == "or" else [count - 1]


def outside_arms(shell: Node) -> list[Node]:
    """The children that are no arms: earlier conjuncts, tests of IF and CASE, and bounds."""
    arms = set(arms_of(shell))
    return [part for index, part in enumerate(shell.children) if index not in arms]


class Locals(NamedTuple):
    """What a LET on the path defines."""

    operators: dict[Symbol, Node]


Frame = NamedAction | Branch | Locals


class Subaction(NamedTuple):
    """`trailing` holds conjuncts that follow a choice on the path; each step must satisfy them.

    In (Send \\/ Drop) /\\ Tick, Tick trails both subactions. The innermost come first.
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
    def names(self) -> list[str]:
        """Every name by which a selector reaches it, the outermost first."""
        return [name for action in self.named_actions for name in action.names]

    @property
    def beside(self) -> list[Node]:
        """The conjuncts and conditions that are evaluated together with the core."""
        shells = [f.shell for f in self.path if isinstance(f, Branch) and f.shell.kind != "or"]
        return [*(part for shell in shells for part in outside_arms(shell)), *self.trailing]

    @property
    def entered(self) -> list[Definition]:
        """The definitions on the path whose text was taken apart."""
        on_the_path = [action.definition for action in self.named_actions if action.definition]
        return [definition for definition in on_the_path if definition is not self.core.symbol]

    def is_opened(self, stage: int | None = None) -> bool:
        branches = [frame for frame in self.path if isinstance(frame, Branch)]
        return any(b.opened and (stage is None or b.stage <= stage) for b in branches)

    def label(self, stage: int | None = None) -> NamedAction:
        """The frame that names this subaction, as the variable of that stage sees it."""
        return next(
            frame
            for frame in reversed(self.path)
            if isinstance(frame, NamedAction)
            and not frame.opened
            and (stage is None or frame.stage <= stage)
        )

    def bounds(self, stage: int | None = None) -> list[Node]:
        """The `x \\in S` of each quantifier on the path; just `x` if it is unbounded."""
        return [
            bound
            for frame in self.path
            if isinstance(frame, Branch) and frame.shell.kind == "exists"
            if stage is None or frame.stage <= stage
            for bound in frame.shell.children[:-1]
        ]

    def context(self, stage: int | None = None) -> list[Bound]:
        """The identifiers that the quantifiers on the path bind: the paper's context."""
        binders: list[Node] = []
        for bound in self.bounds(stage):
            binders += bound.children[:-1] if bound.kind == "bound" else [bound]
        return [b.symbol for b in binders if isinstance(b.symbol, Bound)]

    def arguments(self, stage: int | None = None) -> Sequence[Bound]:
        """What tells one step of it from another: its parameters, or else its context."""
        label = self.label(stage)
        return label.parameters if label.definition else self.context(stage)

    def deeper(self, core: Node, *frames: Frame) -> "Subaction":
        return Subaction((*self.path, *frames), core.bare(), self.trailing)
