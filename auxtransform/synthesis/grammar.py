"""The typed grammar of terms: operators, the sorts that they take, and what they mean in TLA+."""

from collections.abc import Callable, Iterable
from enum import Flag, auto
from functools import lru_cache
from operator import eq, ge, gt, le, lt, ne
from typing import Any, NamedTuple

from auxtransform.synthesis import terms
from auxtransform.synthesis.terms import FALSE, TRUE, Environment, Precedence, Term, truth
from auxtransform.tlc.values import Function, Value, is_field


class Sort(Flag):
    BOOLEAN = auto()
    NUMBER = auto()
    STRING = auto()
    MODEL_VALUE = auto()
    SET = auto()
    SEQUENCE = auto()
    OTHER_FUNCTION = auto()
    FUNCTION = SEQUENCE | OTHER_FUNCTION
    ANY = BOOLEAN | NUMBER | STRING | MODEL_VALUE | SET | FUNCTION


@lru_cache(maxsize=1 << 16)
def sort_of(value: Value) -> Sort:
    if isinstance(value, int):
        return Sort.NUMBER
    if isinstance(value, frozenset):
        return Sort.SET
    if isinstance(value, Function):
        return Sort.OTHER_FUNCTION if value.items is None else Sort.SEQUENCE
    if value in (TRUE, FALSE):
        return Sort.BOOLEAN
    return Sort.STRING if value.startswith('"') else Sort.MODEL_VALUE


def sorts_of(values: Iterable[Value | None]) -> Sort:
    found = Sort(0)
    for sort in {sort_of(value) for value in values if value is not None}:
        found |= sort
    return found


class Operator(NamedTuple):
    """In `template`, {0} and {1} are the operands, and {x} and {y} are fresh identifiers."""

    template: str
    takes: tuple[Sort, ...]
    cost: int
    meaning: Callable[..., Any]
    precedence: Precedence = Precedence.ATOM
    operands: tuple[Precedence, ...] = (Precedence.INFIX, Precedence.INFIX)
    modules: tuple[str, ...] = ()

    def apply(self, *values: Value | None) -> Value | None:
        for value, sort in zip(values, self.takes, strict=True):
            if value is None or sort_of(value) not in sort:
                return None
        result: Value | None = self.meaning(*values)
        return result

    def __call__(self, *operands: Term, fresh: tuple[str, str] = ("", "")) -> Term:
        def evaluate(environment: Environment) -> Value | None:
            return self.apply(*[operand.evaluate(environment) for operand in operands])

        texts = [term.within(least) for term, least in zip(operands, self.operands, strict=False)]
        text = self.template.format(*texts, x=fresh[0], y=fresh[1])
        return terms.compound(
            text, self.cost, evaluate, operands, self.precedence, modules=self.modules
        )


def _extremum(pick: Callable[[Any], Value]) -> Callable[[frozenset[Value]], Value | None]:
    return lambda numbers: pick(numbers) if sorts_of(numbers) == Sort.NUMBER else None


def _union(sets: frozenset[Any]) -> Value | None:
    return frozenset().union(*sets) if sorts_of(sets) in Sort.SET else None


def _last(sequence: Function) -> Value | None:
    return sequence.entries.get(len(sequence.entries))


def _tail(sequence: Function) -> Value | None:
    return Function.of_items(items[1:]) if (items := sequence.items) else None


def _infix(sign: str, takes: Sort, meaning: Callable[..., Any], *modules: str) -> Operator:
    atoms = (Precedence.ATOM, Precedence.ATOM)
    return Operator(
        f"{{0}} {sign} {{1}}", (takes, takes), 3, meaning, Precedence.INFIX, atoms, modules
    )


def _relation(
    sign: str, takes: tuple[Sort, Sort], cost: int, holds: Callable[[Any, Any], bool], *modules: str
) -> Operator:
    def meaning(one: Value, other: Value) -> Value:
        return truth(holds(one, other))

    return Operator(
        f"{{0}} {sign} {{1}}", takes, cost, meaning, Precedence.RELATION, modules=modules
    )


_NUMBER, _SET, _SEQUENCE = Sort.NUMBER, Sort.SET, Sort.SEQUENCE
_ATOM = (Precedence.ATOM,)
_ON_SEQUENCES = ("Sequences",)
_ON_NUMBERS = ("Naturals",)

APPLY = Operator(
    "{0}[{1}]",
    (Sort.FUNCTION, Sort.ANY),
    0,
    lambda function, key: function.entries.get(key),
    operands=(Precedence.ATOM, Precedence.OPEN),
)
DOMAIN = Operator(
    "DOMAIN {0}", (Sort.FUNCTION,), 2, lambda f: frozenset(f.entries), Precedence.INFIX, _ATOM
)
LEN = Operator("Len({0})", (_SEQUENCE,), 1, lambda s: len(s.entries), modules=_ON_SEQUENCES)
CARDINALITY = Operator("Cardinality({0})", (_SET,), 2, len, modules=("FiniteSets",))
MAXIMUM, MINIMUM = (
    Operator(
        f"CHOOSE {{x}} \\in {{0}} : \\A {{y}} \\in {{0}} : {{x}} {sign} {{y}}",
        (_SET,),
        5,
        _extremum(pick),
        Precedence.OPEN,
        modules=_ON_NUMBERS,
    )
    for sign, pick in ((">=", max), ("<=", min))
)
UNION = Operator("UNION {0}", (_SET,), 1, _union, Precedence.INFIX, _ATOM)
POSITIONS = Operator(
    "[{x} \\in DOMAIN {0} |-> {x}]",
    (_SEQUENCE,),
    2,
    lambda s: Function.of_items(range(1, len(s.entries) + 1)),
    operands=_ATOM,
)
SET_UNION = _infix("\\cup", _SET, frozenset.union)

