"""Making and recombining nodes, with parentheses wherever the meaning could otherwise change."""

from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Literal

from auxtransform.syntax.operators import ATOM, JUNCTION, LOOSE, RELATION, TERM, TIGHTNESS
from auxtransform.syntax.source import Span
from auxtransform.syntax.tree import BULLETS, INFIX, Kind, Node, Symbol

JUNCTION_SIGNS = {"and": "/\\", "or": "\\/"}

# When a form is laid out on several lines. Changing these changes the format of generated files.
_ONE_LINE = 64  # characters; that leaves room for a definition's head
_LONG_IMPLICATION = 9  # nodes, as are the next three
_LONG_IF = 16
_LONG_BOUNDS = 15
_LONG_OPERAND = 8
_BETWEEN_WORDS = 3  # characters, on average

_OPEN_ENDED = frozenset(
    ["exists", "forall", "temporal_quantifier", "choose", "lambda", "let", "if", "case", "label"]
)
_OPERATORS = frozenset(["infix", "prefix", "postfix"])
_DELIMITING = frozenset(["name", "paren", "tuple", "set", "record", "if", "definition", "let"])


def ends_in_list(node: Node) -> bool:
    while node.children and node.glue[-1] == "" and node.text != BULLETS:
        node = node.children[-1]
    return node.kind in JUNCTION_SIGNS and node.text == BULLETS


def _ends_open(node: Node) -> bool:
    """Whether the node would swallow an operator written after it."""
    while node.kind in ("infix", "prefix") or (node.kind in JUNCTION_SIGNS and node.text == INFIX):
        node = node.children[-1]
    return node.kind in _OPEN_ENDED or node.kind in JUNCTION_SIGNS


def _tightness(node: Node) -> int:
    if node.kind in JUNCTION_SIGNS:
        return JUNCTION if node.text == INFIX else LOOSE
    if node.kind not in _OPERATORS:
        return LOOSE if node.kind in _OPEN_ENDED else ATOM
    # The grammar ranks prefix operators higher than SANY does, so operands count too.
    inner = [_tightness(child) for child in node.children if child.kind in _OPERATORS]
    return min([TIGHTNESS.get(node.text, LOOSE), *inner])


def _fits(parent: Node, index: int, child: Node) -> bool:
    """Whether that child needs no parentheses there. In doubt, it needs them."""
    kind = parent.kind
    is_last = index == len(parent.children) - 1
    tightness = _tightness(child)
    if kind in ("box", "angle", "fairness"):
        is_subscript = index == (0 if kind == "fairness" else 1)
        if is_subscript:
            return child.kind in ("tuple", "paren") or (child.kind == "name" and not child.children)
        return True
    if tightness == ATOM or kind in _DELIMITING or parent.text == BULLETS:
        return True
    if is_last and (kind in ("filter", "function") or kind in _OPEN_ENDED - {"case"}):
        return True
    is_primed_name = child.is_operator("'") and _tightness(child.children[0]) == ATOM
    if (kind == "apply" and index > 0) or (kind == "infix" and is_primed_name):
        return True
    if kind == "infix" and TIGHTNESS.get(parent.text) == RELATION:
        opens_here = is_last and child.kind in ("if", "let", "choose")
        return opens_here or (tightness == TERM and not _ends_open(child))
    if kind == "infix" and parent.text == "=>":
        return (is_last and (child.kind in _OPEN_ENDED or child.text == BULLETS)) or (
            tightness >= JUNCTION and not _ends_open(child)
        )
    if kind in JUNCTION_SIGNS or kind == "case":
        return tightness >= RELATION and not _ends_open(child)
    return kind in ("bound", "map", "except") and tightness == TERM and not _ends_open(child)


def paren(node: Node) -> Node:
    return Node("paren", "", (node,), ("(", ")"), node.span)


def fit(parent: Node, index: int, child: Node) -> Node:
    return child if _fits(parent, index, child) else paren(child)


def rebuild(node: Node, children: Sequence[Node], symbol: Symbol | None = None) -> Node:
    """The node with other children. Those that only changed inside keep their place as is."""
    fitted = list(children)
    for index, old in enumerate(node.children):
        new = fitted[index]
        if new is old or (new.kind == "name" and not new.children):
            continue
        reshaped = new.kind != old.kind or (new.text != old.text and new.kind != "name")
        if reshaped or (_ends_open(new) and not _ends_open(old)):
            fitted[index] = fit(node, index, new)
    return Node(node.kind, node.text, tuple(fitted), node.glue, node.span, symbol or node.symbol)


def compose(kind: Kind, text: str, children: Sequence[Node], glue: Sequence[str]) -> Node:
    """A new node, with parentheses around the children that need them."""
    draft = Node(kind, text, tuple(children), tuple(glue))
    fitted = [fit(draft, index, child) for index, child in enumerate(children)]
    return Node(kind, text, tuple(fitted), draft.glue)


def list_glue(opening: str, count: int, closing: str, separator: str = ", ") -> tuple[str, ...]:
    """The glue for so many children in a row."""
    if count == 0:
        return (opening + closing,)
    return (opening, *repeat(separator, count - 1), closing)


def bullet_glue(kind: Kind, count: int) -> tuple[str, ...]:
    sign = JUNCTION_SIGNS[kind]
    return list_glue(f"{sign} ", count, "", f"\n{sign} ")


def literal(text: str) -> Node:
    return Node("literal", text, (), (text,))


TRUE, FALSE = literal("TRUE"), literal("FALSE")


def string(value: str) -> Node:
    return literal('"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"')


