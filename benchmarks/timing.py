"""Runs and times commands, in a folder that has the fixtures."""

import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from auxtransform.tlc.discovery import find_tools

PROGRAM = shutil.which("auxtransform", path=Path(sys.executable).parent) or "auxtransform"
TOOLS = find_tools(None, None)
JAVA = [str(TOOLS.java.path), "-Djava.io.tmpdir=.", "-cp", str(TOOLS.jar.path)]

# Waiting for a process would count the memory of its Java children too.
_WITH_PEAK = """
import atexit, resource, runpy
atexit.register(lambda: print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss))
runpy.run_module("auxtransform", run_name="__main__")
"""


class Row(NamedTuple):
    what: str
    baseline: float
    ours: float
    target: float


def timed(command: Sequence[str], must_print: str) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != (1 if "violation" in must_print else 0) or must_print not in done.stdout:
        raise SystemExit(f"{command} did not print {must_print!r}:\n{done.stdout}")
    return time.perf_counter() - start, done.stdout


def seconds(command: Sequence[str], must_print: str = "") -> float:
    return timed(command, must_print)[0]


def medians(
    first: Sequence[str], second: Sequence[str], runs: int, said: str = "", we_say: str = ""
) -> list[float]:
    """The two commands take turns, so that a busy moment slows both."""
    pairs = [(seconds(first, said), seconds(second, we_say or said)) for _ in range(runs)]
    return [statistics.median(times) for times in zip(*pairs, strict=True)]


def measured(arguments: Sequence[str], must_print: str = "") -> tuple[float, float]:
    """The seconds that one of our commands takes, and the most mebibytes that Python holds."""
    elapsed, printed = timed([sys.executable, "-c", _WITH_PEAK, *arguments], must_print)
    return elapsed, int(printed.split()[-1]) / (2**20 if sys.platform == "darwin" else 2**10)


def tlc(module: str, config: str, length: int = 0) -> list[str]:
    kept = [line for line in config.split("\n") if not line.startswith("CHECK_DEADLOCK")]
    name = f"{module}{length}.cfg"
    Path(name).write_text("\n".join(kept).replace("MaxLen = 4", f"MaxLen = {length}"))
    return [
        JAVA[0],
        "-XX:+UseParallelGC",
        *JAVA[1:],
        "tlc2.TLC",
        "-deadlock",
        "-config",
        name,
        module,
    ]
