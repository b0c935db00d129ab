"""`refines --liveness`, from the command line."""

import json
from pathlib import Path

import pytest

import auxtransform
from auxtransform.liveness import conditions
from auxtransform.liveness.conditions import Kind
from helpers import module

pytestmark = pytest.mark.java

DOOR = r"""
    CONSTANT Guests
    VARIABLES inside, open
    vars == <<inside, open>>
    Init == inside = {} /\ open = TRUE
    Swing == open' = ~open /\ UNCHANGED inside
    Enter(g) == open /\ inside' = inside \cup {g} /\ UNCHANGED open
    Safe == Init /\ [][Swing \/ \E g \in Guests : Enter(g)]_vars /\ WF_vars(Swing)
    Spec == Safe /\ \A g \in Guests : WF_vars(Enter(g))
    Strong == Safe /\ \A g \in Guests : SF_vars(Enter(g))
    Layered == LET Each(F(_)) == \A g \in Guests : SF_vars(F(g)) IN Safe /\ Each(Enter)
"""
PARTY = r"""
    CONSTANT Guests
    VARIABLES inside, invited
    Init == inside = {} /\ invited = {}
    Invite(g) == invited' = invited \cup {g} /\ UNCHANGED inside
    Come(g) == g \in invited /\ inside' = inside \cup {g} /\ UNCHANGED invited
    Spec == /\ Init /\ [][\E g \in Guests : Invite(g) \/ Come(g)]_<<inside, invited>>
            /\ \A g \in Guests : <>(g \in invited) /\ (g \in invited ~> g \in inside)
"""
COUNT = r"""
    EXTENDS Naturals
    VARIABLE n
    Up == n' = n + 1
    Safe == n = 0 /\ [][Up]_n
    Spec == Safe /\ WF_n(Up)
    Small == n < 3
"""


def door():
    module("Door", DOOR, "SPECIFICATION Spec CONSTANT Guests = {ann}")
    module("Party", PARTY, None)


def test_a_violation_names_both_specs_conditions(cli):
    door()
    options = ["--graph", "loop.dot", "--trace", "loop.itf.json", "--format", "json"]
    outcome = cli("refines", "Door.tla", "Party", "--liveness", *options)
    report = outcome.json
    assert (outcome.code, report["loop"]) == (1, 0)
    assert [step["action"] for step in report["trace"]] == ["Init", "Swing"]
    assert [(each["condition"], each["file"], each["line"]) for each in report["unmet"]] == [
        ("<>(g \\in invited) for g = ann", "Party.tla", 8),
        ("g \\in invited ~> g \\in inside for g = ann", "Party.tla", 8),
    ]
    assert [(each["condition"], each["strong_would_exclude"]) for each in report["fairness"]] == [
        ("WF_vars(Enter(g)) for g = ann", True),
        ("WF_vars(Swing)", False),
    ]
    assert "After state 2, Swing leads back to state 1" in report["what"]
    assert report["diagnostics"][0]["message"] == "drawn in loop.dot"
    assert "p0s1 -> p0s0" in Path("loop.dot").read_text()
    assert json.loads(Path("loop.itf.json").read_text())["loop"] == 0


def test_the_advice_for_strong_fairness_works(cli):
    door()
    assert "SF in its place" in cli("refines", "Door.tla", "Party", "--liveness").out
    answer = auxtransform.refines("Door.tla", "Party", spec="Layered", liveness=True)
    assert (answer.verdict, answer.claim, answer.leaves_out) == ("pass", "Door refines Party", [])


def test_a_state_at_the_edge_is_not_stuck():
    module("Count", COUNT, "SPECIFICATION Spec CONSTRAINT Small")
    module("Grows", COUNT, None)
    answer = auxtransform.refines("Count.tla", "Grows", liveness=True)
    assert answer.claim == "Count refines Grows, within Small, for safety only"
    assert "no fair behaviour stays within Small" in answer.leaves_out[-1]


