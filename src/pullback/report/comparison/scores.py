"""The tables of scores: one for each task and group of rivals."""

from collections.abc import Sequence
from statistics import fmean

from ...analysis.comparison import TaskComparison
from ...analysis.evidence import Evidence, Origin
from ...analysis.rules import lead
from ...analysis.summary import Summary, most_trials
from ..entries import BLANK, method_name, method_names, remarks_on, score_caveats
from ..ranks import rank_limits
from ..render.model import Columns, Entry, Table, words
from ..render.numbers import METRIC_NAMES, counted, format_bare_score, metric_with_unit
from .settings import description_of, untuned_note
from .wording import (
    GROUP_NAMES,
    mark_of,
    marks_legend,
    missing_verdicts,
    not_compared,
    subject,
)

MOST_RIVALS_IN_A_TABLE = 10
ORIGINS: dict[Origin, str] = {
    "published": "come from the Pullback suite's published reference run, on the same splits",
    "imported": "were measured by another program and imported, and are taken on trust",
}


def score_tables(comparison: TaskComparison) -> list[Table]:
    """Make a table for each group. Rivals that were named share one, if they fit."""
    groups = comparison.groups
    few = len(comparison.rivals_run) <= MOST_RIVALS_IN_A_TABLE
    filled = [name for name in groups if set(groups[name]) & set(comparison.rivals_run)]
    if len(filled) < 2 or (comparison.rivals_named and few):
        rivals = [rival for members in groups.values() for rival in members]
        return [_table(comparison, rivals, filled[0] if len(filled) == 1 else "", "")]
    # A group without any scores has no table, so its line goes under the first.
    unfilled = [rival for name in groups if name not in filled for rival in groups[name]]
    return [
        _table(comparison, groups[name] + (unfilled if at == 0 else []), name, name or "other")
        for at, name in enumerate(filled)
    ]


def score_entry(ours: Summary, n_trials: int) -> Entry:
    """Show a mean and its standard deviation, without their unit."""
    notes = score_caveats(ours, n_trials)
    if not ours:
        return Entry("failed" if ours.failed else BLANK, notes=notes)
    sd = "" if ours.sd is None else format_bare_score(ours.sd, ours.metric)
    return Entry(format_bare_score(ours.mean, ours.metric), notes=notes, sd=sd)


def score_legend(rows: Sequence[Sequence[Entry]], n_trials: int) -> list[str]:
    """Say what the entries from `score_entry` are."""
    entries = [entry for row in rows for entry in row[1:]]
    what = "Mean and standard deviation" if any(entry.sd for entry in entries) else "Mean"
    lines = [f"{what} over {counted(n_trials, 'trial')}."]
    if any(entry.text == BLANK for entry in entries):
        lines.append("A dash stands for no score.")
    return lines


def _table(comparison: TaskComparison, rivals: Sequence[str], group: str, suffix: str) -> Table:
    evidence, datasets = comparison.evidence, comparison.datasets
    run = [rival for rival in rivals if rival in comparison.rivals_run]
    methods = [*comparison.new_methods, *run]
    n_trials = most_trials(evidence.summary(d, method) for d in datasets for method in methods)
    rows = [_row(comparison, dataset, methods, n_trials) for dataset in datasets]
    pairs = comparison.pairs_of(comparison.new_methods[0])
    tests = [test for m in methods[1:] for test in pairs[m].tests.values()]
    footer = [*score_legend(rows, n_trials), "The best mean of each row is bold."]
    footer += marks_legend(subject(comparison), tests) + missing_verdicts(comparison)

    sections = {len(rows): ""}
    if comparison.task == "classification" and len(datasets) > 1:
        rows.append(_mean_row(comparison, methods))
    rank_row, rank_notes = _rank_row(comparison, run)
    rows += [rank_row] if rank_row else []
    if any(test.outcome for test in tests):
        sections[len(rows)] = f"{subject(comparison)} against each rival"
        for at, heading in enumerate(("Wins", "Ties", "Losses")):
            counts = (Entry(str(pairs[method].counts[at])) for method in methods[1:])
            rows.append([Entry(heading), Entry(""), *counts])

    footer += rank_notes + untuned_note(comparison, run) + not_compared(comparison, rivals)
    footer += _origins(evidence, datasets, methods) + remarks_on(evidence, methods)
    footer += filter(None, [evidence.catalog.profiles[evidence.trials.profile].note])
    title = f"Test {metric_with_unit(comparison.metric)} on the {comparison.task} data sets"
    if group:
        title += f", against the {GROUP_NAMES[group]}"
    columns = [words("Data set"), *(Columns(method_name(evidence, m)) for m in methods)]
    name = "-".join(filter(None, ["scores", comparison.task, suffix]))
    return Table(name, title, columns, rows, tuple(footer), sections=sections)


