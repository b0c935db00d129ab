"""Explains a behaviour that the abstract spec lacks: what that could have done instead, and which
visible variables it comes down to."""

from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.checking.reporting import steps
from auxtransform.checking.results import Step
from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.graphs.inclusion import states_of
from auxtransform.probes.probe import State
from auxtransform.probes.replay import parsed
from auxtransform.refining.comparing.deciding import Decision
from auxtransform.refining.pairing.pair import Pair
from auxtransform.refining.reporting import traces
from auxtransform.refining.reporting.traces import NamedStep
from auxtransform.tlc.values import render

_MOST_STATES_ASKED = 300
_MOST_ALTERNATIVES = 50
_MOST_EXCUSES = 3
_STUTTERING = ""  # in place of an action's name


class Violation(NamedTuple):
    trace: list[Step]
    explaining: Sequence[State]  # the abstract states before the last step
    could: list[Step] | None  # None if TLC cannot list the abstract spec's steps
    excuses: list[list[str]]  # hiding the variables of any one would explain the trace
    diagnostics: Sequence[Diagnostic]


def explain(pair: Pair, decision: Decision) -> Violation:
    behaviour = states_of(decision.counterexample)
    explaining = _before_the_last_step(pair, decision)
    replayed = traces.replay(pair, decision.spec, [behaviour], explaining)
    alternatives: list[NamedStep] | None = None
    if len(behaviour) == 1:
        if (starts := traces.abstract_starts(pair)) is not None:
            alternatives = [NamedStep("Init", start) for start in starts]
    elif replayed.abstract_steps:
        alternatives = [step for own in replayed.abstract_steps for step in own]
        alternatives.append(NamedStep(_STUTTERING, dict(explaining[0])))
    trace = replayed.trace(behaviour)
    if alternatives is None:
        return Violation(trace, explaining, None, [], replayed.diagnostics)
    last = _visible_part(pair, replayed.texts[behaviour[-1]])
    return Violation(
        trace=trace,
        explaining=explaining,
        could=_visible_steps(pair, explaining, alternatives),
        excuses=_excuses(pair, last, alternatives),
        diagnostics=replayed.diagnostics,
    )


def _before_the_last_step(pair: Pair, decision: Decision) -> list[State]:
    if len(decision.counterexample) < 2:
        return []
    state, macrostate = decision.counterexample[-2]
    if decision.abstract is None:
        return [_visible_part(pair, decision.spec.states([state])[0])]
    members = decision.comparison.macrostates.members(macrostate)
    return [decision.abstract.in_the_model(each) for each in members[:_MOST_STATES_ASKED]]


def _visible_part(pair: Pair, text: dict[str, str]) -> State:
    columns = [pair.variables[name].name for name in pair.visible]
    return parsed({column: text[column] for column in columns})


def _shown(pair: Pair, state: State) -> dict[str, str]:
    return {name: render(state[pair.variables[name].name]) for name in pair.visible}


def _visible_steps(
    pair: Pair, explaining: Sequence[State], alternatives: Sequence[NamedStep]
) -> list[Step]:
    found: dict[tuple[str, ...], Step] = {}
    for action, target in alternatives:
        after = _shown(pair, target)
        step = Step(action, after, [])
        if explaining:
            step = steps([("", _shown(pair, explaining[0])), (action, after)])[-1]
        if step.changed or not explaining:
            found.setdefault((action, *after.values()), step)
        if len(found) == _MOST_ALTERNATIVES:
            break
    return list(found.values())


def _excuses(pair: Pair, last: State, alternatives: Sequence[NamedStep]) -> list[list[str]]:
    """The least sets of visible variables in which an alternative differs from the last state.

    Those for a real step come first, since it is the likelier meaning.
    """
    differences = dict.fromkeys(
        frozenset(
            n
            for n in pair.visible
            if target[pair.variables[n].name] != last[pair.variables[n].name]
        )
        for _, target in alternatives
    )
    least = [d for d in differences if d and not any(other < d for other in differences if other)]
    least.sort(key=len)
    return [[name for name in pair.visible if name in each] for each in least[:_MOST_EXCUSES]]


def advice(pair: Pair, excuses: Sequence[Sequence[str]]) -> str:
    """Nothing if it would leave no variable visible."""
    usable = [names for names in excuses if len(names) < len(pair.visible)]
    if not usable:
        return ""

    def options(names: Sequence[str]) -> str:
        typed = [f"--with {name}" for name in names if name in pair.request.typed_names]
        hiding = " ".join(f"--hide {name}" for name in names)
        return f"{hiding} in place of {' and '.join(typed)}" if typed else hiding

    first, *others = usable
    lines = [
        f"It comes down to {' and '.join(first)}. If that is internal to {pair.module.text}, "
        f"or wrongly mapped, use {options(first)}"
    ]
    lines += [f"This behaviour would also be explained with {options(names)}" for names in others]
    return "\n".join(lines)
