"""A model's names and values mean in a result what they mean to TLC."""

import re
from pathlib import Path
from textwrap import dedent

import pytest

from helpers import history_plan, module, stock_tlc, write

HISTORY = ("add-history", "M.tla", "--var", "h", "--init", "0")
PART = r"""
    EXTENDS Naturals
    VARIABLE n
    Most == 2
    Up == n < Most /\ n' = n + 1
    Down == n > 0 /\ n' = n - 1
    Next == Up \/ Down
"""
HELPERS = r"""
    I == INSTANCE Part
    Five == 5
    Jump == n' = 7
    Careful == n = 0 /\ I!Up
"""


def states(cli, *options):
    done = cli(*options, "--check", "--format", "json")
    assert done.code == 0, done.out
    return done.result("main")["states"]


@pytest.mark.parametrize("relation", ["EXTENDS Part", "VARIABLE n\nINSTANCE Part"])
@pytest.mark.parametrize(
    ("step", "replacement"),
    [
        ("Next", "Up <- Careful"),
        ("Next", "I!Up <- Jump"),
        ("I!Next", "Most <- Five"),
        ("I!Next", "I!Up <- Jump"),
        ("I!Next", "Up <- Jump"),
        ("I!Up", "Up <- Jump"),
        ("I!Up \\/ Down", "I!Up <- Jump"),
        ("I!Next", "Most <- [Part] Five"),
    ],
)
def test_a_replacement_reaches_what_it_reaches_for_tlc(cli, relation, step, replacement):
    module("Part", PART, None)
    body = f"{relation}\n{dedent(HELPERS)}\nSpec == n = 0 /\\ [][{step}]_n"
    module("M", body, f"SPECIFICATION Spec CONSTANT {replacement} CHECK_DEADLOCK FALSE")
    expected = re.findall(r"(\d+) distinct states found", stock_tlc("M.tla")[1])[-1]
    assert states(cli, *HISTORY) == int(expected)


VALUES = r"""
    EXTENDS Integers
    CONSTANT K
    VARIABLE n
    R == [lo |-> 1]
    Spec == n = 0 /\ [][n' = n]_n
"""


@pytest.mark.parametrize(
    "value", ["-1", "{-1, 0}", "BOOLEAN", "R.lo", "{R}", '"a\\"b"', "Int \\cap {1}", "<<STRING>>"]
)
def test_a_value_that_a_cfg_cannot_hold_becomes_a_definition(cli, value):
    module("M", VALUES, "SPECIFICATION Spec CONSTANT K = 0")
    assert cli(*HISTORY, "--const", "K", value).code == 0
    assert "K <- MCK\n" in Path("MCMH.cfg").read_text()
    assert f"MCK == {value}\n" in Path("MCMH.tla").read_text()


def test_a_word_may_name_a_definition_of_the_refined_module(cli):
    module("M", PART + "    Spec == n = 0 /\\ [][Next]_n")
    module("Top", "EXTENDS Naturals\nVARIABLE n\nCap == 9\nLow == 1\nSpec == [](n # Cap)", None)
    assert cli(*HISTORY, "--refines", "Top", "--const", "Cap", "Low", "--check").code == 1


def test_every_row_of_an_operator_reaches_the_refined_module(cli):
    body = "VARIABLE n\nF(k) == k\nSpec == n = 0 /\\ [][\\E k \\in {1, 2} : n' = F(k)]_n"
    module("M", body, "SPECIFICATION Spec CONSTANTS F(1) = 6 F(2) = 7")
    module("Top", body, None)
    assert states(cli, *HISTORY, "--refines", "Top") == 3


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (
            "Most == [[a |-> 2, b |-> 2] EXCEPT !.a = 5].a",
            "Most == [[a |-> 2, b |-> 2] EXCEPT !.b = 5].a",
        ),
        ("Most == 3  L == INSTANCE Limits  Other == L!Most", "INSTANCE Limits"),
    ],
    ids=["another path", "the spec's own instance"],
)
def test_a_replacement_is_not_repeated_where_it_would_mean_more(cli, ours, theirs):
    module("Limits", "Most == 3", None)
    step = "n' \\in {Most, Other}" if "Other" in ours else "n' = Most"
    module(
        "M",
        f"VARIABLE n\n{ours}\nSpec == n = 0 /\\ [][{step}]_n",
        "SPECIFICATION Spec CONSTANT Most = 1",
    )
    module("Top", f"VARIABLE n\n{theirs}\nSpec == n = 0 /\\ [][n' = Most]_n", None)
    assert cli(*HISTORY, "--refines", "Top", "--check").code == 1
    assert "[" not in Path("MCMH.cfg").read_text()


