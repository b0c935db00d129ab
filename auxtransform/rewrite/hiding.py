"""Abstract specs of the form \\EE h : F. TLC cannot check that, so it gets F with a value for h.

That is the witness rule of TLA: Lamport and Merz, section 2.5. If F is I(h)!Spec for a module
with a file of its own, we instantiate that module directly. Otherwise F is written out.
"""

from collections.abc import Mapping, Sequence

from auxtransform.errors.diagnostics import InputError
from auxtransform.plan.contents import RefinementPlan
from auxtransform.rewrite.findings import Findings
from auxtransform.rewrite.plan_definitions import as_name
from auxtransform.semantics import abstract_specs, copying, formula, terms
from auxtransform.semantics.abstract_specs import AbstractSpec
from auxtransform.semantics.extension import Extension, Instantiate, Need, macro
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.resolve import Entry, NamedInstance
from auxtransform.semantics.symbols import Bound, Definition, Substitution, Variable
from auxtransform.syntax import build
from auxtransform.syntax.modules import Declaration
from auxtransform.syntax.tree import Node, Symbol


def quantified_variables(module: Extension, plan: RefinementPlan) -> dict[str, Declaration]:
    """The variables under the abstract formula's \\EE, as if its module declared them."""
    name = as_name(plan.module)
    found = _hiding(module.scopes.top.scope_named(name).exported, plan)
    if found is None:
        return {}
    inner = _inner_declarations(found.body)
    return {
        symbol.name: Declaration(
            symbol.name,
            arity=0,
            is_variable=True,
            span=inner[symbol].span if symbol in inner else name.span,
        )
        for symbol in found.variables
    }


def _inner_declarations(call: Node) -> dict[Symbol | None, Declaration]:
    """For I(h)!Spec, the declaration in I's module for which each such h is substituted."""
    instance = _instance_of(call)
    if instance is None:
        return {}
    declared = instance.declared()
    return {_at_call(value, call).symbol: declared[n] for n, value in instance.variables().items()}


def _instance_of(call: Node) -> Substitution | None:
    definition = terms.called(call)
    return definition.origin.instance if definition and definition.origin else None


def instantiate_body(
    module: Extension, findings: Findings, name: str, plan: RefinementPlan, values: dict[str, Node]
) -> AbstractSpec:
    """Adds the instance `name`, which has the definitions of the formula under the \\EE too.

    `values` has every constant and variable, the quantified ones included.
    """
    scope = module.scopes.top.scope_named(as_name(plan.module))
    as_written = _hiding(scope.exported, plan)
    assert as_written
    has_own_file = _is_in_a_file(as_written.body)
    outer_name = module.fresh(f"{name}Outer") if has_own_file else name
    declared = {n: values[n] for n in scope.declared}
    outer = module.instantiate_as(outer_name, plan.module.text, declared)
    outer_formulas = _definitions_down_to_hiding(outer, plan)
    findings.rely_on(outer_formulas)
    found = _hiding(outer, plan)
    assert found
    witnesses = {symbol: values[symbol.name] for symbol in found.variables}

    if has_own_file:
        # The outer instance stays in the module, so that `check` notices a change to its formula.
        module.items.append(Need((outer_formulas[0](),), is_evaluated=False))
        body = terms.substitute(found.body, witnesses)
        findings.rely_on([body.symbol] if isinstance(body.symbol, Definition) else [])
        inner, body = _instantiate_directly(module, name, body)
    else:
        named = {symbol: _named(module, symbol.name, value) for symbol, value in witnesses.items()}
        body = terms.substitute(found.body, named)
        inner = _definitions_beside(body)
        visible = [values[n] for n, each in scope.declared.items() if each.is_variable]
        if not _are_distinct_variables([*visible, *witnesses.values()]):
            _refuse_enabled(body, plan)
        if plan.has_liveness:  # otherwise the caller writes out its parts
            conjuncts = _written_out(body, visible, findings).conjuncts()
            body = module.define(f"{name}Spec", build.bullets("and", conjuncts))

    instance = module.names[outer_name]
    assert isinstance(instance, NamedInstance)
    module.names[name] = instance._replace(names=lambda: {**outer, **inner})
    return AbstractSpec(plan.spec.text if plan.spec else "Spec", body)


def _named(module: Extension, variable: str, value: Node) -> Node:
    """A formula that is written out has the value many times."""
    return module.define(f"{variable}Bar", value) if value.children else value


