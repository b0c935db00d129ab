"""TLC's model files (.cfg)."""

import re
from typing import NamedTuple

from auxtransform.errors import limits
from auxtransform.errors.diagnostics import InputError, did_you_mean
from auxtransform.syntax import lexical
from auxtransform.syntax.modules import Name
from auxtransform.syntax.source import Source, Span

_TOKEN = re.compile(
    r""" "(?:[^"\\\n]|\\.)*" | ACTION-CONSTRAINTS? | <- | -?\w+(?:(?:\s*!\s*|\.)\w+)*
    | \\[A-Za-z]+ | \((?:[-+./]|\\X)\) | (?:[<>|]|::?)= | (?:(?!<-)[-+*/|&^%\#$?!<>:.~@])+ | \S""",
    re.VERBOSE,
)
_SINGLE = {"SPECIFICATION", "INIT", "NEXT", "VIEW", "SYMMETRY", "ALIAS", "CHECK_DEADLOCK"}
_RETIRED = {"TYPE", "TYPE_CONSTRAINT"}  # ordinary names to a current TLC
_SINGLE |= {*_RETIRED, "_PERIODIC", "_RL_REWARD"}
_KEYWORDS = {
    **{keyword: keyword for keyword in (*sorted(_SINGLE), "_POSSIBLE")},
    **{
        k + s: k
        for k in ("CONSTANT", "INVARIANT", "CONSTRAINT", "POSTCONDITION")
        for s in ("", "S")
    },
    **{f"ACTION{d}CONSTRAINT{s}": "ACTION_CONSTRAINT" for d in "_-" for s in ("", "S")},
    **dict.fromkeys(("PROPERTY", "PROPERTIES"), "PROPERTY"),
}
_PUNCTUATION = {"", "=", "<-", ",", *"(){}[]"}

# A number, a string or a word as it is written, or a set of values.
Value = str | tuple["Value", ...]


def written(value: Value) -> str:
    return value if isinstance(value, str) else "{" + ", ".join(map(written, value)) + "}"


def atoms(value: Value) -> list[str]:
    return [value] if isinstance(value, str) else [atom for part in value for atom in atoms(part)]


def model_values(value: Value) -> list[str]:
    return [a for a in atoms(value) if a not in ("TRUE", "FALSE") and _is_word(a)]


def _is_word(token: str) -> bool:
    return token[0] not in '"-' and not token.isdigit()


class Assignment(NamedTuple):
    """`name = value`, or `name <- value` where the value names a definition."""

    name: str
    operator: str
    value: Value
    module: str | None = None
    arguments: tuple[Value, ...] = ()  # with any, this is one row of an operator
    span: Span | None = None

    def __str__(self) -> str:
        scope = f"[{self.module}] " if self.module else ""
        row = f"({', '.join(map(written, self.arguments))})" if self.arguments else ""
        return f"{self.name}{row} {self.operator} {scope}{written(self.value)}"


class Config:
    def __init__(self) -> None:
        self.assignments: list[Assignment] = []
        self.sections: dict[str, list[str]] = {}
        self.spans: dict[str, Span] = {}

    def copy(self, without: tuple[str, ...] = ()) -> "Config":
        other = Config()
        other.assignments = list(self.assignments)
        other.sections = {k: list(v) for k, v in self.sections.items() if k not in without}
        other.spans = self.spans
        return other

    def names(self, keyword: str) -> list[str]:
        return self.sections.get(keyword, [])

    def add(self, keyword: str, name: str) -> None:
        if name not in self.names(keyword):
            self.sections.setdefault(keyword, []).append(name)

    def __str__(self) -> str:
        first = ("SPECIFICATION", "INIT", "NEXT")
        lines = [f"{k} {name}" for k in first for name in self.names(k)]
        if self.assignments:
            lines += ["CONSTANTS", *(f"  {assignment}" for assignment in self.assignments)]
        lines += [f"{k} {n}" for k, names in self.sections.items() if k not in first for n in names]
        return "\n".join(lines) + "\n"


