"""What each release wrote keeps working. Never regenerate the files in released/."""

import shutil
from pathlib import Path

import pytest

from auxtransform.emit.manifest import stamped
from helpers import edit

RELEASES = sorted(Path(__file__).with_name("released").iterdir())


@pytest.fixture(params=RELEASES, ids=lambda release: release.name, autouse=True)
def release(request, here):
    shutil.copytree(request.param, here, dirs_exist_ok=True)


def plans():
    return sorted(path.name for path in Path().glob("*.aux.toml"))


def test_the_modules_can_be_checked(cli):
    modules = [p.name for p in Path().glob("*.tla") if "auxtransform.format" in p.read_text()]
    assert len(modules) == len(plans())
    report = cli("check", *modules, "--equivalence", "--format", "json").json
    assert (report["ok"], report["diagnostics"]) == (True, [])


def test_the_plans_regenerate_without_force(cli):
    assert {cli("apply", plan).code for plan in plans()} == {0}


def test_unedited_files_are_up_to_date(cli):
    assert {cli("apply", plan, "--verify", "--diff")[:2] for plan in plans()} == {(0, "")}


def test_a_newer_copy_of_our_modules_does_not_count(cli):
    text = Path("Stuttering.tla").read_text().rpartition("\\* auxtransform stamp")[0]
    Path("Stuttering.tla").write_text(stamped(text.replace("EXTENDS", "EXTENDS "), "library"))
    assert cli("apply", "plan.aux.toml", "--verify").code == 0


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("plan.aux.toml", "after = '1'", "after = '2'"),
        ("MCSendSeqUndo.cfg", "{a, b}", "{a}"),
        ("SendSeqUndo.tla", "NextU ==", "NextU == Rcv \\/"),
        ("Result.tla", "val |-> 1", "val |-> 2"),
        ("Stuttering.tla", "EXTENDS", "EXTENDS "),
    ],
)
def test_a_change_makes_them_out_of_date(cli, file, old, new):
    edit(file, old, new)
    assert cli("apply", "plan.aux.toml", "--verify").code == 1


def test_the_module_can_be_built_on(cli):
    assert (
        cli("add-history", "Result.tla", "--var", "g", "--init", "0", "--on", "Undo", "i").code == 0
    )


def test_a_later_format_is_refused(cli):
    edit("Result.tla", "auxtransform.format: ", "auxtransform.format: 99")
    assert "a later auxtransform wrote this file" in cli("check", "Result.tla").err
