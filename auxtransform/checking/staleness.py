"""Notices when generated modules no longer follow from their inputs."""

from collections.abc import Iterator

from auxtransform.checking.coverage import Finding, NoPass, Omission
from auxtransform.emit import manifest
from auxtransform.emit.manifest import Manifest
from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.model.locating import read_config
from auxtransform.semantics import conjuncts, formula
from auxtransform.semantics.scopes import Scopes
from auxtransform.semantics.symbols import Definition
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax import source
from auxtransform.syntax.modules import ModuleText, parse_module
from auxtransform.syntax.printer import describe

_REGENERATE = "Regenerate it, with the command in its header."


def review(target: ModuleText, workspace: Workspace) -> Iterator[Finding]:
    """Looks at the target, and at the generated modules under it."""
    for module in workspace.reached_from(target, instances=False):
        if (record := manifest.read_manifest(module.source)) is None:
            continue
        place = module.source.place()
        if _has_changed(record, workspace):
            message = f"the spec has changed since {module.name} was generated from it"
            yield Diagnostic("warning", message, place, _REGENERATE)
            if manifest.stamp_of(module.source.text) == (module.name, True):
                yield NoPass(message)
            else:  # the user may have carried the change over by hand
                yield Omission(f"changes to the spec since {module.name} was generated")
        for name, digest in record.carried.items():
            path = workspace.paths[module.name].parent / name
            if path.is_file() and manifest.digest(str(read_config(path))) != digest:
                message = f"{path.name} has changed since {module.name} was generated"
                yield Diagnostic("warning", message, place, _REGENERATE)
                yield Omission(f"the latest changes to {path.name}")
        if module is not target and record.conditions:
            message = f"{module.name} has side conditions of its own, which are not checked here"
            remedy = f"Check it too: auxtransform check {place.file}"
            yield Diagnostic("warning", message, place, remedy)
            yield Omission(f"the side conditions of {module.name}")


def dropped_safety(record: Manifest, scopes: Scopes) -> Iterator[Finding]:
    """With `liveness = false`, format 2 kept only Init /\\ [][Next]_vars of the abstract spec."""
    if record.format != 2 or not record.scope or not record.refines:
        return
    _command, _spec, designation, *_options = record.refines
    module, _, name = designation.partition("!")
    path = scopes.workspace.locate(module)
    names = scopes.top.scope(scopes.workspace.open(path)).exported if path else {}
    abstract = names.get(name or "Spec")
    if not isinstance(abstract, Definition):
        return
    left_out = formula.split(abstract, safety=True).liveness
    for part in (part for part in left_out if not conjuncts.is_liveness(part)):
        yield NoPass(f"{describe(part)} of {module} was left out as liveness. {_REGENERATE}")


def _has_changed(record: Manifest, workspace: Workspace) -> bool:
    # Once its text is copied, the result may have no more use for a module.
    unused = [workspace.locate(name) for name in record.copied if name not in workspace.modules]
    inputs = [*workspace.modules.values(), *(parse_module(source.read(p)) for p in unused if p)]
    return manifest.digest_of(record.copied, inputs) != record.copied_digest
