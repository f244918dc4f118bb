"""The files of a table, and those of a document."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..analysis.evidence import Evidence
from ..config.paper import TableConfig
from ..files import csv_text, replacing, write_text
from ..store.records import CellId, significant
from .paper_tables import results_table, sizes_table
from .render import latex, markdown
from .render.model import Part, Picture, Table

CsvRows = list[Sequence[object]]


def write_table(table: Table, csv_rows: CsvRows, out: Path) -> None:
    write_text(out / f"{table.id}.md", markdown.render_table(table))
    write_text(out / f"{table.id}.tex", latex.render_table(table))
    write_text(out / f"{table.id}.csv", csv_text(csv_rows))


def write_paper_table(config: TableConfig, evidence: Evidence, out: Path) -> Table:
    if config.columns:
        table = results_table(config, evidence)
        rows = summary_rows(config.cells, evidence)
    else:
        table = sizes_table(config, evidence.catalog)
        rows = [["dataset", "label", "inputs", "train", "test", "note"]]
        rows += [
            [row.dataset, *(entry.text for entry in entries), " ".join(entries[0].notes)]
            for row, entries in zip(config.rows, table.rows, strict=True)
        ]
    write_table(table, rows, out)
    return table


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
        note = " ".join(evidence.mean_entry((dataset, method), ours, sum(counts)).notes)
        metric = evidence.metric(dataset)
        rows.append([dataset, method, *labels, metric, *scores, *counts, *means, note])
    return rows


def write_verdicts(evidence: Evidence, out: Path) -> None:
    rows: CsvRows = [
        ["table", "dataset", "method", "paper", "ours", "verdict", "metric", "sd", "trials", "note"]
    ]
    for table, dataset, method, metric, paper, ours, verdict in evidence.all_paper_cells():
        mean, sd = _rounded(ours.mean_of("score"), 10), _rounded(ours.sd, 6)
        trials = len(ours.finished)
        note = " ".join(evidence.mean_entry((dataset, method), ours, trials).notes)
        rows.append([table.id, dataset, method, paper, mean, verdict, metric, sd, trials, note])
    write_text(out / "verdicts.csv", csv_text(rows))


def write_document(name: str, parts: Sequence[Part], out: Path) -> dict[str, bytes]:
    """Writes the Markdown and its figures; returns each figure's SVG."""
    svgs = {}
    for picture in (part for part in parts if isinstance(part, Picture)):
        from .render.drawing import export  # matplotlib is slow to import, and tables do without it

        for kind in ("pdf", "svg"):
            with replacing(out / "figures" / f"{picture.name}.{kind}") as scratch:
                scratch.write_bytes(content := export(picture.figure, kind))
        svgs[picture.name] = content
    write_text(out / f"{name}.md", markdown.render_document(parts))
    return svgs


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else significant(value, digits)
