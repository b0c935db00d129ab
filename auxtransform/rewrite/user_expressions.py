"""The user's expressions: what names they can see, and whether their level is allowed."""

from collections.abc import Callable, Mapping
from functools import lru_cache

from auxtransform.errors.diagnostics import InputError, Place
from auxtransform.plan.rules import Key
from auxtransform.plan.selectors import Match
from auxtransform.rewrite.findings import Findings
from auxtransform.semantics import terms
from auxtransform.semantics.extension import Extension, macro
from auxtransform.semantics.levels import Facts, Level, facts, level
from auxtransform.semantics.resolve import Entry, UnknownNameError
from auxtransform.semantics.subactions import Branch, Locals, NamedAction, Subaction
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax.expressions import parse_expression
from auxtransform.syntax.printer import describe
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node

_LEVEL_WORDS = {
    Level.STATE: "depends on the state",
    Level.ACTION: "depends on the next state",
    Level.TEMPORAL: "is a temporal formula",
}
_LEVEL_REMEDIES = {
    "constant": "Only constants may be used here.",
    "state": "Only constants and unprimed variables may be used here.",
    "action": "Constants and variables, primed or not, may be used here.",
}

BEFORE_ALL_VARIABLES = -1  # the stage of a rewritten action

_LONGEST_QUOTE = 60  # characters of an expression in a message
_TEXTS_REMEMBERED = 4096  # each is parsed for every subaction, and long-lived callers have many

parsed = lru_cache(maxsize=_TEXTS_REMEMBERED)(parse_expression)


def quoted(node: Node) -> str:
    return describe(node)[:_LONGEST_QUOTE]


def parameters_of(match: Match) -> dict[str, Entry]:
    """The parameters of the selected action, under the names that the selector gives them."""
    action, renames = match.named_action, match.selector.renames
    formals = action.formals
    own_count = len(formals) - (len(action.definition.implicit) if action.definition else 0)
    if renames and len(renames) not in (len(formals), own_count):
        raise InputError(
            f"{action.name} has {own_count} parameter(s), not {len(renames)}",
            match.selector.place,
            "Give one name for each.",
        )
    values: dict[str, Entry] = {name: macro(value) for name, value in action.in_place.items()}
    values |= {parameter.name: parameter for parameter in action.parameters}
    names = [*formals[: len(formals) - len(renames)], *renames]
    pairs = zip(names, formals, strict=True)
    return {name: values[formal] for name, formal in pairs if formal in values}


def context_of(sub: Subaction, globals_: Mapping[str, Entry]) -> dict[str, Entry]:
    """What is bound on the path to a subaction. Inner names hide outer ones."""
    found: dict[str, Entry] = {}
    for frame in sub.path:
        if isinstance(frame, Branch):
            found |= {b.text: b.symbol for b in frame.shell.binders() if b.symbol}
        elif isinstance(frame, Locals):
            pairs = frame.operators.items()
            found |= {s.name: macro(value) for s, value in pairs if s.name not in globals_}
        elif isinstance(frame, NamedAction) and not frame.opened:
            found |= {p.name: p for p in frame.parameters if p.name not in globals_}
    return found


