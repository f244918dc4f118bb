"""The whole report: the answer first, then what it rests on."""

from collections.abc import Iterator

from ...analysis.evidence import Evidence
from ...analysis.readings import PaperReading, all_readings
from ...analysis.summary import cpus_of
from ..csv_rows import verdict_rows
from ..entries import provenance
from ..experiments import experiment_section
from ..experiments.differences import claims_under_readings, differing_cells, reading_rows
from ..render.model import Element, Heading, Paragraph
from ..run_table import run_table
from ..write import WriteUp
from .agreement import agreement_picture, every_cell, headline
from .claims import claim_tables
from .leaderboard import add_leaderboard
from .speed import speed_section
from .tables import add_paper_tables


def replication(evidence: Evidence) -> WriteUp:
    """Make every table and the report. The terminal shows the report's answer."""
    readings = all_readings(evidence)
    verdicts, cases = claim_tables(evidence)
    answer: list[Element] = [headline(evidence), verdicts]
    write_up = WriteUp(answer)
    for config in (evidence.catalog.tables[name] for name in evidence.catalog.tables):
        tables = add_paper_tables(write_up, [config], evidence)
        if any(evidence.summary(*cell) for cell in config.cells):
            write_up.in_notebook += tables
    if not write_up.in_notebook:
        write_up.in_notebook.append(run_table(sorted(evidence.trials.cells), evidence))
    parts = [
        Heading(f"A replication of {evidence.catalog.suite.citation}", 1),
        *answer,
        *agreement_picture(evidence),
        Heading("How to read this"),
        *_basis(evidence),
        cases,
        Heading("Leaderboard"),
        *add_leaderboard(write_up, evidence),
        *_findings(evidence, readings),
    ]
    write_up.files |= {
        "verdicts.csv": verdict_rows(evidence),
        "readings.csv": reading_rows(readings),
    }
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


def _findings(evidence: Evidence, readings: list[PaperReading]) -> Iterator[Element]:
    experiments = [evidence.catalog.experiments[name] for name in evidence.catalog.experiments]
    sections = [
        (experiment.kind, experiment_section(experiment, evidence.first(experiment.trials)))
        for experiment in experiments
        if experiment.kind != "comparison"  # which has a write-up of its own
    ]
    yield Heading("Every score")
    yield from every_cell(evidence)
    yield from (part for kind, parts in sections if kind == "causes" for part in parts)
    yield from claims_under_readings(evidence, readings)
    yield Heading("Where we differ")
    yield from differing_cells(evidence, readings)
    yield Heading("Speed")
    yield from speed_section(evidence)
    yield from (part for kind, parts in sections if kind != "causes" for part in parts)
