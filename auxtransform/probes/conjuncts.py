"""Marks the conjuncts of an action, so that TLC tells how far it gets through them."""

from collections.abc import Callable
from typing import NamedTuple

from auxtransform.semantics import copying, terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.subactions import Branch
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node

_DEEPEST_CALLS = 6


class Conjunct(NamedTuple):
    """`node` is the innermost part. `outer` is the conjunct of the action that holds it."""

    node: Node
    outer: Node
    is_certain: bool  # whether every step of the action satisfies it
    is_negated: bool = False  # it is the condition of an IF, on the way to its ELSE

    @property
    def is_guard(self) -> bool:
        return level(self.node) < Level.ACTION

    @property
    def is_frame(self) -> bool:
        """Whether it is an UNCHANGED that TLC can evaluate by itself."""
        is_unchanged = self.node.is_operator("UNCHANGED")
        return is_unchanged and self.is_certain and not terms.free_bound(self.node)


# From a conjunct's number and the conjunct, what to evaluate in its place.
Mark = Callable[[int, Node], Node]


class Marker:
    """Numbers the conjuncts in the order in which TLC evaluates them."""

    def __init__(self) -> None:
        self.conjuncts: list[Conjunct] = []

    def note(self, node: Node, outer: Node | None = None, is_certain: bool = True) -> int:
        self.conjuncts.append(Conjunct(node, outer or node, is_certain))
        return len(self.conjuncts) - 1

    def note_way(self, branch: Branch) -> int:
        """What must hold to get through a quantifier, an IF or a CASE to this arm."""
        shell, arm = branch.shell, branch.arm
        is_last = arm == len(shell.children) - 1
        test = shell.children[0]
        if shell.kind == "case":
            test = shell if is_last and arm % 2 == 0 else shell.children[arm - 1]
        self.conjuncts.append(Conjunct(test, test, False, shell.kind == "if" and is_last))
        return len(self.conjuncts) - 1

    def marked(self, action: Node, mark: Mark) -> Node:
        return self._marked(action, mark, None, is_top=True, is_certain=True, calls=0)

    def _marked(
        self,
        node: Node,
        mark: Mark,
        outer: Node | None,
        *,
        is_top: bool,
        is_certain: bool,
        calls: int,
    ) -> Node:
        node = node.bare()

        def inside(part: Node, outer: Node | None, top: bool = False, sure: bool = True) -> Node:
            certain = is_certain and sure
            return self._marked(part, mark, outer, is_top=top, is_certain=certain, calls=calls)

        is_open = is_top or level(node) == Level.ACTION
        if node.kind == "and":
            first = is_top and bool(terms.called(node.children[0].bare()))
            parts = [
                inside(p, outer, first and i == 0 and calls == 0)
                for i, p in enumerate(node.children)
            ]
            return build.bullets("and", parts)
        if node.kind == "let":
            return build.let(node.children[:-1], inside(node.children[-1], outer, is_top))
        if is_open and node.kind == "exists":
            arrival = mark(self.note(node, outer, False), build.TRUE)
            body = inside(node.children[-1], outer, is_top)
            return build.bullets(
                "and", [arrival, build.quantify("exists", node.children[:-1], body)]
            )
        if is_open and node.kind == "if":
            arms = [inside(arm, outer or node, sure=False) for arm in node.children[1:]]
            return build.if_(node.children[0], *arms)
        definition = terms.called(node)
        if is_open and definition and calls < _DEEPEST_CALLS and not copying.obstacle(definition):
            outer = outer if is_top else outer or node
            return self._marked(
                terms.unfold(node),
                mark,
                outer,
                is_top=is_top,
                is_certain=is_certain,
                calls=calls + 1,
            )
        return mark(self.note(node, outer, is_certain), node)
