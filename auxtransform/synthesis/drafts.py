"""Turns a game that is won into drafts of plans, with as much of a mapping as there is."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from auxtransform.synthesis import ranking
from auxtransform.synthesis.correspondence import Correspondence
from auxtransform.synthesis.game import Region
from auxtransform.synthesis.mappings import Mapper
from auxtransform.synthesis.product import Product
from auxtransform.synthesis.prophecies import Prophecy
from auxtransform.synthesis.ranking import Omissions
from auxtransform.synthesis.rules import ResponseGame, Rule
from auxtransform.synthesis.systems import Systems
from auxtransform.synthesis.terms import Term

_MOST_COST_BESIDE_STEPS = 16  # of a mapping that does not make the steps needless
_MAPPING_BONUS = 20  # a whole mapping is preferred to steps that cost this much less


class Draft(NamedTuple):
    """A plan that works on the part of the graph."""

    prophecy: Prophecy | None
    mapping: Mapping[str, Term]
    rules: Mapping[int, Rule] | None  # None if the mapping is whole
    initial_values: Mapping[str, Term]
    omissions: Omissions

    @property
    def terms(self) -> list[Term]:
        in_rules = [term for rule in (self.rules or {}).values() for term in rule.terms]
        return [*self.mapping.values(), *self.initial_values.values(), *in_rules]

    @property
    def has_conditions(self) -> bool:
        return any(len(rule.branches) > 1 for rule in (self.rules or {}).values())


def from_rules(
    arena: ResponseGame, found: Correspondence, prophecy: Prophecy | None, tick: Callable[[], None]
) -> Iterator[Draft]:
    """The last has only steps, which guess least. Each needs initial values, or is left out."""
    systems = arena.product.systems
    mapper, abstract = Mapper(arena.product, arena.game, tick), systems.abstract
    shapes = [branch.response.shape for rule in found.rules.values() for branch in rule.branches]
    added = {label for shape in shapes for label in shape.added}
    unmappable = found.omissions.variables.union(*(abstract.changes[label] for label in added))
    names = [name for name in abstract.hidden if name not in unmappable]
    mapping = mapper.mapping(found.region, names, is_forced=True)
    cost = sum(term.cost for term in mapping.values())
    if len(mapping) == len(abstract.hidden) and cost <= found.cost + _MAPPING_BONUS:
        yield _tidied(Draft(prophecy, mapping, None, {}, found.omissions), systems)

    read = {name for rule in found.rules.values() for term in rule.terms for name in term.names}
    short = {
        name: term
        for name, term in mapping.items()
        if term.cost <= _MOST_COST_BESIDE_STEPS and systems.spelling[name] not in read
    }
    for partial in [short, {}] if 0 < len(short) < len(abstract.hidden) else [{}]:
        region = mapper.narrowed(found.region, partial)
        initial = mapper.initial_values(region, partial) if region else None
        if initial is not None:
            yield _tidied(Draft(prophecy, partial, found.rules, initial, found.omissions), systems)


def from_a_mapping(
    ground: Product, region: Region, prophecy: Prophecy | None, tick: Callable[[], None]
) -> Draft | None:
    """With no rules at all: a mapping may be simple where the steps are not."""
    abstract, mapper = ground.systems.abstract, Mapper(ground, ground.game, tick)
    mapping = mapper.mapping(region, abstract.hidden, is_forced=False)
    kept = mapper.narrowed(region, mapping) if len(mapping) == len(abstract.hidden) else None
    if kept is None:
        return None
    omissions = ranking.omissions(abstract, ground.paths, ground.taken[kept.outcomes])
    return _tidied(Draft(prophecy, mapping, None, {}, omissions), ground.systems)


def _tidied(draft: Draft, systems: Systems) -> Draft:
    """Without a prophecy that nothing reads."""
    read = {name.removesuffix("'") for term in draft.terms for name in term.names}
    return draft if systems.added_names.prophecy in read else draft._replace(prophecy=None)
