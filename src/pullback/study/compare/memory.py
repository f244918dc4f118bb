"""Rivals that would not fit in this machine's memory, found before anything is trained.

An estimator may state what a fit takes, in a method `bytes_needed(n_samples, n_features)`. One
that does not is always tried.
"""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ...run.cell import Cell, Sizing
from ...store.records import CellId
from ..events import Notice
from ..session import Session

# A container's limit, under either version of Linux's control groups.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def too_large(cells: Sequence[Cell], session: Session) -> dict[CellId, str]:
    """Return why each of the cells that can't fit in memory is left out, and tell the user."""
    if not cells or session.options.scheduler:  # a cluster's memory is not known here
        return {}
    session.require_buildable(cells)
    room, reasons, needs = memory_limit(), {}, dict[CellId, int]()
    with session.same_workers() as pool:
        for alike in _by_recipe(cells):
            inputs = (session.catalog.datasets[cell.id[0]].shape.inputs for cell in alike)
            shapes = tuple(zip((cell.split.train for cell in alike), inputs, strict=True))
            stated = pool.examine(Sizing(alike[0], shapes))
            needs.update(zip((cell.id for cell in alike), stated, strict=True))
    for (dataset, method), needed in needs.items():
        need = f"a fit may need {_size(needed)} of memory, and this machine allows {_size(room)}"
        if needed > room:
            reasons[dataset, method] = need
            session.note(Notice(f"{method} is left out on {dataset}: {need}."))
        elif needed * pool.n_workers > room:
            advice = f"If its trials run out of memory, give --jobs {room // needed}."
            session.progress(Notice(f"For {method} on {dataset}, {need}. {advice}"))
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


def _by_recipe(cells: Sequence[Cell]) -> list[list[Cell]]:
    groups: dict[str, list[Cell]] = {}
    for cell in cells:
        groups.setdefault(cell.recipe.identity, []).append(cell)
    return list(groups.values())


def _size(n_bytes: int) -> str:
    return f"{n_bytes / 1e9:,.1f} GB"
