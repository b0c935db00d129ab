"""Trees to text. Bound identifiers get their names here, so that none can clash."""

from collections.abc import Callable, Container, Sequence

from auxtransform.syntax import lexical
from auxtransform.syntax.source import width
from auxtransform.syntax.tree import Node, Symbol

# How to write a module-level symbol: for each part of L(x)!Op(y), its name and argument count.
Spelling = tuple[tuple[str, int], ...]

_NARROWEST_LIST = 32  # columns; a list that starts far right still gets several names on a line
# A body of more nodes than this goes below a head that is wider than this.
_LONG_BODY, _WIDE_HEAD = 10, 20


def unused_name(wanted: str, is_taken: Callable[[str], bool]) -> str:
    if not lexical.is_identifier(f"{wanted}_x"):  # as WF_Go is not; no number would mend it
        wanted = "".join(filter(str.isalnum, wanted))
    name = wanted
    number = 1
    separator = "_" if wanted[-1].isdigit() else ""
    while is_taken(name) or not lexical.is_identifier(name):
        number += 1
        name = f"{wanted}{separator}{number}"
    return name


class Printer:
    """Writes text piece by piece. `extents` lists where each compound node was put.

    No bound identifier gets a `declared` name. A LET also avoids all `variables`, even those
    declared later, for which TLC would mistake its definitions. With `line`, a list of names that
    we made ourselves is broken where it would pass that column.
    """

    def __init__(
        self,
        spell: Callable[[Symbol], Spelling],
        declared: Container[str] = (),
        variables: Container[str] = (),
        line: int | None = None,
    ) -> None:
        self._line = line
        self._spell = spell
        self._declared = declared
        self._variables = variables
        self._bound: dict[Symbol, str] = {}
        self._bound_names: set[str] = set()
        self._pieces: list[str] = []
        self._offset = 0
        self._column = 0
        self.extents: list[tuple[int, int]] = []
        self.renamed = False

    def text(self) -> str:
        return "".join(self._pieces)

    def write(self, text: str, margin: int = 0) -> None:
        if not text:
            return
        if "\n" in text:
            text = text.replace("\n", "\n" + " " * margin)
            self._column = -width(text[: text.rindex("\n") + 1])
        size = len(text) if text.isascii() else width(text)
        self._pieces.append(text)
        self._offset += size
        self._column += size

    def definition(self, name: str, parameters: Sequence[Symbol], body: Node) -> None:
        self._enter(parameters)
        self.write(name)
        if parameters:
            declared = [
                self._bound[p] + (f"({', '.join('_' * p.arity)})" if p.arity else "")
                for p in parameters
            ]
            self.write(f"({', '.join(declared)})")
        starts_far_right = self._column > _WIDE_HEAD or body.kind in ("prefix", "name")
        self.write(" ==\n  " if starts_far_right and body.size > _LONG_BODY else " == ")
        self.expression(body)
        self._leave(parameters)

    def expression(self, node: Node) -> None:
        start, margin = self._offset, self._column
        if not node.children and node.symbol in self._bound:
            self.write(self._bound[node.symbol] + node.glue[0])
            return
        if node.kind == "literal":
            self.write(node.glue[0], margin)
            return
        symbols = []
        if binders := node.binders():
            symbols = [b.symbol for b in binders if b.symbol and b.symbol not in self._bound]
            self._enter(symbols, self._variables if node.kind == "let" else ())
        if node.symbol:
            self._named(node, node.symbol, margin)
        elif self._line and _is_generated_list(node):
            self._wrapped(node, margin, max(self._line, margin + _NARROWEST_LIST))
        else:
            self._parts(node, margin, node.text if node.kind in ("name", "binder") else "")
        if symbols:
            self._leave(symbols)
        if node.children and node.kind != "bound":
            self.extents.append((start, self._offset))

    def _parts(self, node: Node, margin: int, name: str = "") -> None:
        self.write(name + node.glue[0], margin)
        for child, glue in zip(node.children, node.glue[1:], strict=True):
            self.expression(child)
            if glue:
                self.write(glue, margin)

    def _wrapped(self, node: Node, margin: int, limit: int) -> None:
        opening = "<<" if node.kind == "tuple" else "["
        self.write(node.glue[0])
        for index, child in enumerate(node.children):
            if index:
                glue = node.glue[index]  # a comma, and in a record the name of the field
                closing = node.glue[-1] if index == len(node.children) - 1 else ","
                fits = self._column + len(glue + child.text + closing) <= limit
                self.write(glue if fits else ",\n" + glue.removeprefix(", "), margin + len(opening))
            self.expression(child)
        self.write(node.glue[-1])

    def _named(self, node: Node, symbol: Symbol, margin: int) -> None:
        spelling = ((self._bound[symbol], 0),) if symbol in self._bound else self._spell(symbol)
        name, _ = spelling[0]
        if len(spelling) == 1 and node.kind in ("name", "binder"):
            self._parts(node, margin, name)
        elif len(spelling) == 1 and name == node.text:
            self._parts(node, margin)
        else:
            self._qualified(spelling, node)

    def _qualified(self, spelling: Spelling, node: Node) -> None:
        """Writes L(x)!Op(y, z), which is also how an infix operator of an instance is applied."""
        *instances, (last_name, _) = spelling
        shared = sum(count for _, count in instances)
        operands = node.children[shared:]
        # The chain a + b + c becomes L!+(L!+(a, b), c).
        nested = len(operands) - 1 if node.kind == "infix" else 1
        for _ in range(nested):
            remaining = node.children
            for name, count in instances:
                self.write(name)
                self._arguments(remaining[:count], "(" if count else "")
                self.write("!")
                remaining = remaining[count:]
            self.write(last_name + ("(" if operands else ""))
        first = len(operands) - nested + 1
        self._arguments(operands[:first], "")
        for operand in operands[first:]:
            self._arguments([operand], ", ")

    def _arguments(self, arguments: Sequence[Node], opening: str) -> None:
        self.write(opening)
        for index, argument in enumerate(arguments):
            self.expression(argument)
            self.write(", " if index + 1 < len(arguments) else ")")

    def _enter(self, symbols: Sequence[Symbol], also_taken: Container[str] = ()) -> None:
        def is_taken(name: str) -> bool:
            return name in self._declared or name in self._bound_names or name in also_taken

        for symbol in symbols:
            wanted = symbol.name if lexical.is_identifier(symbol.name) else "op"
            name = unused_name(wanted, is_taken)
            self.renamed |= name != symbol.name
            self._bound[symbol] = name
            self._bound_names.add(name)

    def _leave(self, symbols: Sequence[Symbol]) -> None:
        for symbol in symbols:
            self._bound_names.remove(self._bound.pop(symbol))


def _is_generated_list(node: Node) -> bool:
    is_list = node.kind in ("tuple", "record") and node.span is None and len(node.children) > 1
    return is_list and all(child.kind == "name" and not child.children for child in node.children)


def printed(node: Node) -> str:
    """An expression in which every symbol goes by its own name."""
    printer = Printer(lambda symbol: ((symbol.name, 0),))
    printer.expression(node)
    return printer.text()


def describe(node: Node) -> str:
    """An expression on one line, for messages and listings."""
    return " ".join(line.strip() for line in printed(node).split("\n"))
