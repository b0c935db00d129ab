"""Guesses small values for whatever a model leaves open. Every guess is reported."""

from collections.abc import Iterable, Sequence

from auxtransform.semantics import terms
from auxtransform.semantics.formula import conjuncts_of
from auxtransform.semantics.symbols import Constant, Definition, Standard, Variable
from auxtransform.syntax.tree import Node, Symbol

RANGES = {"Nat": "0..3", "Int": "-2..2"}

_A_NUMBER = 2  # the least that lets two things interact
_ARITHMETIC = {"+", "-", "-.", "*", "^", "%", "\\div", "..", "<", ">", "<=", ">="}
_ON_SETS = {"\\cup", "\\cap", "\\", "\\X", "\\subseteq", "SUBSET", "UNION"}
_ON_SETS |= {"Cardinality", "IsFiniteSet", "Seq", "Permutations"}


def is_unbounded_choice(definition: Definition) -> bool:
    body = definition.body.bare()
    return not definition.arity and body.kind == "choose" and body.children[0].kind == "binder"


def chooses_outsider(definition: Definition) -> bool:
    """Whether all that an unbounded CHOOSE asks is true of a new model value."""
    binder, condition = definition.body.bare().children

    def holds(node: Node) -> bool:
        node = node.bare()
        parts = [part.bare() for part in node.children]
        if node.kind == "and":
            return all(map(holds, parts))
        if node.kind == "forall":
            return holds(parts[-1])
        if node.is_operator("~") and (parts[0].is_operator("\\in") or parts[0].is_operator("=")):
            return is_about_it(parts[0])
        if node.is_operator("\\notin") or node.is_operator("#"):
            return is_about_it(node)
        return node.kind == "literal" and node.text == "TRUE"

    def is_about_it(relation: Node) -> bool:
        return any(part.bare().symbol is binder.symbol for part in relation.children)

    return holds(condition)


def enumerated_ranges(initial: Node, everything: Iterable[Node]) -> list[str]:
    """Which of Nat and Int TLC would have to list."""
    sets = [n.children[1] for n in terms.reach([initial]) if _chooses(n, primed=False)]
    for node in everything:
        if _chooses(node, primed=True):
            sets.append(node.children[1])
        elif node.kind in ("exists", "forall", "choose", "map"):
            sets += [bound.children[-1] for bound in node.children if bound.kind == "bound"]
    found = {node.symbol.name for node in terms.reach(sets) if isinstance(node.symbol, Standard)}
    return [name for name in RANGES if name in found]


def _chooses(node: Node, *, primed: bool) -> bool:
    if not node.is_operator("\\in"):
        return False
    left = node.children[0].bare()
    return left.is_operator("'") if primed else isinstance(left.symbol, Variable)


class ConstantGuesser:
    """Goes by the module's assumptions first, and then by how each constant is used."""

    def __init__(self, assumptions: Sequence[Node], everything: Iterable[Node]) -> None:
        self._assumed: dict[Symbol | None, tuple[str, Node]] = {}
        self._uses: dict[Symbol | None, str] = {}
        self._equal = {
            part.children[0].bare().symbol: part.children[1].bare()
            for assumption in assumptions
            for part in conjuncts_of(assumption)
            if part.is_operator("=")
        }
        self._least: dict[Symbol | None, int] = {}
        nodes = list(terms.reach(assumptions))
        for node in nodes:
            if node.is_operator("\\in") or node.is_operator("\\subseteq"):
                left, right = (part.bare() for part in node.children[:2])
                self._assumed.setdefault(left.symbol, (node.text, right))
            elif node.is_operator(">") or node.is_operator(">="):
                left, right = (part.bare() for part in node.children[:2])
                if right.text.isdigit():
                    bound = int(right.text)
                    self._least[left.symbol] = bound + 1 if node.text == ">" else bound
        for node in (*nodes, *everything):
            for index, child in enumerate(node.children):
                if isinstance(child.symbol, Constant) and (use := _use(node, index)):
                    self._uses.setdefault(child.symbol, use)

    def value(self, constant: Symbol, given: dict[str, list[str]]) -> str:
        """`given` has the elements of the sets that the model already assigns."""
        use = self._uses.get(constant)
        if (equal := self._equal.get(constant)) and (spelt := self._spelt(equal, given)):
            return spelt
        if self._least.get(constant, 0) > _A_NUMBER:
            return str(self._least[constant])
        if constant in self._assumed:
            relation, within = self._assumed[constant]
            if members := self._members(within, given):
                return members[0] if relation == "\\in" else "{" + ", ".join(members[:2]) + "}"
        if use == "set":
            return "{" + ", ".join(_elements(constant)) + "}"
        return {"number": str(_A_NUMBER), "truth": "TRUE"}.get(use or "", constant.name)

    def _spelt(self, node: Node, given: dict[str, list[str]]) -> str | None:
        """As a cfg writes it, if it is made of literals and constants that are model values."""
        if node.kind == "set":
            items = [self._spelt(item.bare(), given) for item in node.children]
            spelt = [item for item in items if item]
            return "{" + ", ".join(spelt) + "}" if len(spelt) == len(items) else None
        symbol = node.symbol
        if isinstance(symbol, Constant) and symbol not in {*self._uses, *self._assumed}:
            return symbol.name if given.get(symbol.name, [symbol.name]) == [symbol.name] else None
        return node.text if node.kind == "literal" else None

    def _members(self, within: Node, given: dict[str, list[str]]) -> list[str]:
        symbol = within.symbol
        if isinstance(symbol, Constant):
            is_drafted = symbol.name not in given and symbol not in self._assumed
            return _elements(symbol) if is_drafted else given.get(symbol.name, [])
        if within.is_operator("SUBSET"):
            members = self._members(within.children[0].bare(), given)
            return ["{" + ", ".join(members) + "}"] if members else []
        if within.is_operator("..") and all(end.text.isdigit() for end in within.children):
            return [end.text for end in within.children]
        if within.text == "BOOLEAN":
            return ["TRUE", "FALSE"]
        if within.kind == "set" and all(item.kind == "literal" for item in within.children):
            return [item.text for item in within.children]
        is_numbers = any(node.text in ("Nat", "Int", "..") for node in terms.reach([within]))
        return ["2", "1"] if is_numbers and within.kind != "other" else []


def _elements(constant: Symbol) -> list[str]:
    return [f"{constant.name.lower()}_{number}" for number in (1, 2)]


def _use(parent: Node, index: int) -> str | None:
    if (
        parent.kind in ("and", "or")
        or parent.text in ("~", "=>")
        or (parent.kind, index) == ("if", 0)
    ):
        return "truth"
    if parent.kind == "record":
        return None if "|->" in parent.glue[0] else "set"
    if parent.text in _ARITHMETIC:
        return "number"
    is_container = parent.text in ("\\in", "\\notin") and index == 1
    return (
        "set"
        if is_container or parent.text in _ON_SETS or parent.kind in ("bound", "other")
        else None
    )
