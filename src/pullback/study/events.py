"""What a job tells its `progress` callback as it goes. Each event prints as a line of text."""

from collections import Counter
from collections.abc import Callable, Iterable
from datetime import timedelta
from typing import NamedTuple

from ..store.records import CellId, Record

_OVERHEAD_SECONDS = 0.002  # of any trial, beside what its record times


class Notice(NamedTuple):
    """Something that the user should know."""

    text: str

    def __str__(self) -> str:
        return self.text


class DataRead(NamedTuple):
    """How a user's own data was understood."""

    text: str

    def __str__(self) -> str:
        return self.text


class Downloading(NamedTuple):
    """The bytes of a file that have arrived so far."""

    name: str
    received: int
    total: int | None

    def __str__(self) -> str:
        return f"Downloading {self.name}: {self.received / 1e6:.1f} MB"


class Training(NamedTuple):
    """The number of trials that have ended so far."""

    done: int
    total: int
    seconds_left: float | None = None  # an estimate, once there is a pace to go by

    def __str__(self) -> str:
        state = f"{self.done} of {self.total} trials"
        if self.seconds_left is None:
            return state
        return f"{state}, about {timedelta(seconds=round(self.seconds_left))} left"


class Searching(NamedTuple):
    """How far the search inside one long trial has come."""

    trial: str  # its method, data set and number, in words
    done: int
    total: int
    seconds_left: float

    def __str__(self) -> str:
        left = timedelta(seconds=round(self.seconds_left))
        return f"{self.trial}: {self.done:,} of {self.total:,} settings, about {left} left in it"


Event = Notice | DataRead | Downloading | Training | Searching
Progress = Callable[[Event], object]


def silent(event: Event) -> None:
    """Ignore an event."""


class Pace:
    """Estimates the time left from each cell's finished trials, as cells differ 100,000-fold."""

    def __init__(self, cells: Iterable[CellId]) -> None:
        """`cells` has an item for each trial to be run."""
        self._left = Counter(cells)
        self._total = self._left.total()
        self._done, self._cost = Counter[CellId](), dict[CellId, float]()
        self._first: tuple[float, float] | None = None  # the time, and the work done by then

    def after(self, record: Record, now: float) -> Training:
        cost = _OVERHEAD_SECONDS + record.seconds
        self._cost[record.cell] = self._cost.get(record.cell, 0) + cost
        self._done[record.cell] += 1
        self._left[record.cell] -= 1
        done, work = self._done.total(), sum(self._cost.values())
        if self._first is None or done == self._total:  # starting the workers says nothing of pace
            self._first = now, work
            return Training(done, self._total)
        ahead = sum(
            count * (self._cost[cell] / self._done[cell] if cell in self._cost else work / done)
            for cell, count in self._left.items()
        )
        return Training(done, self._total, ahead * (now - self._first[0]) / (work - self._first[1]))
