"""One throwaway module: what it defines, the states that it is given, and what it prints."""

import math
import re
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, lru_cache
from threading import Event

from auxtransform.emit.layout import Layout
from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.model import word_order
from auxtransform.model.resolved import Model
from auxtransform.model.word_order import Reading
from auxtransform.probes.sandbox import Sandbox
from auxtransform.semantics import namesakes
from auxtransform.semantics.extension import Declare, Extension, Instantiate, Need, macro
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.resolve import Entry
from auxtransform.semantics.symbols import Constant, Variable
from auxtransform.syntax import build
from auxtransform.syntax.config import Assignment
from auxtransform.syntax.expressions import parse_expression
from auxtransform.syntax.source import Source
from auxtransform.syntax.tree import Node
from auxtransform.tlc import values
from auxtransform.tlc.output import Output, Verdict
from auxtransform.tlc.runner import Job, Run
from auxtransform.tlc.values import Value

_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"')
QUICK_START = ["-XX:TieredStopAtLevel=1"]  # Java's better compiler does not pay in a brief run
_FEW_ROWS = 2_000
State = Mapping[str, Value]


class BaseModel:
    """A model for probes to build on. All of them read its words in one order, as it does."""

    def __init__(
        self,
        sandbox: Sandbox,
        model: Model,
        module: str,
        names: Mapping[str, Entry],
        words: list[str],
    ) -> None:
        self.sandbox, self.model, self.module, self.names, self.words = (
            sandbox,
            model,
            module,
            names,
            words,
        )
        self.variables = [entry for entry in names.values() if isinstance(entry, Variable)]

    @staticmethod
    def of(sandbox: Sandbox, model: Model, *others: str) -> "BaseModel":
        """`others` are modules that a probe will instantiate."""
        reading, words = Reading(sandbox.workspace), dict[str, None]()
        significant = {w for root in (model.root.name, *others) for w in reading.significant(root)}
        for root in (model.root.name, *others):
            words |= {w: None for w in reading.order(root, model.assignments) if w in significant}
        return BaseModel(sandbox, model, model.root.name, model.scope.exported, list(words))


