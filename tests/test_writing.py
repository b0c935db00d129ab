"""Nothing of the user's is lost, and no partial set of files is left."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from auxtransform.syntax import build
from helpers import COUNTER, PROGRAM, disk, edit, module, write

HISTORY = ("add-history", "M.tla", "--var", "h")
PROPHECY = ("add-prophecy", "M.tla", "--var", "p", "--values", "{1}", "--domain", "{n}")


@pytest.fixture(autouse=True)
def spec(here):
    module("M", COUNTER)


def test_report(cli):
    assert cli(*HISTORY, "--format", "json").json == {
        "module": "MH.tla",
        "spec": "SpecH",
        "files": ["MH.tla", "MCMH.tla", "MCMH.cfg"],
        "models": [{"purpose": "main", "module": "MCMH.tla", "config": "MCMH.cfg"}],
        "removed": [],
        "diagnostics": [],
    }


def test_same_bytes_anywhere_and_without_java(here):
    results = []
    for seed in "123":
        shutil.copytree(here, here.with_name(seed))
        environment = {"PATH": "", "PYTHONHASHSEED": seed}
        subprocess.run([PROGRAM, *PROPHECY], cwd=here.with_name(seed), env=environment, check=True)
        results.append({p.name: p.read_bytes() for p in here.with_name(seed).iterdir()})
    assert results[0] == results[1] == results[2]


def test_the_headers_command_regenerates_the_same(cli, monkeypatch):
    assert (
        cli(
            *HISTORY,
            "--init",
            '"it\'s"',
            "--on",
            "Up",
            "k",
            "--const",
            "Nat",
            "0..3",
            "--out",
            "a/b",
        ).code
        == 0
    )
    header = Path("a/b/MH.tla").read_text().split("regenerate:\n")[1].split("EXTENDS")[0]
    monkeypatch.chdir("a/b")
    opening, *command, closing = header.splitlines()
    assert (opening, closing, len(command)) == ("(*", "*)", 2)
    script = "auxtransform() { printf '%s\\n' \"$@\"; }\n" + "\n".join(command)
    words = subprocess.check_output(["sh", "-c", script], text=True).splitlines()
    assert cli(*words, "--verify").code == 0


@pytest.mark.parametrize("name", ["MH.tla", "MCMH.cfg"])
@pytest.mark.parametrize("was_generated", [True, False])
def test_only_force_replaces_the_users_work(cli, name, was_generated):
    if was_generated:
        cli(*HISTORY)
    with Path(name).open("a") as file:
        file.write("\\* mine\n")
    before = disk()
    refusal = cli(*HISTORY, "--record", "previous")
    assert (refusal.code, disk()) == (2, before)
    assert ("has been edited" if was_generated else "was not written by") in refusal.err
    assert cli(*HISTORY, "--force").code == 0
    assert "mine" not in Path(name).read_text()


def test_line_ends_from_version_control_are_no_edit(cli):
    cli(*HISTORY)
    Path("MH.tla").write_bytes(Path("MH.tla").read_bytes().replace(b"\n", b"\r\n"))
    assert cli(*HISTORY, "--verify").code == 0
    assert cli(*HISTORY, "--record", "previous").code == 0


def test_not_even_force_replaces_an_input(cli):
    write("MCOut.cfg", "SPECIFICATION Spec")
    done = cli(*HISTORY, "--model", "MCOut.cfg", "--name", "Out", "--force")
    assert (done.code, Path("MCOut.cfg").read_text()) == (2, "SPECIFICATION Spec")


def test_a_link_is_not_written_through(cli):
    Path("MH.tla").symlink_to(write("precious", "mine"))
    assert cli(*HISTORY).code == 2
    assert cli(*HISTORY, "--force").code == 0
    assert Path("precious").read_text() == "mine"


def test_only_unedited_leftovers_are_removed(cli):
    cli(*PROPHECY)
    edit("MCMPCond.cfg", "FALSE", "TRUE")
    write("MPCond2.tla", "mine")
    done = cli("add-prophecy", "M.tla", "--var", "p", "--next-action", "--format", "json")
    assert done.json["removed"] == ["MCMPCond.tla", "MPCond.tla", "Prophecy.tla"]
    assert {"MCMPCond.cfg", "MPCond2.tla"} <= disk().keys()


def test_a_library_that_another_result_uses_stays(cli):
    cli(*PROPHECY)
    cli(*PROPHECY, "--name", "Other")
    cli("add-prophecy", "M.tla", "--var", "p", "--next-action")
    assert cli(*PROPHECY, "--name", "Other", "--verify").code == 0


@pytest.mark.parametrize("failure", [OSError(28, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize("folder", [".", "new/folder"])
def test_a_failure_midway_leaves_everything_as_it_was(cli, monkeypatch, failure, folder):
    cli(*HISTORY, "--name", "MP")
    before, replace, calls = disk(), os.replace, []

    def failing(source, target):
        calls.append(target)
        if len(calls) == 4:
            raise failure
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)
    assert cli(*PROPHECY, "--out", folder).code in (2, 3)
    assert (disk(), len(calls), Path("new").exists()) == (before, 4, False)


def test_stdout_diff_and_verify_write_nothing(cli):
    before = disk()
    printed = cli(*HISTORY, "--stdout").out
    assert "--- /dev/null\n+++ MH.tla\n" in cli(*HISTORY, "--diff").out
    assert (cli(*HISTORY, "--verify").code, disk()) == (1, before)

    cli(*HISTORY)
    assert Path("MH.tla").read_text() == printed
    edit("M.tla", "n = 3", "n >= 3")
    assert cli(*HISTORY, "--verify", "--diff") == (0, "", "")
    edit("M.tla", "1..2", "1..3")
    before, done = disk(), cli(*HISTORY, "--verify", "--diff")
    assert (done.code, disk()) == (1, before)
    assert "\n+NextH == \\/ \\E k \\in 1..3 : UpH(k)\n" in done.out


def test_output_that_would_be_misread_is_our_fault(cli, monkeypatch):
    before = disk()
    monkeypatch.setattr(build, "fit", lambda _parent, _index, child: child)
    done = cli(*HISTORY, "--init", "FALSE", "--on", "Up", "h \\/ n = 2")
    assert (done.code, disk()) == (3, before)
    assert "a fault in auxtransform, not in your input" in done.err


def test_a_command_that_would_end_a_block_comment_stays_on_one_line(cli):
    assert cli(*HISTORY, "--init", '"*) ' + "long " * 20 + '"').code == 0
    header = Path("MH.tla").read_text().split("regenerate:\n")[1].split("EXTENDS")[0]
    assert header.startswith("\\*   auxtransform add-history")
    assert header.count("\n") == 1


def test_long_lists_of_variables_are_wrapped(cli):
    names = [f"variable{number}" for number in range(12)]
    listed = ", ".join(names)
    body = f"VARIABLES {listed}\nInit == <<{listed}>> = <<>>\nNext == UNCHANGED <<{listed}>>"
    module("M", body, "INIT Init NEXT Next")
    assert cli("add-history", "M.tla", "--var", "h", "--record", "previous").code == 0
    text = Path("MH.tla").read_text().split("====")[0]
    assert max(map(len, text.splitlines())) <= 77
    assert "varsH == <<variable0, variable1, variable2, variable3, variable4, variable5,\n" in text
