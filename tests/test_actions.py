"""Which subactions a spec has, and which of them a selector takes."""

import io
import sys
from pathlib import Path

import pytest

import auxtransform
from helpers import COUNTER, copy_fixture, module, write

PARTS = r"""
EXTENDS Naturals
VARIABLES x, y
Init == x = 0 /\ y = 0
A == x' = 1
B == x' = 2
P(i) == x' = i
Log(m) == y' = m
"""


def names(definitions):
    module("M", f"{PARTS}{definitions}\nSpec == Init /\\ [][Next]_<<x, y>>")
    return [str(action) for action in auxtransform.load_spec("M.tla").actions]


@pytest.mark.parametrize(
    ("definitions", "expected"),
    [
        (r"Next == A \/ (B \/ x' = 3)", ["A", "B", "Next.2.2"]),
        (r"Next == x' = 1 \/ \E i \in {1} : x' = i", ["Next.1", r"Next.2, for i \in {1}"]),
        (r"Next == x' = 1 /\ (y' = 1 \/ y' = 2)", ["Next"]),
        (r"C == x' = 1 \/ x' = 2  Next == C \/ A", ["C", "A"]),
        (r"Next == x = 0 /\ (A \/ B) /\ y' = x'", ["A", "B"]),
        (r"Next == (x = 0 /\ A /\ UNCHANGED y) \/ (B /\ y' = 1)", ["A", "Next.2"]),
        (r"Next == IF x = 0 THEN A ELSE CASE y = 0 -> B [] OTHER -> FALSE", ["A", "B", "Next.2.2"]),
        (r"Next == LET C == x' = 3 IN C \/ here:: A", ["C", "A"]),
        (r"Q(S) == \E i \in S : P(i)  Next == Q(1..y)", [r"P(i), for i \in 1..y"]),
        (r"Or(F, G) == F \/ G  Next == Or(A, B)", ["A", "B"]),
        (r"Set(old, new) == new = old + 1  Next == Set(x, x') \/ A", ["Set(old, new)", "A"]),
        # A helper does not take the place of the actions that use it.
        (r"C == Log(1) /\ UNCHANGED x  D == Log(2) /\ UNCHANGED x  Next == C \/ D", ["C", "D"]),
        (
            r"C == A /\ \E m \in {1} : Log(m)  D == B /\ \E m \in {2} : Log(m)  Next == C \/ D",
            ["C", "D"],
        ),
        (r"S == IF y = 0 THEN A ELSE B  C == y' = 1 /\ S  Next == C \/ P(1)", ["C", "P(i)"]),
        (r"C == y' = 1 /\ IF x = 0 THEN A ELSE UNCHANGED x  Next == C", ["C"]),
        (r"C == y' = 1 /\ (A \/ B)  Next == C \/ P(1)", ["C", "P(i)"]),
        (r"C == (A /\ UNCHANGED y) \/ (x' = 3 /\ y' = 3)  Next == C \/ B", ["C", "B"]),
        (r"C == (A \/ B) /\ UNCHANGED y  Next == C \/ Log(1)", ["A", "B", "Log(m)"]),
        # What cannot be split soundly stays whole.
        (r"Next == (A \/ B) /\ (Log(1) \/ Log(2))", ["Next"]),
        (r"Next == \A i \in {1} : P(i) \/ A", ["Next"]),
        (r"RECURSIVE R(_) R(k) == A \/ (k > 0 /\ R(k - 1))  Next == R(2) \/ B", ["R(k)", "B"]),
    ],
)
def test_default_subactions(definitions, expected):
    assert names(definitions) == expected


HELPED = r"S(k) == IF y = 0 THEN P(k) ELSE B  C == LET m == 1 IN y' = 1 /\ S(m)  Next == C \/ A"


@pytest.mark.parametrize(
    ("selector", "update", "expected"),
    [
        ("C", "1", {"C": "1", "A": "h"}),
        ("P", "i", {"P": "i", "B": "h", "A": "h"}),
        ("P*", "i", {"P": "i", "B": "h", "A": "h"}),
        ("S.2", "1", {"P": "h", "B": "1", "A": "h"}),
        ("C", "m", {"P": "m_", "B": "m_", "A": "h"}),
    ],
)
def test_a_step_is_split_only_for_a_plan_that_needs_its_helpers(cli, selector, update, expected):
    names(HELPED)
    assert updates(cli, "--on", selector, update) == (expected, "")


def test_a_wrapper_keeps_its_name_on_request(cli):
    assert names(r"C == P(1)  D == P(2)  Next == C \/ D") == ["P(i)", "P(i)"]
    assert "--whole C --whole D" in cli("actions", "M.tla").err
    done = cli("add-history", "M.tla", "--var", "h", "--whole", "C", "--whole", "D", "--stdout")
    assert ('h\' = <<"D">>' in done.out, "--whole C" in done.out, done.err) == (True, True, "")
    assert "no action E to keep whole" in cli("actions", "M.tla", "--whole", "E").err


