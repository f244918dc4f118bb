"""The report's section on speed: our speed-ups beside the paper's, and error against time."""

from collections.abc import Iterator
from statistics import median

from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ..analysis.evidence import Evidence
from ..config.paper import Row, TableConfig
from .entries import (
    caveats,
)
from .render.drawing import add_legend, literal, look, panels
from .render.model import Entry, Group, Paragraph, Part, Picture, Table, words
from .render.numbers import SHORTEST_SECONDS, format_ratio


def speed_section(evidence: Evidence) -> Iterator[Part]:
    claims = [claim for claim in evidence.catalog.suite.claims if claim.test == "fit-time"]
    tables = [evidence.catalog.tables[name] for claim in claims for name in claim.tables]
    pairs = [
        (rival, ours)
        for dataset, method in (cell for table in tables for cell in table.cells)
        if method != evidence.proposed
        and (rival := evidence.summary(dataset, method))
        and (ours := evidence.summary(dataset, evidence.proposed))
    ]
    if not pairs:
        yield Paragraph("Not run: no rival has been timed beside the proposed method.")
        return
    ratios = [rival.fit_seconds / ours.fit_seconds for rival, ours in pairs]
    yield Paragraph(
        f"Over {len(ratios)} comparisons, the proposed method trains from "
        f"{format_ratio(min(ratios))} to {format_ratio(max(ratios))} times as fast as its rival; "
        f"the median is {format_ratio(median(ratios))}. In "
        f"{sum(bool(rival.capped_at) for rival, _ in pairs)} of them the rival trained on only "
        "part of the rows. Times are of the final fit on one thread, without any search."
    )
    yield _error_against("fit_seconds", "training", evidence)
    yield _error_against("predict_seconds", "prediction", evidence)
    for table in tables:
        yield _speed_ups(table, evidence)


def _speed_ups(table: TableConfig, evidence: Evidence) -> Table:
    rivals = [column.method for column in table.columns if column.method != evidence.proposed]
    groups = [Group(evidence.method_label(m), ("paper", "ours", "predicting")) for m in rivals]
    rows = []
    for row in table.rows:
        ours = evidence.summary(row.dataset, evidence.proposed)
        entries = [Entry(evidence.dataset_label(row.dataset))]
        for method in rivals:
            entries.append(Entry(_papers_speed_up(row, method, evidence.proposed)))
            if ours and (rival := evidence.summary(row.dataset, method)):
                notes = caveats(rival, len(ours.finished))
                fit = rival.fit_seconds / ours.fit_seconds
                predict = rival.predict_seconds / ours.predict_seconds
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
    if method not in row.paper or isinstance(rival := row.paper[method].seconds, str):
        return ""
    if isinstance(own := row.paper[proposed].seconds, str):
        return f">{format_ratio(rival / SHORTEST_SECONDS)}"
    return format_ratio(rival / own)


def _error_against(field: str, stage: str, evidence: Evidence) -> Picture:
    cells = [cell for cell in evidence.distinct_paper_cells().values() if cell.ours]
    datasets = list(dict.fromkeys(cell.dataset for cell in cells))
    methods = list(dict.fromkeys([evidence.proposed, *(cell.method for cell in cells)]))
    cells.sort(key=lambda cell: methods.index(cell.method))
    times = [0.001, 1.0, *(getattr(cell.ours, field) for cell in cells)]  # two labels at least
    figure, all_axes = panels([evidence.dataset_label(d) for d in datasets], columns=5, height=1.75)
    for axes, dataset in zip(all_axes, datasets, strict=True):
        for cell in (cell for cell in cells if cell.dataset == dataset):
            error = cell.ours.mean if cell.metric == "rmse" else 100 * (1 - cell.ours.mean)
            style = look(methods.index(cell.method))
            style["zorder"] = 3 if cell.method == evidence.proposed else 2
            if cell.ours.capped_at:
                style["markerfacecolor"] = "none"
            else:
                style["label"] = literal(evidence.method_label(cell.method))
            axes.plot(getattr(cell.ours, field), error, linestyle="", markersize=6, **style)
        axes.set(xscale="log", xlim=(min(times) / 3, max(times) * 3))
        axes.margins(y=0.15)
        axes.xaxis.set_major_locator(LogLocator(base=1000, numticks=9))
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda time, _: f"{time:g} s" if time >= 1 else f"{1000 * time:g} ms")
        )
        axes.xaxis.set_minor_locator(LogLocator(numticks=20))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.set_ylabel("RMSE" if evidence.metric(dataset) == "rmse" else "Error, %", fontsize=8.5)
    figure.supxlabel(f"{stage.capitalize()} time, with a tick at each power of ten", fontsize=10)
    add_legend(figure)
    caption = (
        f"Test error against {stage} time; lower left is better. A hollow marker is a method "
        "that trained on only part of the rows."
    )
    return Picture(f"error-against-{stage}-time", caption, figure)
