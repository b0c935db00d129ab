"""From the grammar's tree to our own, for expressions."""

from collections.abc import Callable, Sequence
from functools import cache

from auxtransform.errors import limits
from auxtransform.errors.diagnostics import InputError
from auxtransform.syntax import build, lexical, operators
from auxtransform.syntax.grammar import Parsed, RawNode
from auxtransform.syntax.source import Source, Span
from auxtransform.syntax.tree import BULLETS, INFIX, Kind, Node

_KINDS: dict[str, Kind] = {
    "parentheses": "paren",
    "tuple_literal": "tuple",
    "finite_set_literal": "set",
    "set_filter": "filter",
    "set_map": "map",
    "function_literal": "function",
    "function_evaluation": "apply",
    "quantifier_bound": "bound",
    "if_then_else": "if",
    "case": "case",
    "let_in": "let",
    "lambda": "lambda",
    "except": "except",
    "step_expr_or_stutter": "box",
    "step_expr_no_stutter": "angle",
    "fairness": "fairness",
    "recursive_declaration": "recursive",
    "set_of_functions": "other",
    "operator_args": "other",
}
_NAMES = {"identifier_ref", "nat_number_set", "int_number_set", "real_number_set"}
_OPERATOR_NAMES = {"prefix_op_symbol", "infix_op_symbol", "postfix_op_symbol"}
_PUNCTUATION = {
    *("def_eq", "set_in", "gets", "forall", "exists", "temporal_forall", "temporal_exists"),
    *("all_map_to", "maps_to", "langle_bracket", "rangle_bracket", "rangle_bracket_sub"),
    *("case_box", "case_arrow", "label_as", "except_update_record_field"),
}
# Their parts are treated as parts of the enclosing node.
_GROUPS = {
    *("case_arm", "other_arm", "tuple_of_identifiers", "subexpr_prefix", "subexpr_component"),
    *("except_update", "except_update_specifier", "except_update_fn_appl"),
}
_JUNCTIONS: dict[str, Kind] = {"/\\": "and", "\\/": "or"}
_HANGING_INDENT = "  "  # for a line that began left of its expression


def parse_expression(source: Source) -> Node:
    """Parses exactly one expression, or one operator such as a LAMBDA."""
    if not lexical.without_comments(source, is_module=False).strip():
        raise InputError("an expression is missing", source.place(), "Write one in TLA+.")
    # The grammar reads only whole definitions, and a LAMBDA only as an argument.
    parsed = Parsed(source, is_module=False, before="X == Y(\n", after="\n)")
    unit, *others = parsed.root.named_children
    call = unit.child_by_field_name("definition")
    arguments = call.named_children[1:] if call and call.type == "bound_op" else []
    if others or len(arguments) != 1:
        raise InputError(
            "this is not one expression", source.place(), "Check its brackets and commas."
        )
    return Converter(parsed).convert(arguments[0])


def _movable(glue: str, column: int) -> str:
    """The text in ASCII, without blank lines, and indented relative to `column`."""
    first, *later = glue.split("\n")
    text = first.rstrip() if later else first
    for line in [*(line.rstrip() for line in later[:-1] if line.strip()), *later[-1:]]:
        indent = len(line) - len(line.lstrip())
        margin = " " * (indent - column) if indent >= column else _HANGING_INDENT
        text += "\n" + margin + line.lstrip()
    return operators.to_ascii(text)


