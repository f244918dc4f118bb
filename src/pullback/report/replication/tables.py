"""The paper's tables filled with our figures, and our scores beside the paper's."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ...analysis.evidence import Evidence, PaperCell
from ...analysis.readings import Difference, PublishedResult, PublishedResults, published_results
from ...analysis.rules import CLOSE, RMSE_SHARE, TRIALS_FOR_PLAUSIBLE, Verdict, judge
from ...analysis.summary import most_trials
from ...config.catalog import Catalog
from ...config.metrics import METRICS
from ...config.paper import Row, TableConfig
from ..csv_rows import summary_rows
from ..entries import (
    BLANK,
    LEGEND,
    mean_entry,
    mean_text,
    method_name,
    provenance,
    score_styles,
    time_caveats,
    time_styles,
)
from ..render.model import Columns, Entry, Table, with_latex, words
from ..render.numbers import counted, format_score, format_seconds, listed
from ..write import CsvRows, WriteUp

_MARKS = {Verdict.BETTER: "*", Verdict.WORSE: "!", Verdict.PLAUSIBLE: "~"}
# LaTeX would set a tilde as an accent, close both quotes, and run the lines of a footer together.
_MARKS_IN_FILES = _MARKS | {Verdict.PLAUSIBLE: with_latex("~", r"$\sim$")}
_OPEN, _CLOSE, _NEW_LINE = with_latex('"', "``"), with_latex('"', "''"), with_latex("", r"\par ")


def add_paper_tables(
    write_up: WriteUp, configs: Sequence[TableConfig], evidence: Evidence
) -> list[Table]:
    """Add the tables' files. Return each table, followed by its scores beside the paper's."""
    cells = {config.id: evidence.paper_cells(config) for config in configs}
    differing = [cell for own in cells.values() for cell in own if cell.verdict.differs]
    results, shown = published_results(differing, evidence.catalog), []
    for config in configs:
        shown.append(_add_table(write_up, config, evidence))
        if own := cells[config.id]:
            in_full = [_beside_paper(own, results, evidence, in_full=True)]
            write_up.files |= {f"{in_full[0].id}.{kind}": in_full for kind in ("md", "tex")}
            shown.append(_beside_paper(own, results, evidence, in_full=False))
    return shown


def _add_table(write_up: WriteUp, config: TableConfig, evidence: Evidence) -> Table:
    if config.columns:
        table = results_table(config, evidence)
        rows = _result_rows(config, evidence)
    else:
        table = _sizes_table(config, evidence.catalog)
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
    """Fill one of Tables IV to IX with our means and times, in the paper's layout."""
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
    """Say how many of a table's cells agree with the paper."""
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


def _sizes_table(config: TableConfig, catalog: Catalog) -> Table:
    """Fill one of Tables I to III with the data sets' sizes."""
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
    """Say where the paper gives other sizes than ours."""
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


def _beside_paper(
    cells: Sequence[PaperCell], results: PublishedResults, evidence: Evidence, *, in_full: bool
) -> Table:
    """Tabulate the printed cells of one table.

    A file stands alone, and has it `in_full`. On a terminal it follows the table itself, and does
    without that table's notes, so as to fit one screen.
    """
    config, by_id = cells[0].table, {cell.id: cell for cell in cells}
    methods = [c.method for c in config.columns if any(c.method == cell.method for cell in cells)]
    summaries = [cell.ours for cell in cells]
    n_trials, rows = most_trials(summaries), []
    for dataset in dict.fromkeys(cell.dataset for cell in cells):
        row = [Entry(evidence.dataset_label(dataset))]
        for cell in (by_id.get((dataset, method)) for method in methods):
            row += _ours_and_paper(cell, n_trials, evidence, in_full) if cell else [Entry("")] * 2
        rows.append(row)

    footer = [*provenance(evidence, summaries)] if in_full and any(summaries) else []
    footer += _legend(cells, in_full)
    for cell in (cell for cell in cells if cell.verdict.differs):
        name = f"{evidence.dataset_label(cell.dataset)}, {evidence.method_label(cell.method)}"
        known = _what_is_known(cell, results.get((config.id, *cell.id)), evidence, in_full)
        footer.append(f"{_NEW_LINE}{_MARKS[cell.verdict]} {name}: {known}.")
    groups = [Columns(method_name(evidence, method), ("ours", "paper")) for method in methods]
    metrics = " or ".join(dict.fromkeys(METRICS[cell.metric].label for cell in cells))
    title = f"Table {config.number} beside the paper: test {metrics}"
    return Table(
        f"{config.id}-beside-paper", title, [words("Data set"), *groups], rows, tuple(footer)
    )


