"""Puts TLC's findings in the user's terms: their actions, and the keys of their plan."""

import re
from collections.abc import Collection, Iterable
from textwrap import shorten

from auxtransform.checking.results import Result, Step
from auxtransform.checking.target import Target
from auxtransform.emit.manifest import ModelEntry
from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax import lexical
from auxtransform.tlc.output import Position, RawStep, position_in
from auxtransform.tlc.runner import Run
from auxtransform.tlc.values import Function, canonical, unquoted

STUTTERS = " (stutters)"  # follows the name of a step that changes only added variables
_LONGEST_FORMULA = 100  # characters, to stay within a line


def result_of(target: Target, entry: ModelEntry, run: Run) -> Result:
    what = run.what
    if run.verdict == "violation":
        what = _about_condition(target, what) or _with_formula(target, what)
        if what.startswith("Assumption") and not target.manifest.carried:
            what += "\nThe model was drafted. Correct its guesses with --const."
        if run.output.ending:
            what += f"\nThe behaviour runs as shown, {run.output.ending}."
    elif run.verdict == "error":
        what += _about_unicode(target, what)
        if entry.purpose == "conditions" and "Attempted to check equality" in what:
            what += (
                "\nConditions test each action against every step, so TLC must be able to compare "
                "all values of a variable. Use model values for those of another type."
            )
    elif run.verdict == "pass" and entry.purpose == "conditions":
        what = "checked on this model, not proved"
    order = {variable.name: index for index, variable in enumerate(target.models[entry].variables)}

    def in_order(state: dict[str, str]) -> dict[str, str]:
        return {name: state[name] for name in sorted(state, key=lambda name: order.get(name, 0))}

    behaviour = [(action_name(target, raw), in_order(raw.state)) for raw in run.output.trace]
    trace = steps(behaviour, target.added)
    return Result(
        entry.purpose,
        entry.name,
        run.verdict,
        run.output.states,
        run.seconds,
        what,
        trace,
        loop=run.output.loop,
    )


def steps(
    behaviour: Iterable[tuple[str, dict[str, str]]], added: Collection[str] = ()
) -> list[Step]:
    found: list[Step] = []
    for action, state in behaviour:
        before = found[-1].state if found else state
        changed = [n for n in state if canonical(state[n]) != canonical(before.get(n, ""))]
        if action and changed and set(changed) <= set(added):
            action += STUTTERS
        ordered = sorted(state.items(), key=lambda item: item[0] in added)
        found.append(Step(action if found else "Init", dict(ordered), changed))
    return found


def countdown_id(text: str) -> str:
    """The action whose added steps a stuttering variable is counting, if any."""
    value = canonical(text)
    name = value.entries.get('"id"') if isinstance(value, Function) else None
    return unquoted(name) if isinstance(name, str) else ""


def warnings_of(target: Target, run: Run) -> list[Diagnostic]:
    return [tlc_warning(target.workspace, text) for text in run.output.warnings]


def tlc_warning(workspace: Workspace, text: str) -> Diagnostic:
    at = position_in(text)
    module = workspace.modules.get(at.module) if at else None
    place = None
    if at and module:
        lines = module.source.laid_out.split("\n")[: at.first_line - 1]
        place = module.source.place(sum(len(line) + 1 for line in lines) + at.first_column - 1)
    return Diagnostic("warning", f"TLC says: {' '.join(text.split())}", place)


def action_name(target: Target, step: RawStep) -> str:
    """Where TLC names only an enclosing definition, the text that it points at tells more."""
    name, bracket, arguments = step.action.partition("(")
    own = target.aliases.get(name, name)
    inside = {target.aliases[w] for w in _words_at(target, step.position) if w in target.aliases}
    if len(inside) == 1 and own not in inside:
        return inside.pop()
    return own + bracket + arguments


def _words_at(target: Target, position: Position | None) -> list[str]:
    return re.findall(r"\w+", _text_at(target, position))


def _text_at(target: Target, position: Position | None) -> str:
    module = position and target.workspace.modules.get(position.module)
    if not module or not position:
        return ""
    lines = module.source.laid_out.split("\n")[position.first_line - 1 : position.last_line]
    if lines:
        lines[-1] = lines[-1][: position.last_column]
        lines[0] = lines[0][position.first_column - 1 :]
    return " ".join(" ".join(lines).split())


def _with_formula(target: Target, what: str) -> str:
    text = _text_at(target, position_in(what))
    return (
        f"{what} That is: {shorten(text, _LONGEST_FORMULA, placeholder=' ...')}" if text else what
    )


def failed_condition(target: Target, what: str) -> str | None:
    words = _words_at(target, position_in(what)) if what.startswith("Assumption") else what.split()
    return next(filter(None, map(target.manifest.condition_checked_by, words)), None)


def _about_condition(target: Target, what: str) -> str | None:
    if (name := failed_condition(target, what)) is None:
        return None
    condition = target.manifest.conditions[name]
    subject = f" for {condition['action']}" if condition["action"] else ""
    keys = " or ".join(condition["keys"])
    return f"The condition {name} fails{subject}: {condition['fails']}. Change {keys}."


def _about_unicode(target: Target, what: str) -> str:
    for module in target.workspace.modules.values() if "Lexical error" in what else ():
        if lexical.has_unicode_operators(module.source):
            return (
                f"\n{module.name} uses Unicode operators, which this TLC is too old to read. "
                "Name a newer one with --jar."
            )
    return ""
