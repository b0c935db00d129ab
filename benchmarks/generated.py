"""How fast modules are generated, and how fast TLC checks them."""

from collections.abc import Iterator
from pathlib import Path

import auxtransform
from benchmarks.timing import JAVA, PROGRAM, Row, measured, medians, seconds, tlc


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
