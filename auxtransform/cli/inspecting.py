"""The commands that help to write a plan: `actions`, `init` and `schema`."""

import json
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from auxtransform.cli import options, output
from auxtransform.errors.diagnostics import InputError, Place

if TYPE_CHECKING:
    from auxtransform.generating.listing import Action, Spec


def _position(_context: object, _option: object, value: str | None) -> tuple[int, int] | None:
    if value is None:
        return None
    if not (parts := re.fullmatch(r"([1-9][0-9]{0,8}):([1-9][0-9]{0,8})", value)):
        raise click.BadParameter("it must be LINE:COLUMN, both counted from 1")
    return int(parts[1]), int(parts[2])


@click.command()
@options.spec
@options.whole
@options.stdin
@click.option(
    "--at", metavar="LINE:COLUMN", callback=_position, help="Only actions defined or used there."
)
@options.output_format
def actions(**values: Any) -> int:
    """List the subactions of a spec, with their parameters and contexts.

    \b
    Example:
      auxtransform actions MinMax2.tla
    """
    from auxtransform.generating.listing import list_actions
    from auxtransform.generating.loading import load_subject

    spec = list_actions(load_subject(options.location(values)), values["at"])
    listed = [a._asdict() | {"context": [b._asdict() for b in a.context]} for a in spec.actions]
    data = {"spec": spec.name, "actions": listed}
    output.emit(values["as_json"], data, spec.diagnostics, _tree(spec))
    return output.DONE


def _tree(spec: "Spec") -> str:
    """Drawn by hand, because importing rich would take longer than all the rest."""
    from itertools import groupby

    def lines(listed: list["Action"], depth: int) -> list[str]:
        branches: list[list[str]] = []
        for via, group in groupby(listed, lambda action: action.via[depth : depth + 1]):
            if via:
                branches.append([via[0], *lines(list(group), depth + 1)])
            else:
                branches += [[_leaf(action)] for action in group]
        drawn = []
        for index, (first, *rest) in enumerate(branches, 1):
            corner, line = ("└── ", "    ") if index == len(branches) else ("├── ", "│   ")
            drawn += [corner + first, *(line + each for each in rest)]
        return drawn

    return "\n".join([spec.name, *lines(spec.actions, 0)]) + "\n"


def _leaf(action: "Action") -> str:
    place = f"{action.file}:{action.line}"
    return f"{action}  {click.style(place, dim=True) if output.is_colourful(sys.stdout) else place}"


@click.command()
@options.spec
@options.whole
@click.option(
    "--kind", type=click.Choice(["history", "prophecy", "stuttering"]), help="Add such a variable."
)
@click.option("--refines", metavar="MODULE[!SPEC]", help="Refine that spec, step by step.")
@click.option("--out", type=options.PATH, metavar="DIR", help="Where the plan goes.")
@options.flag("--force", "Replace a plan that exists.")
@options.flag("--stdout", "Write nothing; print the plan.")
@options.output_format
def init(**values: Any) -> int:
    """Write a commented plan that lists every action, and the schema that editors need for it.

    \b
    Example:
      auxtransform init MinMax2.tla --kind history
    """
    from auxtransform.emit import files
    from auxtransform.generating.loading import load_subject
    from auxtransform.generating.starting import starter_plan
    from auxtransform.plan.schema import FILE_NAME
    from auxtransform.syntax.source import shown

    if not (values["kind"] or values["refines"]):
        raise click.UsageError("say what the plan is for, with --kind or --refines")
    subject = load_subject(options.location(values))
    folder: Path = values["out"] or values["module"].parent
    plan = folder / f"{subject.input.name}.aux.toml"
    text = starter_plan(subject, values["kind"], values["refines"], folder)
    if values["stdout"]:
        output.emit(values["as_json"], {"text": text}, subject.diagnostics, text)
        return output.DONE
    if files.text_on_disk(plan) not in (None, text) and not values["force"]:
        remedy = "Replace it with --force, or print the new one with --stdout."
        raise InputError(f"{plan.name} exists already", Place(shown(plan)), remedy)
    texts = {plan: text}
    if values["force"] or files.text_on_disk(folder / FILE_NAME) is None:
        texts[folder / FILE_NAME] = _schema_text()
    files.replace_all(folder, texts)
    written = [shown(path) for path in texts]
    data = {"plan": shown(plan), "files": written}
    output.emit(
        values["as_json"], data, subject.diagnostics, "".join(f"wrote {n}\n" for n in written)
    )
    return output.DONE


def _schema_text() -> str:
    from auxtransform.plan.schema import plan_schema

    return json.dumps(plan_schema(), indent=2) + "\n"


@click.command()
@options.output_format
def schema(as_json: bool) -> int:
    """Print the JSON Schema of plans.

    \b
    Example:
      auxtransform schema > aux-plan.schema.json
    """
    sys.stdout.write(_schema_text())
    return output.DONE
