"""The CONSTANTS section of a generated model: the user's, `--const`, and what is still missing."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic, InputError, did_you_mean
from auxtransform.model import drafting
from auxtransform.model.resolved import Model
from auxtransform.model.subject import Subject
from auxtransform.semantics import terms
from auxtransform.semantics.extension import Declare, Extension, Need
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.resolve import Entry, NamedInstance
from auxtransform.semantics.sameness import are_same
from auxtransform.semantics.symbols import Bound, Constant, Definition, Global, Variable
from auxtransform.syntax import build, lexical, operators
from auxtransform.syntax.config import Assignment, model_values, parse_value, written
from auxtransform.syntax.expressions import parse_expression
from auxtransform.syntax.printer import unused_name
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node

_DEFINED_IN = {"Nat": "Naturals", "Int": "Integers"}
_INFINITE_SETS = ("Nat", "Int", "Real", "STRING", "Seq")
_PLUSCAL_PLACEHOLDER = "defaultInitValue"  # the translator means it to be a model value


class AbstractInstance(NamedTuple):
    """The instance of the module that is refined."""

    name: str
    changes_constants: bool
    shares_replacements: bool = True  # even of a definition that TLC can evaluate as it is


def _may_be_infinite(definition: Definition) -> bool:
    return any(
        node.text in _INFINITE_SETS or (node.kind == "choose" and node.children[0].kind != "bound")
        for node in terms.reach([definition.body])
    )


class Assigner:
    """Completes one model. `evaluated` is what it evaluates beyond the user's own model.

    `generated` names the module whose later definitions a model of conditions does not have.
    """

    def __init__(
        self,
        subject: Subject,
        module: Extension,
        model: Model,
        evaluated: Sequence[Node],
        abstract: AbstractInstance | None,
        generated: str = "",
    ) -> None:
        self._subject = subject
        self._module = module
        self._model = model
        self._abstract = abstract
        self._generated = generated
        self._evaluated = list(terms.reach(evaluated))
        symbols = dict.fromkeys(node.symbol for node in self._evaluated)
        self._definitions = [symbol for symbol in symbols if isinstance(symbol, Definition)]
        self._uses_ranges = any(symbol and symbol.name in drafting.RANGES for symbol in symbols)
        self._ranges: list[str] = []
        self.assumed: list[str] = []
        self.given: list[Global] = []
        self.diagnostics: list[Diagnostic] = []

    def give(self, name: Source, value: Source, *, is_main: bool) -> None:
        """Applies `--const`, if this model has the name."""
        known = self._module.inherited.get(name.text)
        is_visible = isinstance(known, Global) and (
            is_main or known.module != self._generated or isinstance(known, Constant)
        )
        inside = [d for d in self._definitions if d.key[1] == name.text]
        if isinstance(known, Variable) or (is_main and not is_visible and not inside):
            raise InputError(
                f"there is no constant or definition {name.text}",
                name.place(),
                did_you_mean(name.text, self._subject.root_scope.visible)
                + "For a definition of an instance, give its name without the instance's.",
            )
        if isinstance(known, Global) and (is_visible or known in inside):
            self._model.assign(self._assignment(name.text, known, value))
            self.given.append(known)
        elif inside:
            assignment = self._assignment(name.text, inside[0], value)
            for definition in inside:
                self._model.assign(assignment._replace(module=definition.module))
            self.given += inside

    def _visible(self, target: Global) -> dict[str, Entry]:
        """What a value can name: what the model's module can, then what is beside the target."""
        found: dict[str, Entry] = {}
        for helpful in ("Integers", "Sequences", "FiniteSets", "TLC"):
            found |= self._module.scopes.standard(helpful).exported
        instance = self._module.inherited.get(self._abstract.name) if self._abstract else None
        prefix = target.name.rpartition("!")[0]
        for entry in (instance, self._module.inherited.get(prefix)):
            found |= entry.names() if isinstance(entry, NamedInstance) else {}
        return found | self._subject.root_scope.visible | self._module.inherited

    def _assignment(self, name: str, target: Global, value: Source) -> Assignment:
        names = self._visible(target)
        model = self._model
        own_values = {a.name for a in model.assignments if a.value == a.name} | {name}
        plain = None if target.arity else parse_value(value)
        if plain is not None and all(
            word in own_values or word not in names for word in model_values(plain)
        ):
            return Assignment(name, "=", plain)
        named = self._subject.root_scope.visible.get(value.text.strip())
        if isinstance(named, Definition) and not named.replacement:
            return Assignment(name, "<-", named.name)
        return Assignment(name, "<-", self._define(name, target.arity, value, names))

    def _define(self, name: str, arity: int, value: Source, names: dict[str, Entry]) -> str:
        module = self._module
        syntax = parse_expression(value)
        for use in syntax.free_names(names):  # as in a cfg, these are model values
            if use.children or use.text in operators.PRIMITIVE:
                continue
            if not isinstance(module.names.get(use.text), Constant):
                module.claim(use.text, use.place or value.place())
                module.names[use.text] = constant = Constant(use.text, 0, module.name)
                module.items.append(Declare(constant))
                self._model.assign(Assignment(use.text, "=", use.text))
            names[use.text] = module.names[use.text]
        body = module.scopes.top.resolver(names).operator(syntax, arity)
        parameters = [Bound("x") for _ in range(arity)]
        if arity:
            body = terms.apply(body, [build.call(parameter) for parameter in parameters])
        call = module.define(f"MC{name if lexical.is_identifier(name) else 'Op'}", body, parameters)
        module.items.append(Need((call,)))
        return call.text

    def _assume(self, assignment: Assignment, shown: str | None = None) -> None:
        self._model.assign(assignment)
        self.assumed.append(f"{assignment.name} = {shown or written(assignment.value)}")

    def guesses(self) -> list[Diagnostic]:
        said = [f"the model assumes {', '.join(self.assumed)}"] if self.assumed else []
        if self._subject.model_path is None:
            said.insert(0, "no model was found, so one is drafted, with no check for deadlock")
        if not said:
            return []
        remedy = f"Correct it with --const NAME VALUE, or give {self._subject.a_model}."
        return [Diagnostic("warning", "; ".join(said), None, remedy)]

    def complete(self, initial: Node, main: "Assigner | None" = None) -> None:
        """A model of conditions must guess just as the `main` one did."""
        self._constants(main._model if main else None)
        if self._subject.model_path is None and (self._uses_ranges or main):
            integers = self._module.scopes.standard("Integers").exported
            self._ranges = (
                drafting.enumerated_ranges(initial, self._evaluated) if self._uses_ranges else []
            )
            for name in dict.fromkeys([*self._ranges, *(main._ranges if main else ())]):
                if not self._model.assigned(name):
                    text = drafting.RANGES[name]
                    replacement = self._define(
                        name, 0, Source("a drafted model", text), dict(integers)
                    )
                    module = None if name in self._module.inherited else _DEFINED_IN[name]
                    self._assume(Assignment(name, "<-", replacement, module), text)
        for definition in self._definitions:
            self._definition(definition)

    def _constants(self, main: Model | None) -> None:
        constants = [e for e in self._module.inherited.values() if isinstance(e, Constant)]
        missing = [constant for constant in constants if not self._model.assigned(constant.name)]
        if not missing:
            return
        top = self._subject.scopes.top
        workspace = self._subject.workspace
        assumptions = [
            top.resolver(top.scope(module).visible).expression(assumption)
            for module in workspace.reached_from(self._subject.root, instances=False)
            for assumption in module.assumptions
        ]
        guesser = drafting.ConstantGuesser(assumptions, self._evaluated)
        given = {
            a.name: model_values(a.value) for a in self._model.assignments if a.operator == "="
        }
        given = {a.name: [] for a in self._model.assignments} | given
        for constant in missing:
            if constant.arity or not lexical.is_identifier(constant.name):
                message = f"the model has no value for the operator {constant.name}"
                remedy = f"TLC needs one: --const {constant.name} 'LAMBDA ...'."
                self.diagnostics.append(Diagnostic("warning", message, None, remedy))
            elif constant.name == _PLUSCAL_PLACEHOLDER:
                self._model.assign(Assignment(constant.name, "=", constant.name))
            elif main and (same := main.assigned(constant.name)):
                self._model.assign(*same)
            else:
                guess = parse_value(Source("a drafted model", guesser.value(constant, given)))
                self._assume(
                    Assignment(constant.name, "=", constant.name if guess is None else guess)
                )

    def _definition(self, definition: Definition) -> None:
        """Replaces what TLC cannot evaluate, and what the abstract spec has in common with ours."""
        origin = definition.origin
        name = definition.key[1]
        if origin is None or self._model.assigned(name, definition.module):
            return
        if origin.instantiated or not definition.spelling:
            self._definition_out_of_sight(definition)
        elif not self._model.assigned(name) and drafting.is_unbounded_choice(definition):
            self._assume_model_value(definition, None)

    def _definition_out_of_sight(self, definition: Definition) -> None:
        """The cfg has to name its module, so a replacement of a namesake does not reach it."""
        name = definition.key[1]
        module = definition.module
        rows = self._model.assigned(name)
        ours = self._module.inherited.get(name)
        copies = [row._replace(module=module) for row in rows]
        if not drafting.is_unbounded_choice(definition):
            if rows and self._means_the_same(definition) and not self._is_shared(definition):
                self._model.assign(*copies)
                message = f"{name} means the same in {module}, so it is replaced there too"
                self.diagnostics.append(Diagnostic("note", message))
        elif not rows or not isinstance(ours, Definition):
            self._assume_model_value(definition, module)
        elif self._abstract and (ours in self.given or self._is_our_choice(definition, ours)):
            self._model.assign(*copies)
        elif self._abstract and not self._is_shared(definition):
            message = f"{name} of {module} is not {name} of {ours.module}, so it is not replaced"
            remedy = (
                f"TLC cannot evaluate it. If both are one value, say so: --const {name} {name}."
            )
            self.diagnostics.append(Diagnostic("warning", message, definition.place, remedy))
        else:
            self._assume_model_value(definition, module)

    def _is_our_choice(self, abstract: Definition, ours: Definition) -> bool:
        """A replacement reaches every instance of the module, so all must agree."""
        instances = [each for each in self._definitions if each.key == abstract.key]
        return not ours.arity and all(are_same(ours.body, each.body) for each in instances)

    def _assume_model_value(self, choice: Definition, module: str | None) -> None:
        name = choice.key[1]
        if twin := self._row_for_the_same_choice(choice):
            self._assume(twin._replace(name=name, module=module))
        elif drafting.chooses_outsider(choice):
            self._assume(Assignment(name, "=", self._outsider(name), module))
        else:
            message = f"TLC cannot evaluate {name}, and a model value may not be what it chooses"
            remedy = f"Give its value with --const {name} VALUE."
            self.diagnostics.append(Diagnostic("warning", message, choice.place, remedy))

    def _choices_with_values(self) -> Iterator[tuple[Definition, Assignment]]:
        assigned = {assignment.name for assignment in self._model.assignments}
        own = [self._module.inherited.get(name) for name in sorted(assigned)]
        for definition in (*own, *self._definitions):
            if isinstance(definition, Definition) and drafting.is_unbounded_choice(definition):
                replacement = self._model.replacement(definition)
                if replacement and replacement.rows:
                    yield definition, replacement.rows[-1]

    def _row_for_the_same_choice(self, choice: Definition) -> Assignment | None:
        """CHOOSE gives one value for one condition, whatever the definitions are called."""
        for other, row in self._choices_with_values():
            if are_same(other.body, choice.body):
                return row
        return None

    def _outsider(self, name: str) -> str:
        """A model value that is in none of the model's sets."""
        sets = [each.value for each in self._model.assignments if isinstance(each.value, tuple)]
        members = {member for value in sets for member in model_values(value)}
        return unused_name(name, self._model.model_values.__contains__) if name in members else name

    def _is_shared(self, definition: Definition) -> bool:
        """Whether the user's model uses it as it is, so that replacing it would change that too."""
        model = self._subject.model
        formula = self._subject.formula
        own = [*formula.initial, formula.next, *formula.liveness, *model.formulas(*model.keywords)]
        used = (node.symbol for node in model.reach(own))
        return any(
            isinstance(s, Definition) and s.key == definition.key and not s.replacement
            for s in used
        )

    def _means_the_same(self, abstract: Definition) -> bool:
        """Whether a definition of the refined module is one that the model replaces here.

        A replacement reaches every instance of the module, so all must agree.
        """
        ours = self._module.inherited.get(abstract.key[1])
        refinement = self._abstract
        if not (isinstance(ours, Definition) and ours.origin and abstract.origin and refinement):
            return False
        instances = [each for each in self._definitions if each.key == abstract.key]
        return (
            abstract.name.startswith(f"{refinement.name}!")
            and not refinement.changes_constants
            and (refinement.shares_replacements or _may_be_infinite(abstract))
            and level(abstract.body) == Level.CONSTANT
            and all(are_same(build.call(ours), build.call(each)) for each in instances)
        )
