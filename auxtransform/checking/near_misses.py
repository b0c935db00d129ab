"""Finds the abstract states of a counterexample, and why its last step is no abstract step."""

from collections import defaultdict
from collections.abc import Sequence
from textwrap import shorten

from auxtransform.checking.results import Miss, Step
from auxtransform.errors.diagnostics import Place
from auxtransform.probes.conjuncts import Conjunct, Marker
from auxtransform.probes.probe import BaseModel, heard
from auxtransform.probes.replay import Replay, parsed, require_end
from auxtransform.semantics import paths, terms
from auxtransform.semantics.abstract_specs import Claim
from auxtransform.semantics.naming import Namer
from auxtransform.semantics.splitting import Splitter
from auxtransform.semantics.subactions import Branch, Frame, Subaction, outside_arms
from auxtransform.syntax import build, lexical
from auxtransform.syntax.printer import describe
from auxtransform.syntax.tree import Node
from auxtransform.tlc.values import Function, Value, render

# What a printed row says: an abstract state, or something of one conjunct of one attempt.
_STATE, _REACHED, _HOLDS, _FALSE, _STOPPED, _GOT_THROUGH = range(6)
_LONGEST_CONJUNCT = 200  # characters; the place leads to the rest
_Key = tuple[int, Value]  # an attempt, and the values of its arguments


def miss(action: str, arguments: Sequence[Value], conjunct: Conjunct) -> Miss:
    outer = conjunct.outer
    inner = conjunct.node
    place = _place(outer)
    within = ""
    if inner is not outer:
        at = _place(inner)
        within = f"{at}: {_text(inner)}"
    text = f"~({_text(outer)})" if conjunct.is_negated else _text(outer)
    return Miss(action, [*map(render, arguments)], text, *place[:3], within)


def _place(node: Node) -> Place:
    return next((part.place for part in node.walk() if part.place), None) or Place("")


def _text(node: Node) -> str:
    """As its author wrote it."""
    span = node.span
    text = lexical.without_comments(span.excerpt(), is_module=False) if span else describe(node)
    return shorten(text, _LONGEST_CONJUNCT, placeholder=" ...")


class _Attempt:
    """One abstract subaction, or the initial predicate, held against the last step or state."""

    def __init__(self, replay: Replay, number: int, name: str, sub: Subaction) -> None:
        self._replay = replay
        self._number = number
        self.name = name
        self._sub = sub
        self.conjuncts: list[Conjunct] = []
        self._first_inside = 0  # the conjuncts before this one are on the way to the subaction

    def _say(self, kind: int, conjunct: int, *, inside: bool = True) -> Node:
        given = self._sub.arguments() if inside and self._sub.path else ()
        return self._replay.say(
            kind, self._number, conjunct, build.tuple_([*map(build.call, given)])
        )

    def strictly(self) -> Node:
        """Stops where TLC stopped when it checked the property."""
        marker = Marker()
        path = list[Frame]()

        def reaching(number: int, node: Node, inside: bool = False) -> Node:
            return build.bullets("and", [self._say(_REACHED, number, inside=inside), node])

        for frame in self._sub.path:
            if isinstance(frame, Branch) and frame.shell.kind == "and":
                guards = [marker.marked(guard, reaching) for guard in outside_arms(frame.shell)]
                path.append(Branch.guarded(guards))
                continue
            if isinstance(frame, Branch) and frame.shell.kind != "or":
                path.append(Branch.guarded([reaching(marker.note_way(frame), build.TRUE)]))
            path.append(frame)
        self._first_inside = len(marker.conjuncts)
        body = marker.marked(self._sub.action, lambda number, node: reaching(number, node, True))
        self.conjuncts = marker.conjuncts
        end = [self._say(_HOLDS, 0), build.FALSE]
        return paths.somewhere(path, build.bullets("and", [body, *end]))

    def leniently(self) -> Node:
        """Goes on past what is false of the next state, to see how much else is."""

        def trying(number: int, node: Node) -> Node:
            number += self._first_inside
            if self.conjuncts[number].is_guard:
                return build.if_(node, build.TRUE, build.prefix("~", self._say(_STOPPED, number)))
            return build.if_(node, build.TRUE, self._say(_FALSE, number))

        own = list(enumerate(self.conjuncts[self._first_inside :]))
        frames = [trying(number, conjunct.node) for number, conjunct in own if conjunct.is_frame]
        body = Marker().marked(self._sub.action, trying)
        end = [self._say(_GOT_THROUGH, 0), build.FALSE]
        return paths.somewhere(self._sub.path, build.bullets("and", [*frames, body, *end]))

    def distance(self, marks: dict[int, set[int]]) -> float:
        """How many conjuncts are false. Those that a false guard protects count for a half."""
        wrong = len(marks[_FALSE])
        if marks[_GOT_THROUGH]:
            return wrong
        later = self.conjuncts[max(marks[_STOPPED] | marks[_REACHED]) + 1 :]
        untried = {c.outer for c in later if not c.is_guard and not c.is_frame}
        is_outside = max(marks[_REACHED]) < self._first_inside
        weight = 1 if is_outside else 0.5
        return wrong + 1 + weight * len(untried)


