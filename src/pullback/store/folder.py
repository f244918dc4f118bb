"""A results folder, which never loses a trial.

`trials.csv` is the table that reports and checks read: one seed, one profile, and each cell as it
was last run. `records/` keeps every trial, for reuse. `records/left/N/` is a table of the rows that
left trials.csv the Nth time that any did, with the environment that they came from.

A run parses only the rows and the records of its own cells, so its cost does not grow much with
the folder. A row goes into `records/` before anything can take its place.
"""

import json
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import UsageError
from ..locks import locked
from . import journal
from .environment import describe_environment
from .records import CellId, Record, TrialSet, by_cell, without_revision, write_trials
from .table import (
    TRIALS_FILE,
    TrialsFile,
    read_environment,
    read_rows,
    read_table,
    write_environment,
    write_table,
)
from .versions import track_versions


class ReplacedRows(NamedTuple):
    """Rows that made way in a folder's table for those of a run."""

    folder: Path
    number: int
    records: list[Record]
    replaced_by: TrialSet


class ResultsFolder:
    def __init__(self, path: Path) -> None:
        if path.exists() and not path.is_dir():
            raise UsageError(f"{path} is a file; results need a folder.")
        self.path, self._records = path, path / "records"
        self._lock = self._records / ".lock"
        self._last_read: TrialsFile | None = None

    def stored(self, keys: Collection[str] | None = None) -> list[Record]:
        """Return the latest run of each trial: of all, or under any revision of these keys.

        A folder that is not safe to write to is refused.
        """
        if not self.path.exists():
            return []
        read_environment(self.path)
        with locked(self._lock):
            table, wanted = self._table(), set(map(without_revision, keys or ()))
            cells = [
                cell
                for cell, samples in table.samples.items()
                if keys is None or any(without_revision(r.key) in wanted for r in samples)
            ]
            # Now, not on publishing alone: this run's trials must come later in the journal.
            held = self._hold([record for cell in cells for record in table[cell]], keys)
        return list({(record.key, record.trial): record for record in held}.values())

    def add(self, record: Record) -> None:
        with locked(self._lock):
            journal.append(self._records, [record])

    def publish(self, trials: TrialSet) -> ReplacedRows | None:
        """Put trials into the table, beside the other cells of their seed and profile."""
        run = trials.seed, trials.profile
        with locked(self._lock):
            table, old_environment = self._table(), read_environment(self.path)
            same_run = table.runs <= {run}
            touched = [cell for cell in table if cell in trials.cells or not same_run]
            before = [record for cell in touched for record in table[cell]]
            self._hold([*before, *trials.records], keys=())
            if same_run:
                kept = TrialSet(by_cell(before), *run, environment=old_environment)
            else:
                kept = self._recall(*run)
            after = _overlay(kept.cells, trials.cells)

            replaced, staying = None, {(r.cell, r.trial): r for rs in after.values() for r in rs}
            left = [r for r in before if r.ok and not _same(r, staying.get((r.cell, r.trial)))]
            if left:
                replaced = ReplacedRows(
                    self.path, max([0, *self._replacements()]) + 1, left, trials
                )
                write_table(self._left(replaced.number), left, old_environment)

            cells = (table.samples if same_run else {}) | after
            have = {dataset for dataset, _ in cells}
            reasons = old_environment.get("not_run", {}) | trials.not_run
            not_run = {name: why for name, why in sorted(reasons.items()) if name not in have}
            environment = trials.environment or describe_environment(seed=run[0], profile=run[1])
            versions = track_versions(kept, trials, [records[0] for records in cells.values()])
            if same_run:
                table.write_with(after)
            else:
                write_trials(table.path, staying.values())
            write_environment(self.path, environment | {"not_run": not_run} | versions)
        return replaced

    def read(self, seed: int | None = None, profile: str | None = None) -> TrialSet:
        """Return the table; or, given a seed or a profile, all that the folder holds of it."""
        if seed is None and profile is None:
            return read_table(self.path)
        rows = read_rows(self.path)
        runs = dict.fromkeys((r.seed, r.profile) for r in [*rows, *journal.read(self._records)])
        fitting = [run for run in runs if seed in (None, run[0]) and profile in (None, run[1])]
        # What is not asked for stays as the table has it, where that leaves a choice.
        alike = []
        if rows and seed is None:
            alike = [run for run in fitting if run[0] == rows[0].seed]
        elif rows:
            alike = [run for run in fitting if run[1] == rows[0].profile]
        chosen = alike or fitting
        if len(chosen) != 1:
            held = "; ".join(f"--seed {s} --profile {p}" for s, p in sorted(runs)) or "no trials"
            raise UsageError(
                f"{self.path} has {'several' if chosen else 'no'} such runs. It holds {held}."
            )
        return self._recall(*chosen[0])

    def read_replaced(self, number: int) -> TrialSet:
        """Return the rows that left the table on the given occasion."""
        numbers = self._replacements()
        if number not in numbers:
            choice = f"from 1 to {numbers[-1]}" if numbers else "only once rows have left its table"
            raise UsageError(f"For {self.path}, --restore takes a number {choice}.")
        return read_table(self._left(number))

    def _table(self) -> TrialsFile:
        """Return the table as it is now. The caller holds the lock."""
        if self._last_read is None or not self._last_read.is_current():
            self._last_read = TrialsFile(self.path / TRIALS_FILE)
        return self._last_read

    def _hold(self, records: Sequence[Record], keys: Collection[str] | None) -> list[Record]:
        """Add to the journal the records that it lacks.

        Return what it then holds under their keys and `keys`; with None, all that it holds.
        """
        keys = None if keys is None else {*keys, *(record.key for record in records)}
        held = list(journal.read(self._records, keys))
        known = {_as_json(record) for record in held}
        lacking = [record for record in records if _as_json(record) not in known]
        journal.append(self._records, lacking, durably=True)
        return held + lacking

    def _recall(self, seed: int, profile: str) -> TrialSet:
        """Return each cell as the table last held it; failing that, as it was last trained."""
        run, environment = (seed, profile), dict[str, Any]()
        held = [r for r in journal.read(self._records) if (r.seed, r.profile) == run]
        keys = {record.cell: record.key for record in held}
        cells: dict[CellId, list[Record]] = by_cell(
            {(r.cell, r.trial): r for r in held if keys[r.cell] == r.key}.values()
        )
        for table in [*map(self._left, self._replacements()), self.path]:
            rows = [r for r in read_rows(table) if (r.seed, r.profile) == run]
            if rows:
                cells, environment = cells | by_cell(rows), read_environment(table)
        return TrialSet(cells, seed, profile, environment.get("not_run", {}), environment)

    def _left(self, number: int) -> Path:
        return self._records / "left" / str(number)

    def _replacements(self) -> list[int]:
        names = (path.name for path in self._records.glob("left/*"))
        return sorted(int(name) for name in names if name.isdecimal())


def _overlay(
    old: dict[CellId, list[Record]], new: dict[CellId, list[Record]]
) -> dict[CellId, list[Record]]:
    """Put new trials over old ones. A cell keeps its further trials if its key is the same."""
    cells = dict(old)
    for cell, records in new.items():
        key, versions = records[0].key, (records[0].method_version, records[0].data_version)
        earlier = [r.of_version(*versions) for r in old.get(cell, ()) if r.key == key]
        trials = {record.trial: record for record in earlier + records}
        cells[cell] = [trials[number] for number in sorted(trials)]
    return cells


def _as_json(record: Record) -> str:
    return json.dumps(vars(record))


def _same(old: Record, new: Record | None) -> bool:
    return new is not None and old.of_version(new.method_version, new.data_version) == new
