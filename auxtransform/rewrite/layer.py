"""What every rewriter needs in order to add one variable on top of a spec."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from auxtransform.plan.contents import On, VariablePlan
from auxtransform.plan.editions import Edition
from auxtransform.plan.selectors import Match, Matcher
from auxtransform.rewrite import spec as specs
from auxtransform.rewrite.conditions import Conditions, SideCondition
from auxtransform.rewrite.findings import Findings
from auxtransform.rewrite.spec import SplitSpec, identifier
from auxtransform.rewrite.user_expressions import ExpressionChecker
from auxtransform.semantics import paths, terms
from auxtransform.semantics.extension import Declare, Extension, Section, macro
from auxtransform.semantics.progress import always_changes, says_it_changes
from auxtransform.semantics.resolve import Entry
from auxtransform.semantics.subactions import Subaction
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax import build
from auxtransform.syntax.expressions import parse_expression
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import BULLETS, Node

# Takes the name of one of our modules, such as Stuttering, and has it written beside the result.
# Returns the name that it gets there, which is another if that one is taken.
ProvideLibrary = Callable[[str], str]


@cache
def _template(text: str) -> Node:
    return parse_expression(Source("a rule", text))


class Rewriting:
    """What lasts from the first variable to the last."""

    def __init__(
        self,
        *,
        module: Extension,
        kinds: Mapping[Variable, str],
        annotations: Mapping[str, str],
        edition: Edition,
        conditions: Conditions,
        provide_library: ProvideLibrary,
    ) -> None:
        self.module = module
        self.kinds = kinds  # of all the variables to add, in order
        self.added = list(kinds)
        self.annotations = annotations  # their Apalache types, by name
        self.edition = edition
        self.conditions = conditions
        self.provide_library = provide_library
        self.declared: list[Variable] = []  # so far
        self.changes_original: Node | None = None  # with `steps`: ~UNCHANGED the original variables
        self.findings = Findings()

    def checker(self, stage: int) -> ExpressionChecker:
        return ExpressionChecker(self.module, self.kinds, stage, self.findings)

    def declare(self, variable: Variable) -> None:
        if variable not in self.declared:
            self.declared.append(variable)
            self.module.items.append(Declare(variable, self.annotations.get(variable.name)))

    def counts_as_a_step(self, sub: Subaction, when: Node | None) -> Node:
        """With `steps`, the test that a step performs something: it is no stuttering step."""
        assert self.changes_original
        tests = []
        if not (sub.added_by or always_changes(sub.action) or (when and says_it_changes(when))):
            tests.append(self.changes_original)
        if when:
            tests.append(when)
        return build.junction("and", tests) if tests else build.TRUE

    def named(self, sub: Subaction) -> Subaction:
        """Gives copied text a definition, so that it is written only once."""
        if terms.called(sub.core):
            return sub
        call = self.module.define(stem_of(sub, None), sub.action, sub.label().parameters)
        return Subaction(sub.path, call)


class PlannedAction(NamedTuple):
    """A subaction, with what the plan says about it."""

    sub: Subaction
    name: str
    on: On | None
    match: Match | None

    def gives(self, key: str) -> bool:
        return self.on is not None and self.on.settings.gives(key)


class Layer:
    """One variable being added on top of `spec`. Its `stage` counts the variables before it.

    A rewriter calls `begin`, `declare`, `start`, then `step` for each subaction, and `finish`.
    """

    def __init__(
        self, rewriting: Rewriting, plan: VariablePlan, stage: int, spec: SplitSpec
    ) -> None:
        self.rewriting = rewriting
        self.module = rewriting.module
        self.findings = rewriting.findings
        self.plan = plan
        self.stage = stage
        self.spec = spec
        self.is_last = stage == len(rewriting.added) - 1
        self.checker = rewriting.checker(stage)
        standard = self.module.scopes.standard
        self._library: dict[str, Entry] = {
            **standard("Naturals").exported,
            **standard("Sequences").exported,
        }

    @property
    def symbol(self) -> Variable:
        return self.rewriting.added[self.stage]

    @cached_property
    def variable(self) -> Node:
        return build.call(self.symbol)

    def planned_actions(self) -> list[PlannedAction]:
        ons = {on.selector: on for on in self.plan.on}
        matcher = Matcher(list(ons), self.stage)
        found = []
        for sub in self.spec.subactions:
            match = matcher.match(sub)
            on = ons[match.selector] if match else None
            found.append(PlannedAction(sub, sub.label(self.stage).name, on, match))
        self.findings.report(matcher.review(self.spec.subactions))
        return found

    def setting(self, key: str) -> Node | None:
        text = self.plan.settings.texts.get(key)
        return self.checker.resolve(text, self.plan.rule.keys[key]) if text else None

    def action_setting(self, planned: PlannedAction, key: str) -> Node | None:
        described = self.plan.rule.action_keys[key]
        if planned.on and planned.match and (text := planned.on.settings.texts.get(key)):
            return self.checker.resolve(text, described, (planned.sub, planned.match))
        if described.default is None:
            return None
        resolver = self.module.scopes.top.resolver(self._library)
        return resolver.operator(_template(described.default), described.arity)

    def use_library(
        self, library: str, values: Mapping[str, Node], name: str, *, try_unnamed: bool = True
    ) -> Mapping[str, Entry]:
        """Instantiates one of our modules, whose operators the templates can then use."""
        module = self.rewriting.provide_library(library)
        names = self.module.instantiate(module, values, name, try_unnamed=try_unnamed)
        self._library |= names
        return names

    def let_templates_use(self, name: str, entry: Entry) -> None:
        self._library[name] = entry

    def fill(self, template: str, **values: Node) -> Node:
        """One of the rule's templates, with these values for its names."""
        return self._filled(self.plan.rule.templates[template], values)

    def formula_of(self, obligation: str, **values: Node) -> Node:
        return self._filled(self.plan.rule.obligations[obligation].formula, values)

    def _filled(self, text: str, values: Mapping[str, Node]) -> Node:
        if self.stage < len(self.rewriting.added):  # `steps` comes last, with no single variable
            values = {self.plan.rule.letter.lower(): self.variable, **values}
        macros = {name: macro(value) for name, value in values.items()}
        resolver = self.module.scopes.top.resolver(self._library).knowing(macros)
        return _tidy(resolver.expression(_template(text)), _template(text))

    def require(
        self, obligation: str, planned: PlannedAction | None = None, side: str = "", **values: Node
    ) -> None:
        """States one of the rule's side conditions, for a subaction or for the constants."""
        form = self.plan.rule.obligations[obligation].form
        claim = self.formula_of(obligation, **values)
        if planned and form == "step":
            claim = build.implies(planned.sub.action, claim)
        if planned and form != "constant":
            claim = paths.wherever(planned.sub.path, claim)
        self.claim(obligation, claim, planned, side)

    def claim(
        self, obligation: str, claim: Node, planned: PlannedAction | None = None, side: str = ""
    ) -> None:
        """Like `require`, for a claim that is complete already."""
        rule = self.plan.rule.obligations[obligation]
        selector = planned.on.selector.as_key if planned and planned.on else ""
        keys = [key.format(selector=selector, side=side) for key in rule.keys]
        name = rule.name.format(action=self.stem(planned) if planned else "")
        about = SideCondition(rule.form, planned.name if planned else "", rule.fails, keys)
        self.rewriting.conditions.add(name, claim, about)

    def stem(self, planned: PlannedAction) -> str:
        return stem_of(planned.sub, self.stage)

    def begin(self) -> None:
        """Writes the heading of this variable's part of the module."""
        what = f"{self.plan.rule.kind.title()} variable {self.symbol.name}"
        self.module.items.append(Section(f"{what}: {self.plan.rule.summary}."))

    def declare(self, *symbols: Variable) -> SplitSpec:
        """Closes the conditions, which must not see the variables, and then declares them."""
        module, spec, rewriting = self.module, self.spec, self.rewriting
        if symbols:
            rewriting.conditions.close(
                spec, next_variable=symbols[0].name, declared=rewriting.declared
            )
        for symbol in (*symbols, *self.checker.read_early):
            rewriting.declare(symbol)

        def widened(variables: Node) -> Node:
            items = variables.children if variables.kind == "tuple" else [variables]
            return build.tuple_([*items, *map(build.call, symbols)])

        suffix = spec.suffix + self.plan.rule.letter
        subscript = module.define(f"vars{suffix}", widened(spec.subscript))
        variables = subscript if spec.subscript_has_all else widened(spec.variables)
        return spec._replace(suffix=suffix, subscript=subscript, variables=variables)

    def start(self, new: SplitSpec, **values: Node) -> SplitSpec:
        """Defines the new initial predicate."""
        body = self.fill("init", Init=self.spec.initial, **values)
        return new._replace(initial=self.module.define(new.init_stem + new.suffix, body))

    def step(self, sub: Subaction, body: Node, stem: str | None = None) -> Subaction:
        """Defines the subaction's counterpart in the new spec."""
        label, earlier = sub.label(), terms.called(sub.core)
        if stem is None:
            stem = earlier.name if earlier and self.spec.suffix else stem_of(sub, None)
        call = self.module.define(stem + self.plan.rule.letter, body, label.parameters)
        specs.name_after(call, label.names)
        return Subaction(sub.path, call, added_by=sub.added_by)

    def finish(
        self,
        new: SplitSpec,
        subactions: Sequence[Subaction],
        fairness: Callable[[Node], Node] | None = None,
    ) -> SplitSpec:
        """`fairness` makes one more condition out of the new next-state relation."""
        next_state = specs.assemble(subactions, self.module, new.suffix)
        if fairness:
            new = new._replace(liveness=(*new.liveness, fairness(next_state)))
        body = specs.conjoin(new.initial, next_state, new.subscript, new.liveness)
        whole = self.module.define(new.spec_stem + new.suffix, body)
        return new._replace(whole=whole, next=next_state, subactions=tuple(subactions))


def as_test(predicate: Node) -> Node:
    """In an action, TLC tries every disjunct, even one that an earlier one was meant to guard."""
    has_choice = any(node.kind in ("or", "exists") for node in terms.reach([predicate]))
    return build.infix("=", predicate, build.TRUE) if has_choice else predicate


def stem_of(sub: Subaction, stage: int | None) -> str:
    """The beginning of the names defined for a subaction; IEndRd for an opened EndRd."""
    label = sub.label(stage)
    name = identifier(label.name) if label.definition or label is not sub.path[0] else "Next"
    return "I" + name if sub.is_opened(stage) else name


def _tidy(node: Node, template: Node) -> Node:
    """Splices lists that were put into a template's lists, and drops conjuncts that are TRUE."""
    is_list = template.kind == "and" and template.text == BULLETS
    if not is_list and template.kind != "if":
        return node
    parts = [_tidy(*pair) for pair in zip(node.children, template.children, strict=True)]
    if not is_list:
        return build.rebuild(node, parts)
    return build.bullets("and", [part for part in parts if part is not build.TRUE] or [build.TRUE])
