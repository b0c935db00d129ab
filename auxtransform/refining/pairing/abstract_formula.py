"""Chooses the formula of the abstract module, where the user names none, and says which."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.model.subject import Subject
from auxtransform.refining.pairing.designation import Designation, instances_in
from auxtransform.refining.pairing.own_model import AbstractModel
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
    mentioned = _claimed(designation, subject)
    claimed = abstract_specs.specifications({n: names[n] for n in names if n in mentioned})
    source = shown(own.path) if own else ""

    def chosen(formulas: Sequence[str], reason: str) -> Choice:
        message = f"{' and '.join(formulas)} of {module.text} is used, {reason}"
        notes = [Diagnostic("note", message, None, f"Name another as '{designation.name}!Name'.")]
        if len(formulas) == 1:
            return Choice(Source(module.name, formulas[0]), (), notes)
        return Choice(None, formulas, notes)

    def spec_in_place_of(other: str, where: str) -> Choice:
        message = f"Spec of {module.text} is used, though {where} {other}"
        remedy = f"For that one, refine '{designation.name}!{other}'."
        return Choice(notes=[Diagnostic("note", message, None, remedy)])

    is_claim_of_instance = designation.instance and len(claimed) == 1 and claimed != ["Spec"]
    if is_claim_of_instance:
        return chosen(claimed, "as the spec claims")
    if "Spec" in names:
        if claimed and "Spec" not in claimed:
            return spec_in_place_of(claimed[0], "the spec claims")
        if len(modelled) == 1 and modelled != ["Spec"] and not claimed:
            return spec_in_place_of(modelled[0], f"{source} checks")
        usual = abstract_specs.of_parts(names, ["Spec"]).parts
        if fuller := abstract_specs.fuller_specification(names, usual):
            return spec_in_place_of(fuller, "it lacks some variables of")
        return Choice()
    if modelled:
        return chosen(modelled, f"as in {source}")
    if len(claimed) == 1:
        return chosen(claimed, "as the spec claims")
    specifications = abstract_specs.specifications(names)
    if len(specifications) == 1:
        return chosen(specifications, "its only specification")
    if parts := abstract_specs.usual_parts(names):
        return chosen(parts, "since it has no Spec")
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
