"""What a report says about a refinement that fails, and how it shows a trace."""

import json
from io import StringIO
from pathlib import Path

import pytest
from rich.console import Console

from auxtransform import Step
from auxtransform.checking.changes import changes, summary
from auxtransform.cli import traces
from helpers import COUNTER, copy_fixture, module, on_a_terminal, write

STEPS = r"""
    EXTENDS Naturals
    VARIABLE n
    Step == n < 4 /\ n' = n + 2
    Spec == n = 0 /\ [][Step]_n /\ WF_n(Step)
"""
NO_DEADLOCK = "SPECIFICATION Spec CHECK_DEADLOCK FALSE"


def explained(cli, abstract, *options):
    module("M", STEPS, NO_DEADLOCK)
    module(
        "Top", "EXTENDS Naturals, Sequences\nVARIABLES n, g\nvars == <<n, g>>\n" + abstract, None
    )
    options = options or ("add-history", "--var", "g", "--init", "0")
    done = cli(*options, "M.tla", "--refines", "Top", "--check", "--format", "json")
    assert done.code == 1, done.out
    return done.result("main")


def test_a_wrong_mapping(cli):
    copy_fixture("minmax")
    result = cli("check", "wrong-mapping.aux.toml", "--format", "json").result("main")
    assert result["trace"][-1]["abstract"]["y"] == result["trace"][-1]["state"]["h"]
    assert [
        (m["action"], m["conjunct"], m["file"], m["line"], m["column"]) for m in result["why"]
    ] == [
        ("Respond", "y' = {x} \\cup y", "MinMax1.tla", 26, 15),
        ("InputNum", 'turn = "input"', "MinMax1.tla", 21, 16),
    ]
    assert result["advice"].endswith("auxtransform refines MinMax2.tla MinMax1")


@pytest.mark.parametrize(
    ("actions", "expected"),
    [
        (
            "Add(k) == k > 1 /\\ n' = n + k /\\ g' = k\nNext == \\E k \\in 1..3 : Add(k)",
            [("Add", ["2"], "g' = k", "")],
        ),
        (
            "Far == n' = 9 /\\ g' = 9\nNear == g' = 1 /\\ n' = n + 2\nNext == Far \\/ Near",
            [("Near", [], "g' = 1", ""), ("Far", [], "n' = 9", "")],
        ),
        (
            "Set(v) == g' = v\nGo == n' = n + 2 /\\ Set(1)\n"
            "Pop == g > 0 /\\ n' = Head(<<>>)\nNext == Pop \\/ Go",
            [("Go", [], "Set(1)", "Top.tla:5:11: g' = v"), ("Pop", [], "g > 0", "")],
        ),
        (
            "Up == n' = 1 /\\ g' = g\nDown == UNCHANGED vars\nNext == IF n = 0 THEN Up ELSE Down",
            [("Up", [], "n' = 1", ""), ("Down", [], "~(n = 0)", "")],
        ),
        (
            "Take(m) == n' = m /\\ g' = g\nNext == \\E m \\in 1..g : Take(m)",
            [("Take", [], "m \\in 1..g", "")],
        ),
    ],
    ids=["arguments", "nearest first", "helper and guard", "else", "empty set"],
)
def test_the_first_false_conjuncts(cli, actions, expected):
    why = explained(cli, f"{actions}\nSpec == n = 0 /\\ g = 0 /\\ [][Next]_vars")["why"]
    assert [(m["action"], m["arguments"], m["conjunct"], m["within"]) for m in why] == expected


def test_an_initial_state_of_a_spec_that_has_only_init_and_next(cli):
    (miss,) = explained(cli, "Init == n = 0 /\\ g = 1\nNext == UNCHANGED vars")["why"]
    assert (miss["action"], miss["conjunct"], miss["line"]) == ("Init", "g = 1", 5)


HALVES = "Tick == n < 4 /\\ n' = n + 1 /\\ g' = g\n"
HALVES += "Spec == n = 0 /\\ g = 0 /\\ [][Tick]_vars /\\ <>(n = 1) /\\ WF_n(Tick)"
STUTTERING = ("add-stuttering", "--var", "s", "--after", "Step", "1", "--with", "g", "0")
STUTTERING += ("--with", "n", "IF s = top THEN n ELSE n - 1")


def test_liveness_that_stops_among_added_steps(cli):
    result = explained(cli, HALVES, *STUTTERING)
    assert [miss["conjunct"] for miss in result["why"]] == ["WF_n(Tick)"]
    assert "--fair" in result["advice"]
    assert cli(*STUTTERING, "M.tla", "--refines", "Top", "--fair", "--check").code == 0


