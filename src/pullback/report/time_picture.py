"""Test error against time, in a panel for each data set."""

from collections.abc import Sequence

from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ..analysis.evidence import Evidence
from ..analysis.rules import lead
from ..config.base import Metric
from ..store.records import CellId
from .render.drawing import add_legend, literal, look, panels
from .render.model import Picture
from .render.numbers import IN_PER_CENT, METRIC_NAMES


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
