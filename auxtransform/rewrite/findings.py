"""What applying a plan finds out, besides the new module itself."""

from collections.abc import Iterable

from auxtransform.errors.diagnostics import Diagnostic, Place
from auxtransform.semantics import terms
from auxtransform.semantics.symbols import Definition
from auxtransform.syntax.tree import Node, Symbol


class Findings:
    def __init__(self) -> None:
        self.diagnostics: list[Diagnostic] = []
        self.user_expressions: list[tuple[int, Node]] = []  # each with its stage
        self.relied_on: list[Definition] = []
        self.stuttering_ids: dict[Symbol, set[str]] = {}  # the values of each variable's id

    def report(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics += diagnostics

    def warn(self, message: str, place: Place | None, remedy: str = "") -> None:
        self.diagnostics.append(Diagnostic("warning", message, place, remedy))

    def accept(self, stage: int, expression: Node) -> None:
        self.user_expressions.append((stage, expression))

    def rely_on(self, definitions: Iterable[Definition]) -> None:
        """Their text shaped the result, which `check` calls stale once one of them is edited."""
        self.relied_on += definitions

    def rely_on_all_under(self, nodes: Iterable[Node]) -> None:
        used = (node.symbol for node in terms.reach(nodes))
        self.rely_on(symbol for symbol in used if isinstance(symbol, Definition))
