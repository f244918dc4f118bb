"""The trials of one seed and one profile, by cell."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from .records import CellId, Record


@dataclass(frozen=True)
class TrialSet:
    cells: dict[CellId, list[Record]]  # each in the order of its trials
    seed: int
    profile: str
    not_run: dict[str, str] = field(default_factory=dict)  # the reason, by data set
    environment: dict[str, Any] = field(default_factory=dict)

    def first(self, n_trials: int) -> "TrialSet":
        cells = by_cell(record for record in self.records if record.trial < n_trials)
        return replace(self, cells=cells)

    @property
    def records(self) -> list[Record]:
        return [record for records in self.cells.values() for record in records]


def by_cell(records: Iterable[Record]) -> dict[CellId, list[Record]]:
    cells = defaultdict(list)
    for record in sorted(records, key=lambda record: record.trial):
        cells[record.cell].append(record)
    return dict(cells)
