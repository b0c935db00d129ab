"""The things that a name can stand for."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import count
from typing import NamedTuple

from auxtransform.diagnostics import Place
from auxtransform.syntax import build
from auxtransform.syntax.modules import DefinitionText
from auxtransform.syntax.printer import Spelling
from auxtransform.syntax.source import Span
from auxtransform.syntax.tree import Node, Symbol

_serials = count()


class Bound(Symbol):
    """A quantified identifier, a parameter, or a name that a LET defines.

    A parameter on the way to a subaction knows the argument that it stands for, as `value`.
    """

    def __init__(self, name: str, arity: int = 0, value: Node | None = None) -> None:
        super().__init__(name, arity)
        self.value = value
        self.full_value: Node | None = None  # without other parameters in it, once asked for
        self.serial = next(_serials)


class Replacement(NamedTuple):
    """What a model puts in a symbol's place."""

    by: "Symbol | None"  # None for a plain value
    reaches_instances: bool


Replacements = dict[tuple[str, str], Replacement]  # by module and name


class Global(Symbol):
    """A symbol that a module declares or defines."""

    def __init__(
        self, name: str, arity: int, module: str, replacements: Replacements | None = None
    ) -> None:
        super().__init__(name, arity)
        self.module = module
        self.key = (module, name)
        self._replacements = {} if replacements is None else replacements

    @property
    def replacement(self) -> Replacement | None:
        return self._replacements.get(self.key)


class Standard(Global):
    """An operator of a standard module."""


class Constant(Global):
    pass


class Variable(Global):
    pass


class Definition(Global):
    """An operator, as seen through the instances that lead to it.

    Its first parameters, `implicit`, are those of the instances or quantifiers around it; text
    beside the definition does not write them. `spelling` is None if a module that extends the
    input cannot name it, in which case that module needs a copy.
    """

    def __init__(
        self,
        name: str,
        parameters: Sequence[Bound],
        resolve: Callable[[], Node],
        *,
        implicit: int = 0,
        spelling: Spelling | None = None,
        origin: "Origin | None" = None,
    ) -> None:
        module, replacements = (origin.module, origin.replacements) if origin else ("", None)
        super().__init__(name, len(parameters), module, replacements)
        self.parameters = tuple(parameters)
        self.implicit = self.parameters[:implicit]
        self.spelling = spelling
        self.origin = origin
        self.stands_for: tuple[str, ...] = ()  # the user's actions, if an earlier run wrote this
        self.memo: object = None
        self._resolve = resolve
        if origin:
            self.key = (module, origin.text.name)

    @staticmethod
    def of(name: str, parameters: Sequence[Bound], body: Node, implicit: int = 0) -> "Definition":
        """A definition that is not written in any module yet."""
        return Definition(name, parameters, lambda: body, implicit=implicit)

    @cached_property
    def body(self) -> Node:
        return self._resolve()

    @property
    def span(self) -> Span | None:
        return self.origin.text.span if self.origin else self.body.span

    @property
    def place(self) -> Place | None:
        return self.span.place if self.span else None

    @property
    def is_recursive(self) -> bool:
        if self.origin is None:
            return False
        is_function = self.origin.text.is_function
        return self.origin.declared_recursive or (
            is_function and any(node.symbol is self for node in self.body.walk())
        )

    def __call__(self, *arguments: Node) -> Node:
        return build.call(self, arguments)


class Origin(NamedTuple):
    """Where a definition was written."""

    text: DefinitionText
    module: str
    replacements: Replacements
    declared_recursive: bool
    instantiated: bool
    keeps_enabled: Callable[[], bool]  # whether ENABLED means the same after the substitution
