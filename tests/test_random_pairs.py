"""`refines` against stock TLC, which checks the abstract spec as a property."""

import os
import re
from itertools import islice
from pathlib import Path

import pytest

import auxtransform
from auxtransform.refining.exploring import spec_model
from helpers import stock_tlc
from random_pairs import RandomPair

pytestmark = pytest.mark.java
FIRST = int(os.environ.get("FIRST_SEED", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("SEEDS", "24")))


def stock_answer():
    code, said = stock_tlc("Oracle.tla")
    assert "Parsing or semantic analysis failed" not in said, said
    if code == 0 and " 0 distinct states found" not in said:
        return "pass", 0
    if code in (12, 13):
        return "violation", len(re.findall(r"(?m)^State \d+:", said)) or 1
    return "error", 0


def answers(seed, idle_hidden=False):
    """Ours and the oracle's, each as a verdict and the length of its trace."""
    pair = RandomPair(seed, idle_hidden=idle_hidden)
    pair.write()
    answer = auxtransform.refines("Impl.tla", "Abs", mapping=pair.mapping, timeout=300)
    return (answer.verdict, len(answer.trace)), stock_answer(), answer.what


@pytest.mark.parametrize(
    ("seed", "idle_hidden"), [*((s, False) for s in SEEDS), *((s, True) for s in SEEDS[::3])]
)
def test_the_answer_is_stock_tlcs(seed, idle_hidden, record_property):
    ours, expected, what = answers(seed, idle_hidden)
    record_property("outcome", f"{ours[0]}, and TLC's is {expected[0]}")
    if ours[0] == "error":
        record_property("reason", what)
        is_refused = "depends on the run of TLC" in what or "built while TLC runs" in what
        assert is_refused or expected[0] == "error", what
    elif expected[0] == "error":
        assert ours[0] == "violation"  # which may come before the error
    else:
        assert ours == expected


def has_a_bound_to_check(seed):
    pair = RandomPair(seed)
    pair.write()
    is_bounded = "CONSTRAINT Bound" in Path("Oracle.cfg").read_text()
    return is_bounded and pair.checks_the_bound and pair.bound in Path("MCImpl.tla").read_text()


def test_catches_a_step_that_is_cut_off_unchecked(monkeypatch):
    instrument = spec_model.instrument

    def with_the_users_constraints(pair, purpose, *, is_judged):
        instrumented = instrument(pair, purpose, is_judged=is_judged)
        for keyword in ("CONSTRAINT", "ACTION_CONSTRAINT"):
            instrumented.probe.model.put(keyword, *pair.base.model.formulas(keyword))
        return instrumented

    monkeypatch.setattr(spec_model, "instrument", with_the_users_constraints)
    found = (answers(seed) for seed in islice(filter(has_a_bound_to_check, range(1000)), 10))
    assert any((ours[0], expected[0]) == ("pass", "violation") for ours, expected, _ in found)