class Probe:
    """Its model has the constants of the base, and of the rest only what `keeps` names."""

    def __init__(self, base: BaseModel, purpose: str, keeps: Sequence[str] = ()) -> None:
        self.base, self._sandbox, scopes = base, base.sandbox, base.model.scopes
        name = self._sandbox.new_name(purpose)
        self.module = Extension(name, scopes, [base.module], base.names, {})
        self.model = base.model.derived(self.module.names, set(base.model.keywords) - set(keeps))
        self.model.ignore_deadlock()
        self._rows_given = 0
        self._standard = {**scopes.standard("Naturals").exported, **scopes.standard("TLC").exported}

    def variable(self, wanted: str, otherwise: str | None = None) -> Node:
        name = self.module.hidden_name(wanted, otherwise)
        self.module.names[name] = symbol = Variable(name, 0, self.module.name)
        self.module.items.append(Declare(symbol))
        return build.call(symbol)

    def tla(self, template: str, **parts: Node) -> Node:
        resolver = self.module.scopes.top.resolver(self._standard)
        return resolver.knowing({n: macro(p) for n, p in parts.items()}).expression(
            _parsed(template)
        )

    def say(self, *parts: Node | int) -> Node:
        """TRUE, and has TLC print the values on one line, for `heard`."""
        nodes = [build.literal(str(part)) if isinstance(part, int) else part for part in parts]
        texts = [build.string("auxtransform"), *(self.tla("ToString(v)", v=n) for n in nodes)]
        return self.tla("PrintT(ToString(row))", row=build.tuple_(texts))

    def table(self, rows: Sequence[Sequence[Value]]) -> tuple[Node, Node]:
        """The rows of positions, and the sequence of the values at those positions.

        They go into a module of their own, where no name of the user's can get in their way.
        """
        self._rows_given += len(rows)
        atoms, positions = dict[str, str](), dict[Value, int]()
        lines = [
            "<<" + ",".join(str(positions.setdefault(v, len(positions) + 1)) for v in row) + ">>"
            for row in rows
        ]
        texts = [
            values.render(v, lambda a: atoms.setdefault(a, f"atom{len(atoms)}")) for v in positions
        ]
        name = self._sandbox.new_name("Values")
        head = [f"---- MODULE {name} ----", "EXTENDS Integers, TLC"]
        head += [f"CONSTANTS {', '.join(atoms.values())}"] if atoms else []
        body = [
            "AuxRows == <<",
            ",\n".join(lines),
            ">>",
            "AuxValues == <<",
            ",\n".join(texts),
            ">>",
        ]
        self._sandbox.write(name, "\n".join([*head, *body, "====\n"]))
        instance = self.instantiate(name, {n: self._model_value(a) for a, n in atoms.items()})
        define = self.module.named  # TLC evaluates a definition of the root module only once
        return (
            define("AuxRows", build.literal(f"{instance}!AuxRows")),
            define("AuxValues", build.literal(f"{instance}!AuxValues")),
        )

    def instantiate(self, module: str, substitutions: dict[str, Node]) -> str:
        """Names an instance of a module that is only in the sandbox."""
        name = self.module.fresh(module)
        item = Instantiate(name, (), module, substitutions, (name,))
        self.module.items.append(item)
        self.module.floating.append(item)
        return name

    def _model_value(self, atom: str) -> Node:
        constant = self._constant("AuxAtom")
        self.model.assign(Assignment(constant.name, "=", atom))
        return build.call(constant)

    def _constant(self, wanted: str) -> Constant:
        name = self.module.fresh(wanted)
        self.module.names[name] = constant = Constant(name, 0, self.module.name)
        self.module.items.append(Declare(constant))
        return constant

    def keep(self, *formulas: Node) -> None:
        self.module.items.append(Need(formulas))

    def as_base(self) -> BaseModel:
        """Writes the module, for other probes to extend."""
        self._sandbox.write(self.module.name, Layout(self.module).text(""))
        names, base = self.module.exported, self.base
        return BaseModel(self._sandbox, self.model, self.module.name, names, base.words)

    def job(self, **formulas: Node) -> Job:
        """The formulas go by the keywords of a cfg."""
        for keyword, formula in formulas.items():
            if keyword in ("INIT", "NEXT") and level(formula) == Level.CONSTANT:  # TLC refuses that
                variable = build.call(self.base.variables[0])
                formula = self.tla("F /\\ x = x", F=formula, x=variable)
            self.model.add(keyword, self.module.named(f"Aux{keyword.title()}", formula))
        self._refuse_namesakes()
        if words := self.base.words:
            self.model.assign(word_order.listing(self._constant("AuxWords").name, words))
        self.as_base()
        return self._sandbox.job(self.module.name, self.model)

    def _refuse_namesakes(self) -> None:
        variables = [n for n, entry in self.module.names.items() if isinstance(entry, Variable)]
        suspects = namesakes.may_be_mistaken(self._sandbox.workspace.modules.values(), variables)
        if suspects and not self._sandbox.runner.tools.jar.tells_namesakes_apart:
            roots = self.model.formulas(*self.model.keywords)
            copied = namesakes.mistaken(roots, suspects, lambda d: not (d.spelling and d.origin))
            for name, body in copied:
                message = f"this TLC would mistake a definition of {name} for the variable {name}"
                raise NoVerdictError(message, body.place, "Name a current TLC with --jar.")

    @property
    def is_small(self) -> bool:
        return self._rows_given < _FEW_ROWS

    def run(self, most_printed: float = math.inf, /, **formulas: Node) -> Run:
        def watch(output: Output) -> tuple[Verdict, str] | None:
            return ("timeout", "there are too many") if len(output.printed) > most_printed else None

        options = QUICK_START if self.is_small else ()
        return self._sandbox.runner.check(self.job(**formulas), [], watch, options)

    @contextmanager
    def running(self, seconds: float, /, **formulas: Node) -> Iterator[Future[Run]]:
        """In the background, until the block ends or that time is up."""
        deadline = time.monotonic() + seconds
        is_unwanted = Event()

        def watch(_: Output) -> tuple[Verdict, str] | None:
            is_over = is_unwanted.is_set() or time.monotonic() > deadline
            return ("timeout", f"no answer in {seconds:g} s") if is_over else None

        job, options = self.job(**formulas), QUICK_START if self.is_small else ()
        with ThreadPoolExecutor(1) as pool:
            try:
                yield pool.submit(self._sandbox.runner.check, job, [], watch, options)
            finally:
                is_unwanted.set()


def heard(run: Run, *, exactly: bool = False) -> list[list[Value]]:
    """What `say` printed, in order. Unless `exactly`, a value that cannot be read stays text."""
    return [heard_in(line, exactly=exactly) for line in run.output.printed]


def heard_in(line: str, *, exactly: bool = False) -> list[Value]:
    strings = _STRING.findall(_unescaped(line[1:-1]))[1:]
    try:
        return [_value(string, exactly) for string in strings]
    except values.UnreadableError as error:
        raise NoVerdictError(str(error)) from None


def held_still(variables: Iterable[Node], *, primed: bool = False) -> list[Node]:
    """For variables that a probe has no use for."""
    return [
        build.infix("=", build.primed(v) if primed else v, build.literal("0")) for v in variables
    ]


def _unescaped(text: str) -> str:
    return "\\".join([part.replace('\\"', '"') for part in text.split("\\\\")])


@cache
def _parsed(template: str) -> Node:
    return parse_expression(Source("a probe", template))


@lru_cache(maxsize=1 << 16)
def _value(string: str, exactly: bool) -> Value:
    text = values.unquoted(string)
    return values.parse(text) if exactly else values.canonical(text)
