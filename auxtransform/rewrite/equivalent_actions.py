"""Replaces subactions by equivalent ones: Lamport and Merz, section 3.3."""

from collections.abc import Sequence
from copy import copy
from itertools import groupby
from typing import NamedTuple

from auxtransform.errors.diagnostics import InputError
from auxtransform.plan.rules import Key
from auxtransform.plan.selectors import Match, Matcher, Selector
from auxtransform.rewrite import spec as specs
from auxtransform.rewrite.conditions import SideCondition
from auxtransform.rewrite.layer import Rewriting, stem_of
from auxtransform.rewrite.spec import SplitSpec, identifier
from auxtransform.rewrite.splitting_on_demand import OnDemandSplitter
from auxtransform.rewrite.user_expressions import BEFORE_ALL_VARIABLES, parsed
from auxtransform.semantics import paths, terms
from auxtransform.semantics.extension import Section, macro
from auxtransform.semantics.resolve import Entry
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import Subaction
from auxtransform.syntax import build
from auxtransform.syntax.source import Source

_KEY = Key("rewrite", "", level="action")


class _Change(NamedTuple):
    selector: Selector
    old: Subaction
    new: Subaction


def replace_actions(
    rewriting: Rewriting,
    spec: SplitSpec,
    rewrites: Sequence[tuple[Selector, Source]],
    splitter: Splitter,
) -> SplitSpec:
    texts = dict(rewrites)
    on_demand = OnDemandSplitter(splitter, rewriting.findings)
    subactions = on_demand.expose(spec.subactions, texts, stage=0)
    matcher = Matcher(list(texts), stage=0)
    rewriting.module.items.append(Section("Equivalent forms of some actions."))
    result: list[Subaction] = []
    changes: list[_Change] = []
    for match, group in groupby(subactions, matcher.match):
        parts = list(group)
        if match is None:
            result += parts
            continue
        _refuse_overlap(match, parts[0], texts)
        old = _up_to(parts[0], match)
        new = _replacement(rewriting, old, match, texts[match.selector])
        changes.append(_Change(match.selector, old, new))
        result.append(new)
    rewriting.findings.report(matcher.review(subactions))

    next_state = specs.assemble(result, rewriting.module, "R")
    body = specs.conjoin(spec.initial, next_state, spec.subscript, spec.liveness)
    whole = rewriting.module.define(f"{spec.spec_stem}R", body)
    rewritten = spec._replace(whole=whole, next=next_state, subactions=tuple(result))
    for change in changes:
        _require(rewriting, change, change.old, rewritten, "Keeps", "loses")
    rewriting.conditions.state(spec)
    for change in changes:
        _require(rewriting, change, change.new, spec, "AddsNoStepTo", "adds")
    rewriting.conditions.state(rewritten)

    split: list[Subaction] = []
    for sub in result:
        is_new = any(sub is change.new for change in changes)
        split += splitter.named_below(sub) if is_new else [sub]
    return rewritten._replace(subactions=tuple(split))


def _require(
    rewriting: Rewriting, change: _Change, sub: Subaction, goal: SplitSpec, name: str, verb: str
) -> None:
    """Each step of `sub` is one of `goal`."""
    action = change.old.label().name
    claim = paths.wherever(change.old.path, build.implies(sub.action, goal.next))
    fails = f"the replacement {verb} this step"
    about = SideCondition("step", action, fails, [f"rewrite.{change.selector.as_key}"])
    rewriting.conditions.add(f"Rewrite{name}{identifier(action)}", claim, about)


def _refuse_overlap(match: Match, sub: Subaction, texts: dict[Selector, Source]) -> None:
    others = [action for action in sub.named_actions if action is not match.named_action]
    above = {name for action in others for name in action.names}
    for other in texts:
        if other.name in above or (other is not match.selector and other.name == "*"):
            raise InputError(
                f"{match.named_action.name} is a part of {other.name}, and both are rewritten",
                match.selector.place,
                "Rewrite only one of them.",
            )


def _up_to(sub: Subaction, match: Match) -> Subaction:
    named_action = match.named_action
    depth = next(index for index, frame in enumerate(sub.path) if frame is named_action)
    return Subaction(sub.path[: depth + 1], named_action.core, named_action.trailing)


def _replacement(rewriting: Rewriting, old: Subaction, match: Match, text: Source) -> Subaction:
    name = match.named_action.name
    # Without arguments, the action's own name stands for this very use of it.
    uses = [use for use in parsed(text).free_names() if use.text == name]
    is_bare = not any(use.children for use in uses)
    extra: dict[str, Entry] = {name: macro(old.core)} if is_bare else {}
    body = rewriting.checker(BEFORE_ALL_VARIABLES).resolve(text, _KEY, (old, match), extra).bare()
    call = rewriting.module.define(stem_of(old, None) + "R", body, match.named_action.parameters)
    named_action = copy(match.named_action)
    named_action.definition = terms.called(call)
    return Subaction((*old.path[:-1], named_action), call, old.trailing)
