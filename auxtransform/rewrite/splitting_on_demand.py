"""Splits subactions further where a selector or an expression asks for a part of one."""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import product

from auxtransform.errors.diagnostics import InputError, Place
from auxtransform.plan.contents import Plan, VariablePlan
from auxtransform.plan.selectors import Match, Matcher, Selector
from auxtransform.rewrite.findings import Findings
from auxtransform.rewrite.user_expressions import context_of, parameters_of, parsed
from auxtransform.semantics import terms
from auxtransform.semantics.levels import Level, level
from auxtransform.semantics.resolve import Entry
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import Subaction, arms_of
from auxtransform.semantics.symbols import Definition
from auxtransform.semantics.unfolding import FORKS
from auxtransform.syntax.tree import Node


class OnDemandSplitter:
    """Goes on from where `splitter` stopped, and refuses what cannot be split soundly."""

    def __init__(self, splitter: Splitter, findings: Findings) -> None:
        self._splitter = splitter
        self._unfolder = splitter.unfolder
        self._findings = findings

    def expose(
        self, subactions: Sequence[Subaction], selectors: Collection[Selector], stage: int
    ) -> list[Subaction]:
        """Puts every use of each selected action on the path to some subaction."""
        self._unfolder.stage = stage
        self._unfolder.opening = False
        named = {selector.name: selector for selector in selectors if not selector.is_pattern}
        self._warn_of_hidden_matches(subactions, selectors)
        if not named:
            return list(subactions)
        result = []
        for sub in subactions:
            parts = [sub]
            if not self._is_selected_whole(sub, named):
                for selector in self._involved(sub, named):
                    parts = [part for each in parts for part in self._expose(each, selector)]
            result += parts
        return result

    def _warn_of_hidden_matches(
        self, subactions: Sequence[Subaction], selectors: Collection[Selector]
    ) -> None:
        patterns = [each for each in selectors if each.is_pattern and each.name != "*"]
        for selector, sub in product(patterns, subactions):
            label = sub.label()
            if selector.matches(label.names):
                continue
            inside = [n for n in self._unfolder.mentions(sub.core) if selector.matches([n])]
            if inside:
                message = f"{selector.text} does not select {min(inside)} inside {label.name}"
                remedy = f"A pattern matches whole subactions. Select {min(inside)} by name."
                self._findings.warn(message, selector.place, remedy)

    def _involved(self, sub: Subaction, named: dict[str, Selector]) -> list[Selector]:
        names = {action.name for action in sub.named_actions}
        for node in (sub.core, *sub.beside):
            names |= self._unfolder.mentions(node)
        involved = [s for name, s in named.items() if name.partition(".")[0] in names]
        return sorted(involved, key=lambda selector: len(selector.name.split(".")))

    def _is_selected_whole(self, sub: Subaction, named: dict[str, Selector]) -> bool:
        """A subaction that is selected by name keeps its selector, whatever it is built from."""
        label = sub.label()
        if not any(name in named for name in label.names):
            return False
        inside = sorted((self._unfolder.mentions(sub.core) & named.keys()) - set(sub.names))
        if inside:
            message = f"{label.name} uses {inside[0]}; its steps count as {label.name} steps only"
            self._findings.warn(message, named[inside[0]].place)
        return bool(inside) and not any(name.startswith(f"{label.name}.") for name in named)

    def _expose(self, sub: Subaction, selector: Selector) -> list[Subaction]:
        wanted, unfolder = selector.name.partition(".")[0], self._unfolder

        def refuse(reason: str) -> InputError:
            defined = [action for action in sub.named_actions if action.definition]
            whole = defined[-1] if defined else sub.named_actions[0]
            return InputError(
                f"cannot select {selector.name} by itself, because {reason}",
                selector.place,
                f"Select {whole.name} as a whole, or rewrite it in a plan.",
            )

        if selector.name in sub.names:
            return [sub]
        is_numbered_below = selector.name.startswith(sub.named_actions[-1].name + ".")
        if is_numbered_below and _forks(sub.core, top=True):
            parts = self._descend(sub, _forks, refuse)
        elif wanted in sub.names:
            return [sub]
        elif any(wanted in unfolder.mentions(node) for node in sub.beside):
            raise refuse(f"it happens in the same step as {sub.label().name}")
        elif wanted in unfolder.mentions(sub.core):
            parts = self._descend(sub, lambda node: wanted in unfolder.mentions(node), refuse)
        else:
            return self._with_own_name(sub)
        return [part for each in parts for part in self._expose(each, selector)]

    def _with_own_name(self, sub: Subaction) -> list[Subaction]:
        """Gives a name to an alternative that was split off only to reach another."""
        last = sub.named_actions[-1]
        is_new = last is sub.path[-1] and not last.definition and len(sub.path) > 1
        return self._splitter.alternative(sub) if is_new and terms.called(sub.core) else [sub]

    def open(self, sub: Subaction, name: str, place: Place, stage: int) -> list[Subaction]:
        """Opens the subaction down to the \\E that binds `name`, if there is one."""
        self._unfolder.stage = stage
        self._unfolder.opening = True

        def refuse(reason: str) -> InputError:
            return InputError(
                f"cannot open {sub.label().name} to reach {name}, because {reason}",
                place,
                f"Rewrite the action in a plan, so that one \\E binds {name} at its top.",
            )

        def reach(part: Subaction) -> list[Subaction]:
            newly_bound = part.context()[len(sub.context()) :]
            if any(symbol.name == name for symbol in newly_bound):
                return [part]
            if not _binds(part.core, name, set()):
                raise InputError(
                    f"{name} is not bound in {part.named_actions[-1].name}",
                    place,
                    "Select only the alternatives that bind it, by number as in Next.2.",
                )
            parts = self._descend(part, lambda node: _binds(node, name, set()), refuse)
            return [found for each in parts for found in reach(each)]

        return reach(sub) if _binds(sub.core, name, set()) else [sub]

    def _descend(
        self, sub: Subaction, leads_on: Callable[[Node], bool], refuse: Callable[[str], InputError]
    ) -> list[Subaction]:
        """One step down. In a conjunction, `leads_on` picks the conjunct to go into."""
        core, unfolder = sub.core, self._unfolder
        if terms.called(core):
            if not unfolder.is_named(sub):
                return [unfolder.name(sub)]
            if reason := unfolder.obstacle(sub):
                raise refuse(reason)
            return [unfolder.enter(sub)]
        if core.kind in FORKS:
            return unfolder.arms(sub)
        if core.kind in ("exists", "let"):
            return [unfolder.inside(sub)]
        if core.kind != "and":
            raise refuse(
                f"{sub.named_actions[-1].name} has it inside an expression that is not a choice"
            )
        candidates = [index for index, part in enumerate(core.children) if leads_on(part)]
        if len(candidates) != 1:
            raise refuse(f"several conjuncts of {sub.named_actions[-1].name} could be meant")
        return [unfolder.conjunct(sub, candidates[0])]


