"""The manual's commands run as shown, and its excerpts are from real files."""

import doctest
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import auxtransform
from helpers import FIXTURES, PROGRAM, ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def blocks(page, *languages):
    found = re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"))
    return [text for language, text in found if language in languages]


def run_session(page):
    """Returns all that the commands printed."""
    folder, printed = Path.cwd(), ""
    path = f"{Path(PROGRAM).parent}{os.pathsep}{os.environ['PATH']}"
    for entry in re.split(r"(?m)^\$ ", "".join(blocks(page, "console")))[1:]:
        command, expected = re.split(r"(?<!\\)\n", entry, maxsplit=1)
        if command.startswith("cd "):
            folder /= command.removeprefix("cd ")
            continue
        done = subprocess.run(
            command,
            shell=True,
            cwd=folder,
            env={**os.environ, "PATH": path},
            capture_output=True,
            encoding="utf-8",
        )
        code = re.search(r"# exits with (\d)$", command)
        assert done.returncode == int(code[1] if code else 0), command + done.stdout + done.stderr
        expected = re.sub(r"\d+\.\d s\)", "... s)", expected)
        assert doctest.OutputChecker().check_output(expected, done.stdout, doctest.ELLIPSIS), (
            done.stdout
        )
        printed += done.stdout
    return printed


@pytest.mark.java
@each_page
def test_commands_and_excerpts(page):
    shutil.copytree(FIXTURES, "fixtures")
    real = run_session(page)
    real += "".join(path.read_text() for path in Path("fixtures").glob("*/*"))
    for block in blocks(page, "tla", "toml"):
        assert [part for part in block.strip().split("\n\n") if part not in real] == []
    examples = doctest.DocTestParser().get_doctest(
        "".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner().run(examples).failed == 0


@each_page
def test_links(page):
    for target in re.findall(r"\]\(([\w./#-]+)\)", page.read_text(encoding="utf-8")):
        file, _, anchor = target.partition("#")
        text = (page.parent / (file or page.name)).read_text(encoding="utf-8")
        headings = [h.lower().replace(" ", "-") for h in re.findall(r"(?m)^#+ (.*)", text)]
        assert anchor in ["", *headings]


def test_every_public_name_is_documented():
    text = (ROOT / "docs/api.md").read_text()
    assert [
        n for n in auxtransform.__all__ if f"`{getattr(auxtransform, n).__name__}" not in text
    ] == []
