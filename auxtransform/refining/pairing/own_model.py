"""The abstract spec's own TLC model, for the constants that nothing else gives."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from auxtransform.errors import limits
from auxtransform.errors.diagnostics import Diagnostic, InputError
from auxtransform.model.locating import default_models, read_config
from auxtransform.model.resolved import Model
from auxtransform.model.subject import Subject
from auxtransform.semantics import terms
from auxtransform.semantics.symbols import Constant, Definition, Variable
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax import build
from auxtransform.syntax.config import written
from auxtransform.syntax.modules import Declaration
from auxtransform.syntax.printer import printed
from auxtransform.syntax.source import Source, shown
from auxtransform.syntax.tree import Node

_PLUSCAL_DEFAULT = "defaultInitValue"


class AbstractModel(NamedTuple):
    path: Path
    model: Model


class Borrowed(NamedTuple):
    """Constants that only the abstract spec declares, with their values as `--const` takes them."""

    declarations: Sequence[Declaration] = ()
    values: Sequence[tuple[Source, Source]] = ()
    notes: Sequence[Diagnostic] = ()


def find(subject: Subject, module: str) -> AbstractModel | None:
    """It is read in a workspace of its own, so that it changes nothing for the spec."""
    path = subject.workspace.paths.get(module)
    if path is None:
        return None
    for model_path in default_models(path, subject.workspace.modules[module].source):
        workspace = Workspace([path.parent, *subject.workspace.places])
        own_root = model_path.with_suffix(".tla")
        try:
            root = workspace.open(own_root if own_root.is_file() else path)
            model = Model(workspace, root, read_config(model_path))
        except InputError:
            continue  # it is only a convenience, and what it would have given is asked for later
        if module in [each.name for each in workspace.reached_from(root, instances=False)]:
            return AbstractModel(model_path, model)
    return None


def borrow(
    own: AbstractModel | None,
    missing: Sequence[Declaration],
    question_constants: Collection[str],
    mapping: Sequence[tuple[Source, Source]],
) -> Borrowed:
    """Those of the `missing` constants that get a value here, or from `--const`."""
    given = {name.text: text.text for name, text in mapping}
    declarations, values, taken = [], [], []
    for constant in missing:
        if constant.name in question_constants:
            declarations.append(constant)
            continue
        if constant.name == _PLUSCAL_DEFAULT:
            origin, text = constant.span.source.name, constant.name
        elif own and (value := _value(own.model, constant.name, given)):
            origin, text = shown(own.path), value
            taken.append(constant.name)
        else:
            continue
        declarations.append(constant)
        values.append((Source(origin, constant.name), Source(origin, text)))
    if not (own and taken):
        return Borrowed(declarations, values)
    message = f"{', '.join(taken)}: taken from the abstract spec's model, {shown(own.path)}"
    note = Diagnostic("note", message, None, "Give other values with --const NAME VALUE.")
    return Borrowed(declarations, values, [note])


def _value(model: Model, name: str, given: dict[str, str]) -> str | None:
    rows = model.assigned(name)
    if len(rows) != 1 or rows[0].arguments:
        return None
    if rows[0].operator == "=":
        return written(rows[0].value)
    definition = model.names.get(str(rows[0].value))
    if not isinstance(definition, Definition):
        return None
    body = _written_out(model, definition.body, given, 0)
    if body is None:
        return None
    return printed(build.lambda_(definition.parameters, body) if definition.arity else body)


def _written_out(model: Model, node: Node, given: dict[str, str], depth: int) -> Node | None:
    """Without the definitions of the model's module, which the spec cannot see."""
    symbol = node.symbol
    if isinstance(symbol, Variable) or depth > limits.DEFINITIONS_ON_THE_WAY:
        return None
    if isinstance(symbol, Constant) and symbol.name in given:
        return None if symbol.arity else build.paren(build.literal(given[symbol.name]))
    if isinstance(symbol, Definition):
        if symbol.is_recursive or model.replacement(symbol) or not terms.called(node):
            return None
        return _written_out(model, terms.unfold(node), given, depth + 1)
    children = []
    for child in node.children:
        written_child = _written_out(model, child, given, depth)
        if written_child is None:
            return None
        children.append(written_child)
    return build.rebuild(node, children)
