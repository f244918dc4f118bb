"""The whole report: the answer first, then what it rests on."""

from collections.abc import Iterator

from ..analysis.evidence import Evidence
from ..analysis.summary import cpus_of
from .agreement import agreement_picture, every_cell, headline
from .claims import claim_tables
from .comparison import comparison_table
from .entries import (
    provenance,
)
from .experiments import experiment_section
from .experiments.causes import differing_cells
from .paper_tables import add_paper_table
from .render.model import Heading, Paragraph, Part
from .sheets import verdict_rows
from .speed import speed_section
from .write import WriteUp


def replication(evidence: Evidence) -> WriteUp:
    """Every table and the report. It shows the report's answer."""
    verdicts, cases = claim_tables(evidence)
    answer: list[Part] = [headline(evidence), verdicts]
    write_up = WriteUp(answer)
    for config in (evidence.catalog.tables[name] for name in evidence.catalog.tables):
        table = add_paper_table(write_up, config, evidence)
        if any(evidence.summary(*cell) for cell in config.cells):
            write_up.in_notebook.append(table)
    if not write_up.in_notebook:
        write_up.in_notebook.append(comparison_table(sorted(evidence.trials.cells), evidence))
    parts = [
        Heading(f"A replication of {evidence.catalog.suite.citation}", 1),
        *answer,
        *agreement_picture(evidence),
        Heading("How to read this"),
        *_basis(evidence),
        cases,
        *_findings(evidence),
    ]
    write_up.files |= {"verdicts.csv": verdict_rows(evidence)}
    write_up.files |= {"replication.md": parts, "report.html": parts}
    return write_up


def _basis(evidence: Evidence) -> Iterator[Paragraph]:
    summaries = [evidence.summary(*cell) for cell in evidence.trials.cells]
    environment = evidence.trials.environment
    versions = [f"{name} {version}" for name, version in environment.get("versions", {}).items()]
    software = ", ".join([*versions, *environment.get("blas", [])]) or "not recorded"
    yield Paragraph(
        f"{' '.join(provenance(evidence, summaries))} All is computed from "
        f"{sum(len(summary.finished) for summary in summaries):,} finished trials, timed on "
        f"{'; '.join(cpus_of(summaries))}. Software: {software}."
    )
    yield from map(Paragraph, evidence.catalog.suite.caveats)


def _findings(evidence: Evidence) -> Iterator[Part]:
    yield Heading("Every score")
    yield from every_cell(evidence)
    yield Heading("Where we differ")
    yield from differing_cells(evidence)
    yield Heading("Speed")
    yield from speed_section(evidence)
    for name in evidence.catalog.experiments:
        experiment = evidence.catalog.experiments[name]
        yield from experiment_section(experiment, evidence.first(experiment.trials))
