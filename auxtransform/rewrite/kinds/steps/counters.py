"""The stuttering variables that add a step for each action under `before` and `after`."""

from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.plan import rules
from auxtransform.plan.contents import On, VariablePlan
from auxtransform.plan.editions import Edition
from auxtransform.plan.typed_keys import Settings
from auxtransform.rewrite.user_expressions import parsed
from auxtransform.semantics.extension import Extension
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax import build
from auxtransform.syntax.printer import printed
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node


class Counter(NamedTuple):
    side: str  # "before" or "after"
    variable: Variable
    plan: VariablePlan

    def tests(self, count: int) -> list[Node]:
        """For each of so many added steps in turn, the test that this is that step."""
        if count == 1:
            return [build.TRUE]
        if self.side == "before":  # each step leaves the number that are still to come
            record, values = build.primed(build.call(self.variable)), range(count - 1, -1, -1)
        else:  # each step finds the number that are still to come, itself included
            record, values = build.call(self.variable), range(count, 0, -1)
        value = Node("field", "val", (record,), ("", ".val"))
        return [build.infix("=", value, build.literal(str(number))) for number in values]


def add_names(
    module: Extension, steps: VariablePlan, changes: str, edition: Edition
) -> Sequence[Counter]:
    """One for `before` and one for `after`, if some action has them.

    `changes` names the test that a step changes one of the original variables.
    """
    counters, place = [], steps.name.place()
    rule = rules.load("stuttering")
    rule = rule._replace(action_keys={**rule.action_keys, "when": steps.rule.action_keys["when"]})
    for side in ("before", "after"):
        if any(on.settings.lists.get(side) for on in steps.on):
            variable = module.new_variable(module.hidden_name("s", f"s{side.title()}"))
            plan = VariablePlan(
                rule=rule,
                name=Source(place.file, variable.name, place),
                settings=Settings(
                    texts={}, values={"fair": True}, places={"fair": place}, lists={}
                ),
                on=tuple(_counting(on, side, changes, edition) for on in steps.on),
                is_counter=True,
            )
            counters.append(Counter(side, variable, plan))
    return counters


def _counting(on: On, side: str, changes: str, edition: Edition) -> On:
    """Even an action without such steps is listed, so that the same selector wins for it."""
    count = len(on.settings.lists.get(side, ()))
    when = on.settings.texts.get("when")
    place = on.selector.place
    text = Source(place.file, str(count), place)
    if side == "before" and edition.tests_before_steps:
        # The step is yet to be chosen, so the rewriter asks whether one that passes is enabled.
        settings = Settings.of_text(side, text)
        if when and count:
            settings.texts["when"] = when
        return On(on.selector, settings)

    tests = []
    if side == "after":
        tests.append(Node("name", changes, (), ("",)))
    if when:
        tests.append(parsed(when))
    if count and tests:
        test = build.junction("and", tests)
        number = build.if_(test, build.literal(str(count)), build.literal("0"))
        text = Source(place.file, printed(number), when.inside if when else place)
    return On(on.selector, Settings.of_text(side, text))
