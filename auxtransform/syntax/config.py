"""TLC's model files (.cfg)."""

import re
from typing import NamedTuple

from auxtransform import limits
from auxtransform.diagnostics import InputError, did_you_mean
from auxtransform.syntax import lexical
from auxtransform.syntax.modules import Name
from auxtransform.syntax.source import Source, Span

_TOKEN = re.compile(r'"(?:[^"\\\n]|\\.)*"|ACTION-CONSTRAINTS?|<-|-?\w+(?:[!.]\w+)*|\S')
_SINGLE: tuple[str, ...] = (
    "SPECIFICATION",
    "INIT",
    "NEXT",
    "VIEW",
    "SYMMETRY",
    "ALIAS",
    "CHECK_DEADLOCK",
)
_SINGLE += ("TYPE", "TYPE_CONSTRAINT", "_PERIODIC", "_RL_REWARD")
_KEYWORDS = {
    **{keyword: keyword for keyword in (*_SINGLE, "_POSSIBLE")},
    **{
        k + s: k
        for k in ("CONSTANT", "INVARIANT", "CONSTRAINT", "POSTCONDITION")
        for s in ("", "S")
    },
    **{f"ACTION{d}CONSTRAINT{s}": "ACTION_CONSTRAINT" for d in "_-" for s in ("", "S")},
    **dict.fromkeys(("PROPERTY", "PROPERTIES"), "PROPERTY"),
}


class Assignment(NamedTuple):
    """`name = value`, or `name <- value` where the value names a definition."""

    name: str
    operator: str
    value: str
    module: str | None = None
    arguments: str = ""
    span: Span | None = None

    def __str__(self) -> str:
        scope = f"[{self.module}] " if self.module else ""
        return f"{self.name}{self.arguments} {self.operator} {scope}{self.value}"

    @property
    def model_values(self) -> list[str]:
        tokens = _TOKEN.findall(self.value) if self.operator == "=" else []
        return [token for token in tokens if lexical.is_identifier(token)]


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

    def single(self, keyword: str) -> str | None:
        return next(iter(self.names(keyword)), None)

    def add(self, keyword: str, name: str) -> None:
        if name not in self.names(keyword):
            self.sections.setdefault(keyword, []).append(name)

    def assign(self, assignment: Assignment) -> None:
        key = (assignment.name, assignment.module)
        self.assignments = [a for a in self.assignments if (a.name, a.module) != key]
        self.assignments.append(assignment)

    def __str__(self) -> str:
        first = ("SPECIFICATION", "INIT", "NEXT")
        lines = [f"{k} {name}" for k in first for name in self.names(k)]
        if self.assignments:
            lines += ["CONSTANTS", *(f"  {assignment}" for assignment in self.assignments)]
        lines += [f"{k} {n}" for k, names in self.sections.items() if k not in first for n in names]
        return "\n".join(lines) + "\n"


def parse_config(source: Source) -> Config:
    tokens, config = _Tokens(source), Config()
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
            if config.single(keyword):
                raise InputError(f"{keyword} is given twice", word.span.place, "Remove one.")
            names = [tokens.name()]
        else:
            names = []
            while tokens.peek() and tokens.peek() not in _KEYWORDS:
                if keyword == "CONSTANT":
                    config.assignments.append(tokens.assignment())
                else:
                    names.append(tokens.name())
        for name in names:
            config.add(keyword, name.text)
            config.spans.setdefault(name.text, name.span)
    return config


def parse_value(source: Source) -> str | None:
    """The text in a model's notation, if it is a value that a model can hold."""
    try:
        tokens = _Tokens(source)
        value = tokens.value()
    except InputError:
        return None
    return None if tokens.peek() else value


class _Tokens:
    def __init__(self, source: Source) -> None:
        self._source = source
        text = lexical.without_comments(source, is_module=False)
        matches = _TOKEN.finditer(text)
        self._rest = [Name(m[0], Span(source, m.start(), m.end())) for m in matches][::-1]

    def peek(self) -> str:
        return self._rest[-1].text if self._rest else ""

    def take(self) -> Name:
        return self._rest.pop()

    def _skip(self, text: str) -> bool:
        return self.peek() == text and bool(self.take())

    def _expected(self, what: str) -> InputError:
        offset = self._rest[-1].span.start if self._rest else len(self._source.laid_out.rstrip())
        return InputError(
            f"expected {what}, not {self.peek() or 'the end of the file'}",
            self._source.place(offset),
            "A model holds only names, numbers, strings and sets. Define the rest in a module.",
        )

    def name(self) -> Name:
        word = self.peek()
        if word in _KEYWORDS or not (word.isascii() and (word[:1].isalnum() or word[:1] == "_")):
            raise self._expected("a name")
        return self.take()

    def assignment(self) -> Assignment:
        name = self.name()
        arguments = f"({self._values(')', 0)})" if self._skip("(") else ""
        if self.peek() not in ("=", "<-"):
            raise self._expected(f"= or <- after {name.text}")
        operator, module = self.take().text, None
        if self._skip("["):
            module = self.name().text
            if not self._skip("]"):
                raise self._expected("]")
        value = self.value() if operator == "=" else self.name().text
        return Assignment(name.text, operator, value, module, arguments, name.span)

    def value(self, depth: int = 0) -> str:
        if depth < limits.EXPRESSION_DEPTH and self._skip("{"):
            return "{" + self._values("}", depth + 1) + "}"
        if len(self.peek()) > 1 and self.peek()[0] == '"':
            span = self.take().span
            return self._source.as_written(span.start, span.end)
        if re.fullmatch(r"-\d+", self.peek()):
            return self.take().text
        return self.name().text

    def _values(self, closing: str, depth: int) -> str:
        values: list[str] = []
        while not self._skip(closing):
            if values and not self._skip(","):
                raise self._expected(f"a comma or {closing}")
            values.append(self.value(depth))
        return ", ".join(values)
