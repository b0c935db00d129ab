"""The actions of both specs, as far as a plan can select them, with the names that it can use."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from auxtransform.errors.diagnostics import InputError, Place
from auxtransform.plan.selectors import Selector
from auxtransform.rewrite.findings import Findings
from auxtransform.rewrite.splitting_on_demand import OnDemandSplitter
from auxtransform.rewrite.user_expressions import context_of
from auxtransform.semantics import copying, terms
from auxtransform.semantics.formula import Formula
from auxtransform.semantics.levels import Level, facts, level
from auxtransform.semantics.naming import Namer
from auxtransform.semantics.resolve import Entry
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import Branch, NamedAction, Subaction
from auxtransform.semantics.symbols import Bound, Global
from auxtransform.semantics.unfolding import changes_nothing
from auxtransform.syntax import build
from auxtransform.syntax.printer import printed
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node
from auxtransform.synthesis.inputs import Problem

_DEEPEST_CALLS = 3


class Use(NamedTuple):
    sub: Subaction
    details: Sequence[Node]  # the action's identifiers, then its tests


class Action(NamedTuple):
    """All uses of one selector."""

    selector: str
    identifiers: Sequence[str]  # its parameters, its context, and what it binds itself
    tests: Mapping[str, Node]  # the conditions of its own IFs
    uses: Sequence[Use]


class Choice(NamedTuple):
    """Something that an abstract action leaves open: an identifier that it binds itself, and the
    conjuncts that use it; or else the next value of a hidden variable."""

    identifier: Bound | None
    conjuncts: Sequence[Node]
    variables: frozenset[str]  # the hidden ones that depend on it
    is_shown: bool = False  # whether a visible one does too


class AbstractAction(NamedTuple):
    name: str
    sub: Subaction
    opened: Subaction  # down to the identifiers that it binds itself
    arguments: Sequence[Bound]  # the identifiers of its context that it uses
    choices: Sequence[Choice]
    changes_nothing: bool  # as an action for termination does


def can_be_written(node: Node, names: Mapping[str, Entry]) -> bool:
    """Whether a plan can spell everything in the expression."""
    symbols = [part.symbol for part in node.walk() if isinstance(part.symbol, Global)]
    return all(
        symbol.name.partition("!")[0] in names and getattr(symbol, "spelling", True)
        for symbol in symbols
    )


def concrete_actions(problem: Problem) -> list[Action]:
    subactions, on_demand = _split(problem.concrete)
    uses: dict[str, list[Subaction]] = {}
    for sub in subactions:
        for part in _disjuncts(sub, on_demand):
            uses.setdefault(part.label().name, []).extend(_opened(part, on_demand))
    return [_action(selector, subs, problem.module.names) for selector, subs in uses.items()]


def abstract_actions(problem: Problem) -> list[AbstractAction]:
    subactions, on_demand = _split(problem.abstract)
    found = []
    for sub in subactions:
        guards = [part for part in sub.beside if part.kind not in ("bound", "binder")]
        used = terms.free_bound(*map(terms.with_arguments, [*guards, sub.core]))
        opened, *others = _opened(sub, on_demand)
        opened = sub if others else opened
        found.append(
            AbstractAction(
                name=sub.label().name.rpartition("!")[2],
                sub=sub,
                opened=opened,
                arguments=[symbol for symbol in sub.context() if symbol in used],
                choices=list(_choices(sub, opened, problem)),
                changes_nothing=changes_nothing(sub.action),
            )
        )
    return found


def _split(formula: Formula) -> tuple[list[Subaction], OnDemandSplitter]:
    splitter = Splitter(formula.next)
    subactions = Namer(splitter).subactions(formula.name)
    uses = Counter(sub.label().name for sub in subactions)
    named = [_by_its_alias(sub) if uses[sub.label().name] > 1 else sub for sub in subactions]
    return named, OnDemandSplitter(splitter, Findings())


def _by_its_alias(sub: Subaction) -> Subaction:
    """With Up == Move(1) and Down == Move(-1), the author's actions are Up and Down."""
    outer, inner = sub.path[-2:] if len(sub.path) > 2 else (None, None)
    if isinstance(outer, NamedAction) and outer.definition and isinstance(inner, NamedAction):
        return Subaction(sub.path[:-1], outer.call, outer.trailing)
    return sub


def _disjuncts(sub: Subaction, on_demand: OnDemandSplitter) -> list[Subaction]:
    """An action that is a disjunction may do something else in each part, such as Work.2."""
    with suppress(InputError):
        selector = Selector(Source("", f"{sub.label().name}.1"))
        parts = on_demand.expose([sub], [selector], 0)
        frames = [frame for part in parts for frame in part.path[len(sub.path) :]]
        kinds = {frame.shell.kind for frame in frames if isinstance(frame, Branch)}
        if len(parts) > 1 and kinds.isdisjoint(["if", "case"]):
            return parts
    return [sub]


