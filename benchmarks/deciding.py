"""How `refines` keeps up with TLC."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import PROGRAM, Row, measured, medians, seconds, tlc

# The algorithm returns its first collect, without comparing it with a second.
_HASTY = r"""
Hasty(i) == /\ interface[i] = NotMemVal /\ DOMAIN rdVal1[i] = Writers
            /\ interface' = [interface EXCEPT ![i] = [w \in Writers |-> rdVal1[i][w][1]]]
            /\ rdVal1' = [rdVal1 EXCEPT ![i] = << >>]
            /\ rdVal2' = [rdVal2 EXCEPT ![i] = << >>]
            /\ UNCHANGED <<imem, wrNum>>
Wrong == Init /\ [][Next \/ \E i \in Readers : Hasty(i)]_vars
"""
_BY_HAND = r"""
Mapped == INSTANCE Prompt
  WITH next <- last + 1, drawn <- [c \in Clients |-> IF pc[c] = "return" THEN seen[c] + 1 ELSE 0]
Claim == Mapped!LockFree
"""


def _module(name: str, extended: str, body: str, model: str) -> list[str]:
    """Writes it with its model, and returns the command for TLC."""
    Path(f"{name}.tla").write_text(f"---- MODULE {name} ----\nEXTENDS {extended}\n{body}\n====\n")
    Path(f"{name}.cfg").write_text(model)
    return tlc(name, model)


def _snapshot(name: str, readers: str, writes: int) -> list[str]:
    """The paper's snapshot algorithm, where each writer writes at most so often."""
    bound = f"Bound == \\A w \\in Writers : wrNum[w] <= {writes}"
    model = Path("MCAfekSimplified.cfg").read_text().replace("{r}", readers)
    return _module(name, "AfekSimplified", bound + _HASTY, model.replace("OneWriteEach", "Bound"))


def _refines(name: str) -> list[str]:
    return ["refines", f"{name}.tla", "LinearSnapshot!SafeSpec", "--format", "json"]


def _large(writes: int, states: int) -> Iterator[Row]:
    alone = seconds(_snapshot("Large", "{r1, r2}", writes), f" {states} distinct")
    ours, peak = measured(_refines("Large"), f'"states": {states}')
    yield Row(f"2 x TLC alone / refines, {states:,} states", 2 * alone, ours, 1)
    print(f"Peak memory of Python: {peak:.0f} MiB (target: under 4,096)")


def large() -> Iterator[Row]:
    return _large(2, 753_400)


def largest() -> Iterator[Row]:
    return _large(3, 11_751_904)


def small() -> Iterator[Row]:
    alone, passing = _snapshot("Small", "{r}", 1), [PROGRAM, *_refines("Small")]
    baseline, ours = medians(alone, passing, 7, " 960 distinct", '"prophecy"')
    yield Row("2 x TLC alone / a small pass", 2 * baseline, ours, 1)
    baseline, ours = medians(alone, [*passing, "--spec", "Wrong"], 7, " 960 distinct", "violation")
    yield Row("3 x TLC alone / a small violation", 3 * baseline, ours, 1)


def plans() -> Iterator[Row]:
    alone = tlc("MCMinMax2", Path("MCMinMax2.cfg").read_text())
    finding = [PROGRAM, "refines", "MinMax2.tla", "MinMax1", "--plan", "Found.aux.toml", "--force"]
    baseline, ours = medians(alone, finding, 5, "No error", "wrote")
    yield Row("6 x TLC on MinMax2 / its plan", 6 * baseline, ours, 1)


def liveness() -> Iterator[Row]:
    constants = 'Clients = {a, b, c, d} Waiting = Waiting Most = 4 AfterPause = "read"'
    model = f"SPECIFICATION FairSpec CONSTANTS {constants} CONSTRAINT Few\n"
    by_hand = _module("Mapped", "Stubborn", _BY_HAND, model + "PROPERTY Claim\n")
    deciding = [PROGRAM, "refines", "Mapped.tla", "Prompt!LockFree", "--liveness"]
    baseline, ours = medians(by_hand, deciding, 1, "No error", "pass")
    yield Row("TLC with a mapping by hand / refines --liveness", baseline, ours, 1)
