"""Splits a next-state relation as far as its named actions go."""

from collections import Counter
from collections.abc import Sequence

from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.semantics import terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.subactions import Branch, Frame, NamedAction, Subaction
from auxtransform.semantics.symbols import Definition
from auxtransform.semantics.unfolding import FORKS, Unfolder, changes_nothing
from auxtransform.syntax.tree import Node


class Splitter:
    """Follows an action down to the deepest named actions.

    A conjunction is crossed if it surrounds a choice, or if it is an unnamed alternative that
    only adds guards and UNCHANGED to one action. naming.py then joins what is only a helper.
    """

    def __init__(self, next_state: Node) -> None:
        self._obstacles: dict[Diagnostic, str] = {}
        self.unfolder = Unfolder()
        self._next_state = next_state
        self._users: Counter[Definition] | None = None

    def split(self, unnamed: str) -> list[Subaction]:
        """The subactions. The relation is called `unnamed` if it is not a definition."""
        top = Subaction((), self._next_state.bare())
        if terms.called(top.core):
            top = self.unfolder.name(top)
            if not self._can_enter(top):
                return [top]
            inner = self.unfolder.enter(top)
        else:
            inner = top = top.deeper(top.core, NamedAction(unnamed, top))
        return self._explore(inner, unnamed=True, is_top=True) or [top]

    def alternative(self, arm: Subaction) -> list[Subaction]:
        return self._explore(arm, unnamed=True) or [self.past_quantifiers(arm)]

    def named_below(self, replacement: Subaction) -> list[Subaction]:
        """The subactions of a call that takes the place of the last named action."""
        inner = self.unfolder.enter(replacement)
        return self._explore(inner, unnamed=False, is_top=True) or [replacement]

    def _can_enter(self, named: Subaction) -> bool:
        if reason := self.unfolder.obstacle(named):
            action = named.named_actions[-1]
            place = action.use.place if action.use else None
            note = Diagnostic("note", f"{action.name} stays one subaction, because {reason}", place)
            self._obstacles[note] = action.name
        return not reason

    def notes(self, subactions: Sequence[Subaction]) -> list[Diagnostic]:
        """Why some of these are not split further."""
        names = {sub.label().name for sub in subactions}
        return [note for note, name in self._obstacles.items() if name in names]

    def past_quantifiers(self, sub: Subaction) -> Subaction:
        while sub.core.kind == "exists":
            sub = self.unfolder.inside(sub)
        return sub

    def _explore(
        self, sub: Subaction, *, unnamed: bool, is_top: bool = False
    ) -> list[Subaction] | None:
        """The subactions, or None if no named action is found to make splitting worthwhile.

        `unnamed` says that the action has no name from the spec yet, so any below will do.
        """
        core, unfolder = sub.core, self.unfolder
        if terms.called(core):
            return self._call(unfolder.name(sub), unnamed)
        if core.kind in FORKS:
            arms = unfolder.arms(sub)
            found = [self._explore(arm, unnamed=True) for arm in arms]
            if not any(found) and not (is_top and core.kind == "or"):
                return None
            subactions = []
            for arm, own in zip(arms, found, strict=True):
                subactions += own or [self.past_quantifiers(arm)]
            return subactions
        if core.kind in ("exists", "let"):
            return self._explore(unfolder.inside(sub), unnamed=unnamed, is_top=is_top)
        return self._conjunction(sub, unnamed) if core.kind == "and" else None

    def _call(self, named: Subaction, unnamed: bool) -> list[Subaction] | None:
        unfolder, action = self.unfolder, named.named_actions[-1]
        definition = action.definition
        assert definition
        is_higher_order = action.is_higher_order
        if not is_higher_order and any(
            earlier.name == action.name for earlier in named.named_actions[:-1]
        ):
            return None  # the original action, inside its own replacement
        may_split = is_higher_order or unfolder.mentions_inside(definition)
        if may_split and not definition.stands_for and self._can_enter(named):
            found = self._explore(unfolder.enter(named), unnamed=is_higher_order)
            if found and (is_higher_order or any(self._justifies(named, each) for each in found)):
                return found
        return [named] if unnamed or not is_higher_order else None

    def _conjunction(self, sub: Subaction, unnamed: bool) -> list[Subaction] | None:
        active = [i for i, part in enumerate(sub.core.children) if not changes_nothing(part)]
        choices = []
        single = None
        for index in active:
            if self.unfolder.mentions(sub.core.children[index]):
                inner = self.unfolder.conjunct(sub, index)
                single = self._explore(inner, unnamed=unnamed and len(active) == 1)
                if single and any(map(_is_choice, single[0].path[len(inner.path) :])):
                    choices.append(single)
        if len(choices) == 1:
            return choices[0]
        return single if unnamed and len(active) == 1 else None

    def _justifies(self, outer: Subaction, inner: Subaction) -> bool:
        """Whether `inner` is an action in its own right, and not a helper that several share."""
        is_part = False
        for frame in inner.path[len(outer.path) :]:
            if isinstance(frame, NamedAction) and frame.definition:
                is_part |= len(frame.trailing) > len(outer.trailing)
                return not is_part or self.users(frame.definition) < 2
            is_part |= isinstance(frame, Branch) and frame.shell.kind in ("and", "if", "case")
        return False

    def users(self, action: Definition) -> int:
        """How many definitions of the next-state relation use it."""
        if self._users is None:
            self._users = Counter()
            bodies = [self._next_state]
            for body in bodies:
                for definition in _actions_in(body):
                    self._users[definition] += 1
                    if self._users[definition] == 1:
                        bodies.append(definition.body)
        return self._users[action]


def _is_choice(frame: Frame) -> bool:
    return isinstance(frame, Branch) and frame.shell.kind != "and"


def _actions_in(node: Node) -> set[Definition]:
    if level(node) < Level.ACTION:
        return set()
    found = {node.symbol} if isinstance(node.symbol, Definition) else set()
    return found.union(*[_actions_in(child) for child in node.children])
