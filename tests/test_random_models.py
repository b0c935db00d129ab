"""Random models, with each verdict held against stock TLC on a model that has no reduction."""

import os
import shutil
from itertools import islice
from pathlib import Path

import pytest

import auxtransform
from auxtransform.model import constants, reductions
from helpers import stock_tlc
from random_models import RandomModel

pytestmark = pytest.mark.java
FIRST = int(os.environ.get("FIRST_SEED", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("SEEDS", "24")))


def generate(seed):
    for path in Path().iterdir():
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    return auxtransform.apply_plan(**RandomModel(seed).write())


def verdicts(seed):
    """Ours, and the oracle's."""
    report = auxtransform.check(generate(seed).module, timeout=600)
    RandomModel(seed).write_oracle("oracle")
    code, said = stock_tlc("oracle/Oracle.tla")
    assert code in (0, 12, 13), said
    ours = "pass" if report.ok else "violation" if report.violated else report.results
    return ours, "violation" if code else "pass"


@pytest.mark.parametrize("seed", SEEDS)
def test_the_verdict_is_stock_tlcs(seed):
    ours, expected = verdicts(seed)
    assert ours == expected


def keep_symmetry(monkeypatch):
    monkeypatch.setattr(reductions, "symmetry_warning", lambda *_: None)


def keep_the_view(monkeypatch):
    monkeypatch.setattr(reductions, "hidden_but_needed", lambda *_, **__: [])


def take_every_word_for_a_model_value(monkeypatch):
    parse = constants.parse_value
    monkeypatch.setattr(
        constants, "parse_value", lambda s: s.text if s.text.isalpha() else parse(s)
    )


@pytest.mark.parametrize(
    ("put_back", "matters"),
    [
        (keep_symmetry, lambda m: "SYMMETRY" in m.reductions and "Procs" in (m.liveness or "")),
        (keep_the_view, lambda m: "Sizes" in m.reductions and m.invariant == "box # {2}"),
        (
            take_every_word_for_a_model_value,
            lambda m: m.constants.get("Flags") == "BOOLEAN" and "Flags" in (m.invariant or ""),
        ),
    ],
    ids=lambda value: value.__name__.strip("<>"),
)
def test_catches_a_wrong_verdict_of_release_0_1_0(monkeypatch, put_back, matters):
    put_back(monkeypatch)
    seeds = islice((seed for seed in range(1000) if matters(RandomModel(seed))), 15)
    assert any({*verdicts(seed)} == {"pass", "violation"} for seed in seeds)
