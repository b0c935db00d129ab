"""Both specs' steps with their actions and arguments, as TLC reports them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from auxtransform.errors.diagnostics import InputError, Place
from auxtransform.probes.probe import State
from auxtransform.probes.replay import parsed, transitions
from auxtransform.refining.abstract_graph import AbstractGraph
from auxtransform.refining.pair import Pair
from auxtransform.refining.spec_graph import SpecGraph
from auxtransform.rewrite.findings import Findings
from auxtransform.rewrite.splitting_on_demand import OnDemandSplitter
from auxtransform.rewrite.user_expressions import context_of
from auxtransform.semantics import copying, terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.naming import Namer
from auxtransform.semantics.resolve import Entry
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import Subaction
from auxtransform.semantics.symbols import Bound, Definition, Global
from auxtransform.syntax import build
from auxtransform.syntax.printer import printed
from auxtransform.syntax.tree import Node
from auxtransform.tlc.values import Value

_DEEPEST_CALLS = 3


class Action(NamedTuple):
    """All uses of one selector. A plan's expressions for it can use `names` and `tests`."""

    selector: str
    names: list[str]
    sets: dict[str, str]  # the constant set that a name ranges over, where there is one
    tests: list[str]  # the conditions of its own IFs


class Edge(NamedTuple):
    source: int
    target: int
    action: int
    details: Sequence[Value]  # the values of the action's names, then of its tests


class Observed(NamedTuple):
    actions: list[Action]
    states: Sequence[State]
    shown: Sequence[Sequence[Value]]  # the visible values of each state
    initial: list[int]
    edges: list[Edge]


class AbstractAction(NamedTuple):
    sub: Subaction
    unknowns: list[Bound]  # the identifiers of its context that it uses


class AbstractObserved(NamedTuple):
    actions: list[AbstractAction]
    states: Sequence[State]
    initial: list[int]
    steps: list[list[tuple[int, tuple[Value, ...], int]]]  # by source: action, unknowns, target


def can_be_written(node: Node, names: Mapping[str, Entry]) -> bool:
    """Whether a plan can spell everything in the expression."""
    symbols = [part.symbol for part in node.walk() if isinstance(part.symbol, Global)]
    return all(
        symbol.name.partition("!")[0] in names and getattr(symbol, "spelling", True)
        for symbol in symbols
    )


def observe_spec(pair: Pair, explored: SpecGraph, names: Mapping[str, Entry]) -> Observed:
    graph, variables = explored.graph, pair.subject.variables
    whole = [parsed(state) for state in explored.states(range(graph.size))]
    states = [{variable.name: state[variable.name] for variable in variables} for state in whole]
    shown = [[state[pair.variables[n].name] for n in pair.visible] for state in whole]
    splitter, uses = Splitter(pair.concrete.next), dict[str, list[Subaction]]()
    for sub in Namer(splitter).subactions(pair.concrete.name):
        uses.setdefault(sub.label().name, []).extend(
            _opened(sub, OnDemandSplitter(splitter, Findings()))
        )
    actions: list[Action] = []
    asked: list[tuple[Subaction, list[Node]]] = []
    owners: list[int] = []
    for selector, subs in uses.items():
        action, details = _described(selector, subs, names)
        owners += [len(actions)] * len(subs)
        actions.append(action)
        asked += zip(subs, details, strict=True)
    numbers, edges = (
        {tuple(state.values()): n for n, state in enumerate(states)},
        dict[Edge, None](),
    )
    for step in transitions(pair.base, states, variables, asked):
        target = numbers.get(tuple(step.target.values()))
        if target is not None and target in graph.successors(step.source):
            edges[Edge(step.source, target, owners[step.action], tuple(step.details))] = None
    return Observed(actions, states, shown, graph.initial, list(edges))


def _opened(sub: Subaction, on_demand: OnDemandSplitter) -> list[Subaction]:
    """Opened down to the identifiers that it binds itself, such as the message that it takes."""
    parts = [sub]
    for node in _inside(sub.core):
        for binder in (
            node.binders() if node.kind == "exists" and level(node) == Level.ACTION else ()
        ):
            with suppress(InputError):
                parts = [
                    p for part in parts for p in on_demand.open(part, binder.text, Place(""), 0)
                ]
    return parts


def _inside(node: Node, calls: int = 0) -> Iterator[Node]:
    """The conjuncts that every step evaluates, through definitions and quantifiers."""
    for part in node.conjuncts():
        yield part
        if part.kind in ("exists", "let"):
            yield from _inside(part.children[-1], calls)
        elif body := _unfolded(part, calls):
            yield from _inside(body, calls + 1)


def _unfolded(node: Node, calls: int) -> Node | None:
    definition = terms.called(node)
    is_open = definition and level(node) == Level.ACTION and not copying.obstacle(definition)
    return terms.unfold(node) if is_open and calls < _DEEPEST_CALLS else None


