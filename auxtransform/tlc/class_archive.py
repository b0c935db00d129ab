"""Java's class-data sharing: an archive of TLC's classes, which saves a third of each start."""

import subprocess
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

from auxtransform.tlc import cache
from auxtransform.tlc.discovery import Tools

_PATIENCE_SECONDS = 60
_making = Lock()

# A run on this loads the classes that most runs need.
_SAMPLE = r"""---- MODULE Sample ----
EXTENDS Integers, Sequences, FiniteSets, TLC
CONSTANT Keys
VARIABLES table, queue
Init == table \in [Keys -> 0..1] /\ queue = << >>
Next == \E k \in {key \in Keys : Len(queue) < Cardinality(Keys)} :
          /\ table' = [table EXCEPT ![k] = CHOOSE n \in {0, 1} : n # @]
          /\ queue' = Append(queue, [key |-> k, text |-> ToString({n + 1 : n \in 0..1})])
          /\ PrintT(queue)
====
"""
_SAMPLE_MODEL = "INIT Init NEXT Next CONSTANT Keys = {a, b}"


def options(tools: Tools) -> list[str]:
    """For a class path that begins with TLC's jar. Java ignores an archive that does not fit."""
    with suppress(OSError, RuntimeError, subprocess.TimeoutExpired), _making:
        archive = cache.path_for(tools, ".jsa")
        if not archive.exists():
            _make(tools, archive)
        if archive.stat().st_size:
            return [f"-XX:SharedArchiveFile={archive}", "-Xlog:cds*=off"]
    return []


def _make(tools: Tools, archive: Path) -> None:
    """A Java that cannot make one leaves an empty file, so that it is not asked again."""
    cache.make_room_for(archive)
    with TemporaryDirectory(dir=archive.parent, ignore_cleanup_errors=True) as scratch:
        draft = Path(scratch, "draft.jsa")
        Path(scratch, "Sample.tla").write_text(_SAMPLE, encoding="utf-8")
        Path(scratch, "Sample.cfg").write_text(_SAMPLE_MODEL, encoding="utf-8")
        java = [str(tools.java.path), f"-XX:ArchiveClassesAtExit={draft}", "-XX:-UsePerfData"]
        tlc = ["-cp", str(tools.jar.path), "tlc2.TLC", "-tool", "-deadlock", "-dump", "dot", "g"]
        done = subprocess.run(
            [*java, f"-Djava.io.tmpdir={scratch}", *tlc, "Sample"],
            cwd=scratch,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE_SECONDS,
        )
        if done.returncode or not draft.exists():
            draft = Path(scratch, "empty.jsa")
            draft.touch()
        draft.replace(archive)
