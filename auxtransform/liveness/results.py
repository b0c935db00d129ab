"""What a report says about one temporal condition."""

from typing import NamedTuple


class TemporalCondition(NamedTuple):
    """A condition with the values of its bound identifiers, such as `WF_v(A(p)) for p = 1`.

    One of the spec's own says `how` the loop of a violation satisfies it, and whether SF in its
    place would exclude that loop.
    """

    condition: str
    file: str
    line: int
    column: int
    how: str = ""
    strong_would_exclude: bool = False
