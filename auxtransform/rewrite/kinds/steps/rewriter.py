"""Hidden variables that follow the abstract actions which the spec's own actions perform."""

from collections.abc import Sequence

from auxtransform.errors.diagnostics import InputError
from auxtransform.plan.contents import RefinementPlan
from auxtransform.rewrite import refinement
from auxtransform.rewrite import spec as specs
from auxtransform.rewrite.kinds.steps import hidden_variables
from auxtransform.rewrite.kinds.steps.progress import always_changes, says_it_changes
from auxtransform.rewrite.layer import Layer, PlannedAction, Rewriting, as_test
from auxtransform.rewrite.refinement import Refinement
from auxtransform.rewrite.spec import SplitSpec
from auxtransform.semantics import copying, paths, terms
from auxtransform.semantics.extension import Extension, Section
from auxtransform.semantics.levels import Level, facts, level
from auxtransform.semantics.symbols import Bound, Global, Variable
from auxtransform.syntax import build
from auxtransform.syntax.config import model_values, parse_value
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node


class StepsRefinement:
    """`stuttering` are the variables for `before` and `after`, which are to be added first."""

    def __init__(
        self, module: Extension, plan: RefinementPlan, constants: Sequence[tuple[Source, Source]]
    ) -> None:
        self._plan = plan
        self._replaced = {
            n.text for n, value in constants if n.text != value.text and not _is_plain(value)
        }
        declarations = hidden_variables.hidden_declarations(module, plan)
        self._hidden = hidden_variables.declare(module, declarations)
        self.annotations = {
            self._hidden[each.name].name: text
            for each in declarations
            if (text := each.type_annotation)
        }
        self._change_name = module.fresh("Changes")
        self._counters, self.stuttering = hidden_variables.counters(module, plan, self._change_name)
        self.kinds = dict.fromkeys(self._counters.values(), "stuttering")
        self.kinds |= dict.fromkeys(self._hidden.values(), "hidden")
        self._changes = build.TRUE

    def define_change(self, rewriting: Rewriting, original: SplitSpec) -> None:
        """A step that changes none of the original variables performs no abstract action."""
        rewriting.module.reserved.remove(self._change_name)
        unchanged = build.prefix("UNCHANGED", original.variables)
        self._changes = rewriting.module.define(self._change_name, build.prefix("~", unchanged))

    def add(self, layer: Layer) -> tuple[SplitSpec, Refinement]:
        hidden, rewriting = list(self._hidden.values()), layer.rewriting
        planned_actions, names = (
            layer.planned_actions(),
            ", ".join(variable.name for variable in hidden),
        )
        title = f"Hidden variables {names}: they follow" if hidden else "The steps perform"
        layer.module.items.append(Section(f"{title} the actions of {self._plan.module.text}."))
        new = layer.declare(*hidden)
        stated = refinement.instantiate(rewriting, self._plan, self._hidden)
        assert stated.initial
        start = hidden_variables.narrowed(stated.initial, layer.setting("init"), hidden)
        initial = build.bullets("and", [layer.spec.initial, start])
        new = new._replace(initial=layer.module.define(new.init_stem + new.suffix, initial))

        duties = [self._duties(layer, planned) for planned in planned_actions]
        steps = [
            layer.step(t.sub, layer.fill("step", A=t.sub.action, B=self._performing(duty)))
            for t, duty in zip(planned_actions, duties, strict=True)
        ]
        result = layer.finish(new, steps)
        refinement.state_theorem(rewriting, stated, result)

        layer.module.items.append(Section("The conditions: no step or initial state is lost."))
        for planned, duty in zip(planned_actions, duties, strict=True):
            self._require_following(layer, planned, duty)
        rewriting.conditions.check_in_main_model(result)
        self._require_start(layer, result, start)
        return result, stated

    def _duties(self, layer: Layer, planned: PlannedAction) -> list[tuple[Node, Node]]:
        """What the subaction's steps perform, each with the condition for it."""
        if not planned.on or not planned.match:
            return []
        settings, sub = planned.on.settings, planned.sub
        for side, counter in self._counters.items():
            if sub.added_by is counter:
                key, at = layer.plan.rule.action_keys[side], (sub, planned.match)
                actions = [layer.checker.resolve(t, key, at) for t in settings.lists.get(side, ())]
                return hidden_variables.in_turn(actions, counter, side)
        does, when = (layer.action_setting(planned, key) for key in ("does", "when"))
        if does is None:
            if not any(settings.lists.values()):
                message = f"nothing is said of what {planned.name} does"
                raise InputError(message, planned.on.selector.place, "Give the key does.")
            return []
        if level(does) < Level.ACTION:
            remedy = "Write an abstract action, such as Abstract!Next."
            raise InputError("this is not an action", settings.places["does"], remedy)
        if when and (read := [v for v in self._hidden.values() if facts(when).primes(v)]):
            remedy = "Only the abstract action gives it a value."
            raise InputError(f"when reads {read[0].name}'", settings.places["when"], remedy)
        is_certain = sub.added_by or always_changes(sub.action) or (when and says_it_changes(when))
        tests = [*[self._changes] * (not is_certain), *filter(None, [when])]
        return [(build.junction("and", tests) if tests else build.TRUE, does)]

    def _performing(self, duties: list[tuple[Node, Node]]) -> Node:
        hidden = [build.call(variable) for variable in self._hidden.values()]
        kept = hidden[0] if len(hidden) == 1 else build.tuple_(hidden)
        result = build.prefix("UNCHANGED", kept) if hidden else build.TRUE
        if len(duties) > 1:
            return build.case([part for duty in duties for part in duty])
        for condition, action in duties:
            result = (
                action
                if condition is build.TRUE
                else build.if_(condition, action, result, apart=True)
            )
        return result

    def _require_following(
        self, layer: Layer, planned: PlannedAction, duties: list[tuple[Node, Node]]
    ) -> None:
        for condition, action in duties:
            possible = self._possible(action, layer.spec)
            values = {
                "A": planned.sub.action,
                "condition": as_test(condition),
                "possible": possible,
            }
            blocked = layer.module.define(
                f"Blocked{layer.stem(planned)}",
                layer.fill("blocked", **values),
                planned.sub.label().parameters,
            )
            formula = layer.plan.rule.obligations["follows"].formula
            claim = layer.instance_of(
                formula, {"blocked": paths.somewhere(planned.sub.path, blocked)}
            )
            layer.claim("follows", claim, planned)

    def _possible(self, action: Node, spec: SplitSpec) -> Node:
        """Whether the action allows the next values that the spec's variables already have."""
        found = facts(action)
        # What --const will put in a definition's place is not known yet, and may read anything.
        used = (node.symbol for node in terms.reach([action]))
        is_open = any(isinstance(s, Global) and s.key[1] in self._replaced for s in used)
        primed = [v for v in facts(spec.variables).variables if is_open or found.primes(v)]
        shown = {v: Bound(f"{v.name}Next") for v in sorted(primed, key=lambda v: v.name)}
        pins = [build.infix("=", _primed(v), build.call(value)) for v, value in shown.items()]
        bounds = [
            build.bound([b], build.set_([_primed(v)]), as_tuple=False) for v, b in shown.items()
        ]
        is_short = len(pins) < 2 and action.kind == "name"
        both = (build.on_one_line if is_short else build.bullets)("and", [*pins, action])
        enabled = build.prefix("ENABLED", both)
        return build.quantify("exists", bounds, enabled, apart=True) if bounds else enabled

    def _require_start(self, layer: Layer, result: SplitSpec, start: Node) -> None:
        """Checked on the original's initial states, since the result lacks those that fail."""
        hidden, module = list(self._hidden.values()), layer.module
        inlined = copying.inlined(start, hidden, "Write the abstract initial predicate without it.")
        primed = terms.replace(inlined, {variable: _primed(variable) for variable in hidden})
        formula = layer.plan.rule.obligations["starts"].formula
        layer.claim("starts", layer.instance_of(formula, {"start": primed}))
        unset = [build.infix("=", build.call(variable), build.literal("0")) for variable in hidden]
        still = build.prefix("UNCHANGED", result.variables)
        initial = build.bullets("and", [layer.spec.initial, *unset])
        whole = module.define("InitialStates", specs.conjoin(initial, still, result.subscript, ()))
        spec = result._replace(whole=whole, next=still)
        layer.rewriting.conditions.check_apart(spec, layer.rewriting.declared)


def _is_plain(value: Source) -> bool:
    found = parse_value(value)
    return isinstance(found, tuple) or (found is not None and not model_values(found))


def _primed(variable: Variable) -> Node:
    return build.primed(build.call(variable))