def call(symbol: Symbol, arguments: Sequence[Node] = (), span: Span | None = None) -> Node:
    glue = list_glue("(", len(arguments), ")") if arguments else ("",)
    return Node("name", symbol.name, tuple(arguments), glue, span, symbol)


def binder(symbol: Symbol) -> Node:
    holes = f"({', '.join('_' * symbol.arity)})" if symbol.arity else ""
    return Node("binder", symbol.name, (), (holes,), None, symbol)


def lambda_(parameters: Sequence[Symbol], body: Node) -> Node:
    glue = (*list_glue("LAMBDA ", len(parameters), " : "), "")
    return Node("lambda", "", (*map(binder, parameters), body), glue)


def tuple_(items: Sequence[Node]) -> Node:
    glue = list_glue("<<", len(items), ">>") if items else ("<< >>",)
    return Node("tuple", "", tuple(items), glue)


def set_(items: Sequence[Node]) -> Node:
    glue = list(list_glue("{", len(items), "}"))
    used = 0
    for index, item in enumerate(items):
        width = len(f"{item.text}, ")
        used += width
        if index and used > _ONE_LINE:
            glue[index] = ",\n "
            used = width
    return Node("set", "", tuple(items), tuple(glue))


def record(fields: dict[str, Node]) -> Node:
    glue = [f"{', ' if index else '['}{name} |-> " for index, name in enumerate(fields)]
    return Node("record", " ".join(fields), tuple(fields.values()), (*glue, "]"))


def field(of: Node, name: str) -> Node:
    return compose("field", name, [of], ["", f".{name}"])


def index(of: Node, position: int) -> Node:
    return compose("apply", "", [of, literal(str(position))], ["", "[", "]"])


def infix(operator: str, *operands: Node) -> Node:
    return compose("infix", operator, operands, list_glue("", len(operands), "", f" {operator} "))


def operator(symbol: Symbol, left: Node, right: Node) -> Node:
    """An infix operator that some module defines."""
    node = infix(symbol.name, left, right)
    return Node(node.kind, node.text, node.children, node.glue, None, symbol)


def prefix(operator: str, operand: Node) -> Node:
    opening = f"{operator} " if operator.isalpha() else operator
    return compose("prefix", operator, [operand], [opening, ""])


def primed(operand: Node) -> Node:
    return compose("postfix", "'", [operand], ["", "'"])


def implies(premise: Node, conclusion: Node) -> Node:
    separator = " => " if premise.size + conclusion.size < _LONG_IMPLICATION else " =>\n  "
    return compose("infix", "=>", [premise, conclusion], ["", separator, ""])


def if_(condition: Node, then: Node, otherwise: Node, *, apart: bool = False) -> Node:
    is_short = condition.size + then.size + otherwise.size < _LONG_IF and not apart
    gap = " " if is_short else "\n  "
    return Node("if", "", (condition, then, otherwise), ("IF ", f"{gap}THEN ", f"{gap}ELSE ", ""))


def case(parts: Sequence[Node]) -> Node:
    """`parts` are a guard, its value, a guard, its value, and so on; an odd last one is OTHER's."""
    glue = ["CASE ", *[" -> " if i % 2 else "\n  [] " for i in range(1, len(parts))], ""]
    if len(parts) % 2:
        glue[-2] += "OTHER -> "
    return compose("case", "", parts, glue)


def quantify(
    kind: Literal["exists", "forall"], bounds: Sequence[Node], body: Node, *, apart: bool = False
) -> Node:
    sign = "\\E " if kind == "exists" else "\\A "
    is_long = sum(bound.size for bound in bounds) >= _LONG_BOUNDS
    colon = " :\n  " if apart or kind == "forall" or is_long else " : "
    return Node(kind, "", (*bounds, body), (*list_glue(sign, len(bounds), colon), ""))


def bound(symbols: Sequence[Symbol], within: Node, *, as_tuple: bool) -> Node:
    opening, closing = ("<<", ">>") if as_tuple else ("", "")
    glue = (*list_glue(opening, len(symbols), closing + " \\in "), "")
    return compose("bound", "", [*map(binder, symbols), within], glue)


def bullets(kind: Literal["and", "or"], items: Iterable[Node]) -> Node:
    """An aligned list. Items that are lists of the same kind are spliced in."""
    flat: list[Node] = []
    for item in items:
        inner = item.children[0] if item.kind == "paren" else item
        flat += inner.children if inner.kind == kind and inner.text == BULLETS else [inner]
    if len(flat) == 1:
        return flat[0]
    return Node(kind, BULLETS, tuple(flat), bullet_glue(kind, len(flat)))


def junction(kind: Literal["and", "or"], items: Sequence[Node]) -> Node:
    """On one line if the items are few and simple, or else an aligned list."""
    flat = [i for item in items for i in (item.children if item.kind == kind else [item])]
    if len(flat) == 1:
        return bullets(kind, flat)
    simple = all(
        item.kind in ("name", "prefix", "fairness") and item.size < _LONG_OPERAND for item in flat
    )
    if not simple:
        return bullets(kind, flat)
    if sum(len(node.text) + _BETWEEN_WORDS for item in flat for node in item.walk()) > _ONE_LINE:
        return bullets(kind, flat)
    return on_one_line(kind, flat)


def on_one_line(kind: Literal["and", "or"], items: Sequence[Node]) -> Node:
    glue = list_glue("", len(items), "", f" {JUNCTION_SIGNS[kind]} ")
    return compose(kind, INFIX, items, glue) if len(items) > 1 else items[0]


def let(definitions: Sequence[Node], body: Node) -> Node:
    glue = (*list_glue("LET ", len(definitions), "\nIN  ", "\n    "), "")
    return Node("let", "", (*definitions, body), glue)
