"""The section on noise: the methods at each level, in a table, a figure and a paragraph."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.ticker import MaxNLocator

from ...analysis.comparison import TaskComparison
from ...analysis.noise import NoiseStudy
from ...analysis.summary import most_trials
from ...config.metrics import METRICS
from ..entries import method_name, method_names
from ..ranks import rank_limits
from ..render.drawing import add_legend, label_axes, literal, panels, panels_for_a_paper
from ..render.model import (
    TEXT_INCHES,
    Columns,
    Element,
    Entry,
    Heading,
    Paragraph,
    Picture,
    Table,
    words,
)
from ..render.numbers import format_score, listed, metric_with_unit
from .scores import score_legend
from .section import Section, method_look
from .studies import (
    by_figure,
    for_the_terminal,
    mean_entries,
    overall_mean,
    rank_entries,
    score_entries,
    some_datasets,
)
from .study_rows import noise_rows
from .wording import cite_figure, cite_tables

_MOST_LINES_IN_A_COLUMN = 6  # in panels that are half a column wide
_CORRUPTION = {
    "classification": "A corrupted label is one of the other classes, each as likely.",
    "regression": "A corrupted regression target is a uniform draw from the scaled range [0, 1].",
}
_SAME_FOR_ALL = (
    "In each trial, all methods were trained and tuned on the same corrupted targets, and a "
    "target that is corrupted at one level is so at any higher one. The test "
    "targets were left intact."
)


def noise_section(studies: Sequence[NoiseStudy], comparisons: Sequence[TaskComparison]) -> Section:
    """Write up the noise study of each task. `comparisons` give the methods their colours."""
    section = Section(evidence=[study.evidence for study in studies])
    paragraphs = [_design(studies)]
    floats: list[Element] = []
    for study in studies:
        table = _table(study)
        pictures = [
            _picture(name, study, datasets, comparisons)
            for name, datasets in by_figure(f"noise-{study.task}", study.datasets)
        ]
        paragraphs.append(_findings(study, table, pictures))
        floats += [table, *pictures]
        section.shown.append(for_the_terminal(table, len(study.datasets) * len(study.levels)))
        section.in_notebook += pictures
    section.elements = [Heading("Noisy training targets"), *paragraphs, *floats]
    section.add_tables("noise", section.elements, noise_rows(studies))
    return section


def _per_cent(level: float) -> str:
    return f"{100 * level:g}%"


def _design(studies: Sequence[NoiseStudy]) -> Paragraph:
    levels = listed(map(_per_cent, studies[0].levels[1:] or [0]))
    sentences = [f"We corrupted {levels} of the training targets, chosen at random."]
    sentences += [_CORRUPTION[study.task] for study in studies]
    return Paragraph(" ".join([*sentences, _SAME_FOR_ALL]))


def _table(study: NoiseStudy) -> Table:
    evidence, methods, metric = study.evidence, study.methods, study.metric
    groups = [
        (
            evidence.dataset_label(dataset),
            {
                level: score_entries([study.summary(dataset, m, level) for m in methods], metric)
                for level in study.levels
            },
        )
        for dataset in study.datasets
    ]
    if _has_overall_means(study):
        means = {level: [_mean(study, m, level) for m in methods] for level in study.levels}
        by_level = {level: mean_entries(row, metric) for level, row in means.items()}
        groups.append((f"Mean {METRICS[metric].label}", by_level))
    ranks = {level: rank_entries(ranking, methods) for level, ranking in study.rankings.items()}
    groups += [("Mean rank", ranks)] if ranks else []

    rows: list[list[Entry]] = []
    sections: dict[int, str] = {}
    for label, by_level in groups:
        sections |= {len(rows): ""} if rows else {}
        for at, (level, entries) in enumerate(by_level.items()):
            rows.append([Entry("" if at else label), Entry(_per_cent(level)), *entries])
    footer = score_legend(rows, *(_most_trials(study, dataset) for dataset in study.datasets))
    footer += ["The best of each row is bold."] if len(methods) > 1 else []
    footer += _rank_limits(study)
    title = f"Test {metric_with_unit(metric)} with noisy training targets"
    columns = [words("Data set"), words("Noise")]
    columns += [Columns(method_name(evidence, method)) for method in methods]
    return Table(f"noise-{study.task}", title, columns, rows, tuple(footer), sections=sections)


def _rank_limits(study: NoiseStudy) -> list[str]:
    """Say what the ranks leave out, and at which levels unless it is at all of them."""
    levels_of: dict[str, list[float]] = {}
    for level, ranking in study.rankings.items():
        for sentence in rank_limits(study.evidence, ranking):
            levels_of.setdefault(sentence, []).append(level)
    return [
        sentence
        if levels == study.levels
        else f"{sentence.removesuffix('.')} (at {listed(map(_per_cent, levels))})."
        for sentence, levels in levels_of.items()
    ]


def _most_trials(study: NoiseStudy, dataset: str) -> int:
    cells = product([dataset], study.methods, study.levels)
    return most_trials(study.summary(*cell) for cell in cells)


def _has_overall_means(study: NoiseStudy) -> bool:
    # As in the table of scores: errors on different targets are not averaged.
    return study.task == "classification" and len(study.datasets) > 1


def _mean(study: NoiseStudy, method: str, level: float) -> float | None:
    return overall_mean([study.summary(dataset, method, level) for dataset in study.datasets])


def _picture(
    name: str, study: NoiseStudy, datasets: Sequence[str], comparisons: Sequence[TaskComparison]
) -> Picture:
    evidence, unit = study.evidence, 100 if METRICS[study.metric].in_per_cent else 1
    levels = 100 * np.array(study.levels)
    titles = list(map(evidence.dataset_label, datasets))
    if len(study.methods) > _MOST_LINES_IN_A_COLUMN and len(titles) in (2, 4):
        figure, all_axes = panels(titles, columns=2, height=1.6, width=TEXT_INCHES)
    else:
        figure, all_axes = panels_for_a_paper(titles)
    for axes, dataset in zip(all_axes, datasets, strict=True):
        for method in study.methods:
            cells = [study.summary(dataset, method, level) for level in study.levels]
            is_new = method in study.new_methods
            axes.plot(
                levels,
                [unit * cell.mean if cell else np.nan for cell in cells],
                label=literal(evidence.method_label(method)),
                linewidth=1.4 if is_new else 0.8,
                markersize=3,
                zorder=3 if is_new else 2,
                **method_look(comparisons, method),
            )
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.ticklabel_format(axis="y", useOffset=False)
    score = f"Test {metric_with_unit(study.metric)}"
    label_axes(figure, "Corrupted training targets (%)", score)
    add_legend(figure)
    caption = f"{score} against the share of corrupted training targets, as means over the trials."
    return Picture(name, caption, figure)


def _findings(study: NoiseStudy, table: Table, pictures: Sequence[Picture]) -> Paragraph:
    where = some_datasets(study.evidence, study.datasets)
    figures = cite_figure(*(picture.name for picture in pictures))
    sentences = [
        f"We scored each method at each level on {where}{cite_tables([table.id])}, and plotted "
        f"its mean score against the level{figures}."
    ]
    if len(study.levels) > 1:
        for method in study.new_methods:
            sentences += _change_of_score(study, method) + _change_of_rank(study, method)
        sentences += _leaders(study)
    return Paragraph(" ".join(sentences))


def _change_of_score(study: NoiseStudy, method: str) -> list[str]:
    """Compare a method's score without noise with that at the highest level."""
    top, metric = study.levels[-1], study.metric
    clean, noisy = _mean(study, method, 0), _mean(study, method, top)
    if clean is None or noisy is None or not (_has_overall_means(study) or not study.datasets[1:]):
        return []
    return [
        f"The mean {METRICS[metric].label} of {method_name(study.evidence, method)} is "
        f"{format_score(clean, metric)} without noise and {format_score(noisy, metric)} at "
        f"{_per_cent(top)}."
    ]


def _change_of_rank(study: NoiseStudy, method: str) -> list[str]:
    top = study.levels[-1]
    clean, noisy = (study.rankings.get(level) for level in (0, top))
    if not (clean and noisy and method in clean.ranks):
        return []
    if (clean.ranks.keys(), clean.datasets) != (noisy.ranks.keys(), noisy.datasets):
        return []  # ranks among other methods, or on other data sets, can't be compared
    return [
        f"Among the {len(clean.ranks)} methods, {method_name(study.evidence, method)} has a mean "
        f"rank of {clean.ranks[method]:.2f} without noise and {noisy.ranks[method]:.2f} at "
        f"{_per_cent(top)}."
    ]


def _leaders(study: NoiseStudy) -> list[str]:
    """Name the methods with the best mean rank at the highest level."""
    top = study.levels[-1]
    if top not in study.rankings:
        return []
    ranks = study.rankings[top].ranks
    best = min(ranks.values())
    leaders = method_names(study.evidence, (m for m in ranks if ranks[m] == best))
    return [f"At {_per_cent(top)}, the best mean rank, {best:.2f}, is that of {leaders}."]
