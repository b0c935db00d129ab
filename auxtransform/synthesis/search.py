"""Finds a plan, by counterexample-guided synthesis with `check` as the verifier.

1. Take a part of the spec's graph (sampling.py), and have TLC name both specs' steps (systems.py).
2. Solve the simulation game between the two (product.py, game.py).
3. Generalise the safe options to responses, whose arguments are terms of a grammar (responses.py).
4. Find the rules that explain most and cost least (correspondence.py, ranking.py).
5. Where the hidden variables are then functions of the state, find those (mappings.py).
6. Have `check` judge the plan on the whole model, and on larger ones (trials.py). If it fails on
   the whole model, add the counterexample to the part and begin again.

Steps 2 to 4 are repeated with added steps and with prophecies, as far as needed (deepening.py).
"""

from collections.abc import Callable, Sequence
from itertools import islice

from auxtransform.checking.results import Step
from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.refining.exploring.abstract_graph import AbstractGraph
from auxtransform.refining.exploring.spec_graph import SpecGraph
from auxtransform.refining.pairing.pair import Pair
from auxtransform.synthesis import inputs, outcomes, trials
from auxtransform.synthesis.deepening import Deepening
from auxtransform.synthesis.inputs import Problem
from auxtransform.synthesis.outcomes import Outcome
from auxtransform.synthesis.systems import observe
from auxtransform.synthesis.trials import Trial
from auxtransform.synthesis.writing import PlanWriter
from auxtransform.tlc.values import UnreadableError

_SMALL_PART, _LARGE_PART = 800, 4_000  # in states; the second is for when the first misleads
_ROUNDS_ON_SMALL_PARTS = 3
_MOST_TRIALS, _MOST_TRIALS_FOR_A_PART = 6, 2
_MOST_THAT_FAIL_WHEN_LARGER = 3  # after so many, the design itself is likely at fault


def find_plan(
    pair: Pair,
    spec: SpecGraph,
    abstract: AbstractGraph,
    tick: Callable[[], None],
    phase: Callable[[str], None],
    evidence: Sequence[Sequence[Step]] = (),
) -> Outcome:
    """`evidence` has the traces that show which kinds of variable are needed."""
    problem, traces = inputs.problem_of(pair), list(evidence)
    outcome, size, rounds = Outcome(None), _SMALL_PART, 0
    try:
        while True:
            part = inputs.part_of(pair, spec, abstract, size, traces)
            deepening = Deepening(observe(problem, part), tick)
            most = _MOST_TRIALS if part.is_whole else _MOST_TRIALS_FOR_A_PART
            tried = _try_drafts(problem, deepening, most, phase)
            if best := _best(tried):
                return outcomes.saved(problem, best)
            if not tried:  # and a larger part would only ask for more
                return outcomes.not_found(problem, deepening)
            outcome = outcomes.rejected(problem, tried[0])
            if part.is_whole or size == _LARGE_PART or any(each.is_hopeless for each in tried):
                return outcome
            rounds += 1
            new = [each.failure.trace for each in tried if each.failure and each.failure.trace]
            traces += new
            if not new or rounds == _ROUNDS_ON_SMALL_PARTS:
                size = _LARGE_PART
    except NoVerdictError as error:
        return outcomes.stopped(outcome, error.diagnostic.message)
    except UnreadableError as error:
        return outcomes.stopped(outcome, str(error))
    except MemoryError:
        return outcomes.stopped(outcome, "there is not enough memory")


def _try_drafts(
    problem: Problem, deepening: Deepening, most: int, phase: Callable[[str], None]
) -> list[Trial]:
    """Until one passes on all models."""
    tried: list[Trial] = []
    try:
        for draft in islice(deepening.drafts(), _MOST_TRIALS):
            phase("Checking a plan")
            trial = trials.run(problem, PlanWriter(problem, deepening.systems, draft))
            tried.append(trial)
            phase("Searching for a plan")
            failures = sum(bool(each.failure) for each in tried)
            if trial.passes_everywhere or trial.is_hopeless or failures == most:
                break
            if len(tried) - failures == _MOST_THAT_FAIL_WHEN_LARGER:
                break
    except NoVerdictError:
        if _best(tried) is None:  # or else the time ran out in looking for a better one
            raise
    return tried


def _best(tried: Sequence[Trial]) -> Trial | None:
    """To explain the design counts for more than to pass on a larger model."""
    return min(
        (trial for trial in tried if not trial.failure),
        key=lambda trial: (trial.writer.draft.omissions.size, not trial.passes_everywhere),
        default=None,
    )