def find(
    base: BaseModel, claim: Claim, trace: Sequence[Step], is_violated: bool
) -> tuple[list[Step], list[Miss]]:
    replay = Replay(base, [parsed(step.state) for step in trace])
    variables = claim.instance.variables()
    attempts = _attempts(replay, claim, len(trace) == 1) if is_violated else []
    tests = [each.strictly() for each in attempts] + [each.leniently() for each in attempts]
    state = replay.say(_STATE, replay.position, *variables.values())
    following = replay.say(_STATE, *map(build.primed, [replay.position, *variables.values()]))
    start = [replay.start(), state]
    step = [replay.step(), following]
    if len(trace) == 1:
        start += [replay.evaluating(test) for test in tests]
    else:
        step += [replay.evaluating(test, len(trace) - 1) for test in tests]
    run = replay.run(INIT=build.bullets("and", start), NEXT=build.bullets("and", step))

    states: dict[Value, dict[str, str]] = {}
    marks: dict[_Key, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
    for kind, number, *rest in heard(run):
        if kind == _STATE:
            states[number] = dict(zip(variables, map(render, rest), strict=True))
        elif isinstance(kind, int) and isinstance(number, int) and isinstance(rest[0], int):
            marks[number, rest[1]][kind].add(rest[0])
    # An error in the lenient part leaves all that is needed, and only the order rough.
    if len(states) < len(trace) or len({number for number, _ in marks}) < len(attempts):
        require_end(run)
    shown = [each._replace(abstract=states[index]) for index, each in enumerate(trace, 1)]
    is_stuttering = len(trace) > 1 and shown[-1].abstract == shown[-2].abstract
    if is_stuttering or any(found[_HOLDS] for found in marks.values()):
        return shown, []
    return shown, _nearest_first(attempts, marks, trace[-1].action.partition("(")[0].strip())


def _attempts(replay: Replay, claim: Claim, at_the_start: bool) -> list[_Attempt]:
    if at_the_start:
        initial = build.junction("and", claim.parts.initial)
        name = initial.text if terms.called(initial) else "Init"
        return [_Attempt(replay, 0, name.rpartition("!")[2], Subaction((), initial))]
    subactions = Namer(Splitter(claim.parts.next)).subactions("Next")
    prefix = (
        claim.parts.name.rpartition("!")[0]
        or subactions[0].named_actions[0].name.rpartition("!")[0]
    )
    names = [sub.label().name.removeprefix(f"{prefix}!") for sub in subactions]
    return [
        _Attempt(replay, n, name, sub)
        for n, (name, sub) in enumerate(zip(names, subactions, strict=True))
    ]


def _nearest_first(
    attempts: Sequence[_Attempt], marks: dict[_Key, dict[int, set[int]]], taken: str
) -> list[Miss]:
    furthest = {key: max(found[_REACHED]) for key, found in marks.items() if found[_REACHED]}

    def rank(key: _Key) -> tuple[float, bool, int]:
        attempt = attempts[key[0]]
        return attempt.distance(marks[key]), attempt.name != taken, -furthest[key]

    # The marks on the way to a subaction have no arguments, and count only if none got further.
    entered = {number for number, arguments in furthest if arguments != Function(())}
    keys = [key for key in furthest if key[0] not in entered or key[1] != Function(())]
    found: dict[str, Miss] = {}
    for key in sorted(keys, key=rank):
        attempt = attempts[key[0]]
        arguments = key[1].items if isinstance(key[1], Function) else []
        if attempt.name not in found:
            found[attempt.name] = miss(
                attempt.name, arguments or [], attempt.conjuncts[furthest[key]]
            )
    return list(found.values())
