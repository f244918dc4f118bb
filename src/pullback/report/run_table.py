"""The table of `pullback run`: any methods on any data sets, with a row for each pair."""

from collections.abc import Sequence

from ..analysis.evidence import Evidence
from ..analysis.summary import most_trials
from ..config.metrics import METRICS
from ..store.records import CellId
from .entries import (
    LEGEND,
    mean_entry,
    method_name,
    provenance,
    score_styles,
    sd_text,
    time_caveats,
    time_styles,
)
from .render.model import Columns, Entry, Table, words
from .render.numbers import format_seconds


def run_table(cells: Sequence[CellId], evidence: Evidence) -> Table:
    """Tabulate each cell's score and times, with the best of each data set marked."""
    datasets = {dataset: [m for d, m in cells if d == dataset] for dataset, _ in cells}
    grid = [[evidence.summary(d, method) for method in methods] for d, methods in datasets.items()]
    summaries = [summary for line in grid for summary in line]
    metrics = dict.fromkeys(evidence.metric(dataset) for dataset in datasets)
    searches = any(summary.search_timed_apart for summary in summaries)
    n_trials, rows = most_trials(summaries), []
    for (dataset, methods), line in zip(datasets.items(), grid, strict=True):
        styled = zip(methods, line, score_styles(line), time_styles(line), strict=True)
        for method, ours, score_style, time_style in styled:
            row = [Entry(evidence.dataset_label(dataset)), Entry(method_name(evidence, method))]
            row.append(mean_entry(evidence, (dataset, method), ours, n_trials, score_style))
            row.append(Entry(sd_text(ours)))
            if "rmse" in metrics:
                row.append(Entry(_four_digits(ours.mean_of("rmse_in_units"))))
            fit, whole, predict = map(format_seconds, ours.times) if ours else ("", "", "")
            row.append(Entry(fit, time_style, time_caveats(ours)))
            rows.append(row + ([Entry(whole), Entry(predict)] if searches else [Entry(predict)]))
    score_columns = ("Mean", "sd", "own units") if "rmse" in metrics else ("Mean", "sd")
    columns = [
        words("Data set"),
        words("Method"),
        Columns(f"Test {' or '.join(METRICS[metric].label for metric in metrics)}", score_columns),
        Columns("Time (s)", ("train", "whole", "predict") if searches else ("train", "predict")),
    ]
    footer = (*provenance(evidence, summaries), LEGEND)
    if "rmse" in metrics:
        footer += ("RMSE is of the target scaled to [0, 1], then in the target's own units.",)
    if searches:
        footer += ("The whole time is that of search and final fit together.",)
    return Table("comparison", "Comparison", columns, rows, footer)


def _four_digits(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.0f}" if 1000 <= value < 1e12 else f"{value:#.4g}"
