"""Has TLC evaluate the ASSUMEs of the abstract spec, which it ignores in an instance."""

from collections.abc import Iterator

from auxtransform.checking.coverage import Finding, Omission
from auxtransform.checking.target import Target
from auxtransform.errors.diagnostics import Diagnostic, Error
from auxtransform.probes.probe import heard
from auxtransform.probes.replay import Replay
from auxtransform.semantics import assumptions
from auxtransform.semantics.assumptions import Assumption
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.resolve import NamedInstance
from auxtransform.semantics.sameness import are_same
from auxtransform.syntax import build
from auxtransform.syntax.modules import InstanceText
from auxtransform.tlc.values import Value

_REMEDY = "What is proved of {} may not carry over. Change the constants, or the mapping."


def _unchecked(target: Target) -> list[Assumption]:
    """Those that the spec does not make too."""
    model = target.models[target.main]
    workspace = target.workspace
    found = []
    for unit in target.module.units:
        if isinstance(unit, InstanceText) and unit.name and unit.name.startswith("Abstract"):
            instance = model.names.get(unit.name)
            module = workspace.modules.get(unit.module.text)
            if isinstance(instance, NamedInstance) and module and not instance.parameters:
                found += assumptions.of_instance(instance, module, workspace)
    if not found:
        return []
    top = model.scopes.top
    own = [
        top.resolver(top.scope(module).visible).expression(text)
        for module in workspace.reached_from(model.root, instances=False)
        for text in module.assumptions
    ]
    return [each for each in found if not any(are_same(each.formula, ours) for ours in own)]


def review(target: Target) -> list[Finding]:
    """The refinement holds or fails whatever they say, so a false one leaves the verdict alone."""
    try:
        return list(_findings(target, _unchecked(target)))
    except Error as error:
        reason = error.diagnostic.message.splitlines()[0]
        return [Omission("the assumptions of the abstract spec", reason)]


def _values(target: Target, pending: list[Assumption]) -> dict[Assumption, Value]:
    """TLC stops at one that it cannot evaluate, so it starts again after that."""
    found: dict[Assumption, Value] = {}
    while pending:
        replay = Replay(target.base, [{}])
        said = [replay.say(index, each.formula) for index, each in enumerate(pending)]
        start = build.bullets("and", [replay.start(), *said])
        values = {row[0]: row[1] for row in heard(replay.run(INIT=start, NEXT=replay.step()))}
        target.sandbox.runner.raise_if_cancelled()
        found |= {pending[index]: values[index] for index in range(len(values))}
        pending = pending[len(values) + 1 :]
    return found


def _findings(target: Target, wanted: list[Assumption]) -> Iterator[Finding]:
    values = _values(target, [each for each in wanted if level(each.formula) == Level.CONSTANT])
    for assumption in wanted:
        value = values.get(assumption)
        title = f"the assumption {assumption.name} of {assumption.module}"
        if value == "FALSE":
            remedy = _REMEDY.format(assumption.module)
            yield Diagnostic("warning", f"{title} is false in this model", assumption.place, remedy)
            yield Omission(f"{title}, which is false")
        elif value != "TRUE":
            yield Omission(f"{title}, which TLC cannot evaluate")
