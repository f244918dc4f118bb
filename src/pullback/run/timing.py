"""Times that mean something even when a call takes microseconds."""

import os
from collections.abc import Callable
from time import perf_counter, process_time
from typing import NamedTuple, TypeVar

T = TypeVar("T")

# Cold caches slow a call that is shorter than the first, and an interruption one under the second.
REPEAT_UNDER_SECONDS, REPEAT_DISTURBED_UNDER_SECONDS = 0.001, 0.02
# A method's first call in a process also pays for imports and page faults.
REPEAT_COLD_UNDER_SECONDS = 1.0
FEWEST_REPEATS, MOST_REPEATS = 3, 15
REPEAT_BUDGET_SECONDS = 0.001
# CPU time is counted in ticks on some systems, so one thread can seem to be a little more or less.
ONE_CORE, TICK_SECONDS = 1.15, 0.01


class Duration(NamedTuple):
    """The seconds that a call took."""

    wall: float
    cpu: float  # of all this process's threads, and of its children that have ended

    @property
    def interrupted(self) -> bool:
        return self.wall > ONE_CORE * self.cpu

    @property
    def cores_used(self) -> float | None:
        """CPU time over wall time, or None if that is about 1."""
        if max(self) > ONE_CORE * min(self) + TICK_SECONDS:
            return round(self.cpu / self.wall, 1)
        return None


def timed(call: Callable[[], T]) -> tuple[T, Duration]:
    """Return a call's result, and how long it took."""
    cpu_before, started = _cpu_seconds(), perf_counter()
    result = call()
    wall = perf_counter() - started
    return result, Duration(wall, _cpu_seconds() - cpu_before)


def steady_duration(
    first: Duration, again: Callable[[], Duration], *, new_method: bool, new_cell: bool
) -> Duration:
    """Return `first` if it can be trusted, and otherwise the median of some repeats.

    The flags say whether this process made the call for the first time: for its method, and for
    its method on this data set.
    """
    if new_method and REPEAT_DISTURBED_UNDER_SECONDS <= first.wall < REPEAT_COLD_UNDER_SECONDS:
        first = again()
    disturbed = new_cell or first.interrupted
    if first.wall >= (REPEAT_DISTURBED_UNDER_SECONDS if disturbed else REPEAT_UNDER_SECONDS):
        return first
    repeats = [again() for _ in range(FEWEST_REPEATS)]
    while len(repeats) < MOST_REPEATS and sum(r.wall for r in repeats) < REPEAT_BUDGET_SECONDS:
        repeats.append(again())
    return sorted(repeats)[(len(repeats) - 1) // 2]


def _cpu_seconds() -> float:
    times = os.times()
    return process_time() + times.children_user + times.children_system
