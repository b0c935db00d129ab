"""Writes a draft as the plan that a person would have written."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from auxtransform.emit.provenance import relative_path
from auxtransform.plan.selectors import as_key
from auxtransform.plan.writing import Setting, assignment, comment, string
from auxtransform.synthesis import terms
from auxtransform.synthesis.actions import Action
from auxtransform.synthesis.calls import CallWriter
from auxtransform.synthesis.drafts import Draft
from auxtransform.synthesis.inputs import Problem
from auxtransform.synthesis.paths import STUTTER, Repetition
from auxtransform.synthesis.prophecies import Prophecy
from auxtransform.synthesis.responses import Response
from auxtransform.synthesis.rules import Rule
from auxtransform.synthesis.systems import Systems
from auxtransform.synthesis.terms import Precedence, Term

_LONGEST_LINE = 88  # of TLA+, before an IF is broken up


class PlanWriter:
    def __init__(
        self, problem: Problem, systems: Systems, draft: Draft, *, checks_deadlock: bool = True
    ) -> None:
        self._problem, self._systems, self.draft = problem, systems, draft
        self.checks_deadlock = checks_deadlock
        self._names, self._actions = systems.added_names, systems.concrete.actions
        self._rules = {
            n: rule for n, rule in sorted((draft.rules or {}).items()) if not rule.is_idle
        }
        self._mapping = dict(problem.given.mapping) | {n: t.text for n, t in draft.mapping.items()}
        self._followed = [name for name in problem.hidden if name not in draft.mapping]
        spelling = {name: name for name in problem.variables}
        spelling |= {n: t if t.isidentifier() else f"({t})" for n, t in self._mapping.items()}
        spelling |= {name: systems.spelling[name] for name in self._followed}
        self._spelling = spelling
        self._calls = CallWriter(problem, spelling, self._followed)

    def allowing_deadlock(self) -> "PlanWriter":
        return PlanWriter(self._problem, self._systems, self.draft, checks_deadlock=False)

    def plan(
        self,
        folder: Path,
        *,
        has_liveness: bool = True,
        remarks: Sequence[str] = (),
        constants: Mapping[str, str] = {},
    ) -> str:
        """`constants` replace those of the model."""
        given, subject = self._problem.given, self._problem.subject
        lines = [line for remark in remarks for line in comment(remark)]
        lines.append(f"module = {string(relative_path(given.module, folder))}")
        if subject.model_path:
            lines.append(f"model = {string(relative_path(subject.model_path, folder))}")
        if given.spec:
            lines.append(f"spec = {string(given.spec)}")
        if not self.checks_deadlock:
            lines.append("deadlock = false")
        if given.abstract_constants:
            declared = [
                f"{n}({', '.join('_' * arity)})" if arity else n
                for n, arity in given.abstract_constants.items()
            ]
            lines += assignment("definitions", f"CONSTANTS {', '.join(declared)}")
        for name, value in {**given.constants, **constants}.items():
            lines += assignment(f"constants.{as_key(name)}", value)
        if modules := self._missing_modules():
            lines.append(f"extends = [{', '.join(map(string, modules))}]")
        if self.draft.prophecy:
            lines += ["", *self._prophecy(self.draft.prophecy)]
        lines += self._stuttering()
        lines += ["", *self._refinement(has_liveness)]
        return "\n".join(lines) + "\n"

    def _fresh(self, like: str = "") -> str:
        bound = [name for action in self._actions for name in action.identifiers]
        return next(self._systems.vocabulary.fresh([*bound, *self._names], like))

    def _missing_modules(self) -> list[str]:
        draft, module = self.draft, self._problem.module
        used = draft.terms
        for prediction in draft.prophecy.predictions.values() if draft.prophecy else ():
            used += filter(None, [prediction.value, prediction.key])
        needed = sorted({name for term in used for name in term.modules})
        return [
            n for n in needed if module.scopes.standard(n).exported.keys() - module.names.keys()
        ]

    def _prophecy(self, prophecy: Prophecy) -> list[str]:
        name, subject = self._names.prophecy, predicted(prophecy, self._actions)
        selectors = {self._actions[n].selector: each for n, each in prophecy.predictions.items()}
        lines = comment(f"The abstract spec chooses early, so {name} predicts {subject}.")
        lines += ["[[variable]]", 'kind = "prophecy"', f"name = {string(name)}"]
        lines += assignment("values", prophecy.values.text)
        if prophecy.domain:
            lines += assignment("domain", prophecy.domain.text)
        for selector, (value, key, is_for_each) in selectors.items():
            each = self._fresh(key.text if key else "")
            entry = f"{name}[{each if is_for_each else key.text}]" if key else name
            sides = [value.within(Precedence.INFIX), entry]
            test = " = ".join(sides if value.names else reversed(sides))
            setting: Setting = test
            if key and is_for_each:
                setting = f"\\A {each} \\in {key.within(Precedence.INFIX)} : {test}"
            elif key and prophecy.is_sequence:
                setting = {"predicts": test, "removes": key.text}
            lines += assignment(f"on.{as_key(selector)}", setting)
        return lines

    def _repetitions(self) -> Iterator[tuple[int, Repetition, Term]]:
        for label, rule in self._rules.items():
            shape, arguments, _ = rule.branches[0].response
            if shape.repetition:
                assert arguments[-1]
                yield label, shape.repetition, arguments[-1]

    def _stuttering(self) -> list[str]:
        lines = []
        for label, (repeated, side), term in self._repetitions():
            key = f"on.{as_key(self._actions[label].selector)}"
            lines += assignment(f"{key}.{side}", term.text)
            if self._systems.abstract.actions[repeated].arguments:
                element = self._fresh()
                left = self._problem.module.hidden_name("S", "Left")
                decrement = f"LAMBDA {left} : {left} \\ {{CHOOSE {element} \\in {left} : TRUE}}"
                lines += assignment(f"{key}.bottom", "{}")
                lines += assignment(f"{key}.decrement", decrement)
        if not lines:
            return []
        head = comment("An added step for each abstract step that an action performs on the side.")
        head += ["[[variable]]", 'kind = "stuttering"', f"name = {string(self._names.stuttering)}"]
        return ["", *head, "fair = true", *lines]

    def _refinement(self, has_liveness: bool) -> list[str]:
        problem, given = self._problem, self._problem.given
        lines = ["[refinement]", f"module = {string(given.abstract_module)}"]
        if given.abstract_spec not in (None, "Spec"):
            lines.append(f"spec = {string(given.abstract_spec or '')}")
        if not has_liveness:
            lines.append("liveness = false")
        namesakes = problem.module.names.keys() - problem.quantified
        if hides := [name for name in self._followed if name in namesakes]:
            lines.append(f"hide = [{', '.join(map(string, hides))}]")
        for name, text in self._mapping.items():
            if name != text or name in problem.quantified:
                lines += assignment(f"with.{as_key(name)}", text)
        if self.draft.rules is None:
            return lines
        equations = [
            f"{self._spelling[name]} = {term.within(Precedence.INFIX)}"
            for name, term in self.draft.initial_values.items()
        ]
        if equations:
            lines += assignment("init", " /\\ ".join(equations))
        followers = ", ".join(self._spelling[name] for name in self._followed)
        verb = "follows" if len(self._followed) == 1 else "follow"
        ending = f"; {followers} {verb} them." if followers else "."
        lines += ["", *comment(f"The abstract action that each action performs{ending}")]
        lines.append("[refinement.steps]")
        for label, rule in self._rules.items():
            lines += assignment(as_key(self._actions[label].selector), self._setting(rule))
        return lines

    def _setting(self, rule: Rule) -> Setting:
        *tested, (_, last) = rule.branches
        setting: dict[str, Setting] = {}
        if len(tested) == 1 and last.shape == STUTTER:
            (condition, last), tested = tested[0], []
            assert condition
            setting["when"] = condition.text
        calls, main = self._calls_of(last), len(last.shape.before)
        does = self._does(last)
        if tested:
            does = _chain([(c.text, self._does(r)) for c, r in tested if c], does)
        if last.shape.repetition:
            does = self._repeated(last, does)
        for key, text in (("before", calls[:main]), ("does", does), ("after", calls[main + 1 :])):
            if text:
                setting[key] = text
        return setting if len(setting) > 1 else does

    def _calls_of(self, response: Response) -> list[str]:
        calls, arguments = [], response.arguments
        for label in response.shape.calls:
            action = self._systems.abstract.actions[label]
            count = len(action.arguments) + len(action.choices)
            calls.append(self._calls.call(action, arguments[:count]))
            arguments = arguments[count:]
        return calls

    def _does(self, response: Response) -> str:
        if response.shape.does is not None:
            return self._calls_of(response)[len(response.shape.before)]
        names = [self._spelling[name] for name in self._followed]
        return f"UNCHANGED {names[0] if len(names) == 1 else '<<' + ', '.join(names) + '>>'}"

    def _repeated(self, response: Response, does: str) -> str:
        """The stuttering variable tells the step from the added ones, and holds what is left."""
        name, repetition, whole = (
            self._names.stuttering,
            response.shape.repetition,
            response.arguments[-1],
        )
        assert repetition and whole
        action, arguments = self._systems.abstract.actions[repetition.label], []
        if action.arguments:
            left = f"{name}.val"
            if repetition.side == "before":
                left = f"(IF {name} = top THEN {whole.text} ELSE {left})"
            text = f"CHOOSE {self._fresh()} \\in {left} : TRUE"
            arguments.append(terms.name(text, 0, Precedence.OPEN))
        is_own = f"{name} = top" if repetition.side == "after" else f"{name}' = top"
        added = self._calls.call(action, arguments)
        return does if added == does else _chain([(is_own, does)], added)


def _chain(tested: Sequence[tuple[str, str]], otherwise: str) -> str:
    """IF ... ELSE IF ..., on one line if that fits. A part may have aligned lines of its own."""
    parts = [
        piece for test, then in tested for piece in (("IF ", test), ("THEN ", then), ("ELSE ", ""))
    ]
    text = " ".join(f"{word}{part}".strip() for word, part in parts) + f" {otherwise}"
    if len(text) <= _LONGEST_LINE and "\n" not in text:
        return text
    lines = []
    for number, (test, then) in enumerate(tested):
        lines += [_after("ELSE IF " if number else "IF ", test), _after("  THEN ", then)]
    return "\n".join([*lines, _after("  ELSE ", otherwise)])


def _after(start: str, text: str) -> str:
    return start + text.replace("\n", "\n" + " " * len(start))


def predicted(prophecy: Prophecy, every_action: Sequence[Action]) -> str:
    """What the prophecy predicts, in words."""
    some = next(iter(prophecy.predictions.values()))
    actions = " or ".join(every_action[label].selector for label in prophecy.predictions)
    if prophecy.domain and prophecy.domain.names:
        element = f"each element of {', '.join(prophecy.domain.names)}"
        if some.value.names:
            return f"{some.value.text} in the {actions} step that removes {element}"
        return f"whether {actions} removes {element}"
    each = f", for each {some.key.text}" if some.key else ""
    if some.value.names:
        return f"{some.value.text} in the next {actions} step{each}"
    return f"whether {actions} comes next{each}"
