"""What a verdict of `check` leaves out, and when TLC's verdict is not passed on."""

import json
from pathlib import Path

import pytest

from auxtransform.checking import review
from auxtransform.syntax.expressions import parse_expression
from auxtransform.syntax.source import Source
from helpers import edit, history_plan, is_current_tlc, module, write

STAIRS = r"""
    EXTENDS Naturals, TLC
    CONSTANT Top
    VARIABLES n, side
    vars == <<n, side>>
    Init == n = 0 /\ side = "none"
    Up == n < Top /\ n' = n + 1 /\ UNCHANGED side
    Turn == side = "none" /\ side' \in {"left", "right"} /\ UNCHANGED n
    Next == Up \/ Turn
    NotLeft == side # "left"
    Low == n < 2
    Ends == <>(n = 9)
"""
MODEL = "SPECIFICATION Spec CONSTANT Top = 3 CHECK_DEADLOCK FALSE\n"
RISING = "EXTENDS Naturals\nCONSTANT Top\nVARIABLE n\nRises == n = 0 /\\ [][n' > n]_n\n"


def main_result(cli, spec="Init /\\ [][Next]_vars", model="", head=""):
    module("M", f"{STAIRS}    Spec == {spec}", MODEL + model)
    return cli("check", history_plan(head, "init = 0"), "--format", "json").result("main")


def test_a_plain_pass_leaves_out_nothing(cli):
    result = main_result(cli)
    assert (result["verdict"], result["leaves_out"]) == ("pass", [])


def test_a_choice_among_numerals_qualifies_a_pass(cli):
    step = "side' = (CHOOSE s \\in {ToString(2), ToString(1)} : TRUE) /\\ UNCHANGED n"
    result = main_result(cli, f"Init /\\ [][{step}]_vars")
    assert result["leaves_out"] == ["the other strings that a CHOOSE may pick"]


def test_the_first_line_says_what_is_left_out(cli):
    module("M", STAIRS + "    Spec == Init /\\ [][Next]_n", MODEL + "CONSTRAINT Low")
    first = cli("check", history_plan("", "init = 0")).out.splitlines()[0]
    assert first.endswith(
        "leaving out what lies beyond Low; changes to side that the subscript does not show"
    )


def test_a_new_constraint_qualifies_the_users_own_liveness(cli):
    spec = "Init /\\ [][Next]_vars /\\ WF_vars(Up)"
    result = main_result(cli, spec, "PROPERTY Ends", "constraints = ['Low']")
    assert result["verdict"] == "pass"
    assert "the liveness in Ends is checked only within the constraint Low" in result["what"]


@pytest.mark.parametrize(
    ("conjunct", "verdict"),
    [
        ('<>(side = "right")', "error"),
        ('\\A s \\in {"left"} : [](side # s)', "error"),
        ("<>[](n = Top)", "violation"),
    ],
)
def test_a_trace_counts_only_if_the_whole_spec_allows_it(cli, conjunct, verdict):
    result = main_result(cli, f"Init /\\ [][Next]_vars /\\ {conjunct}", "INVARIANT NotLeft")
    assert (result["verdict"], len(result["trace"])) == (verdict, 2)
    assert ("no behaviour of this model that begins so" in result["what"]) == (verdict == "error")


def test_added_steps_give_no_verdict_on_a_spec_that_reads_its_depth(cli):
    module("M", STAIRS + '    Spec == Init /\\ [][TLCGet("level") < 3 /\\ Up]_vars', MODEL)
    done = cli("add-stuttering", "M.tla", "--var", "s", "--after", "Up", "1", "--check")
    assert (done.code, "added steps may change the value of TLCGet" in done.out) == (3, True)


def test_the_abstract_specs_assumptions_are_evaluated(cli):
    assumed = "ASSUME Tall == Top > 5\nASSUME Top \\in Nat\nASSUME \\A k \\in Nat : k + Top > 0\n"
    module("A", RISING + assumed + "Spec == Rises", cfg=None)
    result = main_result(cli, head="refinement.module = 'A'")
    assert result["leaves_out"] == [
        "the assumption Tall of A, which is false",
        "the assumption \\A k \\in Nat : k + Top > 0 of A, which TLC cannot evaluate",
    ]


@pytest.mark.parametrize(
    ("conjunct", "verdict"),
    [
        ("\\A k \\in {2} : [](n # k) /\\ <>(n = 9)", "violation"),
        ("[][n' < 3]_n", "violation"),
        ("<>(n = 9)", "pass"),
    ],
)
def test_only_liveness_goes_with_the_liveness(cli, conjunct, verdict):
    module("A", f"{RISING}Spec == Rises /\\ {conjunct}", cfg=None)
    result = main_result(cli, head="refinement = { module = 'A', liveness = false }")
    assert result["verdict"] == verdict


