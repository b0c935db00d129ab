"""What plans have beyond variables: assumptions, fairness, steps and their refusals."""

import re
from pathlib import Path

import pytest

from helpers import COUNTER, copy_fixture, history_plan, module, stock_tlc, write

COIN = "VARIABLE n\nFlip == n' = ~n\nSpec == n = FALSE /\\ [][Flip]_n /\\ WF_n(Flip)"
LUCK = """
    module = "M.tla"
    definitions = "Often == []<>p  Luck == WF_varsP(FlipP /\\\\ p')  Safe == \\\\A k \\\\in {1}:[]p"
    properties = ["Often"]
    ASSUME
    [[variable]]
    kind = "prophecy"
    name = "p"
    values = "BOOLEAN"
    on.Flip.renew = true
"""


def test_an_assumption_is_named_in_the_pass(cli):
    module("M", COIN)
    assert cli("check", write("p.toml", LUCK.replace("ASSUME", ""))).code == 1
    write("p.toml", LUCK.replace("ASSUME", "assume = ['Luck']"))
    done = cli("apply", "p.toml", "--check", "--format", "json")
    assert (done.code, done.result("main")["what"]) == (0, "it assumes Luck")
    assert "Luck" not in Path("MP.tla").read_text().partition("SpecP ==")[2].partition("\n\n")[0]


def test_only_fairness_can_be_assumed(cli):
    module("M", COIN)
    write("p.toml", LUCK.replace("ASSUME", "assume = ['Safe']"))
    assert "Safe is not a fairness condition" in cli("apply", "p.toml").err


def test_a_prophecy_that_nothing_renews_is_pointed_out(cli):
    module("M", COIN)
    done = cli("add-prophecy", "M.tla", "--var", "p", "--values", "BOOLEAN", "--on", "Flip", "TRUE")
    assert "no step uses or renews p" in done.err


@pytest.mark.parametrize(
    ("later", "update", "code"),
    [("history", "g", 0), ("history", "g'", 2), ("stuttering", "g", 2)],
)
def test_histories_read_each_others_old_values(cli, later, update, code):
    module("M", COIN)
    keys = "init = 'TRUE'\non.Flip = 'h'" if later == "history" else "on.Flip.after = 1"
    body = f"init = 'FALSE'\non.Flip = \"{update}\"\n"
    body += f"[[variable]]\nkind = '{later}'\nname = 'g'\n{keys}"
    plan = history_plan(
        "definitions = 'Swapped == h = n /\\ g = ~n'\ninvariants = ['Swapped']", body
    )
    assert cli("check", plan).code == code


def test_a_type_keeps_its_lines(cli):
    module("M", COIN)
    text = cli(
        "apply", history_plan("", 'type = """{\n  a: Int, // one\n  b: Str\n}"""'), "--stdout"
    ).out
    assert (
        "VARIABLE\n  \\* @type: {\n  \\*   a: Int, // one\n  \\*   b: Str\n  \\* };\n  h\n" in text
    )


@pytest.mark.parametrize(
    ("test", "is_odd"),
    [
        ('s.id = "Up"', False),
        ('s.id = "Upp"', True),
        ('s.id \\in {"Up", "Reset"}', True),
        ('StutteringFor("up")', True),
    ],
)
def test_an_id_that_never_occurs(cli, test, is_odd):
    module("M", COUNTER)
    module("Top", "VARIABLE b\nSpec == [](b \\in BOOLEAN)", None)
    done = cli(
        "add-stuttering",
        "M.tla",
        "--var",
        "s",
        "--after",
        "Up",
        "1",
        "--refines",
        "Top",
        "--with",
        "b",
        f"s # top /\\ {test}",
        "--stdout",
    )
    assert ("s.id is never" in done.err) == is_odd
    assert '\\*   after Up: id = "Up", ctxt = k\n' in done.out


TOP = r"""
    EXTENDS Naturals
    VARIABLES n, g
    Limit == 9
    Init == n = 0 /\ g \in 0..1
    Go == g < Limit /\ n' \in 0..9 /\ g' = n'
    Spec == Init /\ [][Go]_<<n, g>>
"""


def steps(refinement, head=""):
    module("Top", TOP, None)
    return write("p.toml", f"module = 'M.tla'\n{head}\n[refinement]\nmodule = 'Top'\n{refinement}")


