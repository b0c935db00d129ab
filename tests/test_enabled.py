"""ENABLED and fairness in an abstract spec, which TLC can misread under a mapping."""

from pathlib import Path

import pytest

from helpers import module, stock_tlc, write

# Arm is always enabled while `armed` is 0, so a behaviour that keeps it 0 satisfies no claim below.
TRAP = r"""
    VARIABLES x, armed
    vars == <<x, armed>>
    Init == x = 0 /\ armed = 0
    Set(n) == armed = 0 /\ armed' = n /\ x' = x
    Arm == Set(1)
    Safe == Init /\ [][Arm]_vars
    Fair(A) == WF_vars(A)
    Twice(A) == Fair(A)
    FairOn(v) == WF_v(Arm)
    FairFor(n) == SF_<<x, armed>>(Set(n))
    FairOp(Op(_)) == WF_vars(Op(1))
    Can(A) == ENABLED A
    CanAlso(A) == ENABLED (A /\ armed' = 2)
    CanMove(v) == ENABLED (v' = 1 /\ x' = x)
    CanFrom(v) == ENABLED (v = 0 /\ Arm)
"""
MISREAD = [
    "Fair(Arm)",
    "Twice(Arm)",
    "FairOn(vars)",
    "FairOn(armed)",
    "FairOp(Set)",
    "FairOp(LAMBDA n : Set(n))",
    "LET A == Arm IN Fair(A)",
    "LET F(A) == WF_vars(A) IN F(Arm)",
    "[]~Can(Arm)",
    "[]~CanMove(armed)",
    "[](x = 0 => LET A == Arm IN ~ENABLED A)",
    "[](x = 0 => LET v == armed IN ~ENABLED (v' = 1 /\\ x' = x))",
]
READ_WELL = [
    "WF_vars(Arm)",
    "\\A n \\in {1} : FairFor(n)",
    "LET A == Arm IN WF_vars(A)",
    "[]~CanFrom(armed)",
    "[](x = 0 => LET A(n) == Set(n) IN ~ENABLED A(1))",
    "[]~ENABLED (LET A == Arm IN A)",
]


def plan(claim, mapping="with.armed = '0'", other="y"):
    module("Trap", f"{TRAP}    Spec == Safe /\\ {claim}", None)
    idle = f"x = 0 /\\ {other} = 0 /\\ [][UNCHANGED <<x, {other}>>]_<<x, {other}>>"
    module("Idle", f"VARIABLES x, {other}\nSpec == {idle}")
    return write("p.toml", f"module = 'Idle.tla'\n[refinement]\nmodule = 'Trap'\n{mapping}")


@pytest.mark.parametrize("claim", MISREAD)
def test_generating_warns(cli, claim):
    assert "may change its meaning in TLC" in cli("apply", plan(claim)).err


@pytest.mark.parametrize("claim", ["Fair(Arm)", "[]~Can(Arm)"])
def test_there_is_no_verdict_where_tlc_passes_wrongly(cli, claim):
    main = cli("check", plan(claim), "--format", "json").result("main")
    assert (main["verdict"], "may change its meaning in TLC" in main["what"]) == ("error", True)
    cli("apply", "p.toml")
    assert stock_tlc("MCIdleR.tla")[0] == 0


@pytest.mark.parametrize("claim", READ_WELL)
def test_other_forms_keep_their_verdict(cli, claim):
    assert cli("check", plan(claim), "--format", "json").result("main")["verdict"] == "violation"


@pytest.mark.parametrize(
    ("claim", "mapping", "other"),
    [("[]~Can(Arm)", "with.armed = 'y'", "y"), ("[]CanAlso(Arm)", "", "armed")],
    ids=["renamed", "not mapped"],
)
def test_variables_for_variables_keep_their_verdict(cli, claim, mapping, other):
    report = cli("check", plan(claim, mapping, other), "--format", "json")
    assert report.result("main")["verdict"] == "violation"


def test_refines_gives_no_verdict_on_an_action_that_tlc_reads_under_two_names(cli):
    plan("[]CanAlso(Arm)")
    done = cli("refines", "Idle.tla", "Trap", "--with", "armed", "y")
    assert (done.code, "may change its meaning in TLC" in done.err + done.out) == (3, True)


def test_no_plan_is_found_that_only_tlc_believes(cli):
    plan("Fair(Arm)")
    done = cli("refines", "Idle.tla", "Trap", "--liveness", "--plan", "found.aux.toml")
    assert ("no plan" in done.out, Path("found.aux.toml").exists()) == (True, False)
