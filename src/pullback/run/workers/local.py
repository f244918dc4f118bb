"""Runs trials on this machine's cores."""

from collections.abc import Callable, Collection, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cached_property
from queue import Empty, SimpleQueue
from threading import get_ident
from time import monotonic
from typing import Any, TypeVar

from ...store.records import Record
from ..cell import Examination, Job, Recipe, Sizing, Step
from .processes import Children

Result = TypeVar("Result")

WAKE_SECONDS = 0.2  # on Windows, Ctrl-C takes effect only once a wait has ended
# Gets a job, how far its search has come, and the seconds since the job began.
OnSearch = Callable[[Job, Step, float], None]
# Gets each job that is under way, with the seconds since it began, several times a second.
OnRunning = Callable[[Job, float], None]


class LocalPool:
    """Worker processes on this machine, which start when they are first needed."""

    def __init__(
        self,
        n_workers: int | None,
        timeout: float | None,
        on_search: OnSearch | None = None,
        on_running: OnRunning = lambda job, seconds: None,
    ) -> None:
        self.timeout, self._on_search, self._on_running = timeout, on_search, on_running
        self._n_workers = n_workers
        self._children = Children(timeout)
        self._problems: dict[str, str | None] = {}  # by a recipe's identity

    @cached_property
    def n_workers(self) -> int:
        from joblib import cpu_count  # heeds the limits of a container, but is slow to import

        return self._n_workers or int(cpu_count())

    @cached_property
    def _threads(self) -> ThreadPoolExecutor:
        return ThreadPoolExecutor(self.n_workers)

    def build_problems(self, recipes: Sequence[Recipe]) -> list[str | None]:
        """Return, for each recipe, why its estimator can't be built, or None if it can."""
        new = {r.identity: r for r in recipes if r.identity not in self._problems}
        asked = {self._threads.submit(self._children.build_problem, new[key]): key for key in new}
        self._problems.update((asked[future], future.result()) for future in _as_completed(asked))
        return [self._problems[recipe.identity] for recipe in recipes]

    def examine(self, order: Examination | Sizing) -> Any:
        return next(_as_completed([self._threads.submit(self._children.examine, order)])).result()

    def run(self, jobs: Sequence[Job]) -> Generator[Record, None, None]:
        """Yield each job's record as it ends. The callbacks are called in the caller's thread."""
        steps: SimpleQueue[tuple[Job, Step, float]] = SimpleQueue()
        children, under_way = self._children, dict[int, tuple[Job, float]]()  # by thread

        def run(job: Job) -> Record:
            started = monotonic()
            under_way[get_ident()] = job, started
            record = children.run(job, lambda step: steps.put((job, step, monotonic() - started)))
            del under_way[get_ident()]
            return record

        def pass_on_steps() -> None:
            while not steps.empty():
                job, step, seconds = steps.get()
                if self._on_search and step.stage == "search":
                    self._on_search(job, step, seconds)
            for job, started in under_way.copy().values():
                self._on_running(job, monotonic() - started)

        futures = [self._threads.submit(run, job) for job in jobs]
        return (future.result() for future in _as_completed(futures, pass_on_steps))

    def replace_workers(self) -> None:
        """End the processes, so that the next trials run in new ones."""
        self._children.close()
        self._children = Children(self.timeout)

    def close(self) -> None:
        if "_threads" in vars(self):
            self._threads.shutdown(wait=False, cancel_futures=True)
            self._children.close()
            self._threads.shutdown()


def _as_completed(
    futures: Collection[Future[Result]], meanwhile: Callable[[], None] = lambda: None
) -> Generator[Future[Result], None, None]:
    """Yield the futures as they end, and stay open to Ctrl-C meanwhile."""
    ended: SimpleQueue[Future[Result]] = SimpleQueue()
    for future in futures:
        future.add_done_callback(ended.put)
    for _ in futures:
        latest = None
        while latest is None:
            meanwhile()
            with suppress(Empty):
                latest = ended.get(timeout=WAKE_SECONDS)
        yield latest
