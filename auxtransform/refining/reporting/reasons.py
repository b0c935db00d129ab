"""Puts the evidence for each kind of variable in words."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, takewhile
from textwrap import shorten
from typing import NamedTuple

from auxtransform.checking.changes import changes
from auxtransform.checking.results import Step
from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.graphs.comparison import HISTORY, PROPHECY, STUTTERING
from auxtransform.graphs.witnesses import Witness
from auxtransform.refining.exploring.abstract_graph import AbstractGraph
from auxtransform.refining.exploring.spec_graph import SpecGraph
from auxtransform.refining.pairing.pair import Pair
from auxtransform.refining.reporting import traces
from auxtransform.refining.results import Reason
from auxtransform.tlc.values import Function, Value, in_order, render

_IN_GENERAL = {
    HISTORY: "Behaviours meet in one state, where the hidden variables must still tell them apart.",
    PROPHECY: "The abstract spec must choose hidden values before the spec shows which are right.",
    STUTTERING: "One step takes several steps of the abstract spec.",
}
_MOST_ACTIONS_NAMED = 6
_MOST_VALUES_NAMED = 3
_LONGEST_CHANGE, _LONGEST_VALUE = 60, 120  # in characters

_Demands = list[list[Value]]  # for each behaviour, the values that would do


class Evidence(NamedTuple):
    reason: Reason
    witness: Witness | None
    abstract_actions: Sequence[str] = ()  # for stuttering, the steps between its abstract states


def gather(
    pair: Pair, spec: SpecGraph, abstract: AbstractGraph, witnesses: Mapping[str, Witness | None]
) -> tuple[list[Evidence], Sequence[Diagnostic]]:
    behaviours = [each for witness in witnesses.values() if witness for each in witness.behaviours]
    several_steps = witnesses.get(STUTTERING)
    path = [*map(abstract.in_the_model, several_steps.abstract[0])] if several_steps else []
    replayed = traces.replay(pair, spec, behaviours, path[:-1])
    found = []
    for kind, witness in witnesses.items():
        if witness is None:
            what = f"{_IN_GENERAL[kind]} No few behaviours show it."
            found.append(Evidence(Reason(kind, what, pair.hidden), None))
            continue
        shown = [replayed.trace(behaviour) for behaviour in witness.behaviours]
        if kind == STUTTERING:
            actions = [replayed.abstract_action(*step) for step in enumerate(path[1:])]
            reason = _several_steps(witness, shown[0], abstract, actions, pair.hidden)
            found.append(Evidence(reason, witness, actions))
        else:
            found.append(Evidence(_conflict(kind, witness, shown, abstract, pair.hidden), witness))
    return found, replayed.diagnostics


def _conflict(
    kind: str,
    witness: Witness,
    shown: list[list[Step]],
    abstract: AbstractGraph,
    hidden: Sequence[str],
) -> Reason:
    """Behaviours that ask for different hidden values in one state."""
    asked = {
        name: [[abstract.states[state][name] for state in each] for each in witness.abstract]
        for name in hidden
    }
    variables, demands = _demands(asked)
    columns = zip(*witness.behaviours, strict=False)
    shared = len(list(takewhile(lambda column: len(set(column)) == 1, columns)))
    if kind == HISTORY:
        count = "Two" if len(shown) == 2 else len(shown)
        lead = "After"
        opening = (
            f"{count} behaviours meet in one state, but the abstract spec must still tell them "
            "apart."
        )
    else:
        position = witness.positions[0]
        lead = "For"
        opening = (
            f"By state {position + 1}, after {shown[0][position].action}, the abstract spec must "
            "have chosen, but the spec can still go either way."
        )
    pairs = zip(continuations(shown, shared), demands, strict=True)
    lines = [f"{lead} {continuation}: {demand}." for continuation, demand in pairs]
    return Reason(kind, "\n".join([opening, *lines]), variables, shown, shared)


def continuations(shown: Sequence[Sequence[Step]], shared: int) -> list[str]:
    """The actions of each trace after they part, with a change if those do not tell them apart."""
    names = [_actions([step.action for step in trace[shared:]]) for trace in shown]
    if len(set(names)) == len(names):
        return names
    described = []
    for name, trace in zip(names, shown, strict=True):
        before = trace[shared - 1].state if shared else {}
        first = changes(before, trace[shared].state) if trace[shared:] else []
        change = shorten(", ".join(first), _LONGEST_CHANGE, placeholder=" ...")
        described.append(f"{name} (with {change})")
    return described


def _actions(names: Sequence[str]) -> str:
    if len(names) > _MOST_ACTIONS_NAMED:
        names = [*names[:3], "...", *names[-2:]]
    return ", ".join(names) or "no further step"


def _demands(asked: dict[str, _Demands]) -> tuple[list[str], list[str]]:
    """The hidden variables concerned, and what each behaviour asks of them."""
    conflicts = {name: next(_apart(name, values), None) for name, values in asked.items()}
    telling = {name: conflict for name, conflict in conflicts.items() if conflict}
    if telling:
        briefest = min(telling.values(), key=lambda conflict: len(_either(conflict.demands[0])))
        return list(telling), [f"{briefest.part} must be {_either(d)}" for d in briefest.demands]
    differing = [n for n, values in asked.items() if len(set[Value]().union(*values)) > 1]
    examples = [
        ", ".join(f"{name} = {_either(own[:1])}" for name, own in zip(differing, each, strict=True))
        for each in zip(*(asked[name] for name in differing), strict=True)
    ]
    return differing, [f"it must be in a state such as {example}" for example in examples]


class _Conflict(NamedTuple):
    part: str  # such as queue[2]
    demands: _Demands


def _apart(part: str, demands: _Demands) -> Iterator[_Conflict]:
    """The innermost parts of a variable in which no one value suits all the behaviours."""
    if set.intersection(*map(set, demands)):
        return
    tables = [
        [v.entries for v in each if isinstance(v, Function) and v.items is None] for each in demands
    ]
    if all(len(table) == len(each) for table, each in zip(tables, demands, strict=True)):
        for key in tables[0][0]:
            if all(key in entries for table in tables for entries in table):
                inner = [[entries[key] for entries in table] for table in tables]
                yield from _apart(f"{part}[{render(key)}]", inner)
    yield _Conflict(part, demands)


def _either(values: Sequence[Value]) -> str:
    texts = [shorten(render(v), _LONGEST_VALUE, placeholder=" ...") for v in in_order(set(values))]
    named = " or ".join(texts[:_MOST_VALUES_NAMED])
    others = len(texts) - _MOST_VALUES_NAMED
    return f"{named} (or {others} more)" if others > 0 else named


def _several_steps(
    witness: Witness,
    trace: Sequence[Step],
    abstract: AbstractGraph,
    actions: Sequence[str],
    hidden: Sequence[str],
) -> Reason:
    position, states, observations = (
        witness.positions[0],
        abstract.states,
        abstract.graph.observations,
    )
    unseen = [
        (s, t) for s, t in pairwise(witness.abstract[0]) if observations[s] == observations[t]
    ]
    variables = [n for n in hidden if any(states[s][n] != states[t][n] for s, t in unseen)]
    what = (
        f"The step {trace[position].action} to state {position + 1} takes {len(actions)} steps of "
        f"the abstract spec: {_actions(actions)}.\n"
        f"The spec has no steps for those that change only {', '.join(variables)}."
    )
    return Reason(STUTTERING, what, variables, [trace])
