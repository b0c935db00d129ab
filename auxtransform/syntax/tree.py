"""The one tree type for all TLA+ expressions."""

from collections.abc import Container, Iterator
from typing import Literal

from auxtransform.errors.diagnostics import Place
from auxtransform.syntax.source import Span

Kind = Literal[
    "name",  # an identifier, with its arguments if it has any
    "path",  # L!Op(x) or Inv!2, as parsed: one child for each part
    "select",  # a subexpression, once resolved: the definition, then the other parts
    "literal",
    "infix",  # two or more operands of the same operator
    "prefix",
    "postfix",
    "and",  # the text is BULLETS or INFIX
    "or",
    "paren",
    "label",
    "exists",
    "forall",
    "temporal_quantifier",
    "choose",
    "lambda",
    "filter",  # {x \in S : P}
    "map",  # {e : x \in S}
    "function",  # [x \in S |-> e]
    "bound",  # binders, then their set
    "binder",  # an identifier where it is introduced
    "let",  # definitions, then the body
    "definition",  # in a LET: the name's binder, parameters or bounds, then the body
    "recursive",  # in a LET
    "instance",  # in a LET: as a definition, with "substitution" children for a body
    "substitution",
    "if",
    "case",  # guard, value, guard, value, ..., and the OTHER value if there is one
    "apply",  # f[x]
    "field",  # r.name
    "except",
    "tuple",
    "set",
    "record",
    "box",  # [A]_v
    "angle",  # <<A>>_v
    "fairness",
    "other",
]
BULLETS, INFIX = "bullets", "infix"


class Symbol:
    """What a name stands for. Symbols are compared by identity, so no name can be captured."""

    def __init__(self, name: str, arity: int = 0) -> None:
        self.name = name
        self.arity = arity

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"


class Node:
    """An expression that remembers how it was written. Nodes are never changed.

    `glue` is the text before, between and after the children: for <<a, b>> it is "<<", ", " and
    ">>". Indentation in it is relative to the node's first column, so a node can be printed
    anywhere and its bullets stay aligned. For a name or a binder, the identifier itself is `text`
    and not part of the glue. `size` counts the nodes of the whole expression.
    """

    __slots__ = ("children", "glue", "kind", "memo", "size", "span", "symbol", "text")

    def __init__(
        self,
        kind: Kind,
        text: str,
        children: tuple["Node", ...],
        glue: tuple[str, ...],
        span: Span | None = None,
        symbol: Symbol | None = None,
    ) -> None:
        self.kind = kind
        self.text = text
        self.children = children
        self.glue = glue
        self.span = span
        self.symbol = symbol
        self.memo: object = None  # lets the level analysis visit each node once
        size = 1
        for child in children:
            size += child.size
        self.size: int = size

    @property
    def place(self) -> Place | None:
        return self.span.place if self.span else None

    def placed(self, span: Span | None) -> "Node":
        return Node(self.kind, self.text, self.children, self.glue, span, self.symbol)

    def is_operator(self, text: str) -> bool:
        return self.text == text and self.kind in ("infix", "prefix", "postfix")

    def bare(self) -> "Node":
        """Without parentheses, or a bullet that has no siblings."""
        node = self
        while node.kind in ("paren", "and", "or") and len(node.children) == 1:
            node = node.children[0]
        return node

    def conjuncts(self) -> list["Node"]:
        """Through lists within lists. Any other expression is its one conjunct."""
        node = self.bare()
        if node.kind != "and":
            return [node]
        return [conjunct for part in node.children for conjunct in part.conjuncts()]

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, in the order of the text."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            if node.children:
                pending += node.children[::-1]

    def binders(self) -> list["Node"]:
        """The identifiers that this node introduces for the rest of its children."""
        if self.kind not in _BINDING:
            return []
        if self.kind == "let":
            return [d.children[0] for d in self.children[:-1] if d.kind != "recursive"]
        found: list[Node] = []
        has_own_name = self.kind in ("definition", "instance")  # which the LET around it binds
        for child in self.children[1:] if has_own_name else self.children:
            if child.kind == "binder":
                found.append(child)
            elif child.kind == "bound":
                found += child.children[:-1]
        return found

    def free_names(self, known: Container[str] = ()) -> list["Node"]:
        """The identifiers in parsed text that it does not bind itself, and that are not known."""
        binders = {binder.text for binder in self.binders()}
        parts = self.children
        if self.kind == "path":  # in L!Op(x), Op is a name in L and not here
            first, *later = self.children
            parts = (first, *(argument for step in later for argument in step.children))
        found = [self] if self.kind == "name" else []
        found += [name for part in parts for name in part.free_names() if name.text not in binders]
        return [name for name in found if name.text not in known]

    def shape(self) -> str:
        """The structure of parsed text, the same for every layout and spelling of it."""
        junctions = ("and", "or")
        return " ".join(
            f"{n.kind}:{'' if n.kind in junctions else n.text}:{len(n.children)}"
            for n in self.walk()
        )


_BINDING = frozenset(
    [
        *("exists", "forall", "temporal_quantifier", "choose", "lambda"),
        *("filter", "map", "function", "definition", "instance", "let"),
    ]
)
