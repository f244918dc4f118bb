"""Which cells of a table hold trials of an earlier version of their method.

A rerun on one data set leaves a method's other cells as they were. They stay in the table, where
`check` guards them, and two entries of environment.json let a report tell them apart:

- `method_versions` has the version of each method that last went into the table, for each task.
  The tasks are never pooled, and a regressor and a classifier may be given apart under one name.
- `outdated_keys` names the cells that were in the table when another cell of their method was run
  again and scored otherwise. It covers rows that have no version, and edits that no hash sees.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from math import isclose
from typing import Any

from ..config.metrics import MAIN_METRICS
from .records import CellId, Record, TrialSet, without_revision

LATEST, OUTDATED = "method_versions", "outdated_keys"
_TASKS = {metric: task for task, metric in MAIN_METRICS.items()}
_ROUNDING = 1e-6  # another CPU or library may move a score by this share of it


def method_of(cell: CellId) -> str:
    """Return the method that a cell trains, without the name of a variant or a varied value."""
    return cell[1].partition("@")[0]


def entry_of(record: Record) -> str:
    """Return the name under which the version of a trial's method is kept."""
    return f"{method_of(record.cell)}, {_TASKS[record.metric]}"


def latest_versions(trials: TrialSet) -> dict[str, str]:
    """Return each entry's latest version; where that is unrecorded, the one with most trials."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for records in trials.cells.values():
        if records[0].method_version:
            counts[entry_of(records[0])][records[0].method_version] += len(records)
    recorded = trials.environment.get(LATEST, {})
    return {
        entry: recorded[entry] if recorded.get(entry) in count else count.most_common(1)[0][0]
        for entry, count in counts.items()
    }


def outdated_cells(trials: TrialSet) -> list[CellId]:
    """Return the cells that are known to come from an earlier version of their method."""
    latest, keys = latest_versions(trials), set(trials.environment.get(OUTDATED, ()))
    return [
        cell
        for cell, (first, *_) in trials.cells.items()
        if first.key in keys or _differ(first.method_version, latest.get(entry_of(first)))
    ]


def _differ(version: str | None, other: str | None) -> bool:
    # A revision is counted only where a stored trial showed the edit, so a cell that is new since
    # then has none. `outdated_keys` tells it from the cells that were there before.
    return bool(version and other and without_revision(version) != without_revision(other))


def track_versions(old: TrialSet, new: TrialSet, table: Sequence[Record]) -> dict[str, Any]:
    """Return the two entries for a table into which `new` has gone.

    `old` has the table's former environment, and its former rows of at least the cells of `new`.
    `table` has a record of each cell that it holds now.
    """
    were_outdated = set(old.environment.get(OUTDATED, ()))
    changes = {
        (method_of(cell), old.cells[cell][0].method_version, records[0].method_version)
        for cell, records in new.cells.items()
        if cell in old.cells
        and old.cells[cell][0].key not in were_outdated
        and _shows_a_change(old.cells[cell], records)
    }
    before = {(method, version) for method, version, _ in changes}
    after = {(method, version) for method, _, version in changes}
    arrive_outdated = set(new.environment.get(OUTDATED, ()))

    def is_outdated(record: Record) -> bool:
        if record.cell in new.cells:
            return record.key in arrive_outdated and method_of(record.cell) not in dict(after)
        version = method_of(record.cell), record.method_version
        return version in before or (record.key in were_outdated and version not in after)

    return {
        LATEST: dict(sorted((old.environment.get(LATEST, {}) | latest_versions(new)).items())),
        OUTDATED: sorted(record.key for record in table if is_outdated(record)),
    }


def _shows_a_change(old: Sequence[Record], new: Iterable[Record]) -> bool:
    """Return whether a cell's new trials score otherwise because the method is another."""
    earlier = {record.trial: record for record in old if record.ok}
    for record in new:
        other = earlier.get(record.trial)
        # Under one version, or with other training rows, it is the data that has changed.
        if not (record.ok and other) or other.method_version == record.method_version:
            continue
        checksums = {record.predictions_checksum, other.predictions_checksum} - {None}
        moved = not isclose(record.score or 0, other.score or 0, rel_tol=_ROUNDING)
        moved |= record.metric == "accuracy" and len(checksums) > 1  # accuracies often tie
        if record.train_rows == other.train_rows and moved:
            return True
    return False
