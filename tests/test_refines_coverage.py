"""What a verdict of `refines` covers: every conjunct, every step, and what it leaves out."""

import pytest

import auxtransform
from auxtransform.generating.loading import load_subject
from auxtransform.model.locating import Location
from auxtransform.model.stability import unstable
from helpers import module

HEAD = "EXTENDS Naturals, Sequences, TLC\nVARIABLE x\n"
CLIMB = HEAD + "Up == x < 3 /\\ x' = x + 1\nSafe == x = 0 /\\ [][Up]_x\n"
RISE = "x = 0 /\\ [][x' = x + 1]_x"
# The same with a hidden variable, which is decided by another method.
RISE_UNSEEN = "x = 0 /\\ h = 0 /\\ [][x' = x + 1 /\\ h' = 1 - h]_<<x, h>>"
both_methods = pytest.mark.parametrize("rise", [RISE, RISE_UNSEEN], ids=["judged", "followed"])


def decide(spec, abstract, cfg="SPECIFICATION Spec", before="", **options):
    module("M", spec, cfg)
    hidden = "VARIABLE h\n" if "h = 0" in abstract else ""
    module("Top", f"{HEAD}{hidden}{before}\nSpec == {abstract}", None)
    return auxtransform.refines("M.tla", "Top", **options)


def values(answer):
    return [int(step.state["x"]) for step in answer.trace]


@both_methods
@pytest.mark.parametrize(
    ("more", "trace"),
    [
        ("[](x < 2)", [0, 1, 2]),
        ("[][x # 2]_x", [0, 1, 2, 3]),
        ("\\A k \\in {0} : LET Never(n) == [](x # n) IN Never(k)", [0]),
    ],
)
def test_safety_conjuncts_of_the_abstract_spec_are_compared(rise, more, trace):
    assert values(decide(CLIMB + "Spec == Safe", f"{rise} /\\ {more} /\\ <>(x = 9)")) == trace


def test_a_safety_conjunct_of_the_spec_rules_behaviours_out():
    answer = decide(CLIMB + "Spec == Safe /\\ [](x < 2)", f"{RISE} /\\ [](x < 2)")
    assert (answer.verdict, answer.states) == ("pass", 2)


@pytest.mark.parametrize(
    ("liveness", "trace"),
    [("<>(x = 1)", []), ("<>(x > 0)", [0, 5]), ("WF_x(x = 0 /\\ x' \\in {1, 5})", [0, 5])],
)
def test_a_violation_is_a_behaviour_that_the_specs_liveness_allows(liveness, trace):
    fork = HEAD + "Spec == x = 0 /\\ [][x = 0 /\\ x' \\in {1, 5}]_x"
    answer = decide(f"{fork} /\\ {liveness}", f"{RISE} /\\ <>(x = 9)")
    assert (answer.verdict, values(answer)) == ("violation" if trace else "pass", trace)


@both_methods
@pytest.mark.parametrize(
    ("bound", "keyword"),
    [
        ("x < 3", "CONSTRAINT"),
        ("x' < 3", "ACTION_CONSTRAINT"),
        ("ENABLED (x < 3 /\\ x' = x)", "CONSTRAINT"),
    ],
)
def test_a_step_that_leaves_a_constraint_is_checked_and_not_followed(rise, bound, keyword):
    spec = f"{HEAD}Spec == x = 0 /\\ [][x' = IF x = Leap THEN 9 ELSE x + 1]_x\nBound == {bound}"
    cfg = f"SPECIFICATION Spec {keyword} Bound"
    assert values(decide(spec.replace("Leap", "2"), rise, cfg)) == [0, 1, 2, 9]
    answer = decide(spec.replace("Leap", "3"), rise, cfg)
    assert (answer.claim, answer.states) == ("M refines Top, within Bound", 3)


def test_a_trace_ends_in_a_real_state_outside_the_constraint():
    """Both states with x = 2 are outside, and the graph keeps only the one that it meets first."""
    spec = r"""
        EXTENDS Naturals
        VARIABLES x, lane
        Step == x' = (IF lane = "slow" THEN x + 1 ELSE 2) /\ UNCHANGED lane
        Spec == x \in {0, 1} /\ lane = (IF x = 1 THEN "slow" ELSE "fast") /\ [][Step]_<<x, lane>>
        Bound == x < 2
    """
    for order in ("{0, 1}", "{1, 0}"):
        abstract = RISE.replace("x = 0", "x < 2")
        answer = decide(
            spec.replace("{0, 1}", order), abstract, "SPECIFICATION Spec CONSTRAINT Bound"
        )
        assert [step.state["lane"] for step in answer.trace] == ['"fast"', '"fast"']


