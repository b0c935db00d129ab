"""Notices a mapping that waits for added steps under a name that they do not have."""

from collections.abc import Iterable, Iterator, Mapping

from auxtransform.errors.diagnostics import Diagnostic, did_you_mean
from auxtransform.semantics import terms
from auxtransform.semantics.levels import facts
from auxtransform.syntax.tree import Node, Symbol


def impossible_ids(nodes: Iterable[Node], ids: Mapping[Symbol, set[str]]) -> Iterator[Diagnostic]:
    """Finds comparisons of s.id with a name that it never has."""
    for node in terms.reach(nodes):
        for variable in _variables_whose_id_is_tested(node):
            known = ids.get(variable)
            if known is None:
                continue
            for string in _strings_among_operands(node):
                name = string.text[1:-1]
                if name not in known:
                    remedy = did_you_mean(name, known)
                    remedy += f"It is one of {', '.join(sorted(known)) or 'none'}."
                    message = f"{variable.name}.id is never {string.text}"
                    yield Diagnostic("warning", message, string.place, remedy)


def _variables_whose_id_is_tested(node: Node) -> Iterator[Symbol]:
    definition = terms.called(node)
    if definition and definition.own_name == "StutteringFor":
        yield from facts(definition.body).variables
    elif node.kind == "infix" and node.text in ("=", "#", "\\in", "\\notin"):
        for operand in map(Node.bare, node.children):
            if operand.kind == "field" and operand.text == "id":
                record = operand.children[0].bare()
                if record.is_operator("'"):
                    record = record.children[0].bare()
                if record.symbol:
                    yield record.symbol


def _strings_among_operands(node: Node) -> Iterator[Node]:
    for operand in map(Node.bare, node.children):
        for part in operand.children if operand.kind == "set" else [operand]:
            if part.kind == "literal" and part.text.startswith('"'):
                yield part
