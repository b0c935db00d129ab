"""When a model keeps its VIEW and SYMMETRY, and what a pass then says."""

import shutil
from pathlib import Path

import pytest

from helpers import edit, history_plan, module, stock_tlc

RING = r"""
    EXTENDS Naturals, FiniteSets, TLC
    CONSTANTS Nodes, Spare, Chief, Alias, Verbose
    VARIABLES at, bag, log
    vars == <<at, bag, log>>
    Move(n) == at' = n /\ log' = n /\ UNCHANGED bag
    Swap == bag' \in {{1}, {2}} /\ UNCHANGED <<at, log>>
    Next == Swap \/ \E n \in Nodes \ {at} : Move(n)
    Spec == at \in Nodes /\ bag = {1} /\ log = at /\ [][Next]_vars /\ WF_at(Next)
    Alike == Permutations(Nodes)
    NoLog == <<at, bag>>
    Sizes == <<at, Cardinality(bag)>>
    Apart == at # Chief
    Bound == bag # {3}
    Largest(S) == CHOOSE x \in S : \A y \in S : x >= y
"""
MODEL = "SPECIFICATION Spec INVARIANT Apart\n"
MODEL += "CONSTANTS Nodes = {a, b} Spare = b Chief = c Alias <- Spare Verbose = FALSE\n"
COUNTING = "init = 0\non.Move = '1'"


def checking(formula, key="invariants"):
    return f"definitions = '''New == {formula}'''\n{key} = ['New']"


def generated(cli, reductions, head="", body=COUNTING, *options):
    module("M", RING, MODEL + reductions)
    done = cli("apply", history_plan(head, body), *options)
    assert done.code == 0, done.err
    return Path("MCMH.cfg").read_text(), done.err


@pytest.mark.parametrize(
    ("head", "is_kept"),
    [
        ("", True),
        (checking("at \\in Nodes /\\ h < Largest({1, 2})"), True),
        (checking("[][at' # at]_at", "properties"), True),
        (checking("[]<>(h = 1)", "properties"), False),
        (checking("at # Spare"), False),
        (checking("ToString(at) # ToString(0)"), False),
        (checking("at # RandomElement(Nodes)"), False),
        (checking("at # Alias"), False),
        (checking("at # CHOOSE n \\in Nodes : TRUE"), False),
        (checking("at # Watched\nCONSTANT Watched") + "\nconstants.Watched = 'b'", False),
        ("constants.Nodes = '{a, b, d}'", True),
        ("constants.Nodes = '{a, b, c}'", False),
    ],
)
def test_symmetry(cli, head, is_kept):
    model, warnings = generated(cli, "SYMMETRY Alike", head)
    assert ("SYMMETRY" in model, "--trust-reductions" in warnings) == (is_kept, not is_kept)


@pytest.mark.parametrize(
    ("permutations", "is_kept"),
    [
        ("Alike \\cup Permutations({Chief})", True),
        ("{f @@ g : f \\in Alike, g \\in Permutations({Chief})}", True),
        ("Alike \\cup {[n \\in {Chief, Spare} |-> IF n = Chief THEN Spare ELSE Chief]}", False),
    ],
)
def test_only_permutations_of_whole_sets_are_understood(cli, permutations, is_kept):
    module("M", f"{RING}    Mixed == {permutations}", MODEL + "SYMMETRY Mixed")
    assert cli("apply", history_plan(checking("h < 2"), COUNTING)).code == 0
    assert ("SYMMETRY" in Path("MCMH.cfg").read_text()) == is_kept


def test_a_formula_in_another_role_is_a_new_check(cli):
    _, warnings = generated(cli, "VIEW Sizes CONSTRAINT Bound", "invariants = ['Bound']")
    assert "VIEW gains bag" in warnings


def test_a_constant_that_is_changed_by_hand_does_not_inherit_the_view(cli):
    generated(cli, "VIEW Sizes")
    edit("MCMH.cfg", "{a, b}", "{a, b, d}")
    assert "VIEW is left out" in cli("check", "MH.tla").err


