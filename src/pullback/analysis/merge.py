"""The trials of several folders as one set. What disagrees is named, and never averaged."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ..config.catalog import Catalog
from ..config.method import Tolerance
from ..errors import UsageError
from ..store.records import CellId, Record, TrialSet, by_cell
from ..store.versions import METHOD, OUTDATED, SIDES, Side
from .rules import pair_up
from .versions import partners, published_cells, without_outdated

MOST_NAMED = 20


def merge(folders: Mapping[Path, TrialSet], catalog: Catalog) -> TrialSet:
    """Return the trials of all the folders, or raise an error that lists their conflicts."""
    if len({(trials.seed, trials.profile) for trials in folders.values()}) > 1:
        runs = (f"{path} has seed {t.seed}, profile {t.profile}" for path, t in folders.items())
        raise UsageError(
            f"Other seeds or profiles must not share a mean: {'; '.join(runs)}. Report on them "
            "apart, or pick a run that all hold with --seed and --profile."
        )
    if len(folders) == 1:
        return next(iter(folders.values()))
    current = {path: without_outdated(trials)[0] for path, trials in folders.items()}
    versions, conflicts = {}, []
    for side in SIDES:
        versions[side], disagreements = _agree_on_versions(current, side)
        conflicts += disagreements
    cells: dict[CellId, list[Record]] = {}
    homes: dict[CellId, Path] = {}
    for path, trials in current.items():
        for cell, records in trials.cells.items():
            method = records[0].base_method
            tolerance = (
                catalog.methods[method].tolerance if method in catalog.methods else Tolerance()
            )
            if cell not in cells:
                cells[cell], homes[cell] = records, path
                continue
            joined = _join(cells[cell], records, tolerance)
            if isinstance(joined, str):
                conflicts.append(f"  {cell[1]} on {cell[0]}, in {homes[cell]} and {path}: {joined}")
            else:
                kept = joined[0]
                agreed = [s.version(kept) and versions[s].get(s.entry(kept)) for s in SIDES]
                cells[cell] = [record.of_version(*agreed) for record in joined]
    if conflicts:
        if len(conflicts) > MOST_NAMED:
            conflicts[MOST_NAMED:] = [f"  and {len(conflicts) - MOST_NAMED} more"]
        advice = (
            "Run those cells again with --fresh in one of the folders, or report on them apart."
        )
        raise UsageError("\n".join(["These rows conflict:", *conflicts, advice]))
    # What a folder holds of an earlier version comes along, for the report to name and leave out.
    earlier = {
        cell: records
        for trials in folders.values()
        for cell, records in trials.cells.items()
        if cell not in cells
    }
    outdated = {records[0].key for records in earlier.values()}
    outdated.update(*(trials.environment.get(OUTDATED, ()) for trials in folders.values()))
    environment = _environment(list(folders.values()))
    environment |= {side.heading: versions[side] for side in SIDES} | {OUTDATED: sorted(outdated)}
    not_run = {name: why for trials in folders.values() for name, why in trials.not_run.items()}
    first = next(iter(folders.values()))
    return replace(first, cells=cells | earlier, not_run=not_run, environment=environment)


def _agree_on_versions(
    folders: Mapping[Path, TrialSet], side: Side
) -> tuple[dict[str, str], list[str]]:
    """Return the version of each method or data set that stands for all folders, and the conflicts.

    Of several versions, one stands for the others if it has all their cells. Their scores are then
    compared. Otherwise nothing shows that they are alike, nor which is the later.
    """
    held: dict[str, dict[str, dict[CellId, Record]]] = {}  # by entry and version
    homes: dict[tuple[str, str], Path] = {}
    for path, trials in folders.items():
        versioned = [cell for cell, records in trials.cells.items() if side.version(records[0])]
        exempt = published_cells(trials, versioned) if side is METHOD else set()
        for first in (trials.cells[cell][0] for cell in versioned if cell not in exempt):
            entry, version = side.entry(first), str(side.version(first))
            held.setdefault(entry, {}).setdefault(version, {})[first.cell] = first
            homes.setdefault((entry, version), path)
    versions, conflicts = {}, []
    for entry, by_version in sorted(held.items()):
        versions[entry] = max(by_version, key=lambda version: len(by_version[version]))
        widest = by_version[versions[entry]]
        if any(cells.keys() - widest.keys() for cells in by_version.values()):
            name = side.name(next(iter(widest.values())))
            what, word = (
                ("code or settings", "on") if side is METHOD else ("values or splits", "for")
            )
            where = (
                f"{word} {partners(cells.values(), side)[name]} in {homes[entry, version]}"
                for version, cells in by_version.items()
            )
            conflicts.append(f"  {name} has other {what} {' than '.join(where)}")
    return versions, conflicts


def _join(ours: list[Record], theirs: list[Record], tolerance: Tolerance) -> list[Record] | str:
    """Join two folders' trials of one cell, or say why they can't be joined."""
    for pair in pair_up(ours, (record for record in theirs if record.ok)):
        if pair.moved(tolerance):
            old, new = pair
            return f"trial {old.trial} scores {old.score:.12g} and {new.score:.12g}"
    if ours[0].key == theirs[0].key:
        preferred_last = sorted([*theirs, *ours], key=lambda record: record.ok)
        return by_cell({record.trial: record for record in preferred_last}.values())[ours[0].cell]
    # Other versions can give the same scores. One side then stands for both, if it has them all.
    for whole, part in ((ours, theirs), (theirs, ours)):
        if {r.trial for r in part if r.ok} <= {r.trial for r in whole if r.ok}:
            return whole
    return "they come from other code, parameters or data"


def _environment(sets: list[TrialSet]) -> dict[str, object]:
    """Return the first set's environment, with the software of all the sets."""
    environments = [trials.environment for trials in sets]
    versions: dict[str, dict[str, None]] = {}
    for environment in environments:
        for name, version in environment.get("versions", {}).items():
            versions.setdefault(name, {}).update(dict.fromkeys(version.split(" and ")))
    return environments[0] | {
        "versions": {name: " and ".join(each) for name, each in versions.items()},
        "blas": sorted(
            {blas for environment in environments for blas in environment.get("blas", [])}
        ),
    }
