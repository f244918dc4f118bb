"""Which cells of a table hold trials of an earlier version of their method, or of their data.

A rerun of one cell leaves the others as they were. They stay in the table, where `check` guards
them, and three entries of environment.json let a report tell them apart:

- `method_versions` has the version of each method that last went into the table, for each task.
  The tasks are never pooled, and a regressor and a classifier may be given apart under one name.
- `data_versions` has the same for each data set. Its version covers its values and its split.
- `outdated_keys` names the cells that were in the table when another cell of their method, or of
  their data set, was run again and scored otherwise. It covers rows that have no version, and
  edits that no hash sees.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from math import isclose
from typing import Any, NamedTuple

from ..config.metrics import METRICS
from .records import CellId, Record, TrialSet, without_revision

OUTDATED = "outdated_keys"
_ROUNDING = 1e-6  # another CPU or library may move a score by this share of it


class Side(NamedTuple):
    """One of the two things that meet in a cell, and that have versions."""

    name: Callable[[Record], str]  # of a trial's method, or of its data set
    entry: Callable[[Record], str]  # under which environment.json keeps its latest version
    version: Callable[[Record], str | None]
    heading: str  # of those entries


METHOD = Side(
    name=lambda record: record.base_method,
    entry=lambda record: f"{record.base_method}, {METRICS[record.metric].task}",
    version=lambda record: record.method_version,
    heading="method_versions",
)
DATA = Side(
    name=lambda record: record.dataset,
    entry=lambda record: record.dataset,
    version=lambda record: record.data_version,
    heading="data_versions",
)
SIDES = (METHOD, DATA)


def latest_versions(trials: TrialSet, side: Side) -> dict[str, str]:
    """Return each entry's latest version; where that is unrecorded, the one with most trials."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for records in trials.cells.values():
        if version := side.version(records[0]):
            counts[side.entry(records[0])][version] += len(records)
    recorded = trials.environment.get(side.heading, {})
    return {
        entry: recorded[entry] if recorded.get(entry) in count else count.most_common(1)[0][0]
        for entry, count in counts.items()
    }


def outdated_cells(trials: TrialSet) -> dict[CellId, Side]:
    """Return the cells that are known to come from an earlier version, and of which side."""
    methods, datasets = (latest_versions(trials, side) for side in SIDES)
    keys, outdated = set(trials.environment.get(OUTDATED, ())), {}
    for cell, (first, *_) in trials.cells.items():
        if _differ(first.data_version, datasets.get(first.dataset)):
            outdated[cell] = DATA
        elif _differ(first.method_version, methods.get(METHOD.entry(first))):
            outdated[cell] = METHOD
        elif first.key in keys:
            is_latest = first.method_version == methods.get(METHOD.entry(first), "")
            outdated[cell] = DATA if is_latest and not first.data_version else METHOD
    return outdated


def _differ(version: str | None, other: str | None) -> bool:
    # A revision is counted only where a stored trial showed the edit, so a cell that is new since
    # then has none. `outdated_keys` tells it from the cells that were there before.
    return bool(version and other and without_revision(version) != without_revision(other))


def track_versions(old: TrialSet, new: TrialSet, table: Sequence[Record]) -> dict[str, Any]:
    """Return the three entries for a table into which `new` has gone.

    `old` has the table's former environment, and its former rows of at least the cells of `new`.
    `table` has a record of each cell that it holds now.
    """
    were_outdated = set(old.environment.get(OUTDATED, ()))
    arrive_outdated = set(new.environment.get(OUTDATED, ()))
    # The versions that the reruns have replaced, and those that took their place.
    replaced, current = set(), set()
    for cell in old.cells.keys() & new.cells.keys():
        before, after = old.cells[cell], new.cells[cell]
        if before[0].key not in were_outdated and (side := _changed_side(before, after)):
            replaced.add(_named_version(before[0], side))
            current.add(_named_version(after[0], side))
    changed = {(side, name) for side, name, _ in current}

    def is_outdated(record: Record) -> bool:
        if record.cell in new.cells:
            names = {(side, side.name(record)) for side in SIDES}
            return record.key in arrive_outdated and not names & changed
        versions = {_named_version(record, side) for side in SIDES}
        return bool(versions & replaced) or (record.key in were_outdated and not versions & current)

    entries: dict[str, Any] = {}
    for side in SIDES:
        latest = old.environment.get(side.heading, {}) | latest_versions(new, side)
        entries[side.heading] = dict(sorted(latest.items()))
    return entries | {OUTDATED: sorted(record.key for record in table if is_outdated(record))}


def _named_version(record: Record, side: Side) -> tuple[Side, str, str | None]:
    return side, side.name(record), side.version(record)


def _changed_side(old: Sequence[Record], new: Sequence[Record]) -> Side | None:
    """Return the side whose change has made a cell's new trials score otherwise, if one has."""
    earlier = {record.trial: record for record in old if record.ok}
    pairs = [(earlier[r.trial], r) for r in new if r.ok and r.trial in earlier]
    if _differ(old[0].data_version, new[0].data_version):
        return DATA
    same_rows = all(before.train_rows == after.train_rows for before, after in pairs)
    if same_rows and not _moved(pairs):
        return None
    if same_rows and old[0].method_version != new[0].method_version:
        return METHOD
    # Rows that have no version of their data can show its change in no other way.
    return DATA if old[0].data_version != new[0].data_version else None


def _moved(pairs: Iterable[tuple[Record, Record]]) -> bool:
    for before, after in pairs:
        checksums = {before.predictions_checksum, after.predictions_checksum} - {None}
        if after.metric == "accuracy" and len(checksums) > 1:  # accuracies often tie
            return True
        if not isclose(before.score or 0, after.score or 0, rel_tol=_ROUNDING):
            return True
    return False
