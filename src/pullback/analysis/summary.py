"""The trials of one cell, summed up."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, geometric_mean
from typing import NamedTuple

from ..config.metrics import METRICS
from ..store.records import Record

BUSY = 1.25  # wall time over CPU time
_CLOCK_TICK = 1e-9  # the least time, so that times can be divided by each other


class Times(NamedTuple):
    """The seconds of a trial."""

    fit: float  # the final fit; or the whole call to fit(), where no search was timed apart
    whole: float  # search and final fit together
    predict: float


class Summary:
    """The trials of one cell. It is false if none has a score, and then it has no figures.

    A trial that lacks the metric, as where AUC is not defined, is neither finished nor failed.
    """

    def __init__(self, records: list[Record]) -> None:
        self.n_trials = len(records)
        self.finished = [record for record in records if record.ok and record.score is not None]
        self.failed = [record for record in records if not record.ok]
        self.scores = {r.trial: r.score for r in self.finished if r.score is not None}

    def __bool__(self) -> bool:
        return bool(self.finished)

    @property
    def metric(self) -> str:
        return self.finished[0].metric

    @property
    def mean(self) -> float:
        return fmean(self.scores.values())

    @property
    def sd(self) -> float | None:
        if len(self.scores) < 2:
            return None
        # statistics.stdev works in fractions, which is too slow for thousands of cells.
        first = next(iter(self.scores.values()))
        shifted = [score - first for score in self.scores.values()]  # equal scores then give 0
        mean = fmean(shifted)
        return math.sqrt(math.fsum((each - mean) ** 2 for each in shifted) / (len(shifted) - 1))

    @property
    def times(self) -> Times:
        """The means over the trials."""
        fit, search, predict = (
            fmean(getattr(record, field) or 0.0 for record in self.finished)
            for field in ("fit_seconds", "search_seconds", "predict_seconds")
        )
        return Times(*(max(seconds, _CLOCK_TICK) for seconds in (fit, fit + search, predict)))

    @property
    def search_timed_apart(self) -> bool:
        return any(record.search_seconds is not None for record in self.finished)

    @property
    def most_cores(self) -> float | None:
        """The mean number of cores of the fits that kept more than one busy, if any did."""
        several = [r.cores_used for r in self.finished if r.cores_used and r.cores_used > 1]
        return fmean(several) if several else None

    @property
    def slowdown(self) -> float | None:
        """The fits' wall time over their CPU time, if it is so high that the machine was busy."""
        wall = cpu = 0.0
        for record in self.finished:
            seconds = (record.fit_seconds or 0) + (record.search_seconds or 0)
            share = 1 if record.cores_used is None else min(max(record.cores_used, 0.05), 1)
            wall, cpu = wall + seconds, cpu + share * seconds
        return wall / cpu if wall > BUSY * cpu else None

    @property
    def capped_at(self) -> int | None:
        """The number of rows that the method trained on, if it left any out."""
        return max((r.rows_used for r in self.finished if r.rows_used), default=None)

    def on_cpu(self, cpu: str) -> "Summary":
        return Summary([record for record in self.finished if record.cpu == cpu])

    def mean_of(self, field: str) -> float | None:
        """Average a field over the trials that record it."""
        values = [getattr(record, field) for record in self.finished]
        known = [value for value in values if value is not None]
        return fmean(known) if known else None

    def curves(self, field: str) -> dict[int, tuple[float, ...]]:
        """Return each trial's curve. One that ends early is padded with its last value."""
        curves = {r.trial: getattr(r, field) for r in self.finished if getattr(r, field)}
        longest = max(map(len, curves.values()), default=0)
        return {trial: c + c[-1:] * (longest - len(c)) for trial, c in curves.items()}


def as_printed(score: float, metric: str) -> str:
    """Return the digits that a table shows: "81.25" for an accuracy of 0.8125."""
    if METRICS[metric].in_per_cent:
        return f"{100 * score:.2f}"
    return f"{score:.4f}" if abs(score) < 1000 else f"{score:.1e}"


def typical_times(summaries: Sequence[Summary]) -> Times:
    """Average times over data sets geometrically, so that the largest set does not rule."""
    return Times(*map(geometric_mean, zip(*(each.times for each in summaries), strict=True)))


def most_trials(summaries: Iterable[Summary]) -> int:
    return max((summary.n_trials for summary in summaries), default=0)


def cpus_of(summaries: Iterable[Summary]) -> list[str]:
    return sorted({record.cpu for summary in summaries for record in summary.finished})
