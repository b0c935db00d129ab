"""Finds what two runs of TLC may evaluate differently, though it is given equal values.

TLC orders the strings that it builds as it first makes them, so a CHOOSE among those depends on the
run. And ToString shows how a set or function was made. What may hold such values is found by
unification, as in Steensgaard's points-to analysis (1996): whatever may be equal gets one shape,
and a form that is not listed here merges all that it touches.
"""

from collections.abc import Iterable, Sequence

from auxtransform.model.resolved import Model
from auxtransform.semantics.symbols import Definition, Standard
from auxtransform.syntax import build
from auxtransform.syntax.config import Value
from auxtransform.syntax.tree import Node, Symbol

_BUILDERS = {"\\o", "Tail", "SubSeq"}  # of strings as well as of sequences
_OF_ONE_SHAPE = {"=", "#", "\\cup", "\\cap", "\\", "\\subseteq", "@@", "'", *_BUILDERS}
_NUMBERS_AND_TRUTH = {
    *("+", "-", "-.", "*", "^", "%", "\\div", "<", ">", "<=", ">="),
    *("Len", "Cardinality", "IsFiniteSet", "PrintT", "Assert"),
    *("~", "=>", "<=>", "ENABLED", "UNCHANGED", "[]", "<>", "~>"),
}
# The parts of a shape: the members of a set or the values of a function, and its domain.
_ITEM, _KEY = "[item]", "[key]"


class _Shape:
    def __init__(self, *, is_string: bool = False, is_built: bool = False) -> None:
        self.is_string = is_string
        self.is_built = is_built
        self.parts: dict[str, _Shape] = {}  # also the fields of a record
        self._merged_into: _Shape | None = None

    @property
    def root(self) -> "_Shape":
        shape = self
        while shape._merged_into:
            shape = shape._merged_into
        return shape

    def part(self, name: str) -> "_Shape":
        return self.root.parts.setdefault(name, _Shape())

    def merge(self, *others: "_Shape") -> "_Shape":
        pending = [(self, other) for other in others]
        for one, other in pending:
            one, other = one.root, other.root
            if one is not other:
                other._merged_into = one
                one.is_string |= other.is_string
                one.is_built |= other.is_built
                pending += [
                    (one.parts.setdefault(n, part), part) for n, part in other.parts.items()
                ]
        return self

    def with_parts(self) -> list["_Shape"]:
        found = [self.root]
        for shape in found:
            found += {part.root for part in shape.parts.values()}.difference(found)
        return found


def unstable(model: Model, formulas: Sequence[Node], others: Iterable[Node]) -> Node | None:
    """Such a CHOOSE or ToString in the `formulas`. The `others` set their variables too."""
    reached = list(model.reach(formulas))
    choices = [node for node in reached if _chooses_from_a_set(node)]
    texts = _conversions(reached)
    if not choices and not texts:
        return None
    analysis = _Analysis(model)
    for formula in (*formulas, *others):
        analysis.shape(formula)
    analysis.finish()
    for choice in choices:
        if any(shape.is_string and shape.is_built for shape in analysis.shape(choice).with_parts()):
            return choice
    for text in texts:
        if not text.children or analysis.shape(text.children[0]).root.parts:
            return text
    return None


def choice_among_numerals(model: Model, formulas: Sequence[Node]) -> Node | None:
    """A CHOOSE that even a single run gets wrong, if it reads our modules before the user's.

    ToString(1) is no new string: it has the place of the first 1 that TLC has read anywhere.
    """
    found = unstable(model, formulas, ()) if _conversions(list(model.reach(formulas))) else None
    return found if found and found.kind == "choose" else None


def _conversions(reached: Sequence[Node]) -> list[Node]:
    """The uses of ToString whose result is not only printed."""
    messages = {part for node in reached for text in _messages(node) for part in text.walk()}
    return [node for node in reached if _is_standard(node, "ToString") and node not in messages]


