"""The user's cache folder, for what is made once for each Java and TLC."""

import os
from hashlib import sha256
from pathlib import Path

from platformdirs import user_cache_path

from auxtransform.tlc.discovery import Tools

_MOST_OF_A_KIND = 12  # every update of Java or TLC needs new ones, of up to ten megabytes


def path_for(tools: Tools, suffix: str, version: str = "") -> Path:
    folder = Path(os.environ.get("AUXTRANSFORM_CACHE") or user_cache_path("auxtransform"))
    files = [tools.java.path.resolve(), tools.jar.path]
    facts = [(str(file), file.stat().st_size, file.stat().st_mtime_ns) for file in files]
    return folder.absolute() / (sha256(repr([facts, version]).encode()).hexdigest()[:16] + suffix)


def make_room_for(path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    others = path.parent.glob("[0-9a-f]" * len(path.stem) + path.suffix)
    newest_first = sorted(others, key=lambda each: each.stat().st_mtime, reverse=True)
    for old in newest_first[_MOST_OF_A_KIND - 1 :]:
        old.chmod(0o600)  # Java makes archives read-only, and Windows then keeps them
        old.unlink()
