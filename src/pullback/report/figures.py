"""The critical-difference diagram, and test error against time."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ..analysis.evidence import Evidence
from ..analysis.inference import ALPHA, Ranking, cliques
from ..analysis.rules import lead
from ..config.base import Metric
from ..store.records import CellId
from .render.drawing import COLOURS, WIDTH_INCHES, add_legend, literal, look, panels
from .render.model import Paragraph, Picture
from .render.numbers import IN_PER_CENT, METRIC_NAMES, counted, format_p


def ranks_in_words(
    ranking: Ranking, labels: list[str], n_datasets: int, left_out: list[str]
) -> Paragraph:
    in_order = sorted(zip(ranking.mean_ranks, labels, strict=True))
    return Paragraph(
        f"Mean ranks over {counted(n_datasets, 'data set')}, best first: "
        f"{', '.join(f'{label} {rank:.2f}' for rank, label in in_order)}. Friedman's test: "
        f"chi-squared {ranking.statistic:.1f}, p {format_p(ranking.p)}."
        + f" Left out, as ranks need every method on every set: {', '.join(left_out)}."
        * bool(left_out)
    )


def rank_picture(
    name: str, title: str, ranking: Ranking, labels: list[str], stressed: str
) -> Picture:
    caption = (
        f"{title}: the critical-difference diagram. A bar joins methods that Nemenyi's test "
        f"can't tell apart at alpha {ALPHA}."
    )
    return Picture(name, caption, _diagram(ranking, labels, stressed))


def _diagram(ranking: Ranking, labels: list[str], stressed: str) -> Figure:
    n_methods, difference = len(labels), ranking.critical_difference
    bars, half = cliques(list(ranking.mean_ranks), difference), (n_methods + 1) // 2
    top = 0.5 * len(bars) + 1
    figure = Figure(figsize=(WIDTH_INCHES, 1.1 + 0.25 * (top + half)), layout="constrained")
    axes = figure.add_subplot()
    axes.set(xlim=(1, n_methods), ylim=(top + half + 0.8, 0), yticks=[])
    axes.set_xticks(range(1, n_methods + 1))
    axes.xaxis.tick_top()
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.set_title(
        f"Mean rank (1 is best); the critical difference is {difference:.2f}", fontsize=10
    )
    for place, (rank, label) in enumerate(sorted(zip(ranking.mean_ranks, labels, strict=True))):
        left = place < half
        edge, depth = (1, top + place) if left else (n_methods, top + n_methods - 1 - place)
        colour = COLOURS[0] if label == stressed else "0.25"
        axes.plot([rank, rank, edge], [0, depth, depth], color=colour, linewidth=1, clip_on=False)
        axes.annotate(
            f"{literal(label)} ({rank:.2f})",
            (edge, depth),
            (-4 if left else 4, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
            weight="bold" if label == stressed else "normal",
        )
    for level, ends in enumerate(bars, start=1):
        axes.plot(ends, [0.5 * level] * 2, color=COLOURS[1], linewidth=3.5, clip_on=False)
    return figure


def time_picture(
    name: str, evidence: Evidence, cells: Sequence[CellId], methods: Sequence[str], stage: str
) -> Picture:
    """`stage` is training or prediction. The first of `methods` stands out."""
    datasets = list(dict.fromkeys(dataset for dataset, _ in cells))
    ours = {c: evidence.summary(*c) for c in sorted(cells, key=lambda c: methods.index(c[1]))}
    times = {
        c: s.fit_seconds if stage == "training" else s.predict_seconds for c, s in ours.items()
    }
    shown = [0.001, 1.0, *times.values()]  # two labels at least
    figure, all_axes = panels([evidence.dataset_label(d) for d in datasets], columns=5, height=1.75)
    for axes, dataset in zip(all_axes, datasets, strict=True):
        metric = evidence.metric(dataset)
        for cell in (cell for cell in ours if cell[0] == dataset):
            style = look(methods.index(cell[1]))
            style["zorder"] = 3 if cell[1] == methods[0] else 2
            if ours[cell].capped_at:
                style["markerfacecolor"] = "none"
            else:
                style["label"] = literal(evidence.method_label(cell[1]))
            axes.plot(times[cell], _error(ours[cell].mean, metric), ls="", markersize=6, **style)
        axes.set(xscale="log", xlim=(min(shown) / 3, max(shown) * 3))
        axes.margins(y=0.15)
        axes.xaxis.set_major_locator(LogLocator(base=1000, numticks=9))
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda time, _: f"{time:g} s" if time >= 1 else f"{1000 * time:g} ms")
        )
        axes.xaxis.set_minor_locator(LogLocator(numticks=20))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.set_ylabel(_error_name(metric), fontsize=8.5)
    figure.supxlabel(f"{stage.capitalize()} time, with a tick at each power of ten", fontsize=10)
    add_legend(figure)
    caption = f"Test error against {stage} time; lower left is better."
    if any(summary.capped_at for summary in ours.values()):
        caption += " A hollow marker is a method that trained on only part of the rows."
    return Picture(name, caption, figure)


def _error(score: float, metric: Metric) -> float:
    if lead(1, 0, metric) < 0:
        return score
    return (1 - score) * (100 if metric in IN_PER_CENT else 1)


def _error_name(metric: Metric) -> str:
    if lead(1, 0, metric) < 0:
        return METRIC_NAMES[metric]
    whole = "100%" if metric in IN_PER_CENT else "1"
    return "Error, %" if metric == "accuracy" else f"{whole} - {METRIC_NAMES[metric]}"
