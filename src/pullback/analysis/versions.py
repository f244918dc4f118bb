"""One version of each method, so that no table, rank or figure mixes two in silence."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..errors import first_few
from ..store.records import CellId, TrialSet, without_revision
from ..store.table import published_table
from ..store.versions import OUTDATED, method_of, outdated_cells

MOST_NAMED = 5


def without_outdated(trials: TrialSet) -> tuple[TrialSet, list[str]]:
    """Leave out the cells of earlier versions of a method, and return a note on each method.

    Published cells stay, since `check` holds them to today's code. They get a note only if another
    cell of their method has been run again and has moved.
    """
    outdated = outdated_cells(trials)
    published = published_cells(trials, outdated)
    left_out = [cell for cell in outdated if cell not in published]
    moved_since = set(trials.environment.get(OUTDATED, ()))
    doubtful = [cell for cell in published if trials.cells[cell][0].key in moved_since]
    notes = [
        f"The trials of {method} on {where} come from another version of it than the one that was "
        "run last, so they are left out of the tables, ranks and figures. They stay in trials.csv. "
        "Run them again to have them counted."
        for method, where in places(left_out).items()
    ]
    notes += [
        f"Warning: {method} has been run again with other scores, but its trials on {where} are "
        "still the published ones, so two versions of it may be mixed here. `pullback check` "
        "shows whether those trials still hold."
        for method, where in places(doubtful).items()
    ]
    dropped = set(left_out)
    cells = {cell: records for cell, records in trials.cells.items() if cell not in dropped}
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
        version = without_revision(str(trials.cells[cell][0].method_version))
        versions.setdefault(method_of(cell), set()).add(version)
    return sorted(method for method, each in versions.items() if len(each) > 1)


def published_cells(trials: TrialSet, cells: Sequence[CellId]) -> set[CellId]:
    """Return those of the cells that hold the published trials."""
    samples = published_table().cells.samples if cells else {}
    return {c for c in cells if c in samples and samples[c][0].key == trials.cells[c][0].key}


def places(cells: Iterable[CellId]) -> dict[str, str]:
    """Name, for each method, the data sets and the variants of its cells."""
    names: dict[str, list[str]] = {}
    for cell in sorted(cells):
        dataset, variant = cell[0], cell[1].partition("@")[2]
        names.setdefault(method_of(cell), []).append(
            f"{dataset} ({variant})" if variant else dataset
        )
    return {method: first_few(each, MOST_NAMED) for method, each in names.items()}
