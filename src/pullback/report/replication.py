"""The whole report: the answer first, then what it rests on."""

from collections.abc import Iterator
from pathlib import Path

from ..analysis.evidence import Evidence, cpus_of
from ..files import write_text
from .agreement import agreement_picture, every_cell, headline
from .claims import claim_tables
from .experiments import experiment_section
from .experiments.causes import differing_cells
from .render import html
from .render.model import Heading, Paragraph, Part
from .speed import speed_section
from .write import write_document, write_paper_table, write_verdicts


def write_report(evidence: Evidence, out: Path) -> list[Part]:
    """Writes every table and the report; returns the report's answer."""
    for name in evidence.catalog.tables:
        write_paper_table(evidence.catalog.tables[name], evidence, out)
    write_verdicts(evidence, out)
    verdicts, cases = claim_tables(evidence)
    answer: list[Part] = [headline(evidence), verdicts]
    parts = [
        Heading(f"A replication of {evidence.catalog.suite.citation}", 1),
        *answer,
        *agreement_picture(evidence),
        Heading("How to read this"),
        *_basis(evidence),
        cases,
        *_findings(evidence),
    ]
    svgs = write_document("replication", parts, out)
    write_text(out / "report.html", html.render_document(parts, svgs))
    return answer


def _basis(evidence: Evidence) -> Iterator[Paragraph]:
    summaries = [evidence.summary(*cell) for cell in evidence.results.cells]
    environment = evidence.results.environment
    versions = [f"{name} {version}" for name, version in environment.get("versions", {}).items()]
    software = ", ".join([*versions, *environment.get("blas", [])]) or "not recorded"
    yield Paragraph(
        f"{' '.join(evidence.provenance(summaries))} All is computed from "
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
