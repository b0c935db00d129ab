"""Random specs against their own results, and with random steps of an abstract spec."""

import json
import os
from pathlib import Path

import pytest

import auxtransform
from helpers import module
from random_specs import RandomSpec

pytestmark = pytest.mark.java
SEEDS = range(int(os.environ.get("SEEDS", "24")) // 4)

# Any step refines it, so only the conditions stand between a lost behaviour and a pass.
LENIENT = r"""
    EXTENDS Naturals
    VARIABLES x, g
    Put(k) == x' \in 0..2 /\ g' = k
    Turn == x' \in 0..2 /\ g' = (g + 1) % 3
    Picky(k) == g # k /\ Turn
    Still == UNCHANGED x /\ g' = 2 - g
    Spec == x \in 0..2 /\ g = 0 /\ [][x' \in 0..2 /\ g' \in 0..2]_<<x, g>>
"""


@pytest.mark.parametrize("seed", SEEDS)
def test_a_result_and_its_input_refine_each_other(seed):
    generated = auxtransform.apply_plan(RandomSpec(seed).write())
    result = f"{generated.module.stem}!{generated.spec}"
    forth = auxtransform.refines(generated.module, "Random")
    back = auxtransform.refines("Random.tla", result)
    assert (forth.verdict, forth.needs, back.verdict) == ("pass", [[]], "pass")

    extra = "Odd == x < 3 /\\ x' = 3 /\\ UNCHANGED <<y, q>>\n"
    extra += "More == Init /\\ [][Odd \\/ (x < 3 /\\ Next)]_vars"
    module("Planted", f"EXTENDS Random\n{extra}", "SPECIFICATION More")
    planted = auxtransform.refines("Planted.tla", result)
    assert (planted.verdict, [step.action for step in planted.trace]) == (
        "violation",
        ["Init", "Odd"],
    )


def steps_plan(seed):
    spec = RandomSpec(seed)
    spec.write()
    module("Lenient", LENIENT, None)
    actions = list({a.name: a for a in auxtransform.load_spec("Random.tla").actions}.values())
    lines = ['module = "Random.tla"', "[refinement]", 'module = "Lenient"', "[refinement.steps]"]
    for selector, scope in spec.selections(actions):
        value = spec.value(scope)
        does = spec.pick(f"Put({value})", "Put(x')", "Turn", f"Picky({value})", "Still")
        settings = {"does": f"Abstract!{does}"}
        settings |= {"when": spec.pick(spec.guard(scope), "x' # x")} if spec.chance(0.4) else {}
        settings |= {"after": ["Abstract!Still", "Abstract!Turn"]} if spec.chance(0.2) else {}
        if spec.chance(0.3):
            settings["before"] = [spec.pick("Abstract!Still", "Abstract!Picky(2)")]
        lines += [f'"{selector}".{key} = {json.dumps(text)}' for key, text in settings.items()]
    Path("steps.aux.toml").write_text("\n".join(lines) + "\n")
    return "steps.aux.toml"


def outcome(seed):
    generated = auxtransform.apply_plan(steps_plan(seed), force=True)
    report = auxtransform.check(generated.module, equivalence=True, timeout=600)
    return {result.purpose: result.verdict for result in report.results}


@pytest.mark.parametrize("seed", range(2 * len(SEEDS)))
def test_steps_never_pass_while_losing_a_behaviour(seed):
    found = outcome(seed)
    assert (found["main"], found["equivalence"]) in {
        ("pass", "pass"),
        ("violation", "violation"),
        ("violation", "pass"),  # another action may take the step that is blocked
    }


def test_catches_steps_without_their_conditions(monkeypatch):
    from auxtransform.rewrite.kinds.steps import conditions

    monkeypatch.setattr(conditions, "require_following", lambda *_: None)
    lossy = {"conditions": "pass", "main": "pass", "equivalence": "violation"}
    assert any(outcome(seed) == lossy for seed in range(20))
