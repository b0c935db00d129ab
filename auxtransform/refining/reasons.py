"""Puts the evidence for each kind of variable in words."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile
from textwrap import shorten

from auxtransform.checking.changes import changes
from auxtransform.checking.results import Step
from auxtransform.graphs.comparison import HISTORY, PROPHECY, STUTTERING
from auxtransform.graphs.witnesses import Witness
from auxtransform.refining.narrating import Narrator
from auxtransform.refining.results import Reason
from auxtransform.tlc.values import Function, Value, in_order, render

_IN_GENERAL = {
    HISTORY: "Behaviours meet in one state, where the hidden variables must still tell them apart.",
    PROPHECY: "The abstract spec must choose hidden values before the spec shows which are right.",
    STUTTERING: "One step takes several steps of the abstract spec.",
}
_Options = list[list[Value]]  # for each behaviour, the values that would do


def reason(kind: str, witness: Witness | None, narrator: Narrator) -> Reason:
    hidden = narrator.hidden
    if witness is None:
        return Reason(kind, f"{_IN_GENERAL[kind]} No few behaviours show it.", hidden)
    traces, states = narrator.traces(witness.behaviours), narrator.abstract.states
    if kind == STUTTERING:
        return _several_steps(witness, traces[0], narrator, hidden)
    options = {
        name: [[states[s][name] for s in each] for each in witness.abstract] for name in hidden
    }
    variables, demands = _demands(options)
    columns = zip(*witness.behaviours, strict=False)
    shared = sum(1 for _ in takewhile(lambda column: len(set(column)) == 1, columns))
    if kind == HISTORY:
        count = "Two" if len(traces) == 2 else len(traces)
        lines = [
            f"{count} behaviours meet in one state, but the abstract spec must still tell them "
            "apart."
        ]
        lead = "After"
    else:
        point = witness.positions[0]
        lines = [
            f"By state {point + 1}, after {traces[0][point].action}, the abstract spec must have "
            "chosen, but the spec can still go either way."
        ]
        lead = "For"
    pairs = zip(ways_apart(traces, shared), demands, strict=True)
    lines += [f"{lead} {way}: {demand}." for way, demand in pairs]
    return Reason(kind, "\n".join(lines), variables, traces, shared)


def ways_apart(traces: Sequence[Sequence[Step]], shared: int) -> list[str]:
    """The actions of each trace after they part, with a change if those do not tell them apart."""
    ways = [
        _actions([step.action for step in trace[shared:]]) or "no further step" for trace in traces
    ]
    if len(set(ways)) == len(ways):
        return ways
    firsts = (
        changes(t[shared - 1].state if shared else {}, t[shared].state) if t[shared:] else []
        for t in traces
    )
    return [
        f"{way} (with {shorten(', '.join(first), 60, placeholder=' ...')})"
        for way, first in zip(ways, firsts, strict=True)
    ]


def _actions(names: Sequence[str]) -> str:
    return ", ".join(names if len(names) < 7 else [*names[:3], "...", *names[-2:]])


def _demands(options: dict[str, _Options]) -> tuple[list[str], list[str]]:
    """The hidden variables concerned, and what each behaviour asks of them."""
    telling = {
        name: found
        for name, values in options.items()
        if (found := next(_apart(name, values), None))
    }
    if telling:
        path, values = min(telling.values(), key=lambda found: len(_either(found[1][0])))
        return list(telling), [f"{path} must be {_either(each)}" for each in values]
    differing = [
        n for n, values in options.items() if len({v for each in values for v in each}) > 1
    ]
    count = len(next(iter(options.values()), []))
    examples = [
        ", ".join(f"{n} = {_either(options[n][i][:1])}" for n in differing) for i in range(count)
    ]
    return differing, [f"it must be in a state such as {example}" for example in examples]


def _apart(path: str, options: _Options) -> Iterator[tuple[str, _Options]]:
    """The innermost parts of a variable in which no one value suits all the behaviours."""
    if set.intersection(*map(set, options)):
        return
    tables = [
        [v.entries for v in each if isinstance(v, Function) and v.items is None] for each in options
    ]
    if all(len(table) == len(each) for table, each in zip(tables, options, strict=True)):
        for key in tables[0][0]:
            if all(key in entries for table in tables for entries in table):
                inner = [[entries[key] for entries in table] for table in tables]
                yield from _apart(f"{path}[{render(key)}]", inner)
    yield path, options


def _either(values: Sequence[Value]) -> str:
    texts = [shorten(render(value), 120, placeholder=" ...") for value in in_order(set(values))]
    return " or ".join(texts[:3]) + (f" (or {len(texts) - 3} more)" if len(texts) > 3 else "")


def _several_steps(
    witness: Witness, trace: Sequence[Step], narrator: Narrator, hidden: Sequence[str]
) -> Reason:
    way, point, states = witness.abstract[0], witness.positions[0], narrator.abstract.states
    observations = narrator.abstract.graph.observations
    silent = [(s, t) for s, t in pairwise(way) if observations[s] == observations[t]]
    variables = [
        name for name in hidden if any(states[s][name] != states[t][name] for s, t in silent)
    ]
    names = narrator.abstract_actions(way)
    what = (
        f"The step {trace[point].action} to state {point + 1} takes {len(names)} steps of the "
        f"abstract spec: {_actions(names)}.\n"
        f"The spec has no steps for those that change only {', '.join(variables)}."
    )
    return Reason(STUTTERING, what, variables, [trace])
