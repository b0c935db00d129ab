"""How many steps are added to a subaction, and the conditions on that: section 5.3."""

from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import InputError
from auxtransform.rewrite.kinds.stuttering.sites import without_primes
from auxtransform.rewrite.layer import Layer, PlannedAction
from auxtransform.semantics import terms
from auxtransform.semantics.symbols import Bound, Standard
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class Countdown(NamedTuple):
    planned: PlannedAction
    side: str  # "before" or "after"
    start: Node  # the paper's initVal
    bottom: Node  # bot
    decrement: Node  # decr
    range: Node  # Sigma
    enabled: Node | None  # the plan's cheaper form of ENABLED

    @property
    def always(self) -> bool:
        """Whether there is one step more, and so at least one."""
        return self.planned.gives("always")

    @property
    def counts_to_zero(self) -> bool:
        return not self.planned.gives("bottom") and not self.planned.gives("decrement")

    @property
    def is_on_nat(self) -> bool:
        return isinstance(self.range.symbol, Standard) and self.range.text == "Nat"

    @property
    def steps(self) -> int | None:
        """Their number, if the plan gives it as a numeral."""
        if not (self.counts_to_zero and self.start.kind == "literal" and self.start.text.isdigit()):
            return None
        return int(self.start.text) + (1 if self.always else 0)

    @property
    def may_skip(self) -> bool:
        return not self.always and self.steps is None


def countdown_for(layer: Layer, planned: PlannedAction) -> Countdown:
    assert planned.on
    planned.on.settings.exclude("before", "after")
    planned.on.settings.exclude("after", "enabled")
    side = "before" if planned.gives("before") else "after"
    start = layer.action_setting(planned, side)
    if start is None:
        remedy = "Give the number of steps as before or as after."
        raise InputError("no steps are asked for", planned.on.selector.place, remedy)
    bottom = layer.action_setting(planned, "bottom")
    decrement = layer.action_setting(planned, "decrement")
    range_ = layer.action_setting(planned, "range")
    assert bottom and decrement and range_  # the rule has defaults

    # The steps and their conditions share one definition, so an edit reaches both.
    if start.children:
        start = layer.module.define(f"InitVal{layer.stem(planned)}", start)
    if planned.gives("decrement") and decrement.kind == "lambda":
        binder, body = decrement.children
        assert isinstance(binder.symbol, Bound)
        named = layer.module.define(f"Decr{layer.stem(planned)}", body, [binder.symbol])
        decrement = terms.as_operator(named, binder.symbol)
    enabled = layer.action_setting(planned, "enabled")
    return Countdown(planned, side, start, bottom, decrement, range_, enabled)


def require_conditions(layer: Layer, countdowns: Sequence[Countdown]) -> None:
    if not all(countdown.is_on_nat and countdown.counts_to_zero for countdown in countdowns):
        # These operators mention no variable, and the real one must not be declared yet.
        unused = {"s": build.FALSE, "vars": build.FALSE}
        layer.use_library("Stuttering", unused, "Countdowns", try_unnamed=False)
    for countdown in countdowns:
        _require_an_end(layer, countdown)
        if countdown.enabled:
            whole = without_primes(countdown.planned)
            layer.require(
                "enabled_is_exact",
                countdown.planned._replace(sub=whole),
                countdown.side,
                enabled=countdown.enabled,
                A=whole.action,
            )


def _require_an_end(layer: Layer, countdown: Countdown) -> None:
    if not countdown.is_on_nat:
        obligations = ["well_founded", "starts_in_range"]
    elif not countdown.counts_to_zero:
        obligations = ["ends_from_start"]
    elif countdown.steps is None and not layer.plan.is_counter:
        obligations = ["starts_at_a_count"]
    else:
        obligations = []
    for obligation in obligations:
        layer.require(
            obligation,
            countdown.planned,
            countdown.side,
            initVal=countdown.start,
            bot=countdown.bottom,
            decr=countdown.decrement,
            Sigma=countdown.range,
        )
