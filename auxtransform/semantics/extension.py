"""A module under construction: its names, and its contents as trees."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import InputError, Place
from auxtransform.semantics import namesakes, terms
from auxtransform.semantics.resolve import Entry, Macro, NamedInstance, Resolver
from auxtransform.semantics.scopes import Scopes
from auxtransform.semantics.standard import STANDARD_MODULES
from auxtransform.semantics.symbols import Bound, Definition, Global, Standard, Variable
from auxtransform.syntax import build
from auxtransform.syntax.modules import InstanceText, Name
from auxtransform.syntax.printer import unused_name
from auxtransform.syntax.source import Source, Span
from auxtransform.syntax.tree import Node, Symbol

_STANDARD_NAMES = {name for module in STANDARD_MODULES.values() for name in module.arities()}
_NOWHERE = Span(Source("", ""), 0, 0)


class Define(NamedTuple):
    """Written only if something needs it. `as_written` is the user's text, with its comments."""

    definition: Definition
    as_written: str | None = None
    comment: str = ""  # ours, to go above it


class Declare(NamedTuple):
    symbol: Global
    annotation: str | None = None


class Instantiate(NamedTuple):
    name: str | None
    parameters: tuple[Bound, ...]
    module: str
    substitutions: dict[str, Node]
    provides: tuple[str, ...]


class State(NamedTuple):
    """States a formula. Like its neighbours, this is named for what it does to the module."""

    keyword: str  # THEOREM or ASSUME
    formula: Node


class Section(NamedTuple):
    comment: str


class Remark(NamedTuple):
    comment: str


class Need(NamedTuple):
    """Has all that the nodes use defined by this point, since a model or manifest names them."""

    nodes: tuple[Node, ...]
    is_evaluated: bool = True  # by TLC, in a generated model


class Cut(NamedTuple):
    """The text up to here is also written as a module of its own, for checking conditions."""

    module: str


Item = Define | Declare | Instantiate | State | Section | Remark | Need | Cut


def macro(node: Node) -> Macro:
    """Lets a name stand for a resolved expression or operator."""
    if node.kind == "lambda":
        return Macro(len(node.children) - 1, lambda: node)
    is_operator = node.symbol is not None and not node.children
    return Macro(node.symbol.arity if node.symbol and is_operator else 0, lambda: node)