def _hiding(names: Mapping[str, Entry], plan: RefinementPlan) -> formula.Hiding | None:
    whole = abstract_specs.find(names, plan.module, plan.spec).whole
    return formula.hiding(whole) if whole else None


def _definitions_down_to_hiding(
    names: Mapping[str, Entry], plan: RefinementPlan
) -> list[Definition]:
    found, node = [], abstract_specs.find(names, plan.module, plan.spec).whole
    while node and (definition := terms.called(node.bare())):
        found.append(definition)
        node = definition.body
    return found


def _is_in_a_file(call: Node) -> bool:
    """For I(h)!Spec, whether any module can instantiate the module of I, and name Spec in it."""
    definition = terms.called(call)
    origin = definition.origin if definition else None
    if origin is None or origin.instance is None:
        return False
    return not (origin.instance.is_submodule or origin.text.local or origin.text.parameters)


def _instantiate_directly(
    module: Extension, name: str, call: Node
) -> tuple[Mapping[str, Entry], Node]:
    """An instance without parameters, through which every TLC can check fairness too."""
    definition = terms.called(call)
    assert definition and definition.origin and definition.origin.instance
    instance = definition.origin.instance
    values = {n: _at_call(value, call) for n, value in instance.values().items()}
    names = module.instance(instance.module, values, name).names()
    module.items.append(Instantiate(name, (), instance.module, values, (name,)))
    spec = names[definition.origin.text.name]
    assert isinstance(spec, Definition)
    return names, spec()


def _at_call(node: Node, call: Node) -> Node:
    """The node with the call's arguments in place of its instances' parameters."""
    definition = terms.called(call)
    assert definition
    return terms.replace(node, dict(zip(definition.implicit, call.children, strict=False)))


def _definitions_beside(call: Node) -> dict[str, Entry]:
    """For S(h)!Spec, each Op of that submodule as a short way to write S(h)!Op."""
    definition = terms.called(call)
    if not (definition and definition.origin and definition.origin.instance):
        return {}
    leading = call.children[: len(definition.implicit)]
    found: dict[str, Entry] = {}
    for name, entry in definition.origin.instance.exported().items():
        if isinstance(entry, Definition) and entry.implicit == definition.implicit:
            own = [Bound(p.name, p.arity) for p in entry.parameters[len(leading) :]]
            applied = entry(*leading, *map(build.call, own))
            found[name] = macro(build.lambda_(own, applied) if own else applied)
    return found


def _are_distinct_variables(values: Sequence[Node]) -> bool:
    symbols = [value.bare().symbol for value in values]
    return all(isinstance(s, Variable) for s in symbols) and len(set(symbols)) == len(symbols)


def _refuse_enabled(body: Node, plan: RefinementPlan) -> None:
    """Outside an INSTANCE ... WITH, ENABLED would range over our variables instead."""
    for node in terms.reach([body], stop=lambda symbol: not _is_abstract(symbol)):
        is_fairness = node.kind == "fairness"
        if plan.has_liveness if is_fairness else copying.hides_primes(node):
            remedy = "Put the formula under the \\EE in a module with a file of its own"
            raise InputError(
                f"under the \\EE of {plan.module.text}, the mapping would change what "
                f"{'this fairness' if is_fairness else node.text} means",
                node.place,
                remedy + (", or set liveness = false." if is_fairness else "."),
            )


def _is_abstract(symbol: object) -> bool:
    return isinstance(symbol, Definition) and bool(symbol.origin and symbol.origin.instantiated)


def _written_out(node: Node, visible: Sequence[Node], findings: Findings) -> Node:
    """TLC before 2021 cannot check a temporal formula that it reaches through S(h)!Op."""
    if level(node) < Level.TEMPORAL:
        return node
    definition = terms.called(node)
    if definition and node.children and _can_unfold(definition, node, visible):
        findings.rely_on([definition])
        return _written_out(terms.unfold(node), visible, findings)
    parts = [_written_out(child, visible, findings) for child in node.children]
    if node.kind == "fairness":  # its subscript may now need parentheses
        return build.compose(node.kind, node.text, parts, node.glue)
    return build.rebuild(node, parts)


def _can_unfold(definition: Definition, call: Node, visible: Sequence[Node]) -> bool:
    if copying.obstacle(definition, safety=True):
        return False
    instance = _instance_of(call)
    if instance is None or not any(node.kind == "fairness" for node in definition.body.walk()):
        return True
    variables = [_at_call(value, call) for value in instance.variables().values()]
    return _are_distinct_variables([*variables, *visible] if instance.is_submodule else variables)
