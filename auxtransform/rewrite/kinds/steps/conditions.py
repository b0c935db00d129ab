"""The side conditions: conjoining the abstract spec loses no step and no initial state."""

from collections.abc import Container, Sequence

from auxtransform.errors.diagnostics import InputError
from auxtransform.rewrite import spec as specs
from auxtransform.rewrite.kinds.steps.performed import Performed
from auxtransform.rewrite.layer import Layer, PlannedAction, as_test
from auxtransform.rewrite.spec import SplitSpec
from auxtransform.semantics import conjuncts, copying, paths, terms
from auxtransform.semantics.conjuncts import Initial, Invariant
from auxtransform.semantics.levels import facts
from auxtransform.semantics.symbols import Bound, Definition, Global, Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node

CAN_FOLLOW = "CanFollow"
_CAN_FOLLOW_MEANS = (
    "After an action of the spec, this says that the abstract action B allows the very step that "
    "was taken. ENABLED alone would choose all next values anew, so \\E first names those that "
    "are chosen already."
)
_INITIAL_STATES_MEANS = (
    "The spec's initial states, with no steps. TLC wants a value for every variable, so each "
    "hidden one gets a 0, which nothing reads. The condition below primes them instead, and "
    "ENABLED looks for their real values."
)
_WITHOUT_IT = "Write the abstract initial predicate without it."


def require_following(
    layer: Layer, performed: Sequence[tuple[PlannedAction, Performed]], replaced: Container[str]
) -> None:
    """No step of a subaction is one that its abstract action cannot follow.

    `replaced` names the definitions that the models replace by something that may read variables.
    """
    if not layer.rewriting.edition.explains_steps:
        _require_following_as_in_format_2(layer, performed, replaced)
        return
    variables = _primed_in([case.action for _, case in performed], layer.spec, replaced)
    parameter = Bound("B")
    can_follow = layer.module.define(
        CAN_FOLLOW,
        _can_follow(build.call(parameter), variables),
        [parameter],
        comment=_CAN_FOLLOW_MEANS if variables else "",
    )
    for planned, (condition, action) in performed:
        possible = terms.replace(can_follow, {parameter: action})
        step = layer.fill(
            "blocked", A=planned.sub.action, condition=as_test(condition), possible=possible
        )
        blocked = paths.somewhere(planned.sub.path, step)
        layer.claim("follows", layer.formula_of("follows", blocked=blocked), planned)


def _require_following_as_in_format_2(
    layer: Layer, performed: Sequence[tuple[PlannedAction, Performed]], replaced: Container[str]
) -> None:
    for planned, (condition, action) in performed:
        possible = _can_follow(action, _primed_in([action], layer.spec, replaced))
        step = layer.fill(
            "blocked", A=planned.sub.action, condition=as_test(condition), possible=possible
        )
        parameters = planned.sub.label().parameters
        step = layer.module.define(f"Blocked{layer.stem(planned)}", step, parameters)
        blocked = paths.somewhere(planned.sub.path, step)
        layer.claim("follows", layer.formula_of("follows", blocked=blocked), planned)


def _primed_in(
    actions: Sequence[Node], spec: SplitSpec, replaced: Container[str]
) -> list[Variable]:
    """The spec's variables whose next values the actions may depend on."""
    variables = sorted(facts(spec.variables).variables, key=lambda variable: variable.name)
    used = (node.symbol for node in terms.reach(actions))
    if any(isinstance(symbol, Global) and symbol.own_name in replaced for symbol in used):
        return variables
    return [v for v in variables if any(facts(action).primes(v) for action in actions)]


def _can_follow(action: Node, variables: Sequence[Variable]) -> Node:
    """\\E xNext \\in {x'} : ENABLED (x' = xNext /\\ action), for each variable x."""
    bounds, equations = [], []
    for variable in variables:
        value = Bound(f"{variable.name}Next")
        bounds.append(build.bound([value], build.set_([_primed(variable)]), as_tuple=False))
        equations.append(build.infix("=", _primed(variable), build.call(value)))
    is_short = len(equations) < 2 and action.kind == "name"
    conjoin = build.on_one_line if is_short else build.bullets
    enabled = build.prefix("ENABLED", conjoin("and", [*equations, action]))
    return build.quantify("exists", bounds, enabled, apart=True) if bounds else enabled


def require_start(layer: Layer, result: SplitSpec, start: Node, hidden: Sequence[Variable]) -> None:
    """Each initial state has values for the hidden variables that satisfy `start`.

    This is checked on the original's initial states, since the result lacks those that fail.
    """
    inlined = copying.inlined(start, hidden, _WITHOUT_IT)
    _refuse_captured_primes(inlined, hidden)
    primed = terms.replace(inlined, {variable: _primed(variable) for variable in hidden})
    layer.claim("starts", layer.formula_of("starts", start=primed))

    placeholders = [build.infix("=", build.call(v), build.literal("0")) for v in hidden]
    initial = build.bullets("and", [layer.spec.initial, *_also_initially(layer), *placeholders])
    no_step = build.prefix("UNCHANGED", result.variables)
    body = specs.conjoin(initial, no_step, result.subscript, ())
    is_explained = hidden and layer.rewriting.edition.explains_steps
    comment = _INITIAL_STATES_MEANS if is_explained else ""
    whole = layer.module.define("InitialStates", body, comment=comment)
    spec = result._replace(whole=whole, next=no_step)
    layer.rewriting.conditions.check_apart(spec, layer.rewriting.declared)


def _refuse_captured_primes(start: Node, hidden: Sequence[Variable]) -> None:
    """An ENABLED of the abstract spec's own would take the primes that the condition adds."""
    for variable in hidden:
        value = Bound(variable.name)
        if not facts(terms.replace(start, {variable: build.call(value)})).reads_only_now(value):
            place = next((n.place for n in terms.reach([start]) if n.is_operator("ENABLED")), None)
            message = f"the abstract initial predicate has {variable.name} under an ENABLED"
            raise InputError(message, place, _WITHOUT_IT)


def _also_initially(layer: Layer) -> list[Node]:
    """What the spec's temporal conjuncts say of its first state."""
    found = []
    for part in layer.spec.liveness:
        opened: list[Definition] = []
        sorts = conjuncts.sort(part, safety=True, opened=opened)
        tests = [each.node for each in sorts if isinstance(each, Initial)]
        tests += [each.predicate for each in sorts if isinstance(each, Invariant)]
        if tests:
            layer.findings.rely_on(opened)
        found += tests
    return found


def _primed(variable: Variable) -> Node:
    return build.primed(build.call(variable))
