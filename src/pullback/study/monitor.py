"""Turns what the workers do into progress events, and warns of a run that will take hours."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic

from ..report.render.numbers import counted, listed
from ..run.cell import Job, Step
from ..store.records import CellId, Record
from .events import Downloading, Notice, Pace, Progress, Searching, Training
from .options import RunOptions

SEARCH_PACE_SECONDS = 10.0  # after which a search's pace tells how long its trial will take

LONG_SECONDS = 3600.0
# Imports and compiling can take this long, so a shorter wait says nothing about later trials.
START_UP_SECONDS = 60.0
MOST_NAMED = 4


class Monitor:
    """Hears of downloads and of trials, and gives the events for them to a job's `progress`."""

    def __init__(self, progress: Progress, options: RunOptions) -> None:
        self._progress, self._options = progress, options
        self._forecast: Forecast | None = None  # while trials are being trained
        self._pace, self._started = Pace([]), 0.0

    @contextmanager
    def training(self, jobs: Sequence[Job], local_workers: int) -> Iterator[None]:
        """Count the trials that end inside the block, and estimate the time left."""
        options = self._options
        n_workers = None if options.scheduler else local_workers
        # `check`, which has no results folder, takes its profile from the reference.
        quick_profile = bool(options.out) and options.profile != "quick"
        self._pace = Pace((job.cell.id for job in jobs), options.timeout)
        self._forecast = Forecast(jobs, self._pace, n_workers, quick_profile=quick_profile)
        self._started = monotonic()
        self._progress(Training(0, len(jobs)))
        try:
            yield
        finally:
            self._forecast = None

    def ended(self, record: Record) -> None:
        """Take note of a trial that has ended."""
        state, elapsed = self._pace.after(record, monotonic()), monotonic() - self._started
        self._progress(state)
        if self._forecast and (notice := self._forecast.after(record.cell, state, elapsed)):
            self._progress(notice)

    def under_way(self, job: Job, seconds: float, step: Step | None) -> None:
        """Take note of a trial that began `seconds` ago, and of any step that it has made."""
        at_least = seconds
        if step and step.stage == "search":
            trial = f"{job.cell.id[1]} on {job.cell.id[0]}, trial {job.trial}"
            whole = seconds * step.total / step.done
            self._progress(Searching(trial, step.done, step.total, whole - seconds))
            at_least = whole if seconds >= SEARCH_PACE_SECONDS else seconds
        if self._forecast and (notice := self._forecast.while_running(job.cell.id, at_least)):
            self._progress(notice)

    def downloading(self, name: str, received: int, total: int | None) -> None:
        self._progress(Downloading(name, received, total))


def first_trials_first(jobs: Iterable[Job]) -> list[Job]:
    """Order the jobs in rounds of one trial of each cell, however many of a cell are stored."""
    seen, rounds = Counter[CellId](), []
    for job in jobs:
        rounds.append((seen[job.cell.id], job))
        seen[job.cell.id] += 1
    return [job for _, job in sorted(rounds, key=lambda pair: pair[0])]


class Forecast:
    """The notice that a run will be long: how long, because of which methods, and what cuts it.

    It comes as soon as the rest looks longer than an hour, and again whenever that doubles.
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
        """Return the notice if it is due. `by_pace` is the seconds left at the pace so far."""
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
