"""What editors and shells rely on: the recipes, the schema, `init`, help and completion."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest

from auxtransform.plan.rules import KINDS
from helpers import COUNTER, FIXTURES, PROGRAM, ROOT, copy_fixture, edit, module, write

COMMANDS = ["add-history", "add-prophecy", "add-stuttering", "apply", "actions", "init", "schema"]
COMMANDS += ["check", "refines", "worker", "doctor"]
TASKS = json.loads((ROOT / "editors/vscode/tasks.json").read_text())["tasks"]


@pytest.mark.parametrize("task", TASKS, ids=lambda task: task["args"][0])
def test_vs_code_tasks_match_real_diagnostics(cli, task):
    module("my specs/M", COUNTER.replace("n' = 0", "n' = nn"))
    plan = write("my specs/p.toml", "module = 'M.tla'\n[[variable]]\nkind = 'history'\nname = 'h'")
    file = plan if task["args"][0] in ("apply", "check") else plan.with_name("M.tla")
    values = {"${file}": file.absolute(), "${input:variable}": "h", "${input:abstract}": "M"}
    lines = cli(*[values.get(word, word) for word in task["args"]]).err.splitlines()
    pattern = task["problemMatcher"]["pattern"]
    (found,) = [match for line in lines if (match := re.match(pattern["regexp"], line))]
    fields = [found[pattern[name]] for name in ("file", "line", "column", "severity", "message")]
    assert fields == ["my specs/M.tla", "6", "24", "error", "unknown name nn"]


@pytest.mark.skipif(not shutil.which("vim"), reason="needs Vim")
def test_vim_recipe():
    module("my specs/M", COUNTER)
    write(
        "script.vim",
        f"""
        source {ROOT}/editors/vim/auxtransform.vim
        call cursor(6, 3) | AuxHere
        write here.txt | close
        %s/Reset/Again/
        Aux add-history --var h --init '1 + 1' --stdout
        write module.txt | close
        6s/n' = 0/n' = nn/
        Aux actions
        let first = getqflist()[0]
        let fields = [bufname(first.bufnr), first.lnum, first.col, first.type, first.text]
        call writefile(fields, 'fix.txt')
        qall!
        """,
    )
    path = f"{Path(PROGRAM).parent}{os.pathsep}{os.environ['PATH']}"
    command = [
        "vim",
        "-Nes",
        "-u",
        "NONE",
        "-i",
        "NONE",
        "-n",
        "-S",
        "script.vim",
        "my specs/M.tla",
    ]
    subprocess.run(command, env={**os.environ, "PATH": path}, stdin=subprocess.DEVNULL, check=True)
    assert re.findall("Up|Reset", Path("here.txt").read_text(encoding="utf-8")) == ["Reset"]
    assert "AgainH ==" in Path("module.txt").read_text()
    assert Path("fix.txt").read_text().splitlines() == [
        "my specs/M.tla",
        "6",
        "24",
        "e",
        "unknown name nn",
    ]


def test_the_schema_accepts_every_fixture(cli):
    schema = cli("schema").json
    jsonschema.Draft7Validator.check_schema(schema)
    for plan in FIXTURES.glob("*/*.aux.toml"):
        jsonschema.validate(tomllib.loads(plan.read_text()), schema)


@pytest.mark.parametrize(
    "variable",
    [
        {"kind": "history", "values": "{}"},
        {"kind": "history", "record": "all"},
        {"kind": "prophecy", "on": {"A": {"use": "{}"}}},
        {"kind": "stuttering", "on": {"A": "1"}},
        {"kind": "future"},
    ],
)
def test_the_schema_rejects_what_the_tool_rejects(cli, variable):
    plan = {"module": "M.tla", "variable": [{"name": "v", **variable}]}
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(plan, cli("schema").json)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("folder", "name"), [("instances", "Three"), ("names", "Crowded")])
def test_init_writes_a_plan_that_applies_as_it_stands(cli, kind, folder, name):
    copy_fixture(folder)
    plan = Path(
        cli("init", f"{name}.tla", "--kind", kind, "--out", "plans", "--format", "json").json[
            "plan"
        ]
    )
    text = plan.read_text()
    schema = json.loads((plan.parent / text.split()[1]).read_text())
    jsonschema.validate(tomllib.loads(text), schema)
    listed = cli("actions", f"{name}.tla", "--format", "json").json["actions"]
    assert list(tomllib.loads(text)["variable"][0]["on"]) == [
        action["selector"] for action in listed
    ]
    assert cli("apply", plan, "--check").code == 0

    edit(plan, "[[variable]]", "[[variable]] # mine")
    assert cli("init", f"{name}.tla", "--kind", kind, "--out", "plans").code == 2


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_an_example(cli, command):
    assert re.search(rf"Example:\n +auxtransform {command}", cli(command, "--help").out)
    assert f"\n  {command} " in cli("--help").out


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("add-h", "plain,add-history"),
        ("check --eq", "plain,--equivalence"),
        ("init --kind p", "plain,prophecy"),
        ("apply x", "file,x"),
    ],
)
def test_completion(words, expected):
    asked = {"COMP_WORDS": f"auxtransform {words}", "COMP_CWORD": str(len(words.split()))}
    environment = {**os.environ, **asked, "_AUXTRANSFORM_COMPLETE": "bash_complete"}
    assert subprocess.check_output([PROGRAM], env=environment, text=True).split() == [expected]


@pytest.mark.parametrize("arguments", [["actions"], ["add-history", "--var", "h"]])
def test_generating_imports_neither_rich_nor_the_tlc_code(arguments):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "auxtransform",
        *arguments,
        module("M", COUNTER),
    ]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "auxtransform.syntax" in imported
    assert not re.search(r"\| +(rich|numpy|auxtransform\.tlc\.(?!java_environment))", imported)
