"""Puts a module's contents in order and writes them as text."""

from collections.abc import Container, Sequence
from textwrap import dedent

from auxtransform.emit.comments import LINE, Heading, comment, heading_comment, wrapped
from auxtransform.errors.diagnostics import InputError, InternalError
from auxtransform.model.word_order import Outline
from auxtransform.plan.editions import CURRENT, Edition
from auxtransform.semantics import copying
from auxtransform.semantics.extension import (
    Cut,
    Declare,
    Define,
    Extension,
    Instantiate,
    Item,
    Need,
    Remark,
    Section,
    State,
)
from auxtransform.semantics.symbols import Definition, Global, Standard, Variable
from auxtransform.syntax import build, lexical
from auxtransform.syntax.grammar import Parsed
from auxtransform.syntax.printer import Printer, Spelling
from auxtransform.syntax.source import Source, width
from auxtransform.syntax.tree import Node, Symbol

_SHORTEST_RULE = "----"  # on each side of MODULE
_LONGEST_QUOTE = 200  # characters of generated text in the report of a fault
# From so many substitutions, or so many nodes in them, each gets its own line.
_MANY_SUBSTITUTIONS, _LONG_SUBSTITUTIONS = 4, 8


class Layout:
    """A module's text, which is fixed when this is made.

    It leaves out what nothing uses, and adds what is missing: copies, and standard modules.
    """

    def __init__(self, module: Extension, edition: Edition = CURRENT) -> None:
        self._module = module
        self._edition = edition
        self._bodies: dict[Definition, Node] = {}
        self._providers: dict[str, Item] = {}
        self.copies: dict[Definition, Define] = {}
        self._spellings: dict[Symbol, Spelling] = {}
        self._standard_instances: dict[str, str] = {}
        self._needs: dict[int, list[Item]] = {}
        for item in module.items:
            self._providers |= dict.fromkeys(_names_of(item), item)
        needed = self._needed_items()
        self._variables = {n for n, entry in module.names.items() if isinstance(entry, Variable)}
        self._declared = set(module.inherited)
        self._printer = self._new_printer(LINE if edition.wraps_lines else None)
        self._started: set[int] = set()
        self._cuts: dict[str, str] = {}
        self.instantiated: list[str] = []
        self.written: list[Definition] = []
        self._write_all(needed)

    def _write_all(self, needed: Container[int]) -> None:
        for name, standard in self._standard_instances.items():
            self._printer.write(f"\n{standard} == INSTANCE {name}\n")
        for item in self._module.items:
            if id(item) in needed:
                self._write(item)

    def text(self, heading: str | Heading, more: Sequence[Item] = ()) -> str:
        """The module. The grammar must find in it the structure that was meant."""
        for item in more:
            self._needs[id(item)] = []
            self._write(item)
        head = self._head(self._module.name, heading)
        text = f"{head}{self._printer.text()}{'=' * LINE}\n"
        try:
            parsed = Parsed(Source(f"{self._module.name}.tla", text), is_module=True)
        except InputError as error:
            raise InternalError(f"the generated module does not parse:\n{error}") from None
        shift = width(head)
        for start, end in self._printer.extents:
            if not parsed.has_node(start + shift, end + shift):
                meant = self._printer.text()[start:end][:_LONGEST_QUOTE]
                raise InternalError(f"this generated text would be read differently:\n{meant}")
        return text

    def cut(self, name: str, heading: str) -> str:
        return f"{self._head(name, heading)}{self._cuts[name]}{'=' * LINE}\n"

    def outline(self, cut: str | None = None) -> Outline:
        text = Source("", self._cuts[cut] if cut else self._printer.text())
        words = lexical.words(lexical.without_comments(text, is_module=False))
        instances = [*self._standard_instances, *self.instantiated]
        return Outline(words, self._module.extends, [name for name in instances if name in words])

    def expression(self, node: Node) -> str:
        printer = self._new_printer()
        printer.expression(node)
        return printer.text()

    def _new_printer(self, line: int | None = None) -> Printer:
        return Printer(self.spell, self._declared, self._variables, line)

    def spell(self, symbol: Symbol) -> Spelling:
        if isinstance(symbol, Definition) and symbol.spelling:
            return symbol.spelling
        if isinstance(symbol, Global):
            return self._spellings.get(symbol) or ((symbol.name, symbol.arity),)
        raise InternalError(f"{symbol.name} is used outside its scope")

    def _first_word(self, symbol: Symbol) -> str:
        """The name that this module must have for it: L, for L!Op."""
        name, _ = self.spell(symbol)[0]
        return name

    def _head(self, name: str, heading: str | Heading) -> str:
        wraps, title = self._edition.wraps_lines, f" MODULE {name} "
        first_line = title.center(max(LINE, len(title) + 2 * len(_SHORTEST_RULE)), "-")
        if isinstance(heading, Heading):
            comments = heading_comment(heading, wraps=wraps)
        else:
            comments = self._comment(heading)
        extends = f"EXTENDS {', '.join(self._module.extends)}"
        if wraps:
            extends = "\n".join(wrapped(extends, LINE, " " * len("EXTENDS ")))
        return f"{first_line}\n{comments}{extends}\n"

    def _comment(self, text: str) -> str:
        return comment(text, wraps=self._edition.wraps_lines)

    def _needed_items(self) -> set[int]:
        """The `id` of each item to write. A definition or instance needs something that uses it."""
        floating = {id(item) for item in self._module.floating}
        optional = (Define, Instantiate)
        pending = [
            i for i in self._module.items if id(i) in floating or not isinstance(i, optional)
        ]
        live = {id(item) for item in pending}
        for item in pending:
            self._needs[id(item)] = needs = self._needed_by(item)
            pending += [need for need in needs if id(need) not in live]
            live.update(map(id, needs))
        return live

    def _needed_by(self, item: Item) -> list[Item]:
        symbols = {part.symbol: None for node in self._nodes_of(item) for part in node.walk()}
        needs: dict[int, Item] = {}
        for symbol in symbols:
            need: Item | None = None
            if isinstance(symbol, Standard):
                self._make_visible(symbol)
            elif isinstance(symbol, Definition) and not symbol.spelling:
                need = self._copy_of(symbol)
            elif isinstance(symbol, Global):
                need = self._providers.get(self._first_word(symbol))
            if need is not None:
                needs[id(need)] = need
        return list(needs.values())

    def _copy_of(self, hidden: Definition) -> Define:
        if hidden not in self.copies:
            wanted = hidden.name.replace("!", "_")
            if len(wanted) == 1 and self._edition.marks_short_copies:
                wanted += "_"
            name = self._module.fresh(wanted if lexical.is_identifier(wanted) else "Op")
            self._module.names[name] = hidden
            self._spellings[hidden] = ((name, hidden.arity),)
            self.copies[hidden] = Define(hidden)
        return self.copies[hidden]

    def _make_visible(self, operator: Standard) -> None:
        module, known = self._module, self._module.inherited.get(operator.name)
        if isinstance(known, Global) and known.key == operator.key:
            return
        names = module.scopes.standard(operator.module).exported
        if not module.clash(names):
            module.extend(operator.module, names)
            return
        if operator.module not in self._standard_instances:
            self._standard_instances[operator.module] = module.fresh(f"Std{operator.module}")
        instance = self._standard_instances[operator.module]
        self._spellings[operator] = ((instance, 0), (operator.name, operator.arity))

    def _write(self, item: Item) -> None:
        """Writes it once, after all that it needs."""
        if id(item) in self._started:
            return
        self._started.add(id(item))
        printer = self._printer
        if isinstance(item, Define) and item.definition.is_recursive:
            self._announce(item.definition)
        for need in self._needs[id(item)]:
            if isinstance(need, Declare) and id(need) not in self._started:
                raise InputError(
                    f"{', '.join(_names_of(item))} mentions {need.symbol.name}, "
                    "but is needed before that is declared",
                    remedy="Split it, so that the part needed earlier does not mention it.",
                )
            self._write(need)
        match item:
            case Define():
                self._define(item)
            case Declare(symbol, annotation):
                printer.write("\nVARIABLE" if isinstance(symbol, Variable) else "\nCONSTANT")
                if annotation:
                    printer.write("\n" + comment(f"@type: {self._type(annotation)};"), 2)
                printer.write(("" if annotation else " ") + _signature(symbol) + "\n")
            case Instantiate():
                self._instantiate(item)
            case State(keyword, formula):
                printer.write(f"\n{keyword} ")
                printer.expression(formula)
                printer.write("\n")
            case Section(text):
                printer.write(f"{'-' * LINE}\n{self._comment(text)}")
            case Remark(text):
                printer.write(self._comment(text))
            case Cut(name):
                self._cuts[name] = printer.text()
        self._declared.update(_names_of(item))

    def _type(self, annotation: str) -> str:
        keeps_lines = self._edition.keeps_type_lines
        return dedent(annotation).strip() if keeps_lines else " ".join(annotation.split())

    def _body(self, definition: Definition) -> Node:
        """TLC assigns through UNCHANGED I!vars only inside the instance, so copies spell it out."""
        if definition not in self._bodies:
            is_needed = self._edition.spells_out_unchanged and self._module.scopes.instances_made
            body = definition.body
            self._bodies[definition] = copying.with_plain_unchanged(body) if is_needed else body
        return self._bodies[definition]

    def _nodes_of(self, item: Item) -> Sequence[Node]:
        match item:
            case Define(definition):
                return [self._body(definition)]
            case Instantiate():
                return list(item.substitutions.values())
            case State(_, formula):
                return [formula]
            case Need(nodes):
                return nodes
        return []

    def _announce(self, definition: Definition) -> None:
        if definition.origin and definition.origin.declared_recursive:
            self._printer.write(f"\nRECURSIVE {_signature(definition)}")
            self._declared.add(definition.name)

    def _define(self, item: Define) -> None:
        definition, printer = item.definition, self._printer
        name = self._first_word(definition)
        self._declared.add(name)
        self.written.append(definition)
        is_private = definition in self.copies and self._edition.hides_copies
        printer.write("\n" + self._comment(item.comment))
        printer.write("LOCAL " if is_private else "")
        if item.as_written and not self._write_as_tree(name, definition, None).renamed:
            printer.write(item.as_written)
        else:
            self._write_as_tree(name, definition, printer)
        printer.write("\n")

    def _write_as_tree(self, name: str, definition: Definition, printer: Printer | None) -> Printer:
        printer, body = printer or self._new_printer(), self._body(definition)
        if definition.origin and definition.origin.text.is_function and definition.is_recursive:
            glue = (*build.list_glue("[", len(body.children) - 1, "] == "), "")
            parts = (Node("binder", name, (), ("",)), *body.children)
            printer.expression(Node("definition", "function", parts, ("", *glue)))
        else:
            printer.definition(name, definition.parameters, body)
        return printer

    def _instantiate(self, item: Instantiate) -> None:
        self.instantiated.append(item.module)
        given = {
            name: value
            for name, value in item.substitutions.items()
            if value.children
            or not value.symbol
            or self._module.names.get(name) is not value.symbol
        }
        size = sum(value.size for value in given.values())
        is_short = len(given) < _MANY_SUBSTITUTIONS and size < _LONG_SUBSTITUTIONS
        first, others = (" WITH ", ", ") if is_short else ("\n  WITH ", ",\n       ")
        glue = [f"{others if index else first}{name} <- " for index, name in enumerate(given)]
        glue.append("")
        glue[0] = f"INSTANCE {item.module}{glue[0]}"
        instance = Node("other", "", tuple(given.values()), tuple(glue))
        self._printer.write("\n")
        if item.name:
            self._declared.add(item.name)
            self._printer.definition(item.name, item.parameters, instance)
        else:
            self._printer.expression(instance)
        self._printer.write("\n")


def _signature(symbol: Symbol) -> str:
    return symbol.name + build.binder(symbol).glue[0]


def _names_of(item: Item) -> Sequence[str]:
    match item:
        case Define(definition) if definition.spelling:
            return [definition.name]
        case Declare(symbol):
            return [symbol.name]
        case Instantiate():
            return item.provides
    return []
