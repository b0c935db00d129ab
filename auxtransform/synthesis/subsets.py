"""Enumerates the sets over which a step may repeat an abstract action: those for whom it takes
effect in that step. They are plain terms, filters of a constant set, or one identifier under a
condition."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from auxtransform.synthesis import constructors, grammar, terms
from auxtransform.synthesis.comprehensions import Elements
from auxtransform.synthesis.evidence import IDENTIFIER_COST, Evidence, Timing
from auxtransform.synthesis.terms import Term
from auxtransform.tlc.values import Value

_MOST_SUBSETS = 3  # of each form
_LARGEST_SUPERSET = 8  # there is a column for each of its subsets
_COST_WITHIN = 6
_Safe = Sequence[Collection[frozenset[Value]]]  # for each step of the evidence


def largest_safe_subsets(evidence: Evidence, timing: Timing, safe: _Safe) -> Iterator[Term]:
    """To do nothing is often safe for now, and only puts the work off. So the largest are best."""
    for form in (_enumerated, _filters, _singletons):
        sized = form(evidence, timing, safe)
        best = sorted(sized, key=lambda pair: (-pair[0], pair[1].cost))
        yield from (term for _, term in best[:_MOST_SUBSETS])


def _enumerated(evidence: Evidence, timing: Timing, safe: _Safe) -> Iterator[tuple[int, Term]]:
    for entry in evidence.scope(timing).entries:
        if all(value in subsets for value, subsets in zip(entry.column, safe, strict=True)):
            yield sum(len(constructors.elements(value) or ()) for value in entry.column), entry.term


def _filters(evidence: Evidence, timing: Timing, safe: _Safe) -> Iterator[tuple[int, Term]]:
    scope = evidence.scope(timing)
    occurring = {member for subsets in safe for subset in subsets for member in subset}
    for entry in (entry for entry in scope.entries if not entry.term.names):
        (members,) = entry.values
        if not isinstance(members, frozenset) or not 0 < len(members) <= _LARGEST_SUPERSET:
            continue
        if not members <= occurring:
            continue
        bits = {member: 1 << position for position, member in enumerate(members)}
        is_safe = np.zeros((len(safe), 1 << len(bits)), np.bool_)
        for step, subsets in enumerate(safe):
            is_safe[step, [sum(bits[m] for m in each) for each in subsets if each <= members]] = (
                True
            )
        inner = Elements(scope, entry, _COST_WITHIN)
        kept = inner.sums([bits[element] for _, element in inner.pairs])
        for binder, is_kept in inner.filters(is_safe[np.arange(len(safe)), kept]):
            yield int(is_kept.sum()), binder.subset()


def _singletons(evidence: Evidence, timing: Timing, safe: _Safe) -> Iterator[tuple[int, Term]]:
    scope, nothing = evidence.scope(timing), terms.constant("{}", frozenset(), 0)
    may_idle = np.array([frozenset() in subsets for subsets in safe])
    for leaf in (leaf for leaf in scope.leaves if leaf.cost == IDENTIFIER_COST):
        alone = constructors.singleton(leaf)
        pairs = zip(scope.examples, safe, strict=True)
        may_act = np.array([alone.evaluate(example) in subsets for example, subsets in pairs])
        if may_act.any() and (may_act | may_idle).all():
            conditions, holds = evidence.conditions(timing)
            holds = holds[:, evidence.starts]
            for row in np.flatnonzero(np.where(holds, may_act, may_idle).all(1)).tolist():
                yield int(holds[row].sum()), grammar.conditional(conditions[row], alone, nothing)
