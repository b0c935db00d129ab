"""Every value survives the trip to TLC and back, and into another tool's reader."""

import json
from pathlib import Path

import itf_py
import pytest
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st

from auxtransform.syntax.lexical import RESERVED
from auxtransform.tlc.values import Function, parse, render, set_of
from helpers import history_plan, module, run_tlc

MODEL_VALUES = ["m1", "null", "Ok"]
TYPED_MODEL_VALUES = ["T_a", "T_b"]
PIECES = [*"aZ0_ é{}[](),:'", "  ", "<<", ">>", "|->", "(*", "*)", "..", "====", " = ", "@@"]
PIECES += ['\\"', "\\\\", "\\n", "\\t", "\\r", "\\f", "/\\\\ x", "\\\\*"]
WORDS = [*sorted(RESERVED), "WF_a", "SF_", "_", "1a", "a_1", "007", "from", "é"]

integers = st.integers(-(2**31), 2**31 - 1) | st.sampled_from([-(2**31), -1, 0, 1, 2])
strings = (st.sampled_from(WORDS) | st.lists(st.sampled_from(PIECES)).map("".join)).map(
    '"{}"'.format
)
intervals = st.builds(
    lambda low, size: set_of(range(low, low + size)),
    st.sampled_from([-(2**31), -3, 1]),
    st.sampled_from([0, 2, 1000, 1001]),
)
ATOMS = [integers, strings, intervals]
ATOMS += map(st.sampled_from, (["TRUE", "FALSE"], MODEL_VALUES, TYPED_MODEL_VALUES))


def sets(members):
    return st.lists(members, max_size=3).map(set_of)


def sequences(items):
    return st.lists(items, max_size=3).map(Function.of_items)


def functions(keys, items):
    return st.dictionaries(keys, items, max_size=3).map(lambda found: Function(found.items()))


# TLC has to compare the members of a set, so a type is drawn first, and then values of it.
keys = st.sampled_from(ATOMS)
types = st.recursive(
    keys,
    lambda inner: inner.map(sets) | inner.map(sequences) | st.builds(functions, keys, inner),
    max_leaves=3,
)
values = types.flatmap(lambda of_type: of_type)


def printed_by_tlc(texts):
    """Each is the value of a variable in one state of a trace."""
    names = MODEL_VALUES + TYPED_MODEL_VALUES
    body = [
        f"EXTENDS Integers, TLC\nCONSTANTS {', '.join(names)}\nVARIABLES k, x",
        "All == <<" + ",\n".join(texts) + ">>",
        "Init == k = 1 /\\ x = All[1]",
        f"Next == k < {len(texts)} /\\ k' = k + 1 /\\ x' = All[k']",
    ]
    module("Trip", "\n".join(body), cfg=None)
    run = run_tlc("Trip", "INIT Init NEXT Next CONSTANTS " + " ".join(f"{n} = {n}" for n in names))
    assert "Deadlock" in run.what, run.what
    return [step.state["x"] for step in run.output.trace]


@settings(
    max_examples=4,
    deadline=None,
    database=None,
    derandomize=True,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(st.lists(values, min_size=100, max_size=100))
@example([Function((f'"{word}"', 0) for word in ("a", word)) for word in WORDS])
@example([Function((k, k) for k in range(-2000, 2000)), set_of(range(0, 4000, 2)), "1..70000"])
def test_a_value_comes_back_from_tlc_as_it_went(sent):
    texts = [render(value) for value in sent]
    assert [parse(text) for text in texts] == sent
    assert [parse(text) for text in printed_by_tlc(texts)] == sent


def test_a_set_is_the_same_however_tlc_prints_it():
    lazy = [
        "1..2000",
        "SUBSET (1..11)",
        "[1..11 -> {0, 1}]",
        "[a : 1..1500, b : {0, 1}]",
        "(1..1500) \\X {0, 1}",
        "(1..1500) \\cup {1501}",
        "UNION {1..3, {7}} \\ {2}",
    ]
    found = printed_by_tlc([*lazy, *(f"{{e : e \\in {text}}}" for text in lazy)])
    assert list(map(parse, found[: len(lazy)])) == list(map(parse, found[len(lazy) :]))


@pytest.fixture
def saved_trace(cli):
    def save(step):
        body = f"""
            EXTENDS Integers
            CONSTANT null
            VARIABLES x, y
            Sample == <<[from |-> "a", to |-> {{[n |-> -1]}}], [tag |-> 1, value |-> 2], 1..1500>>
            Spec == x = Sample /\\ y = 0 /\\ [][x' = TRUE /\\ {step}]_<<x, y>>
            Early == y = 0
        """
        module("M", body, "SPECIFICATION Spec CONSTANT null = null INVARIANT Early")
        cli("check", history_plan("", "init = 0"), "--trace", "t.json")
        return itf_py.trace_from_json(json.loads(Path("t.json").read_text()))

    return save


def test_another_tool_reads_a_saved_trace(saved_trace):
    first, last = saved_trace("y' = null").states
    message, tagged, interval = first.values["x"]
    assert (message["from"], [each.n for each in message["to"]]) == ("a", [-1])
    assert (tagged, interval) == ({"tag": 1, "value": 2}, set(range(1, 1501)))
    assert last.values == {"x": True, "y": "null", "h": 0}


def test_an_unassigned_variable_is_no_string(saved_trace):
    assert saved_trace("TRUE").states[-1].values["y"].value == "unassigned"
