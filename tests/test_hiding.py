"""Plans for abstract specs that hide variables with \\EE. fixtures/kettle has those that pass."""

from pathlib import Path

import pytest

from helpers import copy_fixture, edit, module, write

MAPPED = """
    module = "Dial.tla"
    [refinement]
    module = "Kettle"
    with.degrees = 'CASE needle = "cold" -> 0 [] needle = "warm" -> 1 [] OTHER -> 2'
"""


@pytest.fixture(autouse=True)
def kettle(here):
    copy_fixture("kettle")


def test_a_mapping_must_not_change_what_fairness_means(cli):
    refused = cli("apply", write("p.toml", MAPPED))
    assert (refused.code, "liveness = false" in refused.err) == (2, True)
    assert cli("check", write("p.toml", MAPPED + "    liveness = false")).code == 0


def test_fairness_in_a_submodule_is_checked(cli):
    edit("Dial.tla", " /\\ WF_vars(Next)", "")
    main = cli("check", "submodule.aux.toml", "--format", "json").result("main")
    assert (main["verdict"], len(main["trace"]) > 0) == ("violation", True)


def test_a_blocked_step_in_a_submodule_is_explained(cli):
    edit("submodule.aux.toml", "Heat(1)", "Water(degreesBar)!Heat(2)")
    (why,) = cli("check", "submodule.aux.toml", "--format", "json").result("main")["why"]
    assert (why["action"], why["arguments"], why["line"]) == ("Heat", ["2"], 9)


@pytest.mark.parametrize(
    ("plan", "file", "old", "new"),
    [
        ("submodule.aux.toml", "Kettle.tla", "Cold /\\ []", "Cold /\\ lamp /\\ []"),
        ("module.aux.toml", "Urn.tla", "Top <- 2", "Top <- 3"),
    ],
)
def test_a_change_to_what_was_copied_gives_no_pass(cli, plan, file, old, new):
    assert cli("apply", plan).code == 0
    edit(file, old, new)
    done = cli("check", "DialH.tla")
    assert (done.code, "the spec has changed" in done.err) == (3, True)


def test_a_first_plan_lists_the_inner_actions(cli):
    assert cli("init", "Dial.tla", "--refines", "Kettle").code == 0
    plan = Path("Dial.aux.toml").read_text()
    assert "Hidden, and so added: degrees." in plan
    assert "Abstract!Heat(by), for by \\in 1..2" in plan


@pytest.mark.parametrize(("value", "verdict"), [(1, "pass"), (2, "violation")])
def test_a_subscript_is_read_through_an_instance_with_parameters(cli, value, verdict):
    inner = r"""
        VARIABLES x, armed
        vars == <<x, armed>>
        Next == (armed' = TRUE /\ x' = x) \/ (armed /\ x' = 1 /\ armed' = armed)
        Spec == x = 0 /\ armed = FALSE /\ [][Next]_vars
    """
    module("Inner", inner, None)
    module("Outer", "VARIABLE x\nI(armed) == INSTANCE Inner\nSpec == \\EE a : I(a)!Spec", None)
    module("Jump", f"VARIABLE x\nSpec == x = 0 /\\ [][x' = {value}]_x")
    answer = cli("refines", "Jump.tla", "Outer", "--format", "json").json
    assert (answer["verdict"], answer["diagnostics"]) == (verdict, [])
