"""The CONSTANTS section of a generated model: the user's, `--const`, and what is still missing."""

from collections.abc import Sequence

from auxtransform.diagnostics import Diagnostic, InputError, did_you_mean
from auxtransform.model import drafting
from auxtransform.model.subject import Subject
from auxtransform.rewrite.pipeline import Transformed
from auxtransform.rewrite.user_expressions import parsed
from auxtransform.semantics import terms
from auxtransform.semantics.extension import Declare, Extension, Need
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.resolve import Entry
from auxtransform.semantics.symbols import Bound, Constant, Definition, Global, Variable
from auxtransform.syntax import build, lexical
from auxtransform.syntax.config import Assignment, Config, parse_value
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node


class Assigner:
    """Completes one model. `evaluated` is what it evaluates beyond the user's own model."""

    def __init__(
        self,
        subject: Subject,
        transformed: Transformed,
        module: Extension,
        config: Config,
        evaluated: Sequence[Node],
    ) -> None:
        self._subject, self._transformed = subject, transformed
        self._module, self._config = module, config
        self._evaluated = list(terms.reach(evaluated))
        symbols = dict.fromkeys(node.symbol for node in self._evaluated)
        self._definitions = [symbol for symbol in symbols if isinstance(symbol, Definition)]
        self._uses_ranges = any(symbol and symbol.name in drafting.RANGES for symbol in symbols)
        self.assumed: list[str] = []

    def give(self, name: Source, value: Source, *, is_main: bool) -> None:
        """Applies `--const`, if this model has the name."""
        known = self._module.inherited.get(name.text)
        is_visible = isinstance(known, Global) and (
            is_main or known.module != self._transformed.module.name or isinstance(known, Constant)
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
            self._config.assign(self._assignment(name.text, known.arity, value))
        elif inside:
            assignment = self._assignment(name.text, inside[0].arity, value)
            for definition in inside:
                self._config.assign(assignment._replace(module=definition.module))

    def _assignment(self, name: str, arity: int, value: Source) -> Assignment:
        names = self._subject.root_scope.visible
        model_values = {a.name for a in self._config.assignments if a.value == a.name} | {name}
        if (text := parse_value(value)) and not arity:
            plain = Assignment(name, "=", text)
            if all(word in model_values or word not in names for word in plain.model_values):
                return plain
        if isinstance(names.get(value.text), Definition):
            return Assignment(name, "<-", value.text)
        return Assignment(name, "<-", self._define(name, arity, value))

    def _define(self, name: str, arity: int, value: Source) -> str:
        module, standard = self._module, self._module.scopes.standard
        names: dict[str, Entry] = {}
        for helpful in ("Integers", "Sequences", "FiniteSets", "TLC"):
            names |= standard(helpful).exported
        names |= self._subject.root_scope.visible
        for use in parsed(value).free_names(names):  # as in a cfg, these are model values
            if not use.children and not isinstance(module.names.get(use.text), Constant):
                module.claim(use.text, use.place or value.place())
                module.names[use.text] = constant = Constant(use.text, 0, module.name)
                module.items.append(Declare(constant))
                self._config.assign(Assignment(use.text, "=", use.text))
            names |= {} if use.children else {use.text: module.names[use.text]}
        body = module.scopes.top.resolver(names).operator(parsed(value), arity)
        parameters = [Bound("x") for _ in range(arity)]
        if arity:
            body = terms.apply(body, [build.call(parameter) for parameter in parameters])
        call = module.define(f"MC{name}", body, parameters)
        module.items.append(Need((call,)))
        return call.text

    def _assume(self, assignment: Assignment, shown: str | None = None) -> None:
        self._config.assign(assignment)
        self.assumed.append(f"{assignment.name} = {shown or assignment.value}")

    def _assigned(self, name: str, module: str | None = None) -> Assignment | None:
        return next(
            (a for a in self._config.assignments if (a.name, a.module) == (name, module)), None
        )

    def complete(self, initial: Node) -> None:
        self._constants()
        if self._subject.model_path is None and self._uses_ranges:
            for name in drafting.enumerated_ranges(initial, self._evaluated):
                if not self._assigned(name):
                    text = drafting.RANGES[name]
                    replacement = self._define(name, 0, Source("a drafted model", text))
                    module = None if name in self._module.inherited else _DEFINED_IN[name]
                    self._assume(Assignment(name, "<-", replacement, module), text)
        for definition in self._definitions:
            self._definition(definition)

    def _constants(self) -> None:
        constants = [e for e in self._module.inherited.values() if isinstance(e, Constant)]
        missing = [constant for constant in constants if not self._assigned(constant.name)]
        if not missing:
            return
        top, workspace = self._subject.scopes.top, self._subject.workspace
        assumptions = [
            top.resolver(top.scope(module).visible).expression(assumption)
            for module in workspace.reached_from(self._subject.root, instances=False)
            for assumption in module.assumptions
        ]
        guesser = drafting.ConstantGuesser(assumptions, self._evaluated)
        given = {a.name: a.model_values for a in self._config.assignments}
        for constant in missing:
            if constant.arity or not lexical.is_identifier(constant.name):
                message = f"the model has no value for the operator {constant.name}"
                remedy = f"TLC needs one: --const {constant.name} 'LAMBDA ...'."
                self._subject.diagnostics.append(Diagnostic("warning", message, None, remedy))
            else:
                self._assume(Assignment(constant.name, "=", guesser.value(constant, given)))

    def _definition(self, definition: Definition) -> None:
        """Replaces what TLC cannot evaluate, and what the abstract spec has in common with ours."""
        origin, name = definition.origin, definition.key[1]
        if origin is None or self._assigned(name, definition.module):
            return
        twin = self._assigned(name)
        if not origin.instantiated and definition.spelling:
            if not twin and drafting.is_unbounded_choice(definition):
                self._assume(Assignment(name, "=", name))
        elif twin and self._means_the_same(definition):
            self._config.assign(twin._replace(module=definition.module))
            if not drafting.is_unbounded_choice(definition):
                message = (
                    f"{name} means the same in {definition.module}, so it is replaced there too"
                )
                self._subject.diagnostics.append(Diagnostic("note", message))
        elif drafting.is_unbounded_choice(definition):
            self._assume(Assignment(name, "=", name, definition.module))

    def _means_the_same(self, abstract: Definition) -> bool:
        """Whether a definition of the refined module is one that the model replaces here."""
        ours, refinement = self._module.inherited.get(abstract.key[1]), self._transformed.refinement
        if not (isinstance(ours, Definition) and ours.origin and abstract.origin and refinement):
            return False
        if drafting.is_unbounded_choice(abstract):
            return not ours.arity and level(ours()) == Level.CONSTANT
        return (
            abstract.name.startswith(refinement.formula.text.partition("!")[0] + "!")
            and not refinement.changes_constants
            and level(abstract.body) == Level.CONSTANT
            and _meaning(ours) == _meaning(abstract)
        )


def _meaning(definition: Definition) -> list[tuple[str, str, int]]:
    """The definition and all that it uses, whichever instance it is seen through."""
    return [
        (node.kind, getattr(node.symbol, "key", ("", node.text))[1], len(node.children))
        for node in terms.reach([definition.body], as_written=True)
    ]


_DEFINED_IN = {"Nat": "Naturals", "Int": "Integers"}
