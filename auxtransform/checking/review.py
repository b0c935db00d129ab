"""What stands between TLC's `no error` and a true pass, in files that may be old or edited."""

from contextlib import suppress

from auxtransform.checking import staleness
from auxtransform.checking.target import Target
from auxtransform.emit.manifest import ModelEntry
from auxtransform.errors.diagnostics import Diagnostic, InputError
from auxtransform.model import reductions
from auxtransform.model.locating import read_config
from auxtransform.model.reductions import Novelty
from auxtransform.model.resolved import CHECKS, CONSTRAINTS, REDUCTIONS
from auxtransform.semantics import namesakes
from auxtransform.syntax.tree import Node
from auxtransform.tlc.runner import Runner


class Review:
    """`void` says why a pass would prove nothing, `misread` why no verdict would.

    It takes out of the target's models the reductions that are not known to be sound.
    """

    def __init__(self, target: Target, runner: Runner) -> None:
        self._target, record = target, target.manifest
        self.diagnostics: list[Diagnostic] = []
        self.void = staleness.review(target.module, target.workspace, self.diagnostics)
        self.void = self.void or record.inconclusive
        self.caveats: dict[ModelEntry, list[str]] = {entry: [] for entry in target.models}
        self._own = self._users_own_checks()
        for entry in target.models:
            self._reductions(entry)
        self._main_model()
        self._keywords(runner)
        is_old = not runner.tools.jar.tells_namesakes_apart
        self.misread = self._namesakes() if is_old else ""

    def _users_own_checks(self) -> set[str]:
        own: set[str] = set()
        for name in self._target.manifest.carried:
            with suppress(InputError):
                config = read_config(self._target.path.parent / name)
                own |= {n for keyword in (*CHECKS, *CONSTRAINTS) for n in config.names(keyword)}
        return own | {f"{name}OrStutter" for name in own}

    def _reductions(self, entry: ModelEntry) -> None:
        target, model = self._target, self._target.models[entry]
        if trusted := target.manifest.trusted.get(entry.name):
            names = " and ".join(trusted)
            self.caveats[entry].append(f"it rests on the model's {names}, taken on trust")
            return
        step = target.next_state(entry) if model.formulas(*REDUCTIONS) else None
        if step is None:
            return
        new = [f for f in model.formulas(*CHECKS[:2], *CONSTRAINTS) if f.text not in self._own]
        known = target.manifest.conditions
        predicts = any("predicts" in key for about in known.values() for key in about["keys"])
        novelty = Novelty(
            step,
            checks=[
                formula for formula in new if formula.text not in known or entry is target.main
            ],
            conditions=[f for f in new if f.text in known and entry is not target.main],
            alters_steps=predicts and entry is target.main,
        )
        if doubt := reductions.doubt_about_symmetry(model, novelty):
            self.diagnostics.append(doubt)
            model.put("SYMMETRY")
        added = [variable for variable in model.variables if variable.name in target.added]
        if missing := reductions.hidden_but_needed(model, novelty, added):
            self.diagnostics.append(reductions.doubt_about_view(model, missing, is_kept=False))
            model.put("VIEW")
        else:
            for variable in reductions.hidden_but_needed(model, novelty, []):
                message = f"{variable.name} is left out of the VIEW, but what is checked reads it"
                self.caveats[entry].append(f"{message}, so TLC may have missed a violation")

    def _main_model(self) -> None:
        target, caveats = self._target, self.caveats[self._target.main]
        model, record = target.models[target.main], target.manifest
        added = [formula for formula in model.formulas("PROPERTY") if formula.text not in self._own]
        if doubt := reductions.liveness_under_constraint(model, added):
            self.diagnostics.append(doubt)
            caveats.append(doubt.message)
        caveats += [f"it assumes {', '.join(record.assumptions)}"] * bool(record.assumptions)
        caveats += [record.scope] * bool(record.scope)

    def _keywords(self, runner: Runner) -> None:
        for keyword in runner.unknown_keywords(self._target.models[self._target.main].config()):
            message = f"this TLC is too old for the model's {keyword}"
            if keyword in ("POSTCONDITION", "_POSSIBLE"):
                self.void = f"{message}; name a newer one with --jar"
            elif keyword != "CHECK_DEADLOCK":
                self.diagnostics.append(Diagnostic("note", f"{message}, which is ignored"))

    def _namesakes(self) -> str:
        """The files may have been generated where a current TLC was at hand."""
        target, model = self._target, self._target.models[self._target.main]
        variables = {variable.name for variable in model.variables}
        suspects = namesakes.may_be_mistaken(target.workspace.modules.values(), variables)
        if not suspects:
            return ""

        def clashes(roots: list[Node], names: set[str]) -> list[tuple[str, Node]]:
            return list(namesakes.mistaken(roots, names, lambda _: False))

        formulas = model.formulas(*model.keywords)
        users = [*target.original(), *(each for each in formulas if each.text in self._own)]
        known = {body for _, body in clashes(users, suspects - set(target.added))}
        for name in (name for name, body in clashes(formulas, suspects) if body not in known):
            return (
                f"this TLC would mistake a definition of {name} for the variable {name}; "
                "name a current one with --jar"
            )
        return ""
