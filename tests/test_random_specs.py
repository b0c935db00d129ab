"""Random specs with random stacks of variables. SEEDS=1000 runs more; `make soak` does that."""

import os

import pytest

import auxtransform
from auxtransform.rewrite import spec
from auxtransform.rewrite.kinds.stuttering import sites
from auxtransform.semantics.subactions import Subaction
from auxtransform.syntax import build, printer
from random_specs import RandomSpec

pytestmark = pytest.mark.java
SEEDS = range(int(os.environ.get("SEEDS", "24")))


def failures(seed):
    generated = auxtransform.apply_plan(RandomSpec(seed).write(), force=True)
    report = auxtransform.check(generated.module, equivalence=True, timeout=600)
    assert {"main", "equivalence"} <= {result.purpose for result in report.results}
    return [(r.purpose, r.verdict, r.what) for r in report.results if r.verdict != "pass"]


@pytest.mark.parametrize("seed", SEEDS)
def test_result_is_equivalent(seed):
    assert failures(seed) == []


def is_caught(purpose, verdict):
    return any(found[:2] == (purpose, verdict) for seed in SEEDS for found in failures(seed))


def test_catches_post_stutter_under_the_quantifier(monkeypatch):
    def as_in_the_paper(site):
        return Subaction((*site._planned.sub.path,), build.TRUE), site._has(["use"])

    monkeypatch.setattr(sites.StutterSite, "outside", as_in_the_paper)
    assert is_caught("equivalence", "violation")


def test_catches_dropped_fairness(monkeypatch):
    conjoin = spec.conjoin
    monkeypatch.setattr(spec, "conjoin", lambda *parts: conjoin(*parts[:3], ()))
    assert is_caught("main", "violation")


def test_catches_a_captured_name(monkeypatch):
    unused = printer.unused_name
    monkeypatch.setattr(
        printer, "unused_name", lambda n, taken: n if n in "hps" else unused(n, taken)
    )
    assert is_caught("main", "error")
