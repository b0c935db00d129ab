"""Deciding a refinement with no mapping: verdicts, evidence, limits and refusals."""

import io
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import auxtransform
from helpers import copy_fixture, disk, module

BLINK = (
    "EXTENDS Naturals\nVARIABLE x\nFlip == x' = 1 - x\nSpec == x = 0 /\\ [][Flip]_x\nLow == x < 1"
)


def against(step, cli, *options, init="g = 0", more=""):
    module("M", BLINK)
    head = "EXTENDS Integers, TLC\nVARIABLES x, g\nFlip == x' = 1 - x\nFree == TRUE\n"
    module("Top", f"{head}Spec == x = 0 /\\ {init} /\\ [][{step}]_<<x, g>> {more}", None)
    return cli("refines", "M.tla", "Top", *options, "--format", "json")


@pytest.mark.parametrize(
    ("folder", "spec", "abstract", "needs", "words"),
    [
        ("minmax", "MinMax2", "MinMax1", [["history"]], "y must be"),
        ("send-int", "SendInt1", "SendInt2", [["prophecy"]], "z must be"),
        ("batch", "Pairs", "Belt", [["stuttering"]], "abstract spec: Pack, Pack, Ship"),
        ("tickets", "Tickets", "Dispenser", [[]], ""),
        ("snapshot", "AfekSimplified", "LinearSnapshot", [["prophecy"]], "istate[r] must be"),
    ],
)
def test_which_variables_a_mapping_needs(folder, spec, abstract, needs, words):
    copy_fixture(folder)
    before = disk()
    answer = auxtransform.refines(f"{spec}.tla", abstract)
    assert (answer.verdict, answer.needs, answer.exact, disk()) == ("pass", needs, True, before)
    assert [reason.kind for reason in answer.reasons] == needs[0]
    assert words in " ".join(reason.what for reason in answer.reasons)


def test_a_violation_is_shortest_and_shows_the_alternatives(cli):
    copy_fixture("tickets")
    done = cli("refines", "Racy.tla", "Dispenser", "--format", "json", "--trace", "t.json")
    report = done.json
    assert (done.code, report["ok"], report["visible"], report["hidden"]) == (
        1,
        False,
        ["desk"],
        ["next", "drawn"],
    )
    assert (len(report["trace"]), report["trace"][-1]["action"]) == (9, "Return(b)")
    assert ("Answer(b)", "(a :> 1 @@ b :> 2)") in [
        (s["action"], s["state"]["desk"]) for s in report["could"]
    ]
    assert Path("t.json").exists()


HIDDEN = "(g' = g + 1 /\\ x' = x)"


@pytest.mark.parametrize(
    ("step", "options", "verdict", "exact"),
    [
        (f"{HIDDEN} \\/ (g > 50 /\\ Flip /\\ g' = 0)", [], "pass", False),
        (f"{HIDDEN} \\/ (g > 50 /\\ Flip /\\ g' = 0)", ["--max-states", "40"], "timeout", None),
        ("Flip /\\ g' = g + 1", ["--max-states", "300"], "timeout", None),
        ("g < 5000 /\\ Flip /\\ g' = g + 1", [], "violation", None),
        ("(Flip /\\ g' = (g + 1) % 4) \\/ (x' = x + 2 /\\ g' = g)", [], "pass", True),
        (
            "(Flip /\\ g' = 0) \\/ (x' = 1 /\\ x = 1 /\\ g' = 1) \\/ (x' = \"odd\" /\\ g' = 0)",
            [],
            "pass",
            True,
        ),
        ("Flip /\\ g' = RandomElement({0, 1})", [], "error", None),
    ],
    ids=[
        "endless hidden steps",
        "cut short",
        "no finite answer",
        "several rounds",
        "endless elsewhere",
        "other type",
        "random",
    ],
)
def test_an_abstract_spec_without_bounds(cli, step, options, verdict, exact):
    done = against(step, cli, *options)
    assert (done.json["verdict"], done.json.get("exact")) == (verdict, exact), done.out
    assert done.code == {"pass": 0, "violation": 1}.get(verdict, 3)