def _messages(node: Node) -> Sequence[Node]:
    """The operands that TLC only prints."""
    if _is_standard(node, "Assert"):
        return node.children[1:]
    return node.children[:1] if _is_standard(node, "Print") or _is_standard(node, "PrintT") else ()


def _is_standard(node: Node, name: str) -> bool:
    return isinstance(node.symbol, Standard) and node.text == name


def _chooses_from_a_set(node: Node) -> bool:
    return node.kind == "choose" and node.children[0].kind == "bound"


class _Analysis:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._symbols: dict[Symbol | None, _Shape] = {}
        self._nodes: dict[Node, _Shape] = {}
        self._replaced = _Shape()  # what @ stands for

    def finish(self) -> None:
        """A record is also a function, from the names of its fields."""
        pending = True
        while pending:
            pending = False
            for shape in {shape.root for shape in self._nodes.values()}:
                fields = [part for name, part in shape.parts.items() if name.isidentifier()]
                if fields and (_ITEM in shape.parts or _KEY in shape.parts):
                    shape.part(_KEY).root.is_string = True
                    item = shape.part(_ITEM)
                    pending |= any(field.root is not item.root for field in fields)
                    item.merge(*fields)

    def shape(self, node: Node) -> _Shape:
        if node not in self._nodes:
            self._nodes[node] = result = _Shape()
            result.merge(self._of_form(node))
        return self._nodes[node]

    def _of_symbol(self, symbol: Symbol | None) -> _Shape:
        """That of an operator has its parameters and its result as parts."""
        if symbol not in self._symbols:
            self._symbols[symbol] = shape = _Shape()
            if replacement := self._model.replacement(symbol):
                if replacement.by:
                    shape.merge(self.shape(build.call(replacement.by)))
                for row in replacement.rows if not replacement.by else ():
                    arguments = [*map(_of_value, row.arguments)]
                    shape.merge(_operator(arguments, _of_value(row.value)))
            elif isinstance(symbol, Definition):
                parameters = [*map(self._of_symbol, symbol.parameters)]
                shape.merge(_operator(parameters, self.shape(symbol.body)))
        return self._symbols[symbol]

    def _of_form(self, node: Node) -> _Shape:
        kind, symbol = node.kind, node.symbol
        if kind == "except":
            return self._of_except(node)
        parts = [*map(self.shape, node.children)]
        is_built_in = symbol is None or isinstance(symbol, Standard)
        if symbol and (not is_built_in or self._model.replacement(symbol)):
            result = _Shape()
            is_chain = kind == "infix" and len(parts) > 2
            self._of_symbol(symbol).merge(_operator(parts[:2] if is_chain else parts, result))
            return result.merge(*parts) if is_chain else result
        if kind == "literal":
            return self._replaced if node.text == "@" else _of_value(node.text)
        if kind in ("name", "infix", "prefix", "postfix"):
            return _of_operator(node.text, parts)
        if kind == "record":
            return _of_record(node, parts)
        if kind == "field":
            return parts[0].part(node.text)
        if kind == "definition":
            name, *middle, body = parts
            is_function = node.text == "function"
            return name.merge(_function(middle, body) if is_function else _operator(middle, body))
        return _of_compound(node, parts)

    def _of_except(self, node: Node) -> _Shape:
        """Each `@` and each new value may be any part of the function that its path passes."""
        function = self.shape(node.children[0])
        outer, current = self._replaced, function
        for glue, child in zip(node.glue[1:], node.children[1:], strict=False):
            text = "".join(glue.split())
            if "!" in text:
                current, text = function, text.rpartition("!")[2]
            for step in text.strip("]=[,").split(".")[1:]:
                current = current.part(step)
            if text.endswith("="):
                self._replaced = current
                current.merge(self.shape(child))
                self._replaced = outer
            elif text == ",":  # a further index of the same application
                _merge_all([function, self.shape(child)])
            else:
                current.part(_KEY).merge(self.shape(child))
                current = current.part(_ITEM)
        return function


