"""Says what defeated the search, and gives the part of the plan that is certain."""

from collections.abc import Mapping

import numpy as np

from auxtransform.plan.writing import comment
from auxtransform.synthesis import paths
from auxtransform.synthesis.arrays import marked
from auxtransform.synthesis.drafts import Draft
from auxtransform.synthesis.game import Region
from auxtransform.synthesis.inputs import Problem
from auxtransform.synthesis.obstacles import Obstacle, Progress, blocked_actions
from auxtransform.synthesis.product import NONE, Product, product
from auxtransform.synthesis.ranking import Omissions
from auxtransform.synthesis.responses import responses
from auxtransform.synthesis.rules import Branch, Rule
from auxtransform.synthesis.writing import PlanWriter


def certain_part(problem: Problem, obstacle: Obstacle) -> str:
    """The text of a plan, or nothing."""
    ground = obstacle.product
    region = ground.game.solve(ground.game.whole) or _without_dead_ends(ground)
    rules = _certain_rules(ground, region, obstacle.rules)
    if not rules:
        return ""
    draft = Draft(obstacle.prophecy, {}, rules, {}, Omissions(frozenset(), frozenset()))
    text = PlanWriter(problem, ground.systems, draft).plan(problem.plan.parent)
    actions = ground.systems.concrete.actions
    undecided = [actions[n].selector for n in _active(ground, region) if n not in rules]
    if undecided:
        text += "\n".join(comment(f"Still to decide: {', '.join(undecided)}")) + "\n"
    return text


def blame(problem: Problem, obstacle: Obstacle) -> str:
    ground, abstract = obstacle.product, problem.given.abstract_module
    actions = ground.systems.concrete.actions
    if obstacle.label is not None:
        selector = actions[obstacle.label].selector
        return f"No simple rule says what {abstract} does in the steps of {selector}."
    if obstacle.progress == Progress.NO_INITIAL_VALUES:
        return (
            f"Every action has its rule, but no simple expression says which initial state of "
            f"{abstract} goes with each of the spec's. Say that with init."
        )
    if _wins_after_hidden_steps(ground):
        return (
            f"{abstract} must take hidden steps before the spec's first step, and from its initial "
            "states no rule that was tried makes up for them."
        )
    showing = ", ".join(actions[label].selector for label in blocked_actions(ground))
    return f"{abstract} must choose before the spec does. The choice shows in {showing}."


def _wins_after_hidden_steps(ground: Product) -> bool:
    abstract = ground.systems.abstract
    starts = abstract.initial.tolist()
    for state in starts:
        starts += {step.target for step in paths.hidden_steps(abstract, state)} - {*starts}
    if len(starts) == len(abstract.initial):
        return False
    systems = ground.systems._replace(abstract=abstract._replace(initial=np.array(starts)))
    later = product(systems, ground.paths, lambda: None)
    return later is not None and later.game.solve(later.game.whole) is not None


def _without_dead_ends(ground: Product) -> Region:
    """For a game that is lost: all of it, but for the challenges that have no option."""
    return ground.game.whole._replace(challenges=np.unique(ground.game.answers))


def _active(ground: Product, region: Region) -> list[int]:
    """The actions that may perform something."""
    options = region.options[ground.taken[region.options] != NONE]
    options = options[ground.paths.shape[ground.taken[options]] != 0]
    return list(np.unique(ground.labels[ground.game.answers[options]]).tolist())


def _certain_rules(ground: Product, region: Region, found: Mapping[int, Rule]) -> dict[int, Rule]:
    """Those that perform only what some step of the action cannot do without."""
    certain = {}
    for label in _active(ground, region):
        necessary = _necessary(ground, region, label)
        rule = found.get(label)
        if rule is None and len(necessary) == 1 and _is_always_visible(ground, label):
            likely = responses(ground, region, label)
            fitting = [each for each in likely if each.shape.labels == necessary]
            rule = Rule((Branch(None, fitting[0]),), 0) if fitting else None
        if rule and not rule.is_idle:
            performed = {each for branch in rule.branches for each in branch.response.shape.labels}
            if performed <= necessary:
                certain[label] = rule
    return certain


def _is_always_visible(ground: Product, label: int) -> bool:
    concrete = ground.systems.concrete
    own, seen = concrete.labels == label, concrete.observations
    return bool((seen[concrete.sources[own]] != seen[concrete.targets[own]]).all())


def _necessary(ground: Product, region: Region, label: int) -> set[int]:
    """The abstract actions that are in every option for some step of the action."""
    options = region.options[ground.labels[ground.game.answers[region.options]] == label]
    steps = ground.steps[ground.game.answers[options]]
    shapes, size = ground.paths.shape[ground.taken[options]], len(ground.systems.concrete.labels)
    found = set()
    for each in range(len(ground.systems.abstract.actions)):
        lacks = np.array([each not in shape.labels for shape in ground.paths.shapes])
        if not marked(size, steps[lacks[shapes]])[steps].all():
            found.add(each)
    return found
