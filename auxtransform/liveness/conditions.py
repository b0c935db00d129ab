"""Reads a spec's fairness and liveness as conditions with a request and a response.

    WF_v(A)    always               ~ENABLED <<A>>_v, or <<A>>_v
    SF_v(A)    ENABLED <<A>>_v      <<A>>_v
    []<>P      always               P
    <>[]P      ~P                   never
    P ~> Q     P                    Q

Every form that is not listed here gets no verdict.
"""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from auxtransform.errors import limits
from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.semantics import conjuncts, copying, terms
from auxtransform.semantics.conjuncts import Initial, Invariant, StepRelation
from auxtransform.semantics.formula import Formula
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.symbols import Definition, Variable
from auxtransform.syntax import build
from auxtransform.syntax.printer import describe
from auxtransform.syntax.tree import Node, Symbol

_FORMS = (
    "--liveness reads WF, SF, []<>, <>[], <> and ~>, under /\\ and under \\A on a constant set."
)


class Kind(Enum):
    WEAK = auto()
    STRONG = auto()
    RECURRING = auto()  # like those two: if requests recur, so must responses
    LEADS_TO = auto()  # each request needs a response
    EVENTUALLY = auto()  # the start needs one


class Event(NamedTuple):
    """It happens in a state that satisfies `predicate`, and in a step that satisfies `action`.

    No stuttering step satisfies the action.
    """

    predicate: Node = build.FALSE
    action: Node = build.FALSE


class ForAll(NamedTuple):
    bound: Node


class Provided(NamedTuple):
    guard: Node  # a constant


Scope = tuple[ForAll | Provided, ...]


class Condition(NamedTuple):
    """It has one instance for each choice of values in its `scope`."""

    node: Node
    scope: Scope
    kind: Kind
    request: Event
    response: Event


_ALWAYS, _NEVER = Event(build.TRUE), Event()


def of(formula: Formula) -> list[Condition]:
    """Raises NoVerdictError at a conjunct that is neither such a condition nor safety."""
    found: list[Condition] = []
    for condition in _read(formula.whole, (), False, 0) if formula.whole else ():
        found.append(condition)
        if len(found) > limits.ALTERNATIVES:
            raise terms.too_large(condition.node)
        _require_sound_enabled([*condition.request, *condition.response])
    return found


def _read(node: Node, scope: Scope, is_always: bool, depth: int) -> Iterator[Condition]:
    """`is_always` says that the node is under []."""

    def read(part: Node, *inner: ForAll | Provided) -> Iterator[Condition]:
        return _read(part, (*scope, *inner), is_always, depth)

    node = node.bare()
    parts = node.children
    if _is_safety(node, scope, is_always):
        return
    if node.kind == "and":
        for part in parts:
            yield from read(part)
    elif node.kind == "forall" and _is_over_constants(node):
        yield from read(parts[-1], *map(ForAll, parts[:-1]))
    elif node.is_operator("=>") and level(parts[0]) == Level.CONSTANT:
        yield from read(parts[1], Provided(parts[0]))
    elif node.kind == "if" and level(parts[0]) == Level.CONSTANT:
        yield from read(parts[1], Provided(parts[0]))
        yield from read(parts[2], Provided(_negated(parts[0])))
    elif node.is_operator("[]"):
        yield from _read(parts[0], scope, True, depth)
    elif level(node) == Level.TEMPORAL and (inner := _meaning(node, depth)):
        yield from _read(inner, scope, is_always, depth + 1)
    else:
        yield _condition(node, scope, is_always)


def _is_safety(node: Node, scope: Scope, is_always: bool) -> bool:
    """Whether the comparison of finite behaviours covers it."""
    if node.kind == "literal" and node.text == "TRUE":
        return True
    if any(isinstance(each, Provided) for each in scope):
        return False
    parts = conjuncts.sort(build.prefix("[]", node) if is_always else node, safety=True)
    return all(isinstance(part, Initial | StepRelation | Invariant) for part in parts)


def _is_over_constants(quantifier: Node) -> bool:
    is_bounded = all(bound.kind == "bound" for bound in quantifier.children[:-1])
    return is_bounded and conjuncts.has_constant_bounds(quantifier)


def _condition(node: Node, scope: Scope, is_always: bool) -> Condition:
    whole = build.prefix("[]", node).placed(node.span) if is_always else node
    if node.kind == "fairness":
        subscript, action = node.children
        taken = build.compose("angle", "", [action, subscript], ["<<", ">>_", ""])
        enabled = build.prefix("ENABLED", taken)
        if node.glue[0].startswith("WF"):
            return Condition(node, scope, Kind.WEAK, _ALWAYS, Event(_negated(enabled), taken))
        return Condition(node, scope, Kind.STRONG, Event(enabled), Event(action=taken))
    if node.is_operator("~>"):
        whole, is_always = node, True
        premise, conclusion = node.children
        options = [*_options(premise, False, "", 0), *_options(conclusion, True, "<>", 0)]
    else:
        options = list(_options(node, True, "", 0))

    def under(*operators: str) -> list[Node]:
        return [option.operand for option in options if option.operators in operators]

    sooner_or_later, now = under("<>"), under("")
    if len(sooner_or_later) == len(options):
        if is_always:
            return Condition(whole, scope, Kind.RECURRING, _ALWAYS, _any_of(sooner_or_later))
        return Condition(whole, scope, Kind.EVENTUALLY, _NEVER, _any_of(sooner_or_later))
    if is_always and sooner_or_later and len(now + sooner_or_later) == len(options):
        request = _any_of([_negated(_disjunction(now))])
        return Condition(whole, scope, Kind.LEADS_TO, request, _any_of(sooner_or_later))
    recurring, lasting = under("[]<>"), under("<>[]")
    if len(lasting) <= 1 and len(recurring + lasting) == len(options):
        request = _any_of([_negated(lasting[0])]) if lasting else _ALWAYS
        return Condition(whole, scope, Kind.RECURRING, request, _any_of(recurring))
    raise _not_understood(whole)


