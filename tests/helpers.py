import json
import os
import pty
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from textwrap import dedent
from threading import Event
from typing import NamedTuple

from auxtransform.syntax.config import parse_config
from auxtransform.syntax.source import Source
from auxtransform.tlc.discovery import find_jar, find_tools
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


def stock_tlc(root, *options, library=None):
    """TLC as people run it, in the model's folder. Returns its exit code and its output."""
    root, tools = Path(root), find_tools(None, None)
    text = root.with_suffix(".cfg").read_text()
    with tempfile.TemporaryDirectory() as scratch:
        config = root.with_name("Stock.cfg")
        config.write_text(text.replace("CHECK_DEADLOCK FALSE", ""))
        command = [tools.java.path, f"-Djava.io.tmpdir={scratch}", "-XX:+UseParallelGC"]
        command += [f"-DTLA-Library={Path(library).absolute()}"] if library else []
        command += ["-cp", tools.jar.path, "tlc2.TLC", "-metadir", scratch, "-deadlock"]
        command += ["-noGenerateSpecTE"] * tools.jar.knows("-noGenerateSpecTE")
        command += ["-config", config.name, *options, root.stem]
        done = subprocess.run(command, cwd=root.parent, capture_output=True, text=True)
        config.unlink()
    return done.returncode, done.stdout


def is_current_tlc():
    return find_jar(None).tells_namesakes_apart


def history_plan(head="", body="", name="p.toml"):
    return write(
        name, f"module = 'M.tla'\n{head}\n[[variable]]\nkind = 'history'\nname = 'h'\n{body}"
    )


def on_a_terminal(arguments, **environment):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": "", **environment}
    with subprocess.Popen([PROGRAM, *arguments], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:  # Linux ends a terminal's output this way
            pass
    os.close(ours)
    return shown.decode()
