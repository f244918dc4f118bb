"""One version of each method and data set, so that no table, rank or figure mixes two unsaid."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..errors import first_few
from ..store.records import CellId, Record, TrialSet, without_revision
from ..store.table import published_table
from ..store.versions import DATA, METHOD, OUTDATED, Side, outdated_cells

MOST_NAMED = 5
_LEFT_OUT = (
    "so they are left out of the tables, ranks and figures. They stay in trials.csv. Run them "
    "again to have them counted."
)


def without_outdated(trials: TrialSet) -> tuple[TrialSet, list[str]]:
    """Leave out the cells of earlier versions, and return a note on each method or data set.

    A published cell of an earlier version of its method stays, since `check` holds it to today's
    code. It gets a note only if another cell of its method has been run again and has moved.
    """
    outdated = outdated_cells(trials)
    published = published_cells(trials, [cell for cell in outdated if outdated[cell] is METHOD])
    left_out = {cell: side for cell, side in outdated.items() if cell not in published}
    moved_since = set(trials.environment.get(OUTDATED, ()))
    doubtful = [r for r in (trials.cells[cell][0] for cell in published) if r.key in moved_since]

    def named(side: Side) -> dict[str, str]:
        return partners([trials.cells[c][0] for c in left_out if left_out[c] is side], side)

    notes = [
        f"The trials of {method} on {datasets} come from another version of it than the one that "
        f"was run last, {_LEFT_OUT}"
        for method, datasets in named(METHOD).items()
    ]
    notes += [
        f"The trials of {methods} on {dataset} come from other data or splits than those that "
        f"were run last under that name, {_LEFT_OUT}"
        for dataset, methods in named(DATA).items()
    ]
    notes += [
        f"Warning: {method} has been run again with other scores, but its trials on {datasets} "
        "are still the published ones, so two versions of it may be mixed here. `pullback check` "
        "shows whether those trials still hold."
        for method, datasets in partners(doubtful, METHOD).items()
    ]
    cells = {cell: records for cell, records in trials.cells.items() if cell not in left_out}
    current = replace(trials, cells=cells)
    return current, notes + [
        f"Warning: the regression trials of {method} come from another version of it than its "
        "classification trials. The two tasks are never pooled."
        for method in _differing_between_tasks(current)
    ]


def _differing_between_tasks(trials: TrialSet) -> list[str]:
    versioned = [cell for cell, records in trials.cells.items() if records[0].method_version]
    versions: dict[str, set[str]] = {}
    for cell in set(versioned) - published_cells(trials, versioned):
        first = trials.cells[cell][0]
        version = without_revision(str(first.method_version))
        versions.setdefault(first.base_method, set()).add(version)
    return sorted(method for method, each in versions.items() if len(each) > 1)


def published_cells(trials: TrialSet, cells: Sequence[CellId]) -> set[CellId]:
    """Return those of the cells that hold the published trials."""
    samples = published_table().cells.samples if cells else {}
    return {c for c in cells if c in samples and samples[c][0].key == trials.cells[c][0].key}


def partners(records: Iterable[Record], side: Side) -> dict[str, str]:
    """List, for each method among the records, its data sets; or for each data set, its methods.

    For example, {"mine": "puma, puma (C=1)"}, or {"puma": "mine, mine (C=1)"}.
    """
    other, names = DATA if side is METHOD else METHOD, dict[str, list[str]]()
    for record in sorted(records, key=lambda record: record.cell):
        change = f" ({record.change})" if record.change else ""
        names.setdefault(side.name(record), []).append(other.name(record) + change)
    return {name: first_few(each, MOST_NAMED) for name, each in names.items()}
