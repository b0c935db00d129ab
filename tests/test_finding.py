"""Plans that `refines` finds. It has checked each, also on a larger model."""

import tomllib
from pathlib import Path

import pytest

from auxtransform.plan import writing
from helpers import copy_fixture, module


def found(cli, spec, abstract, *options):
    done = cli("refines", f"{spec}.tla", abstract, "--plan", "found.aux.toml", *options)
    assert done.code == 0, done.out + done.err
    assert "does not pass" not in done.err
    return tomllib.loads(Path("found.aux.toml").read_text())


def test_a_mapping_where_there_is_a_short_one(cli):
    copy_fixture("tickets")
    by_hand = tomllib.loads(Path("mapping.aux.toml").read_text())
    assert found(cli, "Tickets", "Dispenser")["refinement"] == by_hand["refinement"]
    assert cli("refines", "Tickets.tla", "Dispenser", "--plan", "found.aux.toml").code == 2


def test_added_steps(cli):
    copy_fixture("batch")
    steps = found(cli, "Pairs", "Belt")["refinement"]["steps"]["Deliver"]
    assert (steps["before"], steps["after"]) == (["Abstract!Pack"] * 2, ["Abstract!Fetch"])


def test_a_prophecy(cli):
    copy_fixture("send-int")
    plan = found(cli, "SendInt1", "SendInt2")
    assert plan["variable"][0]["on"] == {"Send": "n = p"}
    assert list(plan["refinement"]["with"]) == ["z"]


def test_a_prophecy_for_each_process(cli):
    head = "CONSTANTS P, V, None\nVARIABLES out, {}\nAll(v) == [i \\in P |-> v]\n"
    late = (
        head.format("busy")
        + r"""
Ask(i) == ~busy[i] /\ busy' = [busy EXCEPT ![i] = TRUE] /\ out' = [out EXCEPT ![i] = None]
Tell(i) == busy[i] /\ busy' = [busy EXCEPT ![i] = FALSE]
           /\ \E v \in V : out' = [out EXCEPT ![i] = v]
Spec == out = All(None) /\ busy = All(FALSE) /\ [][\E i \in P : Ask(i) \/ Tell(i)]_<<out, busy>>"""
    )
    early = (
        head.format("busy, kept")
        + r"""
Ask(i) == /\ ~busy[i] /\ busy' = [busy EXCEPT ![i] = TRUE] /\ out' = [out EXCEPT ![i] = None]
          /\ \E v \in V : kept' = [kept EXCEPT ![i] = v]
Tell(i) == /\ busy[i] /\ busy' = [busy EXCEPT ![i] = FALSE]
           /\ out' = [out EXCEPT ![i] = kept[i]] /\ UNCHANGED kept
Spec == /\ out = All(None) /\ busy = All(FALSE) /\ kept = All(None)
        /\ [][\E i \in P : Ask(i) \/ Tell(i)]_<<out, busy, kept>>"""
    )
    module("Late", late, "SPECIFICATION Spec CONSTANTS P = {a, b} V = {u, w} None = None")
    module("Early", early, None)
    (variable,) = found(cli, "Late", "Early")["variable"]
    assert (variable["values"], variable["domain"]) == ("V", "P")


LAMP = "EXTENDS Naturals\nCONSTANT N\nVARIABLES x, k\nTwice == 2 * k\n"
LAMP += "Go == k' = (k + 1) % N /\\ x' = 1 - x\nSpec == x = 0 /\\ k = 0 /\\ [][Go]_<<x, k>>"


def test_a_plain_mapping_comes_first_and_liveness_is_left_out_only_aloud(cli):
    module("M", LAMP, "SPECIFICATION Spec CONSTANT N = 3")
    top = "EXTENDS Naturals\nCONSTANT N\nVARIABLES x, g\n"
    top += "Go == g' = (g + 2) % (2 * N) /\\ x' = 1 - x\n"
    module("Top", top + "Spec == x = 0 /\\ g = 0 /\\ [][Go]_<<x, g>> /\\ WF_x(Go)", None)
    plan = found(cli, "M", "Top")
    assert plan["refinement"] == {"module": "Top", "liveness": False, "with": {"g": "Twice"}}
    assert "the liveness of Top is not checked" in cli("check", "found.aux.toml").out


def test_a_condition_on_hidden_state(cli):
    switch = "On == x = 0 /\\ x' = 1\nOff == x = 1 /\\ x' = 0\n"
    module("M", f"VARIABLE x\n{switch}Spec == x = 0 /\\ [][On \\/ Off]_x")
    top = r"""
        VARIABLES x, g
        Rise == x = 0 /\ x' = 1 /\ g' = g
        Even == x = 1 /\ x' = 0 /\ ~g /\ g' = TRUE
        Odd == x = 1 /\ x' = 0 /\ g /\ g' = FALSE
        Spec == x = 0 /\ g = FALSE /\ [][Rise \/ Even \/ Odd]_<<x, g>>"""
    module("Top", top, None)
    assert found(cli, "M", "Top")["refinement"]["steps"] == {
        "On": "Abstract!Rise",
        "Off": "IF g THEN Abstract!Odd ELSE Abstract!Even",
    }


@pytest.mark.parametrize(
    "text", ["a", "x'", 'x\' = "a"', "a /\\ b'", "/\\ a\n/\\ b'", "x'''", "'", "\t"]
)
def test_tla_survives_toml(text):
    assert tomllib.loads(f"k = {writing.tla(text)}") == {"k": text}
