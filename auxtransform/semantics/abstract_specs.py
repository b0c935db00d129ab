"""Finds the formula of a module that is to be refined."""

from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from auxtransform.errors.diagnostics import InputError, did_you_mean
from auxtransform.semantics import formula, terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.resolve import Entry
from auxtransform.semantics.symbols import Definition, Substitution, Variable
from auxtransform.syntax import build
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node

# As people write them, and as Quint does.
_USUAL_PARTS = (("Init", "Next"), ("q_init", "q_step"), ("init", "step"))


class AbstractSpec(NamedTuple):
    name: str
    whole: Node | None
    parts: Sequence[Node] = ()  # Init and Next, if the module has nothing else

    def split(self, variables: Sequence[Node]) -> formula.Formula:
        """Only the initial predicate and the steps may be written out."""
        if self.whole is None:
            init, step = self.parts
            return formula.of_init_and_next(init, step, build.tuple_(variables))
        definition = terms.called(self.whole) or Definition.of(self.name, [], self.whole)
        return formula.split(definition, safety=True, call=self.whole)


def find(names: Mapping[str, Entry], module: Source, spec: Source | None) -> AbstractSpec:
    wanted, place = spec.text if spec else "Spec", (spec or module).place()
    if spec and "," in spec.text:
        return _of_named_parts(names, module, spec)
    if spec is None and _formula_named(names, "Spec") is None:
        if parts := usual_parts(names):
            return of_parts(names, parts)
        if len(candidates := specifications(names)) == 1:
            wanted = candidates[0]
    whole = _formula_named(names, wanted)
    if whole is None:
        others = specifications(names)
        hint = f"It has {', '.join(others)}. " if others else did_you_mean(wanted, names)
        example = f"{module.text}!{others[0] if others else 'Name'}"
        remedy = f"{hint}Name one, as in '{example}', or with the key spec."
        raise InputError(f"{module.text} defines no formula {wanted}", place, remedy)
    if level(whole) != Level.TEMPORAL:
        raise InputError(
            f"{wanted} of {module.text} is not a temporal formula",
            place,
            "Name a specification, or a property such as one that begins with [].",
        )
    return AbstractSpec(wanted, whole)


def _of_named_parts(names: Mapping[str, Entry], module: Source, spec: Source) -> AbstractSpec:
    found = of_parts(names, [part.strip() for part in spec.text.split(",", 1)])
    if [*map(level, found.parts)] != [Level.STATE, Level.ACTION]:
        raise InputError(
            f"{spec.text} is not an initial predicate and a next-state relation of {module.text}",
            spec.place(),
            "Name one formula, or those two, as in 'Init, Next'.",
        )
    return found


def usual_parts(names: Mapping[str, Entry]) -> Sequence[str]:
    """The names of an initial predicate and a next-state relation, if it has the usual ones."""
    for parts in _USUAL_PARTS:
        if all(_formula_named(names, name) for name in parts):
            return parts
    return ()


def of_parts(names: Mapping[str, Entry], parts: Sequence[str]) -> AbstractSpec:
    found = [node for name in parts if (node := _formula_named(names, name))]
    return AbstractSpec(" and ".join(parts), None, found)


def specifications(names: Mapping[str, Entry]) -> list[str]:
    """The formulas that have both an initial predicate and a step relation."""
    found = []
    for name in names:
        with suppress(InputError):  # what cannot be read cannot be meant
            whole = _formula_named(names, name)
            if whole is None or level(whole) != Level.TEMPORAL:
                continue
            if formula.hiding(whole) or AbstractSpec(name, whole).split([]).is_specification:
                found.append(name)
    return found


def fuller_specification(names: Mapping[str, Entry], usual: Sequence[Node]) -> str | None:
    """The only one that mentions every variable, where the `usual` formulas do not.

    A module that adds variables to another inherits a Spec that knows nothing of them.
    """
    variables = {entry for entry in names.values() if isinstance(entry, Variable)}

    def mention_all(formulas: Sequence[Node]) -> bool:
        return variables <= {node.symbol for node in terms.reach(formulas)}

    if mention_all(usual):
        return None
    fuller = [name for name in specifications(names) if mention_all(of_parts(names, [name]).parts)]
    return fuller[0] if len(fuller) == 1 else None


def _formula_named(names: Mapping[str, Entry], name: str) -> Node | None:
    found = names.get(name)
    is_fact = isinstance(found, Definition) and found.origin and found.origin.text.is_fact
    return found() if isinstance(found, Definition) and not found.arity and not is_fact else None


def hidden_names(
    asked: Sequence[Source], module: str, variables: Sequence[str], mapped: Container[str]
) -> set[str]:
    for name in asked:
        if name.text not in variables:
            remedy = did_you_mean(name.text, variables) + f"It has {', '.join(variables)}."
            raise InputError(f"{module} has no variable {name.text}", name.place(), remedy)
        if name.text in mapped:
            raise InputError(f"{name.text} is both mapped and hidden", name.place(), "Remove one.")
    return {name.text for name in asked}


class Claim(NamedTuple):
    """A property which says that a spec implements an instance of another."""

    parts: formula.Formula
    instance: Substitution
    whole: Definition | None  # as the instance defines it, unless it is put together from parts


def claim_in(property_: Node) -> Claim | None:
    definition = terms.called(property_)
    while definition:
        by = definition.replacement.by if definition.replacement else None
        inner = by if isinstance(by, Definition) else terms.called(definition.body.bare())
        if (_instance_of(definition) and not by) or inner is None or inner.arity:
            break
        definition = inner
    if definition is None:
        return None
    try:
        parts = formula.split(definition, safety=True)
    except InputError:
        return None
    if not parts.is_specification:
        return None
    used = [definition, *parts.copied, *map(terms.called, (parts.next.bare(), *parts.initial))]
    instance = next(filter(None, map(_instance_of, used)), None)
    if instance is None or terms.free_bound(*instance.variables().values()):
        return None
    return Claim(parts, instance, definition if _instance_of(definition) else None)


def _instance_of(definition: Definition | None) -> Substitution | None:
    return definition.origin.instance if definition and definition.origin else None
