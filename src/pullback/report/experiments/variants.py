"""One method under several settings, side by side."""

from collections import Counter
from collections.abc import Iterator

from ...analysis.evidence import Evidence
from ...analysis.rules import Verdict, judge
from ...analysis.summary import most_trials
from ...config.paper import ExperimentConfig
from ..entries import (
    mean_entry,
    provenance,
    score_styles,
)
from ..render.model import Entry, Group, Part, Table, words
from ..render.numbers import format_score


def variants(experiment: ExperimentConfig, evidence: Evidence) -> Iterator[Part]:
    blocks, papers = experiment.blocks, evidence.distinct_paper_cells()
    grid = {
        cell: [evidence.summary(*block.filed_under(*cell)) for block in blocks]
        for cell in blocks[0].cells
    }
    if not all(any(column) for column in zip(*grid.values(), strict=True)):
        return
    summaries = [summary for line in grid.values() for summary in line]
    rows, agreeing = [], Counter[str]()
    for cell, line in grid.items():
        label, paper = evidence.dataset_label(cell[0]), papers.get(cell)
        if len(blocks[0].methods) > 1:
            label += f", {evidence.method_label(cell[1])}"
        row = [Entry(label), Entry(format_score(paper.paper, paper.metric) if paper else "")]
        for block, ours, style in zip(blocks, line, score_styles(line), strict=True):
            row.append(mean_entry(evidence, cell, ours, most_trials(summaries), style))
            agreeing[block.title] += bool(paper and judge(ours, paper.paper) is Verdict.REPRODUCED)
        rows.append(row)
    counts = "; ".join(f"{title.lower()}, {count}" for title, count in agreeing.items())
    n_run = sum(map(any, grid.values()))
    footer = (*provenance(evidence, summaries), f"Of {n_run}, agreeing with the paper: {counts}.")
    groups = [words("Data set"), Group("Paper"), *(Group(block.title) for block in blocks)]
    yield Table(experiment.id, "Test score under each rule", groups, rows, footer)
