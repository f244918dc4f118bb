"""The whole report: the answer first, then what it rests on."""

from collections.abc import Sequence
from itertools import chain

from ...analysis.collection import split_off_collections
from ...analysis.evidence import Evidence
from ...analysis.readings import Readings
from ...analysis.summary import cpus_of
from ...store.table import release_name
from ..csv_rows import verdict_rows
from ..entries import method_names, provenance
from ..render.model import Element, Heading, Paragraph
from ..render.numbers import counted
from ..write import WriteUp
from .experiments import experiment_section
from .leaderboard import add_leaderboards, collection_section
from .readings import claims_under_readings, differing_cells, reading_rows
from .tables import add_paper_table, run_table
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
    verdicts, cases = claim_tables(evidence, only_run=only_run)
    write_up = WriteUp([_contents(everything), *map(Paragraph, comparisons)] if only_run else [])
    write_up.shown.append(headline(evidence, only_run=only_run))
    write_up.shown += [verdicts] if verdicts.rows else []
    write_up.shown.append(Paragraph(f"This report was made by {release_name()}."))
    for config in evidence.catalog.tables.values():
        if any(everything.summary(*cell) for cell in config.cells):
            write_up.in_notebook += add_paper_table(write_up, config, everything)
        elif not only_run:
            add_paper_table(write_up, config, everything)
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
        *([cases] if cases.rows else ()),
        *(_add_other_scores(write_up, everything) if only_run else ()),
        *([Heading("Leaderboard"), *boards] if boards else ()),
        *chain.from_iterable(map(collection_section, collections, collection_boards)),
    ]
    causes, experiments = _experiments(everything, only_run)
    if has_results:
        readings = Readings(evidence.catalog.experiments.values(), evidence)
        parts += [Heading("Every score"), *every_cell(evidence, only_run=only_run)]
        parts += [*causes, *claims_under_readings(evidence, readings)]
        parts += [Heading("Where we differ"), *differing_cells(evidence, readings)]
        parts += speed_section(evidence, only_run=only_run)
        write_up.files["verdicts.csv"] = verdict_rows(evidence)
        write_up.files["readings.csv"] = reading_rows(readings)
    else:
        parts += causes
    write_up.files |= dict.fromkeys(("replication.md", "report.html"), parts + experiments)
    return write_up


def _experiments(evidence: Evidence, only_run: bool) -> tuple[list[Element], list[Element]]:
    """Return the sections on other readings of the paper, and those of the other experiments."""
    causes, others = list[Element](), list[Element]()
    for experiment in evidence.catalog.experiments.values():
        if experiment.kind != "comparison":  # which has a write-up of its own
            section = experiment_section(experiment, evidence, only_run=only_run)
            (causes if experiment.kind == "causes" else others).extend(section)
    return causes, others


def _add_other_scores(write_up: WriteUp, evidence: Evidence) -> list[Element]:
    """Tabulate the cells that the paper does not print. Variants belong to their own studies."""
    unchanged = {record.cell for record in evidence.trials.records if not record.change}
    cells = sorted(unchanged - evidence.catalog.printed_cells())
    if not cells:
        return []
    table = run_table(cells, evidence)
    write_up.in_notebook.append(table)
    return [Heading("Scores beyond the paper's"), table]


def _contents(evidence: Evidence) -> Paragraph:
    """Say which methods the trials are of, and on how many data sets."""
    records = evidence.trials.records
    methods = sorted({record.base_method for record in records})
    many = len(methods) > _MOST_NAMED
    names = counted(len(methods), "method") if many else method_names(evidence, methods)
    finished = [record for record in records if record.ok]
    text = (
        f"These results hold {counted(len(finished), 'finished trial')} of {names}, on "
        f"{counted(len({record.dataset for record in records}), 'data set')}."
    )
    if n_changed := sum(bool(record.change) for record in finished):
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
