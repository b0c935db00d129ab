"""What a plan adds besides variables: modules to extend, its own definitions, and instances."""

from collections.abc import Iterable, Mapping, Sequence
from textwrap import dedent

from auxtransform.errors.diagnostics import InputError, did_you_mean
from auxtransform.plan.typed_keys import as_identifier
from auxtransform.semantics.extension import Declare, Define, Extension, Instantiate
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.resolve import NamedInstance, Resolver
from auxtransform.semantics.scopes import Scope
from auxtransform.semantics.symbols import Constant, Definition
from auxtransform.syntax import lexical, operators
from auxtransform.syntax.modules import Declaration, DefinitionText, InstanceText, Name, parse_units
from auxtransform.syntax.source import Source, Span
from auxtransform.syntax.tree import Node


def as_name(text: Source) -> Name:
    return Name(as_identifier(text).text, Span(text, 0, len(text.text)))


def extend(module: Extension, names: Iterable[Source]) -> None:
    for text in names:
        scope = module.scopes.top.scope_named(as_name(text))
        if clash := module.clash(scope.exported):
            message = f"the module {text.text} defines {clash}, which is already in use"
            raise InputError(message, text.place(), "Instantiate it under a name instead.")
        if new := [n for n, d in scope.declared.items() if d.is_variable and n not in module.names]:
            message = f"the module {text.text} declares the variable {new[0]}"
            raise InputError(message, text.place(), "Instantiate it under a name instead.")
        module.extend(text.text, scope.exported)


class OwnDefinitions:
    """The plan's `definitions`. They are resolved late, so they can use generated names."""

    def __init__(self, module: Extension, text: Source) -> None:
        self._module = module
        self._units = parse_units(text)
        self._units.name = module.name
        self._text = text
        self._refuse_other_units()
        self._units.units = [
            unit if isinstance(unit, Declaration) else unit._replace(local=False)
            for unit in self._units.units
        ]
        seen: set[str] = set()
        for unit in self._units.units:
            if unit.name in seen:
                raise InputError(f"{unit.name} is defined twice", unit.span.place, "Remove one.")
            if unit.name:
                module.claim(unit.name, unit.span.place)
                seen.add(unit.name)
        module.scopes.top.add_units(self._units, Scope(module.names, {}, {}))
        for name in [unit.name for unit in self._units.units if isinstance(unit, Declaration)]:
            symbol = module.names[name]
            assert isinstance(symbol, Constant)
            module.items.append(Declare(symbol))

    def _refuse_other_units(self) -> None:
        spans = [*self._units.unnamed_facts, *(name.span for name in self._units.extends)]
        spans += [
            unit.span
            for unit in self._units.units
            if getattr(unit, "is_fact", False)
            or getattr(unit, "is_variable", False)
            or unit.name is None
        ]
        if spans or self._units.submodules:
            raise InputError(
                "definitions can hold only definitions, named instances and constants",
                spans[0].place if spans else self._text.place(),
                "Put anything else in a module, and name that in extends.",
            )

    def finish(self) -> None:
        """Resolves them all, now that every generated name exists."""
        module, start = self._module, 0
        blanked = lexical.without_comments(self._text, is_module=False)
        for unit in self._units.units:
            entry = module.names[unit.name or ""]
            line_end = (blanked + "\n").index("\n", unit.span.end)
            rest = self._text.laid_out[unit.span.end : line_end]
            is_comment = not blanked[unit.span.end : line_end].strip()
            ends_here = rest.count("(*") <= rest.count("*)") or rest.lstrip().startswith("\\*")
            end = line_end if is_comment and ends_here else unit.span.end
            if isinstance(entry, Definition):
                level(entry())  # resolves it, and refuses a cycle
                module.floating.append(Define(entry, self._as_written(unit, blanked, start, end)))
            elif isinstance(unit, InstanceText) and isinstance(entry, NamedInstance):
                given = {s.text: s.children[0] for s in unit.substitutions}
                resolver = module.resolver().binding(entry.parameters)
                values = substitutions(module, resolver, unit.module, given)
                provides = (unit.name or "",)
                item = Instantiate(unit.name, entry.parameters, unit.module.text, values, provides)
                module.floating.append(item)
            start = end
        module.items.extend(module.floating)

    def _as_written(
        self, unit: DefinitionText | InstanceText | Declaration, blanked: str, start: int, end: int
    ) -> str | None:
        """The definition with the comments before it, unless moving the text could change it."""
        text = self._text.laid_out
        if blanked[start : unit.span.start].strip():
            start = unit.span.start
        column = start - text.rfind("\n", 0, start) - 1
        written = " " * column + text[start:end]
        is_plain = text is self._text.text and not operators.has_unicode_symbols(written)
        is_local = blanked.startswith("LOCAL ", unit.span.start)
        return dedent(written).strip("\n") if is_plain and not is_local else None


def substitutions(
    module: Extension,
    resolver: Resolver,
    instantiated: Name,
    given: Mapping[str, Node],
    keys: Sequence[Source] = (),
    quantified: Mapping[str, Declaration] | None = None,
) -> dict[str, Node]:
    """A checked value for every constant and variable of a module that is instantiated.

    The variables in `quantified` are under an \\EE there, and get a value too.
    """
    declared = {**module.scopes.top.scope_named(instantiated).declared, **(quantified or {})}
    for name in given:
        if name not in declared:
            place = next((key.place() for key in keys if key.text == name), instantiated.span.place)
            remedy = did_you_mean(name, declared) + f"It declares {', '.join(declared) or 'none'}."
            message = f"{instantiated.text} has no variable or constant {name}"
            raise InputError(message, place, remedy)
    has_variables = any(declaration.is_variable for declaration in declared.values())
    values = {}
    for name, declaration in declared.items():
        if name not in given and name not in module.names:
            raise InputError(
                f"nothing is substituted for {name} of {instantiated.text}",
                instantiated.span.place,
                f"Give it a value: --with {name} EXPR, or with.{name} in a plan.",
            )
        syntax = given.get(name) or Node("name", name, (), ("",), instantiated.span)
        values[name] = resolver.operator(syntax, declaration.arity)
        highest = Level.STATE if declaration.is_variable else Level.CONSTANT
        is_replaced = getattr(values[name].symbol, "replacement", None)
        if has_variables and level(values[name]) > highest and not is_replaced:
            kind = "variable" if declaration.is_variable else "constant"
            raise InputError(
                f"the level of what is substituted for the {kind} {name} is too high",
                (syntax.span or instantiated.span).place,
                "A constant needs a constant, and a variable an expression without primes.",
            )
    return values