UNARY = (
    LEN,
    CARDINALITY,
    DOMAIN,
    Operator("Head({0})", (_SEQUENCE,), 2, lambda s: s.entries.get(1), modules=_ON_SEQUENCES),
    Operator("{0}[Len({0})]", (_SEQUENCE,), 3, _last, operands=_ATOM, modules=_ON_SEQUENCES),
    Operator("Tail({0})", (_SEQUENCE,), 3, _tail, modules=_ON_SEQUENCES),
    Operator("{0} + 1", (_NUMBER,), 3, lambda n: n + 1, Precedence.INFIX, _ATOM, _ON_NUMBERS),
    Operator("{0} - 1", (_NUMBER,), 3, lambda n: n - 1, Precedence.INFIX, _ATOM, _ON_NUMBERS),
    Operator(
        "{{{0}[{x}] : {x} \\in DOMAIN {0}}}",
        (Sort.FUNCTION,),
        4,
        lambda function: frozenset(function.entries.values()),
        operands=_ATOM,
    ),
    UNION,
    MAXIMUM,
    MINIMUM,
)
BINARY = (
    APPLY,
    _infix("+", _NUMBER, lambda m, n: m + n, "Naturals"),
    _infix("-", _NUMBER, lambda m, n: m - n, "Naturals"),
    SET_UNION,
    _infix("\\cap", _SET, frozenset.intersection),
    _infix("\\", _SET, frozenset.difference),
    _infix("\\o", _SEQUENCE, lambda s, t: Function.of_items(s.items + t.items), "Sequences"),
)

# A negation or an order says less than an equation that agrees with it, and so costs more.
EQUAL = _relation("=", (Sort.ANY, Sort.ANY), 1, eq)
EQUALITIES = (EQUAL, _relation("#", (Sort.ANY, Sort.ANY), 2, ne))
ORDERS = tuple(
    _relation(sign, (_NUMBER, _NUMBER), 2, holds, "Naturals")
    for sign, holds in ((">", gt), ("<", lt), (">=", ge), ("<=", le))
)
MEMBERSHIPS = (
    _relation("\\in", (Sort.ANY, _SET), 1, lambda element, members: element in members),
    _relation("\\notin", (Sort.ANY, _SET), 2, lambda element, members: element not in members),
)
NOT = Operator("~{0}", (Sort.BOOLEAN,), 1, lambda p: truth(p == FALSE), Precedence.RELATION, _ATOM)


def selection(key: Value) -> Operator | None:
    """A field of a record, or a component of a tuple."""
    if is_field(key):
        template, cost = f"{{0}}.{str(key)[1:-1]}", 1
    elif isinstance(key, int) and key >= 0:
        template, cost = f"{{0}}[{key}]", 2
    else:
        return None
    return Operator(template, (Sort.FUNCTION,), cost, lambda f: f.entries.get(key), operands=_ATOM)


def copies(element: Term) -> Operator:
    """How often a constant is in a bag."""
    value, text = element.evaluate({}), element.text.replace("{", "{{").replace("}", "}}")
    return Operator(
        f"IF {text} \\in DOMAIN {{0}} THEN {{0}}[{text}] ELSE 0",
        (Sort.FUNCTION,),
        5,
        lambda bag: bag.entries.get(value, 0),
        Precedence.OPEN,
        _ATOM,
    )


def conjunction(first: Term, second: Term) -> Term:
    """As in TLC, the first may guard the second."""

    def evaluate(environment: Environment) -> Value | None:
        guard = first.evaluate(environment)
        return second.evaluate(environment) if guard == TRUE else guard

    return _junction("/\\", first, second, evaluate)


def disjunction(first: Term, second: Term) -> Term:
    def evaluate(environment: Environment) -> Value | None:
        guard = first.evaluate(environment)
        return second.evaluate(environment) if guard == FALSE else guard

    return _junction("\\/", first, second, evaluate)


def _junction(
    sign: str, first: Term, second: Term, evaluate: Callable[[Environment], Value | None]
) -> Term:
    text = f"{first.within(Precedence.RELATION)} {sign} {second.within(Precedence.RELATION)}"
    return terms.compound(text, 1, evaluate, [first, second], Precedence.JUNCTION)


def conditional(condition: Term, then: Term, otherwise: Term) -> Term:
    def evaluate(environment: Environment) -> Value | None:
        holds = condition.evaluate(environment)
        if holds is None:
            return None
        return (then if holds == TRUE else otherwise).evaluate(environment)

    text = f"IF {condition.text} THEN {then.within(Precedence.JUNCTION)} ELSE {otherwise.text}"
    return terms.compound(text, 2, evaluate, [condition, then, otherwise], Precedence.OPEN)
