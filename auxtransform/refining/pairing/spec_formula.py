"""Loads the spec with the formula that is meant, where neither the user nor a model names one."""

from collections.abc import Sequence

from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.generating.loading import load_subject
from auxtransform.model.locating import Location
from auxtransform.model.resolved import FORMULA
from auxtransform.model.subject import Subject
from auxtransform.semantics import abstract_specs
from auxtransform.syntax.source import Source


def load(location: Location, replaced: Sequence[str]) -> Subject:
    subject = load_subject(location, replaced)
    if location.spec or subject.model.formulas(*FORMULA):
        return subject
    usual = subject.formula
    parts = [*usual.initial, usual.next, *usual.liveness]
    fuller = abstract_specs.fuller_specification(subject.root_scope.visible, parts)
    if fuller is None:
        return subject
    subject = load_subject(location._replace(spec=Source("--spec", fuller)), replaced)
    message = f"{fuller} of {subject.root.name} is used, since no other has all of its variables"
    subject.diagnostics.append(Diagnostic("note", message, None, "Name another with --spec."))
    return subject
