"""All that the search takes from `refines`: the two specs, and a part of their graphs."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from auxtransform.checking.results import Options, Step
from auxtransform.model.subject import Subject
from auxtransform.probes.probe import BaseModel, Probe, State
from auxtransform.probes.replay import parsed
from auxtransform.refining.exploring.abstract_graph import AbstractGraph
from auxtransform.refining.exploring.abstract_steps import bounder_for, infinite_choices
from auxtransform.refining.exploring.finite_choices import occurring
from auxtransform.refining.exploring.spec_graph import SpecGraph
from auxtransform.refining.pairing.pair import Pair
from auxtransform.rewrite.plan_definitions import as_name
from auxtransform.semantics.extension import Extension
from auxtransform.semantics.formula import Formula
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax.tree import Node
from auxtransform.synthesis import sampling
from auxtransform.tlc.values import Value

Observation = tuple[Value, ...]  # the values of the visible variables


class Given(NamedTuple):
    """What the user said, which the plan repeats."""

    module: Path
    spec: str | None
    constants: Mapping[str, str]
    abstract_constants: Mapping[str, int]  # those that only the abstract spec has, with arities
    abstract_module: str
    abstract_spec: str | None
    mapping: Mapping[str, str]


class Part(NamedTuple):
    """Some states with all their `successors`, and then the other states that those lead to."""

    states: Sequence[State]
    observations: Sequence[Observation]
    initial: Sequence[int]
    successors: Sequence[Sequence[int]]
    is_whole: bool
    abstract_states: Sequence[State]  # that can go with them; the initial ones come first
    abstract_initial: int  # how many
    is_abstract_whole: bool


class Problem(NamedTuple):
    plan: Path
    subject: Subject
    concrete: Formula
    abstract: Formula
    base: BaseModel  # has both specs
    instance: str  # the abstract module's name there
    variables: Mapping[str, Variable]  # the base's variable for each abstract one
    visible: Sequence[str]
    hidden: Sequence[str]
    quantified: Sequence[str]  # the hidden ones that are under the abstract formula's own \EE
    module: Extension  # sees what the plan will
    given: Given
    draws_from_infinite_sets: bool  # whether the abstract spec does
    finite_form: Callable[[Probe, Part, Node], Node]
    needs_liveness: bool
    options: Options  # for `check`


def problem_of(pair: Pair) -> Problem:
    question, subject = pair.question, pair.subject
    assert question.plan
    names = subject.scopes.top.scope(subject.base).exported
    module = question.location.module
    used = {node.text for value in pair.mapping.values() for node in value.walk() if node.symbol}
    if used & (subject.root_scope.exported.keys() - names.keys()):
        # Only the model's module defines a visible variable. A plan for the spec would hide it.
        names, module = subject.root_scope.exported, subject.workspace.paths[subject.root.name]
    declared = subject.scopes.top.scope_named(as_name(pair.module)).declared
    return Problem(
        plan=question.plan,
        subject=subject,
        concrete=pair.concrete,
        abstract=pair.abstract,
        base=pair.base,
        instance=pair.instance,
        variables=pair.variables,
        visible=pair.visible,
        hidden=pair.hidden,
        quantified=[name for name in pair.hidden if name not in declared],
        module=Extension("", subject.scopes, [], names, subject.root_scope.visible),
        given=Given(
            module=module,
            spec=question.location.spec.text if question.location.spec else None,
            constants={name.text: value.text for name, value in question.constants},
            abstract_constants={
                each.name: each.arity for each in pair.request.borrowed.declarations
            },
            abstract_module=pair.module.text,
            abstract_spec=pair.spec.text if pair.spec else None,
            mapping={name.text: value.text for name, value in question.mapping},
        ),
        draws_from_infinite_sets=bool(infinite_choices(pair)),
        finite_form=partial(_finite_form, pair),
        needs_liveness=question.liveness,
        options=Options(
            jar=question.jar,
            java=question.java,
            libraries=pair.libraries,
            workers=question.workers or "1",
            timeout=question.timeout,
        ),
    )


def _finite_form(pair: Pair, probe: Probe, part: Part, action: Node) -> Node:
    """An abstract action, with its infinite sets cut down to the values that occur."""
    states = (*part.states, *part.abstract_states)
    candidates = occurring(value for state in states for value in state.values())
    return bounder_for(pair, probe, candidates).formula(action)


def part_of(
    pair: Pair,
    spec: SpecGraph,
    abstract: AbstractGraph,
    most_states: int,
    traces: Sequence[Sequence[Step]],
) -> Part:
    """It has the states of the traces, and others up to that number."""
    graph = spec.graph
    names = [variable.name for variable in pair.subject.variables]
    known = [[{n: step.state[n] for n in names if n in step.state} for step in t] for t in traces]
    expanded = sampling.sample(graph, spec.states, most_states, known)
    numbers = {state: number for number, state in enumerate(expanded)}
    successors = [
        [numbers.setdefault(target, len(numbers)) for target in graph.successors(state)]
        for state in expanded
    ]
    whole = [parsed(state) for state in spec.states(list(numbers))]
    visible = [pair.variables[name].name for name in pair.visible]
    initial = [
        numbers[state] for state in graph.initial if numbers.get(state, graph.size) < len(expanded)
    ]
    companions = sampling.companions(graph, expanded, abstract.graph)
    is_initial = set(abstract.graph.initial).__contains__
    return Part(
        states=[{name: state[name] for name in names} for state in whole],
        observations=[tuple(state[name] for name in visible) for state in whole],
        initial=initial,
        successors=successors,
        is_whole=len(expanded) == graph.size,
        abstract_states=[abstract.states[state] for state in companions],
        abstract_initial=sum(1 for _ in takewhile(is_initial, companions)),
        is_abstract_whole=abstract.open.isdisjoint(companions),
    )
