"""The constants that terms may mention, and the identifiers that they may bind.

A model value can be written only by a name that the spec gives it, so a plan suits other models.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from string import ascii_lowercase
from types import UnionType

from auxtransform.syntax.printer import unused_name
from auxtransform.synthesis import constructors, terms
from auxtransform.synthesis.terms import Precedence, Term
from auxtransform.tlc.values import Function, Value, is_model_value, render

CONSTANT_COST = 2
_NAMED_NUMBER_COST = 3  # dearer than 0 and 1, which a small model's constant often happens to be
_OTHER_NUMBER_COST = 6  # likely to stand for something that changes with the model
_USUAL_NAMES = "ijkmnrxyz"


class Vocabulary:
    def __init__(self, constants: Sequence[Term], taken: Collection[str]) -> None:
        self.taken = taken
        self._named: dict[Value | None, Term] = {}
        for term in sorted(constants, key=lambda term: term.cost):
            value = term.evaluate({})
            is_number = isinstance(value, int)
            self._named.setdefault(
                value, term._replace(cost=_NAMED_NUMBER_COST) if is_number else term
            )

    def named(self, kind: type | UnionType) -> list[Term]:
        return [term for value, term in self._named.items() if isinstance(value, kind)]

    def constant(self, value: Value) -> Term | None:
        """The cheapest way to write the value."""
        spellings = [term for term in (self._literal(value), self._named.get(value)) if term]
        return min(spellings, key=lambda term: term.cost, default=None)

    def _literal(self, value: Value) -> Term | None:
        if isinstance(value, int):
            cost = CONSTANT_COST if value in (-1, 0, 1) else _OTHER_NUMBER_COST
            number = terms.constant(str(value), value, cost)
            if value < 0:
                return number._replace(precedence=Precedence.INFIX, modules=frozenset(["Integers"]))
            return number
        if isinstance(value, str):
            return None if is_model_value(value) else terms.constant(value, value, CONSTANT_COST)
        if isinstance(value, frozenset):
            return None if value else terms.constant("{}", value, CONSTANT_COST)
        return self._structure(value)

    def _structure(self, value: Function) -> Term | None:
        if not value.entries:
            return terms.constant("<< >>", value, CONSTANT_COST)
        if value.items is None and not value.is_record:
            return None
        parts = {key: part for key, item in value.entries.items() if (part := self.constant(item))}
        if len(parts) < len(value.entries):
            return None
        whole = constructors.structure(parts)
        return whole._replace(cost=whole.cost + 1)  # to test one field is plainer

    def listed(self, values: frozenset[Value]) -> Term | None:
        """The set, by its members."""
        members = {value: member for value in values if (member := self.constant(value))}
        if len(members) < len(values):
            return None
        text = ", ".join(members[value].text for value in sorted(members, key=render))
        return terms.compound(f"{{{text}}}", 1, lambda _: values, [*members.values()])

    def fresh(self, also_taken: Collection[str], like: str = "") -> Iterator[str]:
        """Names for bound identifiers. The first is the initial of `like`, if that is free."""
        taken = {*self.taken, *also_taken}
        initials = [c.lower() for c in like.removeprefix("DOMAIN ")[:1] if c.isalpha()]
        for wanted in chain(initials, _USUAL_NAMES, ascii_lowercase):
            if wanted not in taken:
                taken.add(wanted)
                yield wanted
        while True:
            name = unused_name("x", taken.__contains__)
            taken.add(name)
            yield name
