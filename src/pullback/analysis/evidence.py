"""Our records beside the paper's figures."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from ..config.base import METRICS, Metric, Task
from ..config.catalog import Catalog
from ..config.paper import Block, TableConfig
from ..store.records import CellId, Record
from ..store.trial_set import TrialSet
from .rules import Verdict, judge
from .summary import Summary

Origin = Literal["here", "published", "imported"]


class PaperCell(NamedTuple):
    table: TableConfig
    dataset: str
    method: str
    metric: Metric
    paper: float  # accuracy from 0 to 1, like ours
    ours: Summary
    verdict: Verdict


@dataclass(frozen=True)
class Evidence:
    catalog: Catalog
    trials: TrialSet
    sources: dict[CellId, Origin] = field(default_factory=dict)  # 'here' if not given
    absent: dict[CellId, str] = field(default_factory=dict)  # why a cell has no scores
    metrics: dict[Task, Metric] = field(default_factory=dict)  # where not the main one
    # For a published cell, the trial that was trained again here for the sake of its times.
    retimed: dict[CellId, list[Record]] = field(default_factory=dict)
    remarks: dict[str, list[str]] = field(default_factory=dict)  # by method, as whole sentences

    @property
    def proposed(self) -> str:
        return self.catalog.suite.proposed

    def first(self, n_trials: int) -> "Evidence":
        return replace(self, trials=self.trials.first(n_trials))

    def within(self, block: Block) -> "Evidence":
        """The block's trials alone, filed as if its change were the protocol."""
        filed = {cell: self.trials.cells.get(block.filed_under(*cell)) for cell in block.cells}
        cells = {cell: records for cell, records in filed.items() if records}
        return replace(self, trials=replace(self.trials, cells=cells))

    def summary(self, dataset: str, method: str) -> Summary:
        return Summary(self.trials.cells.get((dataset, method), []))

    def source(self, dataset: str, method: str) -> Origin:
        return self.sources.get((dataset, method), "here")

    # Stored trials can outlive their configs, and those of a file or an object never had one.
    def task(self, dataset: str) -> Task:
        if dataset not in self.catalog.datasets:
            for stored in (record for record in self.trials.records if record.dataset == dataset):
                return next(task for task, metric in METRICS.items() if metric == stored.metric)
        return self.catalog.datasets[dataset].task

    def metric(self, dataset: str) -> Metric:
        return self.metrics.get(task := self.task(dataset), METRICS[task])

    def scored_by(self, metrics: dict[Task, Metric]) -> "Evidence":
        """With another metric as each task's score, and without the trials that lack it."""
        cells = dict(self.trials.cells)
        for cell, records in cells.items():
            if (metric := metrics.get(self.task(cell[0]))) and metric != records[0].metric:
                cells[cell] = [
                    record.model_copy(update={"metric": metric, "score": getattr(record, metric)})
                    for record in records
                    if getattr(record, metric) is not None or not record.ok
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
        """A result that several tables print counts once, with the first one's figure."""
        distinct: dict[CellId, PaperCell] = {}
        for cell in self.all_paper_cells():
            distinct.setdefault((cell.dataset, cell.method), cell)
        return distinct
