"""Names the steps of a trace that TLC labels only by what encloses them, such as Receive."""

from collections.abc import Sequence

from auxtransform.checking.reporting import STUTTERS
from auxtransform.checking.results import Step
from auxtransform.checking.target import Target
from auxtransform.emit.manifest import ModelEntry
from auxtransform.errors.diagnostics import Diagnostic, Error
from auxtransform.probes.probe import BaseModel
from auxtransform.probes.replay import parsed, transitions
from auxtransform.semantics.naming import Namer
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import NamedAction, Subaction
from auxtransform.syntax import build
from auxtransform.tlc.values import UnreadableError, render


def named(target: Target, entry: ModelEntry, trace: Sequence[Step]) -> list[Step]:
    """TLC does not look inside a LET, or a quantifier over a set that depends on the state."""
    try:
        return _named(target, entry, trace)
    except (Error, UnreadableError) as error:
        reason = error.diagnostic.message if isinstance(error, Error) else str(error)
        message = f"some steps keep TLC's names: {reason.splitlines()[0]}"
        target.diagnostics.append(Diagnostic("note", message))
        return list(trace)


def _named(target: Target, entry: ModelEntry, trace: Sequence[Step]) -> list[Step]:
    model = target.models[entry]
    spec = target.formula(entry)
    result = list(trace)
    variables = [variable.name for variable in model.variables]
    if spec is None or not trace[0].state.keys() >= {*variables}:  # an ALIAS hides some
        return result
    subactions = Namer(Splitter(spec.next)).subactions("Next")
    labels = [_label(target, sub) for sub in subactions]
    names = [target.aliases.get(label.name, label.name) for label in labels]
    vague = [i for i, step in enumerate(trace) if i and _bare(step.action) not in names]
    if not vague:
        return result
    asked = [
        (sub, [*map(build.call, label.parameters)])
        for sub, label in zip(subactions, labels, strict=True)
    ]
    states = [parsed({name: step.state[name] for name in variables}) for step in trace]
    base = BaseModel.of(target.sandbox, model)
    found = transitions(base, [states[index - 1] for index in vague], model.variables, asked)
    for step in reversed(found):  # of several that fit, the first is left standing
        index = vague[step.source]
        if step.target == states[index]:
            call = f"({', '.join(map(render, step.details))})" if step.details else ""
            if trace[index].action.endswith(STUTTERS):
                call += STUTTERS
            result[index] = trace[index]._replace(action=names[step.action] + call)
    return result


def _label(target: Target, sub: Subaction) -> NamedAction:
    return (
        next((s for s in reversed(sub.named_actions) if s.name in target.aliases), None)
        or sub.label()
    )


def _bare(action: str) -> str:
    return action.partition("(")[0].strip()