@both_methods
def test_an_initial_state_outside_the_constraint_is_checked(rise):
    spec = HEAD + "Spec == x \\in {0, 7} /\\ [][x' = x + 1]_x\nBound == x < 2"
    assert values(decide(spec, rise, "SPECIFICATION Spec CONSTRAINT Bound")) == [7]


@both_methods
def test_assumptions_of_the_abstract_spec(rise):
    def with_assumptions(text):
        return decide(CLIMB + "Spec == Safe", rise, before=text)

    false = with_assumptions("ASSUME \\A n \\in Nat : n >= 0\nASSUME Small == 2 < 1")
    assert (false.verdict, "assumption Small of Top is false" in false.what) == ("error", True)
    unknown = with_assumptions("ASSUME Endless == \\A n \\in Nat : n >= 0\nASSUME 1 < 2")
    assert unknown.claim == "M refines Top, if its assumptions hold"
    assert unknown.leaves_out == ["the assumption Endless of Top, which TLC cannot evaluate"]


@both_methods
def test_a_spec_that_reads_its_depth(rise):
    """It comes back to 0, where TLC by itself would stop, and then goes wrong."""
    step = 'TLCGet("level") < 4 /\\ x\' = <<1, 0, 5>>[TLCGet("level")]'
    abstract = rise.replace("x + 1", "1 - x")
    assert values(decide(f"{HEAD}Spec == x = 0 /\\ [][{step}]_x", abstract)) == [0, 1, 0, 5]


def test_a_pass_says_first_what_it_leaves_out(cli):
    module("M", CLIMB.replace("VARIABLE x", "VARIABLES x, y").replace("x + 1", "x + 1 /\\ y' = y")
           + "Spec == y = 0 /\\ Safe")  # fmt: skip
    module("Top", f"{HEAD}Spec == {RISE} /\\ <>(x = 9)", None)
    done = cli("refines", "M.tla", "Top")
    first = "pass      M refines Top, for safety only, if only its actions change y ("
    assert (done.out.startswith(first), "--liveness" in done.out) == (True, True)
    assert "the subscript of M leaves out y" in done.err


def test_a_variable_that_only_a_second_relation_changes():
    spec = r"""
        VARIABLES x, y
        Spec == x = 0 /\ y = 0 /\ [][y' = 1 /\ x' = x]_y /\ \A p \in {1} : [][x' = p]_x
    """
    answer = decide(spec, "x = 0 /\\ [][FALSE]_x")
    assert "if only its actions change x" in answer.claim


def test_fairness_that_an_instance_takes_from_a_library():
    """At x = 1, Go is enabled and can never be taken, so no behaviour gets there."""
    module("Lib", "Fair(v, A) == WF_v(A)", None)
    middle = r"""
        VARIABLES y, z
        L == INSTANCE Lib
        Go == y = 1 /\ y' = 2 /\ z' = z
        F == L!Fair(<<y, z>>, Go)
    """
    module("Mid", middle, None)
    spec = r"""
        VARIABLE x
        I == INSTANCE Mid WITH y <- x, z <- x
        Spec == x = 0 /\ [][I!Go \/ (x = 0 /\ x' = 1)]_x /\ I!F
    """
    answer = decide(spec, "x = 0 /\\ [][FALSE]_x")
    assert (answer.verdict, "substitution changes" in answer.what) == ("error", True)


def test_an_abstract_subscript_that_leaves_out_a_variable():
    spec = CLIMB + "Spec == Safe"
    visible = decide(spec, "x = 0 /\\ h = 0 /\\ [][FALSE]_h")
    assert (visible.verdict, "leaves out x" in visible.diagnostics[0].message) == ("pass", True)
    hidden = decide(spec, "x = 0 /\\ h = 0 /\\ [][h = 1 /\\ x' = x + 1 /\\ h' = h]_x")
    assert (hidden.verdict, "h may change to any value" in hidden.what) == ("timeout", True)


