"""Finds definitions that TLC would mistake for a variable of the same name.

TLA+ lets a variable share its name with a definition that is out of sight: one in a LET, in an
instance, or LOCAL. TLC before 2021 looks it up in the state first, and reports nothing. It gets
right only a literal, and a LET without parameters inside a value.
"""

from collections.abc import Callable, Collection, Container, Iterable, Iterator
from typing import NamedTuple

from auxtransform.semantics.symbols import Definition, Global
from auxtransform.syntax.modules import DefinitionText, ModuleText
from auxtransform.syntax.tree import Node

# Through these, TLC goes on generating states rather than evaluating a value.
_GENERATING = (
    "and",
    "or",
    "exists",
    "forall",
    "if",
    "case",
    "let",
    "definition",
    "paren",
    "lambda",
)


class _Visit(NamedTuple):
    node: Node
    generating: bool  # whether TLC is generating states here
    is_ours: bool  # whether we print this text, and so choose its names


def mistaken(
    roots: Iterable[Node],
    variables: Container[str],
    is_copied: Callable[[Definition], bool] | None = None,
) -> Iterator[tuple[str, Node]]:
    """Each such name that TLC may evaluate for the roots, with the body of its definition.

    The roots and copied definitions are safe themselves: their names are chosen when printed.
    Without `is_copied`, every definition is taken to be in a file already.
    """
    pending = [_Visit(root, generating=True, is_ours=True) for root in roots]
    seen: set[tuple[Definition, bool]] = set()
    for node, generating, is_ours in pending:
        symbol = node.symbol
        if isinstance(symbol, Global) and symbol.replacement:
            symbol = symbol.replacement.by
        if isinstance(symbol, Definition) and (symbol, generating) not in seen:
            seen.add((symbol, generating))
            copied = is_ours and is_copied is not None and is_copied(symbol)
            pending.append(_Visit(symbol.body, generating, is_ours=copied))
            if not copied:
                yield from _if_mistaken(symbol.own_name, symbol.body, variables)
        if node.kind == "definition" and not is_ours and (generating or _has_parameters(node)):
            yield from _if_mistaken(node.children[0].text, node.children[-1], variables)
        goes_on = node.kind in _GENERATING or node.text == "=>" or isinstance(symbol, Definition)
        starts = node.kind in ("box", "angle", "fairness") or node.is_operator("ENABLED")
        inner = starts or (generating and goes_on)
        pending += [_Visit(child, inner, is_ours) for child in node.children]


def may_be_mistaken(modules: Collection[ModuleText], variables: Iterable[str]) -> set[str]:
    """A quick first test: the variables whose names some module defines."""
    defined = {name for module in modules for name in module.defined_in_lets}
    defined |= {u.name for m in modules for u in m.units if isinstance(u, DefinitionText)}
    return defined & set(variables)


def _has_parameters(definition: Node) -> bool:
    return definition.text != "function" and len(definition.children) > 2


def _if_mistaken(name: str, body: Node, variables: Container[str]) -> Iterator[tuple[str, Node]]:
    is_string_or_number = body.kind == "literal" and body.text[0] in '"0123456789'
    if name in variables and not is_string_or_number:
        yield name, body
