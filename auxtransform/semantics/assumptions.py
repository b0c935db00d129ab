"""The ASSUMEs of an instantiated module, which TLC does not check."""

from typing import NamedTuple

from auxtransform.errors.diagnostics import Place
from auxtransform.semantics.resolve import NamedInstance
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax.modules import DefinitionText, ModuleText
from auxtransform.syntax.printer import describe
from auxtransform.syntax.tree import Node


class Assumption(NamedTuple):
    name: str  # or its text, if it has none
    module: str
    place: Place | None
    formula: Node  # with the instance's substitutions


def of_instance(
    instance: NamedInstance, module: ModuleText, workspace: Workspace
) -> list[Assumption]:
    """Those of the module that is instantiated, after those of the modules that it extends."""
    found = []
    for each in reversed(workspace.reached_from(module, instances=False)):
        names = {unit.body: unit.name for unit in each.units if isinstance(unit, DefinitionText)}
        for text in each.assumptions:
            formula = instance.resolver_in(each).expression(text)
            name = names.get(text) or describe(text)
            found.append(Assumption(name, each.name, text.place, formula))
    return found
