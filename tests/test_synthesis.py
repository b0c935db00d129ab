"""The parts of the search for a plan, each against an oracle of its own."""

from itertools import product
from random import Random

import numpy as np
import pytest

from auxtransform.graphs.graph import Graph
from auxtransform.synthesis import sampling, terms
from auxtransform.synthesis.arrays import Numbering, Table
from auxtransform.synthesis.conditions import conditions
from auxtransform.synthesis.enumeration import Scope
from auxtransform.synthesis.examples import synthesise
from auxtransform.synthesis.game import Game
from auxtransform.synthesis.vocabulary import Vocabulary
from auxtransform.tlc.values import Function, parse, render
from helpers import module, run_tlc

NODES = ["n1", "n2", "n3"]
VOCABULARY = Vocabulary(
    [terms.constant("Nodes", frozenset(NODES), 2), terms.constant("None", "None", 2)], taken=()
)


def record(**fields):
    return Function((f'"{name}"', value) for name, value in fields.items())


def random_state(random):
    def note():
        tag = random.choice(['"ask"', '"ack"'])
        return record(tag=tag, by=random.choice(NODES), term=random.randrange(1, 5))

    owner = random.choice([*NODES, None])
    return {
        "notes": frozenset(note() for _ in range(random.randrange(6))),
        "line": Function.of_items(random.randrange(3) for _ in range(random.randrange(5))),
        "role": Function(
            (n, '"lead"' if n == owner else random.choice(['"wait"', '"rest"'])) for n in NODES
        ),
    }


def acks(state):
    return [note.entries for note in state["notes"] if note.entries['"tag"'] == '"ack"']


MEANT = {
    "a count": lambda s: len(acks(s)),
    "a function of filters": lambda s: Function(
        (n, frozenset(m['"term"'] for m in acks(s) if m['"by"'] == n)) for n in NODES
    ),
    "records from a filter": lambda s: frozenset(
        record(who=m['"by"'], when=m['"term"']) for m in acks(s)
    ),
    "a maximum": lambda s: max((m['"term"'] for m in acks(s)), default=0),
    "the index that holds something": lambda s: next(
        (n for n in NODES if s["role"].entries[n] == '"lead"'), "None"
    ),
    "a sequence without some elements": lambda s: Function.of_items(filter(None, s["line"].items)),
    "cases of a control state": lambda s: Function(
        (n, '"off"' if role == '"rest"' else '"on"') for n, role in s["role"].entries.items()
    ),
}


def learnt(meaning):
    random, numbering = Random(1), Numbering()
    states = [random_state(random) for _ in range(150)]
    table = Table(numbering, len(states), lambda name: numbering.numbers(s[name] for s in states))
    wanted = [frozenset([meaning(state)]) for state in states]
    leaves = [terms.name(name, 2) for name in states[0]]
    return synthesise(leaves, table, wanted, VOCABULARY, lambda: None)


@pytest.mark.parametrize("name", MEANT)
def test_a_term_from_examples_holds_in_other_states(name):
    term, random = learnt(MEANT[name]), Random(2)
    states = [random_state(random) for _ in range(300)]
    assert [term.evaluate(state) for state in states] == [MEANT[name](state) for state in states]


def test_noise_gets_no_term():
    random = Random(3)
    assert learnt(lambda _: random.randrange(9)) is None


@pytest.mark.java
def test_terms_mean_to_tlc_what_they_mean_to_us():
    random = Random(4)
    states = [random_state(random) for _ in range(12)]
    scope = Scope([terms.name(name, 2) for name in states[0]], states, VOCABULARY, 9)
    tried = [entry.term for entry in scope.entries] + [c.term for c in conditions(scope)[::25]]
    tried += [learnt(meaning) for meaning in MEANT.values()]
    claims = []
    for state in states[:8]:
        given = " ".join(f"{name} == {render(value)}" for name, value in state.items())
        for term in tried:
            if (value := term.evaluate(state)) is not None:
                claims.append(f"ASSUME LET {given} IN ({term.text}) = {render(value)}")
    head = "EXTENDS Integers, Sequences, FiniteSets, TLC\nCONSTANTS n1, n2, n3, None\nVARIABLE v\n"
    head += "Nodes == {n1, n2, n3}\nSpec == v = 0 /\\ [][v' = v]_v\n"
    model = "SPECIFICATION Spec CONSTANTS n1 = n1 n2 = n2 n3 = n3 None = None"
    module("M", head + "\n".join(claims), None)
    run = run_tlc("M", model)
    assert len(claims) > 300
    assert run.verdict == "pass", run.what


def test_a_model_value_is_written_only_by_its_name():
    assert VOCABULARY.constant(parse('[to |-> None, tag |-> "ask"]')).text == (
        '[to |-> None, tag |-> "ask"]'
    )
    assert VOCABULARY.constant(parse("<<n1>>")) is None


def wins_by_brute_force(game):
    """Tries every strategy that picks one option for each challenge."""
    options = [np.flatnonzero(game.answers == c).tolist() or [None] for c in range(8)]
    for strategy in product(*options):
        reached = [0]
        for position in reached:
            chosen = [strategy[c] for c in np.flatnonzero(game.posed_at == position)]
            if None in chosen:
                break
            reached += set(game.leads_to[np.isin(game.outcome_of, chosen)].tolist()) - {*reached}
        else:
            return True
    return False


def test_the_game_is_won_exactly_if_some_strategy_never_loses():
    results = set()
    for seed in range(150):
        random = np.random.default_rng(seed)
        outcome_of = np.concatenate([np.arange(12), random.integers(0, 12, 4)])
        game = Game(
            6,
            *(random.integers(0, *each) for each in ((6, 8), (8, 12))),
            outcome_of,
            random.integers(0, 6, 16),
        )
        is_won = game.solve(game.whole) is not None
        assert is_won == wins_by_brute_force(game)
        results.add(is_won)
    assert results == {True, False}


def test_a_sample_is_connected_and_has_the_traces_and_the_rare_steps():
    """A binary tree of 2,047 states, in which only the step to 1,500 changes `rare`."""
    children = np.arange(1, 2047)
    graph = Graph(np.zeros(2047), [0], (children - 1) // 2, children)

    def texts(states):
        return [{"n": str(state), "rare": str(int(state == 1500))} for state in states]

    chosen = sampling.sample(graph, texts, 60, [texts([0, 2, 2, 5, 12])])
    assert chosen[:4] == [0, 2, 5, 12]
    assert 1500 in chosen and len(chosen) < 100
    assert all((state - 1) // 2 in chosen[:place] for place, state in enumerate(chosen) if state)
