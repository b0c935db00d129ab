"""Plans that `refines` finds. It has checked each, also on a larger model."""

import tomllib
from pathlib import Path

import pytest

from auxtransform.plan import writing
from auxtransform.synthesis import search, trials
from helpers import copy_fixture, edit, module


@pytest.fixture
def patient(monkeypatch):
    """So that a busy machine too gets to the end of a larger model."""
    monkeypatch.setattr(trials, "_SECONDS_FOR_A_LARGER_MODEL", 300)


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


def test_a_spec_that_halts_against_one_that_only_its_own_model_completes(cli):
    module(
        "M", "EXTENDS Naturals\nVARIABLE x\nUp == x < 4 /\\ x' = x + 1\nSpec == x = 0 /\\ [][Up]_x"
    )
    abstract = r"""
        EXTENDS Naturals
        CONSTANT Cap
        VARIABLES x, h
        Start == x = 0 /\ h = Cap
        Go == h > 0 /\ x' = x + 1 /\ h' = h - 1
    """
    module("Top", abstract, "INIT Start NEXT Go CONSTANT Cap = 5")
    plan = found(cli, "M", "Top")
    assert (plan["deadlock"], plan["constants"]) == (False, {"Cap": "5"})
    assert plan["refinement"]["spec"] == "Start, Go"
    edit("found.aux.toml", "deadlock = false", "")
    assert "Deadlock reached" in cli("check", "found.aux.toml").out
    edit("found.aux.toml", "Start, Go", "Go, Start")
    assert "is not an initial predicate and a next-state" in cli("apply", "found.aux.toml").err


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


ORDERS = r"""
    CONSTANTS Tables, Dishes
    VARIABLES busy, slips
    Seat(t) == t \notin busy /\ busy' = busy \cup {t} /\ UNCHANGED slips
    Note(t, what, d) == slips' = slips \cup {[table |-> t, what |-> what, dish |-> d]}
    Ask(t, d) == t \in busy /\ Note(t, "wish", d) /\ UNCHANGED busy
    Cook == \E s \in slips : s.what = "wish" /\ Note(s.table, "done", s.dish) /\ UNCHANGED busy
    Next == Cook \/ \E t \in Tables : Seat(t) \/ \E d \in Dishes : Ask(t, d)
    Spec == busy = {} /\ slips = {} /\ [][Next]_<<busy, slips>>"""
BILLS = r"""
    CONSTANTS Tables, Dishes
    VARIABLES busy, bill
    Seat(t) == t \notin busy /\ busy' = busy \cup {t} /\ UNCHANGED bill
    Cook(t, d) == t \in busy /\ bill' = [bill EXCEPT ![t] = @ \cup {d}] /\ UNCHANGED busy
    Leave(t) == t \in busy /\ busy' = busy \ {t} /\ UNCHANGED bill
    Next == \E t \in Tables : Seat(t) \/ Leave(t) \/ \E d \in Dishes : Cook(t, d)
    Spec == busy = {} /\ bill = [t \in Tables |-> {}] /\ [][Next]_<<busy, bill>>"""


def test_it_explains_all_it_can_from_a_part_of_the_graph_and_says_what_is_left(cli, monkeypatch):
    """To cook nothing would pass too."""
    monkeypatch.setattr(search, "_SMALL_PART", 40)
    module("Orders", ORDERS, "SPECIFICATION Spec CONSTANTS Tables = {t1, t2} Dishes = {d1, d2}")
    module("Bills", BILLS, None)
    done = cli("refines", "Orders.tla", "Bills", "--plan", "found.aux.toml", "--format", "json")
    text = Path("found.aux.toml").read_text()
    done_slips = r'{s \in slips : s.what = "done" /\ s.table = t}'
    bill = rf"[t \in Tables |-> {{s.dish : s \in {done_slips}}}]"
    assert tomllib.loads(text)["refinement"]["with"] == {"bill": bill}
    assert done.json["states"] > 40
    assert done.json["plan_leaves_out"] == ["The plan never performs Leave of Bills."]
    assert "# The plan never performs Leave of Bills.\n" in text
    assert any("Tables = {t1, t2, t3}" in each["message"] for each in done.json["diagnostics"])


def test_a_plan_that_suits_only_this_size_gives_way(cli, patient):
    """With N = 2, g happens to be x."""
    head = "EXTENDS Naturals\nCONSTANT N\n"
    module(
        "M",
        head + "VARIABLE x\nGo == x' = 1 - x\nSpec == x = 0 /\\ [][Go]_x",
        "SPECIFICATION Spec CONSTANT N = 2",
    )
    top = "VARIABLES x, g\nGo == x' = 1 - x /\\ g' = (g + 1) % N\n"
    module("Top", head + top + "Spec == x = 0 /\\ g = 0 /\\ [][Go]_<<x, g>>", None)
    assert found(cli, "M", "Top")["refinement"] == {"module": "Top", "steps": {"Go": "Abstract!Go"}}


