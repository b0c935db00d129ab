"""Our Prophecy and Stuttering modules mean what a direct reading of the paper means."""

import shutil

import pytest

from helpers import ROOT, copy_fixture, edit, run_tlc, write

MODELS = {
    "Prophecy": "SPECIFICATION Spec",
    "Stuttering": "SPECIFICATION Spec PROPERTY Property CONSTANT Nat <- FewNaturals",
}


@pytest.fixture(autouse=True)
def modules(here):
    copy_fixture("direct")
    for name in MODELS:
        shutil.copy(ROOT / "rules" / f"{name}.tla", here)


@pytest.mark.parametrize("name", MODELS)
def test_operators_agree(name):
    run = run_tlc(f"Compare{name}", MODELS[name])
    assert (run.verdict, run.what) == ("pass", "")


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("Prophecy", "DOMAIN DomInj \\ PredDom", "DOMAIN DomInj"),
        ("Stuttering", "context, decr(initVal))", "context, initVal)"),
    ],
)
def test_the_comparison_sees_a_slip(name, right, wrong):
    edit(f"{name}.tla", right, wrong)
    assert run_tlc(f"Compare{name}", MODELS[name]).verdict == "violation"


def test_a_prophecy_written_by_hand_runs_on_ours():
    copy_fixture("send-seq")
    write(
        "ByHand.tla",
        r"""
        ---- MODULE ByHand ----
        EXTENDS MCSendSeqUndo
        Pi == {"send", "undo"}
        Dom == DOMAIN y
        INSTANCE Prophecy WITH DomPrime <- Dom'
        Gone(i) == [j \in Dom \ {i} |-> IF j > i THEN j - 1 ELSE j]
        VARIABLE p
        NextP == \/ ProphAction(Choose \/ Rcv, p, p', IdFcn(Dom), {}, LAMBDA q : TRUE)
                 \/ ProphAction(Send, p, p', Gone(1), {1}, LAMBDA q : q[1] = "send")
                 \/ \E i \in Dom :
                      ProphAction(Undo(i), p, p', Gone(i), {i}, LAMBDA q : q[i] = "undo")
        SpecP == Init /\ p = EmptyFcn /\ [][NextP]_<<vars, p>>
        ====""",
    )
    constants = "CONSTANTS NonData = NonData Data = {a, b} MaxLen = 4"
    run = run_tlc("ByHand", f"SPECIFICATION SpecP CONSTRAINT IsShort {constants}")
    assert (run.verdict, run.output.states) == ("pass", 1023)


@pytest.mark.parametrize(
    ("step", "added"),
    [
        ('PreStutter(Next, TRUE, "Next", "", 0, 3, Down)', 4),
        ('MayPreStutter(Next, TRUE, "Next", "", 0, 3, Down)', 3),
        ('PostStutter(Next, "Next", "", 0, 3, Down)', 4),
        ('MayPostStutter(Next, "Next", "", 0, 3, Down)', 3),
        ("NoStutter(Next)", 0),
    ],
)
def test_stuttering_written_by_hand_runs_on_ours(step, added):
    copy_fixture("clock")
    lines = ["---- MODULE ByHand ----", "EXTENDS Hour", "VARIABLE s", "Down(j) == j - 1"]
    lines += [
        "INSTANCE Stuttering WITH vars <- h",
        f"S == Init /\\ s = top /\\ [][{step}]_<<h, s>>",
    ]
    write("ByHand.tla", "\n".join([*lines, "===="]))
    run = run_tlc("ByHand", "SPECIFICATION S")
    assert (run.verdict, run.output.states) == ("pass", 24 * (1 + added))
