"""What this machine has room for."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

import psutil

_LEAST_FREE_DISK = 200_000_000
_LEAST_FREE_MEMORY = 300_000_000
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def memory() -> int:
    """In bytes."""
    total = psutil.virtual_memory().total
    with suppress(OSError, ValueError):
        return min(total, int(_CONTAINER_LIMIT.read_text()))
    return total


def cores() -> int:
    with suppress(AttributeError):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def shortage(folder: Path) -> str:
    """What is about to run out, if anything."""
    if shutil.disk_usage(folder).free < _LEAST_FREE_DISK:
        return "the disk of the temporary folder is full; free some of it, or set TMPDIR"
    if psutil.virtual_memory().available < _LEAST_FREE_MEMORY:
        return "the machine's memory is full"
    return ""
