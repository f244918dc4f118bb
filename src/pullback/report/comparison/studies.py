"""What the sections on ablations, sensitivity and noise share."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from ...analysis.evidence import Evidence
from ...analysis.ranks import Ranking
from ...analysis.rules import lead
from ...analysis.summary import Summary, most_trials
from ..entries import BLANK, dataset_names
from ..render.model import Entry, Table
from ..render.numbers import counted, format_bare_score
from .parameters import parameter_name
from .scores import score_entry

MOST_ROWS_SHOWN = 26  # of a table in the terminal
_MOST_PANELS = 20  # of a figure that fits a page
_MOST_NAMED = 4


def score_entries(cells: Sequence[Summary], metric: str) -> list[Entry]:
    """Show a row of means and standard deviations, with the best mean in bold."""
    entries = [score_entry(cell, most_trials(cells)) for cell in cells]
    return _best_in_bold(entries, [cell.mean for cell in cells if cell], metric)


def overall_mean(cells: Sequence[Summary]) -> float | None:
    """Average a method's means over the data sets, if it has a score on all of them."""
    return fmean(cell.mean for cell in cells) if all(cells) else None


def mean_entries(means: Sequence[float | None], metric: str) -> list[Entry]:
    """Show a row of `overall_mean`s, with the best in bold."""
    entries = [Entry(BLANK if mean is None else format_bare_score(mean, metric)) for mean in means]
    return _best_in_bold(entries, [mean for mean in means if mean is not None], metric)


def rank_entries(ranking: Ranking, methods: Sequence[str]) -> list[Entry]:
    """Show a row of mean ranks, with the best in bold."""
    texts = [f"{ranking.ranks[m]:.2f}" if m in ranking.ranks else BLANK for m in methods]
    best = f"{min(ranking.ranks.values()):.2f}"
    return [Entry(text, "bold" if text == best else "plain") for text in texts]


def _best_in_bold(entries: list[Entry], means: Sequence[float], metric: str) -> list[Entry]:
    if len(means) < 2:
        return entries
    best = format_bare_score(max(means, key=lambda mean: lead(mean, 0, metric)), metric)
    return [entry._replace(style="bold") if entry.text == best else entry for entry in entries]


def for_the_terminal(table: Table, first_summary_row: int | None = None) -> Table:
    """Keep only the means; and of a long table, only the rows from `first_summary_row` on.

    The footer loses its first line, which `score_legend` wrote of the standard deviations.
    """
    first = first_summary_row or 0
    if len(table.rows) <= MOST_ROWS_SHOWN or first == len(table.rows):
        first = 0
    rows = [[entry._replace(sd="") for entry in row] for row in table.rows[first:]]
    sections = {at - first: text for at, text in table.sections.items() if text and at > first}
    return replace(table, rows=rows, sections=sections, footer=table.footer[1:])


def name_of(parameter: str, evidence: Evidence, method: str) -> str:
    """Name a method's parameter as the table of settings does."""
    return parameter_name(parameter, evidence.catalog.methods[method].description.names)


def some_datasets(evidence: Evidence, datasets: Sequence[str]) -> str:
    """Name a few data sets of one task, or count many."""
    if len(datasets) <= _MOST_NAMED:
        return dataset_names(evidence, datasets)
    return counted(len(datasets), f"{evidence.task(datasets[0])} data set")


def by_figure(name: str, datasets: Sequence[str]) -> Iterator[tuple[str, Sequence[str]]]:
    """Yield the name and the data sets of each figure, as one figure holds only so many panels."""
    size = math.ceil(len(datasets) / math.ceil(len(datasets) / _MOST_PANELS))
    for at, start in enumerate(range(0, len(datasets), size)):
        yield f"{name}-part-{at + 1}" if at else name, datasets[start : start + size]
