"""`refines` uses what the user has already written, and its advice works when it is followed."""

import re
import shlex
from textwrap import dedent

import pytest

import auxtransform
from auxtransform.errors.diagnostics import InputError
from auxtransform.model.locating import Location
from auxtransform.refining.pairing.pair import understand
from auxtransform.refining.results import Question
from auxtransform.syntax.source import Source
from helpers import module, write

TALLY = r"""
    EXTENDS Naturals
    VARIABLES bell, total
    Ring == total < 2 /\ total' = total + 1 /\ bell' = ~bell
    Spec == bell = FALSE /\ total = 0 /\ [][Ring]_<<bell, total>>
"""
STROKES = r"""
    EXTENDS Naturals, Sequences
    VARIABLES bell, marks
    Strike == Len(marks) < 2 /\ marks' = Append(marks, "|") /\ bell' = ~bell
    Spec == bell = FALSE /\ marks = << >> /\ [][Strike]_<<bell, marks>>
    Right == INSTANCE Tally WITH total <- IF /\ marks # << >>
                                             /\ TRUE THEN Len(marks) ELSE 0
    Tally == INSTANCE Tally WITH total <- 2 * Len(marks)
"""


def understood(abstract, spec="M.tla"):
    return understand(Question(Location(write("x", "").with_name(spec)), Source("A", abstract)))


def follow(cli, command, done, pattern):
    """Runs the command again, with the options that its advice gives."""
    advice = re.search(pattern, done.out + done.err)
    assert advice, done.out + done.err
    return cli(*command, *shlex.split(advice[1]))


@pytest.fixture
def strokes():
    module("Tally", TALLY, None)
    module("M", STROKES)


@pytest.mark.usefixtures("strokes")
def test_an_instance_gives_its_mapping():
    answer = auxtransform.refines("M.tla", "Right")
    assert (answer.verdict, answer.hidden, answer.needs) == ("pass", [], [[]])


@pytest.mark.usefixtures("strokes")
def test_a_module_comes_before_an_instance_of_its_name_and_says_so(cli):
    done = cli("refines", "M.tla", "Tally")
    assert (done.code, "Hidden: total" in done.out) == (0, True)
    command = ("refines", "M.tla")
    wrong = follow(cli, command, done, r"To use it, refine (\S+Tally\S+)\.")
    assert (wrong.code, "It comes down to total" in wrong.out) == (1, True)
    assert follow(cli, (*command, "M!Tally"), wrong, r"use (--hide \w+)").code == 0


@pytest.mark.usefixtures("strokes")
def test_advice_for_a_mapping_that_the_user_typed(cli):
    done = cli("refines", "M.tla", "Tally", "--with", "total", "555 * Len(marks)")
    assert ("555" in done.out, "--hide total in place of --with total" in done.out) == (True, True)


def test_namesakes_that_mean_other_things(cli):
    module(
        "M",
        "VARIABLES a, pc, st\nv == <<a, pc, st>>\nSpec == a = 0 /\\ pc = 1 /\\ st = 1 "
        "/\\ [][UNCHANGED v]_v",
    )
    module(
        "Top",
        "VARIABLES a, pc, st\nSpec == a = 0 /\\ pc = 2 /\\ st = 2 /\\ [][FALSE]_<<a, pc, st>>",
        None,
    )
    command = ("refines", "M.tla", "Top")
    assert auxtransform.refines("M.tla", "Top").comes_down_to == [["pc", "st"]]
    assert follow(cli, command, cli(*command), r"use (--hide.*)").code == 0


PARTS = "VARIABLE x\nInit == x = 0\nNext == x' = x\n"
TWO = PARTS + "One == Init /\\ [][Next]_x\nTwo == Init /\\ [][FALSE]_x\nLive == <>(x = 0)\n"


