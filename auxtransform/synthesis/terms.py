"""Terms: expressions that a plan could contain, each with its text, its cost and its meaning."""

from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from auxtransform.tlc.values import Value

Environment = Mapping[str, Value | None]  # a primed variable goes by its name with the prime
TRUE, FALSE = "TRUE", "FALSE"


class Precedence(IntEnum):
    OPEN = 0  # IF, LET and CHOOSE take in all that follows them
    JUNCTION = 1
    RELATION = 2
    INFIX = 3
    ATOM = 4


class Term(NamedTuple):
    text: str
    cost: int
    evaluate: Callable[[Environment], Value | None]  # None where TLC would fail
    names: frozenset[str] = frozenset()  # what it reads from the environment
    precedence: Precedence = Precedence.ATOM
    modules: frozenset[str] = frozenset()  # the standard modules that it needs

    def within(self, precedence: Precedence) -> str:
        """The text, for a place that takes nothing looser than this."""
        return self.text if self.precedence >= precedence else f"({self.text})"

    @property
    def is_primed(self) -> bool:
        return any(name.endswith("'") for name in self.names)


def name(text: str, cost: int, precedence: Precedence = Precedence.ATOM) -> Term:
    return Term(text, cost, lambda environment: environment[text], frozenset([text]), precedence)


def constant(text: str, value: Value, cost: int, precedence: Precedence = Precedence.ATOM) -> Term:
    return Term(text, cost, lambda _: value, precedence=precedence)


def compound(
    text: str,
    cost: int,
    evaluate: Callable[[Environment], Value | None],
    parts: Sequence[Term],
    precedence: Precedence = Precedence.ATOM,
    *,
    binds: str | None = None,
    modules: Sequence[str] = (),
) -> Term:
    """`cost` is on top of that of the parts."""
    return Term(
        text=text,
        cost=cost + sum(part.cost for part in parts),
        evaluate=evaluate,
        names=frozenset(n for part in parts for n in part.names if n != binds),
        precedence=precedence,
        modules=frozenset(modules).union(*(part.modules for part in parts)),
    )


def truth(holds: bool) -> str:
    return TRUE if holds else FALSE
