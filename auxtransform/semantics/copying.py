"""When the text of a definition can be copied into another module with its meaning intact."""

from collections.abc import Container

from auxtransform.semantics import terms
from auxtransform.semantics.symbols import Bound, Definition
from auxtransform.syntax import build, modules
from auxtransform.syntax.tree import Node, Symbol


def obstacle(definition: Definition, seen: set[Definition] | None = None) -> str | None:
    """Why the definition's text cannot be copied, or None if it can."""
    name, origin = definition.name, definition.origin
    if definition.replacement:
        return f"the model replaces {name}"
    if definition.is_recursive:
        return f"{name} is recursive"
    seen = set() if seen is None else seen
    seen.add(definition)
    instantiated = origin is not None and origin.instantiated
    for node in definition.body.walk():
        symbol = node.symbol
        if origin and instantiated and _hides_primes(node) and not origin.keeps_enabled():
            return f"{name} uses ENABLED or fairness, which its instance's substitution changes"
        if node.kind == "select" and not getattr(node.children[0].symbol, "spelling", None):
            return f"{name} names a part of a LOCAL definition"
        if not isinstance(symbol, Definition):
            continue
        if instantiated and _replaced_outside_only(symbol):
            return f"the model replaces {symbol.name}, but not inside the module that {name} is in"
        if symbol.spelling is None and symbol not in seen and (reason := obstacle(symbol, seen)):
            return f"{name} uses the LOCAL {symbol.name}, and {reason}"
    return None


def _hides_primes(node: Node) -> bool:
    return node.kind == "fairness" or node.is_operator("ENABLED") or node.is_operator("\\cdot")


def _replaced_outside_only(definition: Definition) -> bool:
    replacement, origin = definition.replacement, definition.origin
    return bool(
        replacement and not replacement.reaches_instances and origin and origin.instantiated
    )


def hoist(let: Node, known: dict[object, Definition]) -> tuple[dict[Symbol, Node], Node]:
    """Turns what a LET defines into definitions that stand alone, reusing `known` ones.

    Returns what each of its names now stands for, and its body.
    """
    *parts, body = let.children
    operators: dict[Symbol, Node] = {}
    for part in parts:
        if part.kind == "recursive":
            continue
        head, *middle, value = part.children
        assert head.symbol
        own = [b.symbol for b in middle if isinstance(b.symbol, Bound)]
        if part.text == "function":
            value = modules.function_literal(middle, value)
        if cycle := _recursion_of(part, parts, operators):
            own = [Bound(parameter.name, parameter.arity) for parameter in own]
            value = build.let(cycle, build.call(head.symbol, [build.call(p) for p in own]))
        value = terms.substitute(value, operators)
        parameters = [*(s for s in terms.free_bound(value) if s not in own), *own]
        definition = known.setdefault(
            (head.symbol.name, terms.fingerprint(value, parameters)),
            Definition.of(head.symbol.name, parameters, value, len(parameters) - len(own)),
        )
        call = build.call(definition, [build.call(p) for p in parameters])
        operators[head.symbol] = build.lambda_(own, call) if own else call
    return operators, terms.substitute(body, operators)


def _recursion_of(start: Node, parts: list[Node], hoisted: Container[Symbol]) -> list[Node]:
    """The parts of a LET that must stay with one that uses itself, or a later one."""
    waiting = {part.children[0].symbol: part for part in parts if part.kind == "definition"}
    needed: set[Symbol | None] = set()
    pending = [start]
    for part in pending:
        used = {node.symbol for node in part.children[-1].walk()} & waiting.keys()
        new = [symbol for symbol in used - needed if symbol not in hoisted]
        needed.update(new)
        pending += [waiting[symbol] for symbol in new]
    kept = []
    for part in parts if needed else ():
        if part.kind == "recursive":
            binders = [binder for binder in part.children if binder.symbol in needed]
            kept += [Node("recursive", "", (b,), ("RECURSIVE ", "")) for b in binders]
        elif part in pending:
            kept.append(part)
    return kept
