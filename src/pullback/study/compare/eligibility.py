"""The methods that can't take part in a comparison as asked, found before anything is trained.

A metric such as AUC needs a classifier with scores to rank rows by. And a rival may state what a
fit takes, in a method `bytes_needed(n_samples, n_features)`; one that does not is always tried.
"""

from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

from ...config.metrics import METRICS
from ...errors import UsageError
from ...run.cell import Cell
from ...run.score import NO_CLASS_SCORES
from ...run.workers.tasks import Failure, bytes_needed, has_class_scores
from ...store.records import CellId
from ..events import Notice
from ..session import Session

# A container's limit, under either version of Linux's control groups.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_eligibility(
    cells: dict[CellId, Cell],
    rivals: Container[CellId],
    spared: Container[CellId],
    session: Session,
) -> tuple[dict[CellId, Cell], dict[CellId, str]]:
    """Return the cells with only the metrics that they can have, and why any rival is left out.

    `spared` are those that won't be trained. A cell that is not among `rivals` is a new method's,
    and is refused rather than left out.
    """
    cells, left_out = dict(cells), {}
    to_train = [cell for cell in cells.values() if cell.id not in spared]
    for cell in _without_class_scores(to_train, session):
        lacking = [name for name in cell.metrics if METRICS[name].needs_class_scores]
        if cell.id not in rivals:
            raise UsageError(
                f"The method '{cell.id[1]}' can't be scored by {lacking[0]}, as {NO_CLASS_SCORES} "
                "to rank the test rows by. Give it one of them, or choose another --metric."
            )
        if cell.metrics[0] in lacking:
            left_out[cell.id] = f"{lacking[0]} needs scores to rank by, and {NO_CLASS_SCORES}"
            text = f"{cell.method} is left out: {left_out[cell.id]}. Put another metric first."
        else:
            kept = tuple(name for name in cell.metrics if name not in lacking)
            cells[cell.id] = replace(cell, metrics=kept)
            text = f"{cell.method} has no {lacking[0]}, as {NO_CLASS_SCORES}."
        if text not in session.notes:
            session.note(Notice(text))
    remaining = [cell for cell in to_train if cell.id in rivals and cell.id not in left_out]
    return cells, left_out | too_large(remaining, session)


def _without_class_scores(cells: Iterable[Cell], session: Session) -> list[Cell]:
    """Return the cells that are asked for a metric which their classifier can't have."""
    asked = [c for c in cells if any(METRICS[name].needs_class_scores for name in c.metrics)]
    session.require_buildable(asked)
    found = []
    with session.same_workers() as pool:
        for alike in _by_recipe(asked):
            if pool.call(alike[0], has_class_scores, alike[0].recipe) is False:
                found += alike
    return found


def too_large(cells: Sequence[Cell], session: Session) -> dict[CellId, str]:
    """Return why each of the cells that can't fit in memory is left out, and tell the user."""
    if not cells or session.options.scheduler:  # a cluster's memory is not known here
        return {}
    session.require_buildable(cells)
    room, reasons, needs = memory_limit(), {}, dict[CellId, int]()
    with session.same_workers() as pool:
        for alike in _by_recipe(cells):
            datasets = session.catalog.datasets
            shapes = [(cell.split.train, datasets[cell.id[0]].shape.inputs) for cell in alike]
            stated = pool.call(alike[0], bytes_needed, alike[0].recipe, shapes)
            if not isinstance(stated, Failure):  # which its trials will show
                needs.update(zip((cell.id for cell in alike), stated, strict=True))
    for (dataset, method), needed in needs.items():
        need = f"a fit may need {_size(needed)} of memory, and this machine allows {_size(room)}"
        if needed > room:
            reasons[dataset, method] = need
            session.note(Notice(f"{method} is left out on {dataset}: {need}."))
        elif needed * pool.n_workers > room:
            advice = f"If its trials run out of memory, give --jobs {room // needed}."
            session.say(f"For {method} on {dataset}, {need}. {advice}")
    return reasons


def memory_limit() -> int:
    """Return the most bytes that a process can have here, whatever else is running now."""
    limits = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # absent, or "max"
            limits.append(int(Path(path).read_bytes()))
    if hasattr(psutil, "RLIMIT_AS"):  # as `ulimit -v` and batch systems set
        limits.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
    return int(min(limit for limit in limits if limit > 0))


def _by_recipe(cells: Sequence[Cell]) -> list[list[Cell]]:
    """Group the cells in which one method is built in one way."""
    groups: dict[tuple[str, str], list[Cell]] = {}
    for cell in cells:
        groups.setdefault((cell.method, cell.recipe.identity), []).append(cell)
    return list(groups.values())


def _size(n_bytes: int) -> str:
    return f"{n_bytes / 1e9:,.1f} GB"
