"""Damaged input gives a result or a diagnostic, never a traceback."""

import contextlib
import os
import re
import shutil
from pathlib import Path

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import auxtransform
from auxtransform.emit.manifest import read_manifest
from auxtransform.syntax.source import Source
from auxtransform.tlc.dumps import Dump
from auxtransform.tlc.output import Output
from auxtransform.tlc.values import canonical
from helpers import FIXTURES

PLANS = sorted(FIXTURES.glob("*/*.aux.toml"))
SAMPLES = sorted(Path(__file__).with_name("tlc-output").iterdir())
SCRAPS = [
    *"()[]{}\"'!@,.:=\t\n\\∈é\0",
    "(*",
    "*)",
    "/\\",
    "====",
    "LET",
    "LAMBDA",
    "!1",
    "'''",
    "[[",
    "true",
]

seeded = settings(
    max_examples=int(os.environ.get("SEEDS", "24")) * 15,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
randoms = st.randoms(use_true_random=True)


def mutated(text, random):
    tokens = re.findall(r"\w+|\s+|.", text)
    words = [token for token in tokens if token[0].isalnum()]
    for _ in range(random.choice([1, 1, 2, 4])):
        at = random.randrange(len(tokens) + 1)
        match random.randrange(8):
            case 0:
                del tokens[at:]
            case 1:
                del tokens[at : at + random.randint(1, 9)]
            case 2:
                tokens.insert(at, random.choice(SCRAPS))
            case 3:
                tokens[at:at] = tokens[at : at + random.randint(1, 30)]
            case _:
                at = next((i for i in range(at, len(tokens)) if tokens[i] in words), at)
                tokens[at : at + 1] = [random.choice(words)]
    return "".join(tokens)


@seeded
@given(randoms)
def test_modules_models_and_plans(here, random):
    plan = random.choice(PLANS)
    folder = shutil.copytree(plan.parent, here / plan.parent.name, dirs_exist_ok=True)
    inputs = [path for path in sorted(folder.iterdir()) if path.suffix != ".toml"]
    victim = random.choice([random.choice(inputs), folder / plan.name])
    victim.write_text(mutated(victim.read_text(), random), encoding="utf-8")
    try:
        generated = auxtransform.apply_plan(folder / plan.name, write=False)
    except auxtransform.InputError as error:
        assert error.diagnostic.remedy
    else:
        assert generated.module in generated.files


@seeded
@given(randoms)
def test_tlc_output(random):
    sample = random.choice(SAMPLES)
    lines = mutated(sample.read_text(), random).splitlines()
    output = Output()
    for line in lines:
        output.feed(line)
        canonical(line.partition(" = ")[2])
    with contextlib.suppress(ValueError):
        dump = Dump(["n"])
        dump.feed("\n".join(lines).encode())
        dump.snapshot()
    assert output.verdict(0)[0] != "pass" or sample.name.startswith(("success", "warnings"))


RECORD = auxtransform.apply_plan(FIXTURES / "send-int/prophecy.aux.toml", write=False)


@seeded
@given(randoms)
def test_records(random):
    text = mutated(RECORD.files[RECORD.module].partition("====\n")[2], random)
    with contextlib.suppress(auxtransform.InputError):
        record = read_manifest(Source("M.tla", text))
        assert record is None or any(model.purpose == "main" for model in record.models)
