"""The section on sensitivity: a score as one or two parameters vary."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from ...analysis.comparison import TaskComparison
from ...analysis.sensitivity import Sensitivity, is_number
from ...analysis.summary import most_trials
from ...config.metrics import METRICS
from ..entries import method_name
from ..render.drawing import FONT_POINTS, label_axes, literal, panels_for_a_paper
from ..render.model import Columns, Entry, Heading, Paragraph, Picture, Table, words
from ..render.numbers import counted, format_bare_score, format_score, listed, metric_with_unit
from ..searches import idle_parameters
from .parameters import value_in_words, values_alike
from .scores import score_entry, score_legend
from .section import Section, method_look
from .studies import (
    MOST_ROWS_SHOWN,
    by_figure,
    for_the_terminal,
    name_of,
    overall_mean,
    some_datasets,
)
from .study_rows import sensitivity_rows
from .wording import LOOKS_AT_TEST_ROWS, cite_figure

_LOG_SPAN = 16  # values that span this factor or more are drawn on a logarithmic axis
_CHARACTERS_PER_INCH = 12
_LOGARITHMS = {2: "log₂", 10: "log₁₀"}


def sensitivity_section(
    studies: Sequence[Sensitivity], comparisons: Sequence[TaskComparison]
) -> Section:
    """Write up the studies. The paper gets their figures, and their tables are files alone."""
    section = Section(evidence=[study.evidence for study in studies])
    sentences, pictures, tables, counts = [], [], [], Counter[str]()
    for study in studies:
        counts[study.task] += 1
        name = f"sensitivity-{study.task}" + (f"-{n}" if (n := counts[study.task]) > 1 else "")
        look = method_look(comparisons, study.method)
        own = [_picture(each, study, sets, look) for each, sets in by_figure(name, study.datasets)]
        findings, table = _findings(study, own), _table(name, study)
        is_short = len(table.rows) <= MOST_ROWS_SHOWN
        section.shown.append(for_the_terminal(table) if is_short else Paragraph(findings))
        sentences.append(findings)
        pictures += own
        tables.append(table)
    sentences.append(f"The splits and seeds were those of the comparison. {LOOKS_AT_TEST_ROWS}")
    section.elements = [Heading("Sensitivity"), Paragraph(" ".join(sentences)), *pictures]
    section.add_tables("sensitivity", [*section.elements, *tables], sensitivity_rows(studies))
    section.in_notebook += pictures
    return section


def _findings(study: Sensitivity, pictures: Sequence[Picture]) -> str:
    """Say what was varied, and how far the score moved."""
    evidence, metric, idle = study.evidence, study.metric, study.idle_parameters
    varied = (
        f"{_names(study, name)} over {counted(len(study.values_of(name)), 'value')}"
        for name in study.parameters
    )
    sentences = [
        f"For {method_name(evidence, study.method)}, we varied {listed(varied)} on "
        f"{some_datasets(evidence, study.datasets)}{cite_figure(*(p.name for p in pictures))}."
    ]
    records = [record for cell in study.cells for record in evidence.summary(*cell).finished]
    not_chosen = {*study.parameters, *idle_parameters(records)}
    searched = [n for n in evidence.catalog.methods[study.method].search if n not in not_chosen]
    if searched:
        sentences.append(f"At each setting, we still tuned {_names(study, *searched)} as before.")
    if idle:
        sentences.append(f"The predictions are the same at every value of {_names(study, *idle)}.")
    cells = ([evidence.summary(d, v.filed_under) for d in study.datasets] for v in study.variations)
    means = [mean for mean in map(overall_mean, cells) if mean is not None]
    can_average = study.task == "classification" or len(study.datasets) == 1
    if can_average and len(set(means)) > 1:
        least, most = (format_score(mean, metric) for mean in (min(means), max(means)))
        sentences.append(f"The mean {METRICS[metric].label} ranges from {least} to {most}.")
    return " ".join(sentences)


def _table(name: str, study: Sensitivity) -> Table:
    """Tabulate with the last parameter across."""
    *down, across = study.parameters
    starts, values = list(product(*map(study.values_of, down))), study.values_of(across)
    start_texts = list(product(*(values_alike(study.values_of(name)) for name in down)))
    n_trials = _n_trials(study)
    rows = [
        [
            Entry(study.evidence.dataset_label(dataset) if start is starts[0] else ""),
            *map(Entry, texts),
            *(
                score_entry(study.summary(dataset, *start, last), n_trials[dataset])
                for last in values
            ),
        ]
        for dataset, (start, texts) in product(
            study.datasets, zip(starts, start_texts, strict=True)
        )
    ]
    columns = [words("Data set"), *(words(_names(study, each)) for each in down)]
    columns.append(Columns(_names(study, across), tuple(values_alike(values))))
    title = f"Test {metric_with_unit(study.metric)} of {_subject(study)}"
    sections = dict.fromkeys(range(len(starts), len(rows), len(starts)), "") if down else {}
    footer = (*score_legend(rows, *n_trials.values()), LOOKS_AT_TEST_ROWS)
    return Table(name, title, columns, rows, footer, sections=sections)


def _picture(
    name: str, study: Sensitivity, datasets: Sequence[str], look: dict[str, Any]
) -> Picture:
    """Draw a curve with a band for one parameter, and a heat map for two."""
    if len(study.parameters) == 1:
        figure = _curves(study, datasets, look)
        legend = "The band is one standard deviation either side of the mean over the trials"
    else:
        figure = _heat_maps(study, datasets)
        legend = "Each panel's colours span the means given above it"
    caption = f"Test {metric_with_unit(study.metric)} of {_subject(study)}. {legend}."
    return Picture(name, caption, figure)


def _names(study: Sensitivity, *parameters: str) -> str:
    return listed(name_of(name, study.evidence, study.method) for name in parameters)


def _subject(study: Sensitivity) -> str:
    verb = "varies" if len(study.parameters) == 1 else "vary"
    return (
        f"{method_name(study.evidence, study.method)} as {_names(study, *study.parameters)} {verb}"
    )


def _n_trials(study: Sensitivity) -> dict[str, int]:
    return {
        dataset: most_trials(
            study.evidence.summary(dataset, v.filed_under) for v in study.variations
        )
        for dataset in study.datasets
    }


def _curves(study: Sensitivity, datasets: Sequence[str], look: dict[str, Any]) -> Figure:
    [parameter] = study.parameters
    values, unit = study.values_of(parameter), 100 if METRICS[study.metric].in_per_cent else 1
    numeric = all(is_number(value) and math.isfinite(value) for value in values)
    logarithmic = numeric and values[0] > 0 and values[-1] >= _LOG_SPAN * values[0]
    x = np.array(values if numeric else range(len(values)), dtype=float)
    figure, all_axes = panels_for_a_paper(list(map(study.evidence.dataset_label, datasets)))
    for axes, dataset in zip(all_axes, datasets, strict=True):
        cells = [study.summary(dataset, value) for value in values]
        means = unit * np.array([cell.mean if cell else np.nan for cell in cells])
        sds = unit * np.array([cell.sd or 0.0 for cell in cells])
        axes.fill_between(x, means - sds, means + sds, color=look["color"], alpha=0.2, linewidth=0)
        axes.plot(x, means, markersize=3, linewidth=1, **look)
        axes.set_xscale("log" if logarithmic else "linear")
        axes.xaxis.set_minor_locator(NullLocator())
        _label_values(axes, x, values, every=not numeric)
        axes.yaxis.set_major_locator(MaxNLocator(4))
        axes.ticklabel_format(axis="y", useOffset=False)
    label_axes(figure, _axis_name(study, parameter), f"Test {metric_with_unit(study.metric)}")
    return figure


def _heat_maps(study: Sensitivity, datasets: Sequence[str]) -> Figure:
    down, across = map(study.values_of, study.parameters)
    figure, all_axes = panels_for_a_paper(list(map(study.evidence.dataset_label, datasets)))
    figure.set_figheight(figure.get_figheight() + 0.4)
    for axes, dataset in zip(all_axes, datasets, strict=True):
        cells = [[study.summary(dataset, first, second) for second in across] for first in down]
        means = np.array([[cell.mean if cell else np.nan for cell in line] for line in cells])
        known = means[np.isfinite(means)]
        if not known.size:
            continue
        worst, best = known.min(), known.max()
        if METRICS[study.metric].lower_is_better:
            worst, best = best, worst
        merit = (means - worst) / (best - worst) if best != worst else means * 0 + 1
        axes.pcolormesh(merit, vmin=0, vmax=1, cmap="viridis")
        ends = " to ".join(format_bare_score(end, study.metric) for end in (worst, best))
        axes.set_title(f"{axes.get_title()}\n{ends}", fontsize=FONT_POINTS, pad=3)
        every = len(across) <= 5 or not is_number(across[-1])
        _label_values(axes, np.arange(len(across)) + 0.5, across, every=every)
        step = math.ceil(len(down) / 5) if is_number(down[-1]) else 1
        axes.set_yticks(np.arange(len(down))[::step] + 0.5, _ticks(down)[::step])
    scale = ScalarMappable(Normalize(0, 1), "viridis")
    bar = figure.colorbar(scale, ax=all_axes, location="top", shrink=0.4, aspect=25, pad=0.07)
    bar.set_ticks([0, 1], labels=["worst", "best"], fontsize=FONT_POINTS)
    label_axes(figure, *(_axis_name(study, name) for name in reversed(study.parameters)))
    return figure


def _label_values(axes: Axes, x: np.ndarray, values: Sequence[Any], *, every: bool) -> None:
    """Put a tick at each value, and label all of them, or those that there is room for."""
    labels = _ticks(values)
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


def _axis_name(study: Sensitivity, parameter: str) -> str:
    name, powers = _names(study, parameter), _as_powers(study.values_of(parameter))
    return f"{_LOGARITHMS[powers[0]]} {name}" if powers else name


def _ticks(values: Sequence[Any]) -> list[str]:
    """Label whole powers by their exponents alone, as raised digits would be under 7 pt."""
    if powers := _as_powers(values):
        return [str(exponent).replace("-", "\N{MINUS SIGN}") for exponent in powers[1]]
    return [literal(f"{v:.3g}" if isinstance(v, float) else value_in_words(v)) for v in values]


def _as_powers(values: Sequence[Any]) -> tuple[int, list[int]] | None:
    """Return the base and the exponents of values that are whole powers, and span a wide range."""
    if not all(is_number(value) and 0 < value < math.inf for value in values):
        return None
    for base in _LOGARITHMS:
        exponents = [round(math.log(value, base)) for value in values]
        whole = np.allclose(np.power(float(base), exponents), values, rtol=1e-9, atol=0)
        if whole and values[-1] >= _LOG_SPAN * values[0]:
            return base, exponents
    return None