def test_a_refinement_of_the_users_own_model(cli):
    module("Top", "VARIABLE m\nStay == m' = m\nSpec == m = 0 /\\ [][Stay]_m", None)
    module(
        "M",
        COUNTER + "    T == INSTANCE Top WITH m <- 2 * n\n    Own == T!Spec",
        "SPECIFICATION Spec PROPERTY Own",
    )
    result = cli("add-history", "M.tla", "--var", "h", "--check", "--format", "json").result("main")
    assert (result["trace"][-1]["abstract"], result["why"][0]["action"]) == ({"m": "2"}, "Stay")


LONG = '"' + "x" * 40 + '"'


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ("1", "2", ["v = 2"]),
        ("{1, 2}", "1..2", []),
        (f"(a :> [n |-> 1, t |-> {LONG}])", f"(a :> [n |-> 2, t |-> {LONG}])", ["v[a].n = 2"]),
        (f"{{{LONG}, 1}}", f"{{{LONG}, 2}}", ["v gains 2", "v loses 1"]),
        (f"<<{LONG}>>", f"<<{LONG}, 5>>", ["v[2] = 5"]),
        (f"<<5, {LONG}>>", f"<<{LONG}>>", ["v loses its head"]),
        (f"(a :> 1 @@ b :> {LONG})", f"(b :> {LONG})", ["v[a] is gone"]),
        ("<<>>", "<<1>>", ["v = <<1>>"]),
    ],
)
def test_changes_go_by_their_path(before, after, expected):
    assert changes({"v": before}, {"v": after}) == expected


def test_a_function_with_one_value_is_brief():
    assert summary({"v": f"(a :> {LONG} @@ b :> {LONG})"}) == [f"v = [_ \\in {{a, b}} |-> {LONG}]"]


@pytest.mark.java
@pytest.mark.parametrize("width", [60, 140])
def test_a_trace_fits_the_terminal(width):
    copy_fixture("tickets")
    shown = on_a_terminal(["check", "too-early.aux.toml"], COLUMNS=str(width), NO_COLOR="1")
    lines = shown[
        shown.index("  1  Init") : shown.index("The abstract action cannot follow")
    ].splitlines()
    assert max(map(len, lines)) <= width
    assert any('"read"' in line and "| desk" in line for line in lines) == (width > 100)


def test_a_trace_in_itf(cli):
    value = '[s |-> {1}, q |-> <<TRUE, "a\\"b">>, f |-> (K :> -1)]'
    module(
        "M",
        f"EXTENDS Integers, TLC\nCONSTANT K\nVARIABLE v\n"
        f"Spec == v = {value} /\\ [][v' = v]_v\nNo == <>(v.s = {{}})",
        "SPECIFICATION Spec CONSTANT K = k PROPERTY No",
    )
    options = ["add-history", "M.tla", "--var", "h", "--init", "0", "--check", "--trace"]
    assert cli(*options, "t.json").code == cli(*options, "t.json").code == 1
    trace = json.loads(Path("t.json").read_text())
    assert (trace["#meta"]["format"], trace["vars"], trace["loop"]) == ("ITF", ["v", "h"], 0)
    assert trace["states"][0]["v"] == {
        "s": {"#set": [{"#bigint": "1"}]},
        "q": [True, 'a"b'],
        "f": {"#map": [["k", {"#bigint": "-1"}]]},
    }
    assert (
        cli(*options, write("mine.json", "{}")).code == cli(*options, "M.tla", "--force").code == 2
    )


@pytest.mark.java
def test_handlers_that_tlc_does_not_tell_apart(cli):
    module(
        "M",
        r"""
        VARIABLE ms
        Ack(m) == m = 1 /\ ms' = {2}
        Nak(m) == m = 2 /\ ms' = {}
        Receive(m) == LET i == m IN Ack(i) \/ Nak(i)
        Spec == ms = {1} /\ [][\E m \in ms : Receive(m)]_ms
        Some == ms # {}""",
        "SPECIFICATION Spec INVARIANT Some",
    )
    report = cli("add-history", "M.tla", "--var", "h", "--check", "--format", "json").json
    assert [step["action"] for step in report["results"][0]["trace"]] == [
        "Init",
        "Ack(1)",
        "Nak(2)",
    ]


def test_a_long_trace_is_packed():
    states = [{name: str(number) for name in "abcdefghijklmnopqrstuvwxyz"} for number in range(9)]
    console = Console(width=100, file=StringIO())
    traces.show(console, [Step("Tick", state, []) for state in states])
    shown = console.file.getvalue()
    assert ("a = 8;  b = 8;" in shown, shown.count(" = "), shown.count("\n")) == (True, 9 * 26, 39)
