"""Runs trials in the place that the options name: in workers here, on Dask, or in this process."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from importlib.util import find_spec

from threadpoolctl import threadpool_limits

from ...errors import UsageError
from ...store.environment import cpu_name
from ...store.records import Record
from ..cell import Cell, Job
from .local import LocalPool


def jobs_of(cells: Sequence[Cell]) -> list[Job]:
    """Return every trial of the cells."""
    # Trial by trial: the time left is then easy to tell, and a slow spell hits all cells alike.
    most = max((cell.n_trials for cell in cells), default=0)
    return [Job(cell, trial) for trial in range(most) for cell in cells if trial < cell.n_trials]


def execute(
    jobs: Sequence[Job], pool: LocalPool, scheduler: str | None, on_record: Callable[[Record], None]
) -> None:
    """Run the jobs, once all their methods are known to build, and hand on each record."""
    if jobs[0].cell.debug:
        records = run_in_process(jobs)
    else:
        require_buildable([job.cell for job in jobs], pool)
        records = _on_cluster(jobs, scheduler, pool.timeout) if scheduler else pool.run(jobs)
    with closing(records):
        for record in records:
            on_record(record)


def run_in_process(jobs: Sequence[Job]) -> Generator[Record, None, None]:
    """Run the jobs in this very process, so that tracebacks are whole and breakpoints work."""
    from ..trial import measure  # scikit-learn is slow to import

    for job in jobs:
        with threadpool_limits(1):
            measured = measure(job)
        yield job.record("ok", cpu=cpu_name(), **measured)


def require_buildable(cells: Sequence[Cell], pool: LocalPool) -> None:
    """Raise one error for all the methods that can't be imported or built."""
    # A fault that a method has with no change is laid at the method's door alone.
    plain_last = sorted({cell.key: cell for cell in cells}.values(), key=_is_plain)
    distinct = {(cell.method, cell.recipe.identity): cell for cell in plain_last}.values()
    problems = pool.build_problems([cell.recipe for cell in distinct])
    messages: dict[tuple[str, str], str] = {}
    for cell, problem in zip(distinct, problems, strict=True):
        if problem and (_is_plain(cell) or (cell.method, problem) not in messages):
            messages[cell.method, problem] = f"{_subject(cell)} can't be used: {problem}"
    if messages:
        raise UsageError("\n".join(messages.values()))


def _is_plain(cell: Cell) -> bool:
    return not cell.id[1].startswith(f"{cell.method}@")


def _subject(cell: Cell) -> str:
    subject = f"The method '{cell.method}'"
    if not cell.recipe.pickled:
        subject += f" (configs/methods/{cell.method}.yaml)"
    if _is_plain(cell):
        return subject
    change = cell.id[1].removeprefix(f"{cell.method}@")
    if cell.recipe.varied:
        return f"{subject}, with {change},"
    return f"{subject}, under the experiment's change '{change}',"


def _on_cluster(
    jobs: Sequence[Job], scheduler: str, timeout: float | None
) -> Generator[Record, None, None]:
    if not find_spec("distributed"):
        raise UsageError("--scheduler needs Dask: install Pullback with its 'cluster' extra.")
    from .cluster import run_on_cluster

    return run_on_cluster(jobs, scheduler, timeout)
