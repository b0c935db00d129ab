"""Where added steps go, and how a stuttering variable remembers which step they belong to."""

import sys
from collections.abc import Mapping, Sequence
from copy import copy
from functools import lru_cache

from auxtransform.errors.diagnostics import InputError
from auxtransform.rewrite.layer import Layer, PlannedAction
from auxtransform.rewrite.user_expressions import quoted
from auxtransform.semantics import terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.subactions import Branch, Frame, NamedAction, Subaction, outside_arms
from auxtransform.semantics.symbols import Bound
from auxtransform.syntax import build
from auxtransform.syntax.printer import describe
from auxtransform.syntax.tree import Node

_NO_STAGE = sys.maxsize  # later than any variable's, so none takes `args` for a context


class StutterSite:
    """One use of an action that gets steps.

    The paper's id and ctxt do not always tell which step is meant. Only then, the variable gets
    `use`, to tell apart uses of one action, and `args`, for values that the step would lose.
    """

    def __init__(self, layer: Layer, planned: PlannedAction, side: str) -> None:
        self._layer = layer
        self._planned = planned
        self._side = side
        sub = planned.sub
        self._context = sub.context(layer.stage)
        # The step may change the values of these parameters.
        self._state_dependent = [
            parameter
            for action in sub.named_actions
            if not action.opened
            for parameter in action.parameters
            if _reads_state(parameter)
        ]
        self._saved = [symbol for symbol in sub.context() if symbol not in self._context]
        if side == "after" and not layer.is_last:
            self._saved += self._state_dependent
        # `sites_of` corrects these four, which depend on the action's other uses.
        self.is_bare = len(self._context) == 1  # whether ctxt is an identifier, not a tuple
        self.use: int | None = None
        self.is_first = True  # of the uses that share their added steps
        self.is_determined = True  # whether the variable tells the arguments

    @property
    def signature(self) -> tuple[object, ...]:
        """Equal for uses whose arguments follow from ctxt in the same way."""
        parameters = self._planned.sub.label().parameters
        arguments = terms.with_arguments(build.tuple_([build.call(p) for p in parameters]))
        return len(self._context), terms.fingerprint(arguments, self._context)

    def _fields(self) -> dict[str, Node]:
        fields = {"id": build.string(self._planned.name)}
        if self.use:
            fields["use"] = build.literal(str(self.use))
        fields["ctxt"] = build.call(self._context[0]) if self.is_bare else _tuple(self._context)
        if self._saved:
            fields["args"] = _tuple(self._saved)
        return fields

    def description(self) -> str:
        fields = ", ".join(f"{name} = {describe(v)}" for name, v in self._fields().items())
        return f"  {self._side} {self._planned.name}: {fields}"

    def record(self, value: Node) -> Node:
        """The variable's value, with `value` still to count down."""
        return build.record({**self._fields(), "val": value})

    def _has(self, names: Sequence[str]) -> Node:
        """The test that the variable has this site's id, and its values for these fields."""
        fields, variable = self._fields(), self._layer.variable
        tests = [
            build.infix("=", build.field(variable, n), fields[n]) for n in names if n in fields
        ]
        return build.bullets("and", [self._layer.fill("counting", id=fields["id"]), *tests])

    def is_ours(self) -> Node:
        return self._has(["use", "ctxt", "args"] if self._context else ["use", "args"])

    def outside(self) -> tuple[Subaction, Node]:
        """The place for steps that follow the action, and the guard that they still need.

        The action may have falsified the guards and emptied the sets on the path to it, so none
        of those is kept. The context comes from the variable.
        """
        sub, guard = self._planned.sub, self._has(["use"])
        remembered = {p: Bound(p.name) if p.value else p for p in self._saved}
        frames: list[Frame] = []
        for field, symbols in (("ctxt", self._context), ("args", list(remembered.values()))):
            if symbols and self.is_determined:
                value = build.set_([build.field(self._layer.variable, field)])
                bound = build.bound(symbols, value, as_tuple=field == "args" or not self.is_bare)
                shell = build.quantify("exists", [bound], build.TRUE)
                frames.append(Branch(shell, 1, 0 if field == "ctxt" else _NO_STAGE))
        if frames:
            frames.insert(0, Branch.guarded([guard]))
            guard = build.TRUE
        root, *named_actions = [action for action in sub.named_actions if not action.opened]
        path = (
            root,
            *frames,
            *[self._remembering(action, remembered) for action in named_actions],
        )
        return Subaction(path, build.TRUE), guard

    def _remembering(self, action: NamedAction, remembered: Mapping[Bound, Bound]) -> NamedAction:
        """The action with just those parameters whose values the variable still tells."""
        other = copy(action)
        other.in_place = {}
        other.parameters = tuple(
            Bound(p.name, value=terms.with_arguments(build.call(remembered.get(p, p))))
            for p in action.parameters
            if self.is_determined and (p in remembered or p not in self._state_dependent)
        )
        return other


