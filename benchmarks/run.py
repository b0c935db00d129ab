"""Times the tool beside its baselines, in one run, and prints each ratio with its target."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import auxtransform
from auxtransform.tlc.discovery import find_tools

FIXTURES = Path(__file__).resolve().parent.parent / "fixtures"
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
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    if must_print not in done.stdout:
        raise SystemExit(f"{command} did not print {must_print!r}:\n{done.stdout}")
    return time.perf_counter() - start, done.stdout


def seconds(command: Sequence[str], must_print: str = "") -> float:
    return timed(command, must_print)[0]


def medians(first: Sequence[str], second: Sequence[str], runs: int, said: str = "") -> list[float]:
    """The two commands take turns, so that a busy moment slows both."""
    pairs = [(seconds(first, said), seconds(second, said)) for _ in range(runs)]
    return [statistics.median(times) for times in zip(*pairs, strict=True)]


def wide_spec(actions: int) -> str:
    name = f"Wide{actions}"
    lines = [f"---- MODULE {name} ----", "EXTENDS Naturals", "VARIABLES pc, last"]
    for k in range(actions):
        lines += [f"Step{k}(d) == /\\ pc = {k}"]
        lines += [
            f"{'':{len(str(k)) + 11}}/\\ {update}" for update in ("pc' = pc + d", "last' = d")
        ]
    lines += ["Next ==", *(f"  \\/ \\E d \\in 1..2 : Step{k}(d)" for k in range(actions))]
    lines += ["Spec == pc = 0 /\\ last = 0 /\\ [][Next]_<<pc, last>>", "====\n"]
    Path(f"{name}.tla").write_text("\n".join(lines))
    return f"{name}.tla"


def add_history(module: str) -> list[str]:
    return [PROGRAM, "add-history", module, "--var", "h"]


def generation() -> Iterator[Row]:
    for module in ("MinMax2.tla", wide_spec(200)):
        sany, ours = medians([*JAVA, "tla2sany.SANY", module], add_history(module), 11)
        yield Row(f"SANY parsing {module} / add-history", sany, ours, 2)
    small, large = medians(add_history("Wide200.tla"), add_history(wide_spec(2000)), 5)
    yield Row("10 x 200 actions / 2,000 actions", 10 * small, large, 1)
    peak = measured(add_history("Wide2000.tla")[1:])[1]
    print(f"Peak memory at 2,000 actions: {peak:.0f} MiB (target: under 150)")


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


def checking() -> Iterator[Row]:
    plan = Path("removes.aux.toml")
    plan.write_text(plan.read_text().partition("[refinement]")[0])
    auxtransform.apply_plan(plan)
    model = Path("MCSendSeqUndo.cfg").read_text()

    def ours(module: str, length: int) -> list[str]:
        return tlc(module, Path(f"{module}.cfg").read_text(), length)

    direct = tlc("DirectSendSeqUndoP", model.replace("SpecU", "SpecUP"), 7)
    slow, fast = medians(direct, ours("MCSendSeqUndoP", 7), 3, " 65535 distinct")
    yield Row("Exploring, direct / ours, length 7", slow, fast, 5)
    direct = tlc("DirectSendSeqUndoCond", model + "PROPERTY Conditions\n", 6)
    slow, fast = medians(direct, ours("MCSendSeqUndoPCond", 6), 3, " 381 distinct")
    yield Row("Conditions, direct / ours, length 6", slow, fast, 5)
    longer = seconds(ours("MCSendSeqUndoPCond", 10), " 6141 distinct")
    yield Row("Conditions, direct at length 6 / ours at 10", slow, longer, 1)


def snapshot_model(name: str, readers: str, writes: int) -> str:
    """The paper's snapshot algorithm, where each writer writes at most so often."""
    bound = f"Bound == \\A w \\in Writers : wrNum[w] <= {writes}"
    text = f"---- MODULE {name} ----\nEXTENDS AfekSimplified\n{bound}\n====\n"
    Path(f"{name}.tla").write_text(text)
    model = Path("MCAfekSimplified.cfg").read_text().replace("{r}", readers)
    Path(f"{name}.cfg").write_text(model.replace("OneWriteEach", "Bound"))
    return name


def deciding() -> Iterator[Row]:
    def refines(name: str) -> list[str]:
        return ["refines", f"{name}.tla", "LinearSnapshot!SafeSpec", "--format", "json"]

    large = snapshot_model("Large", "{r1, r2}", 2)
    small = snapshot_model("Small", "{r}", 3)
    alone = seconds(tlc(large, Path("Large.cfg").read_text()), " 753400 distinct")
    ours, peak = measured(refines(large), '"prophecy"')
    yield Row("4 x TLC alone / refines, 753,400 states", 4 * alone, ours, 1)
    print(f"Peak memory of Python: {peak:.0f} MiB (target: under 1,536)")
    tenth = measured(refines(small), "68000")[0]
    yield Row("11 x refines on 68,000 states / on 753,400", 753_400 / 68_000 * tenth, ours, 1)


def following() -> Iterator[Row]:
    """The same refinement with a mapping, which adds no variable, and by steps."""
    model = Path("Larger.cfg").read_text().replace("c}", "c, d}").replace("Most = 4", "Most = 6")
    Path("Largest.cfg").write_text(model)
    commands = []
    for plan in ("mapping.aux.toml", "steps.aux.toml"):
        name = "MC" + auxtransform.apply_plan(plan, model="Largest.cfg").module.stem
        commands.append(tlc(name, Path(f"{name}.cfg").read_text()))
    by_hand, ours = medians(commands[0], commands[1], 3, "No error")
    yield Row("2 x TLC with a mapping / with steps", 2 * by_hand, ours, 1)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("minmax", "send-seq", "direct", "snapshot", "tickets"):
            shutil.copytree(FIXTURES / name, scratch, dirs_exist_ok=True)
        os.chdir(scratch)
        for group in (generation, checking, deciding, following):
            for what, baseline, ours, target in group():
                ratio = f"{baseline:.2f} s / {ours:.2f} s = {baseline / ours:.1f}"
                print(f"{what}: {ratio} (target {target})", flush=True)
        os.chdir(FIXTURES)


if __name__ == "__main__":
    main()
