"""Abstract specs that TLC cannot explore by themselves, and models that it cannot finish."""

import re
from pathlib import Path

import pytest

import auxtransform
from auxtransform.refining.exploring import spec_search
from auxtransform.tlc import channel, machine
from helpers import module

HEAD = "EXTENDS Naturals, Sequences\n"
EVENS = HEAD + "VARIABLE x\nUp == x < 6 /\\ x' = x + 2\nSpec == x = 0 /\\ [][Up \\/ Also]_x"
# Endless and wide. `x` counts its steps, until it goes wrong.
TREE = r"""
    EXTENDS Naturals, Sequences
    VARIABLES x, path
    Go(k) == path' = Append(path, k) /\ x' = IF Len(path) = Depth /\ k = 3 THEN 9 ELSE (x + 1) % 3
    Spec == x = 0 /\ path = << >> /\ [][\E k \in 1..3 : Go(k)]_<<x, path>>
"""
ROUND = (
    HEAD
    + "VARIABLES x, h\nSpec == x = 0 /\\ h = 0 /\\ [][h' = (h + 1) % 6 /\\ x' = h' % 3]_<<x, h>>"
)


def against(abstract, also="FALSE"):
    module("M", EVENS.replace("Also", also))
    module("Top", f"{HEAD}VARIABLES x, h\n{abstract}", None)
    return auxtransform.refines("M.tla", "Top")


def test_an_abstract_spec_that_only_tests_the_visible_step():
    abstract = "Spec == x \\in Nat /\\ h = 0 /\\ [][x' > x /\\ h' = x]_<<x, h>>"
    assert against(abstract).needs == [[]]
    wrong = against(abstract, "(x = 6 /\\ x' = 4)")
    assert [step.state["x"] for step in wrong.trace] == ["0", "2", "4", "6", "4"]


@pytest.mark.parametrize(
    ("draw", "value"),
    [
        ("\\E n \\in Counts : n > x /\\ h' = n", "h'"),
        ("h' \\in [{1} -> Counts \\ {0}] /\\ h'[1] > x", "h'[1]"),
        ("h' \\in [at : Counts] /\\ h'.at > x", "h'.at"),
    ],
)
def test_hidden_values_from_an_infinite_set(draw, value):
    abstract = f"Counts == Nat\nSpec == x = 0 /\\ h = 0 /\\ [][({draw}) /\\ x' = {value}]_<<x, h>>"
    assert against(abstract).verdict == "pass"


def test_a_cut_set_gives_no_violation():
    """Only a number that the spec never has explains its steps."""
    step = "\\E n \\in Counts : n = 1000 /\\ h' = n /\\ x' > x"
    answer = against(f"Counts == Nat\nSpec == x = 0 /\\ h = 0 /\\ [][{step}]_<<x, h>>")
    assert (answer.verdict, "draws from Counts" in answer.what) == ("timeout", True)


@pytest.mark.parametrize(
    ("action", "words"),
    [
        ("x' = x + 2", "Top.tla:4:1: the action Move of Top gives up no next value"),
        ("x' = x + 2 /\\ up' = Head(up)", "TLC fails in the action Move of Top"),
    ],
)
def test_an_error_in_the_abstract_spec_names_its_action(action, words):
    module("M", EVENS.replace("Also", "FALSE") + "\nup == 1")
    spec = "Spec == x = 0 /\\ up = << >> /\\ [][Move]_<<x, up>>"
    module("Top", f"{HEAD}VARIABLES x, up\nMove == {action}\n{spec}", None)
    answer = auxtransform.refines("M.tla", "Top", hide=["up"])
    assert (answer.verdict, words in answer.what) == ("error", True), answer.what
    assert (answer.what[:10], re.search("[aA]ux|Abstract", answer.what)) == ("Top.tla:4:", None)


def tree(depth):
    module("M", TREE.replace("Depth", str(depth)))
    module("Top", ROUND, None)


@pytest.mark.parametrize("few_states", [20_000, 50])
def test_an_endless_model_stops_at_a_shortest_violation(monkeypatch, few_states):
    monkeypatch.setattr(spec_search, "_FEW_STATES", few_states)  # then several workers find it
    tree(6)
    answer = auxtransform.refines("M.tla", "Top", timeout=200)
    assert (len(answer.trace), "none shorter fails" in answer.what) == (8, True)


@pytest.mark.parametrize(
    ("earlier", "queued", "expected"),
    [(200, 100, True), (100, 200, False), (1, 1, False), (900, 800, False)],
    ids=["near the end", "growing", "endless and narrow", "many initial states"],
)
def test_early_checks_pause_only_for_a_short_queue_that_shrinks(earlier, queued, expected):
    assert spec_search.is_running_out(earlier, queued, states=1000) == expected


def test_a_limit_says_how_deep_it_got_and_simulation_goes_deeper(cli):
    tree(12)
    stopped = cli("refines", "M.tla", "Top", "--max-states", "500", "--format", "json").json
    assert (stopped["verdict"], "limit of 500" in stopped["what"]) == ("timeout", True)
    assert 5 <= stopped["depth"] < 12
    advice = re.search(r"--simulate \d+", stopped["what"])[0].split()
    found = cli("refines", "M.tla", "Top", *advice, "--depth", "13", "--format", "json").json
    assert (found["verdict"], len(found["trace"])) == ("violation", 14)


def test_a_simulation_is_no_pass_and_its_seed_repeats_it():
    tree(1000)
    first = auxtransform.refines("M.tla", "Top", simulate=3, depth=20)
    again = auxtransform.refines("M.tla", "Top", simulate=3, depth=20, seed=first.seed)
    assert (first.verdict, first.ok, again.states) == ("simulated", False, first.states)


def test_the_time_limit(cli):
    tree(1000)
    done = cli("refines", "M.tla", "Top", "--timeout", "3")
    assert (done.code, "no verdict in 3 s" in done.out, "--plan" in done.out) == (3, True, True)


def test_the_default_limit_comes_from_the_memory(monkeypatch):
    monkeypatch.setattr(machine, "memory", lambda: 7_000_000)
    tree(1000)
    assert "the limit of 10,000 states" in auxtransform.refines("M.tla", "Top").what


def test_a_full_disk_is_called_by_its_name(monkeypatch):
    monkeypatch.setattr(machine, "_LEAST_FREE_DISK", 1 << 62)
    tree(1000)
    assert "disk of the temporary folder is full" in auxtransform.refines("M.tla", "Top").what


def test_a_system_without_named_pipes(monkeypatch):
    monkeypatch.setattr(channel, "_open_pipe", lambda _: None)
    tree(3)
    assert len(auxtransform.refines("M.tla", "Top").trace) == 5


def test_a_java_that_cannot_archive_classes_is_not_asked_again(monkeypatch):
    monkeypatch.setenv("AUXTRANSFORM_CACHE", "cache")
    monkeypatch.setattr("auxtransform.tlc.class_archive._SAMPLE_MODEL", "INIT Missing")
    assert against("Spec == x = 0 /\\ h = 0 /\\ [][x' > x /\\ h' = h]_<<x, h>>").verdict == "pass"
    assert [archive.stat().st_size for archive in Path("cache").iterdir()] == [0]
