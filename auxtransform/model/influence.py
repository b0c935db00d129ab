"""Which variables can affect a verdict. A VIEW that shows all of them whole hides nothing."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from auxtransform.model.purity import impurities
from auxtransform.model.resolved import Model
from auxtransform.semantics import terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.progress import always_changes, counts_or_appends
from auxtransform.semantics.subactions import arms_of, outside_arms
from auxtransform.semantics.symbols import Definition, Standard, Variable
from auxtransform.syntax.tree import Node

_Variables = frozenset[Variable]


class Influence:
    """A variable is harmless if it is read only to compute the next values of harmless ones.

    Only equations and UNCHANGED are taken to compute a value. In any other form a variable matters.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._matter: set[Variable] = set()
        self._sources: dict[Variable, set[Variable]] = defaultdict(set)
        self._assigns: dict[Definition, _Variables] = {}
        self._settles: dict[Definition, _Variables] = {}

    def closure(self) -> set[Variable]:
        found = list(self._matter)
        for variable in found:
            found += self._sources[variable].difference(found)
        return set(found)

    def read(self, nodes: Iterable[Node]) -> None:
        """Makes the variables in these matter, and all if they are no function of the state."""
        nodes = list(nodes)
        self._matter |= self._model.reads(nodes)
        if impurities(self._model, nodes):
            self._matter.update(self._model.variables)

    def require(self, condition: Node, exempting: _Variables = frozenset()) -> None:
        """Follows a side condition, which says what holds of the steps that some action takes.

        A step that changes nothing is exempt. Whether it is one may depend on the `exempting`.
        """
        node = condition.bare()
        parts = node.children
        definition = terms.called(node)
        if node.is_operator("[]"):
            self.require(parts[0])
        elif node.kind == "box":
            subscript = frozenset(whole_variables(self._model, parts[1]))
            if subscript != self._model.reads(parts):
                self.read([parts[1]])
            self.require(parts[0], subscript)
        elif node.kind in ("and", "forall", "if", "case"):
            arms = range(len(parts)) if node.kind == "and" else arms_of(node)
            self.read(part for index, part in enumerate(parts) if index not in arms)
            for arm in arms:
                self.require(parts[arm], exempting)
        elif node.is_operator("=>"):
            self.generate(parts[0])
            self.require(parts[1], exempting - self._settled(parts[0]))
        elif definition and level(node) == Level.TEMPORAL:
            self.require(definition.body)
        else:
            self.read([node])
            self._matter |= exempting

    def _settled(self, action: Node) -> _Variables:
        """The variables that have no say in whether a step of the action changes anything."""
        node = action.bare()
        node = node if node.children else self._model.meaning(node)
        parts, symbol = node.children, node.symbol
        if node.kind in ("or", "if", "case", "exists", "let"):
            first, *others = (self._settled(parts[arm]) for arm in arms_of(node))
            return first.intersection(*others)
        if always_changes(node) or counts_or_appends(node):
            return frozenset(self._model.variables)
        if node.kind == "and":
            return frozenset().union(*map(self._settled, parts))
        if node.is_operator("UNCHANGED"):
            return frozenset(whole_variables(self._model, parts[0]))
        if (variable := _assigned(node)) and parts[1].bare().symbol is variable:
            return frozenset([variable])
        if not isinstance(symbol, Definition) or self._model.replacement(symbol):
            return frozenset()
        if symbol not in self._settles:
            self._settles[symbol] = frozenset()  # inside a recursion
            self._settles[symbol] = self._settled(symbol.body)
        return self._settles[symbol]

    def generate(self, node: Node) -> _Variables:
        """Follows a formula from which TLC generates steps. Returns the variables that it sets."""
        node = node.bare()
        node = node if node.children else self._model.meaning(node)
        kind = node.kind
        parts = node.children
        symbol = node.symbol
        if node.is_operator("ENABLED"):
            self.generate(parts[0])
            return frozenset()
        if kind == "and":
            return self._conjunction(parts)
        if kind in ("or", "if", "case", "exists", "let"):
            self.read(outside_arms(node))
            return frozenset().union(*[self.generate(parts[arm]) for arm in arms_of(node)])
        if node.is_operator("UNCHANGED"):
            kept = whole_variables(self._model, parts[0])
            if kept == self._model.reads(parts):
                return frozenset(kept)
        if (variable := _assigned(node)) and self._only_computes(parts[1:]):
            self._sources[variable] |= self._model.reads(parts[1:])
            return frozenset([variable])
        is_action = level(node) >= Level.ACTION and not self._model.replacement(symbol)
        if isinstance(symbol, Definition) and is_action:
            self.read(parts)
            if symbol not in self._assigns:
                self._assigns[symbol] = frozenset(self._model.variables)  # inside a recursion
                self._assigns[symbol] = self.generate(symbol.body)
            return self._assigns[symbol]
        self.read([node])
        return frozenset()

    def _only_computes(self, values: Sequence[Node]) -> bool:
        reached = (node.symbol for node in self._model.reach(values))
        asserts = any(isinstance(s, Standard) and s.name.startswith("Assert") for s in reached)
        return not asserts and not impurities(self._model, values)

    def _conjunction(self, parts: Iterable[Node]) -> _Variables:
        assigned: _Variables = frozenset()
        for part in parts:
            own = self.generate(part)
            self._matter |= assigned & own  # the second equation is a test
            assigned |= own
        return assigned


def _assigned(node: Node) -> Variable | None:
    equation = terms.next_value(node)
    if equation is None:
        return None
    target, _ = equation
    return target.symbol if isinstance(target.symbol, Variable) else None


def whole_variables(model: Model, node: Node) -> set[Variable]:
    """The variables that stand by themselves in an expression made of tuples and records."""
    node = model.meaning(node.bare()).bare()
    symbol = node.symbol
    if isinstance(symbol, Variable):
        return {symbol}
    if (definition := terms.called(node)) and not model.replacement(definition):
        return set() if definition.is_recursive else whole_variables(model, terms.unfold(node))
    is_record = node.kind == "record" and "|->" in node.glue[0]
    parts = node.children if node.kind == "tuple" or is_record else ()
    return {variable for part in parts for variable in whole_variables(model, part)}