@pytest.mark.parametrize(
    ("abstract", "cfg", "claim", "chosen"),
    [
        (
            TWO + "Spec == One",
            "SPECIFICATION Two",
            "",
            "Spec of Top is used, though Top.cfg checks Two",
        ),
        (TWO, "SPECIFICATION Two", "THEOREM Spec => T!One", "Two of Top is used, as in Top.cfg"),
        (TWO, None, "THEOREM Spec => T!Two", "Two of Top is used, as the spec claims"),
        (TWO, None, "Claim == T!One", "One of Top is used, as the spec claims"),
        (
            PARTS + "One == Init /\\ [][FALSE]_x\nLive == <>(x = 0)",
            None,
            "",
            "One of Top is used, its only",
        ),
        (TWO, None, "", "Init and Next of Top is used"),
        (
            TWO + "Spec == One\nVARIABLE y\nFull == Init /\\ y = 0 /\\ [][FALSE]_<<x, y>>",
            None,
            "",
            "Spec of Top is used, though it lacks some variables of Full",
        ),
        (
            PARTS + "Halt == x' # x",
            "INIT Init NEXT Halt",
            "",
            "Init and Halt of Top is used, as in",
        ),
        (PARTS.lower().replace("variable", "VARIABLE"), None, "", "init and step of Top is used"),
    ],
)
def test_the_formula_that_is_meant(abstract, cfg, claim, chosen):
    module("Top", abstract.replace("next", "step"), cfg)
    module("M", f"VARIABLE x\nSpec == x = 0 /\\ [][x' = x]_x\nT == INSTANCE Top\n{claim}")
    assert chosen in " ".join(each.message for each in understood("Top").diagnostics)


COUNTED = r"""
    EXTENDS Tally
    VARIABLE rings
    Counted == /\ bell = FALSE /\ total = 0 /\ rings = 0
               /\ [][Ring /\ rings' = rings + 1]_<<bell, total, rings>>
"""


def test_a_spec_that_adds_variables_to_an_inherited_one(cli):
    module("Tally", TALLY, None)
    module("M", COUNTED, None)
    done = cli("refines", "M.tla", "Tally", "--hide", "total", "--plan", "M.aux.toml")
    assert (done.code, "Counted of M is used" in done.err) == (0, True)
    assert cli("check", "M.aux.toml").code == 0


@pytest.mark.parametrize(
    ("more", "cfg", "options"),
    [
        ("", None, ["--spec", "Spec"]),
        ("", "SPECIFICATION Spec", []),
        ("    Rival == Counted /\\ WF_bell(Ring)\n", None, []),
    ],
)
def test_a_variable_without_an_initial_value_is_named(cli, more, cfg, options):
    module("Tally", TALLY, None)
    module("M", COUNTED + more, cfg)
    done = cli("refines", "M.tla", "Tally", *options)
    assert (done.code, "Spec gives rings no initial value" in done.out) == (3, True)
    assert "leaves out rings" in done.err


def test_an_instance_stands_for_the_formula_that_the_spec_claims_of_it():
    module("Top", TWO + "Spec == One", None)
    claim = "T == INSTANCE Top\nClaim == T!Two"
    module("M", f"VARIABLE x\nSpec == x = 0 /\\ [][x' = x]_x\n{claim}")
    assert understood("T").choice.formula.text == "Two"
    assert "refine 'Top!Two'" in understood("Top").diagnostics[0].remedy


def test_the_abstract_specs_own_model_gives_what_nothing_else_does():
    abstract = r"""
        CONSTANTS Shared, Keys, Allows(_), defaultInitValue
        VARIABLES x, key
        Open == \E k \in Keys : Allows(k) /\ key' = k /\ x' = Shared
        Spec == x = 0 /\ key = defaultInitValue /\ [][Open]_<<x, key>>
    """
    module("Top", abstract, None)
    cfg = "SPECIFICATION Spec CONSTANTS Shared = 7 Keys = {k1, k2} Allows <- Fits"
    module(
        "MCTop",
        "EXTENDS Top, FiniteSets, Naturals\nEnough == Cardinality(Keys) > 1\nFits(k) == Enough",
        cfg,
    )
    module(
        "M",
        "CONSTANT Shared\nVARIABLE x\nSpec == x = 0 /\\ [][x' = Shared]_x",
        "SPECIFICATION Spec CONSTANT Shared = 1",
    )
    answer = auxtransform.refines("M.tla", "Top")
    assert (answer.verdict, [each.message for each in answer.diagnostics]) == (
        "pass",
        ["Keys, Allows: taken from the abstract spec's model, MCTop.cfg"],
    )
    assert auxtransform.refines("M.tla", "Top", constants={"Keys": "{k1}"}).verdict == "violation"


