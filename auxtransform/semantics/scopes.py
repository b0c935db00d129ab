"""The names that each module makes visible, through EXTENDS, INSTANCE and LOCAL."""

from collections import ChainMap
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from auxtransform.errors import limits
from auxtransform.errors.diagnostics import InputError
from auxtransform.semantics import levels
from auxtransform.semantics.resolve import Entry, Macro, NamedInstance, Resolver
from auxtransform.semantics.standard import STANDARD_MODULES
from auxtransform.semantics.symbols import (
    Bound,
    Constant,
    Definition,
    Origin,
    Replacements,
    Site,
    Standard,
    Variable,
)
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax import modules
from auxtransform.syntax.modules import Declaration, DefinitionText, InstanceText, ModuleText, Name
from auxtransform.syntax.printer import Spelling
from auxtransform.syntax.tree import Node


class Scope(NamedTuple):
    visible: dict[str, Entry]  # inside the module
    exported: dict[str, Entry]  # to a module that extends it
    declared: dict[str, Declaration]  # its constants and variables


class Scopes:
    """All scopes of one workspace. `top` is the world of the input and of what it extends."""

    def __init__(self, workspace: Workspace, replacements: Replacements) -> None:
        self.workspace = workspace
        self.replacements = replacements
        self.stands_for: dict[tuple[str, str], tuple[str, ...]] = {}
        self.instances_made = 0
        self._standard: dict[str, Scope] = {}
        self.top = Instance(self, module="", path=(), parameters=(), prefix="", value_of=None)

    def standard(self, name: str) -> Scope:
        if name not in self._standard:
            names: dict[str, Entry] = {}
            for extended in STANDARD_MODULES[name].extends:
                names |= self.standard(extended).exported
            for operator, arity in STANDARD_MODULES[name].arities().items():
                names[operator] = Standard(operator, arity, name, self.replacements)
            self._standard[name] = Scope(names, names, {})
        return self._standard[name]