ALL = "steps.'*' = 'Abstract!Go'"


def test_a_blocked_step_is_a_violation_for_stock_tlc_too(cli):
    module("M", COUNTER)
    done = cli("apply", steps(ALL, "constants.Limit = 3"), "--check", "--format", "json")
    result = done.result("main")
    assert "AbstractFollowsReset fails for Reset" in result["what"]
    assert (result["trace"][-1]["action"], result["trace"][-1]["state"]["n"]) == (
        "Reset (blocked)",
        "0",
    )
    assert [(miss["action"], miss["conjunct"]) for miss in result["why"]] == [("Go", "g < Limit")]
    assert stock_tlc("MCMH.tla")[0] == 12


def test_a_replacement_may_read_the_next_state(cli):
    module("M", re.sub(r"(?<![a-zA-Z])n\b", "m", COUNTER))
    plan = steps(f"with.n = '0'\n{ALL}", 'constants.Limit = "3 - m\'"')
    assert "AbstractFollowsUp fails" in cli("check", plan).out


def test_a_step_beyond_the_constraint_is_not_asked_for(cli):
    module("M", COUNTER + "    Low == n < 2", "SPECIFICATION Spec CONSTRAINT Low")
    assert cli("check", steps(ALL, "constants.Limit = 2")).code == 0
    assert "AbstractFollowsUp fails" in cli("check", steps(ALL, "constants.Limit = 1")).out


@pytest.mark.parametrize(("init", "states"), [("g = n", 4), ("g > 0", 5), ("g = 7", None)])
def test_init_narrows_but_loses_no_initial_state(cli, init, states):
    module("M", COUNTER)
    done = cli("check", steps(f"init = '{init}'\n{ALL}"), "--format", "json")
    assert done.result("main")["states"] == states
    assert done.result("conditions")["verdict"] == ("pass" if states else "violation")


def test_a_hidden_namesake_gets_another_name(cli):
    module("M", COUNTER + "    g == 5")
    assert cli("apply", steps(f"hide = ['g']\ninit = 'gBar = 0'\n{ALL}"), "--check").code == 0
    assert "Abstract == INSTANCE Top WITH g <- gBar" in Path("MH.tla").read_text()


def test_a_step_that_changes_nothing_performs_nothing(cli):
    module("M", COUNTER.replace("1..2", "0..2"))
    plan = steps(
        "init = 'g = 1'\nsteps.Up = \"Abstract!Go /\\\\ k > 0\"\nsteps.Reset = 'Abstract!Go'"
    )
    assert cli("check", plan, "--equivalence").code == 0


@pytest.mark.parametrize(
    ("refinement", "place", "words"),
    [
        ("hide = ['gg']", "5:10", "Top has no variable gg"),
        ("hide = ['g']\nwith.g = 'n'", "5:10", "both mapped and hidden"),
        ("steps.Up = 'Abstract!Og'", "5:22", "unknown name Og"),
        ("steps.Up = 'Abstract!Init'", "5:13", "not an action"),
        ("steps.Up = { when = 'n = 0' }", "5:7", "nothing is said of what Up does"),
        ("steps.Up = { when = \"g' = 0\", does = 'Abstract!Go' }", "5:14", "when reads g'"),
        ("steps.Upp = 'Abstract!Go'", "5:7", "no action Upp"),
        ("with.n = 'g'\nsteps = {}", "5:11", "reads g, which is hidden"),
    ],
)
def test_refusals(cli, refinement, place, words):
    module("M", COUNTER)
    done = cli("apply", steps(refinement))
    assert (done.code, done.err.startswith(f"p.toml:{place}"), words in done.err) == (
        2,
        True,
        True,
    ), done.err


def test_init_starts_a_plan_with_both_specs_actions(cli):
    copy_fixture("tickets")
    assert cli("init", "Tickets.tla", "--refines", "Dispenser").code == 0
    text = Path("Tickets.aux.toml").read_text()
    assert "#   Abstract!Draw(c), for c \\in Clients" in text
    assert "# Write = 'Abstract!...'" in text
    assert "Hidden, and so added: next, drawn." in text
    assert cli("apply", "Tickets.aux.toml").code == 0
