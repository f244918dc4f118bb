"""Methods under several settings, side by side: a column for each block."""

from collections.abc import Iterator

from ...analysis.evidence import Evidence
from ...analysis.rules import Verdict, judge
from ...analysis.summary import most_trials
from ...config.metrics import METRICS
from ...config.paper import ExperimentConfig
from ..entries import mean_entry, method_name, provenance, score_styles, sd_text
from ..render.model import Columns, Element, Entry, Table, words
from ..render.numbers import format_score


def variants(experiment: ExperimentConfig, evidence: Evidence) -> Iterator[Element]:
    """Yield one table of scores, with a row for each cell and a column for each block."""
    blocks, papers = experiment.blocks, evidence.distinct_paper_cells()
    columns = [evidence.within(block) for block in blocks]
    grid = {
        cell: [column.summary(*cell) for column in columns]
        for cell in experiment.cells
        if cell in papers or not experiment.printed_only
    }
    # The protocol's own trials are there after any table, and don't show that this has run.
    own = [column for block, column in zip(blocks, columns, strict=True) if block.change]
    if not any(column.trials.cells for column in own or columns):
        return
    summaries = [summary for line in grid.values() for summary in line]
    printed = [cell for cell in grid if cell in papers]
    rows = []
    for cell, line in grid.items():
        label, paper = evidence.dataset_label(cell[0]), papers.get(cell)
        if len({method for _, method in grid}) > 1:
            label += f", {method_name(evidence, cell[1])}"
        row = [Entry(label)]
        if printed:
            row.append(Entry(format_score(paper.paper, paper.metric) if paper else ""))
        for at, (ours, style) in enumerate(zip(line, score_styles(line), strict=True)):
            entry = mean_entry(columns[at], cell, ours, most_trials(summaries), style)
            row.append(entry._replace(sd=sd_text(ours)) if cell in blocks[at].cells else Entry(""))
        rows.append(row)
    metrics = dict.fromkeys(METRICS[summary.metric].label for summary in summaries if summary)
    footer = (
        *provenance(evidence, summaries),
        f"Each is a test {' or '.join(metrics) or 'score'}, with its standard deviation. Bold: "
        "clearly the best. Underlined: close to the best.",
    )
    if n_run := sum(any(grid[cell]) for cell in printed):
        counts = []
        for at, block in enumerate(blocks):
            verdicts = [judge(grid[cell][at], papers[cell].paper) for cell in printed]
            counts.append(f"{verdicts.count(Verdict.REPRODUCED)} under '{block.label}'")
        footer += (f"Of {n_run}, agreeing with the paper: {'; '.join(counts)}.",)
    headings = [words("Data set"), Columns("Paper")] if printed else [words("Data set")]
    headings += [Columns(block.label) for block in blocks]
    yield Table(experiment.id, "Test score of each variant", headings, rows, footer)
