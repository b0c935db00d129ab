"""The rest of the grammar: tuples, records, and the terms that bind an identifier."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from auxtransform.synthesis import grammar, terms
from auxtransform.synthesis.terms import TRUE, Environment, Precedence, Term
from auxtransform.tlc.values import Function, Value, in_order


def structure(parts: Mapping[Value, Term]) -> Term:
    """A tuple if the keys are 1..n, or else a record."""

    def evaluate(environment: Environment) -> Value | None:
        return _function((key, part.evaluate(environment)) for key, part in parts.items())

    if all(isinstance(key, int) for key in parts):
        text = f"<<{', '.join(parts[key].text for key in in_order(parts))}>>"
    else:
        text = f"[{', '.join(f'{str(key)[1:-1]} |-> {part.text}' for key, part in parts.items())}]"
    return terms.compound(text, 1, evaluate, [*parts.values()])


def singleton(element: Term) -> Term:
    def evaluate(environment: Environment) -> Value | None:
        value = element.evaluate(environment)
        return None if value is None else frozenset([value])

    return terms.compound(f"{{{element.text}}}", 1, evaluate, [element])


def elements(collection: Value | None) -> list[Value] | None:
    """Those of a set or a sequence."""
    if isinstance(collection, frozenset):
        return list(collection)
    return collection.items if isinstance(collection, Function) else None


def _function(entries: Iterable[tuple[Value, Value | None]]) -> Function | None:
    defined = []
    for key, value in entries:
        if value is None:
            return None
        defined.append((key, value))
    return Function(defined)


class Binder(NamedTuple):
    """`name \\in collection`, limited to the elements that satisfy the condition, if any."""

    name: str
    collection: Term
    condition: Term | None = None

    @property
    def _bound(self) -> str:
        return f"{self.name} \\in {self.collection.within(Precedence.INFIX)}"

    @property
    def _parts(self) -> list[Term]:
        return [self.collection, self.condition] if self.condition else [self.collection]

    def _values(self, environment: Environment, body: Term) -> list[Value] | None:
        """The body's value for each of the elements."""
        candidates = elements(self.collection.evaluate(environment))
        if candidates is None:
            return None
        inner, found = dict(environment), []
        for candidate in candidates:
            inner[self.name] = candidate
            holds = self.condition.evaluate(inner) if self.condition else TRUE
            value = body.evaluate(inner) if holds == TRUE else holds
            if value is None:
                return None
            if holds == TRUE:
                found.append(value)
        return found

    def _selected(self, environment: Environment) -> list[Value] | None:
        return self._values(environment, terms.name(self.name, 0))

    def subset(self) -> Term:
        def evaluate(environment: Environment) -> Value | None:
            found = self._selected(environment)
            return None if found is None else frozenset(found)

        if not self.condition:
            return self.collection
        text = f"{{{self._bound} : {self.condition.text}}}"
        return terms.compound(text, 1, evaluate, self._parts, binds=self.name)

    def image(self, body: Term) -> Term:
        def evaluate(environment: Environment) -> Value | None:
            found = self._values(environment, body)
            return None if found is None else frozenset(found)

        subset = self.subset()
        if body.text == self.name:
            return subset
        text = f"{{{body.text} : {self.name} \\in {subset.within(Precedence.INFIX)}}}"
        return terms.compound(text, 1, evaluate, [subset, body], binds=self.name)

    def subsequence(self) -> Term:
        def evaluate(environment: Environment) -> Value | None:
            found = self._selected(environment)
            return None if found is None else Function.of_items(found)

        if not self.condition:
            return self.collection
        text = f"SelectSeq({self.collection.text}, LAMBDA {self.name} : {self.condition.text})"
        return terms.compound(
            text, 1, evaluate, self._parts, binds=self.name, modules=["Sequences"]
        )

    def sequence_of(self, body: Term, position: str, kept: str) -> Term:
        """The body for each selected element of a sequence. The two names must be fresh."""

        def evaluate(environment: Environment) -> Value | None:
            found = self._values(environment, body)
            return None if found is None else Function.of_items(found)

        subsequence = self.subsequence()
        if body.text == self.name:
            return subsequence
        entry = f"LET {self.name} == {kept}[{position}] IN {body.text}"
        text = f"LET {kept} == {subsequence.text} IN [{position} \\in DOMAIN {kept} |-> {entry}]"
        parts = [subsequence, body]
        return terms.compound(text, 3, evaluate, parts, Precedence.OPEN, binds=self.name)

    def function(self, body: Term) -> Term:
        def evaluate(environment: Environment) -> Value | None:
            keys, found = self._selected(environment), self._values(environment, body)
            if keys is None or found is None:
                return None
            return Function(zip(keys, found, strict=True))

        text = f"[{self._bound} |-> {body.text}]"
        return terms.compound(text, 1, evaluate, [self.collection, body], binds=self.name)

    def the_one(self, body: Term) -> Term:
        """The body for the only element. With several, what TLC would choose is not known."""

        def evaluate(environment: Environment) -> Value | None:
            found = self._values(environment, body)
            return found[0] if found and len(found) == 1 else None

        text = f"CHOOSE {self._bound} : {self.condition.text if self.condition else TRUE}"
        parts = self._parts
        if body.text != self.name:
            text = f"LET {self.name} == {text} IN {body.text}"
            parts.append(body)
        return terms.compound(text, 1, evaluate, parts, Precedence.OPEN, binds=self.name)

    def unless_empty(self, term: Term, default: Term) -> Term:
        """The term if there is some element. A reader pays for the repeated selection once."""
        subset = self.subset()
        is_empty = grammar.EQUAL(subset, terms.constant("{}", frozenset(), 0))
        return grammar.conditional(is_empty._replace(cost=0), default, term)
