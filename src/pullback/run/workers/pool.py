"""Hands trials, and other calls, to worker processes that can be lost one at a time.

joblib's pool and Dask's workers fail or repeat innocent tasks when one kills its process, and
neither can stop just the one that hangs. So each call is made in a child, which a thread watches.

A method may also change its process, as by patching a library. So each process has one *owner*:
a user's method, or all the built-in methods together. It never runs the code of another.
"""

import pickle
import signal
import threading
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from threadpoolctl import threadpool_limits

from ...errors import UsageError
from ...store.environment import cpu_name
from ...store.records import Record
from ..cell import BUILT_IN, Cell, Job, Recipe, Step
from .processes import IMPORT_SECONDS, SIGKILL, Launcher, Process, next_launcher
from .shipped import adopt
from .tasks import Failure, Tell, run_trial, try_building

WAKE_SECONDS = 0.2  # on Windows, Ctrl-C takes effect only once a wait has ended
# Most batches of repeats end sooner than another worker could load its libraries.
REPEATS_PATIENCE_SECONDS = 1.0
_NO_DASK = "--scheduler needs Dask: install Pullback with its 'cluster' extra."
_WINDOWS_FAULTS = 0xC0000000  # the first of the exit codes that stand for a crash

# A trial's record, and the number of trials that its process had run before.
Outcome = tuple[Record, int]
# Gets a job that is under way and the seconds since it began, several times a second. If its
# search has come further, it gets that step too.
Watcher = Callable[[Job, float, Step | None], None]


def _ignore(*_: object) -> None:
    pass


class Worker:
    """One process, which starts at the first call and is replaced when it is lost."""

    def __init__(self, launcher: Launcher, timeout: float | None) -> None:
        self._launcher, self._timeout = launcher, timeout
        self._process: Process | None = None
        self._built: set[str] = set()  # the identities of recipes
        self._n_trials = 0
        self.is_clean = True  # whether its process has done no more than build estimators

    def run(self, job: Job, on_step: Tell = _ignore) -> Outcome:
        """Run a trial. Whatever goes wrong with it is in its record."""
        recipe = job.cell.recipe
        # Imports get their own clock, so that a process's first trial is not at a disadvantage.
        problem = None if recipe.identity in self._built else self.build_problem(recipe)
        if problem:
            return job.record("error", cause=problem, cpu=cpu_name()), 0
        n_earlier = self._n_trials
        self._n_trials += 1
        result = self._call(recipe, run_trial, (job,), self._timeout, on_step)
        if isinstance(result, Failure):
            cause, frames = result.cause, result.traceback()
            return job.record(result.status, cause=cause, frames=frames, cpu=cpu_name()), 0
        try:
            return job.record("ok", **result, cpu=cpu_name()), n_earlier
        except ValueError:
            return job.record("error", cause="it reported a time or an error that is not finite"), 0

    def build_problem(self, recipe: Recipe) -> str | None:
        """Return why the estimator can't be imported or built, if it can't."""
        failure = self.call(recipe, try_building, recipe)
        if failure:
            return str(failure.cause)
        self._built.add(recipe.identity)
        return None

    def call(self, recipe: Recipe, function: Callable[..., Any], *arguments: Any) -> Any:
        """Return the result of one of the functions in `tasks`, or a `Failure`."""
        timeout = self._timeout and max(self._timeout, IMPORT_SECONDS)
        return self._call(recipe, function, arguments, timeout, _ignore)

    def _call(
        self, recipe: Recipe, function: Any, arguments: Any, timeout: float | None, on_step: Tell
    ) -> Any:
        is_new = self._process is None
        self.is_clean &= function is try_building
        process = self._process = self._process or self._launcher.start()
        limit = _TimeLimit(process, timeout)
        try:
            if is_new:
                pickle.load(process.stdout)  # it is ready
            limit.restart()
            pickle.dump((recipe.code, pickle.dumps((function, arguments))), process.stdin)
            process.stdin.flush()
            while isinstance(answer := _read(pickle.load(process.stdout)), Step):
                if answer.stage == "again":
                    limit.restart()
                on_step(answer)
            return answer
        except (EOFError, OSError, pickle.UnpicklingError):
            exit_code = self.end()
            if limit.was_reached:
                return Failure("timeout", f"still running after {timeout:g} s")
            return Failure("error", _death(exit_code))
        finally:
            limit.stop()
            if limit.was_reached:  # perhaps just as it answered
                self.end()

    def end(self) -> int:
        """Kill its process, and return the exit code. The next call starts another."""
        process, self._process = self._process, None
        self._built, self._n_trials, self.is_clean = set(), 0, True
        return self._launcher.end(process) if process else 0


