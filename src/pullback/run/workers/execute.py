"""Runs the trials of a plan that are not yet stored."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from importlib.util import find_spec

from ...errors import UsageError
from ...store.records import Record
from ..cell import Cell, Job
from .local import LocalPool


def sort_out(
    cells: Sequence[Cell], stored: dict[tuple[str, int], Record]
) -> tuple[list[Record], list[Job]]:
    """The stored trials that can be reused, and the jobs left to do."""
    reused, jobs = [], []
    # Trial by trial: the time left is then easy to tell, and a slow spell hits all cells alike.
    for trial in range(max(cell.n_trials for cell in cells) if cells else 0):
        for cell in (cell for cell in cells if trial < cell.n_trials):
            if (record := stored.get((cell.key, trial))) and record.ok:
                reused.append(record)
            else:
                jobs.append(Job(cell, trial))
    return reused, jobs


def execute(
    jobs: Sequence[Job], pool: LocalPool, scheduler: str | None, on_record: Callable[[Record], None]
) -> None:
    if jobs[0].cell.debug:
        from .debug import run_in_process

        for record in run_in_process(jobs):
            on_record(record)
        return
    _require_buildable(jobs, pool)
    records = _on_cluster(jobs, scheduler, pool.timeout) if scheduler else pool.run(jobs)
    with closing(records):
        for record in records:
            on_record(record)


def _require_buildable(jobs: Sequence[Job], pool: LocalPool) -> None:
    kinds = {
        (cell.method, repr([*cell.recipe[:2], *cell.recipe[4:]])): cell
        for cell, _ in sorted(jobs, key=lambda job: _is_plain(job.cell))
    }
    problems = pool.build_problems([cell.recipe for cell in kinds.values()])
    messages: dict[tuple[str, str], str] = {}
    for cell, problem in zip(kinds.values(), problems, strict=True):
        if problem and (_is_plain(cell) or (cell.method, problem) not in messages):
            messages[cell.method, problem] = f"{_subject(cell)} can't be used: {problem}"
    if messages:
        raise UsageError("\n".join(messages.values()))


def _is_plain(cell: Cell) -> bool:
    """A fault that a method has with no change is laid at the method's door alone."""
    return not cell.id[1].startswith(f"{cell.method}@")


def _subject(cell: Cell) -> str:
    file = "" if cell.recipe.pickled else f" (configs/methods/{cell.method}.yaml)"
    change = cell.id[1].removeprefix(f"{cell.method}@")
    under = f", under the experiment's change '{change}'," * (not _is_plain(cell))
    return f"The method '{cell.method}'{file}{under}"


def _on_cluster(
    jobs: Sequence[Job], scheduler: str, timeout: float | None
) -> Generator[Record, None, None]:
    if not find_spec("distributed"):
        raise UsageError("--scheduler needs Dask: install Pullback with its 'cluster' extra.")
    from .cluster import run_on_cluster

    return run_on_cluster(jobs, scheduler, timeout)
