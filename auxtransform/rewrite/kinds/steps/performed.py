"""Which abstract action a step of each subaction performs."""

from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import InputError
from auxtransform.rewrite.kinds.steps.counters import Counter
from auxtransform.rewrite.layer import Layer, PlannedAction
from auxtransform.semantics.levels import Level, facts, level
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class Performed(NamedTuple):
    """A step that satisfies `condition` performs the abstract `action`."""

    condition: Node
    action: Node


def in_added_steps(layer: Layer, planned: PlannedAction, counter: Counter) -> list[Performed]:
    """The actions under `before` or `after`, one for each step of the countdown."""
    assert planned.on and planned.match
    key = layer.plan.rule.action_keys[counter.side]
    texts = planned.on.settings.lists.get(counter.side, [])
    actions = [layer.checker.resolve(text, key, (planned.sub, planned.match)) for text in texts]
    pairs = zip(counter.tests(len(actions)), actions, strict=True)
    return [Performed(test, action) for test, action in pairs]


def in_own_step(
    layer: Layer, planned: PlannedAction, hidden: Sequence[Variable]
) -> list[Performed]:
    """The action under `does`, if there is one."""
    assert planned.on
    settings = planned.on.settings
    does = layer.action_setting(planned, "does")
    when = layer.action_setting(planned, "when")
    if does is None:
        if not any(settings.lists.values()):
            message = f"nothing is said of what {planned.name} does"
            raise InputError(message, planned.on.selector.place, "Give the key does.")
        return []
    if level(does) < Level.ACTION:
        remedy = "Write an abstract action, such as Abstract!Next."
        raise InputError("this is not an action", settings.places["does"], remedy)
    for variable in hidden:
        if when and facts(when).primes(variable):
            remedy = "Only the abstract action gives it a value."
            raise InputError(f"when reads {variable.name}'", settings.places["when"], remedy)
    return [Performed(layer.rewriting.counts_as_a_step(planned.sub, when), does)]


def as_action(cases: Sequence[Performed], hidden: Sequence[Variable]) -> Node:
    """What a step does to the hidden variables."""
    if len(cases) > 1:
        return build.case([part for case in cases for part in (case.condition, case.action)])
    if not cases:
        return _unchanged(hidden)
    condition, action = cases[0]
    if condition is build.TRUE:
        return action
    return build.if_(condition, action, _unchanged(hidden), apart=True)


def _unchanged(variables: Sequence[Variable]) -> Node:
    names = [build.call(variable) for variable in variables]
    if not names:
        return build.TRUE
    return build.prefix("UNCHANGED", names[0] if len(names) == 1 else build.tuple_(names))