class Demands:
    """Whether a plan speaks of the helpers inside an action, which must then stay apart."""

    def __init__(self, plan: Plan, variables: Sequence[VariablePlan]) -> None:
        self._ons = [on for variable in variables for on in variable.on]
        self._selectors = [on.selector for on in self._ons]
        self._selectors += [selector for selector, _ in plan.rewrites]
        texts = [text for on in self._ons for text in on.settings.all_texts]
        if plan.refinement:
            texts += [text for _, text in plan.refinement.mapping]
        if plan.definitions:
            texts.append(plan.definitions)
        self._text = " ".join(text.text for text in texts)

    def needs_parts(self, whole: Subaction, parts: Sequence[Subaction]) -> bool:
        labels = [name for part in parts for name in part.label().names]
        is_quoted = any(f'"{name}"' in self._text for name in labels)  # as in a history, or s.id
        return is_quoted or self._selects(whole, parts, labels) or self._uses_context(whole, parts)

    def _selects(self, whole: Subaction, parts: Sequence[Subaction], labels: list[str]) -> bool:
        inside = {name for part in parts for name in part.names[len(whole.names) :]}
        for selector in self._selectors:
            if selector.is_pattern:
                if selector.matches(labels) and not selector.matches(whole.label().names):
                    return True
            elif selector.name in inside:
                return True
        return False

    def _uses_context(self, whole: Subaction, parts: Sequence[Subaction]) -> bool:
        """Whether an expression has a name that only the parts bind."""
        bound = {name for part in parts for name in context_of(part, {})} - {*context_of(whole, {})}
        return any(
            use.text in bound and not _binds(whole.core, use.text, set())
            for on in self._ons
            if on.selector.matches(whole.names)
            for text in on.settings.all_texts
            for use in parsed(text).free_names()
        )


def prepare(
    subactions: Sequence[Subaction],
    plan: VariablePlan,
    stage: int,
    on_demand: OnDemandSplitter,
    names: Mapping[str, Entry],
) -> list[Subaction]:
    """Splits and opens as far as one variable needs. This comes before any variable is added."""
    ons = {on.selector: on for on in plan.on}
    matcher = Matcher(list(ons), stage)
    result = []

    def reaching(use: Node, sub: Subaction, match: Match) -> list[Subaction]:
        if use.text in context_of(sub, names) | parameters_of(match):
            return [sub]
        return on_demand.open(sub, use.text, use.place or match.selector.place, stage)

    for sub in on_demand.expose(subactions, ons, stage):
        parts = [sub]
        if match := matcher.match(sub):
            settings = ons[match.selector].settings
            local = [t for key, t in settings.texts.items() if plan.rule.action_keys[key].context]
            local += [text for texts in settings.lists.values() for text in texts]
            for use in [use for text in local for use in parsed(text).free_names(names)]:
                parts = [opened for part in parts for opened in reaching(use, part, match)]
        result += parts
    return result


def _forks(node: Node, *, top: bool = False) -> bool:
    """Whether the action offers alternatives in its own text."""
    node = node.bare()
    if top and (definition := terms.called(node)):
        return _forks(definition.body)
    if node.kind in ("exists", "let"):
        return _forks(node.children[-1])
    if node.kind == "and":
        return any(level(part) == Level.ACTION and _forks(part) for part in node.children)
    return node.kind in FORKS


def _binds(node: Node, name: str, seen: set[Definition]) -> bool:
    """Whether an \\E that splitting can reach binds that name."""
    node = node.bare()
    if node.kind == "exists" and any(binder.text == name for binder in node.binders()):
        return True
    parts: Sequence[Node] = ()
    if definition := terms.called(node):
        if definition not in seen and level(node) == Level.ACTION:
            seen.add(definition)
            parts = [definition.body, *(a for a in node.children if level(a) == Level.ACTION)]
    elif node.kind in ("exists", "let", "lambda"):
        parts = node.children[-1:]
    elif node.kind == "and":
        parts = node.children
    elif node.kind in FORKS:
        parts = [node.children[arm] for arm in arms_of(node)]
    return any(_binds(part, name, seen) for part in parts)
