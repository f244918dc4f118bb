"""Our records beside the paper's figures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..config.base import METRICS, Metric
from ..config.catalog import Catalog
from ..config.paper import TableConfig
from ..report.render.model import Entry, Style
from ..report.render.numbers import counted, format_score
from ..store.folder import Results
from ..store.records import CellId
from .rules import Verdict, judge
from .summary import Summary, most_trials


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
    results: Results

    @property
    def proposed(self) -> str:
        return self.catalog.suite.proposed

    def first(self, n_trials: int) -> "Evidence":
        return Evidence(self.catalog, self.results.first(n_trials))

    def summary(self, dataset: str, method: str) -> Summary:
        return Summary(self.results.cells.get((dataset, method), []))

    def metric(self, dataset: str) -> Metric:
        return METRICS[self.catalog.datasets[dataset].task]

    def dataset_label(self, dataset: str) -> str:
        return self.catalog.datasets[dataset].label

    def method_label(self, method: str) -> str:
        return self.catalog.methods[method].label

    def why_not_run(self, dataset: str, method: str) -> str:
        task = self.catalog.datasets[dataset].task
        if failed := self.summary(dataset, method).failed:
            return f"every trial failed: {failed[0].cause}"
        if not self.catalog.methods[method].estimator_for(task):
            return f"{self.method_label(method)} does not do {task}"
        if reason := self.results.not_run.get(dataset):
            return f"{reason}; 'pullback fetch' says how to get the data"
        return "there are no stored trials"

    def mean_entry(
        self, cell: CellId, ours: Summary, n_trials: int, style: Style = "plain"
    ) -> Entry:
        """`ours` is of `cell`, or of a variant of it."""
        if ours:
            return Entry(ours.mean_text, style, ours.notes(n_trials))
        if ours.failed:
            return Entry("failed", notes=ours.notes(n_trials))
        return Entry("not run", notes=(f"Not run: {self.why_not_run(*cell)}.",))

    def paper_entries(self, cell: PaperCell) -> list[Entry]:
        """The data set, the method and the paper's score."""
        labels = self.dataset_label(cell.dataset), self.method_label(cell.method)
        return [*map(Entry, labels), Entry(format_score(cell.paper, cell.metric))]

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

    def provenance(self, summaries: Sequence[Summary]) -> tuple[str, ...]:
        """The lines under a table that say what it was made from."""
        results, profiles = self.results, self.catalog.profiles
        lines = [
            f"Means of {counted(most_trials(summaries), 'trial')}, "
            f"{results.profile} profile, seed {results.seed}."
        ]
        if results.profile in profiles and (note := profiles[results.profile].note):
            lines.append(note)
        if len(cpus := cpus_of(summaries)) > 1:
            lines.append(f"The times come from different CPUs: {'; '.join(cpus)}.")
        return tuple(lines)


def cpus_of(summaries: Iterable[Summary]) -> list[str]:
    return sorted({record.cpu for summary in summaries for record in summary.finished})
