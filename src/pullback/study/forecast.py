"""The notice that a run will take hours: how long, because of which methods, and what cuts it."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ..report.render.numbers import counted, listed
from ..run.cell import Job
from ..store.records import CellId
from .events import Notice, Pace, Training

LONG_SECONDS = 3600.0
# Imports and compiling can take this long, so a shorter wait says nothing about later trials.
START_UP_SECONDS = 60.0
MOST_NAMED = 4


def first_trials_first(jobs: Iterable[Job]) -> list[Job]:
    """Order the jobs in rounds of one trial of each cell, however many of a cell are stored."""
    seen, rounds = Counter[CellId](), []
    for job in jobs:
        rounds.append((seen[job.cell.id], job))
        seen[job.cell.id] += 1
    return [job for _, job in sorted(rounds, key=lambda pair: pair[0])]


class Forecast:
    """Speaks as soon as the rest looks longer than an hour, and again whenever that doubles.

    Until every cell has been timed, it counts only the cells that have, and the time that trials
    under way have taken so far. That is a lower bound, so one slow start raises no false alarm.
    """

    def __init__(
        self, jobs: Sequence[Job], pace: Pace, n_workers: int | None, *, quick_profile: bool
    ) -> None:
        """`n_workers` is None on a cluster. `quick_profile` is whether to suggest that one."""
        self._pace, self._n_workers, self._quick_profile = pace, n_workers, quick_profile
        self._searching = {job.cell.method for job in jobs if job.cell.recipe.search}
        self._method_of = {job.cell.id: job.cell.method for job in jobs}
        self._under_way: dict[CellId, float] = {}  # the least that a trial of an untimed cell takes
        self._threshold = LONG_SECONDS

    def while_running(self, cell: CellId, at_least: float) -> Notice | None:
        """Take note that a trial which has not ended will take at least so many seconds."""
        if at_least >= START_UP_SECONDS and not self._pace.is_timed(cell):
            self._under_way[cell] = max(at_least, self._under_way.get(cell, 0))
        return self._notice(0.0)

    def after(self, cell: CellId, state: Training, elapsed: float) -> Notice | None:
        """Take note that a trial has ended, `elapsed` seconds into the run."""
        self._under_way.pop(cell, None)
        # The pace so far also covers what no record times, and the size of a cluster.
        is_steady = not self._pace.n_untimed and elapsed >= START_UP_SECONDS
        return self._notice((state.seconds_left or 0.0) if is_steady else 0.0)

    def _notice(self, by_pace: float) -> Notice | None:
        pace = self._pace
        untimed = {cell: each * pace.left[cell] for cell, each in self._under_way.items()}
        work = pace.work_ahead + sum(untimed.values())
        by_work = work / min(self._n_workers, pace.n_left or 1) if self._n_workers else 0.0
        seconds = max(by_work, by_pace)
        if seconds <= self._threshold:
            return None
        self._threshold = 2 * seconds
        shares: dict[str, float] = {}
        for cell in pace.left:
            share = (pace.work_ahead_in(cell) + untimed.get(cell, 0)) / work
            shares[self._method_of[cell]] = shares.get(self._method_of[cell], 0) + share
        ranked = sorted(shares, key=shares.__getitem__, reverse=True)
        slowest = [ranked[0], *(m for m in ranked[1:MOST_NAMED] if shares[m] >= 0.05)]
        parts = listed(f"{method} {_in_words(seconds * shares[method])}" for method in slowest)
        estimate = f"about {_in_words(seconds)}"
        if pace.n_untimed:
            estimate = f"at least {_in_words(seconds)}, and not every cell has been timed yet"
        return Notice(
            f"The remaining {counted(pace.n_left, 'trial')} will take {estimate}. The largest "
            f"parts: {parts}. {self._advice(slowest)} The run goes on; Ctrl-C stops it."
        )

    def _advice(self, slowest: Sequence[str]) -> str:
        ways = ["give fewer --trials", "leave methods out (--methods; in a comparison, --against)"]
        if searching := [method for method in slowest if method in self._searching]:
            ways.append(f"set search_samples in the config of {listed(searching)}")
        if self._quick_profile:
            ways.append("take a first look with --profile quick")
        ways.append("add cores with --jobs or --scheduler" if self._n_workers else "add workers")
        return f"To cut that, {', '.join(ways[:-1])}, or {ways[-1]}."


def _in_words(seconds: float) -> str:
    if seconds < 3600:
        return counted(max(1, round(seconds / 60)), "minute")
    return f"{seconds / 3600:.1f} hours" if seconds < 72 * 3600 else f"{seconds / 86400:.1f} days"
