"""Compiles QuickDump.java for the user's TLC, where their Java has a compiler.

Without one, TLC writes its own dump, which has the same graph.
"""

import subprocess
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from zipfile import ZipFile

from auxtransform.tlc import cache
from auxtransform.tlc.discovery import Tools

MAIN_CLASS = "QuickDump"
_SOURCE = Path(__file__).with_name(f"{MAIN_CLASS}.java")
_PATIENCE_SECONDS = 60
_compiling = Lock()


def compiled(tools: Tools) -> Path | None:
    """A jar for the class path."""
    with suppress(OSError, RuntimeError, subprocess.TimeoutExpired), _compiling:
        jar = cache.path_for(tools, ".jar", _SOURCE.read_text(encoding="utf-8"))
        if not jar.exists():
            _compile(tools, jar)
        if jar.stat().st_size:
            return jar
    return None


def _compile(tools: Tools, jar: Path) -> None:
    """A failure leaves an empty file, so that it is not tried again."""
    cache.make_room_for(jar)
    with TemporaryDirectory(dir=jar.parent, ignore_cleanup_errors=True) as scratch:
        javac = [str(tools.java.path), "-XX:TieredStopAtLevel=1", "com.sun.tools.javac.Main"]
        done = subprocess.run(
            [*javac, "-proc:none", "-cp", str(tools.jar.path), "-d", scratch, str(_SOURCE)],
            cwd=scratch,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE_SECONDS,
        )
        draft = Path(scratch, "draft.jar")
        draft.touch()
        if done.returncode == 0:
            with ZipFile(draft, "w") as archive:
                for file in Path(scratch).glob("*.class"):
                    archive.write(file, file.name)
        draft.replace(jar)
