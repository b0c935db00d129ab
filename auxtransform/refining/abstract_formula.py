"""Chooses the formula of the abstract module, where the user names none, and says which."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.model.subject import Subject
from auxtransform.refining.designation import Designation, instances_in
from auxtransform.refining.own_model import AbstractModel
from auxtransform.semantics import abstract_specs, terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.resolve import Entry
from auxtransform.semantics.symbols import Definition
from auxtransform.syntax import lexical
from auxtransform.syntax.modules import DefinitionText
from auxtransform.syntax.source import Source, shown


class Choice(NamedTuple):
    """With neither a `formula` nor `parts`, `abstract_specs.find` has the last word."""

    formula: Source | None = None
    parts: Sequence[str] = ()  # an initial predicate and a next-state relation
    notes: Sequence[Diagnostic] = ()


def choose(
    designation: Designation,
    names: Mapping[str, Entry],
    subject: Subject,
    own: AbstractModel | None,
) -> Choice:
    module = designation.module
    if designation.formula:
        return Choice(designation.formula)
    modelled = _in_the_model(own, names) if own else []
    if "Spec" in names:
        if own and len(modelled) == 1 and modelled != ["Spec"]:
            message = f"{module.text}!Spec is used, though {shown(own.path)} checks {modelled[0]}"
            remedy = f"For that one, refine '{module.text}!{modelled[0]}'."
            return Choice(notes=[Diagnostic("note", message, None, remedy)])
        return Choice()

    def chosen(formulas: Sequence[str], reason: str) -> Choice:
        message = f"{module.text} has no Spec, so {' and '.join(formulas)} is used, {reason}"
        notes = [Diagnostic("note", message, None, f"Name another as '{module.text}!Name'.")]
        if len(formulas) == 1:
            return Choice(Source(module.name, formulas[0]), (), notes)
        return Choice(None, formulas, notes)

    if own and modelled:
        return chosen(modelled, f"as in {shown(own.path)}")
    specifications = abstract_specs.specifications(names)
    claimed = [name for name in specifications if name in _claimed(designation, subject)]
    if len(claimed) == 1:
        return chosen(claimed, "as the spec claims")
    if len(specifications) == 1:
        return chosen(specifications, "its only specification")
    if parts := abstract_specs.usual_parts(names):
        return chosen(parts, "by their names")
    return Choice()


def _in_the_model(own: AbstractModel, names: Mapping[str, Entry]) -> list[str]:
    """The names that the abstract module itself has for what its model explores."""
    found = []
    for formula in own.model.formulas("SPECIFICATION", "INIT", "NEXT"):
        definition = terms.called(own.model.meaning(formula))
        while definition and definition.name not in names:
            definition = terms.called(definition.body.bare())
        if definition is None:
            return []
        found.append(definition.name)
    return found


def _claimed(designation: Designation, subject: Subject) -> set[str]:
    """What the spec's theorems and temporal formulas mention of the abstract module."""
    instances = {
        unit.name
        for unit in instances_in(subject)
        if unit.module.text == designation.module.text and designation.instance in (None, unit)
    }
    found: set[str] = set()
    for module in subject.workspace.reached_from(subject.root, instances=False):
        # Theorems without a name are not parsed, so their words have to do.
        for span in module.unnamed_facts:
            words = lexical.words(module.code[span.start : span.end])
            if instances.intersection(words):
                found.update(words)
        for unit in module.units:
            if isinstance(unit, DefinitionText) and (mentioned := _through(instances, unit)):
                definition = subject.root_scope.visible.get(unit.name)
                if isinstance(definition, Definition) and level(definition()) == Level.TEMPORAL:
                    found.update(mentioned)
    return found


def _through(instances: set[str | None], unit: DefinitionText) -> list[str]:
    paths = [node.children for node in unit.body.walk() if node.kind == "path"]
    return [parts[-1].text for parts in paths if parts[0].text in instances]
