"""Tables of scores: the paper's with our figures, ours beside the paper's, and that of `run`."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ...analysis.evidence import Evidence, PaperCell
from ...analysis.readings import Difference, as_published
from ...analysis.rules import CLOSE, RMSE_SHARE, TRIALS_FOR_PLAUSIBLE, Verdict, judge
from ...analysis.summary import Summary, most_trials
from ...config.metrics import METRICS
from ...config.paper import Row, TableConfig
from ...store.records import CellId
from ..csv_rows import summary_rows
from ..entries import (
    BLANK,
    LEGEND,
    mean_entry,
    mean_text,
    method_name,
    provenance,
    score_styles,
    sd_text,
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


def add_paper_table(write_up: WriteUp, config: TableConfig, evidence: Evidence) -> list[Table]:
    """Add a table's files. Return the table, and then any of its scores beside the paper's."""
    if not config.columns:
        return [_add_sizes_table(write_up, config, evidence)]
    table, cells = results_table(config, evidence), evidence.paper_cells(config)
    write_up.add_tables(table.id, [table], _result_rows(config, evidence))
    if not cells:
        return [table]
    published = as_published([cell for cell in cells if cell.verdict.differs], evidence.catalog)
    beside = _beside_paper(cells, published, evidence, in_full=True)
    write_up.files |= {f"{beside.id}.{kind}": [beside] for kind in ("md", "tex")}
    return [table, _beside_paper(cells, published, evidence, in_full=False)]


def _result_rows(config: TableConfig, evidence: Evidence) -> CsvRows:
    """Return the rows of a table's CSV file, which end with the paper's figures and the verdict."""
    seconds = {(r.dataset, m): cell.seconds for r in config.rows for m, cell in r.paper.items()}
    papers = {c.id: [c.paper, seconds[c.id], c.verdict] for c in evidence.paper_cells(config)}
    header, *rows = summary_rows(config.cells, evidence)
    rows = [[*row, *papers.get(c, [None] * 3)] for c, row in zip(config.cells, rows, strict=True)]
    return [[*header, "paper", "paper_seconds", "verdict"], *rows]


def results_table(config: TableConfig, evidence: Evidence) -> Table:
    """Fill one of Tables IV to IX with our means and times, in the paper's layout."""
    groups, methods = [words("Data set")], [column.method for column in config.columns]
    for column in config.columns:
        headings = ("Mean", "time(s)", "#node") if column.show_nodes else ("Mean", "time(s)")
        groups.append(Columns(column.heading or method_name(evidence, column.method), headings))
    summaries, rows = [evidence.summary(*cell) for cell in config.cells], []
    for row in config.rows:
        entries = [Entry(evidence.dataset_label(row.dataset), notes=_if_any(row.note))]
        scored = _scores_and_times(evidence, row.dataset, methods, most_trials(summaries))
        for column, (ours, mean, seconds) in zip(config.columns, scored, strict=True):
            entries += [mean, seconds]
            if column.show_nodes:
                nodes = ours.mean_of("nodes")
                entries.append(Entry("" if nodes is None else f"{nodes:.0f}"))
        rows.append(entries)
    trials, *warnings = provenance(evidence, summaries)
    basis = f"{trials} {_agreement(evidence.paper_cells(config))}".strip()
    footer = (basis, LEGEND, *warnings, *_if_any(config.note))
    return Table(config.id, config.title, groups, rows, footer, config.number)


def _if_any(note: str) -> tuple[str, ...]:
    return (note,) if note else ()


def _scores_and_times(
    evidence: Evidence, dataset: str, methods: Sequence[str], n_trials: int
) -> Iterator[tuple[Summary, Entry, Entry]]:
    """Yield each method's trials on a data set, its mean and its training time. Mark the best."""
    line = [evidence.summary(dataset, method) for method in methods]
    styled = zip(methods, line, score_styles(line), time_styles(line), strict=True)
    for method, ours, score_style, time_style in styled:
        mean = mean_entry(evidence, (dataset, method), ours, n_trials, score_style)
        seconds = format_seconds(ours.times.fit) if ours else ""
        yield ours, mean, Entry(seconds, time_style, time_caveats(ours))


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


