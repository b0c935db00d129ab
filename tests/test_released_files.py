"""What each release wrote keeps working. Never regenerate the files in released/."""

import shutil
from pathlib import Path

import pytest

from helpers import edit

RELEASES = sorted(Path(__file__).with_name("released").iterdir())


@pytest.fixture(params=RELEASES, ids=lambda release: release.name, autouse=True)
def release(request, here):
    shutil.copytree(request.param, here, dirs_exist_ok=True)


def test_the_module_can_be_checked(cli):
    report = cli("check", "Result.tla", "--equivalence", "--format", "json").json
    assert (report["ok"], report["diagnostics"]) == (True, [])


def test_the_plan_regenerates_without_force(cli):
    assert cli("apply", "plan.aux.toml").code == 0


def test_the_module_can_be_built_on(cli):
    assert (
        cli("add-history", "Result.tla", "--var", "g", "--init", "0", "--on", "Undo", "i").code == 0
    )


def test_a_later_format_is_refused(cli):
    edit("Result.tla", "auxtransform.format: 1", "auxtransform.format: 99")
    assert "a later auxtransform wrote this file" in cli("check", "Result.tla").err
