"""Our writer of the dump gives the graph that TLC's own gives."""

from pathlib import Path
from threading import Event

import pytest

from auxtransform.probes import exploring
from auxtransform.syntax.config import parse_config
from auxtransform.syntax.source import Source
from auxtransform.tlc import quick_dump, values
from auxtransform.tlc.discovery import find_tools
from auxtransform.tlc.process import Surroundings
from auxtransform.tlc.runner import Job, Runner
from helpers import module

AWKWARD = r"""
    EXTENDS Naturals, Sequences, TLC
    VARIABLES n, v
    Values == {<<"a\"b", "c\\n">>, <<"/\\ n = 1", "\n">>, <<"] -> [", "">>}
    Step == \E w \in Values : v' = [text |-> w, all |-> 0..n, f |-> (n + 2 :> {w})]
    Spec == n \in {0, 1} /\ v = << >> /\ [][n' \in {n, (n + 1) % 6} /\ Step]_<<n, v>>
    Small == n < 4
"""


def graph(workers):
    tools = find_tools(None, None)
    config = parse_config(Source("cfg", "SPECIFICATION Spec CONSTRAINT Small"))
    job = Job(Path("M.tla").absolute(), config, Surroundings(Path.cwd()))
    with exploring.started(Runner(tools, 300, Event()), job, ["n"], workers=workers) as exploration:
        assert exploration.wait(300).verdict == "pass"
        snapshot = exploration.snapshot()
    texts = exploration.dump.states(range(snapshot.size))
    states = [(values.parse(state["n"]), values.parse(state["v"])) for state in texts]
    steps = zip(snapshot.sources, snapshot.targets, strict=True)
    return {states[s] for s in snapshot.initial}, {(states[s], states[t]) for s, t in steps}


@pytest.mark.java
def test_it_is_the_graph_of_a_java_without_a_compiler(monkeypatch):
    module("M", AWKWARD)
    assert quick_dump.compiled(find_tools(None, None)), "the tests need a JDK"
    ours = graph("2")
    monkeypatch.setattr(quick_dump, "compiled", lambda _: None)
    initial, steps = graph("1")
    assert ours == (initial, steps)
    assert (len(initial), len({target for _, target in steps})) == (2, 21)


@pytest.mark.java
def test_the_user_may_choose_another_set_of_fingerprints(monkeypatch):
    module("M", AWKWARD)
    usual = graph("2")
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", "-Dtlc2.tool.fp.FPSet.impl=tlc2.tool.fp.LSBDiskFPSet")
    assert graph("2") == usual


def test_a_failed_compilation_is_not_tried_again(monkeypatch):
    monkeypatch.setenv("AUXTRANSFORM_CACHE", "cache")
    broken = Path("QuickDump.java")
    broken.write_text("class")
    monkeypatch.setattr(quick_dump, "_SOURCE", broken.absolute())
    assert quick_dump.compiled(find_tools(None, None)) is None
    assert [jar.stat().st_size for jar in Path("cache").iterdir()] == [0]