class Instance:
    """One instantiation. Every module in it shares one substitution.

    `path` is how the top module writes the instance, or None if it is LOCAL. `prefix` is the same
    as text, like "I!J!". `value_of` gives what is substituted; the top module's world has none.
    """

    def __init__(
        self,
        scopes: Scopes,
        module: str,
        path: Spelling | None,
        parameters: Sequence[Bound],
        prefix: str,
        value_of: Callable[[Declaration], Node] | None,
    ) -> None:
        self.module = module
        self._scopes = scopes
        self._path = path
        self._parameters = tuple(parameters)
        self._prefix = prefix
        self._value_of = value_of
        self._submodules: Mapping[str, ModuleText] = {}
        self._outer: Mapping[str, Entry] = {}
        self._built: dict[str, Scope] = {}
        self._macros: list[tuple[Declaration, Macro]] = []

    def scope(self, module: ModuleText, outer: Mapping[str, Entry] | None = None) -> Scope:
        if module.name not in self._built:
            scope = self._built[module.name] = Scope({}, {}, {})
            for name in module.extends:
                inherited = self.scope_named(name)
                scope.declared.update(inherited.declared)
                _merge(scope, inherited.exported, local=False)
            self.add_units(module, scope, outer)
            _merge(scope, outer or {}, local=True)
        return self._built[module.name]

    def nest(self, submodules: Mapping[str, ModuleText], outer: Mapping[str, Entry]) -> None:
        """Submodules can extend and instantiate each other, and see the module around them."""
        self._submodules = submodules
        self._outer = outer

    def scope_named(self, name: Name) -> Scope:
        if submodule := self._submodules.get(name.text):
            return self.scope(submodule, self._outer)
        module = self._scopes.workspace.load(name)
        return self.scope(module) if module else self._scopes.standard(name.text)

    def resolver(self, names: Mapping[str, Entry]) -> Resolver:
        return Resolver(names, self._instance_in_let)

    def add_units(
        self, module: ModuleText, scope: Scope, outer: Mapping[str, Entry] | None = None
    ) -> None:
        """`outer` is what the module around a submodule has. The submodule's own names win."""
        in_sight = ChainMap(scope.visible, dict(outer)) if outer else scope.visible
        for unit in module.units:
            if isinstance(unit, Declaration):
                scope.declared[unit.name] = unit
                _merge(scope, {unit.name: self._declared(unit, module)}, local=False)
            elif isinstance(unit, DefinitionText):
                _merge(scope, {unit.name: self._defined(unit, module, scope)}, local=unit.local)
            else:
                entry = self.instantiate(unit, in_sight, module)
                _merge(scope, {unit.name: entry} if unit.name else entry.names(), local=unit.local)

    def instantiate(
        self,
        text: InstanceText,
        names: Mapping[str, Entry],
        within: ModuleText | None = None,
        enclosing: Sequence[Bound] = (),
    ) -> NamedInstance:
        own = [Bound(p.text, modules.arity(p)) for p in text.parameters]
        implicit = (*self._parameters, *[b for b in enclosing if b not in self._parameters])
        given = {part.text: part.children[0] for part in text.substitutions}
        resolver = self.resolver(names).binding(own)

        def value_of(declared: Declaration) -> Node:
            same_name = Node("name", declared.name, (), ("",), text.module.span)
            return resolver.operator(given.get(declared.name, same_name), declared.arity)

        path, prefix = self._path, self._prefix
        if text.name:
            path = None if path is None else (*path, (text.name, len(own)))
            prefix += f"{text.name}!"
        inner = Instance(
            self._scopes,
            text.module.text,
            path=None if text.local else path,
            parameters=(*implicit, *own),
            prefix=prefix,
            value_of=value_of,
        )

        @cache
        def definitions() -> dict[str, Entry]:
            self._count_instance(text)
            siblings = dict(self._submodules)
            if within:
                siblings |= self._scopes.workspace.submodules_of(within)
            if text.module.text in siblings:
                inner.nest(siblings, names)
            scope = inner.scope_named(text.module)
            found = {n: entry for n, entry in scope.exported.items() if n not in scope.declared}
            if not text.name and not scope.declared:  # SANY then shares the definitions
                return found
            site = (within.name if within else "", f"{text.name}!" if text.name else "")
            return _exported(found, site, self._scopes.replacements.names)

        def resolver_in(module: ModuleText) -> Resolver:
            definitions()
            return inner.resolver(inner.scope(module).visible)

        return NamedInstance(implicit, tuple(own), definitions, resolver_in)

    def _instance_in_let(
        self, node: Node, names: Mapping[str, Entry], enclosing: Sequence[Bound]
    ) -> NamedInstance:
        assert node.span
        name, *parameters = [part for part in node.children if part.kind == "binder"]
        substitutions = tuple(part for part in node.children if part.kind == "substitution")
        module = Name(node.text, node.span)
        text = InstanceText(
            name.text, tuple(parameters), module, substitutions, node.span, local=True
        )
        return self.instantiate(text, names, None, enclosing)

    def _count_instance(self, text: InstanceText) -> None:
        self._scopes.instances_made += 1
        if self._scopes.instances_made > limits.INSTANCES:
            raise InputError(
                f"the modules make more than the limit of {limits.INSTANCES:,} instances",
                text.span.place,
                "Use fewer layers of modules that each instantiate the one before several times.",
            )

    def _declared(self, unit: Declaration, module: ModuleText) -> Entry:
        if value_of := self._value_of:
            macro = Macro(unit.arity, cache(lambda: value_of(unit)), is_declared=True)
            self._macros.append((unit, macro))
            return macro
        kind = Variable if unit.is_variable else Constant
        return kind(unit.name, unit.arity, module.name, self._scopes.replacements)

    def _defined(self, text: DefinitionText, module: ModuleText, scope: Scope) -> Definition:
        own = [Bound(p.text, modules.arity(p)) for p in text.parameters]
        origin = Origin(
            text,
            module.name,
            self._scopes.replacements,
            declared_recursive=text.name in module.recursive,
            instance=self if self._value_of else None,
        )
        is_hidden = text.local or self._path is None
        definition = Definition(
            self._prefix + text.name,
            (*self._parameters, *own),
            lambda: self.resolver(scope.visible).binding(own).expression(text.body),
            implicit=len(self._parameters),
            spelling=None if is_hidden else (*(self._path or ()), (text.name, len(own))),
            origin=origin,
        )
        definition.stands_for = self._scopes.stands_for.get(definition.key, ())
        return definition

    @property
    def is_submodule(self) -> bool:
        return self.module in self._submodules

    def exported(self) -> Mapping[str, Entry]:
        return self._built[self.module].exported

    def declared(self) -> Mapping[str, Declaration]:
        return self._built[self.module].declared

    def values(self) -> dict[str, Node]:
        return {unit.name: macro.value() for unit, macro in self._macros}

    def variables(self) -> dict[str, Node]:
        return {unit.name: macro.value() for unit, macro in self._macros if unit.is_variable}

    @cached_property
    def keeps_enabled(self) -> bool:
        """Whether distinct variables stand for the variables, and constants for the constants."""
        variables = [value.bare().symbol for value in self.variables().values()]
        constants = [m.value() for unit, m in self._macros if not unit.is_variable]
        return (
            all(isinstance(symbol, Variable) for symbol in variables)
            and len(set(variables)) == len(variables)
            and all(levels.level(value) == levels.Level.CONSTANT for value in constants)
        )


def _exported(names: Mapping[str, Entry], at: Site, replaced: set[str]) -> dict[str, Entry]:
    """Tells the definitions that an INSTANCE makes from their originals, where that may matter."""
    module, prefix = at

    def export(name: str, entry: Entry) -> Entry:
        if isinstance(entry, NamedInstance):
            inside, site = entry.names, (module, f"{prefix}{name}!")
            return entry._replace(names=cache(lambda: _exported(inside(), site, replaced)))
        if isinstance(entry, Definition) and name in replaced:
            return entry.exported_at((module, prefix + name))
        return entry

    return {name: export(name, entry) for name, entry in names.items()}


def _merge(scope: Scope, names: Mapping[str, Entry], *, local: bool) -> None:
    # TLA+ allows a name to arrive twice only if it means the same, so the first one is kept.
    for name, entry in names.items():
        scope.visible.setdefault(name, entry)
        if not local:
            scope.exported.setdefault(name, entry)
