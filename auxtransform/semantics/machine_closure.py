"""Shows from the text that a spec's liveness rules out none of its finite behaviours.

Such a spec is machine closed. By Proposition 4 of Abadi and Lamport, "An Old-Fashioned Recipe for
Real Time" (1994), it is enough that the liveness follows from WF and SF conditions on actions
that imply the next-state relation.
"""

from collections.abc import Sequence
from typing import assert_never

from auxtransform.errors import limits
from auxtransform.semantics import conjuncts, copying, terms
from auxtransform.semantics.conjuncts import (
    Fairness,
    Initial,
    Invariant,
    Liveness,
    NotUnderstood,
    StepRelation,
)
from auxtransform.semantics.formula import Formula
from auxtransform.semantics.implication import Member, Prover, members_of
from auxtransform.semantics.subactions import arms_of
from auxtransform.syntax.tree import Node


def unproved(formula: Formula) -> list[Node]:
    """The conjuncts of fairness and liveness that may rule out a finite behaviour."""
    relations: list[Node] = []
    conditions: list[Node] = []
    may_forbid_a_step = False
    for conjunct in formula.conjuncts:
        match conjunct:
            case Initial():
                pass
            case StepRelation():
                relations.append(conjunct.action)
            case Invariant() | NotUnderstood():
                may_forbid_a_step = True
            case Fairness() | Liveness():
                conditions.append(conjunct.node)
            case _:
                assert_never(conjunct)
    if may_forbid_a_step:
        return conditions
    prover = Prover(relations)
    return [node for node in conditions if not _follows_from_fair_steps(node, prover, [], 0)]


def _follows_from_fair_steps(
    node: Node, prover: Prover, members: Sequence[Member], depth: int
) -> bool:
    def follows(part: Node, more: Sequence[Member] = ()) -> bool:
        return _follows_from_fair_steps(part, prover, [*members, *more], depth + 1)

    node = node.bare()
    parts = node.children
    if depth > limits.DEFINITIONS_ON_THE_WAY:
        return False
    if node.kind == "fairness":
        return prover.follows_from(parts[1], members)
    if node.kind == "and":
        return all(map(follows, parts))
    if node.kind == "or":
        return any(map(follows, parts))
    if node.is_operator("=>"):
        return follows(parts[-1])
    if node.kind == "if":
        return all(follows(parts[arm]) for arm in arms_of(node))
    if node.kind == "forall":
        return conjuncts.has_constant_bounds(node) and follows(parts[-1], members_of(node))
    definition = terms.called(node)
    if definition and not definition.replacement and copying.obstacle(definition):
        return False  # an instance's action may be enabled where the spec can take no such step
    if inner := conjuncts.meaning(node):
        return follows(inner)
    return node.kind == "literal" and node.text == "TRUE"
