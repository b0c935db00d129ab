"""The two specs side by side in one model, each with variables of its own."""

from pathlib import Path

from auxtransform.errors.diagnostics import Diagnostic, InputError
from auxtransform.generating.loading import load_subject
from auxtransform.model.constants import AbstractInstance, Assigner
from auxtransform.model.influence import whole_variables
from auxtransform.model.resolved import CONSTRAINTS, REDUCTIONS, Model
from auxtransform.plan.typed_keys import as_identifier
from auxtransform.probes.probe import BaseModel, Probe
from auxtransform.probes.sandbox import Sandbox
from auxtransform.refining.results import Question
from auxtransform.rewrite.plan_definitions import as_name, substitutions
from auxtransform.rewrite.user_expressions import parsed
from auxtransform.semantics import abstract_specs, conjuncts, formula, terms
from auxtransform.semantics.formula import Formula
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.naming import Namer
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import Subaction
from auxtransform.semantics.symbols import Global, Variable
from auxtransform.syntax import build
from auxtransform.syntax.printer import unused_name
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node
from auxtransform.tlc.runner import Runner


class Pair:
    """`variables` gives the model's variable for each abstract one, and `shown` the spec's
    expression for each that is visible."""

    def __init__(self, question: Question, runner: Runner, scratch: Path) -> None:
        self.question = question
        path, _, spec = question.abstract.text.partition("!")
        self.module = as_identifier(
            Source(question.abstract.name, Path(path).name.removesuffix(".tla"))
        )
        self.spec = Source(question.abstract.name, spec) if spec else None
        location = question.location
        file = Path(path).with_name(f"{self.module.text}.tla")
        is_elsewhere = file.is_file() and file.parent.resolve() != location.module.parent.resolve()
        self.libraries = [*location.libraries, *[file.parent] * is_elsewhere]
        replaced = [name.text for name, _ in question.constants]
        self.subject = subject = load_subject(location._replace(libraries=self.libraries), replaced)
        self.diagnostics = list(subject.diagnostics)
        self._declared = subject.scopes.top.scope_named(as_name(self.module)).declared
        if path != self.module.text:
            self._require_loaded(file)

        workspace = subject.workspace
        sandbox = Sandbox(runner, workspace, scratch, workspace.paths[subject.root.name].parent)
        if location.text:
            sandbox.write(subject.input.name, location.text.text)
        probe = Probe(BaseModel.of(sandbox, subject.model, self.module.text), "Pair", CONSTRAINTS)
        self.variables: dict[str, Variable] = {}
        self.shown = self._visible(probe)
        self.inner: tuple[str, str] | None = None  # the module and formula under an \\EE
        self.instance = probe.module.fresh("Abstract")
        self.abstract, changes_constants = self._instantiate(probe)
        self.concrete = subject.formula
        self._review()
        self._complete_model(probe, AbstractInstance(self.instance, changes_constants))
        self._refuse_entanglement(probe.model)
        self.base = probe.as_base()
        self.plain_base = None if self._defines_values else self._without_the_abstract(probe)

    def _without_the_abstract(self, probe: Probe) -> BaseModel:
        """TLC explores the spec faster without variables that it does not need."""
        own, workspace = self.subject, self.subject.workspace
        model = probe.model.derived(own.root_scope.exported)
        unseen = workspace.modules.keys() - {m.name for m in workspace.reached_from(own.root)}
        model.assignments = [each for each in model.assignments if each.module not in unseen]
        return BaseModel(probe.base.sandbox, model, own.root.name, model.names, probe.base.words)

    @property
    def visible(self) -> list[str]:
        return list(self.shown)

    @property
    def hidden(self) -> list[str]:
        return [name for name in self.variables if name not in self.shown]

    def _require_loaded(self, path: Path) -> None:
        """The abstract spec must have the modules that lie beside it."""
        workspace = self.subject.workspace
        abstract = workspace.modules.get(self.module.text)
        for module in workspace.reached_from(abstract) if abstract and path.is_file() else ():
            if workspace.has_rival(module.name, path.parent):
                message = f"the two specs each have their own module {module.name}"
                raise InputError(message, self.module.place(), "Rename one of the two.")

    def _visible(self, probe: Probe) -> dict[str, Node]:
        question, names = self.question, probe.base.names
        variables = [name for name, declared in self._declared.items() if declared.is_variable]
        given = {name.text: text for name, text in question.mapping}
        hidden = abstract_specs.hidden_names(question.hidden, self.module.text, variables, given)
        shown: dict[str, Node] = {}
        for name in variables:
            namesake = names.get(name)
            if name in given:
                shown[name] = probe.module.resolver().expression(parsed(given[name]))
            elif name not in hidden and isinstance(namesake, Global) and not namesake.arity:
                shown[name] = build.call(namesake)
            if name in shown and (
                level(shown[name]) > Level.STATE or terms.has_free_at(shown[name])
            ):
                place = given.get(name, self.module).place()
                remedy = f"Give an expression without primes with --with, or --hide {name}."
                raise InputError(f"the value of {name} is no state function", place, remedy)
        if not shown:
            raise InputError(
                f"no variable of {self.module.text} is visible, so any spec would refine it",
                self.module.place(),
                f"Say what one of them is here: --with {(variables or ['NAME'])[0]} EXPR.",
            )
        return shown

    def _new_variable(self, probe: Probe, name: str) -> Node:
        variable = probe.variable(name, f"{name}Abstract")
        assert isinstance(variable.symbol, Variable)
        self.variables[unused_name(name, self.variables.__contains__)] = variable.symbol
        return variable

    def _instantiate(self, probe: Probe) -> tuple[Formula, bool]:
        module, mapping = probe.module, self.question.mapping
        given = {name.text: parsed(text) for name, text in mapping}
        own = [name for name, declared in self._declared.items() if declared.is_variable]
        constants = [name for name in given if name not in own]
        module.reserved |= self._declared.keys()
        for name in own:
            given[name] = Node("name", self._new_variable(probe, name).text, (), ("",))
        keys = [name for name, _ in mapping]
        values = substitutions(module, module.resolver(), as_name(self.module), given, keys)
        names = module.instantiate_as(self.instance, self.module.text, values)
        found = abstract_specs.find(names, self.module, self.spec)
        probe.keep(*filter(None, [found.whole]), *found.parts)
        if quantified := found.whole and formula.hiding(found.whole):
            inner = {
                symbol: self._new_variable(probe, symbol.name) for symbol in quantified.variables
            }
            found, self.inner = (
                found._replace(whole=terms.substitute(quantified.body, inner)),
                quantified.inner,
            )
        return found.split([values[name] for name in own]), bool(constants)

    def _review(self) -> None:
        """Refuses whatever else than steps and an initial predicate limits finite behaviours."""
        model, name = self.subject.model, self.module.text
        sides = [
            (name, self.abstract, self.variables),
            (self.subject.input.name, self.concrete, {}),
        ]
        for owner, parts, variables in sides:
            for part in (part for part in parts.liveness if not conjuncts.is_liveness(part)):
                remedy = "Name a formula that has only Init, [][Next]_vars and fairness."
                raise InputError(
                    f"{owner} has a conjunct that may rule out finite behaviours",
                    part.place,
                    remedy,
                )
            kept = whole_variables(model, parts.subscript)
            if left_out := [n for n, variable in variables.items() if variable not in kept]:
                raise InputError(
                    f"the subscript of {owner} leaves out {left_out[0]}, so that changes freely",
                    parts.subscript.place,
                    "List every variable in it.",
                )
        if self.abstract.liveness:
            message = f"{name} has liveness, which is not compared: only finite behaviours are"
            self.diagnostics.append(Diagnostic("note", message, None, "A plan checks it too."))
        if reductions := [keyword for keyword in REDUCTIONS if model.formula(keyword)]:
            message = f"the model is explored without its {' and '.join(reductions)}"
            self.diagnostics.append(Diagnostic("note", message))

    def _complete_model(self, probe: Probe, instance: AbstractInstance) -> None:
        subject, constants = self.subject, self.question.constants
        evaluated = [*self.abstract.initial, self.abstract.next, *self.shown.values()]
        if subject.model_path is None or constants:
            evaluated += [*self.concrete.initial, self.concrete.next]
        items = len(probe.module.items)
        assigner = Assigner(subject, probe.module, probe.model, evaluated, instance)
        for name, value in constants:
            assigner.give(name, value, is_main=True)
        assigner.complete(build.bullets("and", [*self.concrete.initial, *self.abstract.initial]))
        self._defines_values = len(probe.module.items) > items
        self.diagnostics += [*assigner.diagnostics, *assigner.guesses()]

    def _refuse_entanglement(self, model: Model) -> None:
        """Each spec is explored by itself, so a replacement must not make it read the other."""
        concrete = [*self.concrete.initial, self.concrete.next, *model.formulas(*CONSTRAINTS)]
        for name, formulas, foreign in (
            (
                self.module.text,
                [*self.abstract.initial, self.abstract.next],
                self.subject.variables,
            ),
            (self.subject.input.name, concrete, self.variables.values()),
        ):
            for node in (node for node in model.reach(formulas) if node.symbol in foreign):
                raise InputError(
                    f"in this model, {name} reads the other spec's variable {node.text}",
                    node.place,
                    "Replace its definitions only with ones of its own module, or use a plan.",
                )

    def actions(self, parts: Formula) -> list[Subaction]:
        return Namer(Splitter(parts.next)).subactions("Next")

    def name_of(self, sub: Subaction) -> str:
        return sub.label().name.removeprefix(f"{self.instance}!")
