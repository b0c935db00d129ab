"""Times the tool beside its baselines, in one run, and prints each ratio with its target."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks import deciding, generated

FIXTURES = Path(__file__).resolve().parent.parent / "fixtures"
USUAL = [generated.generation, generated.checking, generated.following]
USUAL += [deciding.small, deciding.large, deciding.plans, deciding.liveness]
GROUPS = {group.__name__: group for group in (*USUAL, deciding.largest)}


def main(names: list[str]) -> None:
    if not GROUPS.keys() >= set(names):
        raise SystemExit(f"The groups are {', '.join(GROUPS)}.")
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("minmax", "send-seq", "direct", "snapshot", "tickets"):
            shutil.copytree(FIXTURES / name, scratch, dirs_exist_ok=True)
        os.chdir(scratch)
        for group in [GROUPS[name] for name in names] or USUAL:
            for what, baseline, ours, target in group():
                ratio = f"{baseline:.2f} s / {ours:.2f} s = {baseline / ours:.1f}"
                print(f"{what}: {ratio} (target {target})", flush=True)
        os.chdir(FIXTURES)


main(sys.argv[1:])
