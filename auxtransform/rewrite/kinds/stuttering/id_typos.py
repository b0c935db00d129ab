"""Notices a mapping that waits for added steps under a name that they do not have."""

from collections.abc import Iterable, Iterator, Mapping

from auxtransform.errors.diagnostics import Diagnostic, did_you_mean
from auxtransform.semantics import terms
from auxtransform.semantics.levels import facts
from auxtransform.syntax.tree import Node, Symbol


def impossible_ids(nodes: Iterable[Node], ids: Mapping[Symbol, set[str]]) -> Iterator[Diagnostic]:
    """Finds comparisons of s.id with a name that it never has."""
    for node in terms.reach(nodes):
        for variable, name in _compared_ids(node):
            known = ids.get(variable)
            if known is not None and name.text[1:-1] not in known:
                remedy = did_you_mean(name.text[1:-1], known)
                remedy += f"It is one of {', '.join(sorted(known)) or 'none'}."
                message = f"{variable.name}.id is never {name.text}"
                yield Diagnostic("warning", message, name.place, remedy)


def _compared_ids(node: Node) -> Iterator[tuple[Symbol, Node]]:
    sides = [child.bare() for child in node.children]
    definition = terms.called(node)
    if definition and definition.key[1] == "StutteringFor":
        variables: list[Symbol | None] = [*facts(definition.body).variables]
    elif node.kind == "infix" and node.text in ("=", "#", "\\in", "\\notin"):
        records = [
            side.children[0].bare() for side in sides if (side.kind, side.text) == ("field", "id")
        ]
        variables = [(r.children[0].bare() if r.is_operator("'") else r).symbol for r in records]
    else:
        return
    for side in sides:
        for name in side.children if side.kind == "set" else [side]:
            if name.kind == "literal" and name.text[0] == '"':
                yield from ((variable, name) for variable in variables if variable)
