"""How long the rest of a run will take."""

from collections import Counter
from collections.abc import Sequence

from ..run.cell import Job
from ..store.records import CellId, Record
from .events import Training

_OVERHEAD_SECONDS = 0.005  # of any trial, beside what its record times


class Pace:
    """Weighs each trial by its cell's finished ones, as one cell may take 100,000 times another."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self._total, self._left = len(jobs), Counter(job.cell.id for job in jobs)
        self._done, self._cost = Counter[CellId](), dict[CellId, float]()
        self._first: tuple[float, float] | None = None  # the time, and the work done by then

    def after(self, record: Record, now: float) -> Training:
        times = (record.fit_seconds, record.predict_seconds, record.search_seconds)
        cost = _OVERHEAD_SECONDS + sum(filter(None, times))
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
