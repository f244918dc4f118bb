"""The report's section on speed: our speed-ups beside the paper's, and error against time."""

from collections.abc import Iterator
from statistics import median

from ...analysis.evidence import Evidence
from ...config.paper import Row, TableConfig
from ..entries import caveats, what_times_hold
from ..figures import time_picture
from ..render.model import Columns, Element, Entry, Heading, Paragraph, Picture, Table, words
from ..render.numbers import SHORTEST_SECONDS, format_ratio


def speed_section(evidence: Evidence, *, only_run: bool = False) -> Iterator[Element]:
    claims = [claim for claim in evidence.catalog.suite.claims if claim.test == "fit-time"]
    tables = [evidence.catalog.tables[name] for claim in claims for name in claim.tables]
    cells = [cell for table in tables for cell in table.cells]
    pairs = [
        (evidence.summary(dataset, method), evidence.summary(dataset, evidence.proposed))
        for dataset, method in cells
        if method != evidence.proposed
    ]
    pairs = [pair for pair in pairs if all(pair)]
    if only_run and not pairs:
        return
    yield Heading("Speed")
    if not pairs:
        yield Paragraph("Not run: no rival has been timed beside the proposed method.")
        return
    ratios = [rival.times.fit / ours.times.fit for rival, ours in pairs]
    sentences = [
        f"Over {len(ratios)} comparisons, the proposed method trains from "
        f"{format_ratio(min(ratios))} to {format_ratio(max(ratios))} times as fast as its rival; "
        f"the median is {format_ratio(median(ratios))}."
    ]
    n_capped = sum(bool(rival.capped_at) for rival, _ in pairs)
    if n_capped:
        sentences.append(f"In {n_capped} of them the rival trained on only part of the rows.")
    sentences.append("Times are of the final fit on one thread.")
    sentences.append(what_times_hold(evidence, ((m, evidence.summary(d, m)) for d, m in cells)))
    yield Paragraph(" ".join(sentences))
    yield _error_against("training", evidence)
    yield _error_against("prediction", evidence)
    for table in tables:
        if not only_run or any(evidence.summary(*cell) for cell in table.cells):
            yield _speed_ups(table, evidence)


def _speed_ups(table: TableConfig, evidence: Evidence) -> Table:
    rivals = [column.method for column in table.columns if column.method != evidence.proposed]
    groups = [Columns(evidence.method_label(m), ("paper", "ours", "predicting")) for m in rivals]
    rows = []
    for row in table.rows:
        ours = evidence.summary(row.dataset, evidence.proposed)
        entries = [Entry(evidence.dataset_label(row.dataset))]
        for method in rivals:
            entries.append(Entry(_papers_speed_up(row, method, evidence.proposed)))
            rival = evidence.summary(row.dataset, method)
            if ours and rival:
                notes = caveats(rival, len(ours.finished))
                fit = rival.times.fit / ours.times.fit
                predict = rival.times.predict / ours.times.predict
                entries += [Entry(format_ratio(ratio), notes=notes) for ratio in (fit, predict)]
            else:
                entries += [Entry("not run"), Entry("")]
        rows.append(entries)
    title = f"Speed-ups in Table {table.number}"
    footer = (
        "The rival's time over the proposed method's: to train in the paper, to train here, "
        "and to predict here.",
    )
    return Table(f"{table.id}-speed", title, [words("Data set"), *groups], rows, footer)


def _papers_speed_up(row: Row, method: str, proposed: str) -> str:
    if not {method, proposed} <= row.paper.keys():
        return ""
    rival, own = row.paper[method].seconds, row.paper[proposed].seconds
    if isinstance(rival, str):
        return ""
    if isinstance(own, str) or own <= 0:
        return f">{format_ratio(rival / SHORTEST_SECONDS)}"
    return format_ratio(rival / own)


def _error_against(stage: str, evidence: Evidence) -> Picture:
    """Plot error against the time of a stage, which is training or prediction."""
    printed = evidence.distinct_paper_cells()
    times = {cell: printed[cell].ours.times for cell in printed if printed[cell].ours}
    seconds = {cell: t.fit if stage == "training" else t.predict for cell, t in times.items()}
    methods = list(dict.fromkeys([evidence.proposed, *(method for _, method in times)]))
    return time_picture(f"error-against-{stage}-time", evidence, seconds, methods, f"{stage} time")
