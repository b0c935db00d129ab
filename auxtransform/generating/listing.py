"""The subactions of a spec, as plain data."""

from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.model.subject import Subject
from auxtransform.semantics import terms
from auxtransform.semantics.naming import Namer, shared_names
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import Subaction
from auxtransform.syntax.printer import describe
from auxtransform.syntax.source import Source


class Binding(NamedTuple):
    """An identifier of an action's context. The set is None if the quantifier is unbounded."""

    name: str
    set: str | None


class Action(NamedTuple):
    """One use of a subaction. The position is that of its definition."""

    name: str
    selector: str
    parameters: list[str]
    context: list[Binding]
    via: list[str]
    file: str
    line: int
    column: int

    def __str__(self) -> str:
        call = self.name + (f"({', '.join(self.parameters)})" if self.parameters else "")
        context = ", ".join(b.name + (f" \\in {b.set}" if b.set else "") for b in self.context)
        return f"{call}, for {context}" if context else call


class Spec(NamedTuple):
    """A specification's formula, variables and subactions."""

    name: str
    variables: list[str]
    actions: list[Action]
    diagnostics: list[Diagnostic]


def list_actions(subject: Subject, at: tuple[int, int] | None = None) -> Spec:
    """With `at`, only the actions that are defined or used at that line and column of the input."""
    splitter = Splitter(subject.formula.next)
    subactions = Namer(splitter, kept_whole=subject.location.whole).subactions(subject.formula.name)
    notes = [*splitter.notes(subactions), *shared_names(subactions)]
    if at:
        subactions = _at(subject, subactions, *at)
    variables = [variable.name for variable in subject.variables]
    actions = [listed(sub, subject.input.source) for sub in subactions]
    return Spec(subject.formula.name, variables, actions, [*subject.diagnostics, *notes])


def _at(subject: Subject, subactions: list[Subaction], line: int, column: int) -> list[Subaction]:
    def narrowest(sub: Subaction) -> int | None:
        spans = [stop.use for stop in sub.named_actions]
        spans += [stop.definition.span for stop in sub.named_actions if stop.definition]
        own = [span for span in spans if span and span.source is subject.input.source]
        return min((s.end - s.start for s in own if s.contains(line, column)), default=None)

    sizes = [narrowest(sub) for sub in subactions]
    best = min((size for size in sizes if size is not None), default=-1)
    return [sub for sub, size in zip(subactions, sizes, strict=True) if size == best]


def listed(sub: Subaction, source: Source) -> Action:
    """`source` gives the place if the subaction has none."""
    label = sub.label()
    span = label.definition.span if label.definition else label.use
    place = span.place if span else source.place()
    context = []
    for bound in sub.bounds():
        within = describe(terms.with_arguments(bound.children[-1])) if bound.children else None
        names = [binder.text for binder in bound.children[:-1] or [bound]]
        is_tuple = bound.glue[0] != "" and len(bound.children) > 1
        pattern = f"<<{', '.join(names)}>>"
        context += [
            Binding(name, f"{{{name} : {pattern} \\in {within}}}" if is_tuple else within)
            for name in names
        ]
    via = [stop.name for stop in sub.named_actions if stop.definition and stop is not label]
    return Action(label.name, label.name, label.formals, context, via, *place[:3])
