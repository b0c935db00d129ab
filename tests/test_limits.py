"""Past a limit the answer is a diagnostic. These run in a process of their own, which may crash."""

import subprocess
from pathlib import Path

import pytest

import auxtransform
from helpers import PROGRAM, module


def spec(definitions):
    body = f"EXTENDS Naturals\nVARIABLE n\n{definitions}\nSpec == n = 0 /\\ [][Next]_n"
    return module("M", body)


def layers(first, later, count):
    return "\n".join([first, *(later.format(k=k, below=k - 1) for k in range(1, count + 1))])


TOO_MUCH = {
    "lists": ("Next == " + "/\\ " * 500 + "n' = 1", "nested more than 150"),
    "lists over lines": (
        "Next ==\n" + "".join(" " * k + "\\/\n" for k in range(500)) + " " * 500 + "n' = 1",
        "nested more than 150",
    ),
    "brackets": ("Next == n' = " + "(\n" * 5000 + "1" + ")\n" * 5000, "nested more than 400"),
    "conditionals": ("Next == " + "IF n = 1 THEN n' = 2 ELSE\n" * 5000 + "n' = 0", "more than 400"),
    "proofs": ("THEOREM TRUE\n" + "".join(f"<{k}>1. TRUE\n" for k in range(1, 600)), "nested"),
    "relative proofs": ("THEOREM TRUE\n" + "PROOF <*> TRUE\n" * 600, "nested"),
    "line": ("Next == " + "~ " * 60_000 + "n' = 0", "100,000 characters"),
    "wide list": ("Next == /\\ " + "n' = 1 \\/ " * 4000 + "n' = 2", "past column 32,000"),
    "file": ("\\* padding\n" * 200_000, "2,000,000 bytes"),
    "doubling": (
        layers("A0 == n' = 1", "A{k} == A{below} \\/ A{below}", 60) + "\nNext == A60",
        "limit",
    ),
    "doubling argument": (
        layers("A0(B) == B", "A{k}(B) == A{below}(B \\/ B)", 60) + "\nNext == A60(n' = 1)",
        "limit",
    ),
    "chain": (
        layers("A0 == n' = 1", "A{k} == A{below}", 300) + "\nNext == A300",
        "200 definitions",
    ),
    "longer chain": (
        layers("A0 == n", "A{k} == A{below}", 9000) + "\nNext == n' = A9000",
        "too deeply",
    ),
    "alternatives": ("Next ==\n" + "".join(f"  \\/ n' = {k}\n" for k in range(10_001)), "10,000"),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_past_a_limit(name):
    definitions, words = TOO_MUCH[name]
    command = [PROGRAM, "add-history", spec(definitions), "--var", "h"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2
    assert words in done.stderr


@pytest.mark.parametrize(
    "next_state",
    [
        pytest.param("".join(f"\n  \\/ A({k})" for k in range(2000)), id="bulleted"),
        pytest.param(" \\/ ".join(f"A({k})" for k in range(2000)), id="infix"),
    ],
)
def test_long_flat_lists_are_not_nesting(cli, next_state):
    path = spec(f"A(k) == n' = k\nNext == {next_state}")
    assert len(auxtransform.load_spec(path).actions) == 2000
    assert cli("add-history", path, "--var", "h").code == 0
    assert "AH(1999)" in Path("MH.tla").read_text()


@pytest.mark.parametrize(
    "definitions",
    [
        "Next == " + "/\\ " * 140 + "n' = " + "(" * 100 + "1" + ")" * 100,
        "Next == n' = " + " + ".join("1" * 5000),
        layers("A0 == n' = n", "A{k} == A{below} /\\ A{below}", 60) + "\nNext == A60 /\\ n' = 1",
    ],
    ids=["nested", "sum", "shared conjuncts"],
)
def test_within_the_limits(cli, definitions):
    assert cli("add-history", spec(definitions), "--var", "h").code == 0