def test_a_path_that_does_not_exist_is_no_other_file():
    module("M", "VARIABLE x\nSpec == x = 0 /\\ [][x' = x]_x")
    module("Top", "VARIABLE x\nSpec == x = 0 /\\ [][x' = x]_x", None)
    with pytest.raises(InputError, match="there is no file old/Top"):
        understood("old/Top.tla")


@pytest.mark.parametrize(
    ("guard", "verdict", "note"),
    [("TRUE", "pass", "VIEW hides laps"), ("laps < 3", "violation", "without its VIEW")],
)
def test_a_view_stays_if_it_is_harmless(guard, verdict, note):
    step = f"x' = (IF {guard} THEN 1 - x ELSE 2) /\\ laps' = laps + 1"
    spec = "EXTENDS Naturals\nVARIABLES x, laps\n"
    spec += f"Spec == x = 0 /\\ laps = 0 /\\ [][{step}]_<<x, laps>>"
    module("M", f"{spec}\nShown == x", "SPECIFICATION Spec VIEW Shown")
    module("Top", "EXTENDS Naturals\nVARIABLE x\nSpec == x = 0 /\\ [][x' = 1 - x]_x", None)
    answer = auxtransform.refines("M.tla", "Top")
    assert (answer.verdict, note in answer.diagnostics[-1].message) == (verdict, True)


@pytest.mark.parametrize(
    ("local", "root", "verdict"),
    [
        ("LOCAL total == 2 * Len(marks)\nOwn == INSTANCE Tally", "", "violation"),
        (
            "LOCAL Twice(k) == 2 * k\nLOCAL Map == Twice(Len(marks))\n"
            "Own == INSTANCE Tally WITH total <- Map",
            "Map == Len(marks)",
            "violation",
        ),
        ("LOCAL Map == Len(marks)\nOwn == INSTANCE Tally WITH total <- Map", "Map == 7", "pass"),
    ],
)
def test_an_instance_means_what_it_means_in_its_own_module(local, root, verdict):
    module("Tally", TALLY, None)
    module("Base", dedent(STROKES) + local, None)
    module("M", f"EXTENDS Base\n{root}")
    answer = auxtransform.refines("M.tla", "Own")
    assert (answer.verdict, answer.hidden) == (verdict, [])


@pytest.mark.parametrize(
    ("start", "claim", "verdict"),
    [
        ("x = Nothing", "x = None", "pass"),
        ("x = Nothing", "x = None /\\ x # Empty", "violation"),
        ("x \\in Val", "x # Beyond", "pass"),
    ],
)
def test_a_guess_for_an_unbounded_choice_is_a_value_that_it_could_have(start, claim, verdict):
    head = "CONSTANT Val\nVARIABLE x\n"
    outsider = "CHOOSE v : v \\notin Val"
    cfg = "SPECIFICATION Spec CONSTANTS Val = {a, Beyond} Nothing = Nothing"
    module("M", f"{head}Nothing == {outsider}\nSpec == {start} /\\ [][FALSE]_x", cfg)
    choices = f"None == {outsider}\nEmpty == {outsider}\nBeyond == {outsider} \\cup {{Val}}"
    module("Top", f"{head}{choices}\nSpec == {claim} /\\ [][FALSE]_x", None)
    assert auxtransform.refines("M.tla", "Top").verdict == verdict
