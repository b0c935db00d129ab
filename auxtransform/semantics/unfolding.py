"""Single steps from an action down to its parts. Each keeps the action's meaning exactly."""

from auxtransform.errors import limits
from auxtransform.errors.diagnostics import InputError
from auxtransform.semantics import copying, terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.subactions import Branch, Locals, NamedAction, Subaction, arms_of
from auxtransform.semantics.symbols import Bound, Definition
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node

FORKS = ("or", "if", "case")


def changes_nothing(node: Node, known_idle: set[Definition] | None = None) -> bool:
    """Whether the action is made only of guards and of variables left unchanged."""
    node = node.bare()
    if level(node) < Level.ACTION or node.is_operator("UNCHANGED"):
        return True
    if equation := terms.next_value(node):
        target, value = equation
        return terms.fingerprint(target) == terms.fingerprint(value)
    known_idle = set() if known_idle is None else known_idle
    if node.kind in ("and", "or"):
        return all(changes_nothing(part, known_idle) for part in node.children)
    definition = terms.called(node)
    if not definition or definition.is_recursive or definition.replacement:
        return False
    if definition not in known_idle and changes_nothing(definition.body, known_idle):
        known_idle.add(definition)
    return definition in known_idle and all(level(a) < Level.ACTION for a in node.children)


class Unfolder:
    """Goes down one step at a time. `stage` and `opening` are recorded in its frames."""

    def __init__(self) -> None:
        self.stage = 0
        self.opening = False
        self._nodes_expanded = 0
        self._alternatives = 0
        self._hoisted: dict[object, Definition] = {}
        self._mentions: dict[Definition, frozenset[str]] = {}

    def mentions(self, node: Node) -> frozenset[str]:
        """The names of the actions that a step of this one may involve, at any depth."""
        if level(node) < Level.ACTION or node.is_operator("~"):
            return frozenset()
        found: set[str] = set()
        for child in node.children:
            if child.children or isinstance(child.symbol, Definition):
                found |= self.mentions(child)
        if node.kind == "definition":
            found.add(node.children[0].text)
        if isinstance(definition := node.symbol, Definition):
            found |= {definition.name, *definition.stands_for, *self.mentions_inside(definition)}
        return frozenset(found)

    def mentions_inside(self, definition: Definition) -> frozenset[str]:
        if definition not in self._mentions:
            self._mentions[definition] = frozenset()  # ends a recursion
            found = self.mentions(definition.body)
            if (replacement := definition.replacement) and replacement.by:
                found |= self.mentions(build.call(replacement.by))
            self._mentions[definition] = found
        return self._mentions[definition]

    def is_named(self, sub: Subaction) -> bool:
        """Whether the core is the call that the last frame already stands for."""
        last = sub.path[-1] if sub.path else None
        if not isinstance(last, NamedAction) or last.definition is None:
            return False
        return last.definition is sub.core.symbol

    def name(self, sub: Subaction) -> Subaction:
        """Adds a frame for a call. Arguments that are values become the frame's parameters."""
        call = sub.core
        definition = call.symbol
        assert isinstance(definition, Definition)
        parameters, arguments = [], []
        for formal, argument in zip(definition.parameters, call.children, strict=True):
            if formal.arity == 0 and level(argument) <= Level.STATE:
                parameters.append(Bound(formal.name, value=argument))
                argument = build.call(parameters[-1])
            arguments.append(argument)
        action = NamedAction(
            definition.name, sub, definition, tuple(parameters), self.stage, self.opening
        )
        action.call = build.call(definition, arguments, call.span)
        return sub.deeper(action.call, action)

    def obstacle(self, sub: Subaction) -> str | None:
        """Why the definition of a named subaction cannot be entered."""
        definition = sub.core.symbol
        assert isinstance(definition, Definition)
        entered = [action.definition for action in sub.named_actions[:-1] if action.definition]
        if len(entered) >= limits.DEFINITIONS_ON_THE_WAY:
            raise InputError(
                f"actions are nested more than {limits.DEFINITIONS_ON_THE_WAY} definitions deep",
                definition.place,
                "Flatten the chain of definitions that leads here.",
            )
        if definition in entered and len(sub.named_actions[-1].parameters) == definition.arity:
            return f"{definition.name} is recursive"
        return copying.obstacle(definition)

    def enter(self, sub: Subaction) -> Subaction:
        definition = sub.core.symbol
        assert isinstance(definition, Definition)
        # Nothing on the path binds the outermost definition's identifiers, so it needs no copy.
        is_outermost = len(sub.path) == 1 and not definition.arity
        body = definition.body if is_outermost else terms.unfold(sub.core)
        self._count_expansion(body, body.size + len(sub.path))
        return sub.deeper(body)

    def arms(self, sub: Subaction) -> list[Subaction]:
        """One subaction for each alternative of a disjunction, an IF or a CASE."""
        found = []
        parent = sub.named_actions[-1].name
        self._alternatives += len(arms_of(sub.core))
        if self._alternatives > limits.ALTERNATIVES:
            raise InputError(
                f"the next-state relation has more than the limit of {limits.ALTERNATIVES:,} "
                "alternatives once its definitions are expanded",
                sub.core.place,
                "Use quantifiers in place of long lists of similar actions.",
            )
        for number, arm in enumerate(arms_of(sub.core), 1):
            inner = sub.deeper(sub.core.children[arm], Branch(sub.core, arm, self.stage))
            action = NamedAction(f"{parent}.{number}", inner, stage=self.stage, opened=self.opening)
            found.append(inner.deeper(inner.core, action))
        return found

    def inside(self, sub: Subaction) -> Subaction:
        """Steps into an \\E or a LET."""
        core = sub.core
        if core.kind == "let":
            operators, body = copying.hoist(core, self._hoisted)
            self._count_expansion(core, core.size)
            return sub.deeper(body, Locals(operators))
        branch = Branch(core, len(core.children) - 1, self.stage, self.opening)
        return sub.deeper(core.children[-1], branch)

    def conjunct(self, sub: Subaction, index: int) -> Subaction:
        """Earlier conjuncts stay on the path and later ones trail, which keeps TLC's order."""
        parts = sub.core.children
        shell = Node("and", "", parts[: index + 1], ("",) * (index + 2), sub.core.span)
        frames = [Branch(shell, index, self.stage)] if index else []
        inner = sub.deeper(parts[index], *frames)
        return inner._replace(trailing=(*parts[index + 1 :], *sub.trailing))

    def _count_expansion(self, node: Node, size: int) -> None:
        self._nodes_expanded += size
        if self._nodes_expanded > limits.EXPANDED_NODES:
            raise terms.too_large(node)