def _row(
    comparison: TaskComparison, dataset: str, methods: Sequence[str], n_trials: int
) -> list[Entry]:
    evidence, pairs = comparison.evidence, comparison.pairs_of(comparison.new_methods[0])
    cells = {method: evidence.summary(dataset, method) for method in methods}
    means = [cell.mean for cell in cells.values() if cell]
    best = max(means, key=lambda mean: lead(mean, 0, comparison.metric), default=None)
    row = [Entry(evidence.dataset_label(dataset))]
    for method, ours in cells.items():
        entry = score_entry(ours, n_trials)
        if ours and best is not None:
            notes, origin = list(entry.notes), evidence.source(dataset, method)
            if origin != "here" and _origin_of(evidence, comparison.datasets, method) is None:
                notes.append(f"These scores {ORIGINS[origin]}.")
            notes += filter(None, [description_of(evidence, method).dataset_notes.get(dataset)])
            entry = entry._replace(
                style="bold" if entry.text == format_bare_score(best, ours.metric) else "plain",
                mark=mark_of(pairs[method].tests.get(dataset)) if method in pairs else "",
                notes=tuple(notes),
            )
        row.append(entry)
    return row


def _mean_row(comparison: TaskComparison, methods: Sequence[str]) -> list[Entry]:
    """Average over the data sets, for each method that has a score on all of them."""
    row = [Entry(f"Mean {METRIC_NAMES[comparison.metric]}")]
    for method in methods:
        cells = [comparison.evidence.summary(dataset, method) for dataset in comparison.datasets]
        if all(cells):
            row.append(Entry(format_bare_score(fmean(c.mean for c in cells), comparison.metric)))
        else:
            row.append(Entry(BLANK))
    return row


def _rank_row(comparison: TaskComparison, rivals: Sequence[str]) -> tuple[list[Entry], list[str]]:
    """Return the row of mean ranks and the notes on it, or neither if nothing can be ranked."""
    evidence, methods = comparison.evidence, [*comparison.new_methods, *rivals]
    in_main = set(rivals) <= set(comparison.ranked_rivals)
    ranking = comparison.ranking if in_main else comparison.rank_among(rivals)
    if ranking is None:
        return [], []
    notes = [] if in_main else ["Ranks are among the methods of this table."]
    elsewhere = [method for method in ranking.ranks if method not in methods]
    if elsewhere:
        notes.append(f"The ranking also includes {method_names(evidence, elsewhere)}.")
    ranks = (f"{ranking.ranks[m]:.2f}" if m in ranking.ranks else BLANK for m in methods)
    return [Entry("Mean rank"), *map(Entry, ranks)], notes + rank_limits(evidence, ranking)


def _origin_of(evidence: Evidence, datasets: Sequence[str], method: str) -> Origin | None:
    """Return where all of a method's scores came from, or None if not from one place."""
    origins = {evidence.source(d, method) for d in evidence.scored_on(datasets, method)}
    return origins.pop() if len(origins) == 1 else None


def _origins(evidence: Evidence, datasets: Sequence[str], methods: Sequence[str]) -> list[str]:
    lines = []
    for origin, whence in ORIGINS.items():
        theirs = [m for m in methods if _origin_of(evidence, datasets, m) == origin]
        if theirs:
            lines.append(f"The scores of {method_names(evidence, theirs)} {whence}.")
    return lines
