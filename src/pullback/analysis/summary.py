"""The trials of one cell, summed up."""

from collections.abc import Iterable
from statistics import fmean, stdev

from ..config.base import Metric
from ..store.records import Record

BUSY = 1.25  # wall time over CPU time


class Summary:
    """False if no trial finished, and then it has no figures."""

    def __init__(self, records: list[Record]) -> None:
        self.finished = [record for record in records if record.ok]
        self.failed = [record for record in records if not record.ok]
        self.scores = {r.trial: r.score for r in self.finished if r.score is not None}

    def __bool__(self) -> bool:
        return bool(self.finished)

    @property
    def metric(self) -> Metric:
        return self.finished[0].metric

    @property
    def mean(self) -> float:
        return fmean(self.scores.values())

    @property
    def sd(self) -> float | None:
        return stdev(self.scores.values()) if len(self.scores) > 1 else None

    @property
    def fit_seconds(self) -> float:
        return fmean(record.fit_seconds or 0.0 for record in self.finished)

    @property
    def predict_seconds(self) -> float:
        return fmean(record.predict_seconds or 0.0 for record in self.finished)

    def mean_of(self, field: str) -> float | None:
        """The mean of a field that not every method records."""
        values = [value for r in self.finished if (value := getattr(r, field)) is not None]
        return fmean(values) if values else None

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
        return max((r.rows_used for r in self.finished if r.rows_used), default=None)


def most_trials(summaries: Iterable[Summary]) -> int:
    return max((len(s.finished) + len(s.failed) for s in summaries), default=0)


def cpus_of(summaries: Iterable[Summary]) -> list[str]:
    return sorted({record.cpu for summary in summaries for record in summary.finished})
