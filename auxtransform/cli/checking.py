"""The commands that run Java: `check`, `worker` and `doctor`."""

import re
from pathlib import Path
from typing import Any

import click

from auxtransform.cli import options, output
from auxtransform.cli.options import flag
from auxtransform.errors import limits
from auxtransform.errors.diagnostics import Diagnostic, Error

_PORT = 10997


class _PassingOn(click.Command):
    """Keeps what follows `--` apart from the command's own arguments."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        split = args.index("--") if "--" in args else len(args)
        rest = super().parse_args(ctx, args[:split])
        ctx.params["tlc_options"] = args[split + 1 :]
        return rest


@click.command(cls=_PassingOn)
@click.argument("targets", nargs=-1, required=True, type=options.PATH, metavar="TARGET... [-- ...]")
@flag("--equivalence", "Also compare the state graphs of the result and the original.")
@click.option("--graph", type=options.PATH, metavar="FILE.dot", help="Also draw the state graph.")
@options.max_states(
    f"Default: {limits.GRAPH_STATES:,} to compare, {limits.PICTURE_STATES} to draw."
)
@flag("--force", "Let --graph and --trace replace a file that this tool did not write.")
@options.workers("1", "Threads for each TLC.")
@options.timeout("Seconds per model; 0 for none.")
@flag("--distributed", "Check the main model on TLC's distributed engine.")
@click.option(
    "--local-workers", type=click.IntRange(0, 64), default=0, help="Start so many workers here."
)
@click.option("--address", metavar="HOST", help="The address at which workers reach this machine.")
@click.option("--port", type=click.IntRange(1, 65535), default=_PORT, help="The server's port.")
@click.option(
    "--patience",
    type=options.SECONDS,
    default=120,
    help="Seconds to wait for workers to make progress.",
)
@options.trace
@options.in_place_of_the_plans
@options.trust
@options.tools
@options.library
@options.output_format
def check(targets: tuple[Path, ...], as_json: bool, trace: Path | None, **values: Any) -> int:
    """Run TLC on generated modules or plans: the conditions, then the main model.

    Whatever follows -- is passed to TLC.

    \b
    Example:
      auxtransform check MinMax2H.tla --equivalence -- -coverage 1
    """
    from auxtransform.checking.results import Options
    from auxtransform.cli.verdicts import check_and_report

    return check_and_report(targets, Options(**values), as_json, trace)


@click.command()
@click.argument("server", metavar="HOST[:PORT]")
@click.option("--timeout", type=options.SECONDS, default=0, help="Give up after so many seconds.")
@options.tools
@options.output_format
def worker(server: str, timeout: float, jar: Path | None, java: Path | None, as_json: bool) -> int:
    """Work for a `check --distributed` on another machine, until it ends.

    \b
    Example:
      auxtransform worker build-server:10997
    """
    from auxtransform.tlc import discovery, distributed

    parts = re.fullmatch(r"(\w[\w.-]*)(?::([0-9]{1,5}))?", server)
    if not parts or not 0 < int(parts[2] or _PORT) < 65536:
        raise click.UsageError(f"{server!r} is not HOST or HOST:PORT")
    message = "the worker listens on a port of its own, on every interface, unauthenticated"
    warning = Diagnostic("warning", message, None, "Use a trusted network.")
    output.show([] if as_json else [warning])
    tools = discovery.find_tools(java, jar)
    port = int(parts[2] or _PORT)
    output.end_tidily_on_signals()
    distributed.work(tools, parts[1], port, timeout, lambda line: click.echo(line, err=True))
    output.emit(as_json, {"ok": True}, [warning] if as_json else [])
    return output.DONE


@click.command()
@options.tools
@options.output_format
def doctor(jar: Path | None, java: Path | None, as_json: bool) -> int:
    """Say which Java and TLC are used, and why.

    \b
    Example:
      auxtransform doctor --jar ~/tla/tla2tools.jar
    """
    from auxtransform.tlc import discovery

    data: dict[str, Any] = {"java": None, "tlc": None}
    diagnostics = []
    lines = []
    for key, title, require, named in (
        ("java", "Java", discovery.require_java, java),
        ("tlc", "TLC", discovery.require_jar, jar),
    ):
        try:
            tool = require(named)
            data[key] = {"path": str(tool.path), "why": tool.why, "version": tool.version()}
            lines += [f"{title:5} {tool.path}", f"      {tool.why}; {data[key]['version']}"]
        except Error as error:
            diagnostics.append(error.diagnostic)
    is_ready = not diagnostics
    if data["tlc"] and data["tlc"]["why"] == discovery.PACKAGED:
        message = "the packaged TLC is old: version 2.15, of January 2020"
        remedy = "It works, but prefer a current one: use --jar, TLA2TOOLS_JAR, VS Code or tlaup."
        diagnostics.append(Diagnostic("note", message, None, remedy))
        lines.append("      This one is old.")
    output.emit(as_json, {"ok": is_ready, **data}, diagnostics, "".join(f"{x}\n" for x in lines))
    return output.DONE if is_ready else output.NO_VERDICT
