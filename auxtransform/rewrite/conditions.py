"""Side conditions: the theorems that make a result sound, and the models that check them."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from auxtransform.rewrite.spec import SplitSpec, always
from auxtransform.semantics import terms
from auxtransform.semantics.extension import Cut, Extension, Need, State
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


class SideCondition(NamedTuple):
    form: Literal["constant", "state", "step"]
    action: str
    fails: str  # what a violation means
    keys: list[str]  # the keys of the plan to look at


class ConditionsModel(NamedTuple):
    """Checks conditions on `spec`, in the generated module as far as the declaration `before`."""

    name: str
    cut: str | None  # the module with that part; None if it is the generated one itself
    before: str | None
    declared: Sequence[Variable]  # the new variables that it has
    spec: Node
    next: Node
    conditions: dict[str, SideCondition]
    constraints: list[Node]


class _Pending(NamedTuple):
    name: str
    about: SideCondition
    claims: dict[object, Node]  # by fingerprint, so that none is stated twice


class Conditions:
    """Gathers conditions with `add`, writes them with `state`, and then gives them models.

    `constraints` gives those of the plan's that a model with these new variables can use.
    """

    def __init__(
        self, module: Extension, constraints: Callable[[Sequence[Variable]], list[Node]]
    ) -> None:
        self.models: list[ConditionsModel] = []
        self.in_main_model: dict[str, SideCondition] = {}
        self._module = module
        self._constraints = constraints
        self._pending: dict[tuple[str, str], _Pending] = {}
        self._stated: list[tuple[SplitSpec, dict[str, SideCondition]]] = []

    def add(self, name: str, claim: Node, about: SideCondition) -> None:
        """Claims with one name and one description become the conjuncts of one condition."""
        pending = self._pending.setdefault((name, repr(about)), _Pending(name, about, {}))
        pending.claims.setdefault(terms.fingerprint(claim), claim)

    def state(self, spec: SplitSpec) -> None:
        """Defines what was added, and states that `spec` satisfies it."""
        named: dict[str, SideCondition] = {}
        constant: list[Node] = []
        temporal: list[Node] = []
        for name, about, claims in self._pending.values():
            claim = build.bullets("and", claims.values())
            if about.form == "step":
                claim = always(claim, spec.variables)
            call = self._module.define(name, claim)
            named[call.text] = about
            if about.form == "constant":
                constant.append(call)
            elif about.form == "state":
                temporal.append(build.prefix("[]", call))
            else:
                temporal.append(call)
        self._pending.clear()
        if constant:
            self._module.items.append(State("THEOREM", build.junction("and", constant)))
        if temporal:
            theorem = build.infix("=>", spec.whole, build.junction("and", temporal))
            self._module.items.append(State("THEOREM", theorem))
        if named:
            self._stated.append((spec, named))

    def close(
        self, spec: SplitSpec, *, next_variable: str | None, declared: Sequence[Variable]
    ) -> None:
        """Cuts the module here, and makes models of that part for all conditions so far.

        `next_variable` is declared right after the cut. It is None if no more are to come.
        """
        self.state(spec)
        if not self._stated:
            return
        constraints = self._constraints(declared)
        formulas = [stated.whole for stated, _ in self._stated]
        cut = self._next_name()
        self._module.items += [Need((*formulas, *constraints)), Cut(cut)]
        self._make_models(declared, cut=cut, before=next_variable, constraints=constraints)

    def check_apart(self, spec: SplitSpec, declared: Sequence[Variable]) -> None:
        """Checks the latest conditions on a spec that has all of the module's variables."""
        self.state(spec)
        self._make_models(declared, cut=None, before=None, constraints=[])

    def check_in_main_model(self, spec: SplitSpec) -> None:
        """The latest conditions are invariants of the result itself."""
        self.state(spec)
        self.in_main_model = {n: about for _, named in self._stated for n, about in named.items()}
        self._stated.clear()

    def _make_models(
        self,
        declared: Sequence[Variable],
        *,
        cut: str | None,
        before: str | None,
        constraints: list[Node],
    ) -> None:
        for spec, named in self._stated:
            model = ConditionsModel(
                name=self._next_name(),
                cut=cut,
                before=before,
                declared=list(declared),
                spec=spec.whole,
                next=spec.next,
                conditions=named,
                constraints=constraints,
            )
            self.models.append(model)
        self._stated.clear()

    def _next_name(self) -> str:
        number = str(len(self.models) + 1) if self.models else ""
        return f"{self._module.name}Cond{number}"
