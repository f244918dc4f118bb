"""Runs trials on this machine's cores."""

from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from ...store.records import Record
from ..cell import Job, Recipe
from .processes import Children


class LocalPool:
    def __init__(self, n_workers: int | None, timeout: float | None) -> None:
        if n_workers is None:
            from joblib import cpu_count  # heeds the limits of a container

            n_workers = cpu_count()
        self.timeout = timeout
        self._threads = ThreadPoolExecutor(n_workers)
        self._children = Children(timeout)

    def build_problems(self, recipes: Sequence[Recipe]) -> list[str | None]:
        return list(self._threads.map(self._children.build_problem, recipes))

    def run(self, jobs: Sequence[Job]) -> Generator[Record, None, None]:
        futures = [self._threads.submit(self._children.run, job) for job in jobs]
        return (future.result() for future in as_completed(futures))

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._children.close()
        self._threads.shutdown()
