"""Finds the step that an abstract action cannot follow, and the conjunct that blocks it."""

from itertools import takewhile

from auxtransform.checking import near_misses
from auxtransform.checking.reporting import steps
from auxtransform.checking.results import Result
from auxtransform.checking.target import Target
from auxtransform.probes.conjuncts import Marker
from auxtransform.probes.probe import heard
from auxtransform.probes.replay import Replay, parsed, require_end
from auxtransform.semantics import terms
from auxtransform.semantics.symbols import Definition
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node
from auxtransform.tlc.values import Function, render

_STEP, _REACHED = range(2)


def explained(target: Target, condition: str, result: Result) -> Result:
    """The condition is ~ENABLED of actions that end in: ~(\\E next values : ENABLED abstract)."""
    definition = target.base.names.get(condition)
    if not isinstance(definition, Definition):
        return result
    last, kinds = result.trace[-1], target.manifest.variables
    replay, marker = Replay(target.base, [parsed(last.state)]), Marker()
    changing = [v for v in target.base.variables if kinds.get(v.name) != "hidden"]
    names: list[str] = []

    def telling(node: Node) -> Node:
        called = terms.called(node)
        if not (
            called and called.module == target.module.name and called.name.startswith("Blocked")
        ):
            return build.rebuild(node, [telling(child) for child in node.children])
        body = terms.unfold(node).bare()
        possible = body.children[-1].bare().children[0].bare()
        bounds = possible.children[:-1] if possible.kind == "exists" else ()
        operand = (possible.children[-1] if bounds else possible).bare().children[0].bare()
        parts = operand.children if operand.kind == "and" else (operand,)
        pins, action = parts[: len(bounds)], build.bullets("and", parts[len(bounds) :])
        call = next((p for p in action.walk() if "!" in getattr(p.symbol, "name", "")), action)
        names.append(call.text.rpartition("!")[2] if call.symbol else "the abstract action")
        arguments = build.tuple_(call.children if call.symbol and call.kind == "name" else ())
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