def _add_sizes_table(write_up: WriteUp, config: TableConfig, evidence: Evidence) -> Table:
    """Fill one of Tables I to III with the data sets' sizes, and add its files."""
    rows, csv = [], CsvRows([["dataset", "label", "inputs", "train", "test", "note"]])
    for row in config.rows:
        dataset = evidence.catalog.datasets[row.dataset]
        sizes = dataset.shape.inputs, dataset.split.train, dataset.split.test
        note = _size_note(row, sizes)
        rows.append([Entry(dataset.label, notes=_if_any(note)), *map(Entry, map(str, sizes))])
        csv.append([row.dataset, dataset.label, *sizes, note])
    groups = [words("Data set"), Columns("#Inputs"), Columns("#Train"), Columns("#Test")]
    table = Table(config.id, config.title, groups, rows, _if_any(config.note), config.number)
    write_up.add_tables(table.id, [table], csv)
    return table


def _size_note(row: Row, sizes: tuple[int, int, int]) -> str:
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
    return note.strip()


def _beside_paper(
    cells: list[PaperCell], known: dict[CellId, Difference], evidence: Evidence, in_full: bool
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
        text = _what_is_known(cell, known.get(cell.id), evidence, in_full)
        footer.append(f"{_NEW_LINE}{_MARKS[cell.verdict]} {name}: {text}.")
    groups = [words("Data set")]
    groups += [Columns(method_name(evidence, method), ("ours", "paper")) for method in methods]
    metrics = " or ".join(dict.fromkeys(METRICS[cell.metric].label for cell in cells))
    title = f"Table {config.number} beside the paper: test {metrics}"
    return Table(f"{config.id}-beside-paper", title, groups, rows, tuple(footer))


def _ours_and_paper(
    cell: PaperCell, n_trials: int, evidence: Evidence, in_full: bool
) -> list[Entry]:
    ours = mean_entry(evidence, cell.id, cell.ours, n_trials)
    if not in_full:
        ours = Entry(ours.text if cell.ours else BLANK)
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
    cell: PaperCell, known: Difference | None, evidence: Evidence, in_full: bool
) -> str:
    """Say what the published report knows, which explains a cell only if it is alike there."""
    if known is None:
        return "no published trials"
    published, methods, datasets = known.paper, evidence.catalog.methods, evidence.catalog.datasets
    there = f"{published.verdict} there, at {mean_text(published.ours)}"
    if not (methods.is_as_built_in(cell.method) and datasets.is_as_built_in(cell.dataset)):
        return f"{there}, but your config is another"
    if published.verdict is not cell.verdict or judge(published.ours, cell.ours.mean).differs:
        return f"{there} over {counted(len(published.ours.scores), 'trial')}"
    return _explanation(known, evidence, in_full)


def _explanation(difference: Difference, evidence: Evidence, in_full: bool) -> str:
    """Name the readings that are consistent with the paper's figure, or say that none is."""
    # The line names the data set already.
    prefix = f"{evidence.dataset_label(difference.paper.dataset)} with "
    titles = [_OPEN + each.title.removeprefix(prefix) + _CLOSE for each in difference.consistent]
    if not titles:
        text = "unexplained"
    elif in_full or len(titles) == 1:
        text = f"consistent with {listed(titles, 'or')}"
    else:
        text = f"consistent with {titles[0]} (1 of {len(titles)})"
    if difference.beats_floor is False and (in_full or not titles):
        text += "; the paper's figure does not beat a constant"
    return text


def run_table(cells: Sequence[CellId], evidence: Evidence) -> Table:
    """Give each of any cells a row of its score and times, with each data set's best marked."""
    datasets = {dataset: [m for d, m in cells if d == dataset] for dataset, _ in cells}
    summaries = [evidence.summary(d, m) for d, methods in datasets.items() for m in methods]
    metrics = dict.fromkeys(evidence.metric(dataset) for dataset in datasets)
    searches = any(summary.search_timed_apart for summary in summaries)
    n_trials, rows = most_trials(summaries), []
    for dataset, methods in datasets.items():
        scored = _scores_and_times(evidence, dataset, methods, n_trials)
        for method, (ours, mean, fit) in zip(methods, scored, strict=True):
            row = [Entry(evidence.dataset_label(dataset)), Entry(method_name(evidence, method))]
            row += [mean, Entry(sd_text(ours))]
            if "rmse" in metrics:
                row.append(Entry(_four_digits(ours.mean_of("rmse_in_units"))))
            _, whole, predict = map(Entry, map(format_seconds, ours.times) if ours else [""] * 3)
            rows.append([*row, fit, whole, predict] if searches else [*row, fit, predict])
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
