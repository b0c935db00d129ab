"""The level of an expression and the variables that it reads, through all its definitions."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from auxtransform.errors.diagnostics import InputError
from auxtransform.semantics.symbols import Bound, Definition, Global, Variable
from auxtransform.syntax import operators
from auxtransform.syntax.tree import Node, Symbol


class Level(IntEnum):
    CONSTANT = 0
    STATE = 1
    ACTION = 2
    TEMPORAL = 3


# How a symbol is read: in the current state, in the next one, or somewhere under an ENABLED.
_PLAIN, _PRIMED, _ENABLED = range(3)
# Stands in the reads of an operator that primes a parameter, whose argument is not known yet.
_SOME_ARGUMENT = (Symbol("argument"), _PRIMED)


class Facts(NamedTuple):
    """An expression's level, and each variable or bound identifier that it reads, with how."""

    level: Level = Level.CONSTANT
    reads: frozenset[tuple[Symbol, int]] = frozenset()

    @property
    def variables(self) -> set[Variable]:
        return {symbol for symbol, _ in self.reads if isinstance(symbol, Variable)}

    def reads_only_now(self, symbol: Symbol) -> bool:
        """Whether it is never under a prime or ENABLED."""
        return all(mode == _PLAIN for read, mode in self.reads if read is symbol)

    def primes(self, variable: Symbol) -> bool:
        return (variable, _PRIMED) in self.reads


_NOTHING = Facts()


def _join(parts: Iterable[Facts], level: Level = Level.CONSTANT) -> Facts:
    """It is one of the parts if that covers the others, as is usual, since new facts are slow."""
    found = Facts(level) if level else _NOTHING
    for part in parts:
        if part.level >= found.level and part.reads >= found.reads:
            found = part
        elif part.level > found.level or not part.reads <= found.reads:
            found = Facts(max(found.level, part.level), found.reads | part.reads)
    return found


def _in_mode(found: Facts, mode: int) -> Facts:
    if mode == _PRIMED:
        reads = frozenset([(symbol, _PRIMED) for symbol, _ in found.reads])
        return Facts(max(found.level, Level.ACTION), reads)
    if mode == _ENABLED:
        modes = [(s, _PLAIN if isinstance(s, Variable) else _ENABLED) for s, _ in found.reads]
        return Facts(Level.STATE, frozenset(modes))
    return found


def _without(found: Facts, symbols: Iterable[Symbol | None], *, are_parameters: bool) -> Facts:
    gone = set(symbols)
    kept = {(symbol, mode) for symbol, mode in found.reads if symbol not in gone}
    if are_parameters and any((symbol, _PRIMED) in found.reads for symbol in gone):
        kept.add(_SOME_ARGUMENT)
    return Facts(found.level, frozenset(kept))


def _with_arguments_primed(found: Facts) -> Facts:
    """If an operator primes some argument, anything in sight may be that argument."""
    if _SOME_ARGUMENT not in found.reads:
        return found
    rest = Facts(found.level, found.reads - {_SOME_ARGUMENT})
    return _join([rest, _in_mode(rest, _PRIMED)])


def facts(node: Node) -> Facts:
    memo = node.memo
    return memo if isinstance(memo, Facts) else _Analysis().of(node)


def level(node: Node) -> Level:
    return facts(node).level


