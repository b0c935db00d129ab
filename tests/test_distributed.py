"""TLC's servers listen on every interface, so each scenario runs where loopback is the only one."""

import json
import shlex
import subprocess

import pytest

from helpers import COUNTER, PROGRAM, module

ISOLATED = ["unshare", "--map-root-user", "--net", "sh", "-c"]
CHECK = f"{shlex.quote(PROGRAM)} check MH.tla --format json --timeout 240"
WORKER = f"{shlex.quote(PROGRAM)} worker 127.0.0.1:11000 --timeout 240"


def can_isolate():
    try:
        return subprocess.run([*ISOLATED, "ip link set lo up"], capture_output=True).returncode == 0
    except OSError:
        return False


pytestmark = [
    pytest.mark.java,
    pytest.mark.skipif(not can_isolate(), reason="needs Linux network namespaces"),
]


def scenario(cli, script, body=COUNTER, checks=""):
    module("M", body, f"SPECIFICATION Spec {checks}")
    assert cli("add-history", "M.tla", "--var", "h").code == 0
    done = subprocess.run(
        [*ISOLATED, f"ip link set lo up; {script}"], capture_output=True, text=True
    )
    report = json.loads(done.stdout)
    said = " ".join(diagnostic["message"] for diagnostic in report["diagnostics"])
    return done.returncode, report["results"][0], said


def test_local_workers(cli):
    halting = COUNTER.replace("n = 3 /\\", "FALSE /\\")
    code, result, said = scenario(
        cli, f"{CHECK} --local-workers 2", halting, "CHECK_DEADLOCK FALSE"
    )
    assert (code, result["verdict"], result["states"]) == (0, "pass", 6)
    assert "unauthenticated" in said


def test_a_violation_although_the_server_exits_with_0(cli):
    script = f"{CHECK} --distributed --address 127.0.0.1 --local-workers 1"
    code, result, _ = scenario(cli, script, COUNTER + "    Low == n < 3", "INVARIANT Low")
    assert (code, result["what"]) == (1, "Invariant Low is violated.")
    assert [step["state"]["n"] for step in result["trace"]] == ["0", "1", "3"]


def test_liveness_is_not_skipped(cli):
    body = COUNTER + "    Rises == <>(n = 3)"
    code, result, said = scenario(cli, f"{CHECK} --local-workers 1", body, "PROPERTY Rises")
    assert (code, result["verdict"]) == (1, "violation")
    assert "ordinary TLC" in said


def test_no_workers_no_verdict(cli):
    code, result, _ = scenario(cli, f"{CHECK} --distributed --patience 2")
    assert (code, result["verdict"]) == (3, "timeout")


# Each state takes a while, and prints a line in the worker that has it.
SLOW = r"""
    EXTENDS Naturals, TLC
    VARIABLE n
    Step == PrintT("working") /\ {k \in 1..300000 : k = 0} = {} /\ n' = (n + 1) % 60
    Spec == n = 0 /\ [][Step]_n
"""


@pytest.mark.parametrize(("successor", "expected"), [(True, (0, "pass")), (False, (3, "timeout"))])
def test_a_worker_is_killed_midway(cli, successor, expected):
    patience = 90 if successor else 20
    script = f"""
        {CHECK} --distributed --address 127.0.0.1 --port 11000 --patience {patience} &
        check=$!
        {WORKER} 2>first.log & first=$!
        until grep -q working first.log || ! kill -0 $check; do sleep 0.05; done
        kill $first
        {f"{WORKER} 2>second.log &" if successor else ""}
        wait $check; code=$?; wait; exit $code
    """
    code, result, _ = scenario(cli, script, SLOW)
    assert (code, result["verdict"]) == expected
    assert (result["states"] == 61) == successor
