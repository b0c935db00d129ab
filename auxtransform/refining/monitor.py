"""Tells the user how a long search is going, and ends it when the time is up."""

from threading import Event
from typing import Protocol

from auxtransform.graphs.macrostates import TooLargeError
from auxtransform.refining.results import Answer


class Listener(Protocol):
    def progress(self, model: str, states: int | None) -> None: ...

    def finished(self, model: str) -> None: ...

    def decided(self, answer: Answer) -> None:
        """A pass, as soon as it is known. Its `needs` and plan are still to come."""


class Monitor:
    """It also remembers how far the search has got, for a report with no verdict."""

    def __init__(self, out_of_time: Event, listener: Listener | None) -> None:
        self.out_of_time = out_of_time
        self.listener = listener
        self.doing = ""
        self.states: int | None = None
        self.abstract_states: int | None = None
        self.clear_depth = 0  # no behaviour of so many steps is a violation

    def phase(self, name: str) -> None:
        if self.listener and name != self.doing:
            self.listener.finished(self.doing)
            self.listener.progress(name, None)
        self.doing = name

    def progress(self, states: int) -> None:
        if self.listener:
            self.listener.progress(self.doing, states)

    def tick(self) -> None:
        if self.out_of_time.is_set():
            raise TooLargeError
