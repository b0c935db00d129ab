"""Which temporal formulas are read, and as what."""

from pathlib import Path

import pytest

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.generating.loading import load_subject
from auxtransform.liveness import conditions, labelling
from auxtransform.model.locating import Location
from auxtransform.syntax.printer import describe
from helpers import module


def read(formula, definitions=""):
    module("Inner", "VARIABLE y\nGo == y' = ~y\nFair == WF_y(Go)\nCan == ENABLED Go", None)
    lines = ["VARIABLE x", "A == x' = ~x", "B(k) == x' = k", "P == x", "Q == ~x", "S == BOOLEAN"]
    lines += [definitions, f"Spec == x = TRUE /\\ [][A]_x /\\ ({formula})"]
    module("M", "\n".join(lines))
    return conditions.of(load_subject(Location(Path("M.tla"), None, None, []), []).formula)


def summary(condition):
    def event(parts):
        return " or ".join(text for text in map(describe, parts) if text != "FALSE") or "never"

    return f"{condition.kind.name}: {event(condition.request)} -> {event(condition.response)}"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("WF_x(A)", ["WEAK: TRUE -> ~(ENABLED <<A>>_x) or <<A>>_x"]),
        ("[]SF_x(A)", ["STRONG: ENABLED <<A>>_x -> <<A>>_x"]),
        ("[]<>P /\\ <>[]Q", ["RECURRING: TRUE -> P", "RECURRING: ~Q -> never"]),
        ("[]<><<A>>_x", ["RECURRING: TRUE -> <<A>>_x"]),
        ("<>[][A]_x", ["RECURRING: ~[A]_x -> never"]),
        ("<>[]<>P", ["RECURRING: TRUE -> P"]),
        ("[]<>P => []<>Q", ["RECURRING: P -> Q"]),
        ("<>[]P => []<><<A>>_x", ["RECURRING: TRUE -> ~P or <<A>>_x"]),
        ("<>P", ["EVENTUALLY: never -> P"]),
        ("~[]P", ["EVENTUALLY: never -> ~P"]),
        ("P ~> Q", ["LEADS_TO: P -> Q"]),
        ("[](P => <>Q)", ["LEADS_TO: P -> Q"]),
        ("[](P /\\ <>Q)", ["RECURRING: TRUE -> Q"]),
        ("[]P ~> Q", ["RECURRING: TRUE -> \\/ ~P \\/ Q"]),
        ("LET F(G) == <>G IN []F(P)", ["RECURRING: TRUE -> P"]),
        ("[]P", []),
    ],
)
def test_meanings(formula, expected):
    assert [*map(summary, read(formula))] == expected


def test_a_label_has_a_value_for_each_instance():
    found = read("\\A j \\in S, k \\in S : j # k => Live(k)", "Live(v) == []<><<B(v)>>_x")
    assert describe(labelling.step_label(found)) == (
        "<<[j \\in {element : element \\in S} |-> [k \\in {element : element \\in S} |-> "
        "IF j # k THEN IF <<B(k)>>_x THEN 2 ELSE 0 ELSE << >>]]>>"
    )


@pytest.mark.parametrize(
    "formula",
    [
        "\\E k \\in S : WF_x(B(k))",
        "\\A k \\in {x} : WF_x(B(k))",
        "\\A k : WF_x(B(k))",
        "P => WF_x(A)",
        "P => <>Q",
        "P ~> []Q",
        "<>[]P \\/ <>[]Q",
        "<>(P /\\ <>Q)",
        "WF_x(A) \\/ <>P",
        "[]<>[A]_x",
        "<>[]<<A>>_x",
        "TRUE => []P",
    ],
)
def test_other_forms_get_no_verdict_with_their_place(formula):
    with pytest.raises(NoVerdictError, match="cannot compare the liveness of") as raised:
        read(formula)
    assert raised.value.diagnostic.place.line == 9


@pytest.mark.parametrize("formula", ["I(x)!Fair", "[]<>I(x)!Can", "J!Fair"])
def test_an_instance_that_only_renames_keeps_its_fairness(formula):
    instances = "I(z) == INSTANCE Inner WITH y <- z\nJ == INSTANCE Inner WITH y <- x"
    assert len(read(formula, instances)) == 1


@pytest.mark.parametrize("formula", ["I(~x)!Fair", "[]<>I(~x)!Can", "J!Fair", "<>J!Can"])
def test_a_substitution_changes_what_is_enabled(formula):
    instances = "I(z) == INSTANCE Inner WITH y <- z\nJ == INSTANCE Inner WITH y <- ~x"
    with pytest.raises(NoVerdictError, match="substitution changes"):
        read(formula, instances)


@pytest.mark.parametrize("condition", ["L!Weak(y, Go)", "[]<>L!Can(Go)"])
def test_a_substitution_changes_it_in_a_library_s_operator_too(condition):
    module("Library", "Weak(v, A) == WF_v(A)\nCan(A) == ENABLED A", None)
    module("Uses", f"VARIABLE y\nL == INSTANCE Library\nGo == y' = ~y\nLive == {condition}", None)
    assert len(read("J!Live", "J == INSTANCE Uses WITH y <- x")) == 1
    with pytest.raises(NoVerdictError, match="substitution changes"):
        read("J!Live", "J == INSTANCE Uses WITH y <- ~x")
