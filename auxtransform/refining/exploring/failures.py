"""Puts an error of TLC in the user's terms: their action and line, and none of our names."""

import re

from auxtransform.errors.diagnostics import NoVerdictError, Place
from auxtransform.probes.observations import Observations
from auxtransform.probes.probe import Probe, heard
from auxtransform.refining.exploring import abstract_steps
from auxtransform.refining.exploring.abstract_steps import AbstractState, Guidance
from auxtransform.refining.exploring.guide import Guide
from auxtransform.refining.pairing.pair import Pair
from auxtransform.semantics import paths
from auxtransform.syntax import build
from auxtransform.tlc.output import position_in
from auxtransform.tlc.runner import Run

_MOST_LINES = 8
_IN_THE_ACTION = 0  # in place of the position of a hidden variable that is being read
_INCOMPLETE_INITIAL_STATE = "current state is not a legal state"
# What TLC says around the reason, or of our own variables.
_NOISE = (
    "TLC threw an unexpected exception",
    "This was probably caused by an error",
    "See the User Output or TLC Console",
    "The exception was a",
    "The error occurred when TLC was evaluating",
    "expressions at the following positions",
    "The error call stack is empty",
    "/\\ ",
)


def in_the_spec(pair: Pair, error: NoVerdictError) -> NoVerdictError:
    text = error.diagnostic.message
    if unassigned := _without_initial_value(pair, text):
        spec = pair.concrete
        return type(error)(
            f"{spec.name} gives {', '.join(unassigned)} no initial value",
            spec.initial[0].place,
            "Give it one, or name another formula with --spec.",
        )
    return type(error)(_reason(pair, text), _place(pair, text), error.diagnostic.remedy)


def in_the_abstract_spec(pair: Pair, run: Run) -> NoVerdictError:
    message = f"TLC fails in {pair.module.text}: {_reason(pair, run.what)}"
    return NoVerdictError(message, _place(pair, run.what), _remedy(pair))


def in_an_action(
    pair: Pair, run: Run, guide: Guide, observations: Observations, state: AbstractState
) -> NoVerdictError:
    """TLC takes the state's steps again, and says at each point how far it has got."""
    probe = Probe(pair.base, "Failure")
    guidance = Guidance(pair, probe, guide, observations)
    subactions = pair.actions(pair.abstract)
    alternatives = []
    for index, sub in enumerate(subactions):
        reads = []
        for number, name in enumerate(pair.hidden, 1):
            value = build.primed(build.call(pair.variables[name]))
            reads += [probe.say(index, number), probe.say(index, _IN_THE_ACTION, value)]
        body = build.bullets("and", [sub.action, *reads, build.FALSE])
        arriving = probe.say(index, _IN_THE_ACTION)
        alternatives.append(build.bullets("and", [arriving, paths.somewhere(sub.path, body)]))
    again = probe.run(
        INIT=abstract_steps.guided(pair, guidance, [state]).initial,
        NEXT=build.bullets("and", [guidance.step(), build.bullets("or", alternatives)]),
    )
    marks = heard(again)
    if again.verdict != "error" or not marks:
        return in_the_abstract_spec(pair, run)
    action, variable = marks[-1][:2]
    assert isinstance(action, int) and isinstance(variable, int)
    label = subactions[action].label()
    place = label.definition.place if label.definition else label.core.place
    culprit = f"the action {pair.name_of(subactions[action])} of {pair.module.text}"
    if variable != _IN_THE_ACTION:
        name = pair.hidden[variable - 1]
        remedy = f"Give {name}' a value in it, or say UNCHANGED {name}."
        return NoVerdictError(f"{culprit} gives {name} no next value", place, remedy)
    message = f"TLC fails in {culprit}: {_reason(pair, run.what)}"
    return NoVerdictError(message, _place(pair, run.what) or place, _remedy(pair))


def _remedy(pair: Pair) -> str:
    if not pair.hidden:
        return "Correct it, or replace the definition with --const."
    return (
        f"TLC must be able to compute its hidden variables ({', '.join(pair.hidden)}). "
        "Correct it, replace a definition with --const, or give a variable with --with."
    )


def _without_initial_value(pair: Pair, text: str) -> list[str]:
    if _INCOMPLETE_INITIAL_STATE not in text:
        return []
    lines = [line.removeprefix("/\\ ").strip() for line in text.splitlines()]
    return [v.name for v in pair.subject.variables if f"{v.name} = null" in lines]


def _reason(pair: Pair, text: str) -> str:
    lines = [line.strip(" :") for line in text.splitlines() if not line.startswith(_NOISE)]
    lines = [line for line in lines if line and not _is_position(line) and " = " not in line[:40]]
    users = {v.name: name for name, v in pair.variables.items()}
    words = re.split(r"(\w+)", "\n".join(lines[:_MOST_LINES]) or text)
    return "".join(users.get(word, word) for word in words).replace(f"{pair.instance}!", "")


def _is_position(line: str) -> bool:
    return re.match(r"(\d+\. Line|line) \d+, col", line) is not None


def _place(pair: Pair, text: str) -> Place | None:
    """The innermost expression that TLC names in one of the user's modules."""
    for line in reversed(text.splitlines()):
        position = position_in(line)
        module = position and pair.subject.workspace.modules.get(position.module)
        if position and module:
            above = module.source.laid_out.split("\n")[: position.first_line - 1]
            offset = sum(len(each) + 1 for each in above) + position.first_column - 1
            return module.source.place(offset)
    return None