def _of_operator(name: str, operands: list[_Shape]) -> _Shape:
    if name in _NUMBERS_AND_TRUTH and operands:
        return _Shape()
    if name in ("Nat", "Int", ".."):
        return _collection([])
    if name == "ToString":
        return _Shape(is_string=True, is_built=True)
    if not operands:
        return _merge_all([_Shape(is_built=name in _BUILDERS)])
    first, last = operands[0], operands[-1]
    if name in _OF_ONE_SHAPE:
        shape = first if name == "SubSeq" else first.merge(*operands)
        shape.root.is_built |= name in _BUILDERS
        return _Shape() if name in ("=", "#", "\\subseteq") else shape
    if name in ("\\in", "\\notin"):
        last.part(_ITEM).merge(first)
        return _Shape()
    if name == "Append":
        first.part(_ITEM).merge(last)
        return first
    if name == "SelectSeq":
        last.merge(_operator([first.part(_ITEM)], _Shape()))
        return first
    if name in ("Head", "UNION"):
        return first.part(_ITEM)
    if name == "DOMAIN":
        return _collection([first.part(_KEY)])
    if name == "SUBSET":
        return _collection([first])
    if name in ("Seq", "\\X"):
        return _collection([_collection([operand.part(_ITEM) for operand in operands])])
    return _function([first], last) if name == ":>" else _merge_all(operands)


def _of_compound(node: Node, parts: list[_Shape]) -> _Shape:
    kind = node.kind
    if kind in ("and", "or", "exists", "forall", "box", "angle", "fairness", "recursive"):
        return _Shape()
    if kind in ("paren", "let"):
        return parts[-1]
    if kind == "if":
        return parts[1].merge(parts[2])
    if kind == "case":
        return parts[-1].merge(*parts[1::2])
    if kind in ("set", "tuple"):
        return _collection(parts)
    if kind == "bound":  # its shape is that of one element
        element = parts[-1].part(_ITEM)
        is_tuple = "<<" in node.glue[0]
        (element.part(_ITEM) if is_tuple else element).merge(*parts[:-1])
        return element
    if kind == "choose":
        return parts[0]
    if kind in ("filter", "map"):
        return _collection(parts[:1])
    if kind == "function":
        return _function(parts[:-1], parts[-1])
    if kind == "apply":
        return parts[0].merge(_function(parts[1:], _Shape())).part(_ITEM)
    if kind == "lambda":
        return _operator(parts[:-1], parts[-1])
    if kind == "other" and len(parts) == 2:
        return _collection([_function([parts[0].part(_ITEM)], parts[1].part(_ITEM))])
    return _merge_all(parts)


def _of_record(node: Node, values: list[_Shape]) -> _Shape:
    is_set = "|->" not in node.glue[0]
    record = _Shape()
    for name, value in zip(node.text.split(), values, strict=True):
        record.part(name).merge(value.part(_ITEM) if is_set else value)
    return _collection([record]) if is_set else record


def _of_value(value: Value) -> _Shape:
    if isinstance(value, tuple):
        return _collection([*map(_of_value, value)])
    if value in ("BOOLEAN", "STRING"):
        return _collection([_Shape(is_string=value == "STRING")])
    return _Shape(is_string=value.startswith('"'))


def _collection(items: list[_Shape]) -> _Shape:
    shape = _Shape()
    shape.part(_ITEM).merge(*items)
    return shape


def _function(keys: list[_Shape], value: _Shape) -> _Shape:
    shape = _collection([value])
    shape.part(_KEY).merge(keys[0] if len(keys) == 1 else _collection(keys))
    return shape


def _operator(parameters: list[_Shape], result: _Shape) -> _Shape:
    if not parameters:
        return result
    shape = _Shape()
    for position, part in enumerate([result, *parameters]):
        shape.part(f"({position})").merge(part)
    return shape


def _merge_all(shapes: list[_Shape]) -> _Shape:
    """One shape for these and for all their parts, at any depth."""
    whole = _Shape()
    for name in (_ITEM, _KEY, "(0)", "(1)", "(2)"):
        whole.part(name).merge(whole)
    return whole.merge(*[part for shape in shapes for part in shape.with_parts()])
