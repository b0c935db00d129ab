"""The commands that generate modules: `add-*` and `apply`."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from auxtransform.cli import options, output
from auxtransform.cli.options import Values, flag, pairs
from auxtransform.errors.diagnostics import Diagnostic, Place

if TYPE_CHECKING:
    from auxtransform.generating.generation import Generation
    from auxtransform.plan.contents import Plan
    from auxtransform.plan.editions import Edition

_writing = options.together(
    click.option("--name", metavar="NAME", help="The new module's name."),
    click.option("--out", type=options.PATH, metavar="DIR", help="Where the files go."),
    flag("--force", "Replace files that were edited, or that this tool did not write."),
    options.trust,
    flag("--check", "Run TLC on the result."),
    options.trace,
    flag("--stdout", "Write nothing; print the new module."),
    flag("--diff", "Write nothing; print a unified diff against the disk."),
    flag("--verify", "Write nothing; exit with 1 if the disk is out of date."),
    options.output_format,
)
_variable = click.option("--var", required=True, metavar="NAME", help="The new variable.")
_adding = options.together(
    options.spec,
    options.stdin,
    options.whole,
    options.constants,
    click.option("--extends", multiple=True, metavar="MODULE", help="Extend one more module."),
    click.option("--refines", metavar="MODULE[!SPEC]", help="State and check a refinement."),
    pairs("--with", "NAME EXPR", "The refinement mapping of one variable or constant."),
    _writing,
)


@click.command("add-history")
@_variable
@click.option("--init", metavar="EXPR", help="Its initial value.")
@pairs("--on", "ACTION EXPR", "Its value after a step of that action.")
@click.option(
    "--record",
    type=click.Choice(["action", "previous", "trace"]),
    help="Instead of --init and --on: what to record. The default is the last action.",
)
@click.option("--keep", type=int, metavar="N", help="With a trace: keep only the latest N.")
@_adding
def add_history(**values: Any) -> int:
    """Add a variable that remembers the past.

    \b
    Example:
      auxtransform add-history MinMax2.tla --var h --init '{}' --on Respond 'h \\cup {x}'
    """
    return _add("history", values)


@click.command("add-prophecy")
@_variable
@click.option("--values", metavar="SET", help="The possible predictions.")
@click.option("--domain", metavar="SET", help="Make one prediction for each element of this set.")
@pairs("--on", "ACTION PREDICATE", "What it predicts about a step of that action.")
@flag("--next-action", "Instead of all these: predict which subaction happens next.")
@_adding
def add_prophecy(**values: Any) -> int:
    """Add a variable that predicts the future.

    \b
    Example:
      auxtransform add-prophecy SendInt1.tla --var p --values Int --on Send "x' = p"
    """
    return _add("prophecy", values)


@click.command("add-stuttering")
@_variable
@pairs("--before", "ACTION STEPS", "Add so many steps before each step of that action.")
@pairs("--after", "ACTION STEPS", "Add so many steps after each step of that action.")
@flag("--fair", "Weak fairness of the added steps, so that a countdown always ends.")
@flag("--forever", "Instead: add infinitely many steps.")
@_adding
def add_stuttering(**values: Any) -> int:
    """Add a variable that adds steps which change nothing else.

    \b
    Example:
      auxtransform add-stuttering Hour.tla --var s --before Next 59
    """
    if not (values["before"] or values["after"] or values["forever"]):
        raise click.UsageError("say where to add steps, with --before, --after or --forever")
    return _add("stuttering", values)


@click.command()
@click.argument("plan", type=options.PATH)
@options.in_place_of_the_plans
@options.library
@_writing
def apply(**values: Any) -> int:
    """Apply a plan: any variables, with definitions and a refinement.

    \b
    Example:
      auxtransform apply SendSeqUndo.aux.toml --check
    """
    from auxtransform.plan.reading import apply_command, read_plan
    from auxtransform.plan.typed_keys import as_identifier
    from auxtransform.syntax.source import Source

    plan = read_plan(values["plan"], values["libraries"], values["module"], values["model"])
    command = apply_command(values["plan"], values["module"], values["model"])
    if values["name"] is not None:
        plan = plan._replace(name=as_identifier(Source("--name", values["name"])))
        command += ["--name", values["name"]]
    return _generate(plan, command, values)


def _add(kind: str, values: Values) -> int:
    from auxtransform.plan.from_options import plan_from_options

    plan, command = plan_from_options(kind, values, options.location(values))
    return _generate(plan, command, values)


def _generate(plan: "Plan", command: Sequence[str | Path], values: Values) -> int:
    from auxtransform.generating.generation import generate
    from auxtransform.syntax.source import shown

    modes = [mode for mode in ("check", "stdout", "diff", "verify") if values[mode]]
    if len(modes) > 1 and modes != ["diff", "verify"]:
        raise click.UsageError(f"--{modes[0]} and --{modes[1]} exclude each other")
    if values["trace"] and not values["check"]:
        raise click.UsageError("--trace needs --check")
    if values["trust_reductions"]:
        plan = plan._replace(trusts_reductions=True)
        command = [*command, "--trust-reductions"]

    def generate_in(edition: "Edition") -> "Generation":
        return generate(plan._replace(edition=edition), command, values["out"])

    result = generate_in(plan.edition)
    files, diagnostics, folder = result.files, result.diagnostics, result.files.folder
    data: dict[str, Any] = {
        "module": shown(result.module),
        "spec": result.spec,
        "files": [shown(path) for path in files.texts],
        "models": [
            {
                "purpose": model.purpose,
                "module": shown(folder / f"{model.name}.tla"),
                "config": shown(folder / f"{model.name}.cfg"),
            }
            for model in result.models
        ],
    }
    if values["stdout"]:
        data["text"] = files.texts[result.module]
        output.emit(values["as_json"], data, diagnostics, data["text"])
        return output.DONE
    if values["diff"] or values["verify"]:
        return _compare(result, generate_in, data, values)

    return _write(result, data, values)


def _write(result: "Generation", data: dict[str, Any], values: Values) -> int:
    from auxtransform.syntax.source import shown

    files, diagnostics = result.files, result.diagnostics
    output.end_tidily_on_signals()
    if values["trace"]:
        from auxtransform.checking import itf

        itf.check_replaceable(values["trace"], force=values["force"])
    data["removed"] = [shown(path) for path in files.write(force=values["force"])]
    if beyond := [shown(place) for place in result.search if place not in values["libraries"]]:
        message = f"to run TLC by hand, give Java -DTLA-Library={os.pathsep.join(beyond)}"
        diagnostics.append(Diagnostic("note", message))
    lines = [
        *(f"wrote {name}" for name in data["files"]),
        *(f"removed {n}" for n in data["removed"]),
    ]
    if not values["check"] or not values["as_json"]:
        if len(result.models) > 1 and not values["check"]:
            lines.append(f"It is sound if its conditions hold: auxtransform check {data['module']}")
        output.emit(values["as_json"], data, diagnostics, "\n".join(lines) + "\n")
    if not values["check"]:
        return output.DONE
    from auxtransform.checking.results import Options
    from auxtransform.cli.verdicts import check_and_report

    settings = Options(libraries=values["libraries"], force=values["force"])
    return check_and_report(
        [result.module], settings, values["as_json"], values["trace"], data, diagnostics
    )


def _compare(
    result: "Generation",
    generate_in: Callable[["Edition"], "Generation"],
    data: dict[str, Any],
    values: Values,
) -> int:
    from auxtransform.generating import verifying
    from auxtransform.syntax.source import shown

    stale_files = verifying.out_of_date(result, generate_in)
    data["out_of_date"] = [shown(path) for path in stale_files]
    text = ""
    if values["diff"] and (stale_files or not values["verify"]):
        text = "".join(_diff(path, new) for path, new in verifying.changes(result).items())
    if values["diff"]:
        data["diff"] = text
    stale = []
    if values["verify"]:
        message, remedy = "this file is out of date", "Run again without --verify."
        stale = [Diagnostic("error", message, Place(name), remedy) for name in data["out_of_date"]]
    output.emit(values["as_json"], data, [*result.diagnostics, *stale], text)
    return output.DIFFERENT if stale else output.DONE


def _diff(path: Path, new: str | None) -> str:
    """From the file on disk to `new`. None is a file that does not exist."""
    from difflib import unified_diff

    from auxtransform.emit.files import text_on_disk
    from auxtransform.syntax.source import shown

    old = text_on_disk(path)
    lines = unified_diff(
        (old or "").splitlines(),
        (new or "").splitlines(),
        "/dev/null" if old is None else shown(path),
        "/dev/null" if new is None else shown(path),
        lineterm="",
    )
    return "".join(line + "\n" for line in lines)