def test_json(cli):
    module("M", COUNTER)
    assert cli("actions", "M.tla", "--format", "json").json == {
        "spec": "Spec",
        "actions": [
            {
                "name": "Up",
                "selector": "Up",
                "parameters": ["k"],
                "context": [{"name": "k", "set": "1..2"}],
                "via": ["Next"],
                **{"file": "M.tla", "line": 5, "column": 1},
            },
            {
                "name": "Reset",
                "selector": "Reset",
                "parameters": [],
                "context": [],
                "via": ["Next"],
                **{"file": "M.tla", "line": 6, "column": 1},
            },
        ],
        "diagnostics": [],
    }


def test_tree(cli):
    copy_fixture("contexts")
    assert cli("actions", "Chores.tla").out.splitlines() == [
        "Spec",
        "└── Next",
        "    ├── Work",
        r"    │   ├── Close(job), for n \in open  Chores.tla:10",
        "    │   └── Serve(guest)  Chores.tla:11",
        "    └── Sleep  Chores.tla:12",
    ]


@pytest.mark.parametrize(
    ("at", "expected"),
    [("5:12", ["Up"]), ("7:38", ["Reset"]), ("7:2", ["Up", "Reset"]), ("3:1", [])],
)
def test_at(cli, at, expected):
    module("M", COUNTER)
    listed = cli("actions", "M.tla", "--at", at, "--format", "json").json["actions"]
    assert [action["name"] for action in listed] == expected


def test_stdin_stands_in_for_the_file_even_under_a_model(cli, monkeypatch):
    unsaved = module("M", COUNTER, cfg=None).read_text().replace("Reset", "Again")
    module("MCM", "EXTENDS M")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(unsaved.encode())))
    assert "Again" in cli("actions", "M.tla", "--stdin").out


def updates(cli, *options):
    """The update of each generated action, by the action's name."""
    done = cli("add-history", "M.tla", "--var", "h", "--init", "0", "--stdout", *options)
    assert done.code == 0, done.err
    blocks = [block for block in done.out.split("\n\n") if "h' = " in block]
    return {b.split("H")[0]: b.rpartition("h' = ")[2] for b in blocks}, done.err


NESTED = r"Both == A \/ B  Next == (Both \/ P(1)) /\ UNCHANGED y"


@pytest.mark.parametrize(
    ("selectors", "expected"),
    [
        (["Next", "A"], {"A": "2", "B": "1", "P": "1"}),
        (["Both", "*"], {"A": "1", "B": "1", "P": "2"}),
        (["Next", "B*"], {"A": "1", "B": "2", "P": "1"}),
        (["Both.2", "Next.2"], {"A": "h", "B": "1", "P": "2"}),
    ],
)
def test_the_deepest_selector_wins(cli, selectors, expected):
    names(NESTED)
    options = [word for n, s in enumerate(selectors, 1) for word in ("--on", s, str(n))]
    assert updates(cli, *options) == (expected, "")


def test_a_selector_reaches_every_use_of_a_helper(cli):
    names(r"C == A /\ Log(1)  D == Log(2) /\ B  Next == C \/ D")
    found, _ = updates(cli, "--on", "Log", "m")
    assert found == {"Log": "m"}
    assert cli("add-history", "M.tla", "--var", "h", "--init", "0", "--on", "Log", "m").code == 0
    assert auxtransform.check("MH.tla", equivalence=True).ok


@pytest.mark.parametrize(
    ("definitions", "selectors", "warning"),
    [
        (NESTED, ["Both", "A", "B"], "Both has no effect"),
        (r"C == A /\ y' = 1  Next == C \/ A", ["A", "C"], "its steps count as C steps only"),
        (r"C == P(1) /\ y' = 1  Next == C \/ P(2)", ["P*"], "does not select P inside C"),
    ],
)
def test_surprising_selections_are_pointed_out(cli, definitions, selectors, warning):
    names(definitions)
    assert warning in updates(cli, *[w for s in selectors for w in ("--on", s, "1")])[1]


@pytest.mark.parametrize(
    ("definitions", "selector", "update", "expected"),
    [
        (
            r"Set(old, new) == new = 1 - old  Do == Set(x, x') \/ A",
            "Set(a, b)",
            "a + b",
            "old + x'",
        ),
        (
            r"""Do == LET RECURSIVE Even(_), Sum(_)
                          Odd(k) == k > 0 /\ Even(k - 1)
                          Even(k) == k = 0 \/ Odd(k - 1)
                          Sum(k) == IF k = 0 THEN 0 ELSE k + Sum(k - 1)
                          Up == Even(x) = TRUE /\ x' = Sum(1)
                          Down == Odd(x) = TRUE /\ x' = 0
                      IN  Up \/ Down""",
            "Up",
            "Sum(x)",
            "Sum(x)",
        ),
    ],
    ids=["primed argument", "recursive LET"],
)
def test_names_on_the_way_can_be_used(cli, definitions, selector, update, expected):
    names(definitions + "\nNext == Do /\\ UNCHANGED y")
    found, warnings = updates(cli, "--on", selector, update)
    assert (found[selector.partition("(")[0]], warnings) == (expected, "")
    cli("add-history", "M.tla", "--var", "h", "--init", "0", "--on", selector, update)
    assert auxtransform.check("MH.tla", equivalence=True).ok