class _Analysis:
    def __init__(self) -> None:
        self._open: set[Definition] = set()
        # What is learnt inside a recursion is incomplete, and is kept only until it ends.
        self._recursing: set[Definition] = set()
        self._provisional: dict[Definition, Facts] = {}
        self._of_variables: dict[Variable, Facts] = {}

    def of(self, node: Node) -> Facts:
        found = node.memo
        if isinstance(found, Facts):
            return found
        if node.kind in ("literal", "binder"):
            return _NOTHING
        parts = [self.of(child) for child in node.children] if node.children else []
        found = self._applied(node.symbol, parts) if node.symbol else self._built_in(node, parts)
        if not self._recursing:
            node.memo = found
        return found

    def _built_in(self, node: Node, parts: list[Facts]) -> Facts:
        kind, text = node.kind, node.text
        if kind in ("name", "prefix", "postfix", "infix"):
            if text == "'":
                return _in_mode(_join(parts), _PRIMED)
            if text == "UNCHANGED":
                return _join([*parts, _in_mode(_join(parts), _PRIMED)])
            if text == "ENABLED":
                return _in_mode(_join(parts), _ENABLED)
            if text in operators.TEMPORAL:
                return _join(parts, Level.TEMPORAL)
            return _join(parts)
        if kind in ("box", "angle"):
            return _join([*parts, _in_mode(parts[1], _PRIMED)])
        if kind == "let":
            return self._let(node, parts)
        is_temporal = kind in ("fairness", "temporal_quantifier")
        found = _join(parts, Level.TEMPORAL if is_temporal else Level.CONSTANT)
        if binders := node.binders():
            is_operator = kind == "lambda" or (kind == "definition" and text != "function")
            return _without(found, (b.symbol for b in binders), are_parameters=is_operator)
        return found

    def _let(self, node: Node, parts: list[Facts]) -> Facts:
        pairs = zip(node.children[:-1], parts, strict=False)
        defined = {d.children[0].symbol: part for d, part in pairs if d.kind == "definition"}
        found = parts[-1]
        expanded: set[tuple[Symbol, int]] = set()
        while uses := {(s, mode) for s, mode in found.reads if s in defined} - expanded:
            expanded |= uses
            found = _join([found, *[_in_mode(defined[symbol], mode) for symbol, mode in uses]])
        return _with_arguments_primed(_without(found, defined, are_parameters=False))

    def _applied(self, symbol: Symbol, arguments: Sequence[Facts]) -> Facts:
        if isinstance(symbol, Variable):
            if symbol not in self._of_variables:
                self._of_variables[symbol] = Facts(Level.STATE, frozenset([(symbol, _PLAIN)]))
            return self._of_variables[symbol]
        if isinstance(symbol, Bound):
            value = self.of(symbol.value) if symbol.value else _NOTHING
            own = Facts(Level.CONSTANT, frozenset([(symbol, _PLAIN)]))
            return _join([own, value, *arguments]) if arguments or symbol.value else own
        assert isinstance(symbol, Global)
        replacement = symbol.replacement
        if not replacement and not isinstance(symbol, Definition):
            return _with_arguments_primed(_join(arguments))
        meanings: list[Symbol] = [symbol]
        if replacement and replacement.by:
            meanings.append(replacement.by)
        found = _join([self._called(meaning, arguments) for meaning in meanings])
        return _with_arguments_primed(found) if arguments else found

    def _called(self, symbol: Symbol, arguments: Sequence[Facts]) -> Facts:
        if not isinstance(symbol, Definition):
            return _join(arguments)
        if symbol in self._open:
            if not any(each.is_recursive or each.replacement for each in self._open):
                place = symbol.place
                message = f"{symbol.name} is defined in terms of itself"
                raise InputError(message, place, "Declare it RECURSIVE first.")
            self._recursing.add(symbol)
            return _join(arguments)
        summary = self._summary(symbol)
        if not symbol.parameters:
            return summary
        own = _without(summary, symbol.parameters, are_parameters=not arguments)
        if len(arguments) != symbol.arity:  # an operator as an argument, or an infix chain
            return _join([own, *arguments])
        given: dict[Symbol, Facts] = dict(zip(symbol.parameters, arguments, strict=True))
        return _join([own, *[_in_mode(given[s], mode) for s, mode in summary.reads if s in given]])

    def _summary(self, definition: Definition) -> Facts:
        if isinstance(definition.memo, Facts):
            return definition.memo
        if definition in self._provisional:
            return self._provisional[definition]
        self._open.add(definition)
        found = self.of(definition.body)
        self._open.remove(definition)
        self._recursing.discard(definition)
        if self._recursing:
            self._provisional[definition] = found
        else:
            definition.memo = found
            self._provisional.clear()
        return found
