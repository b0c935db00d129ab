"""What a plan adds besides variables: modules to extend, its own definitions, and instances."""

from collections.abc import Iterable, Mapping, Sequence
from textwrap import dedent

from auxtransform.errors.diagnostics import InputError, did_you_mean
from auxtransform.plan.typed_keys import as_identifier
from auxtransform.semantics.extension import Declare, Define, Extension, Instantiate
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.resolve import NamedInstance, Resolver
from auxtransform.semantics.scopes import Scope
from auxtransform.semantics.symbols import Constant, Definition, Global
from auxtransform.syntax import lexical, operators
from auxtransform.syntax.modules import (
    Declaration,
    DefinitionText,
    InstanceText,
    ModuleText,
    Name,
    Unit,
    parse_units,
)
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
        for name, declaration in scope.declared.items():
            if declaration.is_variable and name not in module.names:
                message = f"the module {text.text} declares the variable {name}"
                raise InputError(message, text.place(), "Instantiate it under a name instead.")
        module.extend(text.text, scope.exported)


def add_names(module: Extension, text: Source) -> ModuleText:
    """Makes the names of the plan's `definitions` known, but resolves none of their bodies."""
    own = parse_units(text)
    own.name = module.name
    _refuse_other_units(own)
    own.units = [
        unit if isinstance(unit, Declaration) else unit._replace(local=False) for unit in own.units
    ]
    seen: set[str] = set()
    for unit in own.units:
        assert unit.name
        if unit.name in seen:
            raise InputError(f"{unit.name} is defined twice", unit.span.place, "Remove one.")
        module.claim(unit.name, unit.span.place)
        seen.add(unit.name)
    module.scopes.top.add_units(own, Scope(module.names, {}, {}))
    for unit in own.units:
        if isinstance(unit, Declaration):
            constant = module.names[unit.name]
            assert isinstance(constant, Constant)
            module.items.append(Declare(constant))
    return own


def _refuse_other_units(own: ModuleText) -> None:
    spans = [*own.unnamed_facts, *(name.span for name in own.extends)]
    spans += [unit.span for unit in own.units if not _is_allowed(unit)]
    if spans or own.submodules:
        raise InputError(
            "definitions can hold only definitions, named instances and constants",
            spans[0].place if spans else own.source.place(),
            "Put anything else in a module, and name that in extends.",
        )


def _is_allowed(unit: Unit) -> bool:
    match unit:
        case Declaration():
            return not unit.is_variable
        case DefinitionText():
            return not unit.is_fact
        case InstanceText():
            return unit.name is not None


def add_definitions(module: Extension, own: ModuleText) -> None:
    """Resolves what `add_names` read. That comes last, so that it can use generated names."""
    code = lexical.without_comments(own.source, is_module=False)
    start = 0
    for unit in own.units:
        assert unit.name
        entry = module.names[unit.name]
        end = _end_with_comment(unit.span, code)
        if isinstance(entry, Definition):
            level(entry())  # resolves it, and refuses a cycle
            module.floating.append(Define(entry, _as_written(unit.span, code, start, end)))
        elif isinstance(unit, InstanceText) and isinstance(entry, NamedInstance):
            given = {each.text: each.children[0] for each in unit.substitutions}
            resolver = module.resolver().binding(entry.parameters)
            values = substitutions(module, resolver, unit.module, given)
            item = Instantiate(unit.name, entry.parameters, unit.module.text, values, (unit.name,))
            module.floating.append(item)
        start = end
    module.items.extend(module.floating)


def _end_with_comment(unit: Span, code: str) -> int:
    """Where a unit ends, with a comment that fills the rest of its last line."""
    line_end = (code + "\n").index("\n", unit.end)
    rest = unit.source.laid_out[unit.end : line_end]
    is_comment = not code[unit.end : line_end].strip()
    ends_here = rest.count("(*") <= rest.count("*)") or rest.lstrip().startswith("\\*")
    return line_end if is_comment and ends_here else unit.end


def _as_written(unit: Span, code: str, start: int, end: int) -> str | None:
    """The definition with the comments before it, unless moving the text could change it."""
    text = unit.source.laid_out
    if code[start : unit.start].strip():
        start = unit.start
    column = start - text.rfind("\n", 0, start) - 1
    written = " " * column + text[start:end]
    is_plain = text is unit.source.text and not operators.has_unicode_symbols(written)
    is_local = code.startswith("LOCAL ", unit.start)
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
        symbol = values[name].symbol
        is_replaced = isinstance(symbol, Global) and symbol.replacement  # its level is not known
        if has_variables and level(values[name]) > highest and not is_replaced:
            kind = "variable" if declaration.is_variable else "constant"
            raise InputError(
                f"the level of what is substituted for the {kind} {name} is too high",
                (syntax.span or instantiated.span).place,
                "A constant needs a constant, and a variable an expression without primes.",
            )
    return values
