"""The formulas that a plan names for the models to check, assume or stay within."""

from collections.abc import Collection

from auxtransform.errors.diagnostics import InputError, did_you_mean
from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan
from auxtransform.rewrite.layer import Rewriting
from auxtransform.semantics import conjuncts
from auxtransform.semantics.extension import Extension, Need
from auxtransform.semantics.levels import Level, facts, level
from auxtransform.semantics.symbols import Definition, Variable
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


def early_constraints(
    plan: Plan, module: Extension, undeclared: Collection[Variable]
) -> list[Node]:
    """The plan's constraints that make sense already. They may be what keeps a model finite."""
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


def _formula(text: Source, module: Extension, subject: Subject) -> Definition:
    names = subject.root_scope.visible | module.names
    definition = names.get(text.text)
    if not isinstance(definition, Definition) or definition.arity:
        remedy = did_you_mean(text.text, names) + "Name a definition that has no parameters."
        raise InputError(f"there is no formula {text.text}", text.place(), remedy)
    module.items.append(Need((definition(),)))
    return definition
