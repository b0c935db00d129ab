"""The command `refines`."""

from pathlib import Path
from typing import Any

import click

from auxtransform.cli import options
from auxtransform.cli.options import flag, pairs


@click.command()
@options.spec
@click.argument("abstract", metavar="ABSTRACT[.tla][!SPEC]")
@click.option(
    "--hide", multiple=True, metavar="VARIABLE", help="Hide it, though it has a namesake."
)
@pairs("--with", "NAME EXPR", "Make an abstract variable visible, or give a constant.")
@options.constants
@options.stdin
@flag("--liveness", "Compare infinite behaviours too, with the fairness of both specs.")
@click.option(
    "--simulate",
    type=click.IntRange(1),
    metavar="BEHAVIOURS",
    help="Decide so many random behaviours, for a model that is too large to finish.",
)
@click.option(
    "--depth",
    type=click.IntRange(1, 1_000_000),
    default=100,
    show_default=True,
    metavar="STEPS",
    help="With --simulate: the length of a behaviour.",
)
@click.option(
    "--seed", type=click.IntRange(0, 2**63 - 1), metavar="N", help="With --simulate: repeat one."
)
@click.option("--plan", type=options.PATH, metavar="FILE", help="Also find a plan, and check it.")
@click.option("--graph", type=options.PATH, metavar="FILE.dot", help="Also draw the evidence.")
@options.trace
@flag("--force", "Let --plan, --graph and --trace replace a file.")
@options.max_states("For each spec. Default: what the memory holds.")
@options.workers(None, "TLC's threads. Default: up to 4, for a large model.")
@options.timeout("Seconds in all; 0 for none.")
@options.tools
@options.output_format
def refines(as_json: bool, trace: Path | None, **values: Any) -> int:
    """Decide whether a spec refines another, with no mapping, and which variables one needs.

    \b
    Example:
      auxtransform refines MinMax2.tla MinMax1 --plan MinMax2.aux.toml
    """
    from auxtransform.cli.answers import answer_and_report
    from auxtransform.refining.results import Question, option_pairs
    from auxtransform.syntax.source import Source

    if values["stdin"] and values["plan"]:
        raise click.UsageError("a plan is checked on the saved file, so --plan excludes --stdin")
    same: tuple[str, ...] = (
        "max_states",
        "timeout",
        "workers",
        "jar",
        "java",
        "graph",
        "plan",
        "force",
    )
    same += ("liveness", "simulate", "depth", "seed")
    question = Question(
        location=options.location(values),
        abstract=Source("ABSTRACT", values["abstract"]),
        hidden=[Source("--hide", name) for name in values["hide"]],
        mapping=option_pairs("--with", values["with"]),
        constants=option_pairs("--const", values["const"]),
        **{key: values[key] for key in same},
    )
    return answer_and_report(question, as_json, trace)