def test_format_2_had_dropped_that_safety(cli):
    module("M", STAIRS + "    Spec == Init /\\ [][Next]_vars", MODEL)
    module("A", f"{RISING}Spec == Rises /\\ [](n < 9)", cfg=None)
    cli("apply", history_plan("refinement = { module = 'A', liveness = false }", "init = 0"))
    edit("MH.tla", "auxtransform.format: 3", "auxtransform.format: 2")
    done = cli("check", "MH.tla")
    assert (done.code, "[](n < 9) of A was left out as liveness" in done.out) == (3, True)


@pytest.mark.parametrize(
    ("abstract", "code", "said"),
    [
        ("Rises /\\ [](n = 1 => [](n = 1))", 2, "cannot tell whether"),
        ("<>(n = 9)", 2, "is all liveness"),
        ("n = 0 /\\ [][n' > n]_(n % 2)", 0, "the subscript of the abstract spec leaves out n"),
    ],
)
def test_abstract_specs_that_would_be_checked_in_part(cli, abstract, code, said):
    module("M", STAIRS + "    Spec == Init /\\ [][Next]_vars", MODEL)
    module("A", f"{RISING}Spec == {abstract}", cfg=None)
    done = cli("apply", history_plan("refinement = { module = 'A', liveness = false }", "init = 0"))
    assert (done.code, said in done.err) == (code, True)


@pytest.mark.parametrize(
    ("theirs", "is_replaced"),
    [("w : w \\notin Data", True), ('v : v = "none"', False), ("v : v \\notin {Data}", False)],
)
def test_a_model_value_stands_for_the_same_choice_only(cli, theirs, is_replaced):
    body = "CONSTANT Data\nVARIABLE x\nNone == CHOOSE {}\nSpec == x = None /\\ [][x' \\in Data]_x"
    module("M", body.format("v : v \\notin Data"), "CONSTANTS Data = {d} None = None")
    module("A", body.format(theirs), cfg=None)
    done = cli("apply", history_plan("refinement.module = 'A'", "init = 0"))
    assert ("[A] None" in Path("MCMH.cfg").read_text()) == is_replaced
    assert ("None of A is not None of M" in done.err) != is_replaced


def test_accents_survive_a_long_queue(cli):
    body = r"""
        EXTENDS Naturals, Sequences
        VARIABLES word, k
        Next == Len(word) = 3 /\ word' = word \o "s" /\ UNCHANGED k
        Spec == word = "thé" /\ k \in 1..9000 /\ [][Next]_<<word, k>>
        Spelt == word \in {"thé", "thés"}
    """
    module("M", body, "SPECIFICATION Spec INVARIANT Spelt CHECK_DEADLOCK FALSE")
    result = cli("check", history_plan("", "init = 0"), "--format", "json").result("main")
    assert (result["verdict"], result["states"]) == ("pass", 18000)


def test_a_saved_trace_has_the_variables_whatever_the_alias(cli):
    alias = "ALIAS Shown" if is_current_tlc() else ""
    body = STAIRS + "    Spec == Init /\\ [][Next]_vars\n    Shown == [twice |-> 2 * n]"
    module("M", body, f"{MODEL}INVARIANT Low {alias}")
    cli("check", history_plan("", "init = 0"), "--trace", "t.json")
    assert json.loads(Path("t.json").read_text())["vars"] == ["n", "side", "h"]


def test_advice_names_a_toolbox_model_which_then_checks_the_current_modules(cli):
    spec = "EXTENDS Step\nSpec == n = 0 /\\ [][n < Top /\\ n' = n + By]_n"
    step = "EXTENDS Naturals\nCONSTANTS Top, defaultInitValue\nVARIABLE n\nBy == {}"
    for folder, by in ((".", 1), ("M.toolbox/Large", 7)):
        module(f"{folder}/M", spec, cfg=None)
        module(f"{folder}/Step", step.format(by), cfg=None)
    model = "SPECIFICATION Spec CONSTANTS Top <- top defaultInitValue = d CHECK_DEADLOCK FALSE"
    module("M.toolbox/Large/MC", "EXTENDS M\ntop == 7", model)
    write("Incomplete.cfg", "SPECIFICATION Spec")
    plan = history_plan("", "init = 0")
    advice = cli("apply", plan).err
    assert "--model M.toolbox/Large/MC.cfg" in advice
    assert "defaultInitValue" not in advice
    done = cli("check", plan, "--model", "M.toolbox/Large/MC.cfg", "--format", "json")
    assert done.result("main")["states"] == 8
    assert "Step.tla is used, not the different copy" in done.out


def test_a_place_reads_as_in_a_diagnostic():
    impurity = parse_expression(Source("M.tla", "JavaTime"))
    assert review._described(impurity).startswith("JavaTime at M.tla:1:1, which")
