"""Finds the step that an abstract action cannot follow, and the conjunct that blocks it."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from auxtransform.checking import near_misses
from auxtransform.checking.reporting import steps
from auxtransform.checking.results import Result
from auxtransform.checking.target import Target
from auxtransform.probes.conjuncts import Marker
from auxtransform.probes.probe import heard
from auxtransform.probes.replay import Replay, parsed, require_end
from auxtransform.rewrite.kinds.steps.conditions import CAN_FOLLOW
from auxtransform.semantics import terms
from auxtransform.semantics.symbols import Definition
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node
from auxtransform.tlc.values import Function, render

_STEP, _REACHED = range(2)


class _Blocked(NamedTuple):
    """A step that ends in ~(\\E bounds : ENABLED (equations /\\ action))."""

    step: Node
    bounds: Sequence[Node]
    equations: Sequence[Node]
    action: Node


def _blocked(node: Node, module: str) -> _Blocked | None:
    """Reads what rewrite/kinds/steps/conditions.py writes, in any format."""

    def calls(node: Node, name: str) -> bool:
        called = terms.called(node.bare())
        return bool(called and called.module == module and called.name.startswith(name))

    if calls(node, "Blocked"):  # until format 2
        step = terms.unfold(node.bare()).bare()
        possible = step.children[-1].bare().children[0].bare()
    elif node.kind == "and" and (last := node.children[-1].bare()).is_operator("~"):
        if not calls(last.children[0], CAN_FOLLOW):
            return None
        step = node
        possible = terms.unfold(last.children[0].bare()).bare()
    else:
        return None
    bounds = possible.children[:-1] if possible.kind == "exists" else ()
    operand = (possible.children[-1] if bounds else possible).bare().children[0].bare()
    parts = operand.children if operand.kind == "and" else (operand,)
    return _Blocked(step, bounds, parts[: len(bounds)], build.bullets("and", parts[len(bounds) :]))


def explained(target: Target, condition: str, result: Result) -> Result:
    """The condition is ~ENABLED of steps that the abstract action cannot follow."""
    definition = target.base.names.get(condition)
    if not isinstance(definition, Definition):
        return result
    last = result.trace[-1]
    kinds = target.manifest.variables
    replay = Replay(target.base, [parsed(last.state)])
    marker = Marker()
    changing = [v for v in target.base.variables if kinds.get(v.name) != "hidden"]
    names: list[str] = []

    def telling(node: Node) -> Node:
        found = _blocked(node, target.module.name)
        if found is None:
            return build.rebuild(node, [telling(child) for child in node.children])
        body, bounds, pins, action = found
        call = next((p for p in action.walk() if "!" in getattr(p.symbol, "name", "")), action)
        names.append(call.text.rpartition("!")[2] if call.symbol else "the abstract action")
        called = terms.called(call) if call.kind == "name" else None
        arguments = build.tuple_(call.children[len(called.implicit) :] if called else ())
        following = [build.primed(build.call(variable)) for variable in changing]
        marked = marker.marked(
            action, lambda k, part: build.bullets("and", [replay.say(_REACHED, k), part])
        )
        again = build.prefix("ENABLED", build.bullets("and", [*pins, marked]))
        again = build.quantify("exists", bounds, again) if bounds else again
        said = replay.say(_STEP, len(names) - 1, arguments, *following)
        return build.bullets("and", [body, said, replay.evaluating(again)])

    run = replay.run(
        INIT=replay.start(),
        NEXT=build.bullets("and", [replay.evaluating(telling(definition.body)), build.FALSE]),
    )
    require_end(run)
    rows = heard(run)
    if len(rows) < 2:
        return result
    (_, number, arguments, *values), *rest = rows
    reached = [row[1] for row in takewhile(lambda row: row[0] == _REACHED, rest)]
    conjunct = marker.conjuncts[max(k for k in reached if isinstance(k, int))]
    assert isinstance(number, int) and isinstance(arguments, Function)
    state = last.state | {v.name: render(value) for v, value in zip(changing, values, strict=True)}
    action = target.manifest.conditions[condition]["action"]
    blocked = steps([("", last.state), (f"{action} (blocked)", state)])[-1]
    why = near_misses.miss(names[number], arguments.items or [], conjunct)
    return result._replace(trace=[*result.trace, blocked], why=[why])
