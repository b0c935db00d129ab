"""Tells from an action's text that each of its steps changes the state, where that is plain."""

from auxtransform.semantics import copying, terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.subactions import arms_of
from auxtransform.semantics.symbols import Standard, Variable
from auxtransform.syntax.tree import Node

# A variable or an entry of one, with a literal that it is known to equal.
_Known = dict[tuple[object, ...], str]
_DEEPEST = 12  # definitions; giving up costs only one more test in the generated step


def always_changes(action: Node, known: _Known | None = None, depth: int = 0) -> bool:
    """True if, as with a program counter, it tests for one literal and then sets another.

    Generated text depends on this, so to recognise more forms takes a new edition.
    """
    node, known = action.bare(), dict(known or {})
    if level(node) < Level.ACTION or depth > _DEEPEST:
        return False
    if node.kind == "and":
        for part in node.conjuncts():
            if part.is_operator("="):
                left, right = part.children[:2]
                if right.kind == "literal" and level(left) == Level.STATE:
                    known[terms.fingerprint(left.bare())] = right.text
        return any(always_changes(part, known, depth) for part in node.children)
    if node.kind in ("or", "if", "case", "exists", "let"):
        return all(always_changes(node.children[arm], known, depth) for arm in arms_of(node))
    if (definition := terms.called(node)) and not copying.obstacle(definition):
        return always_changes(terms.unfold(node), known, depth + 1)
    update = _update(node)
    if update is None:
        return False
    place, value = update
    return _has_one_spelling(value) and place in known and known[place] != value.text


def counts_or_appends(node: Node) -> bool:
    """Whether it is x' = x + 1, x' = x - 1 or x' = Append(x, e)."""
    equation = terms.next_value(node)
    if equation is None:
        return False
    target, value = equation
    operator, operands = value.symbol, [operand.bare() for operand in value.children]
    if not isinstance(operator, Standard) or operator.replacement or len(operands) != 2:
        return False
    is_one = operands[1].kind == "literal" and operands[1].text == "1"
    is_other = operator.name == "Append" or (operator.name in ("+", "-") and is_one)
    return is_other and isinstance(target.symbol, Variable) and operands[0].symbol is target.symbol


def _has_one_spelling(value: Node) -> bool:
    """A string or a Boolean. A number has several, such as 1 and 01."""
    is_literal = value.kind == "literal"
    return is_literal and (value.text.startswith('"') or value.text in ("TRUE", "FALSE"))


def says_it_changes(test: Node) -> bool:
    """Whether the test is x' # x, or has that as a conjunct."""
    test = test.bare()
    if test.kind == "and":
        return any(map(says_it_changes, test.children))
    if not test.is_operator("#"):
        return False
    left, right = (side.bare() for side in test.children[:2])
    is_variable = isinstance(right.symbol, Variable)
    return is_variable and left.is_operator("'") and left.children[0].symbol is right.symbol


def _update(node: Node) -> tuple[tuple[object, ...], Node] | None:
    """The place and the value, for x' = value and for x' = [x EXCEPT ![i] = value]."""
    equation = terms.next_value(node)
    if equation is None:
        return None
    variable, value = equation
    if value.kind != "except":
        return terms.fingerprint(variable), value
    shape = ["".join(glue.split()) for glue in value.glue]
    if shape != ["[", "EXCEPT![", "]=", "]"] or value.children[0].symbol is not variable.symbol:
        return None
    entry = Node("apply", "", (variable, value.children[1]), ("", "[", "]"))
    return terms.fingerprint(entry), value.children[2].bare()
