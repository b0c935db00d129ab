"""Gathers what a first plan says about a spec, and about the one that it is to refine."""

from pathlib import Path

from auxtransform.emit.provenance import relative_path
from auxtransform.generating.listing import list_actions, listed
from auxtransform.model.subject import Subject
from auxtransform.plan import starter
from auxtransform.rewrite.plan_definitions import as_name
from auxtransform.semantics import abstract_specs, formula
from auxtransform.semantics.naming import Namer
from auxtransform.semantics.splitting import Splitter
from auxtransform.syntax.printer import unused_name
from auxtransform.syntax.source import Source


def starter_plan(subject: Subject, kind: str | None, refines: str | None, folder: Path) -> str:
    location = subject.location
    actions = {action.selector: action for action in list_actions(subject).actions}
    descriptions = {selector: str(action) for selector, action in actions.items()}
    keys = {"module": relative_path(location.module, folder)}
    keys |= {"model": relative_path(subject.model_path, folder)} if subject.model_path else {}
    keys |= {"spec": location.spec.text} if location.spec else {}
    lines = starter.heading(keys, [name.text for name in location.whole])
    if kind:
        taken = {
            b.name for a in actions.values() for b in a.context
        } | subject.root_scope.visible.keys()
        taken |= {name for action in actions.values() for name in action.parameters}
        variable = unused_name(kind[0], taken.__contains__)
        lines += starter.variable(kind, variable, descriptions)
        lines += [] if refines else starter.mapping_hint(variable)
    if refines:
        lines += starter.steps(_abstract(subject, refines), descriptions)
    return "\n".join(lines) + "\n"


def _abstract(subject: Subject, refines: str) -> starter.Abstract:
    name, _, spec = refines.partition("!")
    module = Source("--refines", name.removesuffix(".tla"))
    top = subject.scopes.top
    scope = top.scope_named(as_name(module))
    ours = top.scope(subject.base).exported
    found = abstract_specs.find(scope.exported, module, Source("--refines", spec) if spec else None)
    hiding = formula.hiding(found.whole) if found.whole else None
    if hiding:
        found = found._replace(whole=hiding.body)
    quantified = [symbol.name for symbol in hiding.variables] if hiding else []
    actions = []
    for sub in Namer(Splitter(found.split([]).next)).subactions("Next"):
        action = listed(sub, module)
        definition = sub.label().definition
        if hiding and definition and definition.implicit:  # a plan writes S(h)!Op as Op
            own = action.parameters[len(definition.implicit) :]
            action = action._replace(name=definition.own_name, parameters=own)
        actions.append(action)
    variables = [name for name, declared in scope.declared.items() if declared.is_variable]
    return starter.Abstract(
        module=module.text,
        spec=spec or None,
        visible=[name for name in variables if name in ours],
        hidden=[name for name in variables if name not in ours] + quantified,
        constants=[name for name in scope.declared if name not in variables and name not in ours],
        actions=list(dict.fromkeys(f"Abstract!{action}" for action in actions)),
    )
