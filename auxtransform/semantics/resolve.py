"""Gives every name in a parsed expression its symbol."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import InputError, did_you_mean
from auxtransform.semantics import terms
from auxtransform.semantics.standard import module_defining
from auxtransform.semantics.symbols import Bound, Definition
from auxtransform.syntax import build, modules, operators
from auxtransform.syntax.tree import Node, Symbol


class Macro(NamedTuple):
    """A name that stands for an expression, as a constant of an instantiated module does."""

    arity: int
    value: Callable[[], Node]
    is_declared: bool = False  # then a use keeps its own place, for reports


class NamedInstance(NamedTuple):
    implicit: tuple[Bound, ...]
    parameters: tuple[Bound, ...]
    names: Callable[[], dict[str, "Entry"]]
    resolver_in: Callable[[modules.ModuleText], "Resolver"]  # for text in one of its modules


Entry = Symbol | Macro | NamedInstance
_InstanceInLet = Callable[[Node, Mapping[str, Entry], Sequence[Bound]], NamedInstance]


class UnknownNameError(InputError):
    def __init__(self, node: Node, known: Iterable[str]) -> None:
        remedy = (
            did_you_mean(node.text, known) + "Check the spelling, and that it is in scope here."
        )
        if module := module_defining(node.text):
            remedy = f"The module {module} defines it: extend that (--extends, or `extends`)."
        super().__init__(f"unknown name {node.text}", node.place, remedy)


class Resolver:
    def __init__(
        self,
        names: Mapping[str, Entry],
        instance_in_let: _InstanceInLet,
        inner: Mapping[str, Entry] | None = None,
    ) -> None:
        self._names = names
        self._instance_in_let = instance_in_let
        self._inner = inner or {}

    def knowing(self, entries: Mapping[str, Entry]) -> "Resolver":
        return Resolver(self._names, self._instance_in_let, {**self._inner, **entries})

    def binding(self, symbols: Sequence[Symbol]) -> "Resolver":
        return self.knowing({symbol.name: symbol for symbol in symbols}) if symbols else self

    def expression(self, node: Node) -> Node:
        kind = node.kind
        if kind == "literal":
            return node
        if kind in ("name", "infix", "prefix", "postfix"):
            if node.text not in operators.PRIMITIVE:
                return self._application(node, self._lookup(node), 0)
        elif kind == "path":
            return self._path(node, 0)
        elif kind == "label":  # only proofs and subexpression names refer to labels
            return self.expression(node.children[0])
        elif kind == "let":
            return self._let(node)
        elif kind == "lambda":
            raise InputError("a LAMBDA is not a value", node.place, "Write an expression here.")
        elif node.binders():
            return self._binding_form(node)
        return build.rebuild(node, [self.expression(child) for child in node.children])

    def operator(self, node: Node, arity: int | None) -> Node:
        """An argument for a parameter of that arity, or of any if it is not known."""
        if node.kind == "lambda" and arity in (None, len(node.children) - 1):
            return self._binding_form(node)
        if node.kind == "path":
            return self._path(node, arity)
        if node.kind == "name" and not node.children:
            if node.text in operators.PRIMITIVE:
                if arity == 0:
                    raise InputError(f"{node.text} is not a value", node.place, "Give it operands.")
                return node
            return self._application(node, self._lookup(node), arity)
        if arity:
            raise _wrong_arity(node, arity)
        return self.expression(node)

    def _lookup(self, node: Node) -> Entry:
        entry = self._inner.get(node.text) or self._names.get(node.text)
        if entry is None:
            raise UnknownNameError(node, [*self._inner, *self._names])
        return entry

    def _application(
        self, node: Node, entry: Entry, arity: int | None, leading: list[Node] | None = None
    ) -> Node:
        """The name with its arguments, as an operator of `arity` (0 for a value; None for any)."""
        if isinstance(entry, Symbol) and not (node.children or entry.arity or arity):
            return Node("name", node.text, (), node.glue, node.span, entry)  # the usual case
        if isinstance(entry, NamedInstance):
            remedy = f"Write {node.text}!Name."
            raise InputError(f"{node.text} is an instance, not a value", node.place, remedy)
        expected: list[int | None] = [None] * entry.arity
        if isinstance(entry, Definition):
            leading = leading or [build.call(symbol) for symbol in entry.implicit]
            expected = [parameter.arity for parameter in entry.parameters[len(entry.implicit) :]]
        else:
            leading = []
        is_chain = node.kind == "infix" and len(expected) == 2
        if not node.children and (arity is None or arity == len(expected)):
            arguments = []
        elif arity:
            raise _wrong_arity(node, arity)
        else:
            arguments = self._arguments(node, [0] * len(node.children) if is_chain else expected)

        if isinstance(entry, Macro):
            value = terms.apply(entry.value(), arguments, is_chain) if arguments else entry.value()
            return value.placed(node.span) if entry.is_declared else value
        if not leading:
            return build.rebuild(node, arguments, entry)
        if arguments and not is_chain:
            return build.call(entry, [*leading, *arguments], node.span)
        missing = [Bound("x") for _ in expected]
        call = build.call(entry, [*leading, *map(build.call, missing)], node.span)
        operator = build.lambda_(missing, call) if missing else call
        return terms.apply(operator, arguments, is_chain) if arguments else operator

    def _arguments(self, node: Node, arities: Sequence[int | None]) -> list[Node]:
        if len(node.children) != len(arities):
            raise InputError(
                f"{node.text} takes {len(arities)} argument(s), not {len(node.children)}",
                node.place,
                "Compare with its definition.",
            )
        return [self.operator(a, arity) for a, arity in zip(node.children, arities, strict=True)]

    def _path(self, node: Node, arity: int | None) -> Node:
        part, *rest = node.children
        entry = self._lookup(part)
        leading = None  # the arguments of the instances that it goes through
        while isinstance(entry, NamedInstance) and rest:
            leading = leading or [build.call(symbol) for symbol in entry.implicit]
            leading += self._arguments(part, [p.arity for p in entry.parameters])
            names, part = entry.names(), rest.pop(0)
            if part.text not in names:
                raise UnknownNameError(part, names)
            entry = names[part.text]
        part = Node(part.kind, part.text, part.children, part.glue, node.span)
        if not rest:
            return self._application(part, entry, arity, leading)
        steps = [
            build.rebuild(step, [self.operator(argument, None) for argument in step.children])
            for step in rest
        ]
        whole = self._application(part, entry, None, leading)
        return Node("select", "", (whole, *steps), ("", *["!"] * len(steps), ""), node.span)

    def _binding_form(self, node: Node, name: Symbol | None = None) -> Node:
        symbols = {b.text: Bound(b.text, modules.arity(b)) for b in node.binders()}
        inside = self.knowing(symbols)

        def part(child: Node) -> Node:
            if child.kind == "binder":
                is_name = name is not None and child is node.children[0]
                return build.rebuild(child, (), name if is_name else symbols[child.text])
            if child.kind == "bound":
                *binders, within = child.children
                return build.rebuild(child, [*map(part, binders), self.expression(within)])
            return inside.expression(child)

        return build.rebuild(node, [part(child) for child in node.children])

    def _let(self, node: Node) -> Node:
        inside = self
        definitions = []
        announced: dict[str, Bound] = {}
        for part in node.children[:-1]:
            head = part.children[0]
            if part.kind == "recursive":
                announced |= {b.text: Bound(b.text, modules.arity(b)) for b in part.children}
                inside = inside.knowing(announced)
                binders = [build.rebuild(b, (), announced[b.text]) for b in part.children]
                definitions.append(build.rebuild(part, binders))
            elif part.kind == "instance":
                enclosing = [e for e in inside._inner.values() if isinstance(e, Bound)]
                instance = self._instance_in_let(part, {**self._names, **inside._inner}, enclosing)
                inside = inside.knowing({head.text: instance})
            else:
                is_function = part.text == "function"
                arity = 0 if is_function else len(part.children) - 2
                symbol = announced.get(head.text) or Bound(head.text, arity)
                with_it = inside.binding([symbol])
                # Without RECURSIVE, only a function can use its own name.
                definitions.append((with_it if is_function else inside)._binding_form(part, symbol))
                inside = with_it
        body = inside.expression(node.children[-1])
        if len(definitions) == len(node.children) - 1:
            return build.rebuild(node, [*definitions, body])
        return build.let(definitions, body) if definitions else body


def _wrong_arity(node: Node, arity: int) -> InputError:
    return InputError(
        f"an operator of {arity} argument(s) is needed here",
        node.place,
        "Write a LAMBDA, or the name of such an operator.",
    )
