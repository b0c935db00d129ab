"""Shows from the text that formulas treat alike the values which a model's SYMMETRY permutes.

The forms of TLA+ cannot tell model values apart, except for CHOOSE. So what is left to look at is
the constants, and the operators that TLC has built in.
"""

from collections.abc import Iterable

from auxtransform.model import purity
from auxtransform.model.resolved import Model
from auxtransform.semantics import terms
from auxtransform.semantics.symbols import Bound, Definition, Standard
from auxtransform.syntax import build, config
from auxtransform.syntax.tree import Kind, Node, Symbol

_Constant = str | frozenset["_Constant"]  # a cfg's value, or a set of them
_DEEPEST_CONSTANT = 20  # definitions and sets; this ends a recursive one
_SYMMETRIC_FORMS: set[Kind] = {
    *("name", "select", "literal", "infix", "prefix", "postfix", "and", "or", "paren", "exists"),
    *("forall", "lambda", "filter", "map", "function", "bound", "binder", "let", "definition"),
    *("recursive", "if", "case", "apply", "field", "except", "tuple", "set", "record", "box"),
    *("angle", "fairness", "other"),
}


class Symmetry:
    def __init__(self, model: Model, permutations: Node) -> None:
        self._model = model
        self._permutations = permutations
        self._sets = self._permuted_sets(permutations, 0)

    def breach(self, nodes: Iterable[Node]) -> Node | None:
        """A part of these formulas that is not known to treat all the values alike."""
        pending = list(nodes)
        seen = set[Symbol | None]()
        if pending and not self._sets:
            return self._permutations
        for node in pending:
            if (value := self._value(node)) is not None:
                if not self._is_invariant(value):
                    return node
            elif not self._is_symmetric_form(node) or self._has_uneven_rows(node):
                return node
            else:
                pending += node.children
                if node.symbol not in seen:
                    seen.add(node.symbol)
                    pending += self._behind(node)
        return None

    def _permuted_sets(self, node: Node, depth: int) -> list[list[str]]:
        """Each S, if the node combines nothing but Permutations(S). Otherwise none."""
        node = node.bare()
        if _is_standard(node, "Permutations") and not self._model.replacement(node.symbol):
            value = self._value(node.children[0])
            return [sorted(map(str, value))] if isinstance(value, frozenset) else []
        parts: Iterable[Node] = ()
        if node.is_operator("\\cup"):
            parts = node.children
        elif node.is_operator("UNION") and node.children[0].bare().kind == "set":
            parts = node.children[0].bare().children
        elif node.kind == "map" and _only_merges(node.children[0]):
            parts = [bound.children[-1] for bound in node.children[1:]]
        elif node.kind == "name" and not node.children and depth < _DEEPEST_CONSTANT:
            parts = self._behind(node)
        found = [self._permuted_sets(part, depth + 1) for part in parts]
        return [each for sets in found for each in sets] if all(found) else []

    def _is_symmetric_form(self, node: Node) -> bool:
        if node.kind == "choose":
            return _is_extremum(node)
        return node.kind in _SYMMETRIC_FORMS and purity.is_symmetric(self._model, node)

    def _behind(self, node: Node) -> list[Node]:
        symbol = node.symbol
        if replacement := self._model.replacement(symbol):
            return [build.call(replacement.by)] if replacement.by else []
        if isinstance(symbol, Definition):
            return [symbol.body]
        return [symbol.value] if isinstance(symbol, Bound) and symbol.value else []

    def _has_uneven_rows(self, node: Node) -> bool:
        replacement = self._model.replacement(node.symbol)
        rows = [row for row in replacement.rows if row.arguments] if replacement else []
        named = {atom for row in rows for atom in config.atoms((row.value, *row.arguments))}
        return any(named.intersection(each) for each in self._sets)

    def _value(self, node: Node, depth: int = 0) -> _Constant | None:
        """The value of a constant that is made of a cfg's values and sets of them."""
        node = node.bare()
        if node.kind == "literal":
            return node.text
        if depth > _DEEPEST_CONSTANT:
            return None
        if node.kind == "set" or node.is_operator("\\cup"):
            parts = [self._value(child, depth + 1) for child in node.children]
            known = [part for part in parts if part is not None]
            if node.kind == "set":
                return frozenset(known) if len(known) == len(parts) else None
            sets = [part for part in known if isinstance(part, frozenset)]
            return frozenset().union(*sets) if len(sets) == len(parts) else None
        if node.kind != "name" or node.children:
            return None
        replacement = self._model.replacement(node.symbol)
        if replacement and replacement.rows and replacement.rows[-1].operator == "=":
            return None if replacement.rows[-1].arguments else _frozen(replacement.rows[-1].value)
        behind = self._behind(node) if node.symbol and not node.symbol.arity else []
        return self._value(behind[0], depth + 1) if behind else None

    def _is_invariant(self, value: _Constant) -> bool:
        swaps = [{s[0]: other, other: s[0]} for s in self._sets for other in s[1:]]
        return all(_swapped(value, swap) == value for swap in swaps)


def _only_merges(node: Node) -> bool:
    """Whether it is `f @@ g`, for bound identifiers."""
    node = node.bare()
    return _is_standard(node, "@@") and all(
        isinstance(part.symbol, Bound) and not part.children for part in node.children
    )


def _is_standard(node: Node, name: str) -> bool:
    return isinstance(node.symbol, Standard) and node.symbol.name == name


def _frozen(value: config.Value) -> _Constant:
    return value if isinstance(value, str) else frozenset(map(_frozen, value))


def _swapped(value: _Constant, swap: dict[str, str]) -> _Constant:
    if isinstance(value, str):
        return swap.get(value, value)
    return frozenset(_swapped(part, swap) for part in value)


def _is_extremum(choice: Node) -> bool:
    """CHOOSE x \\in S : \\A y \\in S : x >= y has just one number to choose."""
    bound = choice.children[0]
    body = choice.children[1].bare()
    if body.kind != "forall" or len(body.children) != 2:
        return False
    if bound.kind != "bound" or body.children[0].kind != "bound":
        return False
    inner = body.children[0]
    comparison = body.children[1].bare()
    binders = {binder.symbol for binder in (*choice.binders(), *body.binders())}
    return (
        terms.fingerprint(bound.children[-1]) == terms.fingerprint(inner.children[-1])
        and any(_is_standard(comparison, sign) for sign in ("<=", ">="))
        and {operand.bare().symbol for operand in comparison.children} == binders
    )