def test_a_definition_that_fails_hides_no_other(cli):
    spec = r"""
        EXTENDS Naturals, Sequences
        VARIABLES x, log
        Latest == log[Len(log)]
        Price == 7 * Len(log) + 3
        Go == Len(log) < 3 /\ log' = Append(log, x) /\ x' = 1 - x
        Spec == x = 0 /\ log = << >> /\ [][Go]_<<x, log>>"""
    module("M", spec, "SPECIFICATION Spec CHECK_DEADLOCK FALSE")
    top = "EXTENDS Naturals\nVARIABLES x, g\nGo == g < 24 /\\ g' = g + 7 /\\ x' = 1 - x\n"
    module("Top", top + "Spec == x = 0 /\\ g = 3 /\\ [][Go]_<<x, g>>", None)
    assert found(cli, "M", "Top")["refinement"]["with"] == {"g": "Price"}


def test_a_sequence_of_predictions(cli):
    copy_fixture("send-seq")
    plan = found(cli, "SendSeqUndo", "SendSeq", "--hide", "y")
    (variable,) = plan["variable"]
    assert 'p[i] = "Send"' in plan["refinement"]["with"]["y"]
    assert variable["domain"] == "DOMAIN y"
    assert variable["on"]["Undo"] == {"predicts": 'p[i] = "Undo"', "removes": "i"}


def test_a_step_that_acts_for_several_processes(cli):
    spec = r"""
        CONSTANT P
        VARIABLES open, waiting
        Come(i) == ~open /\ i \notin waiting /\ waiting' = waiting \cup {i} /\ UNCHANGED open
        Open == ~open /\ open' = TRUE /\ UNCHANGED waiting
        Spec == /\ open = FALSE /\ waiting = {}
                /\ [][Open \/ \E i \in P : Come(i)]_<<open, waiting>>"""
    module("Gate", spec, "SPECIFICATION Spec CONSTANT P = {a, b, c} CHECK_DEADLOCK FALSE")
    top = r"""
        CONSTANT P
        VARIABLES open, waiting, cleared
        Come(i) == /\ ~open /\ cleared = {} /\ waiting' = waiting \cup {i}
                   /\ UNCHANGED <<open, cleared>>
        Clear(i) == i \in waiting /\ cleared' = cleared \cup {i} /\ UNCHANGED <<open, waiting>>
        Open == cleared = waiting /\ open' = TRUE /\ UNCHANGED <<waiting, cleared>>
        Spec == /\ open = FALSE /\ waiting = {} /\ cleared = {}
                /\ [][Open \/ \E i \in P : Come(i) \/ Clear(i)]_<<open, waiting, cleared>>"""
    module("Top", top, None)
    (variable,) = found(cli, "Gate", "Top")["variable"]
    assert (variable["kind"], variable["on"]["Open"]["before"]) == ("stuttering", "waiting")


def test_with_no_plan_it_blames_the_initial_states_and_prints_the_rest(cli):
    spec = r"""
        EXTENDS Naturals
        VARIABLES x, seed
        Show == x = 0 /\ x' = (seed * seed * 7) % 101 /\ UNCHANGED seed
        Spec == x = 0 /\ seed \in 1..9 /\ [][Show]_<<x, seed>>"""
    module("M", spec, "SPECIFICATION Spec CHECK_DEADLOCK FALSE")
    top = "EXTENDS Naturals\nVARIABLES x, g\nTell == x = 0 /\\ x' = g /\\ g' = g\n"
    module("Top", top + "Spec == x = 0 /\\ g \\in 1..100 /\\ [][Tell]_<<x, g>>", None)
    done = cli("refines", "M.tla", "Top", "--plan", "found.aux.toml")
    assert (done.code, Path("found.aux.toml").exists()) == (3, False)
    assert "which initial state of Top" in done.out
    pasted = done.out.partition("certain:\n")[2]
    assert tomllib.loads(pasted)["refinement"]["steps"] == {"Show": "Abstract!Tell"}
    init = "init = 'g = (seed * seed * 7) % 101'\n[refinement.steps]"
    Path("mended.aux.toml").write_text(pasted.replace("[refinement.steps]", init))
    assert cli("check", "mended.aux.toml").code == 0


def test_a_plan_that_no_larger_model_allows_is_kept_with_a_warning(cli, patient):
    """In the queue of Herlihy and Wing, only a second producer can overtake a put."""
    copy_fixture("queue")
    options = ["--model", "OneProducer.cfg", "--plan", "found.aux.toml"]
    done = cli("refines", "SlotQueue.tla", "AtomicQueue", *options)
    assert done.code == 0, done.out + done.err
    text = Path("found.aux.toml").read_text()
    assert "the plan does not pass with Producers = {p1, p2}" in done.err
    assert "# The plan does not pass with Producers = {p1, p2}" in text


@pytest.mark.parametrize(
    "text", ["a", "x'", 'x\' = "a"', "a /\\ b'", "/\\ a\n/\\ b'", "x'''", "'", "\t"]
)
def test_tla_survives_toml(text):
    assert tomllib.loads(f"k = {writing.tla(text)}") == {"k": text}
