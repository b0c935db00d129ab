"""Substitution and other operations on resolved expressions. None of them can capture a name."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from auxtransform.errors import limits
from auxtransform.errors.diagnostics import InputError
from auxtransform.semantics.symbols import Bound, Definition, Global, Replacements
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node, Symbol

_Symbol = TypeVar("_Symbol", bound=Symbol)


def too_large(node: Node) -> InputError:
    span = next((part.span for part in node.walk() if part.span), None)
    return InputError(
        f"expanding the definitions here grows past the limit of {limits.EXPANDED_NODES:,} nodes",
        span.place if span else None,
        "Use fewer layers of definitions that each use the one before several times.",
    )


def substitute(node: Node, values: Mapping[Symbol, Node]) -> Node:
    """A copy with `values` for symbols, and with new symbols for all that it binds."""
    result = _copy(node, dict(values))
    if result.size > limits.EXPANDED_NODES:
        raise too_large(node)
    return result


def _copy(node: Node, values: dict[Symbol, Node]) -> Node:
    symbol = node.symbol
    if not node.children:
        if symbol not in values:
            return node
        value = values[symbol]
        if node.kind == "binder":
            return Node("binder", node.text, (), node.glue, node.span, value.symbol)
        return value
    if binders := node.binders():
        return _copy_with_new_symbols(node, [b.symbol for b in binders if b.symbol], values)
    children = [_copy(child, values) for child in node.children]
    if symbol in values:
        return apply(values[symbol], children, node.kind == "infix")
    return build.rebuild(node, children)


def _copy_with_new_symbols(node: Node, bound: list[Symbol], values: dict[Symbol, Node]) -> Node:
    outer = {symbol: values[symbol] for symbol in bound if symbol in values}
    values |= {symbol: build.call(Bound(symbol.name, symbol.arity)) for symbol in bound}
    children = [_copy(child, values) for child in node.children]
    for symbol in bound:
        values.pop(symbol, None)
    values |= outer
    return build.rebuild(node, children)


def apply(operator: Node, arguments: Sequence[Node], is_chain: bool = False) -> Node:
    """An operator, which is a name or a LAMBDA, applied to arguments."""
    if is_chain:
        result = arguments[0]
        for operand in arguments[1:]:
            result = apply(operator, [result, operand])
        return result
    if operator.kind == "lambda":
        *binders, body = operator.children
        return bind([b.symbol for b in binders if b.symbol], arguments, body)
    if operator.symbol:
        return build.call(operator.symbol, arguments, operator.span)
    return Node("name", operator.text, tuple(arguments), build.list_glue("(", len(arguments), ")"))


def bind(parameters: Sequence[Symbol], arguments: Sequence[Node], body: Node) -> Node:
    """The body, with the arguments in place of the parameters."""
    values = dict(zip(parameters, arguments, strict=True))
    definitions = []
    for parameter, argument in values.items():
        if has_free_at(argument):  # an EXCEPT in the body would capture it
            name = Bound(parameter.name)
            definitions.append(Node("definition", "", (build.binder(name), argument), _DEFINES))
            values[parameter] = build.call(name)
    result = substitute(body, values)
    return build.let(definitions, result) if definitions else result


_DEFINES = ("", " == ", "")


def has_free_at(node: Node) -> bool:
    """Whether it has an @ that belongs to no EXCEPT of its own."""
    children = node.children[:1] if node.kind == "except" else node.children
    return (node.kind == "literal" and node.text == "@") or any(map(has_free_at, children))


def unfold(call: Node) -> Node:
    """The body of the definition that is called, with the call's arguments in it."""
    assert isinstance(call.symbol, Definition)
    return bind(call.symbol.parameters, call.children, call.symbol.body)


def as_operator(call: Node, first: Symbol) -> Node:
    """The call as an operator in its first argument; just its name, if there are no others."""
    assert call.symbol
    return build.call(call.symbol) if len(call.children) == 1 else build.lambda_([first], call)


def called(node: Node) -> Definition | None:
    """The definition of which the node is a complete application, if it is one."""
    symbol = node.symbol
    return symbol if isinstance(symbol, Definition) and len(node.children) == symbol.arity else None


def next_value(node: Node) -> tuple[Node, Node] | None:
    """The x and the e of x' = e, without parentheses."""
    if not node.is_operator("="):
        return None
    left, right = node.children[0].bare(), node.children[1].bare()
    return (left.children[0].bare(), right) if left.is_operator("'") else None


def free_bound(*nodes: Node) -> list[Bound]:
    """The bound symbols that the nodes use but do not bind, outermost first."""
    free: set[Bound] = set()

    def visit(node: Node, inner: frozenset[Symbol | None]) -> None:
        if isinstance(node.symbol, Bound) and node.symbol not in inner:
            free.add(node.symbol)
        if node.children:
            if binders := node.binders():
                inner = inner | {binder.symbol for binder in binders}
            for child in node.children:
                if child.children or child.symbol:
                    visit(child, inner)

    for node in nodes:
        visit(node, frozenset())
    return sorted(free, key=lambda symbol: symbol.serial)


def with_arguments(node: Node) -> Node:
    """The node with each parameter replaced by the argument that it stands for."""
    parameters = [symbol for symbol in free_bound(node) if symbol.value]
    for symbol in parameters:
        if symbol.value and not symbol.full_value:
            symbol.full_value = with_arguments(symbol.value)
    return replace(node, {s: s.full_value for s in parameters if s.full_value})


def replace(node: Node, values: Mapping[_Symbol, Node]) -> Node:
    """Like `substitute` for symbols without arguments, but keeps the symbols that are bound."""

    def visit(part: Node) -> Node:
        if not part.children:
            return lookup.get(part.symbol, part) if part.kind == "name" else part
        return build.rebuild(part, [visit(child) for child in part.children])

    lookup: dict[Symbol | None, Node] = dict(values.items())
    result = visit(node) if lookup else node
    if result.size > limits.EXPANDED_NODES:
        raise too_large(node)
    return result


def fingerprint(node: Node, parameters: Iterable[Symbol] = ()) -> tuple[object, ...]:
    """Equal for expressions that differ only in layout and in the names of bound identifiers."""
    numbers: dict[Symbol | None, int] = {symbol: i for i, symbol in enumerate(parameters)}
    parts: list[object] = []
    for part in node.walk():
        for binder in part.binders():
            numbers.setdefault(binder.symbol, len(numbers))
        name = numbers.get(part.symbol, part.symbol) if part.symbol else part.text
        parts.append((part.kind, name, "".join("".join(part.glue).split())))
    return tuple(parts)


def reach(
    nodes: Iterable[Node],
    stop: Callable[[Global], bool] = lambda _: False,
    *,
    replacements: Replacements | None = None,
) -> Iterator[Node]:
    """Every node that TLC may evaluate for these, through definitions and their replacements.

    By default, the replacements are those of the model that the symbols were made for.
    """
    pending = list(nodes)[::-1]
    seen: set[Symbol] = set()
    while pending:
        for node in pending.pop().walk():
            yield node
            symbol = node.symbol
            if symbol is None or symbol in seen:
                continue
            seen.add(symbol)
            if isinstance(symbol, Bound) and symbol.value:
                pending.append(symbol.value)
            elif isinstance(symbol, Global) and not stop(symbol):
                replacement = (
                    replacements.find(symbol.sites) if replacements else symbol.replacement
                )
                if replacement and replacement.by:
                    pending.append(build.call(replacement.by))
                elif not replacement and isinstance(symbol, Definition):
                    pending.append(symbol.body)
