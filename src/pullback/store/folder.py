"""A results folder, which never loses a trial.

`trials.csv` is the table that reports and checks read: one seed, one profile, and each cell as it
was last run. `records/` keeps every trial, for reuse. `records/left/N/` is a table of the rows that
left trials.csv the Nth time that any did, with the environment that they came from.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import UsageError
from ..locks import locked
from . import journal
from .environment import describe_environment
from .records import CellId, Record, TrialSet, by_cell
from .table import read_environment, read_rows, read_table, write_table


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

    def stored(self) -> list[Record]:
        """Return the latest run of each trial. Refuse a folder that is not safe to write to."""
        if not self.path.exists():
            return []
        read_environment(self.path)
        with locked(self._lock):
            # Now, not on publishing alone: this run's trials must come later in the journal.
            held = self._hold(read_rows(self.path))
        return list({(record.key, record.trial): record for record in held}.values())

    def add(self, record: Record) -> None:
        with locked(self._lock):
            journal.append(self._records, [record])

    def publish(self, trials: TrialSet) -> ReplacedRows | None:
        """Put trials into the table, beside the other cells of their seed and profile."""
        run = trials.seed, trials.profile
        keys = {cell: records[0].key for cell, records in trials.cells.items()}
        with locked(self._lock):
            before, old_environment = read_rows(self.path), read_environment(self.path)
            self._hold([*before, *trials.records])
            kept = [old for old in before if (old.seed, old.profile) == run]
            if len(kept) < len(before):
                kept = self._recall(*run).records
            kept = [old for old in kept if keys.get(old.cell, old.key) == old.key]
            after = {(record.cell, record.trial): record for record in kept + trials.records}

            replaced = None
            left = [r for r in before if r.ok and after.get((r.cell, r.trial)) != r]
            if left:
                replaced = ReplacedRows(
                    self.path, max([0, *self._replacements()]) + 1, left, trials
                )
                write_table(self._left(replaced.number), left, old_environment)
            have = {dataset for (dataset, _), _ in after}
            reasons = old_environment.get("not_run", {}) | trials.not_run
            environment = trials.environment or describe_environment(seed=run[0], profile=run[1])
            not_run = {name: why for name, why in sorted(reasons.items()) if name not in have}
            write_table(self.path, after.values(), environment | {"not_run": not_run})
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

    def _hold(self, records: Sequence[Record]) -> list[Record]:
        """Add to the journal the records that it lacks, and return the whole journal."""
        held = list(journal.read(self._records))
        known = {record.model_dump_json() for record in held}
        lacking = [record for record in records if record.model_dump_json() not in known]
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
