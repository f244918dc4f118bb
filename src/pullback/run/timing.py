"""Times that mean something even when a call takes microseconds, or pays a one-off cost."""

import os
import sys
from collections.abc import Callable
from contextlib import nullcontext
from time import perf_counter, process_time
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

# Cold caches slow a call that is shorter than the first, and an interruption one under the second.
REPEAT_UNDER_SECONDS, REPEAT_DISTURBED_UNDER_SECONDS = 0.001, 0.02
# A method's first call in a process also pays for imports and page faults.
REPEAT_COLD_UNDER_SECONDS = 1.0
FEWEST_REPEATS, MOST_REPEATS = 3, 15
REPEAT_BUDGET_SECONDS = 0.001
# CPU time is counted in ticks on some systems, so one thread can seem to be a little more or less.
ONE_CORE = 1.15
TICK_SECONDS = 1 / 64 if sys.platform == "win32" else 0.01
# Elsewhere only the children's time comes in ticks.
_OWN_TICK_SECONDS = TICK_SECONDS if sys.platform == "win32" else 0.0

_seen: set[object] = set()  # the methods and the cells that have run in this process
_slow_to_start: set[object] = set()  # the methods whose first call here had a one-off cost


class Duration(NamedTuple):
    """The seconds that a call took."""

    wall: float
    cpu: float  # of all this process's threads, and of its children that have ended

    @property
    def interrupted(self) -> bool:
        """Whether the process spent some of the time waiting."""
        return self.wall > ONE_CORE * (self.cpu + _OWN_TICK_SECONDS)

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


class WarmUp:
    """Tells which calls of one trial may have paid a one-off cost, and so must be timed again.

    Those are the calls that import or compile, and the first calls of a user's method in a process.
    A method that was slow to start may pay again for each shape of data, and so on each data set.
    """

    def __init__(self, method: object, cell: object, *, built_in: bool, repeats: bool) -> None:
        self._method = method
        self.new_method, self.new_cell = (repeats and _is_new(each) for each in (method, cell))
        self._watches = repeats and not built_in  # those compile before they are timed
        self._is_first = self.new_method or (self.new_cell and method in _slow_to_start)

    def watch(self, call: Callable[..., T], *arguments: Any) -> tuple[T, bool]:
        """Return a call's result, and whether its time can't be trusted."""
        if not self._watches:
            return call(*arguments), False
        events = sys.modules.get("numba.core.event")
        recorder = events.install_recorder("numba:compiler_lock") if events else nullcontext()
        n_modules = len(sys.modules)
        with recorder as compilations:
            result = call(*arguments)
        is_cold = self._is_first or len(sys.modules) > n_modules
        self._is_first = False
        return result, is_cold or bool(compilations and compilations.buffer)

    def compare(self, cold_seconds: float, warm_seconds: float) -> None:
        """Take note of the two times of a call that was made again."""
        if cold_seconds > 2 * warm_seconds + REPEAT_DISTURBED_UNDER_SECONDS:
            _slow_to_start.add(self._method)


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


def _is_new(what: object) -> bool:
    is_new = what not in _seen
    _seen.add(what)
    return is_new


def _cpu_seconds() -> float:
    times = os.times()
    return process_time() + times.children_user + times.children_system