def sites_of(
    layer: Layer, asked: Mapping[int, tuple[PlannedAction, str]]
) -> dict[int, StutterSite]:
    """`asked` has each subaction that gets steps, by its position, with "before" or "after"."""
    sites: dict[int, StutterSite] = {}
    uses: dict[str, dict[object, list[StutterSite]]] = {}  # by id, those that share their steps
    for index, (planned, side) in asked.items():
        site = sites[index] = StutterSite(layer, planned, side)
        difference: object = None
        if not layer.is_last:  # a later variable may treat each use differently
            difference = index
        elif side == "before":  # steps before an action announce one use
            difference = site.signature
        groups = uses.setdefault(planned.name, {})
        groups.setdefault((id(planned.on), difference), []).append(site)

    for groups in uses.values():
        # TLC fails when it compares a tuple with a number, so uses with one id share one form.
        is_bare = all(site.is_bare for group in groups.values() for site in group)
        for number, group in enumerate(groups.values(), 1):
            is_determined = len({site.signature for site in group}) == 1
            for site in group:
                site.use = number if len(groups) > 1 else None
                site.is_bare = is_bare
                site.is_first = site is group[0]
                site.is_determined = is_determined
    return sites


def without_primes(planned: PlannedAction) -> Subaction:
    """The subaction, on a path that a step which changes nothing can take too.

    Conjuncts on the path that are actions move into the core. ENABLED stays in their place, so
    that they still protect what comes after them.
    """
    sub = planned.sub
    path: list[Frame] = []
    moved: list[Node] = []
    for frame in sub.path:
        if isinstance(frame, Branch) and frame.shell.kind == "and":
            *leading, last = frame.shell.children
            if any(level(part) == Level.ACTION for part in leading):
                moved += leading
                frame = Branch(_if_enabled(tuple(moved), last), 1, frame.stage)
        elif isinstance(frame, Branch) and frame.shell.kind != "or":
            for part in outside_arms(frame.shell):
                if level(part) == Level.ACTION:
                    raise InputError(
                        f"cannot add steps before {planned.name}: whether it happens depends on "
                        f"the next state, through {quoted(part)}",
                        planned.on.selector.place if planned.on else None,
                        "Add the steps after it, or rewrite the action that contains it.",
                    )
        path.append(frame)
    return Subaction(tuple(path), build.bullets("and", [*moved, sub.action])) if moved else sub


@lru_cache(maxsize=256)  # subactions that share a guard then share its text too
def _if_enabled(actions: tuple[Node, ...], then: Node) -> Node:
    enabled = build.prefix("ENABLED", build.junction("and", actions))
    return Node("and", "", (enabled, then), ("", "", ""))


def _reads_state(parameter: Bound) -> bool:
    return level(build.call(parameter)) > Level.CONSTANT


def _tuple(symbols: Sequence[Bound]) -> Node:
    return build.tuple_([build.call(symbol) for symbol in symbols])
