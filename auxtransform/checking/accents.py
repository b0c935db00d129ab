"""Keeps strings outside ASCII intact.

TLC writes the states that wait in a long queue to disk, at one byte for each character, and they
come back changed. So the queue gets a buffer that is long enough for most models.
"""

from auxtransform.checking.coverage import Finding, NoVerdict
from auxtransform.model.resolved import Model
from auxtransform.syntax import lexical

_BUFFER = 4_000_000  # states; TLC makes a few arrays of this length, of 16 MB each
JAVA_OPTION = f"-Dtlc2.tool.queue.DiskStateQueue.BufSize={_BUFFER}"


def first_in(model: Model) -> str | None:
    """A string of the model's modules or cfg that is not ASCII."""
    texts = [module.code for module in model.scopes.workspace.reached_from(model.root)]
    texts += map(str, model.assignments)
    words = (word for text in texts if not text.isascii() for word in lexical.words(text))
    return next((word for word in words if word[0] == '"' and not word.isascii()), None)


def review(string: str | None, states: int | None) -> list[Finding]:
    if string is None or (states or 0) < _BUFFER:
        return []
    return [NoVerdict(f"past {_BUFFER:,} states it may damage {string}; use only ASCII in strings")]
