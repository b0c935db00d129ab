"""Modules as lists of declarations, definitions and instances. Proofs are passed over."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import InputError
from auxtransform.syntax import build, lexical
from auxtransform.syntax.expressions import Converter
from auxtransform.syntax.grammar import Parsed, RawNode
from auxtransform.syntax.source import Source, Span
from auxtransform.syntax.tree import Node


class Name(NamedTuple):
    text: str
    span: Span


class Declaration(NamedTuple):
    name: str
    arity: int
    is_variable: bool
    span: Span

    @property
    def type_annotation(self) -> str | None:
        """Apalache's `@type: ...;` in the comments just before the name."""
        source = self.span.source
        if "@type:" not in source.text:
            return None
        code = lexical.without_comments(source, is_module=True)[: self.span.start]
        comments = source.laid_out[len(code.rstrip()) : self.span.start]
        found = re.search(r"@type:(.*?);", comments, re.DOTALL)
        return re.sub(r"(?m)^ *\\\*", "", found[1]) if found else None


class DefinitionText(NamedTuple):
    """An operator, a function (whose body is a function literal), or a named fact."""

    name: str
    parameters: tuple[Node, ...]
    body: Node
    span: Span
    local: bool = False
    is_function: bool = False
    is_fact: bool = False


class InstanceText(NamedTuple):
    name: str | None
    parameters: tuple[Node, ...]
    module: Name
    substitutions: tuple[Node, ...]
    span: Span
    local: bool = False


Unit = Declaration | DefinitionText | InstanceText


class ModuleText:
    def __init__(self, name: str, source: Source) -> None:
        self.name = name
        self.source = source
        self.extends: list[Name] = []
        self.units: list[Unit] = []
        self.recursive: set[str] = set()
        self.assumptions: list[Node] = []
        self.submodules: dict[str, ModuleText] = {}
        self.inherited_submodules: set[str] = set()  # those that it uses; known once it is loaded
        self.instantiated_in_lets: list[Name] = []
        self.defined_in_lets: set[str] = set()
        self.unnamed_facts: list[Span] = []
        self.fields: set[str] = set()  # of records
        self.code = ""  # the file's text without comments


def arity(binder: Node) -> int:
    """The number of holes in Op(_, _)."""
    return binder.glue[0].count("_")


def function_literal(bounds: Sequence[Node], body: Node) -> Node:
    glue = (*build.list_glue("[", len(bounds), " |-> "), "]")
    return Node("function", "", (*bounds, body), glue, body.span)


def parse_module(source: Source) -> ModuleText:
    parsed = Parsed(source, is_module=True)
    modules = [raw for raw in parsed.root.named_children if raw.type == "module"]
    if not modules:
        raise InputError("syntax error in the module's first line", source.place())
    return _ModuleReader(parsed).module(modules[0])


def parse_units(source: Source) -> ModuleText:
    """Parses definitions that stand outside any module."""
    parsed = Parsed(source, is_module=False, before="---- MODULE M ----\n", after="\n====")
    if "====" in parsed.text:
        offset = parsed.text.index("====")
        raise InputError("a module cannot end here", source.place(offset), "Remove this line.")
    return _ModuleReader(parsed).module(parsed.root.named_children[0])


class _ModuleReader:
    def __init__(self, parsed: Parsed) -> None:
        self._parsed = parsed
        self._converter = Converter(parsed)

    def module(self, raw: RawNode) -> ModuleText:
        name = raw.child_by_field_name("name")
        assert name
        module = ModuleText(self._parsed.text_of(name), self._parsed.source)
        for unit in raw.named_children:
            self._add(module, unit)
        module.instantiated_in_lets = [Name(*found) for found in self._converter.instantiated]
        module.defined_in_lets = self._converter.defined
        module.fields = self._converter.fields
        module.code = self._parsed.code
        self._converter.instantiated.clear()
        return module

    def _name(self, raw: RawNode) -> Name:
        return Name(self._parsed.text_of(raw), self._parsed.span(raw))

    def _add(self, module: ModuleText, raw: RawNode) -> None:
        converter, span = self._converter, self._parsed.span(raw)
        local = raw.type == "local_definition"
        if local:
            raw = raw.named_children[0]
        parts = raw.named_children
        match raw.type:
            case "extends":
                module.extends = [self._name(part) for part in parts]
            case "variable_declaration" | "constant_declaration":
                is_variable = raw.type == "variable_declaration"
                module.units += [
                    Declaration(b.text, arity(b), is_variable, b.span or span)
                    for b in map(converter.binder, parts)
                ]
            case "recursive_declaration":
                module.recursive |= {converter.binder(part).text for part in parts}
            case "operator_definition":
                name, *parameters = converter.signature(raw)
                body = converter.convert(parts[-1])
                module.units.append(DefinitionText(name.text, tuple(parameters), body, span, local))
            case "function_definition":
                name, *bounds, body = converter.convert(raw).children
                body = function_literal(bounds, body)
                module.units.append(
                    DefinitionText(name.text, (), body, span, local, is_function=True)
                )
            case "instance":
                module.units.append(self._instance(None, [], raw, span, local))
            case "module_definition":
                name, *parameters = converter.signature(raw)
                module.units.append(self._instance(name.text, parameters, parts[-1], span, local))
            case "assumption" | "theorem":
                self._add_fact(module, raw, span)
            case "module":
                inner = self.module(raw)
                module.submodules[inner.name] = inner
                converter.defined.update(unit.name or "" for unit in inner.units)

    def _instance(
        self, name: str | None, parameters: list[Node], raw: RawNode, span: Span, local: bool
    ) -> InstanceText:
        module = self._name(raw.named_children[0])
        substitutions = self._converter.substitutions(raw)
        return InstanceText(name, tuple(parameters), module, tuple(substitutions), span, local)

    def _add_fact(self, module: ModuleText, raw: RawNode, span: Span) -> None:
        name = raw.child_by_field_name("name")
        if name is None:
            module.unnamed_facts.append(span)
            if raw.type == "theorem":
                return
        statement = raw.child_by_field_name("statement") or raw.named_children[-1]
        is_formula = statement.type != "assume_prove"
        body = self._converter.convert(statement) if is_formula else build.TRUE
        if raw.type == "assumption":
            module.assumptions.append(body)
        if name is not None:
            text = self._parsed.text_of(name)
            module.units.append(DefinitionText(text, (), body, span, is_fact=True))
