"""Writes an abstract action with terms for its unknowns, as in Abstract!Vote(a, m.bal)."""

from collections.abc import Collection, Mapping, Sequence

from auxtransform.semantics import paths, terms
from auxtransform.semantics.subactions import Branch, Frame
from auxtransform.semantics.symbols import Definition
from auxtransform.syntax import build, lexical
from auxtransform.syntax.printer import Printer, Spelling
from auxtransform.syntax.tree import Node, Symbol
from auxtransform.synthesis.actions import AbstractAction
from auxtransform.synthesis.inputs import Problem
from auxtransform.synthesis.terms import Precedence, Term


class CallWriter:
    """`spelling` is how the plan writes each abstract variable. Those in `followed` follow the
    steps, and so only choices that concern them need to be made."""

    def __init__(
        self, problem: Problem, spelling: Mapping[str, str], followed: Collection[str]
    ) -> None:
        self._problem, self._spelling, self._followed = problem, spelling, followed

    def call(self, action: AbstractAction, unknowns: Sequence[Term | None]) -> str:
        arguments = dict(zip(action.arguments, unknowns, strict=False))
        chosen = [
            (choice, term)
            for choice, term in zip(action.choices, unknowns[len(arguments) :], strict=True)
            if term and not choice.variables.isdisjoint(self._followed)
        ]
        given = arguments | {choice.identifier: t for choice, t in chosen if choice.identifier}
        conjuncts = list(action.sub.action.conjuncts()) if chosen else [action.sub.action]
        inner = action.opened.path[len(action.sub.path) :]
        for conjunct in dict.fromkeys(c for choice, _ in chosen for c in choice.conjuncts):
            free = [symbol for symbol in terms.free_bound(conjunct) if symbol not in given]
            quantifiers = [each for frame in inner if (each := _quantifier(frame, free))]
            conjuncts.append(paths.somewhere(quantifiers, conjunct))
        for choice, term in chosen:
            for name in () if choice.identifier else choice.variables:
                following = build.primed(build.call(self._problem.variables[name]))
                # TLC can test that a value is in an infinite set, but cannot draw one from it.
                position = 0 if self._problem.draws_from_infinite_sets else len(conjuncts)
                conjuncts.insert(position, build.infix("=", following, _node(term)))

        free = [symbol for symbol, term in arguments.items() if term is None]
        path = [_quantifier(f, free) if _is_quantifier(f) else f for f in action.sub.path]
        body = build.on_one_line("and", conjuncts)
        whole = self._without_hiding(paths.somewhere([frame for frame in path if frame], body))
        values: dict[Symbol, Node] = {symbol: _node(term) for symbol, term in given.items() if term}
        for name, variable in self._problem.variables.items():
            values[variable] = build.literal(self._spelling[name])
        whole = terms.replace(whole, values)
        # An identifier that stays bound must not capture one in a term.
        taken = {word for term in unknowns if term for word in lexical.words(term.text)}
        printer = Printer(
            self._spell, {*taken, *self._problem.module.names, *self._spelling.values()}
        )
        printer.expression(
            build.on_one_line("and", whole.children) if whole.kind == "and" else whole
        )
        return printer.text()

    def _without_hiding(self, node: Node) -> Node:
        """Under \\EE h : Inner(h)!Spec, a plan writes Abstract!Inner(h)!Op as Abstract!Op."""
        children = [self._without_hiding(child) for child in node.children]
        symbol, problem = node.symbol, self._problem
        if isinstance(symbol, Definition) and symbol.implicit and node.kind == "name":
            quantified = {problem.variables[name] for name in problem.quantified}
            leading, own = children[: len(symbol.implicit)], children[len(symbol.implicit) :]
            spelling = self._spell(symbol)
            if len(spelling) == 3 and any(each.symbol in quantified for each in leading):
                return build.call(Symbol(f"{spelling[0][0]}!{spelling[2][0]}", len(own)), own)
        return build.rebuild(node, children) if children else node

    def _spell(self, symbol: Symbol) -> Spelling:
        spelling: Spelling | None = getattr(symbol, "spelling", None)
        return spelling or ((symbol.name, 0),)


def _node(term: Term) -> Node:
    """Text that gets parentheses wherever a node of its precedence would."""
    if term.precedence == Precedence.ATOM:
        return build.literal(term.text)
    return Node("let", "", (), (term.text,))


def _is_quantifier(frame: Frame) -> bool:
    return isinstance(frame, Branch) and frame.shell.kind == "exists"


def _quantifier(frame: Frame, free: Collection[Symbol]) -> Frame | None:
    """The frame, if it is a quantifier, for only those of its identifiers that are free."""
    if not isinstance(frame, Branch) or not _is_quantifier(frame):
        return None
    bounds = []
    for bound in frame.shell.children[:-1]:
        symbols = [b.symbol for b in bound.children[:-1] if b.symbol and b.symbol in free]
        is_tuple = bool(bound.glue[0])
        if symbols:
            within = bound.children[-1]
            bounds.append(bound if is_tuple else build.bound(symbols, within, as_tuple=False))
    return Branch(build.quantify("exists", bounds, build.TRUE), len(bounds)) if bounds else None
