"""The JSON Schema of plans, made from the same rules that validate them."""

from typing import Any

from auxtransform.plan import rules
from auxtransform.plan.contents import PLAN_KEYS, REFINEMENT_KEYS
from auxtransform.plan.rules import Key, VariableRule

FILE_NAME = "aux-plan.schema.json"

Schema = dict[str, Any]
_STRING: Schema = {"type": "string"}
_STRINGS: Schema = {"type": "array", "items": _STRING}
_EXPRESSION: Schema = {"type": ["string", "integer", "boolean"]}
_EXPRESSIONS: Schema = {"type": "object", "additionalProperties": _EXPRESSION}
_TYPES: dict[str, Schema] = {
    "expression": _EXPRESSION,
    "expressions": _STRINGS,
    "text": _STRING,
    "flag": {"type": "boolean"},
    "count": {"type": "integer", "minimum": 1},
}


def plan_schema() -> Schema:
    steps = {"type": "object", "additionalProperties": _reference("steps")}
    refinement = _table(
        REFINEMENT_KEYS,
        {"with": _EXPRESSIONS, "liveness": _TYPES["flag"], "steps": steps, "hide": _STRINGS},
        ["module"],
    )
    kinds = [rules.load(kind) for kind in rules.KINDS]
    variable = {
        "type": "object",
        "required": ["kind", "name"],
        "properties": {"kind": {"enum": list(rules.KINDS)}},
        "allOf": [
            {"if": {"properties": {"kind": {"const": rule.kind}}}, "then": _variable(rule)}
            for rule in kinds
        ],
    }
    types: dict[str, Schema] = {
        **dict.fromkeys(("extends", "invariants", "properties", "constraints"), _STRINGS),
        **dict.fromkeys(("assume", "whole"), _STRINGS),
        "deadlock": _TYPES["flag"],
        "constants": _EXPRESSIONS,
        "rewrite": {"type": "object", "additionalProperties": _reference("rewrite")},
        "variable": {"type": "array", "items": variable},
        "refinement": refinement,
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "auxtransform plan",
        **_table(PLAN_KEYS, types, ["module"]),
        "definitions": {
            "rewrite": _selected("rewrite", {}, has_shorthand=True),
            "steps": _selected("steps", _keys(rules.load("steps").action_keys), has_shorthand=True),
            **{r.kind: _selected(r.kind, _keys(r.action_keys), bool(r.shorthand)) for r in kinds},
        },
    }


def _reference(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _object(properties: Schema, required: list[str]) -> Schema:
    closed = {"type": "object", "properties": properties, "additionalProperties": False}
    return {**closed, "required": required} if required else closed


def _table(docs: dict[str, str], types: dict[str, Schema], required: list[str]) -> Schema:
    return _object(
        {k: {"description": d, **types.get(k, _STRING)} for k, d in docs.items()}, required
    )


def _keys(keys: dict[str, Key]) -> Schema:
    return {
        name: {
            "description": key.doc,
            **({"enum": list(key.choices)} if key.choices else _TYPES[key.type]),
            **({"default": key.default} if key.default else {}),
        }
        for name, key in keys.items()
    }


def _selected(name: str, keys: Schema, has_shorthand: bool) -> Schema:
    """What follows a selector. TOML reads `on.Next.2` as a table in a table."""
    table = _object(keys, []) | {"patternProperties": {"^[0-9]+$": _reference(name)}}
    return {"anyOf": [_EXPRESSION, table]} if has_shorthand else table


def _variable(rule: VariableRule) -> Schema:
    actions = {"type": "object", "additionalProperties": _reference(rule.kind)}
    properties = {
        "kind": {"description": f"A {rule.kind} variable {rule.summary}."},
        "name": {"description": "The new variable.", **_STRING},
        "on": {
            "description": "What the variable does in the steps of selected actions.",
            **actions,
        },
    }
    return _object(properties | _keys(rule.keys), [])