def parse_config(source: Source) -> Config:
    tokens = _Tokens(source)
    config = Config()
    while tokens.peek():
        word = tokens.take()
        keyword = _KEYWORDS.get(word.text)
        if keyword is None:
            raise InputError(
                f"expected a keyword of a TLC model, not {word.text}",
                word.span.place,
                did_you_mean(word.text, _KEYWORDS)
                + "A model has sections like SPECIFICATION Spec.",
            )
        if keyword in _SINGLE:
            if config.names(keyword):
                raise InputError(f"{keyword} is given twice", word.span.place, "Remove one.")
            names = [tokens.name()]
        else:
            names = []
            while not tokens.ends_section(keyword):
                if keyword == "CONSTANT":
                    config.assignments.append(tokens.assignment())
                else:
                    names.append(tokens.name())
        for name in names:
            config.add(keyword, name.text)
            config.spans.setdefault(name.text, name.span)
    return config


def embedded_config(module: Source, name: str) -> Source | None:
    """The model that follows `---- CONFIG Name ----` in a module's own file."""
    heading = rf"^-{{4,}}\s*CONFIG\s+{re.escape(name)}\s*-{{4,}} *\n"
    return lexical.appended_part(module, heading, with_frame=False)


def parse_value(source: Source) -> Value | None:
    """None unless a model reads the text as a module does, given that its words name nothing."""
    try:
        tokens = _Tokens(source)
        value = tokens.value()
    except InputError:
        return None
    is_plain = all(
        a in ("TRUE", "FALSE") or a.isdigit() or lexical.is_identifier(a) or _is_plain_string(a)
        for a in atoms(value)
    )
    return value if is_plain and not tokens.peek() else None


def _is_plain_string(token: str) -> bool:
    return token[0] == '"' and "\\" not in token  # a model knows no escapes


class _Tokens:
    def __init__(self, source: Source) -> None:
        self._source = source
        text = lexical.without_comments(source, is_module=False)
        matches = _TOKEN.finditer(text)
        self._rest = [Name(m[0], Span(source, m.start(), m.end())) for m in matches][::-1]

    def peek(self) -> str:
        return self._rest[-1].text if self._rest else ""

    def ends_section(self, keyword: str) -> bool:
        """Versions of TLC differ in their keywords, so a word is one only where it must be."""
        following = self._rest[-2].text if len(self._rest) > 1 else ""
        if keyword == "CONSTANT":
            return not self._rest or (
                self.peek() in _KEYWORDS and following not in ("=", "<-", "(")
            )
        return not self._rest or self.peek() in _KEYWORDS.keys() - _RETIRED

    def take(self) -> Name:
        return self._rest.pop()

    def _skip(self, text: str) -> bool:
        if self.peek() != text:
            return False
        self.take()
        return True

    def _expected(self, what: str) -> InputError:
        offset = self._rest[-1].span.start if self._rest else len(self._source.laid_out.rstrip())
        return InputError(
            f"expected {what}, not {self.peek() or 'the end of the file'}",
            self._source.place(offset),
            "A model holds only names, numbers, strings and sets. Define the rest in a module.",
        )

    def name(self) -> Name:
        word = self.peek()
        if word in _PUNCTUATION or word[0] == '"' or not word.isascii():
            raise self._expected("a name")
        return self.take()._replace(text="".join(word.split()))

    def assignment(self) -> Assignment:
        name = self.name()
        arguments = self._values(")", 0) if self._skip("(") else ()
        if self.peek() not in ("=", "<-"):
            raise self._expected(f"= or <- after {name.text}")
        operator = self.take().text
        module = None
        if self._skip("["):
            module = self.name().text
            if not self._skip("]"):
                raise self._expected("]")
        value = self.value() if operator == "=" else self.name().text
        return Assignment(name.text, operator, value, module, arguments, name.span)

    def value(self, depth: int = 0) -> Value:
        if depth < limits.EXPRESSION_DEPTH and self._skip("{"):
            return self._values("}", depth + 1)
        if len(self.peek()) > 1 and self.peek()[0] == '"':
            span = self.take().span
            return self._source.as_written(span.start, span.end)
        if not re.match(r"-?\w", self.peek()):
            raise self._expected("a value")
        return self.name().text

    def _values(self, closing: str, depth: int) -> tuple[Value, ...]:
        values: list[Value] = []
        while not self._skip(closing):
            if values and not self._skip(","):
                raise self._expected(f"a comma or {closing}")
            values.append(self.value(depth))
        return tuple(values)
