"""A TLC model whose names are resolved, once, as TLC resolves them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy

from auxtransform.semantics import terms
from auxtransform.semantics.resolve import Entry, NamedInstance
from auxtransform.semantics.scopes import Scopes
from auxtransform.semantics.symbols import Definition, Global, Replacement, Replacements, Variable
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax import build, operators
from auxtransform.syntax.config import Assignment, Config, model_values
from auxtransform.syntax.modules import ModuleText
from auxtransform.syntax.tree import Node, Symbol

FORMULA = ("SPECIFICATION", "INIT", "NEXT")
INVARIANTS_AND_PROPERTIES = ("INVARIANT", "PROPERTY")
CHECKS = (*INVARIANTS_AND_PROPERTIES, "POSTCONDITION", "ALIAS", "_POSSIBLE")
CONSTRAINTS = ("CONSTRAINT", "ACTION_CONSTRAINT")
REDUCTIONS = ("SYMMETRY", "VIEW")


class Model:
    """Each formula is a call of a definition, or a bare name if the module has no such one.

    `also_replaced` are names that a derived model will replace, so that their text is not copied.
    `stands_for` gives the user's actions for a generated definition.
    """

    def __init__(
        self,
        workspace: Workspace,
        root: ModuleText,
        config: Config,
        also_replaced: Sequence[str] = (),
        stands_for: Mapping[tuple[str, str], tuple[str, ...]] | None = None,
    ) -> None:
        replaced = [operators.canonical(assignment.name) for assignment in config.assignments]
        self.replacements = Replacements([*replaced, *also_replaced])
        self.root = root
        self.scopes = Scopes(workspace, self.replacements)
        self.scopes.stands_for |= stands_for or {}
        self.scope = self.scopes.top.scope(root)
        self.names: Mapping[str, Entry] = self.scope.visible
        self.assignments: list[Assignment] = []
        for assignment in config.assignments:
            self._record(assignment)
        for name in also_replaced:
            self._reserve(name)
        self._sections = {
            keyword: [self._formula(name, config) for name in names]
            for keyword, names in config.sections.items()
        }

    def _formula(self, name: str, config: Config) -> Node:
        entry = self.names.get(name)
        symbol = entry if isinstance(entry, Global) and not entry.arity else None
        return Node("name", name, (), ("",), config.spans.get(name), symbol)

    def _lookup(self, name: str, names: Mapping[str, Entry]) -> Global | None:
        *instances, last = name.split("!") if name[0].isalnum() or name[0] == "_" else [name]
        for part in instances:
            instance = names.get(part)
            names = instance.names() if isinstance(instance, NamedInstance) else {}
        found = names.get(operators.canonical(last))
        return found if isinstance(found, Global) else None

    def _target(self, assignment: Assignment) -> Global | None:
        names, workspace = self.names, self.scopes.workspace
        module = assignment.module
        if module and module not in workspace.modules and (path := workspace.locate(module)):
            workspace.open(path)  # such as the abstract module, which only a plan brings in
        if module in workspace.modules:
            names = self.scopes.top.scope(workspace.modules[module]).visible
        elif module and workspace.is_standard(module):
            names = self.scopes.standard(module).visible
        return self._lookup(assignment.name, names)

    def _record(self, assignment: Assignment) -> None:
        self.assignments.append(assignment)
        if (target := self._target(assignment)) is None:
            return  # TLC reports it, or has no use for it
        table = self.replacements.of_body if assignment.module else self.replacements.of_name
        earlier = table.get(target.sites[0], Replacement())
        spelling = None if assignment.module else getattr(target, "spelling", None)
        if assignment.operator == "<-":
            by = self._lookup(str(assignment.value), self.names)
            table[target.sites[0]] = Replacement(by, (assignment,), spelling)
        elif not earlier.by:  # TLC applies `<-` last
            rows = earlier.rows if assignment.arguments else ()
            table[target.sites[0]] = Replacement(None, (*rows, assignment), spelling)

    def _reserve(self, name: str) -> None:
        if symbol := self._lookup(name, self.names):
            self.replacements.of_name[symbol.sites[0]] = Replacement(
                spelling=getattr(symbol, "spelling", None)
            )
        else:
            self.replacements.everywhere.add(name)

    def derived(
        self, names: Mapping[str, Entry] | None = None, without: Iterable[str] = ()
    ) -> "Model":
        """A copy to change, for a module that extends this one's and can see `names`."""
        other = copy(self)
        unwanted = set(without)
        other.names = self.names if names is None else names
        other.replacements = self.replacements.copy()
        other.assignments = list(self.assignments)
        other._sections = {k: list(v) for k, v in self._sections.items() if k not in unwanted}
        return other

    @property
    def keywords(self) -> list[str]:
        return [keyword for keyword, formulas in self._sections.items() if formulas]

    @property
    def variables(self) -> list[Variable]:
        return [entry for entry in self.names.values() if isinstance(entry, Variable)]

    def formulas(self, *keywords: str) -> list[Node]:
        return [formula for keyword in keywords for formula in self._sections.get(keyword, ())]

    def formula(self, keyword: str) -> Node | None:
        return next(iter(self.formulas(keyword)), None)

    def add(self, keyword: str, formula: Node) -> bool:
        """Returns whether the formula is new in this role."""
        is_new = all(formula.text != other.text for other in self.formulas(keyword))
        if is_new:
            self._sections.setdefault(keyword, []).append(formula)
        return is_new

    def put(self, keyword: str, *formulas: Node) -> None:
        """Replaces all that the model has under this keyword."""
        self._sections[keyword] = list(formulas)

    def remove(self, keyword: str) -> None:
        self._sections[keyword] = []

    @property
    def checks_deadlock(self) -> bool:
        return all(value.text != "FALSE" for value in self.formulas("CHECK_DEADLOCK"))

    def ignore_deadlock(self) -> None:
        self.put("CHECK_DEADLOCK", build.FALSE)

    def assigned(self, name: str, module: str | None = None) -> list[Assignment]:
        """The assignments to a name of the root module, or to one inside `module`."""
        wanted = (operators.canonical(name), module)
        return [a for a in self.assignments if (operators.canonical(a.name), a.module) == wanted]

    def assign(self, *rows: Assignment) -> None:
        """Replaces whatever was assigned to that name."""
        earlier = self.assigned(rows[0].name, rows[0].module)
        self.assignments = [a for a in self.assignments if a not in earlier]
        if target := self._target(rows[0]):
            table = self.replacements.of_body if rows[0].module else self.replacements.of_name
            table.pop(target.sites[0], None)
        for row in rows:
            self._record(row)

    @property
    def model_values(self) -> set[str]:
        values = (v for a in self.assignments if a.operator == "=" for v in (a.value, *a.arguments))
        return {word for value in values for word in model_values(value)}

    def replacement(self, symbol: Symbol | None) -> Replacement | None:
        return self.replacements.find(symbol.sites) if isinstance(symbol, Global) else None

    def meaning(self, formula: Node) -> Node:
        """The definition that TLC takes for a name."""
        replacement = self.replacement(formula.symbol)
        by = replacement.by if replacement else None
        return by() if isinstance(by, Definition) else formula

    def reach(
        self, nodes: Iterable[Node], stop: Callable[[Global], bool] = lambda _: False
    ) -> Iterator[Node]:
        """Every node that TLC may evaluate for these, in this model."""
        return terms.reach(nodes, stop, replacements=self.replacements)

    def reads(self, nodes: Iterable[Node]) -> set[Variable]:
        return {node.symbol for node in self.reach(nodes) if isinstance(node.symbol, Variable)}

    def config(self) -> Config:
        config = Config()
        config.assignments = list(self.assignments)
        config.sections = {k: [f.text for f in formulas] for k, formulas in self._sections.items()}
        return config