class ExpressionChecker:
    """Resolves expressions for the variable at `stage`."""

    def __init__(
        self,
        module: Extension,
        kinds: Mapping[Variable, str],
        stage: int,
        findings: Findings,
    ) -> None:
        self._module = module
        self._kinds = kinds
        self._added = list(kinds)
        self.read_early: list[Variable] = []  # later variables, which must be declared now
        self._stage = stage
        self._findings = findings

    def resolve(
        self,
        text: Source,
        key: Key,
        at: tuple[Subaction, Match] | None = None,
        extra: Mapping[str, Entry] | None = None,
    ) -> Node:
        syntax = parsed(text)
        local = self._local_names(syntax, *at) if at and key.context else {}
        resolver = self._module.resolver().knowing({**local, **(extra or {})})
        try:
            node = resolver.operator(syntax, key.arity)
        except UnknownNameError as error:
            if at is None:
                raise
            sub, _ = at
            _, message, place, remedy = error.diagnostic
            message += f" in {key.name} for {sub.label().name}"
            raise InputError(message, place, remedy) from None
        self.check(node, text, key)
        return node

    def check(self, node: Node, text: Source, key: Key) -> None:
        self._findings.accept(self._stage, node)
        if terms.has_free_at(node):
            remedy = "Write the variable's name for its current value."
            raise InputError("@ has a meaning only inside EXCEPT", text.place(), remedy)
        highest = Level[key.level.upper()]
        if level(node) > highest:
            part, place = _culprit(node, lambda found: found.level > highest, text)
            message = f"in {key.name}, {quoted(part)} {_LEVEL_WORDS.get(level(part))}"
            raise InputError(message, place, _LEVEL_REMEDIES[key.level])
        self._check_new_variables(node, text, key)
        self._check_primes(node, text)

    def _check_new_variables(self, node: Node, text: Source, key: Key) -> None:
        """Those of earlier stages can be read freely, and the others hardly."""

        def refuse(is_wrong: Callable[[Facts], bool], problem: str, remedy: str) -> None:
            if is_wrong(facts(node)):
                part, place = _culprit(node, is_wrong, text)
                raise InputError(f"in {key.name}, {quoted(part)} {problem}", place, remedy)

        for stage, variable in enumerate(self._added):
            name = variable.name
            if stage < self._stage:
                continue
            if stage == self._stage and key.reads_variable:
                remedy = f"{name}' is what is being defined, so only {name} may be used."
                refuse(_priming(variable), f"reads {name}'", remedy)
            elif stage == self._stage:
                refuse(_reading(variable), f"reads {name}", f"It cannot depend on {name} itself.")
            elif key.reads_variable and self._are_histories(stage):
                remedy = f"{name} is added later, so only its old value may be used."
                refuse(_priming(variable), f"reads {name}'", remedy)
                if variable in facts(node).variables:
                    self.read_early.append(variable)
            else:
                remedy = "Variables are added in order; each can read only those before it."
                refuse(_reading(variable), f"reads {name}, which is not added yet", remedy)

    def _check_primes(self, node: Node, text: Source) -> None:
        for part in terms.reach([node], stop=lambda symbol: symbol.module != self._module.name):
            is_priming = part.is_operator("'") or part.is_operator("UNCHANGED")
            if is_priming and level(part.children[0]) > Level.STATE:
                place = part.place or text.place()
                raise InputError(f"{quoted(part)} is primed twice", place, "Remove a prime.")

    def _are_histories(self, last: int) -> bool:
        """History variables in a row amount to one, whose parts can read each other."""
        return all(self._kinds[v] == "history" for v in self._added[self._stage : last + 1])

    def _local_names(self, syntax: Node, sub: Subaction, match: Match) -> dict[str, Entry]:
        names, action = self._module.names, match.named_action
        parameters, context = parameters_of(match), context_of(sub, names)
        readable = {variable.name for variable in self._added[: self._stage + 1]}
        later = {variable.name for variable in self._added[self._stage + 1 :]}
        for use in syntax.free_names():
            name, place = use.text, use.place
            if name in parameters and name in readable:
                others = ", ".join(f"arg{n}" for n, _ in enumerate(action.formals, 1))
                raise InputError(
                    f"{name} is both a parameter of {action.name} and a new variable",
                    place,
                    f"Rename the parameters in the selector: {action.name}({others}).",
                )
            if name in context and name in names and name not in {*parameters, *later}:
                meant = "the new variable" if name in readable else "the bound identifier"
                message = f"{name} is also bound on the way to {action.name}; it means {meant}"
                if not match.selector.renames:
                    self._findings.warn(message, place)
        return {n: entry for n, entry in context.items() if n not in readable} | parameters


def _priming(variable: Variable) -> Callable[[Facts], bool]:
    return lambda found: found.primes(variable)


def _reading(variable: Variable) -> Callable[[Facts], bool]:
    return lambda found: variable in found.variables


def _culprit(node: Node, is_wrong: Callable[[Facts], bool], text: Source) -> tuple[Node, Place]:
    """The smallest part of the user's own text that is at fault."""

    def is_in_text(part: Node) -> bool:
        return part.span is not None and part.span.source is text

    for part in node.children:
        if is_in_text(part) and is_wrong(facts(part)):
            return _culprit(part, is_wrong, text)
    return node, node.place if node.place and is_in_text(node) else text.place()
