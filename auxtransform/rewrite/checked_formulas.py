"""The formulas that the models check, and whether TLC will read them rightly."""

from collections.abc import Collection, Sequence

from auxtransform.diagnostics import InputError, did_you_mean
from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan
from auxtransform.rewrite.layer import Workshop
from auxtransform.semantics import namesakes
from auxtransform.semantics.extension import Extension, Need, State
from auxtransform.semantics.levels import Level, facts, level
from auxtransform.semantics.symbols import Definition, Variable
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node


def named_checks(plan: Plan, workshop: Workshop, subject: Subject) -> dict[str, list[Definition]]:
    """The plan's invariants, properties and constraints, by the model's keyword."""
    module = workshop.module
    names = subject.root_scope.visible | module.names

    def find(keyword: str, text: Source) -> Definition:
        definition = names.get(text.text)
        if not isinstance(definition, Definition) or definition.arity:
            remedy = did_you_mean(text.text, names) + "Name a definition that has no parameters."
            raise InputError(f"there is no formula {text.text}", text.place(), remedy)
        if keyword != "PROPERTY" and level(definition()) > Level.STATE:
            remedy = "List it under properties, or remove its primes and temporal operators."
            raise InputError(f"{text.text} is not a state predicate", text.place(), remedy)
        if keyword == "PROPERTY" and level(definition()) == Level.ACTION:
            raise InputError(f"{text.text} is an action", text.place(), "Write it as [][A]_vars.")
        if keyword == "PROPERTY" and level(definition()) <= Level.STATE:
            message = f"as a property, {text.text} is checked only in the initial states"
            remedy = "List it under invariants to check it in all."
            workshop.findings.warn(message, text.place(), remedy)
        module.items.append(Need((definition(),)))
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


def refuse_namesakes(
    module: Extension, subject: Subject, added: Sequence[Variable], original: Node
) -> None:
    """Refuses a clash of names that misleads TLC, unless the user's own model has it already."""
    new, old = {v.name for v in added}, {v.name for v in subject.variables}
    suspects = namesakes.may_be_mistaken(subject.workspace.modules.values(), new | old)
    if not suspects:
        return
    named = (subject.root_scope.visible.get(name) for name in subject.config.spans)
    carried = [entry() for entry in named if isinstance(entry, Definition)]
    before = namesakes.mistaken([*carried, original], suspects - new, lambda _: False)
    own = {body for _, body in before}
    superseded = {subject.config.single(keyword) for keyword in ("SPECIFICATION", "NEXT")}
    roots = [call for call in carried if call.text not in superseded]
    roots += [item.formula for item in module.items if isinstance(item, State)]
    roots += [
        n for item in module.items if isinstance(item, Need) and item.runs for n in item.nodes
    ]

    def is_copied(definition: Definition) -> bool:
        return not definition.spelling or definition.module in ("", module.name)

    for name, body in namesakes.mistaken(roots, suspects, is_copied):
        if body not in own:
            raise InputError(
                f"TLC would mistake this definition of {name} for the variable {name}",
                body.place,
                "Choose another name for the variable." if name in new else "Rename one of them.",
            )
