"""Where added steps go in the next-state relation."""

import pytest

from helpers import module


@pytest.mark.parametrize(
    "next_state",
    [
        r"(m' = n /\ (Up \/ Down)) \/ Reset",
        r"IF n < 2 THEN m' = n /\ (Up \/ Down) ELSE Reset",
        r"CASE n < 2 -> m' = n /\ (Up \/ Down) [] OTHER -> Reset",
    ],
)
def test_an_alternative_keeps_its_steps_beside_those_added_before_it(cli, next_state):
    body = rf"""
        EXTENDS Naturals
        VARIABLES m, n
        Up == n < 2 /\ n' = n + 1
        Down == n > 0 /\ n' = n - 1
        Reset == n = 2 /\ n' = 0 /\ m' = 0
        Next == {next_state}
        Spec == m = 0 /\ n = 0 /\ [][Next]_<<m, n>>
    """
    assert cli("add-stuttering", module("M", body), "--var", "s", "--before", "Up", "1").code == 0
    assert cli("check", "MS.tla", "--equivalence").code == 0
