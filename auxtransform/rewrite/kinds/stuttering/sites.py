"""Where added steps go, and how a stuttering variable remembers which step they belong to."""

from collections import Counter
from collections.abc import Mapping, Sequence
from copy import copy
from functools import lru_cache

from auxtransform.errors.diagnostics import InputError
from auxtransform.rewrite.layer import Layer, PlannedAction
from auxtransform.semantics import terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.subactions import Branch, Frame, NamedAction, Subaction, tests_of
from auxtransform.semantics.symbols import Bound
from auxtransform.syntax import build
from auxtransform.syntax.printer import describe
from auxtransform.syntax.tree import Node

_NEVER = 1 << 30  # a stage that no variable has


class StutterSite:
    """One use of an action that gets steps.

    The paper's id and ctxt do not always tell which step is meant. Only then, the variable gets
    `use`, to tell apart uses of one action, and `args`, for values that the step would lose.
    """

    def __init__(self, layer: Layer, planned: PlannedAction, side: str) -> None:
        self._layer, self._planned = layer, planned
        sub = planned.sub
        self._context = sub.context(layer.stage)
        self._saved = [symbol for symbol in sub.context() if symbol not in self._context]
        named_actions = [
            named_action for named_action in sub.named_actions if not named_action.opened
        ]
        self._fleeting = [
            p for named_action in named_actions for p in named_action.parameters if _reads_state(p)
        ]
        if side == "after" and not layer.is_last:
            self._saved += self._fleeting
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
        return fields | ({"args": _tuple(self._saved)} if self._saved else {})

    def description(self, side: str) -> str:
        fields = ", ".join(f"{name} = {describe(v)}" for name, v in self._fields().items())
        return f"  {side} {self._planned.name}: {fields}"

    def countdown(self, value: Node) -> Node:
        return build.record({**self._fields(), "val": value})

    def _has(self, names: Sequence[str]) -> Node:
        fields, variable = self._fields(), self._layer.variable
        tests = [
            build.infix("=", build.field(variable, n), fields[n]) for n in names if n in fields
        ]
        return build.bullets("and", [self._layer.fill("counting", id=fields["id"]), *tests])

    def is_ours(self) -> Node:
        return self._has(["use", *["ctxt"] * bool(self._context), "args"])

    def outside(self) -> tuple[Subaction, Node]:
        """The place for steps that follow the action, and the guard that they still need.

        The action may have falsified the guards and emptied the sets on the way to it, so none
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
                frames.append(Branch(shell, 1, 0 if field == "ctxt" else _NEVER))
        if frames:
            frames.insert(0, Branch.guarded([guard]))
            guard = build.TRUE
        root, *named_actions = [
            named_action for named_action in sub.named_actions if not named_action.opened
        ]
        path = (
            root,
            *frames,
            *[self._remembering(named_action, remembered) for named_action in named_actions],
        )
        return Subaction(path, build.TRUE), guard

    def _remembering(
        self, named_action: NamedAction, remembered: Mapping[Bound, Bound]
    ) -> NamedAction:
        """The stop with just those parameters whose values the variable still tells."""
        other = copy(named_action)
        other.in_place = {}
        other.parameters = tuple(
            Bound(p.name, value=terms.with_arguments(build.call(remembered.get(p, p))))
            for p in named_action.parameters
            if self.is_determined and (p in remembered or p not in self._fleeting)
        )
        return other


def sites_of(
    layer: Layer, planned_actions: Mapping[int, tuple[PlannedAction, str]]
) -> dict[int, StutterSite]:
    sites = {index: StutterSite(layer, *pair) for index, pair in planned_actions.items()}
    groups: dict[tuple[str, object], list[StutterSite]] = {}
    for index, (planned, side) in planned_actions.items():
        # A later variable may treat each use differently. Steps before an action announce a use.
        detail = index if not layer.is_last else sites[index].signature if side == "before" else 0
        groups.setdefault((planned.name, (id(planned.on), detail)), []).append(sites[index])
    total, seen = Counter(name for name, _ in groups), Counter[str]()
    # TLC fails when it compares a tuple with a number, so uses with one id share one form.
    in_tuples = {
        planned_actions[index][0].name for index, site in sites.items() if not site.is_bare
    }
    for (name, _), group in groups.items():
        seen[name] += 1
        is_determined = len({site.signature for site in group}) == 1
        for site in group:
            site.use = seen[name] if total[name] > 1 else None
            site.is_bare = name not in in_tuples
            site.is_first, site.is_determined = site is group[0], is_determined
    return sites


def without_primes(planned: PlannedAction) -> Subaction:
    """The subaction, with a way to it that a step which changes nothing can take too.

    Conjuncts on the way that are actions move into the core. ENABLED stays in their place, so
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
            for part in tests_of(frame.shell):
                if level(part) == Level.ACTION:
                    raise InputError(
                        f"cannot add steps before {planned.name}: whether it happens depends on "
                        f"the next state, through {describe(part)[:60]}",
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
