"""Finds what may tell apart the values that a model's SYMMETRY takes to be alike."""

from collections.abc import Iterable

from auxtransform.model.resolved import Model
from auxtransform.semantics import terms
from auxtransform.semantics.symbols import Definition, Standard
from auxtransform.syntax import build, config
from auxtransform.syntax.tree import Node, Symbol

_Ground = str | frozenset["_Ground"]
_ORDER_DEPENDENT = {"ToString", "SortSeq", "RandomElement", "TLCFP", "ToJson", "TLCModelValue"}


class Symmetry:
    def __init__(self, model: Model, permutations: Node) -> None:
        self._model, self._permutations = model, permutations
        calls = [n for n in model.reach([permutations]) if _is_standard(n, "Permutations")]
        sets = [self._ground(call.children[0]) for call in calls if call.children]
        self._sets = [sorted(map(str, s)) for s in sets if isinstance(s, frozenset)]
        self._is_understood = bool(sets) and len(self._sets) == len(sets)

    def breach(self, nodes: Iterable[Node], *, counts_choices: bool = True) -> Node | None:
        """A part of these formulas that may not treat all the values alike."""
        pending, seen = list(nodes), set[Symbol | None]()
        if pending and not (self._is_understood and self._only_permutes()):
            return self._permutations
        for node in pending:
            if (value := self._ground(node)) is not None:
                if not self._is_invariant(value):
                    return node
            elif self._has_uneven_rows(node) or (counts_choices and _picks(node)):
                return node
            else:
                pending += node.children
                if node.symbol not in seen:
                    seen.add(node.symbol)
                    pending += self._behind(node)
        return None

    def _only_permutes(self) -> bool:
        return not any(_is_standard(n, ":>") for n in self._model.reach([self._permutations]))

    def _behind(self, node: Node) -> list[Node]:
        symbol = node.symbol
        if replacement := self._model.replacement(symbol):
            return [build.call(replacement.by)] if replacement.by else []
        if isinstance(symbol, Definition):
            return [symbol.body]
        value = getattr(symbol, "value", None)
        return [value] if value else []

    def _has_uneven_rows(self, node: Node) -> bool:
        replacement = self._model.replacement(node.symbol)
        rows = (
            [(r.value, *r.arguments) for r in replacement.rows if r.arguments]
            if replacement
            else []
        )
        return any(set(config.atoms(row)) & set(each) for row in rows for each in self._sets)

    def _ground(self, node: Node, depth: int = 0) -> _Ground | None:
        """The value of a constant that is made of a cfg's values and sets of them."""
        node = node.bare()
        if node.kind == "literal":
            return node.text
        if depth > 20:
            return None
        if node.kind == "set" or node.is_operator("\\cup"):
            parts = [self._ground(child, depth + 1) for child in node.children]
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
        return self._ground(behind[0], depth + 1) if behind else None

    def _is_invariant(self, value: _Ground) -> bool:
        swaps = [{s[0]: other, other: s[0]} for s in self._sets for other in s[1:]]
        return all(_swapped(value, swap) == value for swap in swaps)


def _picks(node: Node) -> bool:
    if node.kind == "choose":
        return node.children[0].kind == "bound" and not _is_extremum(node)
    return isinstance(node.symbol, Standard) and node.text in _ORDER_DEPENDENT


def _is_standard(node: Node, name: str) -> bool:
    return isinstance(node.symbol, Standard) and node.symbol.name == name


def _frozen(value: config.Value) -> _Ground:
    return value if isinstance(value, str) else frozenset(map(_frozen, value))


def _swapped(value: _Ground, swap: dict[str, str]) -> _Ground:
    if isinstance(value, str):
        return swap.get(value, value)
    return frozenset(_swapped(part, swap) for part in value)


def _is_extremum(choice: Node) -> bool:
    """CHOOSE x \\in S : \\A y \\in S : x >= y has just one number to choose."""
    bound, body = choice.children[0], choice.children[1].bare()
    if body.kind != "forall" or len(body.children) != 2 or body.children[0].kind != "bound":
        return False
    inner, comparison = body.children[0], body.children[1].bare()
    binders = {binder.symbol for binder in (*choice.binders(), *body.binders())}
    return (
        terms.fingerprint(bound.children[-1]) == terms.fingerprint(inner.children[-1])
        and any(_is_standard(comparison, sign) for sign in ("<=", ">="))
        and {operand.bare().symbol for operand in comparison.children} == binders
    )
