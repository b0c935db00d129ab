"""Every plan in fixtures/ is a case. Its `# expect:` line says what TLC must find:

# expect: pass[, N states]
# expect: main|conditions fails, words of the report
"""

import re

import pytest
from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode

import auxtransform
from helpers import FIXTURES, copy_fixture, disk

PLANS = sorted(FIXTURES.glob("*/*.aux.toml"))


class TextFile(SingleFileSnapshotExtension):
    file_extension = "txt"
    _write_mode = WriteMode.TEXT


def expectation(plan):
    return re.search(r"# expect: ([^,\n]+),? ?(.*)", plan.read_text()).groups()


def name_of(plan):
    return f"{plan.parent.name}.{plan.name.partition('.')[0]}"


@pytest.mark.parametrize("plan", [p for p in PLANS if expectation(p)[0] == "pass"], ids=name_of)
def test_text(plan, snapshot):
    for path, text in auxtransform.apply_plan(plan, write=False).files.items():
        if "stamp: library" not in text:
            assert text == snapshot(name=path.name, extension_class=TextFile)


@pytest.mark.java
@pytest.mark.parametrize("plan", PLANS, ids=name_of)
def test_verdict(plan):
    outcome, detail = expectation(plan)
    copy_fixture(plan.parent.name)
    inputs = disk()
    generated = auxtransform.apply_plan(plan.name)
    written = disk()
    report = auxtransform.check(generated.module, equivalence=outcome != "conditions fails")

    assert inputs.items() <= written.items()
    assert disk() == written
    warnings = [each.message for each in report.diagnostics if "TLC says" in each.message]
    assert [text for text in warnings if "constraints during liveness" not in text] == []
    failures = [result for result in report.results if result.verdict != "pass"]
    main = next(result for result in report.results if result.purpose == "main")
    if outcome == "pass":
        assert failures == []
        assert detail in ("", f"{main.states} states")
    else:
        assert (f"{failures[0].purpose} fails", failures[0].verdict) == (outcome, "violation")
        assert detail in failures[0].what
        later = ["skipped"] * (main not in failures[:1])
        later += ["violation"] * detail.startswith("AbstractFollows")  # a behaviour is lost
        assert [result.verdict for result in failures[1:]] == later
