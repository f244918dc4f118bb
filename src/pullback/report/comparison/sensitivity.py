"""The tables and figures of a sensitivity study."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from ...analysis.rules import lower_is_better
from ...analysis.sensitivity import Sensitivity, is_number
from ...analysis.summary import most_trials
from ..entries import method_name
from ..render.drawing import COLOURS, FONT_POINTS, label_axes, literal, panels_for_a_paper
from ..render.model import Columns, Entry, Picture, Table, words
from ..render.numbers import IN_PER_CENT, counted, format_bare_score, listed, metric_with_unit
from .scores import score_entry, score_legend
from .settings import format_value
from .wording import LOOKS_AT_TEST_ROWS

FIGURE_PREFIX = "sensitivity-"
MOST_COLUMNS, MOST_ROWS = 10, 26  # of a table that fits a page
_LOG_SPAN = 16  # values that span this factor or more are drawn on a logarithmic axis
_CHARACTERS_PER_INCH = 12


def sensitivity_tables(name: str, study: Sensitivity) -> list[Table]:
    """Tabulate with the last parameter across, in as many tables as the page needs."""
    *down, across = study.parameters
    starts = list(product(*map(study.values_of, down)))
    pieces = list(
        product(
            _in_pieces(study.datasets, max(1, MOST_ROWS // len(starts))),
            _in_pieces(study.values_of(across), MOST_COLUMNS),
        )
    )
    evidence, n_trials = study.evidence, _most_trials(study)
    title = f"Test {metric_with_unit(study.metric)} of {_subject(study)}"
    tables = []
    for number, (datasets, values) in enumerate(pieces, start=1):
        rows = [
            [
                Entry(evidence.dataset_label(dataset) if start is starts[0] else ""),
                *(Entry(format_value(value)) for value in start),
                *(score_entry(study.summary(dataset, *start, last), n_trials) for last in values),
            ]
            for dataset, start in product(datasets, starts)
        ]
        columns = [words("Data set"), *map(words, down)]
        if len(values) > 1:
            columns.append(Columns(across, tuple(map(format_value, values))))
        else:
            columns.append(Columns(f"{across} = {format_value(values[0])}"))
        footer = (*score_legend(rows, n_trials), LOOKS_AT_TEST_ROWS)
        if len(pieces) == 1:
            return [Table(name, title, columns, rows, footer)]
        numbered = f"{title} ({number} of {len(pieces)})"
        tables.append(Table(f"{name}-part-{number}", numbered, columns, rows, footer))
    return tables


def without_sds(table: Table) -> Table:
    """Keep only the means, so that a table fits the terminal."""
    rows = [[entry._replace(sd="") for entry in row] for row in table.rows]
    return replace(table, rows=rows, footer=(LOOKS_AT_TEST_ROWS,))


def sensitivity_picture(name: str, study: Sensitivity) -> Picture:
    """Draw a curve with a band for one parameter, and a heat map for two."""
    if len(study.parameters) == 1:
        figure, legend = (
            _curves(study),
            "The band is one standard deviation either side of the mean",
        )
    else:
        figure, legend = _heat_maps(study), "Each panel's colours span the means given above it"
    caption = (
        f"Test {metric_with_unit(study.metric)} of {_subject(study)}. {legend}, over "
        f"{counted(_most_trials(study), 'trial')}. {LOOKS_AT_TEST_ROWS}"
    )
    return Picture(name, caption, figure)


def _subject(study: Sensitivity) -> str:
    verb = "varies" if len(study.parameters) == 1 else "vary"
    return f"{method_name(study.evidence, study.method)} as {listed(study.parameters)} {verb}"


def _most_trials(study: Sensitivity) -> int:
    cells = product(study.datasets, (variation.filed_under for variation in study.variations))
    return most_trials(study.evidence.summary(*cell) for cell in cells)


def _in_pieces(items: Sequence[Any], most: int) -> Iterator[Sequence[Any]]:
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return (items[start : start + size] for start in range(0, len(items), size))


def _curves(study: Sensitivity) -> Figure:
    [parameter] = study.parameters
    values, unit = study.values_of(parameter), 100 if study.metric in IN_PER_CENT else 1
    numeric = all(is_number(value) and math.isfinite(value) for value in values)
    logarithmic = numeric and values[0] > 0 and values[-1] >= _LOG_SPAN * values[0]
    x = np.array(values if numeric else range(len(values)), dtype=float)
    figure, all_axes = panels_for_a_paper(list(map(study.evidence.dataset_label, study.datasets)))
    for axes, dataset in zip(all_axes, study.datasets, strict=True):
        cells = [study.summary(dataset, value) for value in values]
        means = unit * np.array([cell.mean if cell else np.nan for cell in cells])
        sds = unit * np.array([cell.sd or 0.0 for cell in cells])
        axes.fill_between(x, means - sds, means + sds, color=COLOURS[1], alpha=0.2, linewidth=0)
        axes.plot(x, means, color=COLOURS[1], marker="o", markersize=3, linewidth=1)
        axes.set_xscale("log" if logarithmic else "linear")
        axes.xaxis.set_minor_locator(NullLocator())
        _label_values(axes, x, values, every=not numeric)
        axes.yaxis.set_major_locator(MaxNLocator(4))
        axes.ticklabel_format(axis="y", useOffset=False)
    label_axes(figure, parameter, f"Test {metric_with_unit(study.metric)}")
    return figure


def _heat_maps(study: Sensitivity) -> Figure:
    down, across = map(study.values_of, study.parameters)
    figure, all_axes = panels_for_a_paper(list(map(study.evidence.dataset_label, study.datasets)))
    figure.set_figheight(figure.get_figheight() + 0.4)
    for axes, dataset in zip(all_axes, study.datasets, strict=True):
        cells = [[study.summary(dataset, first, second) for second in across] for first in down]
        means = np.array([[cell.mean if cell else np.nan for cell in line] for line in cells])
        known = means[np.isfinite(means)]
        if not known.size:
            continue
        worst, best = known.min(), known.max()
        if lower_is_better(study.metric):
            worst, best = best, worst
        merit = (means - worst) / (best - worst) if best != worst else means * 0 + 1
        axes.pcolormesh(merit, vmin=0, vmax=1, cmap="viridis")
        ends = " to ".join(format_bare_score(end, study.metric) for end in (worst, best))
        axes.set_title(f"{axes.get_title()}\n{ends}", fontsize=FONT_POINTS, pad=3)
        every = len(across) <= 5 or not is_number(across[-1])
        _label_values(axes, np.arange(len(across)) + 0.5, across, every=every)
        step = math.ceil(len(down) / 5) if is_number(down[-1]) else 1
        axes.set_yticks(np.arange(len(down))[::step] + 0.5, list(map(_tick, down[::step])))
    scale = ScalarMappable(Normalize(0, 1), "viridis")
    bar = figure.colorbar(scale, ax=all_axes, location="top", shrink=0.4, aspect=25, pad=0.02)
    bar.set_ticks([0, 1], labels=["worst", "best"], fontsize=FONT_POINTS)
    label_axes(figure, *reversed(study.parameters))
    return figure


def _label_values(axes: Axes, x: np.ndarray, values: Sequence[Any], *, every: bool) -> None:
    """Put a tick at each value, and label all of them, or those that there is room for."""
    labels = list(map(_tick, values))
    inches = axes.bbox.width / axes.figure.dpi
    room = (max(map(len, labels)) + 1) / (_CHARACTERS_PER_INCH * inches)  # as a share of the axis
    places = np.log(x) if axes.get_xscale() == "log" else x
    places = (places - places[0]) / (np.ptp(places) or 1)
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


def _tick(value: Any) -> str:
    # Raised digits would be under 7 pt.
    return literal(f"{value:.3g}" if isinstance(value, float) else format_value(value))
