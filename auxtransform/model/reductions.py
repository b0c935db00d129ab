"""Keeps a model's VIEW and SYMMETRY from hiding behaviours of the new spec."""

from collections.abc import Sequence

from auxtransform.diagnostics import Diagnostic
from auxtransform.model.subject import Subject
from auxtransform.plan.contents import Plan
from auxtransform.rewrite.pipeline import Transformed
from auxtransform.semantics import terms
from auxtransform.semantics.levels import facts
from auxtransform.semantics.symbols import Constant, Definition, Variable
from auxtransform.syntax.printer import describe
from auxtransform.syntax.tree import Node


class Reductions:
    def __init__(self, subject: Subject, plan: Plan, transformed: Transformed) -> None:
        self._subject, self._plan, self._transformed = subject, plan, transformed
        self._checks = [d() for named in transformed.checks.values() for d in named]
        self._added = [node for _, node in transformed.findings.user_expressions] + self._checks
        self._added += [transformed.refinement.formula] if transformed.refinement else []
        self.view = self._named("VIEW")
        self.needed_in_view: list[Variable] = []
        pairs = zip(transformed.added, plan.variables, strict=True)
        self.unviewed = [v for v, given in pairs if given.settings.values.get("view") is False]
        symmetry = self._named("SYMMETRY")
        self.keeps_symmetry = not symmetry or self._is_symmetric(symmetry)
        self.inconclusive = ""
        self._review_view()

    def _named(self, keyword: str) -> Node | None:
        found = self._subject.root_scope.visible.get(self._subject.config.single(keyword) or "")
        return found() if isinstance(found, Definition) and not found.arity else None

    def _warn(self, message: str, node: Node | None, remedy: str) -> None:
        place = node.place if node else None
        self._subject.diagnostics.append(Diagnostic("warning", message, place, remedy))

    def _is_symmetric(self, symmetry: Node) -> bool:
        """The user vouches for what the spec itself uses, but not for what was added."""
        given = self._subject.formula
        own = [*given.initial, given.next, *given.liveness]
        trusted = {node.symbol for node in terms.reach(own, lambda s: s.replacement is not None)}
        permuted = {node.text for node in terms.reach([symmetry])}
        assignments = self._subject.config.assignments
        pool = {value for a in assignments if a.name in permuted for value in a.model_values}
        with_values = {a.name for a in assignments if pool.intersection(a.model_values)}
        for node in terms.reach(self._added, lambda symbol: symbol in trusted):
            symbol = node.symbol
            picks = (node.kind == "choose" and node.children[0].kind == "bound") or (
                symbol is not None and symbol.name in ("ToString", "SortSeq", "RandomElement")
            )
            is_element = isinstance(symbol, Constant | Definition) and symbol.name in with_values
            if picks or (is_element and symbol not in trusted):
                self._warn(
                    f"SYMMETRY is left out, because {describe(node)[:60]} may break it",
                    node,
                    "The model is larger, but sound.",
                )
                return False
        return True

    def _review_view(self) -> None:
        if self.view:
            shown = facts(self.view).variables | set(self._transformed.added)
            for node in self._added:
                for variable in sorted(facts(node).variables - shown, key=lambda v: v.name):
                    shown.add(variable)
                    self.needed_in_view.append(variable)
                    message = f"{variable.name} joins the model's VIEW, because this reads it"
                    self._warn(message, node, "The model is larger, but hides no violation.")
        for variable in self.unviewed:
            stage = self._transformed.added.index(variable)
            plan = self._plan.variables[stage]
            later = [node for at, node in self._transformed.findings.user_expressions if at > stage]
            is_history = plan.rule.kind == "history"
            if is_history and not _reads([*later, *self._checks], variable):
                continue
            reader = "a check or a later variable" if is_history else "the next-state relation"
            message = f"{variable.name} is left out of the VIEW, but {reader} reads it"
            remedy = "TLC may miss violations. Remove view = false."
            place = plan.settings.places["view"]
            self._subject.diagnostics.append(Diagnostic("warning", message, place, remedy))
            if not is_history:
                self.inconclusive = message


def _reads(nodes: Sequence[Node], variable: Variable) -> bool:
    return any(variable in facts(node).variables for node in nodes)