class _Option(NamedTuple):
    """One way to satisfy a formula: temporal operators, and an operand without any."""

    operators: str
    operand: Node


def _options(node: Node, holds: bool, operators: str, depth: int) -> Iterator[_Option]:
    """The disjuncts of the node, or of its negation, under these operators."""
    node = node.bare()
    parts = node.children
    if level(node) < Level.TEMPORAL:
        yield _Option(operators, node if holds else _negated(node))
    elif node.is_operator("~"):
        yield from _options(parts[0], not holds, operators, depth)
    elif node.is_operator("[]") or node.is_operator("<>"):
        inner = "[]" if node.is_operator("[]") == holds else "<>"
        combined = operators if operators.endswith(inner) else (operators + inner)[-4:]
        yield from _options(parts[0], holds, combined, depth)
    elif node.kind == ("or" if holds else "and") and operators in ("", "<>", "[]<>"):
        for part in parts:
            yield from _options(part, holds, operators, depth)
    elif node.is_operator("=>") and holds and not operators:
        yield from _options(parts[0], False, operators, depth)
        yield from _options(parts[1], True, operators, depth)
    elif meaning := _meaning(node, depth):
        yield from _options(meaning, holds, operators, depth + 1)
    else:
        raise _not_understood(node)


def _any_of(operands: Sequence[Node]) -> Event:
    actions = [operand for operand in operands if level(operand) == Level.ACTION]
    for action in actions:
        if not _excludes_stuttering(action, True, 0):
            raise _not_understood(action)
    predicates = [operand for operand in operands if operand not in actions]
    return Event(_disjunction(predicates), _disjunction(actions))


def _excludes_stuttering(action: Node, holds: bool, depth: int) -> bool:
    action = action.bare()
    if action.is_operator("~"):
        return _excludes_stuttering(action.children[0], not holds, depth)
    if meaning := _meaning(action, depth):
        return _excludes_stuttering(meaning, holds, depth + 1)
    return action.kind == ("angle" if holds else "box")


def _disjunction(parts: Sequence[Node]) -> Node:
    return build.bullets("or", parts) if parts else build.FALSE


def _negated(node: Node) -> Node:
    if node.is_operator("~"):
        return node.children[0]
    return build.prefix("~", node).placed(node.span)


def _meaning(node: Node, depth: int) -> Node | None:
    """What a LET or a use of a definition stands for, if it can be written out."""
    definition = terms.called(node)
    if definition and not definition.replacement:
        reason = copying.obstacle(definition, safety=_keeps_enabled(definition, node.children))
        if reason := reason or _changed_enabled(definition, node.children):
            remedy = "Write the fairness out in terms of the module's own variables."
            raise NoVerdictError(f"cannot compare liveness, because {reason}", node.place, remedy)
    return conjuncts.meaning(node) if depth < limits.DEFINITIONS_ON_THE_WAY else None


def _keeps_enabled(definition: Definition, arguments: Sequence[Node]) -> bool:
    """Whether, with these arguments, its instance puts distinct variables for the variables."""
    instance = definition.origin.instance if definition.origin else None
    if instance is None:
        return True
    given: dict[Symbol, Node] = dict(zip(definition.implicit, arguments, strict=False))
    values = {name: terms.substitute(value, given) for name, value in instance.values().items()}
    variables = [values.pop(name).bare().symbol for name in instance.variables()]
    return (
        all(isinstance(variable, Variable) for variable in variables)
        and len(set(variables)) == len(variables)
        and all(level(constant) == Level.CONSTANT for constant in values.values())
    )


def _require_sound_enabled(formulas: Sequence[Node]) -> None:
    """TLC substitutes into ENABLED, where TLA+ does not."""
    for node in terms.reach(formulas):
        definition = terms.called(node)
        if not definition or definition.replacement:
            continue
        if reason := _changed_enabled(definition, node.children):
            remedy = "Write it with the module's own variables."
            raise NoVerdictError(f"cannot compare liveness, because {reason}", node.place, remedy)


def _changed_enabled(definition: Definition, arguments: Sequence[Node]) -> str | None:
    """The ENABLED or WF may be in an operator of another module, to which it passes an action."""
    if _keeps_enabled(definition, arguments):
        return None
    if not any(map(copying.hides_primes, terms.reach([definition.body]))):
        return None
    return f"{definition.name} uses ENABLED or fairness, which its instance's substitution changes"


def _not_understood(node: Node) -> NoVerdictError:
    return NoVerdictError(f"cannot compare the liveness of {describe(node)}", node.place, _FORMS)
