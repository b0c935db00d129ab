"""Turns P ~> Q and <>Q into Streett conditions, with a bit in the state for each that is owed."""

from dataclasses import replace

from auxtransform.liveness import products
from auxtransform.liveness.automata import Automaton, masks
from auxtransform.liveness.products import Move, Tick


def monitored(automaton: Automaton, leads_to: int, owed_at_first: int, tick: Tick) -> Automaton:
    """For the conditions in `leads_to`, every single request needs a response, then or later.

    In the result, they ask that nothing be owed infinitely often.
    """
    if not leads_to:
        return automaton
    requests, responses = (automaton.requests & leads_to).tolist(), automaton.responses.tolist()
    sources, targets = automaton.sources.tolist(), automaton.targets.tolist()
    stuttering = {source: step for step, source in enumerate(sources) if targets[step] == source}

    def after(step: int, owed: int) -> int:
        return int((owed | requests[step]) & ~responses[step])

    def on_entering(state: int, owed: int) -> int:
        """Settles what the state itself does, so that stuttering changes no bit."""
        return after(stuttering[state], owed) if state in stuttering else owed

    def follow(step: int, owed: int) -> list[Move]:
        owed = after(step, owed)
        return [(on_entering(targets[step], owed), leads_to & ~owed)]

    product = products.explore_whole(
        automaton, lambda state: [on_entering(state, owed_at_first)], follow, tick
    )
    plain = product.automaton
    return replace(
        plain,
        requests=plain.requests | leads_to,
        responses=(plain.responses & ~leads_to) | masks(product.marks, plain.condition_count),
    )
