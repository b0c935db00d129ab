"""Notices when generated modules no longer follow from their inputs."""

from auxtransform.emit import manifest
from auxtransform.errors.diagnostics import Diagnostic
from auxtransform.model.locating import read_config
from auxtransform.semantics.workspace import Workspace
from auxtransform.syntax.modules import ModuleText

_REGENERATE = "Regenerate it, with the command in its header."


def review(target: ModuleText, workspace: Workspace, diagnostics: list[Diagnostic]) -> str:
    """Warns about the target and the generated modules under it. Returns why a pass is void."""
    void = ""
    for module in workspace.reached_from(target, instances=False):
        if (record := manifest.read_manifest(module.source)) is None:
            continue
        place = module.source.place()
        if manifest.digest_of(record.copied, workspace.modules.values()) != record.copied_digest:
            message = f"the spec has changed since {module.name} was generated from it"
            diagnostics.append(Diagnostic("warning", message, place, _REGENERATE))
            # In an edited module, the user may have carried the change over by hand.
            if manifest.stamp_of(module.source.text) == (module.name, True):
                void = message
        for name, digest in record.carried.items():
            path = workspace.paths[module.name].parent / name
            if path.is_file() and manifest.digest(str(read_config(path))) != digest:
                message = f"{path.name} has changed since {module.name} was generated"
                diagnostics.append(Diagnostic("warning", message, place, _REGENERATE))
        if module is not target and record.conditions:
            message = f"{module.name} has side conditions of its own, which are not checked here"
            remedy = f"Check it too: auxtransform check {place.file}"
            diagnostics.append(Diagnostic("warning", message, place, remedy))
    return void
