"""Numbers the values of the visible variables, alike for all graphs that are to be compared."""

from collections.abc import Sequence

from auxtransform.tlc.values import Value

Observation = tuple[Value, ...]


class Observations:
    def __init__(self) -> None:
        self._numbers: dict[Observation, int] = {}
        self._values: list[Observation] = []

    def of(self, values: Sequence[Value]) -> int:
        observation = tuple(values)
        number = self._numbers.get(observation)
        if number is None:
            number = self._numbers[observation] = self.apart(observation)
        return number

    def find(self, values: Sequence[Value]) -> int | None:
        return self._numbers.get(tuple(values))

    def apart(self, values: Sequence[Value]) -> int:
        """A new number, even for values that have one."""
        self._values.append(tuple(values))
        return len(self._values) - 1

    def __getitem__(self, number: int) -> Observation:
        return self._values[number]

    def __len__(self) -> int:
        return len(self._values)
