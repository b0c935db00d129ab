"""The abstract spec's ASSUMEs, which TLC would ignore in an instance."""

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.probes.assumptions import Evaluation
from auxtransform.refining.pairing.pair import Pair
from auxtransform.refining.results import Omission
from auxtransform.semantics import assumptions
from auxtransform.semantics.resolve import NamedInstance


class Assumptions(Evaluation):
    def __init__(self, pair: Pair) -> None:
        workspace = pair.subject.workspace
        instance = pair.base.names[pair.instance]
        module = workspace.modules.get(pair.module.text)
        assert isinstance(instance, NamedInstance)
        found = assumptions.of_instance(instance, module, workspace) if module else []
        super().__init__(pair.base, found)

    def require(self) -> None:
        """Raises NoVerdictError if one is false."""
        self.finish()
        if self.false:
            first = self.false[0]
            raise NoVerdictError(
                f"the assumption {first.name} of {first.module} is false in this model",
                first.place,
                "The abstract spec says nothing of such constants. Change them in the model, "
                "or with --const or --with.",
            )

    @property
    def omissions(self) -> list[Omission]:
        return [
            Omission(
                "if its assumptions hold",
                f"the assumption {each.name} of {each.module}, which TLC cannot evaluate",
            )
            for each in self.unknown
        ]
