"""What TLC can evaluate in the input, it can evaluate in the output, with the same result."""

import random
import re
from pathlib import Path

import pytest

from helpers import history_plan, module, stock_tlc

WORDS = ["id", "val", "s", "h", "top", "ctxt", "use", "kind", "n", "Step", "to", "e", "vars"]


def orders(root):
    """As TLC lists the words, and the fields of a record."""
    return re.findall(r'(?m)^"order .*', stock_tlc(root)[1])


@pytest.mark.java
@pytest.mark.parametrize("seed", range(6))
def test_tlc_reads_the_users_words_in_the_same_order(cli, seed):
    chance = random.Random(seed)

    def some():
        fields = ", ".join(f"{word} |-> 0" for word in chance.sample(WORDS, 2))
        return f'<<[{fields}], "{chance.choice(WORDS)}", "a b {chance.randrange(3)}">>'

    module("Deep", f"EXTENDS Sequences\nD == {some()}", None)
    module("Left", f"EXTENDS FiniteSets\nI == INSTANCE Deep\nL == {some()}", None)
    module("Right", f"R == {some()}", None)
    body = f"""
        EXTENDS Left, TLC
        VARIABLE x
        J == INSTANCE Right
        All == <<L, I!D, J!R, {some()}>>
        Words == UNION {{DOMAIN All[k][1] \\cup {{All[k][2], All[k][3]}} : k \\in DOMAIN All}}
        Sorted == CHOOSE w \\in {{Words}} : \\E v \\in w : TRUE
        ASSUME Cardinality(Words) > 0 /\\ PrintT("order " \\o ToString(Sorted))
        Spec == x = 0 /\\ [][x' = 1]_x"""
    module("M", body.replace("EXTENDS Left", "EXTENDS Left, Sequences, Naturals"))
    plan = history_plan(
        "name = 'Out'",
        f"init = '{some()}'\n[[variable]]\nkind = 'stuttering'\nname = 's'\non.'*'.after = 1",
    )
    assert cli("apply", plan).code == 0
    assert orders("MCOut.tla") == orders("M.tla") != []


def test_fields_that_tlc_can_compare_only_in_the_users_order(cli):
    step = '\\E m \\in {[type |-> "ask", id |-> 1], [type |-> "nak", id |-> "none"]} : x\' = {m}'
    module("M", f"VARIABLE x\nStep == {step}\nSpec == x = {{}} /\\ [][Step]_x")
    cli("add-stuttering", "M.tla", "--var", "s", "--after", "Step", "1")
    assert cli("check", "MS.tla", "--equivalence").code == 0


@pytest.mark.parametrize(
    ("step", "verdict"),
    [
        ("x' = IF {1} \\in x THEN x \\ {{1}} ELSE x \\cup {{1}}", "pass"),
        ("x' = {{(CHOOSE r \\in {[id |-> 1, s |-> 2], [id |-> 2, s |-> 1]} : TRUE).id}}", "pass"),
        ("x' = {{RandomElement(1..50)}}", "error"),
    ],
    ids=["lazy set", "CHOOSE", "random"],
)
def test_equivalence_finds_no_difference_that_is_not_there(cli, step, verdict):
    module("M", f"EXTENDS Naturals, TLC\nVARIABLE x\nSpec == x = SUBSET (1..7) /\\ [][{step}]_x")
    cli("add-stuttering", "M.tla", "--var", "s", "--after", "*", "1")
    done = cli("check", "MS.tla", "--equivalence", "--format", "json")
    assert done.result("equivalence")["verdict"] == verdict


def test_unchanged_through_an_instance(cli):
    part = "VARIABLES a, b\nrest == <<a>>\nOn == b' = 1\nOff == b' = 0\n"
    part += "Next == UNCHANGED rest /\\ (On \\/ Off)"
    module("Part", part, None)
    module(
        "M", "VARIABLES a, b\nP == INSTANCE Part\nSpec == a = 0 /\\ b = 0 /\\ [][P!Next]_<<a, b>>"
    )
    assert cli("add-history", "M.tla", "--var", "h", "--check").code == 0
    assert "UNCHANGED <<a>>" in Path("MH.tla").read_text()


@pytest.mark.java
def test_names_lifted_from_a_let_stay_private(cli):
    step = "A(k) == x' = k\nB(k) == x' = {k}\nNext == LET i == 1 IN A({i}) \\/ B(i)"
    module("M", f"VARIABLE x\n{step}\nSpec == x = {{}} /\\ [][Next]_x")
    cli("add-history", "M.tla", "--var", "h")
    module("More", "EXTENDS MH\nInv == \\A i \\in x : i = 1", "SPECIFICATION SpecH INVARIANT Inv")
    assert stock_tlc("More.tla")[0] == 0


def test_a_default_name_that_is_taken_gets_another(cli):
    module("Bag", "VARIABLE x\nSpec == x = 0 /\\ [][x' = 1]_x")
    done = cli("add-stuttering", "Bag.tla", "--var", "s", "--after", "*", "1", "--format", "json")
    assert done.json["module"] == "BagS2.tla"


@pytest.mark.parametrize(
    "definitions",
    [
        "Next == x' = 1 \\/\\* it's (a comment\n   x' = 2",
        "Next == x' = 1 /\\(* so *) TRUE",
        "Next == x' = [Nat |-> 1, Real |-> 2].Real",
        "Int(Real) == Real\nNext == x' = Int(1)",
        "Next == /\\ CASE x = 0 -> /\\ x' = 1\n" + " " * 25 + "/\\ TRUE [] OTHER -> x' = 0",
        "---- MODULE In ----\nA == x' = 1\n====\n"
        "---- MODULE On ----\nEXTENDS In\nB == A\n====\nINSTANCE On\nNext == B",
    ],
)
def test_legal_input_is_accepted(cli, definitions):
    module("M", f"VARIABLE x\n{definitions}\nSpec == x = 0 /\\ [][Next]_x")
    assert cli("add-history", "M.tla", "--var", "h", "--check").code == 0


def test_a_spec_that_hides_variables_names_its_inner_module(cli):
    module(
        "Inner", "VARIABLES x, v\nSafe == x = 0 /\\ v = 0 /\\ [][x' = v /\\ v' = 1]_<<x, v>>", None
    )
    module("M", "VARIABLE x\nI(v) == INSTANCE Inner\nSpec == \\EE v : I(v)!Safe")
    assert "Inner.tla --spec Safe" in cli("actions", "M.tla").err
