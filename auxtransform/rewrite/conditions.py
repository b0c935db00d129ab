"""Side conditions: the theorems that make a result sound, and the models that check them."""

from collections.abc import Callable
from typing import NamedTuple

from auxtransform.rewrite.spec import Spec, always
from auxtransform.semantics import terms
from auxtransform.semantics.extension import Cut, Extension, Need, State
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class Condition(NamedTuple):
    form: str  # "constant", "state" or "step"
    action: str
    fails: str  # what a violation means
    keys: list[str]  # the keys of the plan to look at


class ConditionsModel(NamedTuple):
    """Checks conditions on `spec`, in the generated module as far as the declaration `before`."""

    name: str
    module: str
    before: str | None
    spec: Node
    conditions: dict[str, Condition]
    constraints: list[Node]


class Conditions:
    """`constraints` gives those of the plan's that a model can use at the moment."""

    def __init__(self, module: Extension, constraints: Callable[[], list[Node]]) -> None:
        self.models: list[ConditionsModel] = []
        self._module = module
        self._constraints = constraints
        self._pending: dict[tuple[str, str], tuple[Condition, dict[object, Node]]] = {}
        self._stated: list[tuple[Node, dict[str, Condition]]] = []

    def add(self, name: str, claim: Node, about: Condition) -> None:
        _, claims = self._pending.setdefault((name, repr(about)), (about, {}))
        claims.setdefault(terms.fingerprint(claim), claim)

    def state(self, spec: Spec) -> None:
        """Defines what was added, and states that `spec` satisfies it."""
        named, constant, temporal = {}, [], []
        for (name, _), (about, claims) in self._pending.items():
            claim = build.bullets("and", claims.values())
            call = self._module.define(
                name, always(claim, spec.variables) if about.form == "step" else claim
            )
            named[call.text] = about
            if about.form == "constant":
                constant.append(call)
            else:
                temporal.append(call if about.form == "step" else build.prefix("[]", call))
        self._pending.clear()
        if constant:
            self._module.items.append(State("THEOREM", build.junction("and", constant)))
        if temporal:
            theorem = build.infix("=>", spec.whole, build.junction("and", temporal))
            self._module.items.append(State("THEOREM", theorem))
        if named:
            self._stated.append((spec.whole, named))

    def close(self, spec: Spec, before: str | None) -> None:
        """Ends the text that the models for all conditions so far are made from."""
        self.state(spec)
        if not self._stated:
            return
        constraints, module = self._constraints(), self._next_name()
        self._module.items += [Need((*(s for s, _ in self._stated), *constraints)), Cut(module)]
        for whole, named in self._stated:
            model = ConditionsModel(self._next_name(), module, before, whole, named, constraints)
            self.models.append(model)
        self._stated.clear()

    def _next_name(self) -> str:
        return f"{self._module.name}Cond{len(self.models) + 1 if self.models else ''}"
