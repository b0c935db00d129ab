"""A file that TLC writes and we read at the same time."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PIPE_BYTES = 1 << 20  # the most that Linux gives an ordinary user


@contextmanager
def channel(path: Path) -> Iterator[Callable[[], bytes]]:
    """Gives a function that returns what has been written since, without waiting.

    It is a named pipe where the system has those, so that nothing reaches the disk.
    """
    path.unlink(missing_ok=True)
    descriptor = _open_pipe(path)
    if descriptor is None:
        path.touch()
        descriptor = os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0))

    def read() -> bytes:
        try:
            return os.read(descriptor, _PIPE_BYTES)
        except BlockingIOError:
            return b""

    try:
        yield read
    finally:
        os.close(descriptor)
        with suppress(OSError):
            path.unlink()


def _open_pipe(path: Path) -> int | None:
    if sys.platform == "win32":
        return None
    try:
        os.mkfifo(path)
    except OSError:  # some file systems have none
        return None
    descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    return descriptor
