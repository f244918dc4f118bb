"""Methods under several settings, side by side: a column for each block."""

from collections.abc import Iterator

from ...analysis.evidence import Evidence
from ...analysis.rules import Verdict, judge
from ...analysis.summary import most_trials
from ...config.paper import ExperimentConfig
from ..entries import mean_entry, provenance, score_styles
from ..render.model import Columns, Element, Entry, Table, words
from ..render.numbers import format_score


def variants(experiment: ExperimentConfig, evidence: Evidence) -> Iterator[Element]:
    blocks, papers = experiment.blocks, evidence.distinct_paper_cells()
    columns = [evidence.within(block) for block in blocks]
    cells = dict.fromkeys(cell for block in blocks for cell in block.cells)
    grid = {
        cell: [column.summary(*cell) for column in columns]
        for cell in cells
        if cell in papers or not experiment.printed_only
    }
    # The protocol's own trials are there after any table, and don't show that this has run.
    own = [column for block, column in zip(blocks, columns, strict=True) if block.change]
    if not any(column.trials.cells for column in own or columns):
        return
    summaries = [summary for line in grid.values() for summary in line]
    rows, agreeing = [], [0] * len(blocks)
    for cell, line in grid.items():
        label, paper = evidence.dataset_label(cell[0]), papers.get(cell)
        if len({method for _, method in grid}) > 1:
            label += f", {evidence.method_label(cell[1])}"
        row = [Entry(label), Entry(format_score(paper.paper, paper.metric) if paper else "")]
        for at, (ours, style) in enumerate(zip(line, score_styles(line), strict=True)):
            entry = mean_entry(columns[at], cell, ours, most_trials(summaries), style)
            row.append(entry if cell in blocks[at].cells else Entry(""))
            agreeing[at] += bool(paper and judge(ours, paper.paper) is Verdict.REPRODUCED)
        rows.append(row)
    footer = provenance(evidence, summaries)
    if n_printed := sum(any(line) for cell, line in grid.items() if cell in papers):
        counts = "; ".join(f"{n} under '{b.label}'" for b, n in zip(blocks, agreeing, strict=True))
        footer += (f"Of {n_printed}, agreeing with the paper: {counts}.",)
    groups = [words("Data set"), Columns("Paper"), *(Columns(block.label) for block in blocks)]
    yield Table(experiment.id, "Test score of each variant", groups, rows, footer)
