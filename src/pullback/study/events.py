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
    """Estimates the time left from each cell's finished trials, as cells differ 100,000-fold.

    It keeps running sums, so a trial costs the same however many cells there are.
    """

    def __init__(self, cells: Iterable[CellId], timeout: float | None = None) -> None:
        """`cells` has an item for each trial to be run."""
        self.left = Counter(cells)
        self.n_left = self._total = self.left.total()
        self.n_untimed = self._total  # the trials of cells in which none has ended yet
        self.work_ahead = 0.0  # the seconds on one core that the other cells still need
        self._timeout, self._work = timeout, 0.0
        self._done, self._cost = Counter[CellId](), dict[CellId, float]()
        self._first: tuple[float, float] | None = None  # the time, and the work done by then

    def is_timed(self, cell: CellId) -> bool:
        """Return whether any of a cell's trials has ended."""
        return cell in self._cost

    def work_ahead_in(self, cell: CellId) -> float:
        """Return the seconds that a cell still needs on one core, or 0 if it is not timed."""
        return self.left[cell] * self._cost[cell] / self._done[cell] if cell in self._cost else 0.0

    def after(self, record: Record, now: float) -> Training:
        """Count a trial that ended at the time `now`, and return the state of the run."""
        cell, seconds = record.cell, self._timeout if record.status == "timeout" else record.seconds
        cost = _OVERHEAD_SECONDS + (seconds or 0)
        self.n_untimed -= 0 if self.is_timed(cell) else self.left[cell]
        others = self.work_ahead - self.work_ahead_in(cell)
        self._cost[cell] = self._cost.get(cell, 0) + cost
        self._done[cell] += 1
        self.left[cell] -= 1
        self.work_ahead = max(others, 0.0) + self.work_ahead_in(cell)
        self._work += cost
        self.n_left -= 1
        done = self._total - self.n_left
        if self._first is None or not self.n_left:  # starting the workers says nothing of pace
            self._first = now, self._work
            return Training(done, self._total)
        ahead = self.work_ahead + self.n_untimed * self._work / done
        seconds_per_work = (now - self._first[0]) / (self._work - self._first[1])
        return Training(done, self._total, ahead * seconds_per_work)
