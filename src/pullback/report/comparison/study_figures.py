"""The figures of the studies: curves and heat maps of sensitivity, and scores against noise."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from ...analysis.comparison import TaskComparison
from ...analysis.studies import StudyPart, is_number
from ...analysis.summary import as_printed
from ...config.metrics import METRICS
from ..figures import method_look
from ..render.drawing import FONT_POINTS, add_legend, label_axes, literal, panels_for_a_paper
from ..render.model import Picture
from ..render.numbers import metric_with_unit
from .settings import as_powers, value_in_words

_LOG_SPAN = 16  # values that span this factor or more are drawn on a logarithmic axis
_CHARACTERS_PER_INCH = 12
_LOGARITHMS = {2: "log₂", 10: "log₁₀"}


def noise_picture(
    name: str,
    part: StudyPart,
    levels: Mapping[float, TaskComparison],
    main: Sequence[TaskComparison],
) -> Picture:
    """Plot each method's mean against the level, in a panel for each data set."""
    evidence, unit = part.evidence, 100 if METRICS[part.metric].in_per_cent else 1
    figure, all_axes = panels_for_a_paper(list(map(evidence.dataset_label, part.datasets)))
    for axes, dataset in zip(all_axes, part.datasets, strict=True):
        for method in levels[0].methods:
            cells = [each.evidence.summary(dataset, method) for each in levels.values()]
            is_new = method in levels[0].new_methods
            axes.plot(
                [100 * level for level in levels],
                [unit * cell.mean if cell else np.nan for cell in cells],
                label=literal(evidence.method_label(method)),
                linewidth=1.4 if is_new else 0.8,
                markersize=3,
                zorder=3 if is_new else 2,
                **method_look(main, method),
            )
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.ticklabel_format(axis="y", useOffset=False)
    score = f"Test {metric_with_unit(part.metric)}"
    label_axes(figure, "Corrupted training targets (%)", score)
    add_legend(figure)
    caption = f"{score} against the share of corrupted training targets, as means over the trials."
    return Picture(name, caption, figure)


def sensitivity_picture(
    name: str, part: StudyPart, title: str, names: dict[str, str], main: Sequence[TaskComparison]
) -> Picture:
    """Draw a curve with a band for one parameter, and a heat map for two.

    `names` has the varied parameters, and how a paper writes each.
    """
    axis_names = []
    for parameter, written in names.items():
        powers = as_powers(part.values_of(parameter))
        axis_names.append(f"{_LOGARITHMS[powers[0]]} {written}" if powers else written)
    figure, all_axes = panels_for_a_paper(list(map(part.evidence.dataset_label, part.datasets)))
    if len(names) == 1:
        _curves(all_axes, part, method_look(main, part.arms[0].method))
        label_axes(figure, axis_names[0], f"Test {metric_with_unit(part.metric)}")
        legend = "The band is one standard deviation either side of the mean over the trials"
    else:
        _heat_maps(figure, all_axes, part)
        label_axes(figure, *reversed(axis_names))
        legend = "Each panel's colours span the means given above it"
    return Picture(name, f"{title}. {legend}.", figure)


def _curves(all_axes: Sequence[Axes], part: StudyPart, look: dict[str, Any]) -> None:
    [parameter] = part.arms[0].params
    values, unit = part.values_of(parameter), 100 if METRICS[part.metric].in_per_cent else 1
    numeric = all(is_number(value) and math.isfinite(value) for value in values)
    logarithmic = numeric and values[0] > 0 and values[-1] >= _LOG_SPAN * values[0]
    x = np.array(values if numeric else range(len(values)), dtype=float)
    for axes, dataset in zip(all_axes, part.datasets, strict=True):
        cells = [part.summary(dataset, part.arm_at(value)) for value in values]
        means = unit * np.array([cell.mean if cell else np.nan for cell in cells])
        sds = unit * np.array([cell.sd or 0.0 for cell in cells])
        axes.fill_between(x, means - sds, means + sds, color=look["color"], alpha=0.2, linewidth=0)
        axes.plot(x, means, markersize=3, linewidth=1, **look)
        axes.set_xscale("log" if logarithmic else "linear")
        axes.xaxis.set_minor_locator(NullLocator())
        _label_values(axes, x, values, every=not numeric)
        axes.yaxis.set_major_locator(MaxNLocator(4))
        axes.ticklabel_format(axis="y", useOffset=False)


def _heat_maps(figure: Figure, all_axes: list[Axes], part: StudyPart) -> None:
    down, across = map(part.values_of, part.arms[0].params)
    figure.set_figheight(figure.get_figheight() + 0.4)
    for axes, dataset in zip(all_axes, part.datasets, strict=True):
        cells = [[part.summary(dataset, part.arm_at(a, b)) for b in across] for a in down]
        means = np.array([[cell.mean if cell else np.nan for cell in line] for line in cells])
        known = means[np.isfinite(means)]
        if not known.size:
            continue
        worst, best = known.min(), known.max()
        if METRICS[part.metric].lower_is_better:
            worst, best = best, worst
        merit = np.where(np.isfinite(means), 1.0, np.nan)
        if best != worst:
            merit = (means - worst) / (best - worst)
        axes.pcolormesh(merit, vmin=0, vmax=1, cmap="viridis")
        ends = " to ".join(as_printed(end, part.metric) for end in (worst, best))
        axes.set_title(f"{axes.get_title()}\n{ends}", fontsize=FONT_POINTS, pad=3)
        every = len(across) <= 5 or not is_number(across[-1])
        _label_values(axes, np.arange(len(across)) + 0.5, across, every=every)
        step = math.ceil(len(down) / 5) if is_number(down[-1]) else 1
        axes.set_yticks(np.arange(len(down))[::step] + 0.5, _ticks(down)[::step])
    scale = ScalarMappable(Normalize(0, 1), "viridis")
    bar = figure.colorbar(scale, ax=all_axes, location="top", shrink=0.4, aspect=25, pad=0.07)
    bar.set_ticks([0, 1], labels=["worst", "best"], fontsize=FONT_POINTS)


def _label_values(axes: Axes, x: np.ndarray, values: Sequence[Any], *, every: bool) -> None:
    """Put a tick at each value, and label all of them, or those that there is room for."""
    labels = _ticks(values)
    inches = axes.bbox.width / axes.figure.dpi
    room = (max(map(len, labels)) + 1) / (_CHARACTERS_PER_INCH * inches)  # as a share of the axis
    places = np.log(x) if axes.get_xscale() == "log" else x
    places = places / (np.ptp(places) or 1)
    if every:
        axes.set_xticks(x, labels, rotation=90 if room * len(x) > 1 else 0)
        return
    labelled = -math.inf
    for at, place in enumerate(places):
        if place - labelled >= room:
            labelled = place
        else:
            labels[at] = ""
    axes.set_xticks(x, labels)


def _ticks(values: Sequence[Any]) -> list[str]:
    """Label whole powers by their exponents alone, as raised digits would be under 7 pt."""
    if powers := as_powers(values):
        return [str(exponent).replace("-", "\N{MINUS SIGN}") for exponent in powers[1]]
    return [literal(f"{v:.3g}" if isinstance(v, float) else value_in_words(v)) for v in values]
