"""The substitutions of an INSTANCE in the spec, as `--with` would give them.

Their text is read again in the model's module, and in a plan. Neither can see what is LOCAL to the
module that has the instance, so a LET repeats that.
"""

from collections.abc import Container, Iterable

from auxtransform.errors.diagnostics import InputError
from auxtransform.model.subject import Subject
from auxtransform.refining.results import Question
from auxtransform.syntax import build
from auxtransform.syntax.modules import DefinitionText, InstanceText, ModuleText
from auxtransform.syntax.printer import printed
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node


def substitutions(
    instance: InstanceText, declared: Iterable[str], subject: Subject, question: Question
) -> list[tuple[Source, Source]]:
    """Without those that the user gives or hides. `declared` are the abstract module's names."""
    modules = subject.workspace.reached_from(subject.root, instances=False)
    host = next(module for module in modules if instance in module.units)
    visible = subject.scopes.top.scope(host).visible
    exported = subject.root_scope.exported
    out_of_sight = {name for name, entry in visible.items() if exported.get(name) is not entry}

    given = {each.text: each.children[0] for each in instance.substitutions}
    for name in declared:
        if name in out_of_sight:
            given.setdefault(name, Node("name", name, (), ("",), instance.span))
    withheld = {name.text for name in question.hidden} | {n.text for n, _ in question.mapping}
    file = instance.span.source.name
    return [
        (
            Source(file, name, value.place),
            Source(file, printed(_self_contained(value, host, out_of_sight)), value.place),
        )
        for name, value in given.items()
        if name not in withheld
    ]


def _self_contained(value: Node, host: ModuleText, out_of_sight: Container[str]) -> Node:
    definitions = {unit.name: unit for unit in host.units if isinstance(unit, DefinitionText)}
    needed: set[str] = set()
    pending = [value]
    for text in pending:
        for use in text.walk():
            is_name = use.kind in ("name", "infix", "prefix", "postfix")
            if not is_name or use.text not in out_of_sight or use.text in needed:
                continue
            unit = definitions.get(use.text) if use.kind == "name" else None
            if unit is None or (use is value and len(use.children) < len(unit.parameters)):
                remedy = f"Remove LOCAL from it in {host.name}, or give the mapping with --with."
                raise InputError(f"the instance uses the LOCAL {use.text}", use.place, remedy)
            needed.add(use.text)
            pending.append(unit.body)
    repeated = [_in_a_let(unit) for name, unit in definitions.items() if name in needed]
    return build.let(repeated, value) if repeated else value


def _in_a_let(unit: DefinitionText) -> Node:
    count = len(unit.parameters)
    glue = build.list_glue("(", count, ") == ") if count else (" == ",)
    name = Node("binder", unit.name, (), ("",))
    return Node("definition", "", (name, *unit.parameters, unit.body), ("", *glue, ""))
