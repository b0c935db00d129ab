"""Finds the conjunct of the abstract spec's liveness that an infinite behaviour violates."""

from itertools import islice

from auxtransform.checking.near_misses import miss
from auxtransform.checking.results import Miss, Result
from auxtransform.emit.layout import Layout
from auxtransform.model.reductions import liveness_among
from auxtransform.probes.conjuncts import Conjunct
from auxtransform.probes.probe import BaseModel
from auxtransform.probes.replay import Replay, parsed, require_end
from auxtransform.semantics import formula
from auxtransform.semantics.abstract_specs import Claim
from auxtransform.semantics.extension import Extension
from auxtransform.semantics.symbols import Definition
from auxtransform.syntax import build
from auxtransform.syntax.tree import Node


def failing(base: BaseModel, claim: Claim, result: Result) -> list[Miss]:
    """The conditions are named inside the abstract module: ENABLED means another thing outside."""
    model = base.model
    scopes = model.scopes
    abstract = scopes.workspace.modules.get(claim.instance.module)
    names = scopes.top.scope(abstract).exported if abstract else {}
    spec = names.get(claim.whole.key[1]) if claim.whole else None
    if abstract is None or not isinstance(spec, Definition):
        return []
    liveness = formula.split(spec, safety=True).liveness
    conditions = [part for whole in liveness for part in formula.conjuncts_of(whole)]
    suspects = conditions
    if len(conditions) > 1 or len(liveness_among(model, model.formulas("PROPERTY"))) > 1:
        inside = Extension(base.sandbox.new_name("Fairness"), scopes, [abstract.name], names, {})
        named = {part: inside.named("AuxCondition", part).text for part in conditions}
        base.sandbox.write(inside.name, Layout(inside).text(""))
        violated = (p for p in conditions if _violates(base, claim, result, inside.name, named[p]))
        suspects = list(islice(violated, 1))  # each one costs a run of TLC
    return [miss(spec.name, [], Conjunct(part, part, True)) for part in suspects]


def _violates(base: BaseModel, claim: Claim, result: Result, module: str, condition: str) -> bool:
    replay = Replay(base, [parsed(step.state) for step in result.trace])
    instance = replay.instantiate(module, claim.instance.values())
    step = replay.module.named("AuxStep", replay.step(result.loop))
    variables: list[Node] = [replay.position, *map(build.call, base.variables)]
    parts = {
        "I": replay.start(),
        "N": step,
        "v": replay.module.named("AuxAll", build.tuple_(variables)),
    }
    run = replay.run(
        SPECIFICATION=replay.tla("I /\\ [][N]_v /\\ WF_v(N)", **parts),
        PROPERTY=build.literal(f"{instance}!{condition}"),
    )
    if run.verdict != "violation":
        require_end(run)
    return run.verdict == "violation"
