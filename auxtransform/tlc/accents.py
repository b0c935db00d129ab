"""Keeps strings outside ASCII intact.

TLC writes the states that wait in a long queue to disk, at one byte for each character, and they
come back changed. So the queue gets a buffer that is long enough for most models.
"""

from collections.abc import Iterable

from auxtransform.syntax import lexical

_BUFFER = 8_000_000  # states; TLC makes a few arrays of this length, of 32 MB each
MOST_STATES = _BUFFER // 2  # TLC gives its count once a second, so it is stopped in good time
JAVA_OPTION = f"-Dtlc2.tool.queue.DiskStateQueue.BufSize={_BUFFER}"


def first_in(texts: Iterable[str]) -> str | None:
    """A string that is not ASCII, in texts that have no comments."""
    words = (word for text in texts if not text.isascii() for word in lexical.words(text))
    return next((word for word in words if word[0] == '"' and not word.isascii()), None)


def too_many(string: str) -> str:
    return f"past {MOST_STATES:,} states TLC may damage {string}; use only ASCII in strings"
