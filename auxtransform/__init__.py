"""Adds auxiliary variables to TLA+ specifications, by the rules of Lamport and Merz."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from auxtransform.api import Generated, apply_plan, check, load_spec
    from auxtransform.checking.results import Report, Result, Step
    from auxtransform.diagnostics import Diagnostic, Error, InputError, NoVerdictError
    from auxtransform.generating.listing import Action, Spec

__all__ = [
    "Action",
    "Diagnostic",
    "Error",
    "Generated",
    "InputError",
    "NoVerdictError",
    "Report",
    "Result",
    "Spec",
    "Step",
    "apply_plan",
    "check",
    "load_spec",
]


def __getattr__(name: str) -> object:
    # Importing on demand keeps the command line quick to start.
    for home in (
        ("diagnostics", "checking.results", "generating.listing", "api") if name in __all__ else ()
    ):
        if found := getattr(import_module(f"auxtransform.{home}"), name, None):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
