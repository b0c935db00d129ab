"""The two specs side by side in one model."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic, InputError
from auxtransform.model.constants import AbstractInstance, Assigner
from auxtransform.model.resolved import CONSTRAINTS
from auxtransform.model.subject import Subject
from auxtransform.probes.probe import BaseModel, Probe
from auxtransform.probes.sandbox import Sandbox
from auxtransform.refining.pairing import (
    abstract_formula,
    designation,
    own_mapping,
    own_model,
    safety,
    spec_formula,
)
from auxtransform.refining.pairing.abstract_formula import Choice
from auxtransform.refining.pairing.own_model import Borrowed
from auxtransform.refining.results import Question
from auxtransform.rewrite.plan_definitions import as_name, substitutions
from auxtransform.rewrite.user_expressions import parsed
from auxtransform.semantics import abstract_specs, formula, terms
from auxtransform.semantics.extension import Declare
from auxtransform.semantics.formula import Formula
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.naming import Namer
from auxtransform.semantics.resolve import Entry
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import Subaction
from auxtransform.semantics.symbols import Constant, Global, Variable
from auxtransform.syntax import build
from auxtransform.syntax.modules import Declaration
from auxtransform.syntax.printer import unused_name
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node
from auxtransform.tlc.runner import Runner


class Request(NamedTuple):
    """A question, completed from what the user has already written."""

    question: Question  # with the formula, an instance's substitutions, and borrowed values
    subject: Subject
    module: Source
    choice: Choice
    borrowed: Borrowed
    libraries: Sequence[Path]
    typed_names: frozenset[str]  # those that the user's own --with gives
    diagnostics: Sequence[Diagnostic]


class Pair(NamedTuple):
    """`variables` has the model's variable for each abstract one, and `mapping` the spec's
    expression for each that is visible. Where that is a variable, the two specs share it."""

    request: Request
    instance: str  # the name of the abstract module's
    inner: tuple[str, str] | None  # the module and the formula under an \EE
    variables: dict[str, Variable]
    mapping: dict[str, Node]
    concrete: Formula
    abstract: Formula
    base: BaseModel
    spec_base: BaseModel  # without the hidden variables where it can be, which is faster
    diagnostics: Sequence[Diagnostic]

    @property
    def question(self) -> Question:
        return self.request.question

    @property
    def subject(self) -> Subject:
        return self.request.subject

    @property
    def module(self) -> Source:
        return self.request.module

    @property
    def spec(self) -> Source | None:
        """As a plan names it."""
        choice = self.request.choice
        return Source(self.module.name, ", ".join(choice.parts)) if choice.parts else choice.formula

    @property
    def libraries(self) -> Sequence[Path]:
        return self.request.libraries

    @property
    def visible(self) -> list[str]:
        return list(self.mapping)

    @property
    def hidden(self) -> list[str]:
        return [name for name in self.variables if name not in self.mapping]

    @property
    def computed(self) -> list[str]:
        """The visible variables that the spec does not share."""
        return [n for n in self.mapping if self.variables[n] not in self.subject.variables]

    def actions(self, parts: Formula) -> list[Subaction]:
        return Namer(Splitter(parts.next)).subactions("Next")

    def name_of(self, sub: Subaction) -> str:
        return sub.label().name.removeprefix(f"{self.instance}!")


def understand(question: Question) -> Request:
    libraries = [*question.location.libraries, *designation.folders_named(question)]
    replaced = [name.text for name, _ in question.constants]
    subject = spec_formula.load(question.location._replace(libraries=libraries), replaced)
    named = designation.designate(question, subject)
    scope = subject.scopes.top.scope_named(as_name(named.module))
    designation.require_own_modules(question, subject, named.module)

    mapping = list(question.mapping)
    if named.instance:
        mapping += own_mapping.substitutions(named.instance, scope.declared, subject, question)
    given = {name.text for name, _ in mapping} | subject.root_scope.exported.keys()
    missing = [d for d in scope.declared.values() if not d.is_variable and d.name not in given]
    own = own_model.find(subject, named.module.text)
    borrowed = own_model.borrow(own, missing, replaced, mapping)
    choice = abstract_formula.choose(named, scope.exported, subject, own)
    constants = [*borrowed.values, *question.constants]
    location = question.location._replace(spec=subject.location.spec)
    return Request(
        question=question._replace(location=location, mapping=mapping, constants=constants),
        subject=subject,
        module=named.module,
        choice=choice,
        borrowed=borrowed,
        libraries=libraries,
        typed_names=frozenset(name.text for name, _ in question.mapping),
        diagnostics=[*subject.diagnostics, *named.notes, *choice.notes, *borrowed.notes],
    )


def pair_up(request: Request, runner: Runner, scratch: Path) -> Pair:
    subject = request.subject
    probe = Probe(_base_of(request, runner, scratch), "Pair", CONSTRAINTS)
    declared = subject.scopes.top.scope_named(as_name(request.module)).declared
    for constant in request.borrowed.declarations:
        _declare(probe, constant)
    instance = probe.module.fresh("Abstract")
    probe.module.reserved |= declared.keys()

    names = [name for name, declaration in declared.items() if declaration.is_variable]
    mapping = _visible(request, probe, names)
    variables = _variables(probe, names, mapping)
    spec = _instantiate(request, probe, instance, variables)
    own = [build.call(variable) for variable in variables.values()]
    inner = None
    if spec.whole and (hiding := formula.hiding(spec.whole)):
        quantified = {}
        for symbol in hiding.variables:
            variable = _new_variable(probe, symbol.name)
            variables[unused_name(symbol.name, variables.__contains__)] = variable
            quantified[symbol] = build.call(variable)
        spec = spec._replace(whole=terms.substitute(hiding.body, quantified))
        inner = hiding.inner
    abstract = spec.split(own)

    items_before = len(probe.module.items)
    changes_constants = any(name.text not in names for name, _ in request.question.mapping)
    notes = _complete_model(
        request, probe, abstract, mapping, AbstractInstance(instance, changes_constants)
    )
    defines_values = len(probe.module.items) > items_before or request.borrowed.declarations
    shares_all = all(variables[name] is value.symbol for name, value in mapping.items())
    base = probe.as_base()
    return Pair(
        request=request,
        instance=instance,
        inner=inner,
        variables=variables,
        mapping=mapping,
        concrete=subject.formula,
        abstract=abstract,
        base=base,
        spec_base=_spec_alone(subject, base) if shares_all and not defines_values else base,
        diagnostics=[*request.diagnostics, *notes],
    )


def _base_of(request: Request, runner: Runner, scratch: Path) -> BaseModel:
    subject, workspace = request.subject, request.subject.workspace
    sandbox = Sandbox(runner, workspace, scratch, workspace.paths[subject.root.name].parent)
    if unsaved := request.question.location.text:
        sandbox.write(subject.input.name, unsaved.text)
    return BaseModel.of(sandbox, subject.model, request.module.text)


def _declare(probe: Probe, declaration: Declaration) -> None:
    module = probe.module
    constant = Constant(declaration.name, declaration.arity, module.name)
    module.names[constant.name] = module.inherited[constant.name] = constant
    module.items.append(Declare(constant))


def _visible(request: Request, probe: Probe, names: Sequence[str]) -> dict[str, Node]:
    question, module = request.question, request.module
    given = {name.text: text for name, text in question.mapping}
    hidden = abstract_specs.hidden_names(question.hidden, module.text, names, given)
    mapping: dict[str, Node] = {}
    for name in names:
        namesake = probe.base.names.get(name)
        if name in given:
            value = probe.module.resolver().expression(parsed(given[name])).bare()
        elif name not in hidden and isinstance(namesake, Global) and not namesake.arity:
            value = build.call(namesake)
        else:
            continue
        if level(value) > Level.STATE or terms.has_free_at(value):
            place = given.get(name, module).place()
            remedy = f"Give an expression without primes with --with, or --hide {name}."
            raise InputError(f"the value of {name} is no state function", place, remedy)
        mapping[name] = value
    if not mapping:
        raise InputError(
            f"no variable of {module.text} is visible, so any spec would refine it",
            module.place(),
            f"Say what one of them is here: --with {names[0] if names else 'NAME'} EXPR.",
        )
    return mapping


def _variables(
    probe: Probe, names: Sequence[str], mapping: Mapping[str, Node]
) -> dict[str, Variable]:
    """They are distinct, so that ENABLED keeps the meaning that it has in the abstract spec."""
    variables: dict[str, Variable] = {}
    for name in names:
        shared = mapping[name].symbol if name in mapping else None
        if isinstance(shared, Variable) and shared not in variables.values():
            variables[name] = shared
        else:
            variables[name] = _new_variable(probe, name)
    return variables


def _new_variable(probe: Probe, name: str) -> Variable:
    variable = probe.variable(name, f"{name}Abstract").symbol
    assert isinstance(variable, Variable)
    return variable


def _instantiate(
    request: Request, probe: Probe, instance: str, variables: Mapping[str, Variable]
) -> abstract_specs.AbstractSpec:
    module, mapping = probe.module, request.question.mapping
    given = {name.text: parsed(text) for name, text in mapping}
    given |= {name: Node("name", v.name, (), ("",)) for name, v in variables.items()}
    keys = [name for name, _ in mapping]
    values = substitutions(module, module.resolver(), as_name(request.module), given, keys)
    names: Mapping[str, Entry] = module.instantiate_as(instance, request.module.text, values)
    if request.choice.parts:
        spec = abstract_specs.of_parts(names, request.choice.parts)
    else:
        spec = abstract_specs.find(names, request.module, request.choice.formula)
    probe.keep(*([spec.whole] if spec.whole else spec.parts))
    return spec


def _complete_model(
    request: Request,
    probe: Probe,
    abstract: Formula,
    mapping: Mapping[str, Node],
    instance: AbstractInstance,
) -> list[Diagnostic]:
    subject, constants = request.subject, request.question.constants
    evaluated = [*safety.formulas(abstract), *mapping.values()]
    if request.question.liveness:
        evaluated += abstract.liveness
    if subject.model_path is None or constants:
        evaluated += safety.formulas(subject.formula)
    as_in_tlc = instance._replace(shares_replacements=False)
    assigner = Assigner(subject, probe.module, probe.model, evaluated, as_in_tlc)
    for name, value in constants:
        assigner.give(name, value, is_main=True)
    assigner.complete(build.bullets("and", [*subject.formula.initial, *abstract.initial]))
    return [*assigner.diagnostics, *assigner.guesses()]


def _spec_alone(subject: Subject, base: BaseModel) -> BaseModel:
    workspace = subject.workspace
    model = base.model.derived(subject.root_scope.exported)
    seen = {module.name for module in workspace.reached_from(subject.root)}
    unseen = workspace.modules.keys() - seen
    model.assignments = [each for each in model.assignments if each.module not in unseen]
    return BaseModel(base.sandbox, model, subject.root.name, model.names, base.words)