def test_a_step_that_is_cut_off_is_enabled_in_the_abstract_spec_too():
    text = COUNT + "    Lazy == Safe /\\ WF_n(n < 2 /\\ Up)"
    module("Count", text, "SPECIFICATION Lazy CONSTRAINT Small")
    module("Grows", COUNT, None)
    answer = auxtransform.refines("Count.tla", "Grows", liveness=True)
    assert (answer.verdict, answer.loop, answer.trace[-1].state) == ("violation", 2, {"n": "2"})
    assert answer.what.endswith("It stops in state 3, for ever.")


@pytest.mark.parametrize(
    ("liveness", "constraint", "verdict"),
    [
        ("<>[](n = 1)", "", "pass"),
        ("<>[](n = 2)", "", "violation"),
        ("<>[](n = 1)", "CONSTRAINT Small", "error"),
    ],
)
def test_a_finite_violation_needs_a_fair_behaviour_to_extend_it(liveness, constraint, verdict):
    text = "EXTENDS Naturals\nVARIABLE n\nSmall == n < 2\n"
    spec = f"Spec == n = 0 /\\ [][n < 2 /\\ n' = n + 1]_n /\\ {liveness}"
    module("Two", text + spec, f"SPECIFICATION Spec {constraint}")
    module("One", "VARIABLE n\nSpec == n = 0 /\\ [][n' = 1]_n", None)
    answer = auxtransform.refines("Two.tla", "One", liveness=True)
    assert (answer.verdict, answer.loop) == (verdict, None), answer.what


def test_hidden_values_without_bound_give_no_verdict():
    module("Still", "VARIABLE x\nSpec == x = 0 /\\ [][x' = x]_x")
    ticks = "Tick == t' = t + 1 /\\ x' = x\n"
    ticks += "Spec == x = 0 /\\ t = 0 /\\ [][Tick]_<<x, t>> /\\ WF_t(Tick)"
    module("Clock", f"EXTENDS Naturals\nVARIABLES x, t\n{ticks}", None)
    answer = auxtransform.refines("Still.tla", "Clock", liveness=True, max_states=50)
    assert answer.verdict == "timeout", answer.what
    assert "do not settle its liveness" in answer.what


@pytest.mark.parametrize(
    ("liveness", "verdict", "words"),
    [
        (r"\A n \in Nat : (x = n) ~> (x # n)", "error", "Nat"),
        (r"\A p \in {0} \X {1} : []<>(x = p[3])", "error", "TLC fails in Moves"),
        (r"\A s \in {Seq({1})} : []<>(<<x>> \in s)", "error", "cannot compare liveness"),
        (r"\A <<a, b>> \in {0} \X {1} : (x = a) ~> (x = b)", "violation", "It stops"),
    ],
)
def test_a_condition_that_tlc_cannot_evaluate_is_never_dropped(liveness, verdict, words):
    text = "EXTENDS Naturals, Sequences\nVARIABLE x\nSpec == x = 0 /\\ [][x' = 1 - x]_x"
    module("Idles", text)
    module("Moves", f"{text} /\\ {liveness}", None)
    answer = auxtransform.refines("Idles.tla", "Moves", liveness=True)
    assert answer.verdict == verdict, answer.what
    assert words in answer.what


def test_liveness_under_the_abstract_formula_s_own_hiding():
    door()
    text = "CONSTANT Guests\nVARIABLE inside\nI(invited) == INSTANCE Party\n"
    module("Outer", text + "Spec == \\EE invited : I(invited)!Spec", None)
    weak = auxtransform.refines("Door.tla", "Outer", liveness=True)
    strong = auxtransform.refines("Door.tla", "Outer", spec="Strong", liveness=True)
    assert (weak.verdict, strong.verdict) == ("violation", "pass"), weak.what


def test_a_loop_that_tlc_rejects_is_no_verdict(monkeypatch):
    door()
    read = conditions.of
    monkeypatch.setattr(
        conditions, "of", lambda spec: [c for c in read(spec) if c.kind is not Kind.STRONG]
    )
    answer = auxtransform.refines("Door.tla", "Party", spec="Strong", liveness=True)
    assert answer.verdict == "error"
    assert "TLC does not take it for a fair behaviour" in answer.what
