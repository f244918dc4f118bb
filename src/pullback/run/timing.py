"""Times that mean something even when a call takes microseconds."""

import resource
from collections.abc import Callable
from statistics import median

REPEAT_UNDER_SECONDS = 0.02
# A method's first call in a process also pays for imports and page faults.
REPEAT_COLD_UNDER_SECONDS = 1.0
FEWEST_REPEATS, MOST_REPEATS = 3, 15
REPEAT_BUDGET_SECONDS = 0.005
# CPU time is counted in ticks on some systems, so one thread can seem to be a little more.
ONE_CORE, TICK_SECONDS = 1.15, 0.01


def steady_seconds(first: float, again: Callable[[], float], *, cold: bool) -> float:
    """The time of a call that took `first`. A short one counts as a warm-up, and is repeated."""
    if cold and REPEAT_UNDER_SECONDS <= first < REPEAT_COLD_UNDER_SECONDS:
        first = again()
    if first >= REPEAT_UNDER_SECONDS:
        return first
    times = [again() for _ in range(FEWEST_REPEATS)]
    while len(times) < MOST_REPEATS and sum(times) < REPEAT_BUDGET_SECONDS:
        times.append(again())
    return median(times)


def cpu_seconds() -> float:
    """Of all this process's threads, and of its children that have ended."""
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def cores_used(cpu: float, wall: float) -> float | None:
    """None unless it was more than one."""
    return round(cpu / wall, 1) if cpu > ONE_CORE * wall + TICK_SECONDS else None