def _opened(sub: Subaction, on_demand: OnDemandSplitter) -> list[Subaction]:
    """Opened down to the identifiers that it binds itself, such as the message that it takes."""
    parts = [sub]
    for node in _conjuncts_inside(sub.core):
        if node.kind == "exists" and level(node) == Level.ACTION:
            for binder in node.binders():
                with suppress(InputError):
                    inner = [on_demand.open(part, binder.text, Place(""), 0) for part in parts]
                    parts = [part for each in inner for part in each]
    return parts


def _conjuncts_inside(node: Node, calls: int = 0) -> Iterator[Node]:
    """Those that every step evaluates, through definitions and quantifiers."""
    for part in node.conjuncts():
        yield part
        if part.kind in ("exists", "let"):
            yield from _conjuncts_inside(part.children[-1], calls)
        elif body := _unfolded(part, calls):
            yield from _conjuncts_inside(body, calls + 1)


def _unfolded(node: Node, calls: int) -> Node | None:
    definition = terms.called(node)
    is_open = definition and level(node) == Level.ACTION and not copying.obstacle(definition)
    return terms.unfold(node) if is_open and calls < _DEEPEST_CALLS else None


def _tests(node: Node, guards: Sequence[Node] = (), calls: int = 0) -> Iterator[Node]:
    """The condition of each IF, after those that protect it."""
    for part in node.conjuncts():
        if part.kind == "if" and level(part) == Level.ACTION:
            test, then, otherwise = part.children
            negated = [*guards, build.prefix("~", test)]
            yield build.on_one_line("and", [*guards, test])
            if guards:
                yield build.on_one_line("and", negated)
            yield from _tests(then, [*guards, test], calls)
            yield from _tests(otherwise, negated, calls)
        elif part.is_operator("=") and part.children[-1].bare().kind == "if":
            yield build.on_one_line("and", [*guards, part.children[-1].bare().children[0]])
        elif part.kind == "let" and all(len(d.children) == 2 for d in part.children[:-1]):
            body = part.children[-1]
            for name, value in (d.children for d in reversed(part.children[:-1])):
                body = terms.substitute(body, {name.symbol: value} if name.symbol else {})
            yield from _tests(body, guards, calls)
        elif inner := _unfolded(part, calls):
            yield from _tests(inner, guards, calls + 1)


def _action(selector: str, subs: Sequence[Subaction], names: Mapping[str, Entry]) -> Action:
    """With the identifiers and the tests that all the uses have."""
    scopes, tests = [], []
    for sub in subs:
        own = {parameter.name: parameter for parameter in sub.label().parameters}
        context = {n: e for n, e in context_of(sub, names).items() if isinstance(e, Bound)}
        scope = own | {name: symbol for name, symbol in context.items() if name not in own}
        usable = [
            test
            for test in _tests(sub.action)
            if can_be_written(test, names)
            and all(scope.get(symbol.name) is symbol for symbol in terms.free_bound(test))
            and "\n" not in printed(test)
        ]
        scopes.append({name: symbol for name, symbol in scope.items() if not symbol.arity})
        tests.append({printed(test): test for test in usable})
    identifiers = [name for name in scopes[0] if all(name in scope for scope in scopes)]
    shared = {text: test for text, test in tests[0].items() if all(text in own for own in tests)}
    uses = [
        Use(sub, [*(build.call(scope[n]) for n in identifiers), *(own[text] for text in shared)])
        for sub, scope, own in zip(subs, scopes, tests, strict=True)
    ]
    return Action(selector, identifiers, shared, uses)


def _choices(sub: Subaction, opened: Subaction, problem: Problem) -> Iterator[Choice]:
    conjuncts = [terms.with_arguments(part) for part in opened.action.conjuncts()]
    for identifier in opened.context()[len(sub.context()) :]:
        users = [part for part in conjuncts if identifier in terms.free_bound(part)]
        setters = [part for part in users if _primed_by(part, problem) & {*problem.hidden}]
        primed = {name for part in users for name in _primed_by(part, problem)}
        if setters and all(can_be_written(part, problem.base.names) for part in setters):
            hidden = frozenset(primed.intersection(problem.hidden))
            yield Choice(identifier, setters, hidden, is_shown=hidden != primed)


def _primed_by(node: Node, problem: Problem) -> set[str]:
    return {name for name, variable in problem.variables.items() if facts(node).primes(variable)}
