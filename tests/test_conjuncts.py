"""What each conjunct of a spec means, and whether its liveness can rule out a finite behaviour."""

from pathlib import Path

import pytest

from auxtransform.generating.loading import load_subject
from auxtransform.model.locating import Location
from auxtransform.semantics import conjuncts, formula, machine_closure
from auxtransform.syntax.printer import describe
from helpers import module

PARTS = r"""
    EXTENDS Naturals
    CONSTANTS P, Q
    VARIABLES x, y
    v == <<x, y>>
    Init == x = 0 /\ y = 0
    A(p) == x' = p /\ UNCHANGED y
    B(p) == y' = p /\ UNCHANGED x
    C == x < 3 /\ x' = x + 1 /\ UNCHANGED y
    Call(p) == x' = 0 /\ y' = p
    Pair(p, q) == x' = p /\ y' = q
    Outside == x' = 7 /\ y' = 7
    Both(p) == A(p) \/ B(p)
    All == P \cup (Q) \cup {0}
    Next == \/ \E p \in P : A(p) \/ B(p)
            \/ C
            \/ \E p \in All : Call(p)
            \/ \E <<p, q>> \in P \X Q : Pair(p, q)
    Safe == Init /\ [][Next]_v
    Mixed(k) == [](x # k) /\ WF_v(C)
    Same == INSTANCE Inner WITH z <- x
    Sum == INSTANCE Inner WITH z <- x + y
"""


def subject(text):
    module("Inner", "VARIABLE z\nStep == z' = 1\nFair == WF_z(Step)", cfg=None)
    module("M", f"{PARTS}    Spec == Safe\n    F == {text}\n")
    return load_subject(Location(Path("M.tla")))


def split(text):
    return formula.split(subject(text).root_scope.visible["F"], safety=True)


@pytest.mark.parametrize(
    ("text", "sorts"),
    [
        (r"Safe /\ [](x < 3) /\ [][C]_x", "Initial StepRelation Invariant StepRelation"),
        (r"\A k \in P : Mixed(k)", "Invariant Fairness"),
        (r"\A k \in P : WF_v(A(k)) /\ SF_v(B(k))", "Fairness"),
        (r"LET G == [](x < 3) IN G /\ <>(x = 1)", "Invariant Liveness"),
        (r"[](x < 3 /\ <>(x = 1))", "Invariant Liveness"),
        (r"[](x = 1 => <>(x = 2)) /\ (x = 1 ~> y = 1) /\ <>[][C]_v", "Liveness Liveness Liveness"),
        (r"[](x = 1 => [](x = 1))", "NotUnderstood"),
        (r"[](x = 1) \/ [](x = 2)", "NotUnderstood"),
        (r"\E k \in P : [](x = k)", "NotUnderstood"),
        (r"\A k \in {x} : [](y = k)", "NotUnderstood"),
        (r"(x = 0) -+-> [](y = 0)", "NotUnderstood"),
    ],
)
def test_sorts(text, sorts):
    assert " ".join(type(found).__name__ for found in split(text).conjuncts) == sorts


@pytest.mark.parametrize(
    ("text", "action", "subscript"),
    [
        (r"\A p \in P : [][A(p)]_v", r"\A p \in P : A(p)", "v"),
        (r"\A p \in P : [][C]_(x[p])", r"\A p \in P : [C]_(x[p])", r"[p \in P |-> (x[p])]"),
        (r"[](x < 3)", "TRUE", "<< >>"),
    ],
)
def test_a_quantifier_moves_into_the_step_relation(text, action, subscript):
    found = split(text)
    assert (describe(found.next), describe(found.subscript)) == (action, subscript)


def test_a_conjunct_of_one_sort_stays_as_written():
    (found,) = split(r"\A k \in P : [](x # k)").conjuncts
    assert isinstance(found, conjuncts.Invariant)
    assert describe(found.node) == "F"
    assert describe(found.predicate) == r"\A k \in P : x # k"


@pytest.mark.parametrize(
    "fairness",
    [
        r"WF_v(Next)",
        r"\A p \in P : WF_v(A(p)) /\ SF_x(B(p))",
        r"WF_v(\E q \in P : A(q))",
        r"\A p \in P : WF_v(A(p) \/ C)",
        r"\A p \in P : WF_v(x > 0 /\ Both(p))",
        r"\A p \in Q : WF_v(Call(p)) /\ WF_v(Call(0))",
        r"\A p \in {q \in P : q > 1} \ Q : WF_v(A(p))",
        r"\A <<a, b>> \in P \X Q : WF_v(Pair(a, b))",
        r"LET G == C IN (P = {} => WF_v(G))",
    ],
)
def test_fairness_on_subactions_is_machine_closed(fairness):
    assert machine_closure.unproved(split(rf"Safe /\ {fairness}")) == []


@pytest.mark.parametrize(
    "rest",
    [
        r"WF_v(Outside)",
        r"WF_v(C \/ Outside)",
        r"\A p \in Q : WF_v(A(p))",
        r"\A p \in All : WF_v(A(p))",
        r"WF_v(A(0))",
        r"\A <<a, b>> \in P \X Q : WF_v(Pair(b, a))",
        r"WF_v(~C)",
        r"WF_v(ENABLED C /\ Outside)",
        r"<>[](x = 0)",
        r"[](x < 2) /\ WF_v(C)",
        r"[][y' > y]_v /\ WF_v(C)",
    ],
)
def test_other_liveness_is_not_taken_to_be(rest):
    assert len(machine_closure.unproved(split(rf"Safe /\ {rest}"))) == 1


@pytest.mark.parametrize(("instance", "count"), [("Same", 0), ("Sum", 1)])
def test_the_fairness_of_an_instance_counts_if_it_keeps_enabled(instance, count):
    found = split(rf"Init /\ [][{instance}!Step]_v /\ {instance}!Fair")
    assert len(machine_closure.unproved(found)) == count


@pytest.mark.parametrize(("use", "count"), [("x' = k", 0), ("x' = 3 /\\ k' = 3", 1)])
def test_a_variable_is_no_witness_for_an_identifier_under_a_prime(use, count):
    relation = r"[][\E k \in P : Set(k)]_v /\ WF_v(x \in P /\ Set(x))"
    assert (
        len(machine_closure.unproved(split(f"LET Set(k) == {use} IN Init /\\ {relation}"))) == count
    )
