"""Options that several commands share."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from auxtransform.errors import limits

if TYPE_CHECKING:
    from auxtransform.model.locating import Location

Values = dict[str, Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])
PATH = click.Path(path_type=Path, readable=False)
SECONDS = click.FloatRange(0, 1e9)


def together(*decorators: Callable[[Any], Any]) -> Callable[[_Function], _Function]:
    def apply(function: _Function) -> _Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def flag(name: str, explanation: str) -> Callable[[_Function], _Function]:
    return click.option(name, is_flag=True, help=explanation)


def pairs(name: str, metavar: str, explanation: str) -> Callable[[_Function], _Function]:
    return click.option(name, nargs=2, multiple=True, metavar=metavar, help=explanation)


def _thread_count(
    _context: click.Context, _option: click.Parameter, value: str | None
) -> str | None:
    if value is not None and not re.fullmatch(r"auto|[1-9][0-9]{0,3}", value):
        raise click.BadParameter("it must be a positive number, or auto")
    return value


def max_states(explanation: str) -> Callable[[_Function], _Function]:
    return click.option("--max-states", type=click.IntRange(1), metavar="N", help=explanation)


def workers(default: str | None, explanation: str) -> Callable[[_Function], _Function]:
    return click.option(
        "--workers", default=default, metavar="N|auto", callback=_thread_count, help=explanation
    )


def timeout(explanation: str) -> Callable[[_Function], _Function]:
    return click.option(
        "--timeout", type=SECONDS, default=3600, show_default=True, help=explanation
    )


output_format = click.option(
    "--format",
    "as_json",
    type=click.Choice(["text", "json"]),
    default="text",
    callback=lambda _context, _option, value: value == "json",
    help="With json, standard output is one JSON object, for failures too.",
)
library = click.option(
    "--library",
    "libraries",
    type=click.Path(path_type=Path, exists=True),
    multiple=True,
    metavar="DIR",
    help="A folder or jar with more modules. Repeatable.",
)
stdin = flag("--stdin", "Read the module's text from standard input; its path finds the rest.")
spec = together(
    click.argument("module", type=PATH),
    click.option("--model", type=PATH, metavar="X.cfg", help="The TLC model to carry over."),
    click.option("--spec", metavar="NAME", help="The formula to use, if not the model's."),
    library,
)
whole = click.option(
    "--whole", multiple=True, metavar="ACTION", help="Keep it one subaction, under its own name."
)
constants = pairs("--const", "NAME VALUE", "Set a constant or replace a definition in the models.")
trust = flag(
    "--trust-reductions", "Keep the model's VIEW and SYMMETRY, even if they may hide errors."
)
trace = click.option(
    "--trace", type=PATH, metavar="FILE", help="Write the whole counterexample, in Apalache's ITF."
)
in_place_of_the_plans = together(
    click.option("--module", type=PATH, metavar="X.tla", help="The spec, in place of the plan's."),
    click.option("--model", type=PATH, metavar="X.cfg", help="The model, in place of the plan's."),
)
tools = together(
    click.option("--jar", type=PATH, help="The tla2tools.jar to use."),
    click.option("--java", type=PATH, help="The Java program to use."),
)


def location(values: Values) -> "Location":
    from auxtransform.model.locating import Location
    from auxtransform.syntax import source

    module, text = values["module"], None
    if values.get("stdin"):
        text = source.decode(source.shown(module), sys.stdin.buffer.read(limits.FILE_BYTES + 1))
    formula = source.Source("--spec", values["spec"]) if values["spec"] else None
    whole = [source.Source("--whole", name) for name in values.get("whole", ())]
    return Location(module, values["model"], formula, values["libraries"], text, whole)