class Extension:
    """A new module that extends others. emit/layout.py turns its `items` into text.

    `names` is all that the module can see. `nearby` is what a model sees beside it.
    """

    def __init__(
        self,
        name: str,
        scopes: Scopes,
        extends: Iterable[str],
        inherited: Mapping[str, Entry],
        nearby: Mapping[str, Entry],
    ) -> None:
        self.name = name
        self.scopes = scopes
        self.extends = list(extends)
        self.inherited = dict(inherited)
        self.names = dict(inherited)
        self.items: list[Item] = []
        self.floating: list[Define | Instantiate] = []  # each goes just before its first use
        self.reserved: set[str] = set()
        self._nearby = nearby
        self._latest: dict[str, Definition] = {}  # by the name that was wanted
        self._by_fingerprint: dict[object, Definition] = {}

    def resolver(self) -> Resolver:
        return self.scopes.top.resolver(self.names)

    def is_taken(self, name: str) -> bool:
        return name in self.names or name in self._nearby

    def fresh(self, wanted: str) -> str:
        def is_avoided(name: str) -> bool:
            return self.is_taken(name) or name in self.reserved or name in _STANDARD_NAMES

        name = unused_name(wanted, is_avoided)
        self.reserved.add(name)
        return name

    def hidden_name(self, name: str, otherwise: str | None = None) -> str:
        """The name for a variable that the tool adds. No TLC may mistake a definition for it."""
        modules = self.scopes.workspace.modules.values()

        def is_unusable(name: str) -> bool:
            return self.is_taken(name) or bool(namesakes.may_be_mistaken(modules, [name]))

        return unused_name(otherwise or f"{name}Bar", is_unusable) if is_unusable(name) else name

    def new_variable(self, name: str) -> Variable:
        """Makes the name mean a variable. Its declaration is a separate item."""
        self.names[name] = variable = Variable(name, 0, self.name)
        return variable

    def claim(self, name: str, place: Place) -> None:
        """Checks a name that the user chose."""
        if self.is_taken(name):
            known = self.names.get(name) or self._nearby[name]
            module = known.module if isinstance(known, Global) else ""
            where = f" in the module {module}" if module and module != self.name else ""
            raise InputError(f"the name {name} is already in use{where}", place, "Choose another.")

    def clash(self, names: Mapping[str, Entry]) -> str | None:
        """One of `names` that already means something else here."""
        for name, entry in names.items():
            for known in (self.names.get(name), self._nearby.get(name)):
                if known is not None and not _same_meaning(known, entry):
                    return name
        return None

    def extend(self, module: str, names: Mapping[str, Entry]) -> None:
        if module not in self.extends:
            self.extends.append(module)
        for name, entry in names.items():
            self.inherited.setdefault(name, entry)
            self.names.setdefault(name, entry)

    def define(
        self, name: str, body: Node, leading: Sequence[Bound] = (), *, comment: str = ""
    ) -> Node:
        """Defines `body` and returns a call. Bound identifiers that it uses become parameters."""
        parameters, body = _parameters_for(body, leading)
        definition = self._defined_alike(name, parameters, body)
        if definition is None:
            fresh = self.fresh(name)
            definition = Definition(
                fresh, parameters, lambda: body, spelling=((fresh, len(parameters)),)
            )
            self._latest[name] = definition
            self.names[definition.name] = definition
            self.items.append(Define(definition, comment=comment))
        return definition(*map(build.call, parameters))

    def _defined_alike(self, name: str, parameters: list[Bound], body: Node) -> Definition | None:
        """Most names are wanted only once, so no fingerprint is taken until the second time."""
        latest = self._latest.get(name)
        if latest is None:
            return None

        def key(parameters: Sequence[Bound], body: Node) -> object:
            return (name, len(parameters), terms.fingerprint(body, parameters))

        self._by_fingerprint[key(latest.parameters, latest.body)] = latest
        return self._by_fingerprint.get(key(parameters, body))

    def named(self, name: str, formula: Node) -> Node:
        """A definition that is written even if only a model uses it."""
        call = self.define(name, formula)
        self.items.append(Need((call,)))
        return call

    @property
    def exported(self) -> dict[str, Entry]:
        """Without the names that copies have here."""
        return {
            name: entry
            for name, entry in self.names.items()
            if not isinstance(entry, Definition) or entry.spelling
        }

    def instance(
        self, module: str, values: Mapping[str, Node], name: str | None = None
    ) -> NamedInstance:
        """What INSTANCE would make visible. `values` has every constant and variable."""
        declared = self.scopes.top.scope_named(Name(module, _NOWHERE)).declared
        macros = {n: macro(value)._replace(arity=declared[n].arity) for n, value in values.items()}
        text = InstanceText(name, (), Name(module, _NOWHERE), (), _NOWHERE)
        return self.scopes.top.instantiate(text, macros)

    def instantiate(
        self, module: str, values: Mapping[str, Node], name: str, *, try_unnamed: bool = False
    ) -> Mapping[str, Entry]:
        """Adds an INSTANCE. It gets a name like `name`, unless it can do without one."""
        if try_unnamed:
            names = self.instance(module, values).names()
            own = [n for n, entry in names.items() if not isinstance(entry, Standard)]
            if not self.clash(names) and not any(
                self.is_taken(n) or n in self.reserved for n in own
            ):
                self.names |= {n: names[n] for n in own}
                self.items.append(Instantiate(None, (), module, dict(values), tuple(own)))
                return names
        return self.instantiate_as(self.fresh(name), module, values)

    def instantiate_as(
        self, name: str, module: str, values: Mapping[str, Node]
    ) -> Mapping[str, Entry]:
        self.names[name] = instance = self.instance(module, values, name)
        self.items.append(Instantiate(name, (), module, dict(values), (name,)))
        return instance.names()


def _parameters_for(body: Node, leading: Sequence[Bound]) -> tuple[list[Bound], Node]:
    """`leading`, and then the other bound identifiers that the body uses.

    No value is passed twice: where two stand for the same one, the body uses the first for both.
    """
    others = [symbol for symbol in terms.free_bound(body) if symbol not in leading]
    if not others:
        return list(leading), body
    parameters = list(leading)
    first_with_value: dict[Symbol, Bound] = {}
    aliases: dict[Bound, Node] = {}
    for symbol in [*leading, *others]:
        value = terms.with_arguments(build.call(symbol)).symbol
        first = first_with_value.setdefault(value if isinstance(value, Bound) else symbol, symbol)
        if symbol in leading:
            continue
        if first is symbol:
            parameters.append(symbol)
        else:
            aliases[symbol] = build.call(first)
    return parameters, terms.replace(body, aliases)


def _same_meaning(one: Entry, other: Entry) -> bool:
    return one is other or (
        isinstance(one, Global) and isinstance(other, Global) and one.key == other.key
    )
