"""Running TLC: verdicts, counterexamples, equivalence, pictures, and cleaning up."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from zipfile import ZipFile

import pytest

from auxtransform.tlc import discovery
from helpers import COUNTER, PROGRAM, copy_fixture, disk, edit, module, on_a_terminal, write

HISTORY = ("add-history", "M.tla", "--var", "h")
ENDLESS = "EXTENDS Naturals\nVARIABLE n\nSpec == n = 0 /\\ [][n' = n + 1]_n"


def test_a_counterexample_has_the_users_action_names(cli):
    copy_fixture("contexts")
    edit("Chores.tla", "Settles ==", "Busy == open # {}\nSettles ==")
    edit("Chores.cfg", "PROPERTY Settles", "INVARIANT Busy")
    edit("Chores.tla", "awake /\\ (Work \\/ Sleep)", "Work \\/ Sleep")
    cli("add-stuttering", "Chores.tla", "--var", "s", "--after", "Close", "1")
    done = cli("check", "ChoresS.tla", "--format", "json")
    result = done.result("main")
    assert (done.code, done.json["ok"], result["what"]) == (1, False, "Invariant Busy is violated.")
    assert [(step["action"], sorted(step["changed"])) for step in result["trace"]] == [
        ("Init", []),
        ("Close", ["open", "s"]),
        ("Close (stutters)", ["s"]),
        ("Close", ["open", "s"]),
    ]
    assert "Close (stutters)" in cli("check", "ChoresS.tla").out


def test_deadlock_is_found_unless_a_prophecy_causes_it(cli):
    module("M", "VARIABLE n\nSpec == n = 0 /\\ [][n = 0 /\\ n' = 1]_n")
    assert "Deadlock reached" in cli(*HISTORY, "--check").out
    done = cli("add-prophecy", "M.tla", "--var", "p", "--next-action", "--check")
    assert done.code == 0
    assert "no longer checks for deadlock" in done.err


@pytest.mark.parametrize(
    ("body", "options", "verdict", "words"),
    [
        (ENDLESS, ["--timeout", "2"], "timeout", "no verdict in 2 s"),
        (ENDLESS.replace("n + 1", "1 \\div n"), [], "error", "div"),
        (ENDLESS.replace("n = 0", "n \\in {}"), [], "error", "no initial state"),
        (COUNTER, ["--", "-nonsense"], "error", "unrecognized option: -nonsense"),
    ],
    ids=["time", "evaluation", "vacuous", "option"],
)
def test_no_verdict_is_never_a_pass(cli, body, options, verdict, words):
    module("M", body)
    cli(*HISTORY)
    done = cli("check", "MH.tla", "--format", "json", *options)
    assert (done.code, done.json["ok"], done.result("main")["verdict"]) == (3, False, verdict)
    assert words in done.result("main")["what"]


@pytest.mark.parametrize("options", [["--java", "gone"], ["--jar", "gone.jar"], ["--jar", "M.cfg"]])
def test_missing_tools(cli, options):
    module("M", COUNTER)
    cli(*HISTORY)
    assert cli("check", "MH.tla", *options).code == cli("doctor", *options).code == 3


def test_several_targets(cli):
    copy_fixture("minmax")
    before = disk()
    done = cli(
        "check", "history.aux.toml", "wrong-mapping.aux.toml", "--workers", "2", "--format", "json"
    )
    assert [result["verdict"] for result in done.json["results"]] == ["pass", "violation"]
    assert (done.code, disk()) == (1, before)


def test_only_generated_modules_are_targets(cli):
    assert "no record of having been generated" in cli("check", module("M", COUNTER)).err


def test_conditions_are_checked_on_the_edited_module(cli):
    copy_fixture("send-int")
    cli("apply", "prophecy.aux.toml")
    assert "checked on this model, not proved" in cli("check", "SendInt1P.tla").out
    edit("SendInt1P.tla", "Pi == Int", "Pi == {0}")
    done = cli("check", "SendInt1P.tla", "--format", "json")
    assert [result["verdict"] for result in done.json["results"]] == ["violation", "skipped"]
    assert done.result("conditions")["trace"][-1]["action"] == "Send"


@pytest.mark.parametrize(
    ("file", "old", "new", "code"),
    [
        ("M.tla", "I!Next", "I!Next \\/ n' = 7", 3),
        ("M.tla", "Most <- 2", "Most <- 3", 3),
        ("Part.tla", "1..Most", "0..Most", 3),
        ("M.cfg", "Spec", "Spec CHECK_DEADLOCK FALSE", 0),
    ],
)
def test_a_change_to_the_input_is_noticed(cli, file, old, new, code):
    part = "EXTENDS Naturals\nCONSTANT Most\nVARIABLE n\nSet(k) == n' = k\n"
    module("Part", part + "Next == \\E k \\in 1..Most : Set(k)", None)
    module("M", "VARIABLE n\nI == INSTANCE Part WITH Most <- 2\nSpec == n = 0 /\\ [][I!Next]_n")
    cli(*HISTORY)
    cli("add-stuttering", "MH.tla", "--var", "s", "--after", "*", "1")
    edit(file, old, new)
    done = cli("check", "MHS.tla")
    assert done.code == code
    assert "has changed since MH was generated" in done.err


def equivalence(cli, target, *options):
    return cli("check", target, "--equivalence", "--format", "json", *options).result("equivalence")


def test_a_prophecy_that_is_never_renewed_keeps_every_step_but_loses_a_behaviour(cli):
    copy_fixture("send-int")
    cli("apply", "prophecy.aux.toml")
    assert "liveness is not compared" in equivalence(cli, "SendInt1P.tla")["what"]
    edit("SendInt1P.tla", "p' \\in Pi", "p' = p")
    result = equivalence(cli, "SendInt1P.tla")
    first, second = (step["state"]["x"] for step in result["trace"][1::2])
    assert (result["verdict"], len(result["trace"])) == ("violation", 4)
    assert "has lost it" in result["what"]
    assert first != second


def test_an_added_step_is_found(cli):
    module("M", COUNTER)
    cli(*HISTORY)
    edit("MH.tla", "/\\ Reset", "/\\ n >= 2 /\\ n' = 0")
    result = equivalence(cli, "MH.tla")
    assert [step["state"]["n"] for step in result["trace"]] == ["0", "2", "0"]
    assert "the original does not" in result["what"]


def test_equivalence_sets_symmetry_and_view_aside(cli):
    copy_fixture("models")
    assert "without SYMMETRY and VIEW" in equivalence(cli, "carried-over.aux.toml")["what"]


def test_equivalence_says_when_a_constraint_prevents_it(cli):
    module("M", COUNTER)
    head = "module = 'M.tla'\ndefinitions = 'Few == h < 3'\nconstraints = ['Few']\n"
    write("p.toml", head + "[[variable]]\nkind = 'history'\nname = 'h'\ninit = 0\non.Up = 'h + 1'")
    result = equivalence(cli, "p.toml")
    assert result["verdict"] == "error"
    assert "the constraint Few reads h" in result["what"]


def test_equivalence_stops_at_its_limit(cli):
    module("M", ENDLESS)
    cli(*HISTORY)
    done = cli("check", "MH.tla", "--equivalence", "--max-states", "1000")
    assert done.code == 3
    assert "limit of 1,000 states" in done.out


def test_a_picture(cli):
    module("M", COUNTER.replace("n' = 0", 'n\' = 0 /\\ "\\"" # ""'))
    cli("add-stuttering", "M.tla", "--var", "s", "--after", "Reset", "2")
    assert cli("check", "MS.tla", "--graph", "g.dot").code == 0
    text = Path("g.dot").read_text()
    assert (text.count("subgraph"), text.count("dashed"), text.count('"s = ')) == (4, 2, 6)
    write("mine.dot", "mine")
    assert (cli("check", "MS.tla", "--graph", "mine.dot").code, disk()["mine.dot"]) == (2, b"mine")
    if shutil.which("dot"):
        drawn = subprocess.run(
            ["dot", "-Tsvg", "g.dot"], capture_output=True, text=True, check=True
        )
        assert "&quot;Reset&quot;" in drawn.stdout


@pytest.mark.java
@pytest.mark.skipif(sys.platform != "linux", reason="finds processes in /proc")
@pytest.mark.parametrize(
    ("ending", "command"),
    [
        (signal.SIGINT, "check MH.tla"),
        (signal.SIGTERM, "check MH.tla"),
        (signal.SIGINT, "refines M.tla M"),
    ],
)
def test_an_interrupted_check_leaves_nothing(cli, tmp_path, ending, command):
    module("M", ENDLESS)
    cli(*HISTORY)
    before, scratch = disk(), tmp_path / "scratch"
    scratch.mkdir()
    environment = {**os.environ, "TMPDIR": str(scratch)}
    with subprocess.Popen(
        [PROGRAM, *command.split(), "--timeout", "120"],
        env=environment,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as check:
        while not any(b"Progress" in log.read_bytes() for log in scratch.glob("*/output")):
            assert check.poll() is None
            time.sleep(0.1)
        tasks = Path(f"/proc/{check.pid}/task").iterdir()
        children = [pid for task in tasks for pid in (task / "children").read_text().split()]
        check.send_signal(ending)
        assert b"interrupted" in check.communicate()[1]
    assert (check.returncode, disk(), list(scratch.iterdir())) == (3, before, [])
    assert [Path("/proc", pid).exists() for pid in children] == [False]


@pytest.mark.java
def test_colour_and_progress_only_on_a_terminal(cli, monkeypatch):
    module("M", COUNTER)
    cli(*HISTORY)
    shown = on_a_terminal(["check", "MH.tla"])
    assert "\x1b[1;32mpass" in shown
    assert "MCMH: " in shown
    assert "32m" not in on_a_terminal(["check", "MH.tla"], NO_COLOR="1")
    monkeypatch.setenv("FORCE_COLOR", "1")
    piped = cli("check", "MH.tla")
    assert (piped.err, "\x1b" in piped.out) == ("", False)


def test_the_order_in_which_jars_are_found(cli, monkeypatch, here):
    def found(*options):
        return cli("doctor", *options, "--format", "json").json["tlc"]["why"]

    monkeypatch.setenv("HOME", str(here))
    monkeypatch.delenv("TLA2TOOLS_JAR", raising=False)
    monkeypatch.setenv("PATH", str(here))
    packaged = discovery.find_jar(None).path
    assert "packaged TLC is old" in cli("doctor").err

    write("tlaup", f"#!/bin/sh\necho 'TLC2 Version'\necho '{packaged}'").chmod(0o755)
    assert found() == "installed by tlaup"
    for version in ("2025.9.1", "2025.10.1"):
        folder = here / f".vscode/extensions/tlaplus.vscode-ide-{version}/tools"
        folder.mkdir(parents=True)
        (folder / "tla2tools.jar").symlink_to(packaged)
    assert (found(), discovery.find_jar(None).path.parent) == ("installed by VS Code", folder)
    monkeypatch.setenv("TLA2TOOLS_JAR", str(packaged))
    assert (found(), found("--jar", packaged)) == ("named by TLA2TOOLS_JAR", "named by --jar")


def test_a_jar_is_asked_what_it_knows():
    with ZipFile("new.jar", "w") as jar:
        jar.writestr("tlc2/TLC.class", b"\x01\x00\x11-noGenerateSpecTE")
        jar.writestr("tlc2/tool/impl/ModelConfig.class", b"\x01\x00\x0eCHECK_DEADLOCK")
    new = discovery.Jar(Path("new.jar"), "")
    assert [new.knows(w) for w in ("-noGenerateSpecTE", "CHECK_DEADLOCK", "ALIAS")] == [
        True,
        True,
        False,
    ]