@pytest.mark.parametrize(
    ("view", "head", "body", "shown"),
    [
        ("Sizes", "", COUNTING, "Sizes, h"),
        ("Sizes", "constants.Nodes = '{a, b}'", COUNTING, "Sizes, h"),
        ("Sizes", "constants.Nodes = '{a}'", COUNTING, "Sizes, bag, h"),
        ("NoLog", "constants.Nodes = '{a}'", COUNTING, "NoLog, h"),
        ("NoLog", checking("h < TLCGet(1)"), COUNTING, None),
        ("NoLog", checking("h < 2"), COUNTING, "NoLog, h"),
        ("Sizes", checking("h < 2"), COUNTING, "Sizes, bag, h"),
        ("Sizes", "constants.Verbose = 'TRUE'", COUNTING, "Sizes, h"),  # nothing uses it
        ("NoLog", checking("h = 0"), "init = 0\non.Swap = 'IF log = at THEN 0 ELSE 1'", None),
        ("NoLog", checking("[]<>(h = 1)", "properties"), COUNTING, None),
    ],
)
def test_view(cli, view, head, body, shown):
    model, warnings = generated(cli, f"VIEW {view}", head, body)
    assert ("VIEW" in model) == bool(shown)
    assert not shown or f"MCView == <<{shown}>>" in Path("MCMH.tla").read_text()
    assert ("--trust-reductions" in warnings) == (shown != f"{view}, h")


@pytest.mark.parametrize(
    "step",
    [
        "g' = (g + 1) % 3 /\\ y' \\in {0, 1} /\\ (g' = 1 => y' = 0)",
        "g' = (g + 1) % 3 /\\ (y' = 0 \\/ (y' = 1 /\\ g' = 2))",
        "g' = (g + 1) % 3 /\\ (y' = 0 \\/ (y' = 1 /\\ \\A k \\in {2} : g' = k))",
    ],
)
def test_an_equation_that_is_a_test_makes_a_hidden_variable_matter(cli, step):
    body = (
        f"EXTENDS Naturals\nVARIABLES g, y\nSpec == g = 0 /\\ y = 0 /\\ [][{step}]_<<g, y>>\nV == y"
    )
    module("M", body, "SPECIFICATION Spec VIEW V")
    assert cli("check", history_plan(checking("y = 0"), "init = 0")).code == 1


def test_stock_tlc_finds_what_a_view_hid_from_a_condition(cli):
    module("M", RING, MODEL + "VIEW Sizes")
    cli("add-prophecy", "M.tla", "--var", "p", "--values", "{{1}}", "--on", "Move", "p = bag")
    assert stock_tlc("MCMPCond.tla")[0] == 13


def test_a_pass_says_what_it_takes_on_trust(cli):
    model, warnings = generated(
        cli, "VIEW Sizes", checking("bag = {1}"), COUNTING, "--trust-reductions"
    )
    assert ("VIEW" in model, warnings) == (True, "")
    result = cli("check", "MH.tla", "--format", "json").result("main")
    assert (result["verdict"], result["what"]) == (
        "pass",
        "it rests on the model's VIEW, taken on trust",
    )
    assert cli("check", "p.toml").code == 1


def test_a_check_that_is_added_by_hand_does_not_inherit_the_view(cli):
    generated(cli, "VIEW Sizes")
    edit("MCMH.tla", "MCView ==", "Later == bag = {1}\nMCView ==")
    edit("MCMH.cfg", "INVARIANT Apart", "INVARIANT Apart Later")
    done = cli("check", "MH.tla")
    assert (done.code, "VIEW is left out" in done.err) == (1, True)


def test_liveness_under_a_constraint_is_never_a_bare_pass(cli):
    _, warnings = generated(cli, "CONSTRAINT Bound", checking("<>(h = 1)", "properties"))
    assert "the liveness in New is checked only within the constraint Bound" in warnings
    result = cli("check", "MH.tla", "--format", "json").result("main")
    assert (result["verdict"], "within the constraint Bound" in result["what"]) == ("pass", True)


def test_files_of_0_1_0_with_an_unsound_symmetry(cli):
    shutil.copytree(Path(__file__).with_name("unsound-0.1.0"), ".", dirs_exist_ok=True)
    assert stock_tlc("MCMH.tla")[0] == 0
    assert cli("check", "MH.tla").code == 1
    assert cli("apply", "p.toml", "--verify").code == 1
    assert cli("apply", "p.toml").code == 0
    assert stock_tlc("MCMH.tla")[0] == 13


