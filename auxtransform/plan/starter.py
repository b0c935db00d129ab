"""A first plan for a spec: it lists every action, explains the keys, and applies as it stands."""

import json
import textwrap
from pathlib import Path

from auxtransform.emit.provenance import relative_path
from auxtransform.generating.listing import Action, list_actions
from auxtransform.model.subject import Subject
from auxtransform.plan import rules, schema
from auxtransform.plan.rules import Key, Rule
from auxtransform.plan.selectors import as_key
from auxtransform.syntax.printer import unused_name


def starter_plan(subject: Subject, kind: str, folder: Path) -> str:
    rule, location = rules.load(kind), subject.location
    actions = {action.name: action for action in list_actions(subject).actions}
    bound = {b.name for a in actions.values() for b in a.context}
    bound |= {name for action in actions.values() for name in action.parameters}
    variable = unused_name(
        kind[0], lambda name: name in bound or name in subject.root_scope.visible
    )

    lines = [
        f"#:schema ./{schema.FILE_NAME}",
        "# To use this plan: auxtransform apply FILE --check",
    ]
    lines += ["", f"module = {_string(relative_path(location.module, folder))}"]
    if subject.model_path:
        lines.append(f"model = {_string(relative_path(subject.model_path, folder))}")
    if location.spec:
        lines.append(f"spec = {_string(location.spec.text)}")
    lines += ["", f"# A {kind} variable {rule.summary}.", "[[variable]]", f'kind = "{kind}"']
    lines.append(f'name = "{variable}"')
    for key in rule.keys.values():
        if key.example:
            lines += ["", *_comment(key.doc), f"{key.name} = '{key.example}'"]
    lines += ["", "# Other keys:", *_explained([k for k in rule.keys.values() if not k.example])]
    lines += ["", "# Keys for each action, as on.ACTION.KEY:"]
    lines += _explained(list(rule.action_keys.values()))
    for action in actions.values():
        lines += ["", *_comment(str(action)), _entry(rule, action, variable)]
    lines += ["", "# [refinement]", '# module = "Abstract"', f"# with.y = '{variable}'"]
    return "\n".join(lines) + "\n"


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _comment(text: str, indent: str = "") -> list[str]:
    printable = "".join(c if c.isprintable() else " " for c in text)
    return textwrap.wrap(printable, 96, initial_indent="# ", subsequent_indent=f"# {indent}")


def _explained(keys: list[Key]) -> list[str]:
    docs = [k.doc + (f" The default is {k.default}." if k.default else "") for k in keys]
    pairs = zip(keys, docs, strict=True)
    return [line for key, doc in pairs for line in _comment(f"  {key.name:12} {doc}", " " * 15)]


def _entry(rule: Rule, action: Action, variable: str) -> str:
    key = next(key for key in rule.action_keys.values() if key.example)
    suffix = "" if key.name == rule.shorthand else f".{key.name}"
    return (
        f"on.{as_key(action.selector)}{suffix} = '{(key.example or '').format(variable=variable)}'"
    )
