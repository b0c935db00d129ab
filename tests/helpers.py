import json
import shutil
import sys
import tempfile
from pathlib import Path
from textwrap import dedent
from threading import Event
from typing import NamedTuple

from auxtransform.syntax.config import parse_config
from auxtransform.syntax.source import Source
from auxtransform.tlc.discovery import find_tools
from auxtransform.tlc.process import Surroundings
from auxtransform.tlc.runner import Job, Runner

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "fixtures"
PROGRAM = shutil.which("auxtransform", path=Path(sys.executable).parent)

COUNTER = r"""
    EXTENDS Naturals
    VARIABLE n
    Init == n = 0
    Up(k) == n + k <= 3 /\ n' = n + k
    Reset == n = 3 /\ n' = 0
    Next == (\E k \in 1..2 : Up(k)) \/ Reset
    Spec == Init /\ [][Next]_n
"""


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def result(self, purpose):
        return next(result for result in self.json["results"] if result["purpose"] == purpose)


def copy_fixture(name):
    shutil.copytree(FIXTURES / name, ".", dirs_exist_ok=True)


def write(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def module(name, body, cfg="SPECIFICATION Spec"):
    """Writes a module and, unless `cfg` is None, its model."""
    if cfg is not None:
        write(f"{name}.cfg", cfg)
    body = dedent(body).strip("\n")
    return write(f"{name}.tla", f"---- MODULE {Path(name).name} ----\n{body}\n====\n")


def edit(name, old, new):
    text = Path(name).read_text(encoding="utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new), encoding="utf-8")


def disk(folder="."):
    return {str(path): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def run_tlc(name, cfg):
    """TLC on a module of the current folder, with none of the tool's models in between."""
    runner = Runner(find_tools(None, None), 300, Event())
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(".", scratch, dirs_exist_ok=True)
        config = parse_config(Source("cfg", dedent(cfg)))
        return runner.check(
            Job(Path(scratch, f"{name}.tla"), config, Surroundings(Path.cwd())), [], lambda _: None
        )
