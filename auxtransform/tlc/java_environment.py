"""What the user's environment tells Java, which a run of ours must respect."""

import os
import shlex
from pathlib import Path

LIBRARY_OPTION = "-DTLA-Library="


def java_options() -> list[str]:
    names = ("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS")
    return [word for name in names for word in _words(os.environ.get(name, ""))]


def _words(text: str) -> list[str]:
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.escape, lexer.commenters = True, "", ""
    try:
        return list(lexer)
    except ValueError:  # Java will say what is wrong
        return []


def _existing(paths: str) -> list[Path]:
    return [Path(path).absolute() for path in paths.split(os.pathsep) if os.path.exists(path)]


def libraries() -> list[Path]:
    given = [word for word in java_options() if word.startswith(LIBRARY_OPTION)]
    return _existing(given[-1].removeprefix(LIBRARY_OPTION)) if given else []


def class_path() -> list[Path]:
    return _existing(os.environ.get("CLASSPATH", ""))


def has_option(prefix: str, suffix: str = "") -> bool:
    return any(word.startswith(prefix) and word.endswith(suffix) for word in java_options())
