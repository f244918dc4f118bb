"""The trials that a report rests on, with their configs and the paper's figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from ..config.base import TASKS, Task
from ..config.catalog import Catalog
from ..config.metrics import MAIN_METRICS
from ..config.paper import Block, TableConfig
from ..store.records import CellId, Record, TrialSet
from .rules import Verdict, judge
from .summary import Summary

Origin = Literal["here", "published", "imported"]


class PaperCell(NamedTuple):
    """A score that the replicated paper prints, beside our trials."""

    table: TableConfig
    dataset: str
    method: str
    metric: str
    paper: float  # accuracy from 0 to 1, like ours
    ours: Summary
    verdict: Verdict

    @property
    def id(self) -> CellId:
        return self.dataset, self.method


@dataclass(frozen=True)
class Evidence:
    """Trials by cell, which is a data set and a method, and what is known of each cell."""

    catalog: Catalog
    trials: TrialSet
    sources: dict[CellId, Origin] = field(default_factory=dict)  # 'here' if not given
    absent: dict[CellId, str] = field(default_factory=dict)  # why a cell has no scores
    metrics: dict[Task, str] = field(default_factory=dict)  # where not the main one
    # For a published cell, the trial that was trained again here for the sake of its times.
    retimed: dict[CellId, list[Record]] = field(default_factory=dict)
    remarks: dict[str, list[str]] = field(default_factory=dict)  # by method, as whole sentences

    @property
    def proposed(self) -> str:
        return self.catalog.suite.proposed

    def first(self, n_trials: int) -> "Evidence":
        return replace(self, trials=self.trials.first(n_trials))

    def refiled(self, stored_as: Mapping[CellId, CellId]) -> "Evidence":
        """Keep only some cells, under new names: {("wine", "a"): ("wine", "a@noise-0.2")}."""
        cells = self.trials.cells
        kept = {cell: cells[old] for cell, old in stored_as.items() if old in cells}
        sources = {cell: self.source(*stored_as[cell]) for cell in kept}
        return replace(self, trials=replace(self.trials, cells=kept), sources=sources)

    def within(self, block: Block) -> "Evidence":
        """Keep only the block's trials, filed as if its change were the protocol."""
        return self.refiled({cell: block.filed_under(*cell) for cell in block.cells})

    def summary(self, dataset: str, method: str) -> Summary:
        return Summary(self.trials.cells.get((dataset, method), []))

    def source(self, dataset: str, method: str) -> Origin:
        return self.sources.get((dataset, method), "here")

    def timed_here(self, dataset: str, method: str) -> Summary:
        """Return the trials of a cell whose times are not published or imported ones."""
        if self.source(dataset, method) == "here":
            return self.summary(dataset, method)
        return Summary(self.retimed.get((dataset, method), []))

    def scored_on(self, datasets: Sequence[str], method: str) -> list[str]:
        """Return those of `datasets` on which a method has a score."""
        return [dataset for dataset in datasets if self.summary(dataset, method)]

    def shared_trials(self, dataset: str, methods: Sequence[str]) -> list[int]:
        """Return the numbers of the trials in which all of `methods` have a score."""
        trials = [set(self.summary(dataset, method).scores) for method in methods]
        return sorted(set.intersection(*trials)) if trials else []

    # Stored trials can outlive their configs, and those of a file or an object never had one.
    def task(self, dataset: str) -> Task:
        if dataset not in self.catalog.datasets:
            for (name, _), records in self.trials.cells.items():
                if name == dataset and records:
                    return next(task for task in TASKS if MAIN_METRICS[task] == records[0].metric)
        return self.catalog.datasets[dataset].task

    def metric(self, dataset: str) -> str:
        task = self.task(dataset)
        return self.metrics.get(task, MAIN_METRICS[task])

    def scored_by(self, metrics: dict[Task, str]) -> "Evidence":
        """Make another metric each task's score. A trial that lacks it then has no score."""
        cells = dict(self.trials.cells)
        for cell, records in cells.items():
            metric = metrics.get(self.task(cell[0]))
            if metric and records and metric != records[0].metric:
                cells[cell] = [
                    record.model_copy(update={"metric": metric, "score": record.value(metric)})
                    for record in records
                ]
        return replace(self, trials=replace(self.trials, cells=cells), metrics=metrics)

    def dataset_label(self, dataset: str) -> str:
        return self.catalog.datasets[dataset].label if dataset in self.catalog.datasets else dataset

    def method_label(self, method: str) -> str:
        return self.catalog.methods[method].label if method in self.catalog.methods else method

    def paper_cells(self, table: TableConfig) -> list[PaperCell]:
        cells = []
        for row in table.rows:
            metric = self.metric(row.dataset)
            for method in (column.method for column in table.columns if column.method in row.paper):
                paper = round(row.paper[method].score / (100 if metric == "accuracy" else 1), 10)
                ours = self.summary(row.dataset, method)
                cells.append(
                    PaperCell(table, row.dataset, method, metric, paper, ours, judge(ours, paper))
                )
        return cells

    def all_paper_cells(self) -> list[PaperCell]:
        tables = self.catalog.tables
        return [cell for name in tables for cell in self.paper_cells(tables[name])]

    def distinct_paper_cells(self) -> dict[CellId, PaperCell]:
        """Return each printed result once, with the figure of the first table that has it."""
        distinct: dict[CellId, PaperCell] = {}
        for cell in self.all_paper_cells():
            distinct.setdefault(cell.id, cell)
        return distinct
