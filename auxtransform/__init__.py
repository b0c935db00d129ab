"""Adds auxiliary variables to TLA+ specifications, by the rules of Lamport and Merz."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from auxtransform.api import Generated, apply_plan, check, load_spec, refines
    from auxtransform.checking.results import Miss, Report, Result, Step
    from auxtransform.errors.diagnostics import Diagnostic, Error, InputError, NoVerdictError
    from auxtransform.generating.listing import Action, Spec
    from auxtransform.liveness.results import TemporalCondition
    from auxtransform.refining.results import Answer, Reason

__all__ = [
    "Action",
    "Answer",
    "Diagnostic",
    "Error",
    "Generated",
    "InputError",
    "Miss",
    "NoVerdictError",
    "Reason",
    "Report",
    "Result",
    "Spec",
    "Step",
    "TemporalCondition",
    "apply_plan",
    "check",
    "load_spec",
    "refines",
]


_HOMES = ("errors.diagnostics", "checking.results", "refining.results", "generating.listing", "api")


def __getattr__(name: str) -> object:
    # Importing on demand keeps the command line quick to start.
    for home in _HOMES if name in __all__ else ():
        if found := getattr(import_module(f"auxtransform.{home}"), name, None):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
