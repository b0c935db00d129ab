"""The spec's own constants and state functions, which are the first things to try in a plan."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from auxtransform.errors.diagnostics import InputError
from auxtransform.semantics import formula, terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.resolve import Entry
from auxtransform.semantics.symbols import Constant, Definition, Global, Standard
from auxtransform.syntax import build
from auxtransform.syntax.printer import printed
from auxtransform.syntax.tree import Node
from auxtransform.synthesis.actions import can_be_written
from auxtransform.synthesis.inputs import Problem

_RELATIONS = ("=", "#", "<", ">", "<=", ">=", "\\in", "\\notin", "\\subseteq", "=>", "<=>", "~")


def constants(problem: Problem) -> dict[str, Node]:
    """By their text: those that the specs use, and the sets from which they choose."""
    names, found = problem.module.names, list[Node]()
    formulas = [*problem.concrete.initial, problem.concrete.next]
    formulas += [*problem.abstract.initial, problem.abstract.next]
    # What the model puts in a constant's place is particular to the model.
    for node in terms.reach(formulas, stop=lambda symbol: symbol.replacement is not None):
        if isinstance(node.symbol, Global) and not node.symbol.arity:
            found += _namesake(node.symbol, names)
        elif node.kind == "bound":
            found.append(node.children[-1])
        elif node.is_operator("\\in") and node.children[0].is_operator("'"):
            found.append(node.children[1])
    for name in ("Nat", "Int"):
        if name in names:
            found += _namesake(names[name], names)
    return {printed(node): node for node in found if _is_constant(node, names)}


def _namesake(symbol: Entry, names: Mapping[str, Entry]) -> Iterator[Node]:
    own = names.get(getattr(symbol, "name", "").rpartition("!")[2])
    if isinstance(own, Standard) and not own.replacement:
        return
    if isinstance(own, Constant | Definition | Standard) and not own.arity:
        yield build.call(own)


def _is_constant(node: Node, names: Mapping[str, Entry]) -> bool:
    return (
        level(node) == Level.CONSTANT
        and not terms.free_bound(node)
        and not terms.has_free_at(node)
        and can_be_written(node, names)
        and "\n" not in printed(node)
    )


def state_functions(problem: Problem, *, with_predicates: bool) -> dict[str, Node]:
    """Most predicates are invariants, and slow to evaluate."""
    found = {}
    for name, definition in problem.module.names.items():
        if not isinstance(definition, Definition) or definition.arity or not definition.origin:
            continue
        with suppress(InputError):
            call = definition()
            if (
                not definition.origin.text.is_fact
                and level(call) == Level.STATE
                and not formula.is_tuple_of(call, problem.subject.variables)
                and (with_predicates or not _is_predicate(definition.body))
            ):
                found[name] = call
    return found


def _is_predicate(node: Node) -> bool:
    node = node.bare()
    if node.kind == "let":
        return _is_predicate(node.children[-1])
    if (definition := terms.called(node)) and not definition.is_recursive:
        return _is_predicate(definition.body)
    is_logical = node.kind in ("and", "or", "exists", "forall") or node.is_operator("ENABLED")
    return is_logical or any(map(node.is_operator, _RELATIONS))
