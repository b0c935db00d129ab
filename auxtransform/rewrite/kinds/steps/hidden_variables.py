"""The variables that a refinement by steps adds: the hidden ones, and counters of added steps."""

from collections.abc import Collection, Sequence

from auxtransform.plan import rules
from auxtransform.plan.contents import On, RefinementPlan, VariablePlan
from auxtransform.plan.typed_keys import Settings
from auxtransform.rewrite import hiding
from auxtransform.rewrite.plan_definitions import as_name
from auxtransform.rewrite.user_expressions import parsed
from auxtransform.semantics import abstract_specs
from auxtransform.semantics.extension import Extension
from auxtransform.semantics.levels import facts
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax import build
from auxtransform.syntax.modules import Declaration
from auxtransform.syntax.printer import printed
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node


def hidden_declarations(module: Extension, plan: RefinementPlan) -> list[Declaration]:
    """The abstract variables that neither `with` nor a namesake makes visible."""
    declared = module.scopes.top.scope_named(as_name(plan.module)).declared
    quantified = hiding.quantified_variables(module, plan)
    variables = {n: each for n, each in (declared | quantified).items() if each.is_variable}
    mapped = {name.text for name, _ in plan.mapping}
    asked = abstract_specs.hidden_names(plan.hidden, plan.module.text, list(variables), mapped)
    visible = mapped | (module.names.keys() - asked - quantified.keys())
    return [declaration for name, declaration in variables.items() if name not in visible]


def declare(module: Extension, hidden: Sequence[Declaration]) -> dict[str, Variable]:
    """A new variable for each, by its abstract name."""
    return {each.name: _new(module, module.hidden_name(each.name)) for each in hidden}


def _new(module: Extension, name: str) -> Variable:
    module.names[name] = variable = Variable(name, 0, module.name)
    return variable


def counters(
    module: Extension, plan: RefinementPlan, changes: str
) -> tuple[dict[str, Variable], list[VariablePlan]]:
    """A stuttering variable for `before`, and one for `after`, if any action has them."""
    assert plan.steps
    variables, plans = {}, []
    for side in ("before", "after"):
        if any(on.settings.lists.get(side) for on in plan.steps.on):
            variables[side] = _new(module, module.hidden_name("s", f"s{side.title()}"))
            ons = tuple(_counting(on, side, changes) for on in plan.steps.on)
            place = plan.module.place()
            fair = Settings({}, {"fair": True}, {"fair": place}, {})
            name = Source(place.file, variables[side].name, place)
            plans.append(VariablePlan(rules.load("stuttering"), name, fair, ons))
    return variables, plans


def _counting(on: On, side: str, changes: str) -> On:
    """Even an action without such steps is listed, so that the same selector wins for it."""
    count, when = len(on.settings.lists.get(side, ())), on.settings.texts.get("when")
    text = Source(on.selector.place.file, str(count), on.selector.place)
    tests = [Node("name", changes, (), ("",))] * (side == "after") + (
        [parsed(when)] if when else []
    )
    if count and tests:
        steps = build.if_(build.junction("and", tests), *map(build.literal, (str(count), "0")))
        text = Source(text.name, printed(steps), when.inside if when else text.inside)
    places = dict.fromkeys((side, "is_count"), text.place())  # so it needs no condition
    return On(on.selector, Settings({side: text}, {}, places, {}))


def in_turn(actions: Sequence[Node], counter: Variable, side: str) -> list[tuple[Node, Node]]:
    """Each action, with the test for the added step that performs it."""
    if len(actions) == 1:
        return [(build.TRUE, actions[0])]
    # A step before the action leaves the number still to come, and one after it finds that plus 1.
    record = build.primed(build.call(counter)) if side == "before" else build.call(counter)
    value = Node("field", "val", (record,), ("", ".val"))
    counts = range(len(actions) - (side == "before"), -1, -1)
    tests = [build.infix("=", value, build.literal(str(n))) for n in counts]
    return list(zip(tests, actions, strict=False))


def narrowed(initial: Node, extra: Node | None, hidden: Collection[Variable]) -> Node:
    """Equations come first, so that TLC need not list what the abstract predicate allows."""
    if extra is None:
        return initial
    parts = extra.conjuncts()

    def gives_value(part: Node) -> bool:
        left, *right = part.children if part.is_operator("=") else [build.TRUE]
        return left.symbol in hidden and facts(right[0]).variables.isdisjoint(hidden)

    first = [part for part in parts if gives_value(part)]
    return build.bullets("and", [*first, initial, *(part for part in parts if part not in first)])
