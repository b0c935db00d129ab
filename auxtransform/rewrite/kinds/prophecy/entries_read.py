"""Infers PredDom: the entries of a prophecy array that a prediction reads."""

from auxtransform.semantics import copying, terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.subactions import arms_of, outside_arms
from auxtransform.semantics.symbols import Standard
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node, Symbol

_NO_ENTRIES = build.set_([])


class _CannotTellError(Exception):
    pass


def entries_read(prediction: Node, array: Symbol) -> Node | None:
    """A set that does not depend on the array and has every entry read; None if there is none.

    It keeps the guards that protect an index, so TLC can evaluate it wherever the action holds.
    """
    try:
        return _EntryFinder(array).read(prediction)
    except _CannotTellError:
        return None


class _EntryFinder:
    def __init__(self, array: Symbol) -> None:
        self._array = array

    def _depends(self, node: Node) -> bool:
        return any(part.symbol is self._array for part in node.walk())

    def _require_independent(self, *nodes: Node) -> None:
        if any(map(self._depends, nodes)):
            raise _CannotTellError

    def read(self, node: Node) -> Node:
        if not self._depends(node):
            return _NO_ENTRIES
        if node.symbol is self._array:
            raise _CannotTellError
        if node.children[0].bare().symbol is self._array and (entry := self._entry(node)):
            return entry
        if node.kind == "if" and not self._depends(node.children[0]):
            return build.if_(node.children[0], *map(self.read, node.children[1:]))
        if node.kind == "case" and not any(map(self._depends, outside_arms(node))):
            parts = list(node.children)
            for arm in arms_of(node):
                parts[arm] = self.read(parts[arm])
            return build.case(parts)
        if node.kind in ("and", "or") or node.is_operator("=>"):
            return self._guarded(node)
        if node.kind == "let":
            return self._let(node)
        if node.binders():
            return self._quantified(node)
        if (definition := terms.called(node)) and any(
            argument.bare().symbol is self._array for argument in node.children
        ):
            if copying.obstacle(definition):
                raise _CannotTellError
            return self.read(terms.unfold(node))
        if node.kind == "except" or _moves_state(node):
            raise _CannotTellError
        return _union([self.read(child) for child in node.children])

    def _entry(self, node: Node) -> Node | None:
        """What the node reads, if it is one of the known ways to use the array directly."""
        if node.kind == "apply":
            indices = node.children[1:]
            self._require_independent(*indices)
            return build.set_([indices[0] if len(indices) == 1 else build.tuple_(indices)])
        if node.kind == "field":
            return build.set_([build.string(node.text)])
        if isinstance(node.symbol, Standard) and node.text in ("Head", "Len"):
            return build.set_([build.literal("1")]) if node.text == "Head" else _NO_ENTRIES
        return _NO_ENTRIES if node.is_operator("DOMAIN") else None

    def _guarded(self, node: Node) -> Node:
        """Operands that do not read the array guard those after them."""
        found = _NO_ENTRIES
        for part in reversed(node.children):
            if self._depends(part):
                found = _union([self.read(part), found])
            elif found is not _NO_ENTRIES:
                branches = (_NO_ENTRIES, found) if node.kind == "or" else (found, _NO_ENTRIES)
                found = build.if_(part, *branches)
        return found

    def _let(self, node: Node) -> Node:
        *definitions, body = node.children
        if any(map(self._depends, definitions)):
            if any(part.kind == "recursive" or part.text == "function" for part in definitions):
                raise _CannotTellError
            head, *parameters, value = definitions[0].children
            symbols = [parameter.symbol for parameter in parameters if parameter.symbol]
            rest = build.let(definitions[1:], body) if definitions[1:] else body
            assert head.symbol
            meaning = build.lambda_(symbols, value) if symbols else value
            return self.read(terms.substitute(rest, {head.symbol: meaning}))
        found = self.read(body)
        return build.let(definitions, found) if terms.free_bound(found) else found

    def _quantified(self, node: Node) -> Node:
        bounds = [child for child in node.children if child.kind == "bound"]
        if not bounds:
            raise _CannotTellError
        self._require_independent(*bounds)
        (body,) = [child for child in node.children if child.kind != "bound"]
        found = self.read(body)
        glue = ("{", *build.list_glue(" : ", len(bounds), "}"))
        if found is _NO_ENTRIES:
            return found
        if found.kind != "set" or len(found.children) > 1:
            return build.prefix("UNION", build.compose("map", "", [found, *bounds], glue))
        binders, entry = node.binders(), found.children[0]
        # {i : i \in S} is just S.
        if len(binders) == 1 and bounds[0].glue[0] == "" and entry.symbol is binders[0].symbol:
            return bounds[0].children[-1]
        return build.compose("map", "", [entry, *bounds], glue)


def _moves_state(node: Node) -> bool:
    """Whether the node may evaluate its operands in another state than the current one."""
    if node.kind in ("box", "angle") or node.text in ("'", "ENABLED", "UNCHANGED"):
        return True
    definition = terms.called(node)
    return definition is not None and level(definition.body) >= Level.ACTION


def _union(sets: list[Node]) -> Node:
    distinct = {terms.fingerprint(each): each for each in sets if each is not _NO_ENTRIES}
    parts = list(distinct.values())
    if len(parts) < 2:
        return parts[0] if parts else _NO_ENTRIES
    if all(part.kind == "set" for part in parts):
        entries = {terms.fingerprint(entry): entry for part in parts for entry in part.children}
        return build.set_(list(entries.values()))
    return build.infix("\\cup", *parts)
