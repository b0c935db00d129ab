"""Refuses a clash of names that misleads an old TLC, unless the user's model has it already."""

from collections.abc import Callable

from auxtransform.errors.diagnostics import InputError
from auxtransform.model.resolved import FORMULA
from auxtransform.model.subject import Subject
from auxtransform.rewrite.pipeline import Transformed
from auxtransform.semantics import namesakes
from auxtransform.semantics.extension import Need, State
from auxtransform.semantics.symbols import Definition


def refuse_namesakes(subject: Subject, done: Transformed, is_old: Callable[[], bool]) -> None:
    """`is_old` tells whether the user's TLC has that fault. It is asked only if that matters."""
    module, model = done.module, subject.model
    new = {variable.name for variable in done.added}
    old = {variable.name for variable in subject.variables}
    suspects = namesakes.may_be_mistaken(subject.workspace.modules.values(), new | old)
    if not suspects:
        return
    roots = model.formulas(*(keyword for keyword in model.keywords if keyword not in FORMULA))
    before = namesakes.mistaken([*roots, done.original.whole], suspects - new)
    known = {body for _, body in before}
    for item in module.items:
        if isinstance(item, State):
            roots.append(item.formula)
        elif isinstance(item, Need) and item.is_evaluated:
            roots += item.nodes

    def is_copied(definition: Definition) -> bool:
        return not definition.spelling or definition.module in ("", module.name)

    clashes = namesakes.mistaken(roots, suspects, is_copied)
    added = [(name, body) for name, body in clashes if body not in known]
    if added and is_old():
        name, body = added[0]
        remedy = "Choose another name for the variable" if name in new else "Rename one of them"
        raise InputError(
            f"TLC would mistake this definition of {name} for the variable {name}",
            body.place,
            f"{remedy}, or name a current TLC with TLA2TOOLS_JAR.",
        )