def test_a_certain_violation_beside_an_endless_branch(cli):
    module(
        "M", "VARIABLE x\nSpec == x = 0 /\\ [][(x = 0 /\\ x' \\in {1, 2}) \\/ (x # 0 /\\ x' = 3)]_x"
    )
    step = "(x = 0 /\\ x' \\in {1, 2} /\\ g' = 0) \\/ (x = 1 /\\ x' = 1 /\\ g' = g + 1)"
    module(
        "Top",
        f"EXTENDS Naturals\nVARIABLES x, g\nSpec == x = 0 /\\ g = 0 /\\ [][{step}]_<<x, g>>",
        None,
    )
    answer = auxtransform.refines("M.tla", "Top", max_states=100)
    assert [step.state["x"] for step in answer.trace] == ["0", "2", "3"]


def test_an_expression_a_hidden_namesake_and_a_quantified_variable(cli, monkeypatch):
    assert against("Flip /\\ g' = x'", cli, "--with", "g", "x", "--hide", "x").json["hidden"] == [
        "x"
    ]
    module("Outer", "VARIABLE x\nI(g) == INSTANCE Top\nSpec == \\EE g : I(g)!Spec", None)
    assert auxtransform.refines("M.tla", "Outer").hidden == ["g"]
    unsaved = Path("M.tla").read_text().replace("1 - x", "2").encode()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(unsaved)))
    assert cli("refines", "M.tla", "Outer", "--stdin").code == 1


@pytest.mark.parametrize(
    ("more", "options", "words"),
    [
        ("/\\ \\E k \\in {1, 2} : [](x # k)", [], "may rule out finite behaviours"),
        ("", ["--const", "Free", "Low", "--with", "x", "x + 0"], "the other spec's variable x"),
        ("", ["--simulate", "5", "--plan", "p.toml"], "needs all behaviours"),
        ("", ["--hide", "x"], "--with x EXPR"),
        ("", ["--hide", "y"], "Top has no variable y"),
        ("", ["--with", "g", "x'"], "no state function"),
        ("", ["--with", "k", "1"], "no variable or constant k"),
        ("", ["--plan", "M.tla"], "a plan is a .toml file"),
        ("", ["--graph", "M.cfg"], "not written by auxtransform"),
    ],
)
def test_refusals(cli, more, options, words):
    done = against("Free /\\ Flip /\\ g' = g", cli, *options, more=more)
    assert (done.code, words in done.out) == (2, True), done.out


def test_a_subscript_that_lets_a_variable_change_freely_is_refused(cli):
    module("M", BLINK)
    module("Top", "VARIABLES x, g\nSpec == x = 0 /\\ g = 0 /\\ [][x' = x /\\ g' = 1]_g", None)
    assert "leaves out x" in cli("refines", "M.tla", "Top").err


def test_two_modules_of_one_name_are_refused(cli):
    for folder, most in ((".", 3), ("other", 1)):
        module(f"{folder}/Common", f"Most == {most}", None)
    module("M", BLINK.replace("Naturals", "Naturals, Common"))
    module("other/Top", BLINK.replace("Naturals", "Naturals, Common"), None)
    assert "each have their own module Common" in cli("refines", "M.tla", "other/Top.tla").err


def test_the_evidence_is_drawn_side_by_side(cli):
    copy_fixture("send-int")
    assert cli("refines", "SendInt1.tla", "SendInt2", "--graph", "g.dot").code == 0
    text = Path("g.dot").read_text()
    assert (text.count("dotted"), 'label="SendInt1"' in text, 'label="SendInt2"' in text) == (
        2,
        True,
        True,
    )
    if shutil.which("dot"):
        subprocess.run(["dot", "-Tsvg", "g.dot"], capture_output=True, check=True)
