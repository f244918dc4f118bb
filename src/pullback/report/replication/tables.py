"""The paper's tables, filled with our figures."""

from collections import Counter
from collections.abc import Sequence

from ...analysis.evidence import Evidence, PaperCell
from ...analysis.published import published_findings
from ...analysis.rules import CLOSE, RMSE_SHARE, Verdict
from ...analysis.summary import most_trials
from ...config.catalog import Catalog
from ...config.paper import Row, TableConfig
from ..csv_rows import summary_rows
from ..entries import (
    LEGEND,
    mean_entry,
    method_name,
    provenance,
    score_styles,
    time_caveats,
    time_styles,
)
from ..render.model import Columns, Entry, Table, words
from ..render.numbers import format_seconds
from ..write import CsvRows, WriteUp
from .beside import beside_paper


def add_paper_tables(
    write_up: WriteUp, configs: Sequence[TableConfig], evidence: Evidence
) -> list[Table]:
    """Add the tables' files. Return each table, followed by its scores beside the paper's."""
    cells = {config.id: evidence.paper_cells(config) for config in configs}
    differing = [cell for own in cells.values() for cell in own if cell.verdict.differs]
    findings, shown = published_findings(differing, evidence.catalog), []
    for config in configs:
        shown.append(_add_table(write_up, config, evidence))
        if own := cells[config.id]:
            in_full = [beside_paper(own, findings, evidence, in_full=True)]
            write_up.files |= {f"{in_full[0].id}.{kind}": in_full for kind in ("md", "tex")}
            shown.append(beside_paper(own, findings, evidence, in_full=False))
    return shown


def _add_table(write_up: WriteUp, config: TableConfig, evidence: Evidence) -> Table:
    if config.columns:
        table = results_table(config, evidence)
        rows = _result_rows(config, evidence)
    else:
        table = sizes_table(config, evidence.catalog)
        rows = [["dataset", "label", "inputs", "train", "test", "note"]]
        rows += [
            [row.dataset, *(entry.text for entry in entries), " ".join(entries[0].notes)]
            for row, entries in zip(config.rows, table.rows, strict=True)
        ]
    write_up.add_tables(table.id, [table], rows)
    return table


def _result_rows(config: TableConfig, evidence: Evidence) -> CsvRows:
    """Return the rows of a table's CSV file, which end with the paper's figures and the verdict."""
    seconds = {(r.dataset, m): cell.seconds for r in config.rows for m, cell in r.paper.items()}
    papers = {
        cell.id: [cell.paper, seconds[cell.id], cell.verdict]
        for cell in evidence.paper_cells(config)
    }
    header, *rows = summary_rows(config.cells, evidence)
    ends = (papers.get(cell, [None] * 3) for cell in config.cells)
    return [
        [*header, "paper", "paper_seconds", "verdict"],
        *([*row, *end] for row, end in zip(rows, ends, strict=True)),
    ]


def results_table(config: TableConfig, evidence: Evidence) -> Table:
    groups = [words("Data set")] + [
        Columns(
            column.heading or method_name(evidence, column.method),
            ("Mean", "time(s)", "#node") if column.show_nodes else ("Mean", "time(s)"),
        )
        for column in config.columns
    ]
    grid = [
        [evidence.summary(row.dataset, c.method) for c in config.columns] for row in config.rows
    ]
    summaries = [summary for line in grid for summary in line]
    n_trials, rows = most_trials(summaries), []
    for row, line in zip(config.rows, grid, strict=True):
        entries = [
            Entry(evidence.dataset_label(row.dataset), notes=(row.note,) if row.note else ())
        ]
        for column, ours, score_style, time_style in zip(
            config.columns, line, score_styles(line), time_styles(line), strict=True
        ):
            cell = row.dataset, column.method
            entries.append(mean_entry(evidence, cell, ours, n_trials, score_style))
            seconds = format_seconds(ours.times.fit) if ours else ""
            entries.append(Entry(seconds, time_style, time_caveats(ours)))
            if column.show_nodes:
                nodes = ours.mean_of("nodes")
                entries.append(Entry("" if nodes is None else f"{nodes:.0f}"))
        rows.append(entries)
    trials, *warnings = provenance(evidence, summaries)
    footer = (
        f"{trials} {_agreement(evidence.paper_cells(config))}".strip(),
        LEGEND,
        *warnings,
        *filter(None, [config.note]),
    )
    return Table(config.id, config.title, groups, rows, footer, config.number)


def _agreement(cells: list[PaperCell]) -> str:
    if not cells:
        return ""
    counts = Counter(cell.verdict for cell in cells)
    margin = " or ".join(
        f"{RMSE_SHARE:.0%}" if metric == "rmse" else f"{100 * CLOSE['accuracy']:g} points"
        for metric in dict.fromkeys(cell.metric for cell in cells)
    )
    others = {
        "plausible": counts[Verdict.PLAUSIBLE],
        "different": counts[Verdict.BETTER] + counts[Verdict.WORSE],
        "not run": counts[Verdict.NOT_RUN],
    }
    rest = "".join(f"; {count} {name}" for name, count in others.items() if count)
    agree = counts[Verdict.REPRODUCED]
    return f"{agree} of {len(cells)} cells agree with the paper (within {margin}){rest}."


def sizes_table(config: TableConfig, catalog: Catalog) -> Table:
    rows = []
    for row in config.rows:
        dataset = catalog.datasets[row.dataset]
        sizes = dataset.shape.inputs, dataset.split.train, dataset.split.test
        label = Entry(dataset.label, notes=_size_notes(row, sizes))
        rows.append([label, *(Entry(str(size)) for size in sizes)])
    groups = [words("Data set"), Columns("#Inputs"), Columns("#Train"), Columns("#Test")]
    footer = (config.note,) if config.note else ()
    return Table(config.id, config.title, groups, rows, footer, config.number)


def _size_notes(row: Row, sizes: tuple[int, int, int]) -> tuple[str, ...]:
    names = ("attributes", "training rows", "test rows")
    papers = [
        "one attribute more, as it counts the target"
        if name == "attributes" and paper == ours + 1
        else f"{paper} {name}"
        for name, ours, paper in zip(names, sizes, row.paper_size or sizes, strict=True)
        if ours != paper
    ]
    note = f"The paper gives {', and '.join(papers)}. {row.note}" if papers else row.note
    return (note.strip(),) if note else ()