def test_modules_from_libraries_jars_and_submodules(cli):
    from zipfile import ZipFile

    module("lib/Far", "VARIABLE v\nFarStep == v' = 1", cfg=None)
    with ZipFile("more.jar", "w") as jar:
        jar.writestr("Packed.tla", "---- MODULE Packed ----\nOne == 1\n====")
    write("M.cfg", "SPECIFICATION Spec")
    write(
        "M.tla",
        r"""
        ---- MODULE M ----
        EXTENDS Far, Packed
        ---- MODULE Inner ----
        CONSTANT to
        Go == v' = to
        ====
        I == INSTANCE Inner WITH to <- One
        Spec == v = 0 /\ [][FarStep \/ I!Go]_v
        ====""",
    )
    libraries = ["--library", "lib", "--library", "more.jar"]
    listed = cli("actions", "M.tla", *libraries, "--format", "json").json["actions"]
    assert [action["name"] for action in listed] == ["FarStep", "I!Go"]
    assert cli("add-history", "M.tla", "--var", "h", *libraries).code == 0
    assert cli("check", "MH.tla", "--equivalence").code == 0


def test_a_helper_in_each_branch_is_no_subaction(cli):
    bump = "Bump == x < 5 /\\ IF x = 0 THEN \\E n \\in 1..2 : Add(n) ELSE Add(1)"
    body = f"EXTENDS Naturals\nVARIABLE x\nAdd(n) == x' = x + n\n{bump}\nReset == x' = 0\n"
    module(
        "M",
        body + "Init == x = 0\nNext == Bump \\/ Reset \\/ IF x = 1 THEN Add(1) ELSE Add(2)",
        None,
    )
    listed = cli("actions", "M.tla", "--format", "json").json["actions"]
    assert [action["name"] for action in listed] == ["Bump", "Reset", "Add", "Add"]


def test_no_note_on_a_replaced_helper(cli):
    body = "VARIABLES x, y\nPut == y' = 1\nSend == Put\nOther == y' = 2\nAsk == Send /\\ x' = 1\n"
    body += "Stop == x' = 0 /\\ y' = 0\nSpec == x = 0 /\\ y = 0 /\\ [][Ask \\/ Stop]_<<x, y>>"
    module("M", body, "SPECIFICATION Spec CONSTANT Send <- Other")
    assert cli("actions", "M.tla").err == ""


def test_fields_named_like_keywords(cli):
    module(
        "M",
        r"""
        EXTENDS Naturals
        VARIABLE r
        Type == [TRUE : 0..1, STRING : {0}, BOOLEAN : [BOOLEAN -> {0}]]
        Init == r = [TRUE |-> 0, STRING |-> 0, BOOLEAN |-> [b \in BOOLEAN |-> 0]]
        Next == r \in Type /\ r' = [r EXCEPT !.TRUE = 1 - @ + r.STRING + [IF |-> 0].IF]
        Spec == Init /\ [][Next]_r
        THEOREM Spec => []TRUE
        <1>1. CASE TRUE
        <1>. QED
        """,
    )
    added = cli("add-history", "M.tla", "--var", "h", "--init", "0", "--on", "Next", "r.TRUE")
    assert added.code == 0
    assert "h' = r.TRUE" in Path("MH.tla").read_text()
    assert auxtransform.check("MH.tla").results[0].states == 3


@pytest.mark.parametrize("instance", ["INSTANCE First", "LOCAL INSTANCE First", "EXTENDS First"])
def test_a_submodule_can_use_its_sibling(cli, instance):
    module(
        "M",
        f"""
        VARIABLE v
        One == 1
        ---- MODULE First ----
        Go == v' = One
        ====
        ---- MODULE Second ----
        {instance}
        Run == Go /\\ v = 0
        ====
        I == INSTANCE Second
        Spec == v = 0 /\\ [][I!Run \\/ v' = 0]_v
        """,
    )
    assert "I_RunH == /\\ I!Run" in cli("add-history", "M.tla", "--var", "h", "--stdout").out


def test_a_submodule_comes_with_the_module_that_is_extended(cli):
    module("Base", "VARIABLE v\n---- MODULE Inner ----\nGo == v' = 1\n====", cfg=None)
    module("M", "EXTENDS Base\nI == INSTANCE Inner\nSpec == v = 0 /\\ [][I!Go]_v")
    assert "I_GoH == /\\ I!Go" in cli("add-history", "M.tla", "--var", "h", "--stdout").out
