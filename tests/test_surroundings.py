"""`check` gives what stock TLC gives in the user's folder, and says what TLC says."""

import shutil
import subprocess
from pathlib import Path
from zipfile import ZipFile

import pytest

from auxtransform.tlc.discovery import find_jar
from helpers import COUNTER, module, write

HISTORY = ("add-history", "spec/M.tla", "--var", "h")
OVERRIDE = """
    import tlc2.value.impl.*;
    public class Ext {
        public static Value Holds(Value n) {
            boolean found = new java.io.File("beside-the-spec").exists();
            return found ? BoolValue.ValFalse : BoolValue.ValTrue;
        }
    }
"""


@pytest.mark.skipif(not shutil.which("javac"), reason="needs a Java compiler")
@pytest.mark.java
@pytest.mark.parametrize(
    ("stub", "compiled", "options"),
    [
        ("spec", "spec", ["--out", "gen"]),
        ("lib", "lib", ["--library", "lib"]),
        ("spec", "lib", ["--library", "lib", "--out", "gen"]),
    ],
)
def test_java_overrides_and_data_files(cli, stub, compiled, options):
    module(f"{stub}/Ext", "Holds(n) == TRUE", None)
    module(
        "spec/M",
        COUNTER.replace("Naturals", "Naturals, Ext") + "    Inv == Holds(n)",
        "SPECIFICATION Spec INVARIANT Inv",
    )
    write("spec/beside-the-spec", "")
    source = write(f"{compiled}/Ext.java", OVERRIDE)
    subprocess.run(["javac", "-cp", find_jar(None).path, source], check=True)
    generated = cli(*HISTORY, *options, "--format", "json").json["module"]
    assert "Invariant Inv is violated" in cli("check", generated).out


def test_a_library_jar_comes_before_those_beside_tlc(cli):
    Path("tools").mkdir()
    shutil.copy(find_jar(None).path, "tools/tla2tools.jar")
    for jar, limit in (("mine.jar", 1), ("tools/CommunityModules-deps.jar", 9)):
        with ZipFile(jar, "w") as archive:
            archive.writestr("Util.tla", f"---- MODULE Util ----\nLimit == {limit}\n====")
    module(
        "spec/M",
        COUNTER.replace("Naturals", "Naturals, Util") + "    Inv == n < Limit",
        "SPECIFICATION Spec INVARIANT Inv",
    )
    cli(*HISTORY, "--library", "mine.jar")
    assert cli("check", "spec/MH.tla", "--jar", "tools/tla2tools.jar").code == 1


def test_the_users_java_options(cli, monkeypatch, here):
    module("far/Util", "Limit == 9", None)
    module("spec/M", COUNTER.replace("Naturals", "Naturals, Util"))
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", f"-XX:+UseG1GC -DTLA-Library={here / 'far'}")
    assert cli(*HISTORY, "--check").code == 0


def test_an_output_folder_with_another_copy_of_the_input_is_refused(cli):
    module("spec/M", COUNTER)
    module("gen/M", COUNTER.replace("<= 3", "<= 2"))
    done = cli(*HISTORY, "--out", "gen")
    assert (done.code, "gen/M.tla:1:1: error: TLC would read this M" in done.err) == (2, True)


def test_tlcs_warnings_are_shown(cli):
    module("spec/M", COUNTER)
    done = cli(*HISTORY, "--init", "[last |-> 0]", "--on", "Up", "[h EXCEPT !.lsat = n]", "--check")
    assert done.code == 0
    assert "warning: TLC says: The EXCEPT was applied to non-existing fields" in done.err


def test_a_clean_simulation_is_no_pass_and_no_error(cli):
    module("spec/M", COUNTER)
    cli("add-stuttering", "spec/M.tla", "--var", "s", "--after", "Up", "k")
    done = cli(
        "check", "spec/MS.tla", "--format", "json", "--", "-simulate", "num=5", "-depth", "8"
    )
    assert (done.code, [r["verdict"] for r in done.json["results"]]) == (3, ["simulated"] * 2)
    assert "TLC simulated 41 states" in done.result("main")["what"]


def test_a_namesake_is_refused_only_for_an_old_tlc(cli, monkeypatch):
    module("spec/M", COUNTER.replace("n' = 0", "LET h == n - 3 IN n' = h"))
    old = find_jar(None)
    with ZipFile("new.jar", "w") as jar:
        jar.writestr("tlc2/TLC.class", b"\x01\x00\x0a-dumpTrace")
    assert cli(*HISTORY).code == (0 if old.tells_namesakes_apart else 2)
    monkeypatch.setenv("TLA2TOOLS_JAR", "new.jar")
    assert cli(*HISTORY).code == 0
    assert cli("check", "spec/MH.tla", "--jar", old.path).code == (
        0 if old.tells_namesakes_apart else 3
    )