def _ours_and_paper(
    cell: PaperCell, n_trials: int, evidence: Evidence, in_full: bool
) -> list[Entry]:
    if in_full:
        ours = mean_entry(evidence, cell.id, cell.ours, n_trials)
    else:
        ours = Entry(mean_text(cell.ours) if cell.ours else BLANK)
    mark = (_MARKS_IN_FILES if in_full else _MARKS).get(cell.verdict, "")
    ours = ours._replace(style="bold" if cell.verdict.differs else "plain", mark=mark)
    return [ours, Entry(format_score(cell.paper, cell.metric))]


def _legend(cells: Sequence[PaperCell], in_full: bool) -> Iterator[str]:
    """Explain the marks that the table has."""
    verdicts = {cell.verdict for cell in cells}
    marks = _MARKS_IN_FILES if in_full else _MARKS | {Verdict.NOT_RUN: BLANK}
    meanings = [f"{mark} {verdict}" for verdict, mark in marks.items() if verdict in verdicts]
    if Verdict.REPRODUCED in verdicts:
        meanings.append(f"unmarked: {Verdict.REPRODUCED}")
    if meanings:
        yield f"Verdicts: {'; '.join(meanings)}."
    differing = [cell for cell in cells if cell.verdict.differs]
    if any(len(cell.ours.scores) < TRIALS_FOR_PLAUSIBLE for cell in differing):
        yield f"With under {TRIALS_FOR_PLAUSIBLE} trials, a cell that would be plausible differs."
    if differing:
        yield "The published report, which tried other readings of the paper, finds:"


def _what_is_known(
    cell: PaperCell, result: PublishedResult | None, evidence: Evidence, in_full: bool
) -> str:
    """Say what the published report knows, which explains a cell only if it is alike there."""
    if result is None:
        return "no published trials"
    published, catalog = result.cell, evidence.catalog
    there = f"{published.verdict} there, at {mean_text(published.ours)}"
    if not (
        catalog.methods.is_as_built_in(cell.method)
        and catalog.datasets.is_as_built_in(cell.dataset)
    ):
        return f"{there}, but your config is another"
    is_another_result = judge(published.ours, cell.ours.mean).differs
    if result.difference is None or published.verdict is not cell.verdict or is_another_result:
        return f"{there} over {counted(len(published.ours.scores), 'trial')}"
    return _explanation(result.difference, evidence, in_full)


def _explanation(difference: Difference, evidence: Evidence, in_full: bool) -> str:
    """Name the readings that are consistent with the paper's figure, or say that none is."""
    # The line names the data set already.
    prefix = f"{evidence.dataset_label(difference.paper.dataset)} with "
    titles = [
        _OPEN + reading.title.removeprefix(prefix) + _CLOSE for reading in difference.consistent
    ]
    if not titles:
        text = "unexplained"
    elif in_full or len(titles) == 1:
        text = f"consistent with {listed(titles, 'or')}"
    else:
        text = f"consistent with {titles[0]} (1 of {len(titles)})"
    if difference.beats_floor is False and (in_full or not titles):
        text += "; the paper's figure does not beat a constant"
    return text
