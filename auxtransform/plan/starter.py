"""A first plan for a spec: it lists every action, explains the keys, and applies as it stands."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from auxtransform.plan import rules, schema
from auxtransform.plan.rules import Key, VariableRule
from auxtransform.plan.selectors import as_key
from auxtransform.plan.writing import comment, string


class Abstract(NamedTuple):
    module: str
    spec: str | None
    visible: Sequence[str]
    hidden: Sequence[str]
    constants: Sequence[str]  # those that have no namesake
    actions: Sequence[str]


def heading(keys: Mapping[str, str], whole: Sequence[str]) -> list[str]:
    lines = [
        f"#:schema ./{schema.FILE_NAME}",
        "# To use this plan: auxtransform apply FILE --check",
        "",
    ]
    lines += [f"{key} = {string(text)}" for key, text in keys.items()]
    if whole:
        lines.append(f"whole = [{', '.join(map(string, whole))}]")
    return lines


def variable(kind: str, name: str, actions: Mapping[str, str]) -> list[str]:
    """`actions` has a description for each selector."""
    rule = rules.load(kind)
    lines = ["", f"# A {kind} variable {rule.summary}.", "[[variable]]", f'kind = "{kind}"']
    lines.append(f'name = "{name}"')
    for key in rule.keys.values():
        if key.example:
            lines += ["", *comment(key.doc), f"{key.name} = '{key.example}'"]
    lines += ["", "# Other keys:", *_explained([k for k in rule.keys.values() if not k.example])]
    lines += ["", "# Keys for each action, as on.ACTION.KEY:"]
    lines += _explained(list(rule.action_keys.values()))
    for selector, description in actions.items():
        lines += ["", *comment(description), _entry(rule, selector, name)]
    return lines


def mapping_hint(name: str) -> list[str]:
    return ["", "# [refinement]", '# module = "Abstract"', f"# with.y = '{name}'"]


def steps(abstract: Abstract, actions: Mapping[str, str]) -> list[str]:
    lines = ["", "[refinement]", f"module = {string(abstract.module)}"]
    if abstract.spec:
        lines.append(f"spec = {string(abstract.spec)}")
    lines += comment(f"Visible, as their namesakes: {', '.join(abstract.visible) or 'none'}.")
    lines += comment(f"Hidden, and so added: {', '.join(abstract.hidden) or 'none'}.")
    lines += comment("To change that, use with.NAME = 'EXPR', or hide = [\"NAME\"].")
    for name in abstract.constants:
        lines += [f"# The constant {name} needs a value:", f"# with.{name} = '...'"]
    lines += ["", "# The abstract actions:"]
    lines += [line for action in abstract.actions for line in comment(f"  {action}", "    ")]
    lines += [
        "",
        "# Say which of them each action performs, as text or as a table with these keys:",
    ]
    lines += _explained(list(rules.load("steps").action_keys.values()))
    lines += [
        "# An action that is not listed leaves the hidden variables alone.",
        "[refinement.steps]",
    ]
    for selector, description in actions.items():
        lines += ["", *comment(description), f"# {as_key(selector)} = 'Abstract!...'"]
    return lines


def _explained(keys: list[Key]) -> list[str]:
    lines = []
    for key in keys:
        name = f"  {key.name:12} "
        default = f" The default is {key.default}." if key.default else ""
        lines += comment(name + key.doc + default, indent=" " * len(name))
    return lines


def _entry(rule: VariableRule, selector: str, variable: str) -> str:
    key = next(key for key in rule.action_keys.values() if key.example)
    suffix = "" if key.name == rule.shorthand else f".{key.name}"
    return f"on.{as_key(selector)}{suffix} = '{(key.example or '').format(variable=variable)}'"
