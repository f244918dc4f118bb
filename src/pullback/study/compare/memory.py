"""Rivals that would not fit in this machine's memory, found before anything is trained.

An estimator may state what a fit takes, in a method `bytes_needed(n_samples, n_features)`. One
that does not is always tried.
"""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ...run.cell import Cell
from ...store.records import CellId
from ..events import Notice
from ..session import Session

# A container's limit, under either version of Linux's control groups.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def too_large(cells: Sequence[Cell], session: Session) -> dict[CellId, str]:
    """Return why each of the cells that can't fit in memory is left out, and tell the user."""
    if not cells or session.options.scheduler:  # a cluster's memory is not known here
        return {}
    room, reasons = memory_limit(), {}
    for cell, needed in zip(cells, _bytes_needed(cells, session), strict=True):
        if needed > room:
            reasons[cell.id] = (
                f"a fit may need {_gigabytes(needed)} of memory, and this machine allows "
                f"{_gigabytes(room)}"
            )
            session.note(Notice(f"{cell.id[1]} is left out on {cell.id[0]}: {reasons[cell.id]}."))
    return reasons


def memory_limit() -> int:
    """Return the most bytes that a process can have here, whatever else is running now."""
    import psutil

    limits = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # absent, or "max"
            limits.append(int(Path(path).read_bytes()))
    if hasattr(psutil, "RLIMIT_AS"):  # as `ulimit -v` and batch systems set
        limits.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
    return int(min(limit for limit in limits if limit > 0))


def _bytes_needed(cells: Sequence[Cell], session: Session) -> list[int]:
    def of(cell: Cell) -> int:
        if not cell.recipe.code.is_built_in() or cell.recipe.pickled:
            return 0
        state = getattr(cell.recipe.build(0), "bytes_needed", lambda *_: 0)
        return int(state(cell.split.train, session.catalog.datasets[cell.id[0]].shape.inputs))

    return list(map(of, cells))


def _gigabytes(n_bytes: int) -> str:
    return f"{n_bytes / 1e9:,.1f} GB"
