"""Which entries of a prophecy array a prediction is found to read."""

import pytest

from helpers import module, write

SPEC = r"""
    EXTENDS Naturals, Sequences
    VARIABLE q
    Says(f, k) == f[k] = 1
    Step(i) == q' = IF q = << >> THEN <<i>> ELSE << >>
    Spec == q = << >> /\ [][\E i \in 1..2 : Step(i)]_q
"""


@pytest.mark.parametrize(
    ("prediction", "entries"),
    [
        ("p[i] = 1", "{i}"),
        ("p[1] = p[i] \\/ Head(p) = 0", "{1, i}"),
        ("\\A d \\in 1..i : p[d] = 1", "1..i"),
        ("\\E d \\in 1..i : p[3 - d] = 1", "{3 - d : d \\in 1..i}"),
        ("q # << >> => p[Head(q)] = 1", "IF q # << >> THEN {Head(q)} ELSE {}"),
        ("q = << >> \\/ p[Head(q)] = 1", "IF q = << >> THEN {} ELSE {Head(q)}"),
        ("IF i = 1 THEN p[2] = 1 ELSE TRUE", "IF i = 1 THEN {2} ELSE {}"),
        ("LET v == p[i] IN v = 1", "{i}"),
        ("LET k == 3 - i IN p[k] = 1", "LET k == 3 - i"),
        ("Says(p, i) /\\ Len(p) = 2", "{i}"),
        ("First", "{1}"),
        ("p[p[1] + 1] = 1", None),
        ("p = <<0, 1>>", None),
    ],
)
def test_entries_read(cli, prediction, entries):
    module("M", SPEC)
    head = "module = 'M.tla'\ndefinitions = 'First == p[1] = 1'\n[[variable]]\nkind = 'prophecy'\n"
    write("p.toml", f"{head}name = 'p'\nvalues = '0..1'\ndomain = '1..2'\non.Step = '{prediction}'")
    done = cli("apply", "p.toml", "--stdout")
    found = [
        line.partition(" == ")[2] for line in done.out.split("\n") if line.startswith("PredDom")
    ]
    assert found == ([entries] if entries else [])
    assert ("cannot tell which entries" in done.err) == (entries is None)
    assert cli("check", "p.toml", "--equivalence").code == 0
