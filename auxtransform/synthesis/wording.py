"""Writes what was found as the plan that a person would have written."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from auxtransform.emit.provenance import relative_path
from auxtransform.plan import writing
from auxtransform.plan.selectors import as_key
from auxtransform.plan.writing import Setting, assignment, comment, string
from auxtransform.refining.pair import Pair
from auxtransform.semantics import paths, terms
from auxtransform.semantics.extension import Extension
from auxtransform.semantics.subactions import Branch, Frame
from auxtransform.syntax import build, lexical
from auxtransform.syntax.printer import Printer, printed
from auxtransform.syntax.tree import Node, Symbol
from auxtransform.synthesis.conditions import Condition
from auxtransform.synthesis.moves import Call, Choice, Move
from auxtransform.synthesis.observations import AbstractObserved, Observed
from auxtransform.synthesis.predictions import Prediction
from auxtransform.synthesis.rules import enclosed
from auxtransform.synthesis.strategies import Strategy


class Draft(NamedTuple):
    prophecy: tuple[str, Prediction] | None
    mapping: Mapping[str, str]  # of hidden variables
    strategy: Strategy | None  # None if the mapping is complete
    has_liveness: bool = True


class Wording:
    """`names` is a module that sees what the plan will."""

    def __init__(
        self, pair: Pair, spec: Observed, abstract: AbstractObserved, names: Extension
    ) -> None:
        self._pair, self._spec, self._abstract, self._names = pair, spec, abstract, names

    def plan(self, draft: Draft, folder: Path) -> str:
        pair, question, subject = self._pair, self._pair.question, self._pair.subject
        module, spec = pair.inner or (pair.module.text, pair.spec.text if pair.spec else None)
        found_on = f" on {subject.model_path.name}" if subject.model_path else ""
        lines = comment(
            f"{subject.input.name} refines {module}. Found by `auxtransform refines`{found_on}."
        )
        lines += comment("To check it on another model: auxtransform check FILE --model X.cfg")
        lines.append(f"module = {string(relative_path(question.location.module, folder))}")
        if subject.model_path:
            lines.append(f"model = {string(relative_path(subject.model_path, folder))}")
        lines += [f"spec = {string(question.location.spec.text)}"] if question.location.spec else []
        lines += [
            f"constants.{as_key(n.text)} = {writing.tla(v.text)}" for n, v in question.constants
        ]
        lines += self._prophecy(*draft.prophecy) if draft.prophecy else []

        lines += ["", "[refinement]", f"module = {string(module)}"]
        lines += [f"spec = {string(spec)}"] if spec and spec != "Spec" else []
        if not draft.has_liveness:
            lines += [
                "# The fairness of the abstract spec does not follow with this plan.",
                "liveness = false",
            ]
        mapping = {name.text: text.text for name, text in question.mapping} | dict(draft.mapping)
        hidden = [name for name in pair.hidden if name not in mapping]
        if hides := [name for name in hidden if name in self._names.names]:
            lines.append(f"hide = [{', '.join(map(string, hides))}]")
        lines += [
            f"with.{as_key(n)} = {writing.tla(text)}" for n, text in mapping.items() if n != text
        ]
        if strategy := draft.strategy:
            spelled = self._spelling(mapping, hidden)
            if equations := [self._choice(choice, spelled, "") for choice in strategy.start]:
                lines += assignment("init", " /\\ ".join(equations))
            follow = (
                f"; {', '.join(spelled[n] for n in hidden)} follow{'s' * (len(hidden) == 1)} them"
                * bool(hidden)
            )
            lines += ["", *comment(f"The abstract action that each action performs{follow}.")]
            lines += ["[refinement.steps]", *self.steps(strategy, spelled)]
        return "\n".join(lines) + "\n"

    def _spelling(self, mapping: Mapping[str, str], hidden: Sequence[str]) -> dict[str, str]:
        """How the plan's expressions write each abstract variable."""
        spelled = {name: name for name in self._pair.variables}
        spelled |= {n: text if text.isidentifier() else f"({text})" for n, text in mapping.items()}
        return spelled | {name: self._names.hidden_name(name) for name in hidden}

    def correspondence(self, draft: Draft) -> list[str]:
        hidden = [name for name in self._pair.hidden if name not in draft.mapping]
        lines = [f"with.{name} = {writing.tla(text)}" for name, text in draft.mapping.items()]
        return lines + (
            self.steps(draft.strategy, self._spelling(draft.mapping, hidden))
            if draft.strategy
            else []
        )

    def _prophecy(self, name: str, prediction: Prediction) -> list[str]:
        selectors = {self._spec.actions[a].selector: term for a, term in prediction.terms.items()}
        what = f"{next(iter(selectors.values())).text} in the next {' or '.join(selectors)} step"
        lines = ["", *comment(f"The abstract spec chooses early, so {name} predicts {what}.")]
        lines += ["[[variable]]", 'kind = "prophecy"', f'name = "{name}"']
        lines += assignment("values", prediction.values[0])
        lines += assignment("domain", prediction.domain[0]) if prediction.key else []
        entry = f"{name}[{prediction.key}]" if prediction.key else name
        for selector, term in selectors.items():
            lines += assignment(f"on.{as_key(selector)}", f"{term.text} = {entry}")
        return lines

    def steps(self, strategy: Strategy, spelled: Mapping[str, str]) -> list[str]:
        lines = []
        for action, branches in sorted(strategy.branches.items()):
            if any(move.calls for _, move in branches):
                setting = self._setting(branches, spelled)
                lines += assignment(as_key(self._spec.actions[action].selector), setting)
        return lines

    def _setting(
        self, branches: Sequence[tuple[Condition | None, Move]], spelled: Mapping[str, str]
    ) -> Setting:
        def texts(calls: Sequence[Call]) -> list[str]:
            return [self._call(call, spelled) for call in calls]

        active = [(condition, move) for condition, move in branches if move.calls]
        setting: dict[str, Setting] = {}
        if len(active) < len(branches):
            setting["when"] = _unless_idle(branches)
        *earlier, (_, last) = active
        before, (does, *after) = texts(last.calls[: last.does]), texts(last.calls[last.does :])
        for condition, move in reversed(earlier):
            assert condition
            parts = [condition.text, *texts(move.calls), does]
            does = printed(build.if_(*map(build.literal, parts)))
        setting |= {
            key: text
            for key, text in (("before", before), ("does", does), ("after", after))
            if text
        }
        return setting if len(setting) > 1 else does

    def _choice(self, choice: Choice, spelled: Mapping[str, str], prime: str) -> str:
        key = f"[{choice.key.text}]" if choice.key else ""
        return f"{spelled[choice.variable]}{prime}{key} = {choice.term.text}"

    def _call(self, call: Call, spelled: Mapping[str, str]) -> str:
        sub, unknowns = self._abstract.actions[call.action]
        pairs = list(zip(unknowns, call.arguments, strict=True))
        values: dict[Symbol, Node] = {
            symbol: build.literal(term.text) for symbol, term in pairs if term
        }
        values |= {v: build.literal(spelled[name]) for name, v in self._pair.variables.items()}
        free = {symbol for symbol, term in pairs if term is None}
        path = [kept for frame in sub.path if (kept := _binding_only(frame, free))]
        action = paths.somewhere(path, sub.action)
        # An identifier that stays bound must not capture one in a term.
        taken = {word for term in call.terms for word in lexical.words(term.text)}
        printer = Printer(lambda symbol: ((symbol.name, 0),), taken | self._names.names.keys())
        if call.choice:
            action = build.junction(
                "and", [action, build.literal(self._choice(call.choice, spelled, "'"))]
            )
        action = terms.replace(action, values)
        printer.expression(
            build.on_one_line("and", action.children) if action.kind == "and" else action
        )
        return printer.text()


def _binding_only(frame: Frame, free: Collection[Symbol]) -> Frame | None:
    if not isinstance(frame, Branch) or frame.shell.kind != "exists":
        return frame
    bounds = []
    for bound in frame.shell.children[:-1]:
        symbols = [b.symbol for b in bound.children[:-1] if b.symbol and b.symbol in free]
        if symbols:
            bounds.append(
                bound if bound.glue[0] else build.bound(symbols, bound.children[-1], as_tuple=False)
            )
    return Branch(build.quantify("exists", bounds, build.TRUE), len(bounds)) if bounds else None


def _unless_idle(branches: Sequence[tuple[Condition | None, Move]]) -> str:
    """The condition under which a decision list comes to an action."""
    *tested, (_, last) = branches
    text = "TRUE" if last.calls else "FALSE"
    for condition, move in reversed(tested):
        assert condition
        if text == ("FALSE" if move.calls else "TRUE"):
            text = condition.text if move.calls else f"~({condition.text})"
        elif text not in ("TRUE", "FALSE"):
            text = (
                f"{enclosed(condition)} \\/ ({text})"
                if move.calls
                else f"~({condition.text}) /\\ ({text})"
            )
    return text
