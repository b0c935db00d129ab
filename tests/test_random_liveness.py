"""Random specs with random fairness, against stock TLC.

With nothing hidden, TLC can check the abstract spec as a property. Hiding a variable that is a
function of the others changes no verdict, and takes the decision another way.
"""

import os
import random

import pytest

import auxtransform
from helpers import module, run_tlc

pytestmark = pytest.mark.java
SEEDS = range(int(os.environ.get("SEEDS", "24")) // 6)
VALUES = range(4)


def conditions(rng, actions, count):
    def predicate():
        return f"(x \\in {set(rng.sample(VALUES, rng.randint(1, 3)))})"

    def condition():
        action = rng.choice(actions)
        return rng.choice(
            [
                *[f"WF_vars({action})", f"SF_vars({action})"] * 3,
                f"\\A k \\in 0..3 : WF_vars({action} /\\ x' = k)",
                f"\\A k \\in 0..1 : SF_vars({action} /\\ x % 2 = k)",
                f"[]<>{predicate()}",
                f"<>[]{predicate()}",
                f"<>{predicate()}",
                f"{predicate()} ~> {predicate()}",
                f"[]<><<{action}>>_vars",
                f"<>[][{action}]_vars",
            ]
        )

    return "".join(f" /\\ ({condition()})" for _ in range(count))


def write_pair(rng):
    steps = [(s, t) for s in VALUES for t in VALUES if s != t]
    own = {name: rng.sample(steps, 3) for name in "ABC"}

    def action(name, pairs, rest=""):
        listed = ", ".join(f"<<{source}, {target}>>" for source, target in pairs)
        return f"{name} == \\E s \\in {{{listed}}} : x = s[1] /\\ x' = s[2]{rest}"

    def text(variables, init, actions, count):
        lines = ["EXTENDS Naturals", f"VARIABLES {variables}", f"vars == <<{variables}>>", *actions]
        fairness = conditions(rng, "ABC", count)
        return "\n".join([*lines, f"Spec == {init} /\\ [][A \\/ B \\/ C]_vars{fairness}"])

    more = {name: [*pairs, *rng.sample(steps, rng.randint(0, 1))] for name, pairs in own.items()}
    abstract = [action(name, pairs, " /\\ y' = x' % 2") for name, pairs in more.items()]
    module("Abs", text("x, y", "x = 0 /\\ y = 0", abstract, rng.randint(1, 2)), None)
    concrete = [action(name, pairs) for name, pairs in own.items()]
    module("Impl", text("x", "x = 0", concrete, rng.randint(1, 4)))
    module("Stock", "EXTENDS Impl\nI == INSTANCE Abs WITH y <- x % 2\nClaim == I!Spec", None)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_verdict_is_stock_tlc_s(seed):
    write_pair(random.Random(seed))
    stock = run_tlc("Stock", "SPECIFICATION Spec PROPERTY Claim CHECK_DEADLOCK FALSE")
    mapping = {"y": "x % 2"} if seed % 2 else {}
    answer = auxtransform.refines("Impl.tla", "Abs", mapping=mapping, liveness=True)
    assert answer.verdict == stock.verdict, answer.what
    assert not [each for each in answer.diagnostics if "replay" in each.message]
