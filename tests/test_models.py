"""What generated models carry over, add and assume."""

from pathlib import Path

import pytest

from auxtransform.syntax.config import parse_config
from auxtransform.syntax.source import Source
from helpers import COUNTER, copy_fixture, module, write

HISTORY = ("add-history", "M.tla", "--var", "h")


def model(name="MCMH.cfg"):
    return [line.strip() for line in Path(name).read_text().splitlines() if line[0] != "\\"]


def test_everything_in_a_cfg_survives():
    text = """CONSTANTS a = {1, -2, "x (* y", {m}} F(1, b) = TRUE  I!c <- [Mod] d (* no *) e=[M]v
        INVARIANTS i j PROPERTIES p ACTION-CONSTRAINT q CONSTRAINTS r \\* nor this
        SYMMETRY s VIEW v ALIAS w POSTCONDITION z CHECK_DEADLOCK FALSE INIT I NEXT N"""
    assert " | ".join(str(parse_config(Source("cfg", text))).splitlines()) == (
        'INIT I | NEXT N | CONSTANTS |   a = {1, -2, "x (* y", {m}} |   F(1, b) = TRUE | '
        "  I!c <- [Mod] d |   e = [M] v | INVARIANT i | INVARIANT j | PROPERTY p | "
        "ACTION_CONSTRAINT q | CONSTRAINT r | SYMMETRY s | VIEW v | ALIAS w | POSTCONDITION z | "
        "CHECK_DEADLOCK FALSE"
    )


UNMODELLED = r"""
    EXTENDS Integers
    CONSTANTS Node, Leader, N, Lossy, Nil, Quorum, Cost(_)
    ASSUME Leader \in Node /\ N \in Nat \ {0} /\ Quorum \subseteq SUBSET Node
    VARIABLES v, w
    None == CHOOSE c : c \notin Node
    Next == \E n \in Node : w' \in Int /\ v' = IF Lossy THEN None ELSE <<n, Nil, Cost(N)>>
    Spec == v = None /\ w \in Nat /\ [][Next]_<<v, w>>
"""


def test_a_drafted_model_says_what_it_assumes(cli):
    module("M", UNMODELLED, None)
    done = cli(*HISTORY, "--const", "Cost", "LAMBDA k : k + 1", "--check")
    assumed = ["Node = {node_1, node_2}", "Leader = node_1", "N = 2", "Lossy = TRUE", "Nil = Nil"]
    assumed += ["Quorum = {{node_1, node_2}}", "Nat = 0..3", "Int = -2..2", "None = None"]
    assert done.code == 0
    assert f"the model assumes {', '.join(assumed)}\n" in done.err
    assert "no value for the operator Cost" in cli(*HISTORY).err


def test_const_takes_values_definitions_and_expressions(cli):
    module("M", UNMODELLED + "    Three == 3", None)
    given = {
        "Node": "{a, b}",
        "N": "Three",
        "Nil": "<<a, 1>>",
        "Int": "0..1",
        "Cost": "LAMBDA k : k",
    }
    done = cli(
        *HISTORY, *[word for pair in given.items() for word in ("--const", *pair)], "--check"
    )
    assert done.code == 0
    assert {"Node = {a, b}", "N <- Three", "Nil <- MCNil", "a = a", "Leader = a"} <= {*model()}


def test_const_reaches_a_definition_of_an_instance(cli):
    module("Part", "VARIABLE v\nGo == v' = 1\nEnv == v' = 2 \\/ Go\nNext == Go \\/ Env", None)
    module("M", "VARIABLE v\nI == INSTANCE Part\nSpec == v = 0 /\\ [][I!Next]_v")
    done = cli(*HISTORY, "--const", "Env", "FALSE", "--check", "--format", "json")
    assert done.result("main")["states"] == 2


@pytest.mark.parametrize(("abstract_most", "code"), [(9, 0), (1, 1)])
def test_a_replacement_reaches_the_abstract_spec_only_if_it_means_the_same(
    cli, abstract_most, code
):
    text = "EXTENDS Naturals\nVARIABLE x\nMost == {}\nAll == 0..Most\nFew == 0..3\n"
    text += "Spec == x = 0 /\\ [][x' \\in All]_x"
    module("M", text.format(9), "SPECIFICATION Spec CONSTANT All <- Few")
    module("Top", text.format(abstract_most), None)
    assert cli(*HISTORY, "--refines", "Top", "--check").code == code
    assert ("All <- [Top] Few" in model()) == (code == 0)


PAIR = r"""
    EXTENDS TLC
    CONSTANTS P, a
    VARIABLES x, hidden
    Add(p) == x' = x \cup {p} /\ hidden' \in {0, 1}
    Spec == x = {} /\ hidden = 0 /\ [][\E p \in P : Add(p)]_<<x, hidden>>
    Alike == Permutations(P)
    JustX == x
"""
PAIR_MODEL = "SPECIFICATION Spec CONSTANTS P = {a, b} a = a SYMMETRY Alike VIEW JustX"


@pytest.mark.parametrize(
    ("update", "is_kept"),
    [("{p} \\cup x", True), ("p = a", False), ("CHOOSE q \\in P : TRUE", False)],
)
def test_symmetry_is_kept_only_if_the_update_is_symmetric(cli, update, is_kept):
    module("M", PAIR, PAIR_MODEL)
    done = cli(*HISTORY, "--init", "{}", "--on", "*", update)
    assert ("SYMMETRY Alike" in model(), "SYMMETRY is left out" in done.err) == (
        is_kept,
        not is_kept,
    )


