"""Finds an ENABLED or a fairness condition that TLC misreads inside an instance.

With INSTANCE M WITH h <- e, an ENABLED of M ranges over the next value of h, and not over that of
e. TLC gets this right by forgetting the substitution when it enters the ENABLED. But it keeps an
operator's argument, and a LET's value, in a *closure* that remembers the substitution. So with
Fair(A) == WF_vars(A), it reads the h' in Fair(h' = 1) as e'.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from auxtransform.model.resolved import Model
from auxtransform.semantics.copying import hides_primes
from auxtransform.semantics.levels import Level, facts, level
from auxtransform.semantics.symbols import Definition, Substitution, Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node, Symbol

REMEDY = "Write its action and subscript in place, not as a parameter or a name from a LET."

_Levels = Mapping[Symbol | None, Level]  # of bound identifiers; a missing one is constant


class _Binding(NamedTuple):
    """One thing that a parameter or a name from a LET stands for."""

    symbol: Symbol | None
    value: Node
    is_closure: bool = True


_ANY_ACTION = build.primed(build.TRUE)  # for an argument that cannot be traced


def misread(model: Model, formulas: Sequence[Node]) -> Node | None:
    """One that the formulas reach, and that may read a next value through a closure."""
    reached = list(model.reach(formulas))
    mapped = _mapped_definitions(reached) if any(map(hides_primes, reached)) else {}
    # A mapping can turn a variable into a constant, so levels are taken from the original too.
    bodies = [body for each in mapped for body in (each.body, _original(model, each).body)]
    inside = list(model.reach(bodies))
    in_closures = _levels_in_closures(list(_bindings([*reached, *inside])))
    only_renames = all(instance.keeps_enabled for instance in mapped.values())
    for node in filter(hides_primes, inside):
        operands = list(node.children)
        if node.kind == "fairness":
            operands[0] = build.primed(operands[0])
        # Renaming does no harm if all of the action is read under the new names.
        is_harmless = only_renames and len(operands) == 1 and not operands[0].bare().children
        if not is_harmless and any(_read(part, in_closures) >= Level.ACTION for part in operands):
            return node
    return None


def described(node: Node) -> str:
    what = "fairness" if node.kind == "fairness" else node.text
    where = f" at {node.place}" if node.place else ""
    return f"the {what}{where} may change its meaning in TLC, under its instance's substitution"


def _mapped_definitions(nodes: Sequence[Node]) -> dict[Definition, Substitution]:
    """Those of an instance that puts something else for a variable than its namesake."""
    found = {}
    for symbol in dict.fromkeys(node.symbol for node in nodes):
        if isinstance(symbol, Definition) and symbol.origin and symbol.origin.instance:
            values = symbol.origin.instance.variables().items()
            if not all(_is_variable_called(name, value) for name, value in values):
                found[symbol] = symbol.origin.instance
    return found


def _is_variable_called(name: str, node: Node) -> bool:
    symbol = node.bare().symbol
    return isinstance(symbol, Variable) and symbol.name == name


def _original(model: Model, definition: Definition) -> Definition:
    """As its own module has it. A submodule cannot be seen without an instance."""
    assert definition.origin
    module = model.scopes.workspace.modules.get(definition.origin.module)
    found = model.scopes.top.scope(module).visible.get(definition.own_name) if module else None
    return found if isinstance(found, Definition) else definition


def _bindings(nodes: Sequence[Node]) -> Iterator[_Binding]:
    in_lets = {
        node.children[0].symbol: [binder.symbol for binder in node.binders()]
        for node in nodes
        if node.kind == "definition" and node.text != "function"
    }
    for node in nodes:
        if node.kind == "let":
            yield from _bindings_of_let(node)
        elif node.kind == "lambda":
            yield from (_Binding(binder.symbol, _ANY_ACTION) for binder in node.binders())
        elif isinstance(definition := node.symbol, Definition):
            of_instances = len(definition.implicit)  # those are substituted, like variables
            yield from _passed(definition.parameters[of_instances:], node.children[of_instances:])
        elif node.symbol in in_lets and node.kind != "binder":
            yield from _passed(in_lets[node.symbol], node.children)


def _passed(parameters: Sequence[Symbol | None], arguments: Sequence[Node]) -> list[_Binding]:
    if len(arguments) != len(parameters):  # the operator is itself an argument, or in a chain
        return [_Binding(parameter, _ANY_ACTION) for parameter in parameters]
    return [_Binding(*pair) for pair in zip(parameters, arguments, strict=True)]


def _bindings_of_let(let: Node) -> Iterator[_Binding]:
    """TLC makes no closure of an operator, nor in a temporal formula."""
    for definition in let.children[:-1]:
        if definition.kind == "definition":
            name, body = definition.children[0].symbol, definition.children[-1]
            parameters = [binder.symbol for binder in definition.binders() if binder.symbol]
            is_value = not parameters or definition.text == "function"
            is_closure = is_value and level(let) < Level.TEMPORAL
            # Its argument may be a closure, and `_read` does not see that it is primed.
            primes_argument = any(map(facts(body).primes, parameters))
            yield _Binding(name, body, is_closure or primes_argument)


def _levels_in_closures(bindings: Sequence[_Binding]) -> _Levels:
    """For each identifier, the highest level of all that it reads through a closure."""
    whole: dict[Symbol | None, Level] = {}
    in_closures: dict[Symbol | None, Level] = {}
    earlier = None
    while (whole, in_closures) != earlier:
        earlier = (dict(whole), dict(in_closures))
        for symbol, value, is_closure in bindings:
            own = max(level(value), _read(value, whole))
            enclosed = own if is_closure else _read(value, in_closures)
            whole[symbol] = max(own, whole.get(symbol, own))
            in_closures[symbol] = max(enclosed, in_closures.get(symbol, enclosed))
    return in_closures


def _read(node: Node, levels: _Levels) -> Level:
    """The level that the node has from its free identifiers alone."""
    found, highest = facts(node), Level.CONSTANT
    for symbol, _ in found.reads:
        own = levels.get(symbol, Level.CONSTANT)
        if own == Level.STATE and found.primes(symbol):
            own = Level.ACTION
        highest = max(highest, own)
    return highest
