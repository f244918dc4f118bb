"""The rows of the CSV files."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..analysis.evidence import Evidence
from ..store.records import CellId, significant
from .entries import mean_entry
from .write import CsvRows

if TYPE_CHECKING:  # SciPy's statistics are slow to import
    from ..analysis.comparison import TaskComparison


def summary_rows(cells: Iterable[CellId], evidence: Evidence) -> CsvRows:
    fields = ["rmse_in_units", "fit_seconds", "predict_seconds", "search_seconds", "nodes"]
    header = [
        "dataset",
        "method",
        "dataset_label",
        "method_label",
        "metric",
        "mean",
        "sd",
        "trials",
        "failed",
    ]
    rows: CsvRows = [[*header, *fields, "note"]]
    for dataset, method in cells:
        ours = evidence.summary(dataset, method)
        labels = evidence.dataset_label(dataset), evidence.method_label(method)
        scores = _rounded(ours.mean_of("score"), 10), _rounded(ours.sd, 6)
        counts = len(ours.finished), len(ours.failed)
        means = (_rounded(ours.mean_of(field), 6) for field in fields)
        note = " ".join(mean_entry(evidence, (dataset, method), ours, sum(counts)).notes)
        metric = evidence.metric(dataset)
        rows.append([dataset, method, *labels, metric, *scores, *counts, *means, note])
    return rows


def verdict_rows(evidence: Evidence) -> CsvRows:
    rows: CsvRows = [
        ["table", "dataset", "method", "paper", "ours", "verdict", "metric", "sd", "trials", "note"]
    ]
    for table, dataset, method, metric, paper, ours, verdict in evidence.all_paper_cells():
        mean, sd = _rounded(ours.mean_of("score"), 10), _rounded(ours.sd, 6)
        trials = len(ours.finished)
        note = " ".join(mean_entry(evidence, (dataset, method), ours, trials).notes)
        rows.append([table.id, dataset, method, paper, mean, verdict, metric, sd, trials, note])
    return rows


def score_rows(evidence: Evidence) -> CsvRows:
    rows: CsvRows = [["dataset", "method", "mean", "sd", "trials", "source"]]
    for cell in evidence.trials.cells:
        if ours := evidence.summary(*cell):
            rows.append([*cell, ours.mean, ours.sd, len(ours.scores), evidence.source(*cell)])
    return rows


def win_rows(comparisons: Iterable["TaskComparison"]) -> CsvRows:
    rows: CsvRows = [["method", "rival", "task", "wins", "ties", "losses", "p"]]
    for comparison in comparisons:
        rows += [
            [t.method, t.rival, comparison.task, *t.counts, t.adjusted] for t in comparison.tallies
        ]
    return rows


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else significant(value, digits)