def _tests(node: Node, guards: Sequence[Node] = (), calls: int = 0) -> Iterator[Node]:
    """The condition of each IF, after those that protect it."""
    for part in node.conjuncts():
        if part.kind == "if" and level(part) == Level.ACTION:
            test, then, otherwise = part.children
            yield build.on_one_line("and", [*guards, test])
            yield from _tests(then, [*guards, test], calls)
            if guards:
                yield build.on_one_line("and", [*guards, build.prefix("~", test)])
            yield from _tests(otherwise, [*guards, build.prefix("~", test)], calls)
        elif part.kind == "let" and all(len(d.children) == 2 for d in part.children[:-1]):
            body = part.children[-1]
            for name, value in (d.children for d in reversed(part.children[:-1])):
                body = terms.substitute(body, {name.symbol: value} if name.symbol else {})
            yield from _tests(body, guards, calls)
        elif inner := _unfolded(part, calls):
            yield from _tests(inner, guards, calls + 1)


def _described(
    selector: str, subs: Sequence[Subaction], globals_: Mapping[str, Entry]
) -> tuple[Action, list[list[Node]]]:
    """What all the uses have in common, and for each the expressions to evaluate."""
    scopes, tests = [], []
    for sub in subs:
        own = {parameter.name: parameter for parameter in sub.label().parameters}
        context = {n: e for n, e in context_of(sub, globals_).items() if isinstance(e, Bound)}
        scopes.append(own | {name: symbol for name, symbol in context.items() if name not in own})
        written = [t for t in _tests(sub.action) if can_be_written(t, globals_)]
        known = [t for t in written if all(s.name in scopes[-1] for s in terms.free_bound(t))]
        tests.append({printed(test): test for test in known if "\n" not in printed(test)})
    names = [name for name in scopes[0] if all(name in scope for scope in scopes)]
    texts = [text for text in tests[0] if all(text in own for own in tests)]
    details = [
        [*(build.call(scope[name]) for name in names), *(own[text] for text in texts)]
        for scope, own in zip(scopes, tests, strict=True)
    ]
    ranges = {
        b.symbol: bound.children[-1]
        for bound in subs[0].bounds()
        if bound.glue[0] == ""
        for b in bound.children[:-1]
    }
    found = {n: ranges.get(terms.with_arguments(build.call(scopes[0][n])).symbol) for n in names}
    sets = {n: printed(s) for n, s in found.items() if s and is_constant(s, globals_)}
    return Action(selector, names, sets, texts), details


def is_constant(node: Node, names: Mapping[str, Entry]) -> bool:
    return (
        level(node) == Level.CONSTANT and not terms.free_bound(node) and can_be_written(node, names)
    )


def observe_abstract(pair: Pair, abstract: AbstractGraph, kept: Sequence[int]) -> AbstractObserved:
    """Only the `kept` states, numbered anew."""
    actions = []
    for sub in pair.actions(pair.abstract):
        guards = [part for part in sub.beside if part.kind not in ("bound", "binder")]
        used = terms.free_bound(*map(terms.with_arguments, [*guards, sub.core]))
        actions.append(AbstractAction(sub, [symbol for symbol in sub.context() if symbol in used]))
    states = [abstract.states[state] for state in kept]
    numbers = {tuple(state.values()): number for number, state in enumerate(states)}
    asked = [(action.sub, [*map(build.call, action.unknowns)]) for action in actions]
    given = [abstract.in_the_model(state) for state in kept]
    steps: list[list[tuple[int, tuple[Value, ...], int]]] = [[] for _ in states]
    for step in transitions(pair.base, given, [*pair.variables.values()], asked):
        values = tuple(step.target.values())
        if values not in numbers:  # it has no steps here, and so counts as a wrong choice
            numbers[values] = len(states)
            states.append(dict(zip(pair.variables, values, strict=True)))
            steps.append([])
        steps[step.source].append((step.action, tuple(step.details), numbers[values]))
    starts = set(abstract.graph.initial)
    initial = [number for number, state in enumerate(kept) if state in starts]
    return AbstractObserved(actions, states, initial, steps)


def state_functions(names: Mapping[str, Entry], wants_truth: bool) -> list[Definition]:
    """The definitions that may serve as a mapping. Most predicates are invariants, and slow."""
    found = []
    for definition in names.values():
        if isinstance(definition, Definition) and not definition.arity and definition.origin:
            with suppress(InputError):
                is_wanted = wants_truth or not _is_predicate(definition.body)
                if (
                    not definition.origin.text.is_fact
                    and level(definition()) == Level.STATE
                    and is_wanted
                ):
                    found.append(definition)
    return found


def _is_predicate(node: Node) -> bool:
    node = node.bare()
    if node.kind == "let":
        return _is_predicate(node.children[-1])
    if (definition := terms.called(node)) and not definition.is_recursive:
        return _is_predicate(definition.body)
    relations = (
        "=",
        "#",
        "<",
        ">",
        "<=",
        ">=",
        "\\in",
        "\\notin",
        "\\subseteq",
        "=>",
        "<=>",
        "~",
        "ENABLED",
    )
    return node.kind in ("and", "or", "exists", "forall") or any(map(node.is_operator, relations))


def choice_sets(formulas: Sequence[Node], names: Mapping[str, Entry]) -> dict[str, Node]:
    """The constant sets from which the specs choose."""
    sets = [
        node.children[-1]
        for node in terms.reach(formulas)
        if node.kind == "bound"
        or (node.is_operator("\\in") and level(node.children[0]) > Level.CONSTANT)
    ]
    return {
        printed(each): each
        for each in sets
        if is_constant(each, names) and "\n" not in printed(each)
    }
