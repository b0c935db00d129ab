"""One rewriter for each kind of variable. Each takes a spec to one with that variable added."""

from collections.abc import Callable

from auxtransform.rewrite.layer import Layer
from auxtransform.rewrite.spec import SplitSpec


def rewriter(kind: str) -> Callable[[Layer], SplitSpec]:
    """Imports only the one that is asked for, since start-up time counts."""
    match kind:
        case "history":
            from auxtransform.rewrite.kinds.history import add_history

            return add_history
        case "prophecy":
            from auxtransform.rewrite.kinds.prophecy.rewriter import add_prophecy

            return add_prophecy
        case _:
            from auxtransform.rewrite.kinds.stuttering.rewriter import add_stuttering

            return add_stuttering
