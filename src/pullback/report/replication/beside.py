"""A table's scores beside the paper's, with what is known of each that differs."""

from collections.abc import Iterator, Sequence

from ...analysis.evidence import Evidence, PaperCell
from ...analysis.published import Finding, Findings
from ...analysis.readings import Difference
from ...analysis.rules import TRIALS_FOR_PLAUSIBLE, Verdict, judge
from ...analysis.summary import most_trials
from ...config.metrics import METRICS
from ..entries import BLANK, mean_entry, mean_text, method_name, provenance
from ..render.model import Columns, Entry, Table, with_latex, words
from ..render.numbers import counted, format_score, listed

_MARKS = {Verdict.BETTER: "*", Verdict.WORSE: "!", Verdict.PLAUSIBLE: "~"}
# LaTeX would set a tilde as an accent, close both quotes, and run the lines of a footer together.
_MARKS_IN_FILES = _MARKS | {Verdict.PLAUSIBLE: with_latex("~", r"$\sim$")}
_OPEN, _CLOSE, _NEW_LINE = with_latex('"', "``"), with_latex('"', "''"), with_latex("", r"\par ")


def beside_paper(
    cells: Sequence[PaperCell], findings: Findings, evidence: Evidence, *, in_full: bool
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
            row += _pair(cell, n_trials, evidence, in_full) if cell else [Entry("")] * 2
        rows.append(row)

    footer = [*provenance(evidence, summaries)] if in_full and any(summaries) else []
    footer += _legend(cells, in_full)
    for cell in (cell for cell in cells if cell.verdict.differs):
        name = f"{evidence.dataset_label(cell.dataset)}, {evidence.method_label(cell.method)}"
        known = _what_is_known(cell, findings.get((config.id, *cell.id)), evidence, in_full)
        footer.append(f"{_NEW_LINE}{_MARKS[cell.verdict]} {name}: {known}.")
    groups = [Columns(method_name(evidence, method), ("ours", "paper")) for method in methods]
    metrics = " or ".join(dict.fromkeys(METRICS[cell.metric].label for cell in cells))
    title = f"Table {config.number} beside the paper: test {metrics}"
    return Table(
        f"{config.id}-beside-paper", title, [words("Data set"), *groups], rows, tuple(footer)
    )


def _pair(cell: PaperCell, n_trials: int, evidence: Evidence, in_full: bool) -> list[Entry]:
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
    cell: PaperCell, finding: Finding | None, evidence: Evidence, in_full: bool
) -> str:
    """Say what the published report knows, which explains a cell only if it is alike there."""
    if finding is None:
        return "no published trials"
    published, catalog = finding.cell, evidence.catalog
    there = f"{published.verdict} there, at {mean_text(published.ours)}"
    if not (
        catalog.methods.is_as_built_in(cell.method)
        and catalog.datasets.is_as_built_in(cell.dataset)
    ):
        return f"{there}, but your config is another"
    is_another_result = judge(published.ours, cell.ours.mean).differs
    if finding.difference is None or published.verdict is not cell.verdict or is_another_result:
        return f"{there} over {counted(len(published.ours.scores), 'trial')}"
    return _explanation(finding.difference, evidence, in_full)


def _explanation(difference: Difference, evidence: Evidence, in_full: bool) -> str:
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
