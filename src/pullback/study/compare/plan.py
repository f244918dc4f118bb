"""The plan of a comparison: who meets whom, on what, and where each score comes from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from ...analysis.studies import Study
from ...config.base import Task
from ...errors import UsageError
from ...run.cell import Cell
from ...store.records import CellId, Record
from ..events import Notice
from ..selection import dataset_ids
from ..session import Session
from .methods import Rivals


@dataclass
class Plan:
    """All that is decided before any training. `plan_comparison` fills it in, from the top down."""

    session: Session
    metrics: dict[Task, list[str]]  # those that were asked for; the first of a task leads
    n_trials: int
    trained: list[str]  # the new methods that are trained here
    imported: dict[CellId, list[Record]]
    rivals: Rivals
    own_data: list[str]  # the ids of the user's files and arrays
    checksums: dict[str, list[str]]  # of the user's files
    limit: list[str] | None  # the only data sets that any part may use
    datasets: list[str] = field(default_factory=list)  # of the main comparison
    studies: list[Study] = field(default_factory=list)
    cells: dict[CellId, Cell] = field(default_factory=dict)  # all that could be trained
    published: dict[CellId, list[Record]] = field(default_factory=dict)  # not yet confirmed
    absent: dict[CellId, str] = field(default_factory=dict)  # why a cell will have no scores

    @cached_property
    def imported_methods(self) -> list[str]:
        return list(dict.fromkeys(method for _, method in self.imported))

    @property
    def new_methods(self) -> list[str]:
        return self.trained + [m for m in self.imported_methods if m not in self.rivals.named]

    @property
    def main_cells(self) -> list[CellId]:
        """The cells of the main comparison: by data set, and within one the new methods first."""
        return self.taking_part(self.datasets, [*self.new_methods, *self.rivals.tasks])

    def taking_part(self, datasets: Iterable[str], methods: Iterable[str]) -> list[CellId]:
        """Return the cells in which one of these methods takes part, by data set."""
        return list(filter(self._takes_part, product(datasets, methods)))

    def able(self, ids: Sequence[str], named: Sequence[str], methods: Sequence[str]) -> list[str]:
        """Keep the data sets that one of `methods` can do.

        One that none can do is refused if it is among `named`, or if no other is left.
        """
        able = [name for name in ids if self.taking_part([name], methods)]
        for name in ids:
            if name not in able and (name in named or not able):
                task = self.session.catalog.datasets[name].task
                lack = f"can't do {task}" if self.trained else "has no scores there"
                raise UsageError(f"{name} is a {task} set, and {', '.join(methods)} {lack}.")
        return able

    def datasets_of(self, study: str, names: Sequence[str], methods: Sequence[str]) -> list[str]:
        """Return the data sets of a study: those that it names, or else the comparison's."""
        ids = self._ids_of(names) if names else self.datasets
        ids = [name for name in ids if self.limit is None or name in self.limit]
        datasets = list(filter(self.session.planner.has_data, self.able(ids, names, methods)))
        if not datasets:
            why = "can be had" if ids else "is among --datasets"
            self.session.note(Notice(f"Left out: {study}, none of whose data sets {why}."))
        return datasets

    def _takes_part(self, cell: CellId) -> bool:
        (dataset, method), catalog = cell, self.session.catalog
        task = catalog.datasets[dataset].task
        if method in self.imported_methods:
            return cell in self.imported
        is_in = method in self.trained or task in self.rivals.tasks[method]
        return is_in and catalog.methods[method].does(task)

    def _ids_of(self, names: Iterable[str]) -> list[str]:
        """Return the ids of data sets. One of the user's own files may be named by its label."""
        catalog = self.session.catalog
        by_label = {catalog.datasets[name].label: name for name in self.own_data}
        ids: list[str] = []
        for name in names:
            if name in self.own_data or name in by_label:
                ids.append(by_label.get(name, name))
            else:
                ids += dataset_ids([name], catalog)
        return list(dict.fromkeys(ids))
