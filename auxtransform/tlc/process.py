"""A Java process that never outlives its `with` block."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from auxtransform.diagnostics import NoVerdictError
from auxtransform.tlc.discovery import Tools


class Process:
    def __init__(self, popen: "subprocess.Popen[bytes]", log: BinaryIO) -> None:
        self._popen = popen
        self._log = log
        self._unfinished = b""

    def wait(self, seconds: float) -> int | None:
        """The exit code, or None if it is still running after that long."""
        with suppress(subprocess.TimeoutExpired):
            return self._popen.wait(seconds)
        return None

    def new_lines(self) -> list[str]:
        has_ended = self._popen.poll() is not None
        data = self._unfinished + self._log.read()
        complete, _, self._unfinished = (data, b"", b"") if has_ended else data.rpartition(b"\n")
        return [line.decode("utf-8", "replace") for line in complete.splitlines()]


@contextmanager
def java(
    tools: Tools,
    options: Sequence[str],
    arguments: Sequence[str],
    cwd: Path | None = None,
    class_path: Sequence[Path] = (),
) -> Iterator[Process]:
    # Old versions of TLC unpack files into the temporary folder under fixed names.
    with TemporaryDirectory(prefix="auxtransform-", ignore_cleanup_errors=True) as scratch:
        command = [
            str(tools.java.path),
            *("-XX:+IgnoreUnrecognizedVMOptions", "-XX:+UseParallelGC", "-XX:-UsePerfData"),
            *(f"-D{stream}.encoding=UTF-8" for stream in ("file", "stdout", "stderr")),
            *("-Xss16m", "-Duser.language=en", "-Duser.country=US", f"-Djava.io.tmpdir={scratch}"),
            *options,
            *("-cp", os.pathsep.join(map(str, [*tools.jar.class_path, *class_path]))),
            *arguments,
        ]
        log = Path(scratch, "output")  # a file, unlike a pipe, can be read without blocking
        with log.open("wb") as writing, log.open("rb") as reading:
            try:
                popen = subprocess.Popen(
                    command,
                    cwd=cwd or scratch,
                    env=_environment(),
                    stdin=subprocess.DEVNULL,
                    stdout=writing,
                    stderr=subprocess.STDOUT,
                    start_new_session=True,
                )
            except OSError as error:
                message = f"cannot run {tools.java.path} ({tools.java.why}): {error.strerror}"
                raise NoVerdictError(message, remedy="See `auxtransform doctor`.") from None
            try:
                yield Process(popen, reading)
            finally:
                _end(popen)


def _environment() -> dict[str, str]:
    """In the C locale, Java cannot name a folder that has accents."""
    chosen = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_CTYPE", "LANG"))), "C")
    is_ascii = sys.platform == "linux" and chosen in ("C", "POSIX")
    return {**os.environ, **({"LC_ALL": "C.UTF-8"} if is_ascii else {})}


def _end(popen: "subprocess.Popen[bytes]") -> None:
    if popen.poll() is None:
        if sys.platform == "win32":
            popen.kill()
        else:  # the whole group, in case `java` is a script that started the real one
            with suppress(ProcessLookupError):
                os.killpg(popen.pid, signal.SIGKILL)
    popen.wait()