def test_strings_outside_ascii_survive_a_long_queue():
    spec = r"""
        EXTENDS Naturals
        VARIABLES x, y
        Spec == x = "naïve" /\ y \in 1..9000 /\ [][y > 0 /\ y' = 0 /\ x' = x]_<<x, y>>
    """
    answer = decide(spec, 'x = "naïve" /\\ h = 0 /\\ [][FALSE]_<<x, h>>')
    assert (answer.verdict, answer.states) == ("pass", 9001)


@pytest.mark.parametrize(
    ("action", "is_unstable"),
    [
        ('x\' = CHOOSE w \\in {"a" \\o "b", "c"} : TRUE', True),
        ("x' = Len(CHOOSE w \\in {ToString(n) : n \\in {1, 10}} : TRUE)", True),
        (
            "x' = [x EXCEPT !.id = Tail(@)] \\/ x' = CHOOSE r \\in {x, [id |-> \"abc\"]} : TRUE",
            True,
        ),
        ('x\' = [a |-> "p" \\o "q"] \\/ x\' = CHOOSE w \\in {x["a"], "r"} : TRUE', True),
        ('LET Twice(s) == s \\o s IN x\' = CHOOSE w \\in {Twice("a"), Twice("b")} : TRUE', True),
        ('x\' = CHOOSE w \\in {"a", "b"} : Assert(TRUE, "at " \\o ToString(x))', False),
        ('x\' = Tail(x) \\o <<CHOOSE w \\in {"a", "b"} : TRUE>>', False),
        ('x\' = CHOOSE m \\in {[kind |-> "log", body |-> Tail(x.body)]} : TRUE', False),
        ("x' = 1..2 \\/ x' = {Len(ToString(x))}", True),
        ("x' = Len(ToString(x + 1)) /\\ PrintT(ToString({x}))", False),
    ],
)
def test_what_depends_on_the_run_of_tlc(action, is_unstable):
    subject = load_subject(Location(module("M", f"{HEAD}Spec == x = 0 /\\ [][{action}]_x")))
    assert (unstable(subject.model, [subject.formula.next], []) is not None) == is_unstable


def test_a_choice_among_numerals_depends_on_the_modules_that_tlc_reads():
    spec = HEAD + 'Spec == x = "" /\\ [][x\' = CHOOSE s \\in {ToString(2), ToString(1)} : TRUE]_x'
    assert "built while TLC runs" in decide(spec, 'x = "" /\\ [][x\' = "1"]_x').what


@pytest.mark.parametrize(("moves", "verdict"), [("{1}", "violation"), ("Nat", "pass")])
def test_a_replacement_reaches_the_abstract_spec_only_if_tlc_needs_it(moves, verdict):
    formula, shared = "x = 0 /\\ [][x = 0 /\\ x' \\in Moves]_x", f"Moves == {moves}\n"
    spec = f"{HEAD}{shared}Other == {{2}}\nSpec == {formula}"
    answer = decide(spec, formula, "SPECIFICATION Spec CONSTANT Moves <- Other", shared)
    is_repeated = any("replaced there too" in each.message for each in answer.diagnostics)
    assert (answer.verdict, is_repeated) == (verdict, verdict == "pass")


def test_a_choice_among_built_strings_is_made_once_or_not_at_all():
    names = 'Names == {"n" \\o "1", "n" \\o "2"}'
    other = (
        f'{HEAD}{names}\nSpec == x = "" /\\ [][x\' \\in Names \\ {{CHOOSE w \\in Names : TRUE}}]_x'
    )
    chosen = 'x = "" /\\ [][x\' = (CHOOSE w \\in Names : TRUE)]_x'
    swapped = names.replace("1", "3").replace("2", "1").replace("3", "2")
    assert decide(other, chosen, before=swapped).verdict == "violation"
    hidden = chosen.replace("]_x", " /\\ h' = h]_<<x, h>> /\\ h = 0")
    assert "built while TLC runs" in decide(other, hidden, before=swapped).what


def test_a_missing_module_that_lies_nearby_is_pointed_out(cli):
    module("specs/M", "EXTENDS Common\n" + CLIMB.replace("EXTENDS Naturals, Sequences, TLC", ""))
    module("Common", "EXTENDS Naturals", None)
    assert "--library ." in cli("actions", "specs/M.tla", "--spec", "Safe").err
