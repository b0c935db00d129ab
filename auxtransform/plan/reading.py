"""Reads a plan from TOML, and finds where each key is, which tomllib does not tell."""

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path

from auxtransform.errors.diagnostics import InputError, Place
from auxtransform.plan.contents import Plan, validate
from auxtransform.plan.typed_keys import KeyPath
from auxtransform.syntax import lexical, source
from auxtransform.syntax.source import Source

_TOKEN = re.compile(
    r"""'''.*?'{3,5} | \"\"\"(?:\\.|[^\\])*?"{3,5} | '[^'\n]*' | "(?:\\.|[^"\\\n])*"
    | \#[^\n]* | [\w+:-]+ | \S | \n""",
    re.VERBOSE | re.DOTALL,
)
_WHERE_IN_MESSAGE = re.compile(
    r" \(at (?:line (?P<line>\d+), column (?P<column>\d+)|end of document)\)$"
)
_UNDECODED = "\ufffd"
_BULLET = re.compile(r"/\\|\\/|[∧∨]")


def read_plan(
    path: Path,
    libraries: Sequence[Path] = (),
    module: Path | None = None,
    model: Path | None = None,
) -> Plan:
    """`module` and `model` take the place of the plan's own."""
    text = source.read(path)
    try:
        data = tomllib.loads(text.text)
    except ValueError as error:
        raise _not_toml(text, str(error)) from None
    plan = validate(data, _positions(text), path.parent)
    location = plan.location._replace(libraries=libraries)
    if module:
        location = location._replace(module=module, module_place=Place("--module"))
    if model:
        location = location._replace(model=model, model_place=Place("--model"))
    return plan._replace(location=location)


def _not_toml(text: Source, message: str) -> InputError:
    where = _WHERE_IN_MESSAGE.search(message)
    place = text.place(len(text.laid_out.rstrip()))
    if where and where["line"]:
        line = int(where["line"])
        place = Place(text.name, line, int(where["column"]), text.text.split("\n")[line - 1])
    return InputError(
        f"this is not TOML: {_WHERE_IN_MESSAGE.sub('', message)}",
        place,
        "Put TLA+ in 'single quotes', or in '''three''' if it has primes or line breaks.\n"
        'Quote keys like "L!Inc" and "*".',
    )


def apply_command(path: Path, module: Path | None, model: Path | None) -> list[str | Path]:
    """How to ask for the same again."""
    command: list[str | Path] = ["apply", path]
    for option, given in (("--module", module), ("--model", model)):
        if given:
            command += [option, given]
    return command


def _lines_up_in_the_file(value: str, place: Place) -> bool:
    """Whether a list begins right after the opening quotes, and goes on below that very spot."""
    first, *later = value.split("\n")
    bullets = {(found.start() + place.column - 1, found[0]) for found in _BULLET.finditer(first)}
    starts = (_BULLET.match(line, len(line) - len(line.lstrip())) for line in later)
    return any(found and (found.start(), found[0]) in bullets for found in starts)


def _positions(text: Source) -> "_Positions":
    positions = _Positions(text)
    positions.scan()
    return positions


class _Positions:
    """Where each key and value is, in text that is already known to be TOML."""

    def __init__(self, text: Source) -> None:
        self._text = text
        tokens = [token for token in _TOKEN.finditer(text.laid_out) if not token[0].startswith("#")]
        self._tokens = tokens[::-1]  # the next one is last
        self._keys: dict[KeyPath, int] = {}
        self._values: dict[KeyPath, int] = {}
        self._continued: set[KeyPath] = set()  # strings that go on below their first line
        self._lengths: dict[KeyPath, int] = {}  # of the arrays of tables, so far

    def scan(self) -> None:
        table: KeyPath = ()
        while self._skip("\n"):
            if self._peek() == "[":
                table = self._header()
            else:
                self._assignment(table)

    def _header(self) -> KeyPath:
        """Reads [a.b] or [[a.b]]. Below an array of tables, a key belongs to its last item."""
        start = self._tokens.pop().start()
        is_item = self._peek() == "["
        self._skip("[")
        table: KeyPath = ()
        for part, _ in self._dotted():
            if table in self._lengths:
                table = (*table, self._lengths[table] - 1)
            table = (*table, part)
            self._keys.setdefault(table, start)
        if is_item:
            index = self._lengths.get(table, 0)
            self._lengths[table] = index + 1
            table = (*table, index)
            self._keys[table] = start
        self._skip("]")
        return table

    def key(self, path: KeyPath) -> Place:
        while path and path not in self._keys:
            path = path[:-1]
        return self._text.place(self._keys.get(path, 0))

    def text(self, path: KeyPath, value: str) -> Source:
        place = self._text.place(self._values[path]) if path in self._values else self.key(path)
        if path in self._continued and _lines_up_in_the_file(value, place):
            value = " " * (place.column - 1) + value
            place = place._replace(column=1)
        text = Source(self._text.name, value, place)
        if _UNDECODED in value:  # in a comment, that does no harm
            offset = lexical.without_comments(text, is_module=False).find(_UNDECODED)
            if offset >= 0:
                raise InputError(
                    "this text is not in UTF-8", text.place(offset), "Save it as UTF-8."
                )
        return text

    def _peek(self) -> str:
        return self._tokens[-1][0] if self._tokens else ""

    def _skip(self, *unwanted: str) -> bool:
        """Drops such tokens, and tells whether any token is left."""
        while self._peek() in unwanted:
            self._tokens.pop()
        return bool(self._tokens)

    def _dotted(self) -> list[tuple[str, int]]:
        parts = []
        while self._skip(".") and self._peek() not in ("=", "]"):
            token = self._tokens.pop()
            is_quoted = token[0].startswith(("'", '"'))
            name = tomllib.loads(f"k = {token[0]}")["k"] if is_quoted else token[0]
            parts.append((name, token.start()))
        return parts

    def _assignment(self, path: KeyPath) -> None:
        for part, start in self._dotted():
            path = (*path, part)
            self._keys.setdefault(path, start)
        self._skip("=")
        self._value(path)

    def _value(self, path: KeyPath) -> None:
        token = self._tokens.pop()
        self._keys.setdefault(path, token.start())
        opening = re.match(r"""('''|\"\"\")\n?|['"]?""", token[0])
        self._values[path] = token.start() + (opening.end() if opening else 0)
        if "\n" in token[0] and not (opening and opening[0].endswith("\n")):
            self._continued.add(path)
        if token[0] in ("[", "{"):
            index = 0
            while self._skip("\n", ",") and self._peek() not in ("]", "}"):
                if token[0] == "{":
                    self._assignment(path)
                else:
                    self._value((*path, index))
                index += 1
            self._tokens.pop()
        while self._peek() not in ("", "\n", ",", "]", "}"):  # the rest of a float or a date
            self._tokens.pop()
