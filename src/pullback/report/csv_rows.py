"""The rows of the CSV files."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import TYPE_CHECKING

from ..analysis.evidence import Evidence
from ..analysis.summary import Summary
from ..store.records import CellId, significant
from .entries import mean_entry, time_caveats
from .write import CsvRows

if TYPE_CHECKING:  # SciPy is slow to import
    from ..analysis.comparison import TaskComparison
    from ..analysis.studies import StudyPart

SCORE_COLUMNS = ("mean", "sd", "trials")


def summary_rows(cells: Iterable[CellId], evidence: Evidence) -> CsvRows:
    """Return the CSV file of a table of the paper, or of `pullback run`."""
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
        entry = mean_entry(evidence, (dataset, method), ours, sum(counts))
        note = " ".join([*entry.notes, *time_caveats(ours)])
        metric = evidence.metric(dataset)
        rows.append([dataset, method, *labels, metric, *scores, *counts, *means, note])
    return rows


def verdict_rows(evidence: Evidence) -> CsvRows:
    """Return verdicts.csv: each of the paper's scores beside ours."""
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
    """Return scores.csv: each cell that has a score, and where that came from."""
    rows: CsvRows = [["dataset", "method", *SCORE_COLUMNS, "source"]]
    for cell in evidence.trials.cells:
        ours = evidence.summary(*cell)
        if ours:
            rows.append([*cell, *_score(ours), evidence.source(*cell)])
    return rows


def metric_rows(comparisons: Iterable["TaskComparison"]) -> CsvRows:
    """Return metrics.csv: each cell's score by every metric that was asked for, if it has one."""
    rows: CsvRows = [["dataset", "method", "metric", *SCORE_COLUMNS]]
    for first in comparisons:
        for cell in product(first.datasets, first.methods):
            for each in (first, *first.further):
                if ours := each.evidence.summary(*cell):
                    rows.append([*cell, each.metric, *_score(ours)])
    return rows


def study_rows(parts: Sequence["StudyPart"], first: Sequence[str] = ()) -> CsvRows:
    """Give each data set and arm a row. It is empty in a column that only other arms have."""
    names = list(
        dict.fromkeys([*first, *(n for p in parts for arm in p.arms for n in arm.columns)])
    )
    rows: CsvRows = [["dataset", *names, *SCORE_COLUMNS]]
    for part in parts:
        for dataset, arm in product(part.datasets, part.arms):
            values = (arm.columns.get(name, "") for name in names)
            rows.append([dataset, *values, *_score(part.summary(dataset, arm))])
    return rows


def win_rows(comparisons: Iterable["TaskComparison"]) -> CsvRows:
    """Return wins.csv: the counts and the test over the data sets, for each pair of methods."""
    header = ["method", "rival", "task", "wins", "ties", "losses", "p", "group", "speed_up"]
    rows: CsvRows = [[*header, "ahead", "level", "behind"]]
    for comparison in comparisons:
        for pair in comparison.pairs:
            speed_up = _rounded(pair.speed_up.fit, 4) if pair.speed_up else None
            names = pair.method, pair.rival, comparison.task
            rows.append(
                [*names, *pair.counts, pair.adjusted, pair.group, speed_up, *pair.standings]
            )
    return rows


def pair_rows(comparisons: Iterable["TaskComparison"]) -> CsvRows:
    """Return pairs.csv: the paired test on each data set."""
    rows: CsvRows = [
        ["dataset", "method", "rival", "trials", "ahead", "lead", "low", "high", "outcome"]
    ]
    for comparison in comparisons:
        for dataset, pair in product(comparison.datasets, comparison.pairs):
            test = pair.tests.get(dataset)
            if test:
                ends = (test.interval.low, test.interval.high) if test.interval else (None, None)
                counts = len(test.leads), test.trials_ahead
                rows.append(
                    [dataset, pair.method, pair.rival, *counts, test.lead, *ends, test.outcome]
                )
    return rows


def time_rows(comparisons: Iterable["TaskComparison"]) -> CsvRows:
    """Return times.csv: the mean times of each cell that was timed here."""
    rows: CsvRows = [
        ["dataset", "method", "trials", "fit_seconds", "whole_seconds", "predict_seconds"]
    ]
    for comparison in comparisons:
        for method in comparison.methods:
            for dataset, ours in comparison.timed[method].items():
                times = (significant(seconds, 4) for seconds in ours.times)
                rows.append([dataset, method, len(ours.finished), *times])
    return rows


def _score(ours: Summary) -> tuple[float | None, float | None, int]:
    return ours.mean if ours else None, ours.sd, len(ours.scores)


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else significant(value, digits)
