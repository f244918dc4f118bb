"""The figures of ranks and times, which comparisons and the replication share."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ..analysis.comparison import TaskComparison
from ..analysis.evidence import Evidence
from ..analysis.inference import ALPHA, cliques
from ..analysis.ranking import Ranking
from ..config.metrics import METRICS
from ..store.records import CellId
from .render.drawing import (
    COLOURS,
    FONT_POINTS,
    add_legend,
    label_axes,
    literal,
    look,
    new_figure,
    panels,
    panels_for_a_paper,
)
from .render.model import COLUMN_INCHES, TEXT_INCHES, LookOf, Picture

MOST_PANELS_IN_A_PAPER = 20


def method_look(comparisons: Sequence[TaskComparison], method: str) -> dict[str, Any]:
    """Return the colour and the marker that a method has in every figure of the write-up."""
    order = [
        *(new for comparison in comparisons for new in comparison.new_methods),
        *(rival for comparison in comparisons for rival in comparison.rivals_run),
        *comparisons[0].evidence.catalog.methods,  # a study may have rivals of another task
    ]
    return look(list(dict.fromkeys(order)).index(method))


def rank_picture(
    name: str, title: str, evidence: Evidence, ranking: Ranking, stressed: Sequence[str]
) -> Picture:
    """Draw the critical-difference diagram of a ranking that has a test."""
    assert ranking.test
    difference = ranking.test.critical_difference
    caption = (
        f"{title}: the critical-difference diagram. A bar joins methods whose mean ranks are "
        f"within {difference:.2f}, which Nemenyi's test cannot tell apart at the {ALPHA} level."
    )
    labels = {m: f"{evidence.method_label(m)} ({ranking.ranks[m]:.2f})" for m in ranking.best_first}
    return Picture(name, caption, _diagram(ranking.ranks, labels, difference, stressed))


def _diagram(
    ranks: Mapping[str, float], labels: dict[str, str], difference: float, stressed: Sequence[str]
) -> Figure:
    n_methods, bars = len(ranks), cliques(list(ranks.values()), difference)
    half, top = (n_methods + 1) // 2, 0.45 * len(bars) + 1
    in_a_column = n_methods <= 10 and max(map(len, labels.values())) <= 20
    figure = new_figure(COLUMN_INCHES if in_a_column else TEXT_INCHES, 0.4 + 0.16 * (top + half))
    axes = figure.add_subplot()
    axes.set(xlim=(1, n_methods), ylim=(top + half - 0.4, 0), yticks=[])
    axes.set_xticks(range(1, n_methods + 1, 1 if n_methods <= 12 else 2))
    axes.xaxis.tick_top()
    axes.tick_params(labelsize=FONT_POINTS, length=2.5, pad=1.5)
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.set_title("Mean rank (1 is best)", fontsize=FONT_POINTS)
    for place, (method, label) in enumerate(labels.items()):
        left, rank = place < half, ranks[method]
        edge, depth = (1, top + place) if left else (n_methods, top + n_methods - 1 - place)
        colour = COLOURS[0] if method in stressed else "0.25"
        axes.plot([rank, rank, edge], [0, depth, depth], color=colour, linewidth=0.8, clip_on=False)
        axes.annotate(
            literal(label),
            (edge, depth),
            (-3 if left else 3, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
            fontsize=FONT_POINTS,
            weight="bold" if method in stressed else "normal",
        )
    for level, ends in enumerate(bars, start=1):
        axes.plot(ends, [0.45 * level] * 2, color=COLOURS[1], linewidth=2.5, clip_on=False)
    return figure


def time_picture(
    name: str,
    evidence: Evidence,
    seconds: Mapping[CellId, float],
    methods: Sequence[str],
    of: str,
    look_of: LookOf | None = None,
) -> Picture:
    """Plot error against `seconds` for each data set. `of` names the time, for the axis."""
    looks = [look_of(method) if look_of else look(at) for at, method in enumerate(methods)]
    datasets = list(dict.fromkeys(dataset for dataset, _ in seconds))
    titles = [evidence.dataset_label(dataset) for dataset in datasets]
    errors = dict.fromkeys(_error_name(evidence.metric(dataset)) for dataset in datasets)
    if len(datasets) <= MOST_PANELS_IN_A_PAPER:
        figure, all_axes = panels_for_a_paper(titles)
    else:
        figure, all_axes = panels(titles, columns=5, height=1.3)
    for axes, dataset in zip(all_axes, datasets, strict=True):
        for index, method in enumerate(methods):
            if (dataset, method) not in seconds:
                continue
            ours, style = evidence.summary(dataset, method), dict(looks[index])
            style["zorder"] = 2 if index else 3
            if ours.capped_at:
                style["markerfacecolor"] = "none"
            else:
                style["label"] = literal(evidence.method_label(method))
            error = _error(ours.mean, ours.metric)
            axes.plot(seconds[dataset, method], error, linestyle="", markersize=4.5, **style)
        time_axis(axes, list(seconds.values()), label_every=1000 if len(datasets) > 1 else 10)
        axes.margins(y=0.15)
        axes.yaxis.set_major_locator(MaxNLocator(4))
        axes.ticklabel_format(axis="y", useOffset=False)
    label_axes(figure, f"{of.capitalize()} (a tick at each power of ten)", " or ".join(errors))
    add_legend(figure)
    caption = f"Test error against {of}; lower left is better."
    if any(evidence.summary(*cell).capped_at for cell in seconds):
        caption += " A hollow marker is a method that trained on only part of the rows."
    return Picture(name, caption, figure)


def rank_time_picture(
    name: str, evidence: Evidence, ranking: Ranking, seconds: Mapping[str, float], look_of: LookOf
) -> Picture:
    """Plot each method's mean rank against its typical whole training time, in one panel."""
    figure, [axes] = panels([""], columns=1, height=1.5, width=COLUMN_INCHES)
    for method, rank in ranking.ranks.items():
        label = literal(evidence.method_label(method))
        axes.plot(seconds[method], rank, linestyle="", label=label, **look_of(method))
    time_axis(axes, list(seconds.values()), label_every=10)
    axes.margins(y=0.15)
    label_axes(figure, "Whole training time", "Mean rank")
    add_legend(figure)
    caption = (
        f"Mean rank among these methods, over {len(ranking.datasets)} data sets, against the "
        "geometric mean of the whole training time; lower left is better."
    )
    return Picture(name, caption, figure)


def time_axis(axes: Axes, seconds: Sequence[float], *, label_every: int) -> None:
    """Make the x axis a logarithmic one of time, labelled at each factor of `label_every`."""
    shown = [0.001, 1.0, *seconds]  # two labels at least
    axes.set(xscale="log", xlim=(min(shown) / 3, max(shown) * 3))
    axes.xaxis.set_major_locator(LogLocator(base=label_every, numticks=12))
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda time, _: f"{time:g} s" if time >= 1 else f"{1000 * time:g} ms")
    )
    axes.xaxis.set_minor_locator(LogLocator(numticks=20))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _error(score: float, metric: str) -> float:
    if METRICS[metric].lower_is_better:
        return score
    return (1 - score) * (100 if METRICS[metric].in_per_cent else 1)


def _error_name(metric: str) -> str:
    if METRICS[metric].lower_is_better:
        return METRICS[metric].label
    whole = "100%" if METRICS[metric].in_per_cent else "1"
    return "Error (%)" if metric == "accuracy" else f"{whole} - {METRICS[metric].label}"
