"""Bounds on the input, far above real specs, that keep every answer quick."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from auxtransform.errors.diagnostics import InputError

FILE_BYTES = 2_000_000
LINE_LENGTH = 100_000  # the grammar's time grows with the square of this
COLUMNS_IN_A_LIST = 32_000  # the grammar keeps a bullet's column in 16 bits
NESTED_LISTS = 150  # the grammar's scanner crashes the process somewhere past 260
EXPRESSION_DEPTH = 400
DEFINITIONS_ON_THE_WAY = 200
ALTERNATIVES = 10_000
EXPANDED_NODES = 300_000
INSTANCES = 2_000
GRAPH_STATES = 500_000
PICTURE_STATES = 300

_PYTHON_FRAMES = 6_000  # a walk takes several for each level of an expression or a definition


@contextmanager
def room_to_recurse() -> Iterator[None]:
    """Lets tree walks reach the limits above, and reports whatever goes deeper still."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _PYTHON_FRAMES))
    try:
        yield
    except RecursionError:
        raise InputError(
            "definitions or modules are nested too deeply",
            remedy="Shorten the longest chain in which each one is built on the next.",
        ) from None
