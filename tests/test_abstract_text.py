"""Where a result is made from the abstract spec's text, replacements and edits of that count."""

import tomllib
from pathlib import Path

import pytest

from helpers import edit, module, write

MODEL = "SPECIFICATION Spec CHECK_DEADLOCK FALSE\n"
SPEC = r"""
    EXTENDS Naturals, TLC
    VARIABLES x, y
    Init == x \in 0..1 /\ y = 0
    Inc == x < 3 /\ x' = x + 1 /\ y' = x
    Quiet == y' = y
    Frozen == [][x' = x]_x
    FromZero == x = 0 /\ WF_x(Inc)
    Short == TLCGet("level") <= 4
    Spec == Init /\ [][Inc]_<<x, y>>
"""
ABSTRACT = r"""
    EXTENDS Naturals
    VARIABLES x, y, h
    Start == x \in 0..1 /\ h = 0
    Init == Start /\ y = 0
    Hook == TRUE
    Tick == x' = x + 1 /\ h' = h /\ Hook
    Safe == [][Tick]_<<x, y, h>>
    Rest == WF_x(Tick)
    Spec == Init /\ Safe /\ Rest
"""
BY_STEPS = "liveness = false\nsteps.Inc = 'Abstract!Tick'"
BY_MAPPING = "liveness = false\nwith.h = '0'"


def plan(refinement, model="", head=""):
    module("M", SPEC, MODEL + model)
    module("Top", ABSTRACT, None)
    return write("p.toml", f"module = 'M.tla'\n{head}\n[refinement]\nmodule = 'Top'\n{refinement}")


def test_a_replacement_in_a_module_that_only_the_plan_uses(cli):
    assert cli("check", plan(BY_STEPS, "CONSTANT Hook <-[Top] Quiet")).code == 1
    done = cli("check", plan(BY_MAPPING, "CONSTANT Safe <-[Top] Frozen"))
    assert (done.code, "the model replaces" in done.err) == (2, True)


def test_a_replaced_initial_predicate_is_not_copied(cli):
    done = cli("check", plan(BY_STEPS, head="constants.Start = 'x = 0 /\\ h = 0'"))
    assert (done.code, "the model replaces" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("refinement", "old", "new"),
    [
        (BY_STEPS, "x \\in 0..1", "x = 0"),
        (BY_STEPS, "Hook == TRUE", "Hook == y' = y"),
        (BY_MAPPING, "WF_x(Tick)", "WF_x(Tick) /\\ [](x < 2)"),
    ],
)
def test_an_edit_makes_the_result_stale(cli, refinement, old, new):
    generated = cli("apply", plan(refinement), "--format", "json").json["module"]
    edit("Top.tla", old, new)
    done = cli("check", generated)
    assert (done.code, "the spec has changed" in done.out) == (3, True)


def test_so_does_a_new_variable_that_the_subscript_lacks(cli):
    path = plan("")
    module("Top", "EXTENDS Naturals\nVARIABLE x\nInit == x < 2\nNext == x' > x", None)
    assert cli("apply", path).code == 0
    edit("Top.tla", "VARIABLE x", "VARIABLES x, y")
    assert "the spec has changed" in cli("check", "MR.tla").out


def test_a_replacement_is_not_repeated_where_another_instance_differs(cli):
    limit = "EXTENDS Naturals\nCONSTANT N\nLimit == N * 100\n"
    steps = "VARIABLE x\nSpec == x = 0 /\\ [][x < Limit /\\ x' = x + 1{}]_x"
    module("M", f"{limit}Small == 3\n{steps.format('')}", MODEL + "CONSTANTS N = 1 Limit <- Small")
    module("Lib", limit, None)
    tiny = "EXTENDS Lib\nTiny == INSTANCE Lib WITH N <- 0\n"
    module("Top", tiny + steps.format(" /\\ x <= Tiny!Limit"), None)
    assert cli("refines", "M.tla", "Top").code == 1


def test_an_initial_condition_among_the_fairness(cli):
    path = plan(BY_STEPS)
    edit("M.tla", "[][Inc]_<<x, y>>", "[][Inc]_<<x, y>> /\\ FromZero")
    edit("Top.tla", "x \\in 0..1", "x = 0")
    assert cli("check", path).code == 0


def test_a_condition_that_fails_only_on_a_forbidden_step(cli):
    module("M", SPEC.replace("[][Inc]_<<x, y>>", "[][Inc]_<<x, y>> /\\ [](x < 2)"), MODEL)
    options = ["--var", "p", "--values", "{1}", "--on", "Inc", "x' = p", "--check"]
    done = cli("add-prophecy", "M.tla", *options)
    assert (done.code, "it ignored the conjunct" in done.out) == (3, True)


def test_added_steps_change_the_depth_that_an_invariant_reads(cli):
    module("M", SPEC, MODEL + "INVARIANT Short")
    done = cli("add-stuttering", "M.tla", "--var", "s", "--after", "Inc", "1", "--check")
    assert (done.code, "no function of the state" in done.out) == (3, True)


def test_a_found_plan_keeps_visible_what_only_the_models_module_defines(cli):
    module("M", "EXTENDS Naturals\nVARIABLE x\nSpec == x = 0 /\\ [][x < 3 /\\ x' = x + 1]_x", None)
    module("MCM", "EXTENDS M\ny == 2 * x", MODEL)
    abstract = r"""
        EXTENDS Naturals
        VARIABLES x, y, h
        Inc == x' = x + 1 /\ y' = y + 2 /\ h' = h + 1
        Spec == x = 0 /\ y = 0 /\ h = 0 /\ [][Inc]_<<x, y, h>>
    """
    module("Top", abstract, None)
    assert cli("refines", "M.tla", "Top", "--plan", "p.toml").code == 0
    assert tomllib.loads(Path("p.toml").read_text())["module"] == "MCM.tla"
    edit("MCM.tla", "2 * x", "3 * x")
    assert cli("check", "p.toml").code == 1


@pytest.mark.parametrize(
    "start",
    [
        "Start == x \\in 0..1 /\\ h = x /\\ ENABLED (h = 0 /\\ x' = 1)",
        "Start == x \\in 0..1 /\\ h = x /\\ ENABLED (h' = 0)",
        "Can(A) == ENABLED A\nStart == x \\in 0..1 /\\ h = x /\\ Can(h = 0 /\\ x' = 1)",
    ],
)
def test_an_initial_state_is_not_lost_to_an_enabled(cli, start):
    path = plan(BY_STEPS)
    edit("Top.tla", "Start == x \\in 0..1 /\\ h = 0", start)
    done = cli("apply", path)
    assert (done.code, "has h under an ENABLED" in done.err) == (2, True)


def test_an_initial_state_is_not_lost_to_a_replacement_that_reads_a_hidden_variable(cli):
    path = plan(BY_STEPS, head="constants.Fine = 'h = 0'")
    edit("M.tla", "Init ==", "Fine == TRUE\nInit ==")
    edit("Top.tla", "Start == x \\in 0..1 /\\ h = 0", "CONSTANT Fine\nStart == h = x /\\ Fine")
    done = cli("apply", path)
    assert (done.code, "reads the hidden variable h" in done.err) == (2, True)