def test_keywords_as_values_and_names(cli):
    body = "CONSTANTS Phases, TYPE, _ \\prec _\nVARIABLE x\n"
    body += "Less(a, b) == a # b\nINIT == x \\in Phases\n"
    model = "INIT INIT NEXT Next CONSTANTS Phases = {INIT, NEXT} TYPE = 1 \\prec <- Less"
    module("M", body + "Next == \\E p \\in Phases : x \\prec p /\\ x' = p", model)
    assert cli(*HISTORY).code == 0
    assert {"Phases = {INIT, NEXT}", "TYPE = 1", "\\prec <- Less"} <= {
        *map(str.strip, Path("MCMH.cfg").read_text().splitlines())
    }


def test_a_model_and_a_module_inside_the_specs_file(cli):
    path = module(
        "M", "EXTENDS Helper\nVARIABLE n\nSpec == n = 0 /\\ [][n' = One]_n\nZero == n = 0", None
    )
    appended = "---- MODULE Helper ----\nOne == 1\n====\n"
    appended += "---- CONFIG M ----\nSPECIFICATION Spec\nINVARIANT Zero\n====\n"
    path.write_text(path.read_text() + appended)
    done = cli(*HISTORY, "--check")
    assert (done.code, "Invariant Zero is violated" in done.out) == (1, True)
    assert "MODULE Helper" in Path("MCMH.tla").read_text()


@pytest.mark.parametrize("other", ["VARIABLE m\nSpec == m = 0 /\\ [][m' = 1]_m", None])
def test_a_default_model_of_another_module_is_passed_over(cli, other):
    module("M", PART + "    Spec == n = 0 /\\ [][Next]_n", None)
    module("MCM", other) if other else write("MCM.cfg", "SPECIFICATION Elsewhere")
    done = cli(*HISTORY)
    assert (done.code, "MCM.cfg is passed over" in done.err) == (0, True)


def test_every_model_of_a_result_has_the_same_guesses(cli):
    module(
        "M",
        "EXTENDS Naturals\nCONSTANT K\nVARIABLE n\nSpec == n \\in 0..2 /\\ [][n < K /\\ n' = 2]_n",
        None,
    )
    module(
        "Top",
        "CONSTANT K\nVARIABLES n, g\nSpec == n # K /\\ g = 0 /\\ [][n' = 2 /\\ g' = g]_<<n, g>>",
        None,
    )
    write("p.toml", "module = 'M.tla'\n[refinement]\nmodule = 'Top'\nsteps = {}")
    assert "AbstractCanStart fails" in cli("check", "p.toml").out


def test_an_alias_gains_the_new_variables(cli):
    module(
        "M",
        PART + "    Spec == n = 0 /\\ [][Next]_n\n    Show == [twice |-> 2 * n]",
        "SPECIFICATION Spec ALIAS Show",
    )
    cli(*HISTORY)
    assert "MCAlias == Show @@ [h |-> h]" in Path("MCMH.tla").read_text()
    assert "ALIAS MCAlias" in Path("MCMH.cfg").read_text()


def test_one_plan_serves_other_models_and_modules(cli):
    module("M", PART + "    Spec == n = 0 /\\ [][Next]_n")
    module("N", PART.replace("Most == 2", "Most == 3") + "    Spec == n = 0 /\\ [][Next]_n")
    write("Wide.cfg", "SPECIFICATION Spec CONSTANT Most = 6")
    plan = history_plan("", "init = 0")
    assert states(cli, "apply", plan, "--model", "Wide.cfg") == 7
    assert cli("check", plan, "--module", "N.tla", "--format", "json").result("main")["states"] == 4
    assert "apply p.toml --model Wide.cfg" in Path("MH.tla").read_text()


def test_missing_constants_are_guessed_from_assumptions_and_use(cli):
    body = "EXTENDS Naturals\nCONSTANTS Max, Both, A, B\nASSUME Both = {A, B}\nVARIABLE x\n"
    body += "vars == <<x>>\nInit == x = 0\nNext == x < Max /\\ x' = 1"
    module("M", body, "INIT Init NEXT Next")
    done = cli("add-history", "M.tla", "--var", "h", "--stdout")
    assert "assumes Max = 2, Both = {A, B}, A = A, B = B" in done.err
    assert "varsH == <<vars, h>>" in done.out
