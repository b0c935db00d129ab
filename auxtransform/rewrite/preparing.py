"""Splits and opens the subactions as far as a variable needs, before any variable is added."""

from collections.abc import Mapping, Sequence

from auxtransform.rewrite.expressions import context_of, parameters_of, parsed
from auxtransform.rewrite.plan import VariablePlan
from auxtransform.rewrite.selectors import Match, Matcher
from auxtransform.rewrite.targeting import Targeter
from auxtransform.semantics.resolve import Entry
from auxtransform.semantics.subactions import Subaction
from auxtransform.syntax.tree import Node


def prepare(
    subactions: Sequence[Subaction],
    plan: VariablePlan,
    stage: int,
    targeter: Targeter,
    names: Mapping[str, Entry],
) -> list[Subaction]:
    ons = {on.selector: on for on in plan.on}
    matcher, result = Matcher(list(ons), stage), []

    def reaching(use: Node, sub: Subaction, match: Match) -> list[Subaction]:
        if use.text in context_of(sub, names) | parameters_of(match):
            return [sub]
        return targeter.open(sub, use.text, use.place or match.selector.place, stage)

    for sub in targeter.expose(subactions, ons, stage):
        parts = [sub]
        if match := matcher.match(sub):
            texts = ons[match.selector].settings.texts
            local = [text for key, text in texts.items() if plan.rule.action_keys[key].context]
            for use in [use for text in local for use in parsed(text).free_names(names)]:
                parts = [opened for part in parts for opened in reaching(use, part, match)]
        result += parts
    return result