class Converter:
    """A node of the grammar's type T is converted by `_convert_T`, unless `_KINDS` has it."""

    def __init__(self, parsed: Parsed) -> None:
        self._parsed = parsed
        self._depth = 0
        self.defined: set[str] = set()  # by LETs
        self.fields: set[str] = set()
        self.instantiated: list[tuple[str, Span]] = []

    def convert(self, raw: RawNode) -> Node:
        kind = raw.type
        if kind in _NAMES or kind in _OPERATOR_NAMES:
            name, span = self._parsed.token(raw)
            return Node("name", operators.canonical(name), (), ("",), span)
        self._depth += 1
        if self._depth > limits.EXPRESSION_DEPTH:
            where = self._parsed.start(raw)
            raise lexical.too_deep(
                self._parsed.source, where, "expressions", limits.EXPRESSION_DEPTH
            )
        if kind in _KINDS:
            node = self._node(_KINDS[kind], "", raw, self._parts(raw))
        else:
            node = _converter_of(kind)(self, raw)
        self._depth -= 1
        return node

    def name_of(self, raw: RawNode) -> str:
        return operators.canonical(self._parsed.text_of(raw))

    def binder(self, raw: RawNode) -> Node:
        """An identifier or an operator, such as `Op(_, _)`, where it is declared."""
        if raw.type == "identifier":
            name, span = self._parsed.token(raw)
            return Node("binder", operators.canonical(name), (), ("",), span)
        holes = ["_" for child in raw.children if child.type == "placeholder"]
        name = self.name_of(raw.child_by_field_name("name") or raw)
        glue = f"({', '.join(holes)})" if holes else ""
        return Node("binder", name, (), (glue,), self._parsed.span(raw))

    _convert_identifier = _convert_operator_declaration = binder

    def signature(self, raw: RawNode) -> list[Node]:
        """The binders of a definition: its name, then its parameters."""
        parts = [*raw.children_by_field_name("name"), *raw.children_by_field_name("parameter")]
        return [self.binder(part) for part in parts if part.is_named]

    def substitutions(self, instance: RawNode) -> list[Node]:
        found = []
        for raw in instance.named_children[1:]:
            name, _, value = raw.named_children
            found.append(self._node("substitution", self.name_of(name), raw, [self.convert(value)]))
        return found

    def _parts(self, raw: RawNode) -> list[Node]:
        found = []
        for child in raw.named_children:
            kind = child.type
            if kind in _GROUPS:
                found += self._parts(child)
            elif kind not in _PUNCTUATION:
                found.append(self.convert(child))
        return found

    def _node(self, kind: Kind, text: str, raw: RawNode, children: Sequence[Node]) -> Node:
        span = self._parsed.span(raw)
        return Node(kind, text, tuple(children), self._glue(span, children), span)

    def _glue(self, span: Span, children: Sequence[Node]) -> tuple[str, ...]:
        """All of the span's text around the children."""
        text = self._parsed.text
        position = span.start
        glue = []
        for child in children:
            assert child.span
            glue.append(text[position : child.span.start])
            position = child.span.end
        glue.append(text[position : span.end])
        whole = "".join(glue)
        if "\n" in whole or not whole.isascii():
            glue = [_movable(piece, self._parsed.column(span.start)) for piece in glue]
        return tuple(glue)

    def _literal(self, raw: RawNode) -> Node:
        span = self._parsed.span(raw)
        text = span.source.as_written(span.start, span.end).replace("\t", "\\t")
        return Node("literal", text, (), (text,), span)

    def _convert_bound_op(self, raw: RawNode) -> Node:
        head, *arguments = raw.named_children
        span, children = self._parsed.span(raw), tuple([self.convert(a) for a in arguments])
        opening, *others = self._glue(span, children)
        glue = ("(" + opening.rpartition("(")[2], *others)
        return Node("name", self.name_of(head), children, glue, span)

    _convert_bound_nonfix_op = _convert_bound_op

    def _convert_bound_prefix_op(self, raw: RawNode) -> Node:
        symbol, operand = raw.named_children
        name = "-." if symbol.type == "negative" else self.name_of(symbol)
        return self._node("prefix", name, raw, [self.convert(operand)])

    def _convert_bound_postfix_op(self, raw: RawNode) -> Node:
        operand, symbol = raw.named_children
        return self._node("postfix", self.name_of(symbol), raw, [self.convert(operand)])

    def _convert_bound_infix_op(self, raw: RawNode) -> Node:
        # A long chain is deep in the grammar's tree, so it is flattened without recursion.
        left, symbol, right = raw.named_children
        name, operands = self.name_of(symbol), [right]
        while left.type == "bound_infix_op":
            further, inner, operand = left.named_children
            if self.name_of(inner) != name:
                if name in _JUNCTIONS and self.name_of(inner) in _JUNCTIONS:
                    raise InputError(
                        "/\\ and \\/ are mixed without parentheses",
                        self._parsed.span(symbol).place,
                        "Add parentheses, or line up the bullets of each list.",
                    )
                break
            left, symbol = further, inner
            operands.append(operand)
        parts = []
        for operand in [left, *reversed(operands)]:
            part = self.convert(operand)
            # Otherwise a list that moves sideways could swallow the operator after it.
            needs_parentheses = operand is not right and build.ends_in_list(part)
            parts.append(build.paren(part) if needs_parentheses else part)
        if name in _JUNCTIONS:
            return self._node(_JUNCTIONS[name], INFIX, raw, parts)
        return self._node("infix", name, raw, parts)

    def _convert_conj_list(self, raw: RawNode) -> Node:
        kind: Kind = "and" if raw.type == "conj_list" else "or"
        items = tuple([self.convert(item.named_children[1]) for item in raw.named_children])
        start = self._parsed.start(raw.named_children[0].named_children[0])
        column = self._parsed.column(start)
        for item in items:
            self._check_inside_list(item, column)
        span = Span(self._parsed.source, start, self._parsed.end(raw))
        return Node(kind, BULLETS, items, build.bullet_glue(kind, len(items)), span)

    _convert_disj_list = _convert_conj_list

    def _check_inside_list(self, item: Node, bullet_column: int) -> None:
        assert item.span
        text = self._parsed.text
        position = text.find("\n", item.span.start, item.span.end)
        while position >= 0:
            margin = text[position + 1 : position + 2 + bullet_column].partition("\n")[0]
            if margin.strip():
                raise InputError(
                    "this lies left of the bullet that it belongs to",
                    self._parsed.source.place(position + 1 + len(margin) - len(margin.lstrip())),
                    "Indent it past the bullet.",
                )
            position = text.find("\n", position + 1, item.span.end)

    def _convert_bounded_quantification(self, raw: RawNode) -> Node:
        kinds: dict[str, Kind] = {"exists": "exists", "forall": "forall"}
        kind = kinds.get(raw.children[0].type, "temporal_quantifier")
        return self._node(kind, "", raw, self._parts(raw))

    _convert_unbounded_quantification = _convert_bounded_quantification

    def _convert_choose(self, raw: RawNode) -> Node:
        *parts, body = self._parts(raw)
        if within := raw.child_by_field_name("set"):
            span = Span(
                self._parsed.source, self._parsed.start(raw.children[1]), self._parsed.end(within)
            )
            parts = [Node("bound", "", tuple(parts), self._glue(span, parts), span)]
        return self._node("choose", "", raw, [*parts, body])

    def _convert_record_literal(self, raw: RawNode) -> Node:
        parts = [child for child in raw.named_children if child.type not in _PUNCTUATION]
        names = " ".join(self.name_of(name) for name in parts[::2])
        self.fields.update(names.split())
        return self._node("record", names, raw, [self.convert(value) for value in parts[1::2]])

    _convert_set_of_records = _convert_record_literal

    def _convert_record_value(self, raw: RawNode) -> Node:
        of, name = raw.named_children
        self.fields.add(self.name_of(name))
        return self._node("field", self.name_of(name), raw, [self.convert(of)])

    def _convert_label(self, raw: RawNode) -> Node:
        return self._node("label", "", raw, [self.convert(raw.named_children[-1])])

    def _convert_prefixed_op(self, raw: RawNode) -> Node:
        return self._node("path", "", raw, self._parts(raw))

    _convert_subexpression = _convert_prefixed_op

    def _convert_subexpr_tree_nav(self, raw: RawNode) -> Node:
        inner = raw.children[0]
        return self.convert(inner) if inner.type == "operator_args" else self._literal(raw)

    def _convert_operator_definition(self, raw: RawNode) -> Node:
        head, body = self.signature(raw), self.convert(raw.named_children[-1])
        self.defined.add(head[0].text)
        if lexical.is_identifier(head[0].text):
            return self._node("definition", "", raw, [*head, body])
        # An operator symbol that a LET defines is renamed to an identifier when it is copied.
        glue = ("", *build.list_glue("(", len(head) - 1, ") == "), "")
        return Node("definition", "", (*head, body), glue, self._parsed.span(raw))

    def _convert_function_definition(self, raw: RawNode) -> Node:
        parts = self._parts(raw)
        self.defined.add(parts[0].text)
        return self._node("definition", "function", raw, parts)

    def _convert_module_definition(self, raw: RawNode) -> Node:
        instance = raw.named_children[-1]
        parts = [*self.signature(raw), *self.substitutions(instance)]
        module = self.name_of(instance.named_children[0])
        self.instantiated.append((module, self._parsed.span(instance)))
        return self._node("instance", module, raw, parts)


@cache
def _converter_of(kind: str) -> Callable[[Converter, RawNode], Node]:
    return getattr(Converter, f"_convert_{kind}", Converter._literal)
