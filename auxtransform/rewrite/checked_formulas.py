"""The formulas that a plan names for the models to check, assume or stay within."""

from collections.abc import Collection, Mapping
from typing import assert_never

from auxtransform.errors.diagnostics import InputError, did_you_mean
from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan
from auxtransform.plan.editions import Edition
from auxtransform.rewrite.findings import Findings
from auxtransform.rewrite.layer import Rewriting
from auxtransform.semantics import conjuncts, terms
from auxtransform.semantics.conjuncts import (
    Fairness,
    Initial,
    Invariant,
    Liveness,
    NotUnderstood,
    StepRelation,
)
from auxtransform.semantics.extension import Extension, Need
from auxtransform.semantics.formula import Formula, tuple_parts
from auxtransform.semantics.levels import Level, facts, level
from auxtransform.semantics.symbols import Definition, Variable
from auxtransform.syntax import build
from auxtransform.syntax.printer import describe
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node


def named_checks(plan: Plan, rewriting: Rewriting, subject: Subject) -> dict[str, list[Definition]]:
    """The plan's invariants, properties and constraints, by the model's keyword."""

    def find(keyword: str, text: Source) -> Definition:
        definition = _formula(text, rewriting.module, subject)
        if keyword != "PROPERTY" and level(definition()) > Level.STATE:
            remedy = "List it under properties, or remove its primes and temporal operators."
            raise InputError(f"{text.text} is not a state predicate", text.place(), remedy)
        if keyword == "PROPERTY" and level(definition()) == Level.ACTION:
            raise InputError(f"{text.text} is an action", text.place(), "Write it as [][A]_vars.")
        if keyword == "PROPERTY" and level(definition()) <= Level.STATE:
            message = f"as a property, {text.text} is checked only in the initial states"
            remedy = "List it under invariants to check it in all."
            rewriting.findings.warn(message, text.place(), remedy)
        return definition

    return {word: [find(word, text) for text in texts] for word, texts in plan.checks.items()}


def constraints_without(
    plan: Plan, module: Extension, undeclared: Collection[Variable]
) -> list[Node]:
    """The plan's constraints that read none of the `undeclared` variables.

    A model for side conditions lacks those variables, and may need the constraints to be finite.
    """
    found = []
    for text in plan.checks["CONSTRAINT"]:
        definition = module.names.get(text.text)
        if isinstance(definition, Definition) and not definition.arity:
            try:
                if facts(definition()).variables.isdisjoint(undeclared):
                    found.append(definition())
            except InputError:
                continue  # it uses a name that is generated later; a real fault is reported then
    return found


def assumptions(plan: Plan, rewriting: Rewriting, subject: Subject) -> list[Node]:
    found = [_formula(text, rewriting.module, subject)() for text in plan.assumptions]
    for text, call in zip(plan.assumptions, found, strict=True):
        if level(call) != Level.TEMPORAL or not conjuncts.is_liveness(call):
            remedy = "Assume only fairness. To bound the model, list it under constraints."
            raise InputError(f"{text.text} is not a fairness condition", text.place(), remedy)
    return found


def safety_of(abstract: Formula, findings: Findings, edition: Edition) -> Node:
    """An abstract spec without its fairness and liveness, in the forms that TLC can check."""
    initial: list[Node] = []
    always: list[Node] = []
    for conjunct in abstract.conjuncts:
        match conjunct:
            case Initial():
                initial.append(conjunct.node)
            case StepRelation():
                always.append(conjuncts.always(conjunct.action, conjunct.subscript))
            case Invariant():
                always.append(build.prefix("[]", conjunct.predicate))
            case Fairness() | Liveness():
                pass
            case NotUnderstood():
                raise InputError(
                    f"cannot tell whether {describe(conjunct.node)} is liveness",
                    conjunct.node.place,
                    "Check all of the abstract spec, or name a formula without this conjunct.",
                )
            case _:
                assert_never(conjunct)
    if not initial and not always:
        place = abstract.whole.place if abstract.whole else None
        message = f"{abstract.name} is all liveness, so nothing would be checked"
        raise InputError(message, place, "Remove liveness = false.")
    for part in abstract.liveness:
        opened: list[Definition] = []
        sorts = conjuncts.sort(part, safety=True, opened=opened)
        is_dropped = all(isinstance(each, Fairness | Liveness) for each in sorts)
        if edition.watches_the_abstract_spec or not is_dropped:  # an edit may add safety
            findings.rely_on(opened)
    return build.junction("and", [*initial, *always])


def warn_of_subscripts(abstract: Node, values: Mapping[str, Node], findings: Findings) -> None:
    """`values` has what stands for each abstract variable."""
    found = conjuncts.sort(abstract, safety=True)
    subscripts = [each.subscript for each in found if isinstance(each, StepRelation)]
    shown = {terms.fingerprint(part) for each in subscripts for part in tuple_parts(each)}
    free = [name for name, value in values.items() if terms.fingerprint(value.bare()) not in shown]
    if subscripts and free:
        message = f"the subscript of the abstract spec leaves out {', '.join(free)}"
        remedy = "Any step that leaves the subscript unchanged is allowed, whatever else it does."
        findings.warn(message, subscripts[0].place, remedy)


def _formula(text: Source, module: Extension, subject: Subject) -> Definition:
    names = subject.root_scope.visible | module.names
    definition = names.get(text.text)
    if not isinstance(definition, Definition) or definition.arity:
        remedy = did_you_mean(text.text, names) + "Name a definition that has no parameters."
        raise InputError(f"there is no formula {text.text}", text.place(), remedy)
    module.items.append(Need((definition(),)))
    return definition
