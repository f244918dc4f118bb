"""Any methods on any data sets, a row for each pair."""

from collections.abc import Sequence

from ..analysis.evidence import Evidence
from ..analysis.summary import most_trials
from ..store.records import CellId
from .entries import LEGEND, mean_entry, provenance, score_styles, sd_text, time_styles
from .render.model import Columns, Entry, Table, words
from .render.numbers import METRIC_NAMES, format_seconds


def run_table(cells: Sequence[CellId], evidence: Evidence) -> Table:
    datasets = {dataset: [m for d, m in cells if d == dataset] for dataset, _ in cells}
    grid = [[evidence.summary(d, method) for method in methods] for d, methods in datasets.items()]
    summaries = [summary for line in grid for summary in line]
    metrics = dict.fromkeys(evidence.metric(dataset) for dataset in datasets)
    n_trials, rows = most_trials(summaries), []
    for (dataset, methods), line in zip(datasets.items(), grid, strict=True):
        for method, ours, score_style, time_style in zip(
            methods, line, score_styles(line), time_styles(line), strict=True
        ):
            in_units = ours.mean_of("rmse_in_units")
            rows.append(
                [
                    Entry(evidence.dataset_label(dataset)),
                    Entry(evidence.method_label(method)),
                    mean_entry(evidence, (dataset, method), ours, n_trials, score_style),
                    Entry(sd_text(ours)),
                    *([Entry(_four_digits(in_units))] if "rmse" in metrics else []),
                    Entry(format_seconds(ours.fit_seconds) if ours else "", time_style),
                    Entry(format_seconds(ours.predict_seconds) if ours else ""),
                ]
            )
    score_columns = ("Mean", "sd", "own units") if "rmse" in metrics else ("Mean", "sd")
    groups = [
        words("Data set"),
        words("Method"),
        Columns(f"Test {' or '.join(METRIC_NAMES[metric] for metric in metrics)}", score_columns),
        Columns("Time (s)", ("train", "predict")),
    ]
    footer = (*provenance(evidence, summaries), LEGEND)
    if "rmse" in metrics:
        footer += ("RMSE is of the target scaled to [0, 1], then in the target's own units.",)
    return Table("comparison", "Comparison", groups, rows, footer)


def _four_digits(value: float | None) -> str:
    return "" if value is None else f"{value:.0f}" if 1000 <= value < 1e12 else f"{value:#.4g}"
