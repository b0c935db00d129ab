"""Splits a specification into its initial predicate, next-state relation and the rest."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from auxtransform.errors import limits
from auxtransform.errors.diagnostics import InputError
from auxtransform.semantics import copying, terms
from auxtransform.semantics.conjuncts import Conjunct, Initial, StepRelation, always, meaning, sort
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.symbols import Definition, Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node, Symbol

_FORM = "A specification has the form Init /\\ [][Next]_vars, with any fairness conjoined."


class Formula(NamedTuple):
    """`initial`, `next`, `subscript` and `liveness` are the text as written, to be carried over.

    What that text means is in `conjuncts`, and every verdict must go by those.
    """

    name: str
    whole: Node | None  # None if the model names INIT and NEXT
    initial: tuple[Node, ...]
    next: Node
    subscript: Node
    liveness: tuple[Node, ...]  # every other temporal conjunct, whatever it means
    conjuncts: tuple[Conjunct, ...]
    copied: tuple[Definition, ...] = ()  # definitions whose text the written parts come from

    @property
    def is_specification(self) -> bool:
        """Whether it has an initial predicate and a step relation, unlike a mere property."""
        return {Initial, StepRelation} <= set(map(type, self.conjuncts))


def split(definition: Definition, *, safety: bool = False, call: Node | None = None) -> Formula:
    """`safety` is for an abstract spec, whose liveness must then not be written anywhere.

    It may have any number of step relations, and TRUE stands for a part that it lacks.
    """
    place = definition.place
    whole = call or definition()
    copied: list[Definition] = []
    parts = list(_conjuncts(whole, copied, safety))
    boxes = [part for part in parts if _box(part)]
    if not boxes and (hidden := hiding(whole)):
        remedy = "Use the formula inside it, with those variables declared."
        if hidden.inner:
            module, name = hidden.inner
            remedy = f"Use the module {module}, where they are in sight: {module}.tla --spec {name}"
        message = f"{definition.name} hides variables with \\EE, which TLC cannot check"
        raise InputError(message, place, remedy)
    if len(boxes) != 1 and not safety:
        raise InputError(
            f"{definition.name} has {len(boxes) or 'no'} conjuncts of the form [][Next]_vars",
            place,
            _FORM + " Name another formula with --spec.",
        )
    initial = tuple(part for part in parts if level(part) <= Level.STATE)
    if not initial and not safety:
        raise InputError(f"{definition.name} has no initial predicate", place, _FORM)
    if any(level(part) == Level.ACTION for part in parts):
        raise InputError(f"{definition.name} has a conjunct that is an action", place, _FORM)
    conjuncts = tuple(found for part in parts for found in sort(part, safety=safety))
    action, subscript = _first_relation(boxes, conjuncts)
    return Formula(
        name=definition.name,
        whole=whole,
        initial=initial or (build.TRUE,),
        next=action,
        subscript=subscript,
        liveness=tuple(p for p in parts if level(p) == Level.TEMPORAL and p not in boxes[:1]),
        conjuncts=conjuncts,
        copied=tuple(copied),
    )


def _first_relation(boxes: Sequence[Node], conjuncts: Sequence[Conjunct]) -> Sequence[Node]:
    if boxes and (box := _box(boxes[0])):
        return box.children
    for conjunct in conjuncts:
        if isinstance(conjunct, StepRelation):
            return conjunct.action, conjunct.subscript
    return build.TRUE, build.tuple_([])


class Hiding(NamedTuple):
    """\\EE variables : body. `inner` is the module and the formula that the body names, if any."""

    variables: list[Symbol]
    body: Node
    inner: tuple[str, str] | None


def hiding(node: Node) -> Hiding | None:
    node = node.bare()
    variables = list[Symbol]()
    while (
        (definition := terms.called(node)) and _is_plain(definition) and not definition.is_recursive
    ):
        node = definition.body.bare()
    while node.kind == "temporal_quantifier" and "E" in node.glue[0]:
        variables += [binder.symbol for binder in node.binders() if binder.symbol]
        node = node.children[-1].bare()
    origin = definition.origin if (definition := terms.called(node)) else None
    inner = (origin.instance.module, origin.text.name) if origin and origin.instance else None
    return Hiding(variables, node, inner) if variables else None


def from_parts(init: Definition, action: Definition, variables: Sequence[Variable]) -> Formula:
    subscript = build.tuple_([build.call(variable) for variable in variables])
    return of_init_and_next(init(), action(), subscript)


def of_init_and_next(init: Node, action: Node, subscript: Node) -> Formula:
    conjuncts = (Initial(init), StepRelation(always(action, subscript), action, subscript))
    return Formula("Spec", None, (init,), action, subscript, (), conjuncts)


def _leaves(node: Node, junction: str) -> Iterator[Node]:
    """Goes through tuples or conjunctions, and yields each definition before going into it."""
    pending = [node]
    seen = set[Definition]()
    for part in pending:
        part = part.bare()
        definition = terms.called(part)
        if part.kind == junction:
            pending += part.children
        elif definition not in seen:
            yield part
            if definition and _is_plain(definition):
                seen.add(definition)
                pending.append(definition.body)


def _is_plain(definition: Definition | None) -> bool:
    return bool(definition and not definition.arity and not definition.replacement)


def is_safety(formula: Node) -> bool:
    """Whether TLC checks this property step by step, without its liveness algorithm."""
    return all(
        _is_plain(terms.called(part))
        or _box(part)
        or level(part.children[0] if part.is_operator("[]") else part) <= Level.STATE
        for part in _leaves(formula, "and")
    )


def conjuncts_of(formula: Node) -> list[Node]:
    """Through the definitions that have no parameters."""
    return [part for part in _leaves(formula, "and") if not _is_plain(terms.called(part))]


def is_tuple_of(subscript: Node, variables: Sequence[Variable]) -> bool:
    """Whether TLC can read `UNCHANGED subscript` as leaving just these variables unchanged."""
    symbols = {part.symbol for part in _leaves(subscript, "tuple")}
    definitions = {symbol for symbol in symbols if isinstance(symbol, Definition)}
    return symbols - definitions == set(variables) and all(
        _is_plain(d) and not (d.origin and d.origin.instantiated) for d in definitions
    )


def tuple_parts(node: Node) -> Iterator[Node]:
    """The expression, and all that stands by itself in it, through tuples and definitions."""
    node = node.bare()
    yield node
    is_record = node.kind == "record" and "|->" in node.glue[0]
    if node.kind == "tuple" or is_record:
        for part in node.children:
            yield from tuple_parts(part)
    elif terms.called(node) and (inner := meaning(node)):
        yield from tuple_parts(inner)


def tuples_in(subscript: Node) -> list[Definition]:
    return [d for part in _leaves(subscript, "tuple") if (d := terms.called(part))]


def _box(node: Node) -> Node | None:
    if not node.is_operator("[]"):
        return None
    inner = node.children[0].bare()
    while (definition := terms.called(inner)) and not copying.obstacle(definition):
        inner = terms.unfold(inner).bare()
    return inner if inner.kind == "box" else None


def _conjuncts(node: Node, copied: list[Definition], safety: bool) -> Iterator[Node]:
    """Opens just those definitions that hold the next-state relation."""
    node = node.bare()
    definition = terms.called(node)
    if node.kind == "and":
        for part in node.children:
            yield from _conjuncts(part, copied, safety)
    elif level(node) < Level.TEMPORAL or not any(map(_box, terms.reach([node]))):
        yield node
    elif node.kind == "let":
        yield from _conjuncts(copying.hoist(node, {})[1], copied, safety)
    elif definition:
        if reason := copying.obstacle(definition, safety=safety):
            raise InputError(
                f"cannot take {definition.name} apart, because {reason}",
                definition.place,
                "Write the formula out in the module, and name it with --spec.",
            )
        copied.append(definition)
        if len(copied) > limits.DEFINITIONS_ON_THE_WAY:
            raise terms.too_large(node)
        yield from _conjuncts(terms.unfold(node), copied, safety)
    else:
        yield node
