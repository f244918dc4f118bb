"""A results folder.

`records/` keeps every trial, for reuse. `trials.csv` is the current view, which reports and
checks read: one seed, one profile, and each cell as it was last run.
"""

import json
from pathlib import Path
from typing import Any

from filelock import FileLock

from ..errors import UsageError
from ..files import write_text
from . import journal
from .environment import describe_environment
from .records import TRIALS_FILE, Record, read_trials, require_known_format, write_trials
from .trial_set import TrialSet, by_cell

ENVIRONMENT_FILE = "environment.json"


class ResultsFolder:
    def __init__(self, path: Path) -> None:
        if path.exists() and not path.is_dir():
            raise UsageError(f"{path} is a file; results need a folder.")
        self.path = path
        self._lock = FileLock(path / "records" / ".lock")

    def stored(self) -> dict[tuple[str, int], Record]:
        """Trials by key and number. Refuses a folder that it could not later write to safely."""
        self._environment()
        self._current()
        return journal.read(self.path / "records")

    def add(self, record: Record) -> None:
        with self._lock:
            journal.append(self.path / "records", record)

    def publish(self, results: TrialSet) -> None:
        """Bring trials.csv and environment.json up to date with a run."""
        run = results.seed, results.profile
        keys = {cell: records[0].key for cell, records in results.cells.items()}
        with self._lock:
            kept = [
                old
                for old in self._current()
                if (old.seed, old.profile) == run and keys.get(old.cell, old.key) == old.key
            ]
            records = {(record.cell, record.trial): record for record in kept + results.records}
            have = {dataset for (dataset, _), _ in records}
            reasons = self._environment().get("not_run", {}) | results.not_run
            environment = describe_environment(seed=results.seed, profile=results.profile)
            environment["not_run"] = {k: v for k, v in sorted(reasons.items()) if k not in have}
            write_trials(self.path / TRIALS_FILE, records.values())
            write_text(self.path / ENVIRONMENT_FILE, json.dumps(environment, indent=2) + "\n")

    def read(self) -> TrialSet:
        path = self.path / TRIALS_FILE
        environment, records = self._environment(), self._current()
        if not records:
            raise UsageError(f"There are no trials in {path}. `pullback reproduce` writes them.")
        runs = {(record.seed, record.profile) for record in records}
        if len(runs) > 1:
            raise UsageError(f"{path} mixes seeds or profiles, which must not share a mean.")
        cells = by_cell(records)
        for (dataset, method), trials in cells.items():
            if len({r.key for r in trials}) > 1 or len({r.trial for r in trials}) < len(trials):
                raise UsageError(f"{path} mixes different runs of {method} on {dataset}.")
        return TrialSet(cells, *runs.pop(), environment.get("not_run", {}), environment)

    def _current(self) -> list[Record]:
        path = self.path / TRIALS_FILE
        return read_trials(path) if path.exists() else []

    def _environment(self) -> dict[str, Any]:
        path = self.path / ENVIRONMENT_FILE
        if not path.exists():
            return {}
        try:
            environment = json.loads(path.read_bytes())
            version = environment["format_version"]
        except (ValueError, KeyError, TypeError):
            raise UsageError(f"{path} is damaged or not Pullback's. Move it away.") from None
        require_known_format(version, path)
        return dict(environment)
