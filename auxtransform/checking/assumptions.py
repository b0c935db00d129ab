"""Has TLC evaluate the ASSUMEs of the abstract spec, which it ignores in an instance."""

from collections.abc import Iterator

from auxtransform.checking.coverage import Finding, Omission
from auxtransform.checking.target import Target
from auxtransform.errors.diagnostics import Diagnostic, Error
from auxtransform.probes.assumptions import Evaluation
from auxtransform.semantics import assumptions
from auxtransform.semantics.assumptions import Assumption
from auxtransform.semantics.resolve import NamedInstance
from auxtransform.semantics.sameness import are_same
from auxtransform.syntax.modules import InstanceText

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


def _findings(target: Target, wanted: list[Assumption]) -> Iterator[Finding]:
    if not wanted:
        return
    evaluation = Evaluation(target.base, wanted)
    evaluation.finish()
    for assumption in wanted:
        title = f"the assumption {assumption.name} of {assumption.module}"
        if assumption in evaluation.false:
            remedy = _REMEDY.format(assumption.module)
            yield Diagnostic("warning", f"{title} is false in this model", assumption.place, remedy)
            yield Omission(f"{title}, which is false")
        elif assumption in evaluation.unknown:
            yield Omission(f"{title}, which TLC cannot evaluate")
