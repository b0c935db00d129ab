"""Output of TLC's development branch of April 2026. The other tests run version 2.15."""

from pathlib import Path

import pytest

from auxtransform.tlc.dumps import Dump, Observations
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


def test_a_graph():
    dump = Dump(SAMPLES / "graph.dot", ["n"], Observations())
    graph, labels = dump.graph(), dump.labels()
    assert (graph.size, len(set(graph.observations))) == (10, 4)
    assert dump.states(graph.initial) == [{"n": "0", "log": '[last |-> "none", seen |-> {}]'}]
    assert [labels[0, target] for target in graph.successors(0)] == [["Add(1)"], ["Add(2)"]]


def test_a_graph_is_read_while_it_grows_and_only_whole():
    data, path = (SAMPLES / "graph.dot").read_bytes(), Path("growing.dot")
    dump = Dump(path, ["n", "log"], Observations())
    for end in range(0, len(data) - 3, 37):
        path.write_bytes(data[:end])
        dump.read_on()
    with pytest.raises(ValueError, match="incomplete"):
        dump.graph()
    path.write_bytes(data)
    whole = Dump(path, ["n", "log"], Observations()).graph()
    grown = dump.graph()
    assert [list(grown.successors(n)) for n in range(10)] == [
        list(whole.successors(n)) for n in range(10)
    ]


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
