"""The things that a name can stand for."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import count
from typing import NamedTuple, Protocol

from auxtransform.errors.diagnostics import Place
from auxtransform.syntax import build
from auxtransform.syntax.config import Assignment
from auxtransform.syntax.modules import Declaration, DefinitionText
from auxtransform.syntax.printer import Spelling
from auxtransform.syntax.source import Span
from auxtransform.syntax.tree import Node, Symbol

_serials = count()


class Bound(Symbol):
    """A quantified identifier, a parameter, or a name that a LET defines.

    A parameter on the path to a subaction knows the argument that it stands for, as `value`.
    """

    def __init__(self, name: str, arity: int = 0, value: Node | None = None) -> None:
        super().__init__(name, arity)
        self.value = value
        self.full_value: Node | None = None  # without other parameters in it, once asked for
        self.serial = next(_serials)


Site = tuple[str, str]  # a module, and the name that something has there


class Replacement(NamedTuple):
    """What a model puts in a symbol's place: another symbol, a value, or an operator's rows.

    `spelling` is how the root module names what is replaced, if it does.
    """

    by: "Symbol | None" = None
    rows: tuple[Assignment, ...] = ()
    spelling: Spelling | None = None


class Replacements:
    """A model's replacements, found as TLC finds them.

    `Op <- X` replaces what the root module calls Op, wherever that very definition is used.
    INSTANCE makes new definitions, so it leaves I!Op alone, and `I!Op <- X` leaves alone the uses
    of Op inside I. `Op <- [M] X` replaces the body, which every instance of M shares.
    """

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.names = {name.rpartition("!")[2] for name in names}  # all that may be replaced
        self.of_name: dict[Site, Replacement] = {}
        self.of_body: dict[Site, Replacement] = {}
        self.everywhere: set[str] = set()  # to be replaced in whichever module defines them

    def find(self, sites: Sequence[Site]) -> Replacement | None:
        if sites[0] in self.of_name:
            return self.of_name[sites[0]]
        for site in sites:
            if site in self.of_body:
                return self.of_body[site]
        is_pending = self.everywhere and any(name in self.everywhere for _, name in sites)
        return Replacement() if is_pending else None

    def copy(self) -> "Replacements":
        other = Replacements(self.names)
        other.of_name, other.of_body = dict(self.of_name), dict(self.of_body)
        other.everywhere = self.everywhere
        return other


class Global(Symbol):
    """A symbol that a module declares or defines.

    `key` says where it is written. `sites` has the INSTANCE statements that lead there too, the
    outermost first, but only if a model may tell them apart.
    """

    def __init__(
        self, name: str, arity: int, module: str, replacements: Replacements | None = None
    ) -> None:
        super().__init__(name, arity)
        self.module = module
        self.sites: tuple[Site, ...] = ((module, name),)
        self._replacements = replacements

    @property
    def key(self) -> Site:
        return self.sites[-1]

    @property
    def own_name(self) -> str:
        """As its own module writes it, without the names of instances."""
        _, name = self.key
        return name

    @property
    def replacement(self) -> Replacement | None:
        return self._replacements.find(self.sites) if self._replacements else None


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
        module = origin.module if origin else ""
        super().__init__(name, len(parameters), module, origin.replacements if origin else None)
        self.parameters = tuple(parameters)
        self.implicit = self.parameters[:implicit]
        self._spelling = spelling
        self.origin = origin
        self.stands_for: tuple[str, ...] = ()  # the user's actions, if an earlier run wrote this
        self.memo: object = None
        self._resolve = resolve
        self._exported: Definition | None = None
        if origin:
            self.sites = ((module, origin.text.name),)

    def exported_at(self, site: Site) -> "Definition":
        """The new definition that an INSTANCE makes of this one."""
        self._exported = other = object.__new__(Definition)
        other.__dict__ = self.__dict__ | {"sites": (site, *self.sites), "_exported": None}
        return other

    @property
    def _replaced_spelling(self) -> Spelling | None:
        """Inside an instance, a replaced definition is the very one that the root module has."""
        replacement = self.replacement if self._exported and not self.implicit else None
        return replacement.spelling if replacement else None

    @property
    def spelling(self) -> Spelling | None:
        return self._replaced_spelling or self._spelling

    @property
    def is_misspelled(self) -> bool:
        """Whether `spelling` names a definition that the model replaces otherwise than this."""
        outermost = self
        while outermost._exported:
            outermost = outermost._exported
        return self.replacement != outermost.replacement and not self._replaced_spelling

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


class Substitution(Protocol):
    """What an INSTANCE puts for the constants and variables of its module."""

    @property
    def module(self) -> str: ...

    @property
    def is_submodule(self) -> bool: ...

    def exported(self) -> Mapping[str, object]:
        """The names that the instantiated module makes visible."""

    def declared(self) -> Mapping[str, Declaration]: ...

    def values(self) -> dict[str, Node]: ...

    def variables(self) -> dict[str, Node]: ...

    @property
    def keeps_enabled(self) -> bool:
        """Whether ENABLED means the same after the substitution."""


class Origin(NamedTuple):
    """Where a definition was written."""

    text: DefinitionText
    module: str
    replacements: Replacements
    declared_recursive: bool
    instance: Substitution | None

    @property
    def instantiated(self) -> bool:
        return self.instance is not None
