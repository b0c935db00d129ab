"""Output of TLC's development branch of April 2026. The other tests run version 2.15."""

from pathlib import Path

import pytest

from auxtransform.tlc.dumps import Dump
from auxtransform.tlc.output import Output
from auxtransform.tlc.values import UnreadableError, parse

SAMPLES = Path(__file__).with_name("tlc-output")


def read(text):
    output = Output()
    for line in text.splitlines():
        output.feed(line)
    return output


@pytest.mark.parametrize(
    ("sample", "verdict", "says", "steps"),
    [
        ("success.exit0", "pass", "", 0),
        ("assumption.exit10", "violation", "Assumption line 4", 0),
        ("deadlock.exit11", "violation", "Deadlock", 2),
        ("invariant.exit12", "violation", "Invariant Small", 3),
        ("action-property.exit13", "violation", "Action property Grows", 4),
        ("initial-state.exit13", "violation", "by the initial state", 1),
        ("lasso.exit13", "violation", "Settles", 5),
        ("stuttering.exit13", "violation", "Settles", 3),
        ("postcondition.exit10", "violation", "Postcondition Many", 0),
        ("simulation.exit0", "simulated", "simulated 51 states", 0),
        ("warnings.exit0", "pass", "", 0),
        ("parse.exit150", "error", "Unknown operator: `missing'", 0),
        ("config.exit151", "error", "Absent", 0),
        ("evaluation.exit255", "error", "Head to the empty sequence", 1),
    ],
)
def test_verdicts(sample, verdict, says, steps):
    output = read((SAMPLES / f"{sample}.txt").read_text())
    found, what = output.verdict(int(sample.partition("exit")[2]))
    assert (found, len(output.trace)) == (verdict, steps)
    assert says in what


def test_warnings_of_tlc_and_of_its_parser():
    first, second = read((SAMPLES / "warnings.exit0.txt").read_text()).warnings
    assert "'Twice'" in first and "conflicts with" in first
    assert second.startswith("The EXCEPT was applied to non-existing fields")


def test_a_lasso():
    output = read((SAMPLES / "lasso.exit13.txt").read_text())
    assert [step.action for step in output.trace] == ["", "Add(2)", "Add(1)", "Reset", "Add(1)"]
    assert output.trace[1].state == {"n": "2", "log": '[last |-> "add", seen |-> {2}]'}
    assert output.ending == "and then goes back to state 3"


def test_only_whole_output_and_exit_0_make_a_pass():
    lines = (SAMPLES / "success.exit0.txt").read_text().splitlines()
    assert read("\n".join(lines)).states == 10
    assert read("\n".join(lines)).verdict(1)[0] == "error"
    assert {read("\n".join(lines[:n])).verdict(0)[0] for n in range(len(lines))} == {"error"}


def steps_of(snapshot):
    return list(zip(snapshot.sources.tolist(), snapshot.targets.tolist(), strict=True))


def test_a_graph():
    dump = Dump(["n"], keeps_actions=True)
    dump.feed((SAMPLES / "graph.dot").read_bytes())
    snapshot = dump.snapshot()
    assert (snapshot.size, len(set(snapshot.rows)), dump.cell(snapshot.rows[1], 0)) == (10, 4, "1")
    assert dump.states(snapshot.initial) == [{"n": "0", "log": '[last |-> "none", seen |-> {}]'}]
    assert [dump.actions()[step] for step in steps_of(snapshot)[:2]] == [["Add(1)"], ["Add(2)"]]


def test_a_graph_is_read_while_it_grows():
    data = (SAMPLES / "graph.dot").read_bytes()
    whole, growing = Dump(["n", "log"]), Dump(["n", "log"])
    whole.feed(data)
    expected = steps_of(whole.snapshot())
    for start in range(0, len(data), 37):
        assert not growing.is_whole
        growing.feed(data[start : start + 37])
        so_far = steps_of(growing.snapshot())
        assert so_far == expected[: len(so_far)]
    assert (so_far, growing.is_whole) == (expected, True)
    assert growing.states(range(10)) == whole.states(range(10))


def test_the_states_found_after_the_latest_source_are_queued():
    dump = Dump(["n"])
    queued = []
    for text in (
        'strict digraph DiskGraph {\n50 [label="n = 0",style = filled]',
        '50 -> -7 [];\n-7 [label="n = 1"];\n50 -> 9 [];\n9 [label="n = 2"];',
        "-7 -> 50 [];",
        "9 -> -7 [];",
    ):
        dump.feed(f"{text}\n".encode())
        dump.catch_up()
        queued.append(dump.count_queued())
    assert queued == [1, 2, 1, 0]


@pytest.mark.parametrize(
    ("one", "other", "equal"),
    [
        ("{2, 1, 3}", "1..3", True),
        ("{}", "1..0", True),
        ("<<a, b>>", "(2 :> b @@ 1 :> a)", True),
        ('[k |-> {"x"}, j |-> -1]', '("j" :> -1 @@ "k" :> {"x"})', True),
        ("SUBSET (1..2)", "{{}, {1}, {2}, {2, 1}}", True),
        ("[{a} -> {0, 1}]", "{(a :> 0), (a :> 1)}", True),
        ("[f: 1..2, g: {a}]", "{[g |-> a, f |-> 1], [f |-> 2, g |-> a]}", True),
        ("({1} \\X {a, b})", "{<<1, a>>, <<1, b>>}", True),
        ("1", "TRUE", False),
        ("{1, 3}", "1..3", False),
        ("{}", "<<>>", False),
        ('{"a, b"}', '{"a", "b"}', False),
        ('"a"', "a", False),
        ("<<1, 2>>", "<<2, 1>>", False),
    ],
)
def test_values_are_compared_by_meaning(one, other, equal):
    assert (parse(one) == parse(other)) == equal


@pytest.mark.parametrize("text", ["{1} \\cup {2} \\ {1}", "SUBSET (1..40)", "Seq({1})", "<<1, 2"])
def test_a_value_that_cannot_be_told_is_not_guessed(text):
    with pytest.raises(UnreadableError):
        parse(text)