class _TimeLimit:
    """Kills a process once its time is up."""

    def __init__(self, process: Process, seconds: float | None) -> None:
        self._process, self._seconds = process, seconds
        self._timer: threading.Timer | None = None
        self.was_reached = False

    def restart(self) -> None:
        self.stop()
        if self._seconds:
            self._timer = threading.Timer(self._seconds, self._kill)
            self._timer.start()

    def stop(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer.join()  # a late kill must not fall on the next trial

    def _kill(self) -> None:
        self.was_reached = True
        self._process.kill()


def _read(answer: bytes) -> Any:
    try:
        return pickle.loads(answer)
    except Exception as error:  # such as a value whose class only the worker can import
        return Failure("error", f"it reported a value that can't be read here ({error})")


def _death(code: int) -> str:
    if code >= _WINDOWS_FAULTS:
        return f"its process crashed with Windows status 0x{code:X}"
    if code >= 0:
        return f"its process exited with code {code}"
    hint = "; perhaps it ran out of memory" if -code == SIGKILL else ""
    return f"its process died of signal {-code} ({signal.strsignal(-code)}){hint}"


# An owner, and what is to be done with one of its workers.
Task = tuple[str, Callable[[Worker], Any]]


class Pool:
    """The workers of one job. With a `scheduler`, its trials run on Dask, and the rest here."""

    def __init__(
        self, n_workers: int | None, timeout: float | None, scheduler: str | None = None
    ) -> None:
        from joblib import cpu_count  # heeds the limits of a container, but is slow to import

        self.n_workers: int = n_workers or cpu_count()  # the tasks that run at once
        self._timeout, self._scheduler = timeout, scheduler
        self._launcher, self._threads = next_launcher(), ThreadPoolExecutor(self.n_workers)
        self._idle: dict[str, list[Worker]] = defaultdict(list)  # by owner
        self._n_busy = Counter[str]()  # likewise
        self._freed = threading.Condition()  # guards those two; notified when a task ends
        self._problems: dict[tuple[str, str], str | None] = {}  # by owner and recipe

    def start_ahead(self) -> None:
        """Begin the workers' imports, and don't wait for them."""
        self._launcher.start_ahead(1)

    def run(self, jobs: Sequence[Job], watch: Watcher = _ignore) -> Generator[Outcome, None, None]:
        """Yield each trial's outcome as it ends. `watch` is called in the caller's thread."""
        if self._scheduler:
            if not find_spec("distributed"):
                raise UsageError(_NO_DASK)
            from .cluster import run_on_cluster

            return run_on_cluster(jobs, self._scheduler, self._timeout)
        steps: SimpleQueue[tuple[Job, float, Step]] = SimpleQueue()
        under_way: dict[Worker, tuple[Job, float]] = {}

        def run(job: Job, worker: Worker) -> Outcome:
            started = monotonic()
            under_way[worker] = job, started
            outcome = worker.run(job, lambda step: steps.put((job, monotonic() - started, step)))
            del under_way[worker]
            return outcome

        def report() -> None:
            while not steps.empty():
                watch(*steps.get())
            for job, started in under_way.copy().values():
                watch(job, monotonic() - started, None)

        patience = REPEATS_PATIENCE_SECONDS if all(job.is_repeat for job in jobs) else 0.0
        return self._do([(job.cell.owner, partial(run, job)) for job in jobs], report, patience)

    def call(self, cell: Cell, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call one of the functions in `tasks`, where a cell's method may run."""
        (result,) = self._do([(cell.owner, lambda w: w.call(cell.recipe, function, *arguments))])
        return result

    def build_problems(
        self, recipes: Sequence[Recipe], owners: Sequence[str] = ()
    ) -> list[str | None]:
        """Return why each recipe's estimator can't be built, or None if it can.

        Without `owners`, each of the user's classes is an owner.
        """
        owners = owners or [BUILT_IN if r.is_built_in() else r.class_path for r in recipes]
        keys = [(owner, recipe.identity) for owner, recipe in zip(owners, recipes, strict=True)]

        def build(key: tuple[str, str], worker: Worker) -> Any:
            return key, worker.build_problem(recipe_of[key])

        recipe_of = dict(zip(keys, recipes, strict=True))
        new = [key for key in recipe_of if key not in self._problems]
        self._problems.update(self._do([(key[0], partial(build, key)) for key in new]))
        return [self._problems[key] for key in keys]

    def replace_workers(self, owner: str) -> None:
        """End the processes in which an owner has trained, so that it goes on in clean ones."""
        for worker in [worker for worker in self._idle[owner] if not worker.is_clean]:
            self._idle[owner].remove(worker)
            worker.end()

    def close(self) -> None:
        """End every process, and with that any task that is under way."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._launcher.close()
        self._threads.shutdown()

    def _do(
        self, tasks: Sequence[Task], meanwhile: Callable[[], None] = _ignore, patience: float = 0
    ) -> Generator[Any, None, None]:
        """Yield the tasks' results as they come.

        Tasks begin in their order, but one is put off while all its owner's workers are busy and
        another task can begin. So a run needs about a process for each core and for each owner.
        No owner gets a further worker in the first `patience` seconds.
        """
        patient_until = monotonic() + patience
        self.start_ahead()
        waiting: dict[str, deque[int]] = defaultdict(deque)  # places in `tasks`, by owner
        for place, (owner, _) in enumerate(tasks):
            waiting[owner].append(place)

        def is_busy(owner: str) -> bool:
            return self._n_busy[owner] > 0 and not self._idle[owner]

        def next_owner() -> str:
            return min(filter(waiting.get, waiting), key=lambda o: (is_busy(o), waiting[o][0]))

        def do_next() -> Any:
            with self._freed:
                self._freed.wait_for(lambda: not is_busy(next_owner()), patient_until - monotonic())
                owner = next_owner()
                _, task = tasks[waiting[owner].popleft()]
                worker = self._idle[owner].pop() if self._idle[owner] else self._new_worker()
                self._n_busy[owner] += 1
            try:
                return task(worker)
            finally:
                with self._freed:
                    self._n_busy[owner] -= 1
                    self._idle[owner].append(worker)
                    self._freed.notify_all()

        futures = [self._threads.submit(do_next) for _ in tasks]
        while futures and self._launcher.to_import:  # a job's first tasks are never timed
            import_module(self._launcher.to_import.pop())
        yield from _as_completed(futures, meanwhile)

    def _new_worker(self) -> Worker:
        """Return one more worker, in the place of an idle one if some owner has one to spare."""
        most_idle = max(self._idle.values(), key=len)
        if len(most_idle) > 1:
            most_idle.pop(0).end()
        return Worker(self._launcher, self._timeout)


def _as_completed(futures: Sequence[Future[Any]], meanwhile: Callable[[], None]) -> Iterator[Any]:
    """Yield the futures' results as they come, and stay open to Ctrl-C meanwhile."""
    ended: SimpleQueue[Future[Any]] = SimpleQueue()
    for future in futures:
        future.add_done_callback(ended.put)
    for _ in futures:
        latest = None
        while latest is None:
            meanwhile()
            with suppress(Empty):
                latest = ended.get(timeout=WAKE_SECONDS)
        yield latest.result()


class _ThisProcess(Worker):
    """The one worker of an `InProcessPool`."""

    def run(self, job: Job, on_step: Tell = _ignore) -> Outcome:
        self._n_trials += 1
        measured = self.call(job.cell.recipe, run_trial, job)
        return job.record("ok", cpu=cpu_name(), **measured), self._n_trials

    def call(self, recipe: Recipe, function: Callable[..., Any], *arguments: Any) -> Any:
        adopt(recipe.code, in_worker=False)
        import_module("sklearn")  # its libraries must be loaded before they can be limited
        with threadpool_limits(1):
            return function(_ignore, *arguments)


class InProcessPool(Pool):
    """Does everything in this very process, so that tracebacks are whole and breakpoints work.

    A trial's exception ends the run, and no method is kept apart from another.
    """

    def __init__(self, *_: object) -> None:
        super().__init__(1, None)
        self._worker = _ThisProcess(self._launcher, None)

    def start_ahead(self) -> None:
        pass

    def _do(self, tasks: Sequence[Task], *_: Any, **__: Any) -> Generator[Any, None, None]:
        return (task(self._worker) for _, task in tasks)
