"""When the text of a definition can be copied into another module with its meaning intact."""

from collections.abc import Collection, Container
from operator import is_

from auxtransform.errors.diagnostics import InputError
from auxtransform.semantics import terms
from auxtransform.semantics.levels import Level, facts, level
from auxtransform.semantics.symbols import Bound, Definition, Variable
from auxtransform.syntax import build, modules
from auxtransform.syntax.tree import Node, Symbol


def obstacle(
    definition: Definition, seen: set[Definition] | None = None, *, safety: bool = False
) -> str | None:
    """Why the definition's text cannot be copied, or None if it can.

    With `safety`, its temporal conjuncts will not be used.
    """
    name, origin = definition.name, definition.origin
    if definition.replacement:
        return f"the model replaces {name}"
    if definition.is_recursive:
        return f"{name} is recursive"
    seen = set() if seen is None else seen
    seen.add(definition)
    instance = origin.instance if origin else None
    for node in definition.body.walk():
        symbol = node.symbol
        if instance and not instance.keeps_enabled and _binds_primes_here(node, safety=safety):
            return f"{name} uses ENABLED or fairness, which its instance's substitution changes"
        if node.kind == "select" and not _can_be_named(node.children[0].symbol):
            return f"{name} names a part of a LOCAL definition"
        if not isinstance(symbol, Definition):
            continue
        if symbol.spelling and symbol.is_misspelled:
            return f"the model replaces {symbol.name}, but only on one side of an instance"
        if symbol.spelling is None and symbol not in seen and (reason := obstacle(symbol, seen)):
            return f"{name} uses the LOCAL {symbol.name}, and {reason}"
    return None


def _binds_primes_here(node: Node, *, safety: bool) -> bool:
    """It may do so by passing an action to an operator, such as `Fair(v, A) == WF_v(A)`."""
    inside = [node]
    if isinstance(node.symbol, Definition):
        arguments = node.children[len(node.symbol.implicit) :]
        if any(level(argument) > Level.CONSTANT for argument in arguments):
            inside += terms.reach([node.symbol.body])
    return any(hides_primes(each) and not (safety and each.kind == "fairness") for each in inside)


def _can_be_named(symbol: Symbol | None) -> bool:
    return isinstance(symbol, Definition) and symbol.spelling is not None


def hides_primes(node: Node) -> bool:
    """Whether the node quantifies over the next state, which a substitution must not enter."""
    return node.kind == "fairness" or node.is_operator("ENABLED") or node.is_operator("\\cdot")


def inlined(node: Node, variables: Collection[Variable], remedy: str) -> Node:
    """Expands the definitions that read the variables, so that others can take their place."""
    if facts(node).variables.isdisjoint(variables):
        return node
    node = build.rebuild(node, [inlined(child, variables, remedy) for child in node.children])
    definition = node.symbol
    if not isinstance(definition, Definition):
        return node
    instance = definition.origin.instance if definition.origin else None
    # What an instance substitutes for a variable cannot be primed, so it counts as read inside.
    substituted = node.children[: len(definition.implicit)] if instance else ()
    parts = [definition(), *substituted] if instance and instance.variables() else [definition()]
    read = sorted(v.name for part in parts for v in facts(part).variables.intersection(variables))
    if not read:
        return node
    if reason := obstacle(definition):
        message = f"cannot expand {definition.name}, which reads {read[0]}: {reason}"
        raise InputError(message, node.place, remedy)
    if terms.called(node):
        return inlined(terms.unfold(node), variables, remedy)
    return inlined(build.lambda_(definition.parameters, definition.body), variables, remedy)


def with_plain_unchanged(node: Node, is_operand: bool = False) -> Node:
    """The expression with an instance's tuples of variables written out under UNCHANGED."""
    definition = terms.called(node)
    if is_operand and definition and _is_instantiated_tuple(definition):
        return with_plain_unchanged(terms.unfold(node), True)
    if not node.children:
        return node
    passes_on = is_operand and node.kind in ("tuple", "paren")
    # An action may apply UNCHANGED to its argument.
    takes_one = definition is not None and level(node) == Level.ACTION
    inside = passes_on or takes_one or node.is_operator("UNCHANGED")
    parts = [with_plain_unchanged(child, inside) for child in node.children]
    return node if all(map(is_, parts, node.children)) else build.rebuild(node, parts)


def _is_instantiated_tuple(definition: Definition) -> bool:
    if not (definition.origin and definition.origin.instantiated) or obstacle(definition):
        return False
    body = definition.body.bare()
    inner = terms.called(body)
    is_alias = isinstance(body.symbol, Variable) or bool(inner and _is_instantiated_tuple(inner))
    return is_alias or (body.kind == "tuple" and level(body) == Level.STATE)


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
    if not needed:
        return []
    kept = []
    for part in parts:
        if part.kind == "recursive":
            binders = [binder for binder in part.children if binder.symbol in needed]
            kept += [Node("recursive", "", (b,), ("RECURSIVE ", "")) for b in binders]
        elif part in pending:
            kept.append(part)
    return kept