@pytest.mark.parametrize(
    "claim", ["x = {} \\/ (CHOOSE p \\in P : TRUE) \\in x \\/ x # {b}", "hidden = 0 \\/ x = {}"]
)
def test_reductions_do_not_hide_a_wrong_refinement(cli, claim):
    module("M", PAIR.replace("P, a", "P, a, b"), PAIR_MODEL.replace("a = a", "a = a b = b"))
    module("Top", f"CONSTANTS P, b\nVARIABLES x, hidden\nSpec == []({claim})", None)
    assert cli(*HISTORY, "--init", "0", "--refines", "Top", "--check").code == 1


def test_a_view_does_not_hide_a_failing_condition(cli):
    module("M", PAIR, PAIR_MODEL)
    options = ["--var", "q", "--values", "{0}", "--on", "*", "q = hidden", "--check"]
    done = cli("add-prophecy", "M.tla", *options, "--format", "json")
    assert done.result("conditions")["verdict"] == "violation"


@pytest.mark.parametrize(
    ("variable", "code"),
    [("kind = 'history'\ninit = 0\non.Up = 1", 0), ("kind = 'prophecy'\nnext_action = true", 3)],
)
def test_leaving_a_variable_that_is_read_out_of_the_view(cli, variable, code):
    module("M", COUNTER)
    head = "module = 'M.tla'\ndefinitions = 'Same == v = v'\ninvariants = ['Same']\n"
    write("p.toml", f"{head}[[variable]]\nname = 'v'\nview = false\n{variable}")
    done = cli("check", "p.toml")
    assert done.code == code
    assert "v is left out of the VIEW, but" in done.err


@pytest.mark.parametrize("relation", ["EXTENDS M", "VARIABLE n\nINSTANCE M"])
def test_a_specification_that_only_the_models_module_has(cli, relation):
    module("M", COUNTER, None)
    module(
        "MCM",
        f"{relation}\nFair == Spec /\\ WF_n(Next)\nOften == []<>(n = 3)",
        "SPECIFICATION Fair PROPERTY Often",
    )
    done = cli(*HISTORY, "--check")
    assert done.code == 0
    assert "the result extends MCM" in done.err


def test_added_steps_keep_variables_that_the_subscript_leaves_out(cli):
    module("M", "VARIABLES n, m\nSpec == n = 0 /\\ m = 0 /\\ [][n' = 1 /\\ m' = 1]_n")
    assert "leaves out m" in cli("add-stuttering", "M.tla", "--var", "s", "--after", "*", "1").err
    assert cli("check", "MS.tla", "--equivalence").code == 0


@pytest.mark.parametrize("name", ["top", "moves"])
def test_our_modules_work_beside_a_variable_of_any_likely_name(cli, name):
    module("M", f"VARIABLE {name}\nSpec == {name} = 0 /\\ [][{name}' \\in {{0, 1}}]_{name}")
    text = "module = 'M.tla'\n[[variable]]\nkind = 'prophecy'\nname = 'p'\nvalues = 'BOOLEAN'\n"
    text += "domain = '{1}'\non.'*'.moves = 'IdFcn(Dom)'\n"
    write("p.toml", text + "[[variable]]\nkind = 'stuttering'\nname = 's'\non.'*'.before = 1")
    assert cli("check", "p.toml", "--equivalence").code == 0


def test_the_tool_applies_to_its_own_output(cli):
    copy_fixture("contexts")
    assert cli("add-stuttering", "Chores.tla", "--var", "s", "--after", "Close", "2").code == 0
    write(
        "again.toml",
        """
        module = "ChoresS.tla"
        definitions = 'Counts == s # top => h = <<s.ctxt, s.val>>'
        invariants = ["Counts"]
        [[variable]]
        kind = "history"
        name = "h"
        init = '<< >>'
        on.Close = "IF s' = top THEN h ELSE <<job, s'.val>>"
        [[variable]]
        kind = "stuttering"
        name = "t"
        on.CloseS.before = 'job'
        """,
    )
    assert cli("apply", "again.toml").code == 0
    assert cli("check", "ChoresSHS.tla", "--equivalence").code == 0


def test_tlc_never_compares_the_contexts_of_two_actions(cli):
    module("M", COUNTER)
    cli("add-stuttering", "M.tla", "--var", "s", "--before", "*", "1")
    head = "module = 'MS.tla'\ndefinitions = 'Early == s # top => {s.ctxt} # {}'\n"
    variable = "[[variable]]\nkind = 'history'\nname = 'h'\ninit = 'Early'\n"
    write("p.toml", head + variable + "[refinement]\nmodule = 'MS'\nspec = 'SpecS'")
    assert cli("check", "p.toml").code == 0


def test_a_draft_respects_literal_bounds(cli):
    body = "EXTENDS Naturals\nCONSTANTS A, B\nASSUME A \\in 3..5 /\\ B \\in Nat /\\ B > 3\n"
    module("M", body + "VARIABLE n\nSpec == n = A /\\ [][n' = B]_n", None)
    assert "assumes A = 3, B = 4\n" in cli(*HISTORY).err


def test_a_cfg_whose_namesake_module_belongs_to_another_spec(cli):
    module("M", "CONSTANT N\nVARIABLE x\nSpec == x = N /\\ [][x' = x]_x", None)
    module("Small", "Other == 1", "SPECIFICATION Spec CONSTANT N = 1")
    command = ["add-history", "M.tla", "--var", "h", "--model", "Small.cfg"]
    done = cli(*command)
    assert (done.code, "so only Small.cfg is taken" in done.err) == (0, True)
    write("Small.cfg", "SPECIFICATION Spec CONSTANTS N = 1 Other = 2")
    assert cli(*command).code == 2