COUNTED = r"""
    EXTENDS Naturals, Sequences
    VARIABLES x, kept
    Tick == x' = 1 - x /\ TICK
    Poll == x' = x /\ POLL
    Spec == x = 0 /\ kept = START /\ [][Tick \/ Poll]_<<x, kept>>
    OnlyX == x
"""


def polled(start, tick, poll):
    body = COUNTED.replace("START", start).replace("TICK", tick).replace("POLL", poll)
    module("M", body, "SPECIFICATION Spec VIEW OnlyX")


@pytest.mark.parametrize("poll", ["kept' = 0", "IF x = 0 THEN kept' = 0 ELSE UNCHANGED kept"])
def test_a_view_does_not_decide_which_steps_are_exempt_from_a_condition(cli, poll):
    polled("0", "kept' = 1", poll)
    cli("add-prophecy", "M.tla", "--var", "p", "--values", "{1, 2}", "--on", "Poll", "p = x")
    assert stock_tlc("MCMPCond.tla")[0] == 13


@pytest.mark.parametrize(
    ("start", "tick", "poll"),
    [
        ("0", "kept' = kept + 1", "UNCHANGED kept"),
        ("0", "kept' = kept + 1", "(kept' = kept \\/ kept' = kept - 1)"),
        ("<< >>", "kept' = kept", "kept' = Append(kept, x)"),
    ],
)
def test_an_endless_model_keeps_a_view_that_exempts_no_step(cli, start, tick, poll):
    polled(start, tick, poll)
    prophecy = ("--var", "p", "--values", "{0, 1}", "--on", "Poll", "p = x")
    written = cli("add-prophecy", "M.tla", *prophecy)
    assert (written.code, "VIEW" in written.err) == (0, False)
    done = cli("check", "MP.tla", "--timeout", "60")
    assert (done.code, "VIEW" in done.out + done.err) == (0, False)


@pytest.mark.parametrize(("guard", "is_at_risk"), [("kept < 3", True), ("TRUE", False)])
def test_added_steps_may_change_what_a_view_keeps(cli, guard, is_at_risk):
    polled("0", f"{guard} /\\ kept' = kept + 1", "UNCHANGED kept")
    done = cli("add-stuttering", "M.tla", "--var", "s", "--after", "Tick", "2", "--check")
    assert done.code == 0
    assert ("VIEW hides kept" in done.err) == is_at_risk
    assert ("leaving out what the model's VIEW may hide" in done.out) == is_at_risk


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("MH.tla", "[][NextH]", "[][NextH /\\ bag = {1}]"), ("MCMH.cfg", "SpecH", "Narrow")],
)
def test_a_formula_that_is_changed_by_hand_does_not_inherit_the_view(cli, file, old, new):
    generated(cli, "VIEW Sizes")
    edit("M.tla", "Alike ==", "Narrow == Spec\nAlike ==")
    edit(file, old, new)
    assert "VIEW is left out" in cli("check", "MH.tla").err


@pytest.mark.parametrize(
    ("view", "body", "counter", "options"),
    [
        ("", "init = 0\non.Flip = 'Up(h)'\nview = false", "h", []),
        ("VIEW OnlyX", "init = 0\non.Flip = '0'", "n", ["--trust-reductions"]),
    ],
)
def test_a_loop_that_only_a_view_closes_is_no_violation(cli, view, body, counter, options):
    spec = r"""
        EXTENDS Naturals
        VARIABLES x, n
        Up(k) == IF k < 3 THEN k + 1 ELSE k
        Flip == x' = 1 - x /\ n' = NEXT
        Spec == x = 0 /\ n = 0 /\ [][Flip]_<<x, n>> /\ WF_x(Flip)
        OnlyX == x
    """
    module("M", spec.replace("NEXT", "Up(n)" if view else "n"), f"SPECIFICATION Spec {view}")
    plan = history_plan(checking(f"<>({counter} = 3)", "properties"), body)
    done = cli("check", plan, *options)
    assert (done.code, "its loop may close only" in done.out) == (3, True)
