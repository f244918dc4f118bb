"""Turns what the workers do into a job's progress events."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from time import monotonic

from ..run.cell import Job, Step
from ..store.records import Record
from .events import Downloading, Pace, Progress, Searching, Training
from .forecast import Forecast
from .options import RunOptions

SEARCH_PACE_SECONDS = 10.0  # after which a search's pace tells how long its trial will take


class Monitor:
    """Its methods are the callbacks of the fetcher and of the pool of workers."""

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
