"""A Java process that never outlives its `with` block."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO, NamedTuple

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.tlc import class_archive, java_environment
from auxtransform.tlc.discovery import Tools


class Process:
    def __init__(self, popen: "subprocess.Popen[bytes]", log: BinaryIO) -> None:
        self._popen = popen
        self._log = log
        self._unfinished = b""

    def wait(self, seconds: float) -> int | None:
        """The exit code, or None if it is still running after that long."""
        if self._popen.poll() is None:
            time.sleep(seconds)
        return self._popen.poll()

    def new_lines(self) -> list[str]:
        has_ended = self._popen.poll() is not None
        data = self._unfinished + self._log.read()
        complete, _, self._unfinished = (data, b"", b"") if has_ended else data.rpartition(b"\n")
        return [line.decode("utf-8", "replace") for line in complete.splitlines()]


class Surroundings(NamedTuple):
    """Where TLC would be run by hand, and the folders and jars that it would be given."""

    folder: Path | None = None
    libraries: Sequence[Path] = ()
    our_jars: Sequence[Path] = ()  # they come last, which keeps the class archive valid


def _defaults() -> list[str]:
    """What the user's own options say comes first."""
    has = java_environment.has_option
    options = ["-XX:+IgnoreUnrecognizedVMOptions", "-XX:-UsePerfData"]
    options += [] if has("-XX:+Use", "GC") or has("-XX:-UseParallelGC") else ["-XX:+UseParallelGC"]
    options += [] if has("-Xss") else ["-Xss16m"]
    options += [] if has("-Dfile.encoding") else ["-Dfile.encoding=UTF-8"]
    options += [f"-D{stream}.encoding=UTF-8" for stream in ("stdout", "stderr")]
    return [*options, "-Duser.language=en", "-Duser.country=US"]


def _search_options(tools: Tools, surroundings: Surroundings) -> list[str]:
    """TLC looks for Java overrides wherever it looks for modules, so every folder is named."""
    places = [*filter(None, [surroundings.folder]), *surroundings.libraries]
    places = list(dict.fromkeys(p.absolute() for p in (*places, *java_environment.libraries())))
    folders = [place for place in places if place.is_dir()]
    jars = [place for place in places if place.is_file()]
    class_path = [*jars, *tools.jar.class_path, *java_environment.class_path(), *folders]
    class_path += surroundings.our_jars
    library = [java_environment.LIBRARY_OPTION + os.pathsep.join(map(str, folders))]
    return [*(library if folders else []), "-cp", os.pathsep.join(map(str, class_path))]


@contextmanager
def java(
    tools: Tools, options: Sequence[str], arguments: Sequence[str], surroundings: Surroundings
) -> Iterator[Process]:
    # Old versions of TLC unpack files into the temporary folder under fixed names.
    with TemporaryDirectory(prefix="auxtransform-", ignore_cleanup_errors=True) as scratch:
        command = [str(tools.java.path), *_defaults(), f"-Djava.io.tmpdir={scratch}", *options]
        command += class_archive.options(tools)
        command += [*_search_options(tools, surroundings), *arguments]
        log = Path(scratch, "output")  # a file, unlike a pipe, can be read without blocking
        with log.open("wb") as writing, log.open("rb") as reading:
            try:
                popen = subprocess.Popen(
                    command,
                    cwd=surroundings.folder or scratch,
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
