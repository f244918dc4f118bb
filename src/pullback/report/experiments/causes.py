"""Whether a change to the protocol brings a cell to the paper's figure."""

from collections.abc import Iterator

from ...analysis.evidence import Evidence
from ...analysis.rules import Verdict, judge
from ...analysis.summary import most_trials
from ...config.paper import ExperimentConfig
from ..entries import (
    mean_entry,
    paper_entries,
    provenance,
)
from ..render.model import Entry, Group, Paragraph, Part, Table, words


def causes(experiment: ExperimentConfig, evidence: Evidence) -> Iterator[Part]:
    papers = evidence.distinct_paper_cells()
    groups = [words("Data set"), words("Method"), *map(Group, ("Paper", "Protocol", "Changed"))]
    for block in experiment.blocks:
        changed = {c: evidence.summary(*block.filed_under(*c)) for c in block.cells if c in papers}
        if not any(changed.values()):
            continue
        rows, n_trials = [], most_trials(changed.values())
        for cell, ours in changed.items():
            before, after = papers[cell], judge(ours, papers[cell].paper)
            agrees = [v is Verdict.REPRODUCED for v in (before.verdict, after)]
            outcome = ("neither", "changed only", "protocol only", "both")[
                2 * agrees[0] + agrees[1]
            ]
            rows.append(
                [
                    *paper_entries(evidence, before),
                    mean_entry(evidence, cell, before.ours, n_trials),
                    mean_entry(evidence, cell, ours, n_trials),
                    Entry(outcome if ours else "", "bold" if agrees == [False, True] else "plain"),
                ]
            )
        footer = provenance(evidence, list(changed.values()))
        yield Table(experiment.id, block.title, [*groups, words("Agrees")], rows, footer)


def differing_cells(evidence: Evidence) -> Iterator[Part]:
    """Each result that differs, with the tested change that accounts for it, if one does."""
    experiments = [evidence.catalog.experiments[name] for name in evidence.catalog.experiments]
    changes = [
        (block, evidence.first(experiment.trials))
        for experiment in experiments
        if experiment.kind == "causes"
        for block in experiment.blocks
    ]
    rows, n_explained = [], 0
    for cell, paper in evidence.distinct_paper_cells().items():
        if not paper.verdict.differs:
            continue
        tried = {b.title: e.summary(*b.filed_under(*cell)) for b, e in changes}
        tried = {title: ours for title, ours in tried.items() if ours}
        found = [t for t, ours in tried.items() if judge(ours, paper.paper) is Verdict.REPRODUCED]
        cause = "unexplained" + "".join(f"; tried {t[:1].lower()}{t[1:]}" for t in tried)
        n_explained += bool(found)
        rows.append(
            [
                *paper_entries(evidence, paper),
                mean_entry(evidence, cell, paper.ours, 0),
                Entry("; ".join(found), "bold") if found else Entry(cause),
            ]
        )
    yield Paragraph(f"A tested change accounts for {n_explained} of the {len(rows)} that differ.")
    if rows:
        groups = [words("Data set"), words("Method"), Group("Paper"), Group("Ours")]
        yield Table("differences", "Results that differ", [*groups, words("Possible cause")], rows)
