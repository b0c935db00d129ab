"""The entry point: every way a command can end becomes an exit code and a diagnostic."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from itertools import pairwise
from typing import NoReturn

import click

from auxtransform.cli import output
from auxtransform.errors import limits
from auxtransform.errors.diagnostics import Error, InputError, InternalError, NoVerdictError

# Trees live until the end, so frequent collections only cost time.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000

_MODULE_OF_COMMAND = {
    "refines": "refining",
    **dict.fromkeys(("add-history", "add-prophecy", "add-stuttering", "apply"), "generating"),
    **dict.fromkeys(("actions", "init", "schema"), "inspecting"),
    **dict.fromkeys(("check", "worker", "doctor"), "checking"),
}


class _Commands(click.Group):
    """Imports only the command that is run, since editors call this on a keystroke."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULE_OF_COMMAND)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULE_OF_COMMAND:
            return None
        home = import_module(f"auxtransform.cli.{_MODULE_OF_COMMAND[cmd_name]}")
        command: click.Command = getattr(home, cmd_name.replace("-", "_"))
        return command


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="auxtransform")
def auxtransform() -> None:
    """Check that one TLA+ spec refines another, and add the variables that it takes.

    \b
    Example:
      auxtransform refines MinMax2.tla MinMax1
      auxtransform add-history MinMax2.tla --var h --check

    \b
    Exit codes: 0 done; 1 a violation, or files out of date; 2 bad input; 3 no verdict.
    Completion: eval "$(_AUXTRANSFORM_COMPLETE=bash_source auxtransform)"
    """


def run(arguments: Sequence[str]) -> int:
    own = arguments[: arguments.index("--")] if "--" in arguments else arguments
    as_json = "--format=json" in own or ("--format", "json") in pairwise(own)
    try:
        with limits.room_to_recurse():
            return auxtransform.main(arguments, "auxtransform", standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as usage:
        usage.show()
        return output.BAD_INPUT
    except click.UsageError as usage:
        command = usage.ctx.command_path if usage.ctx else "auxtransform"
        error: Error = InputError(usage.format_message(), remedy=f"See `{command} --help`.")
    except Error as known:
        error = known
    except (click.Abort, KeyboardInterrupt):
        error = NoVerdictError("interrupted")
    except Exception as fault:
        if os.environ.get("AUXTRANSFORM_DEBUG"):
            raise
        error = InternalError(f"{type(fault).__name__}: {fault}")
    output.emit(as_json, {"ok": False}, [error.diagnostic])
    return output.BAD_INPUT if isinstance(error, InputError) else output.NO_VERDICT


def main() -> NoReturn:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Editors read pipes as UTF-8, whatever the locale says.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    code = run(sys.argv[1:])
    gc.freeze()  # nor need they be collected at the end
    sys.exit(code)
