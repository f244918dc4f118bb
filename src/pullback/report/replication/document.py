"""The whole report: the answer first, then what it rests on."""

from collections.abc import Iterator, Sequence
from itertools import chain

from ...analysis.collection import split_off_collections
from ...analysis.evidence import Evidence
from ...analysis.readings import PaperReading, all_readings
from ...analysis.summary import cpus_of
from ...store.release import release_name
from ...store.versions import method_of
from ..csv_rows import verdict_rows
from ..entries import method_names, provenance
from ..experiments import experiment_section
from ..experiments.readings import claims_under_readings, differing_cells, reading_rows
from ..render.model import Element, Heading, Paragraph, Table
from ..render.numbers import counted
from ..run_table import run_table
from ..write import WriteUp
from .leaderboard import add_leaderboards, collection_section
from .tables import add_paper_tables
from .verdicts import agreement_picture, claim_tables, every_cell, headline, speed_section

_MOST_NAMED = 12  # methods


def replication(
    everything: Evidence, comparisons: Sequence[str] = (), notes: Sequence[str] = ()
) -> WriteUp:
    """Make the tables and the report. The terminal shows the report's answer.

    `comparisons` has a sentence for each comparison that these trials were made for. Such trials,
    and any with none of the paper's results, are no attempt at the replication: their report
    says what they are, and leaves out what was not run. `notes` tell of trials that were left out.
    """
    evidence, collections = split_off_collections(everything)
    has_results = any(cell.ours for cell in evidence.all_paper_cells())
    only_run = bool(comparisons) or not has_results
    readings = all_readings(evidence)
    verdicts, cases = claim_tables(evidence, only_run=only_run)
    write_up = WriteUp([_contents(everything), *map(Paragraph, comparisons)] if only_run else [])
    write_up.shown += [
        headline(evidence, only_run=only_run),
        *_unless_empty(verdicts),
        Paragraph(f"This report was made by {release_name()}."),
    ]
    _add_tables(write_up, everything, only_run)
    boards, *collection_boards = add_leaderboards(write_up, evidence, collections, notes)

    title = f"A replication of {evidence.catalog.suite.citation}"
    parts = [
        Heading(title if has_results else "Stored trials", 1),
        *write_up.shown,
        *map(Paragraph, notes),
        *agreement_picture(evidence),
        Heading("How to read this"),
        _basis(evidence if has_results else everything),
        *map(Paragraph, evidence.catalog.suite.caveats if has_results else ()),
        *_unless_empty(cases),
        *(_add_other_scores(write_up, everything) if only_run else ()),
        *([Heading("Leaderboard"), *boards] if boards else ()),
        *chain.from_iterable(map(collection_section, collections, collection_boards)),
    ]
    causes, experiments = _experiments(everything, only_run)
    if has_results:
        parts += _findings(evidence, readings, causes, only_run)
        write_up.files["verdicts.csv"] = verdict_rows(evidence)
        write_up.files["readings.csv"] = reading_rows(readings)
    else:
        parts += causes
    write_up.files |= dict.fromkeys(("replication.md", "report.html"), parts + experiments)
    return write_up


def _unless_empty(table: Table) -> list[Table]:
    return [table] if table.rows else []


def _add_tables(write_up: WriteUp, evidence: Evidence, only_run: bool) -> None:
    """Add the files of the paper's tables. With `only_run`, leave out those with no trial."""
    for config in evidence.catalog.tables.values():
        if any(evidence.summary(*cell) for cell in config.cells):
            write_up.in_notebook += add_paper_tables(write_up, [config], evidence)
        elif not only_run:
            add_paper_tables(write_up, [config], evidence)


def _add_other_scores(write_up: WriteUp, evidence: Evidence) -> list[Element]:
    """Tabulate the cells that the paper does not print. Variants belong to their own studies."""
    others = evidence.trials.cells.keys() - evidence.catalog.printed_cells()
    cells = sorted(cell for cell in others if "@" not in cell[1])
    if not cells:
        return []
    table = run_table(cells, evidence)
    write_up.in_notebook.append(table)
    return [Heading("Scores beyond the paper's"), table]


def _contents(evidence: Evidence) -> Paragraph:
    """Say which methods the trials are of, and on how many data sets."""
    cells = evidence.trials.cells
    methods = sorted(set(map(method_of, cells)))
    if len(methods) > _MOST_NAMED:
        names = counted(len(methods), "method")
    else:
        names = method_names(evidence, methods)
    n_finished = sum(record.ok for record in evidence.trials.records)
    text = (
        f"These results hold {counted(n_finished, 'finished trial')} of {names}, on "
        f"{counted(len({dataset for dataset, _ in cells}), 'data set')}."
    )
    n_changed = sum(len(evidence.summary(*cell).finished) for cell in cells if "@" in cell[1])
    if n_changed:
        text += f" Of those, {n_changed} are of variants, such as other settings or noise."
    return Paragraph(text)


def _basis(evidence: Evidence) -> Paragraph:
    """Say which trials, machines and software the report rests on."""
    summaries = [evidence.summary(*cell) for cell in evidence.trials.cells]
    environment = evidence.trials.environment
    versions = [f"{name} {version}" for name, version in environment.get("versions", {}).items()]
    software = ", ".join([*versions, *environment.get("blas", [])]) or "not recorded"
    return Paragraph(
        f"{' '.join(provenance(evidence, summaries))} They come from "
        f"{sum(len(summary.finished) for summary in summaries):,} finished trials, timed on "
        f"{'; '.join(cpus_of(summaries))}. Software recorded with the trials: {software}."
    )


def _experiments(evidence: Evidence, only_run: bool) -> tuple[list[Element], list[Element]]:
    """Return the sections on other readings of the paper, and those of the other experiments."""
    causes: list[Element] = []
    others: list[Element] = []
    for experiment in evidence.catalog.experiments.values():
        if experiment.kind != "comparison":  # which has a write-up of its own
            first = evidence.first(experiment.trials)
            section = experiment_section(experiment, first, only_run=only_run)
            (causes if experiment.kind == "causes" else others).extend(section)
    return causes, others


def _findings(
    evidence: Evidence, readings: list[PaperReading], causes: list[Element], only_run: bool
) -> Iterator[Element]:
    """Yield the sections that go through the paper's results one by one."""
    yield Heading("Every score")
    yield from every_cell(evidence, only_run=only_run)
    yield from causes
    yield from claims_under_readings(evidence, readings)
    yield Heading("Where we differ")
    yield from differing_cells(evidence, readings)
    yield from speed_section(evidence, only_run=only_run)
