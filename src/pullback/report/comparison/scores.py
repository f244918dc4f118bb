"""The tables of scores: one for each task and group of rivals."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from ...analysis.comparison import HeadToHead, TaskComparison
from ...analysis.evidence import Evidence, Origin
from ...analysis.inference import ALPHA
from ...analysis.rules import lead
from ...analysis.summary import Summary, most_trials
from ...config.metrics import METRICS
from ..entries import BLANK, method_name, method_names, remarks_on, score_caveats
from ..ranks import rank_limits
from ..render.model import Columns, Entry, Table, words
from ..render.numbers import counted, format_bare_score, metric_with_unit
from .settings import description_of, written_description
from .wins import adjusted_entry, is_corrected, is_tested
from .wording import (
    GROUP_NAMES_IN_A_PAPER,
    LOSS,
    WIN,
    mark_of,
    marks_legend,
    missing_verdicts,
    not_compared,
    slashed,
    subject,
)

MOST_RIVALS_IN_A_TABLE = 10
MOST_SUBJECTS = 4  # with more new methods than this, a paper gives the counts of the first alone
ORIGINS: dict[Origin, str] = {
    "published": "come from the Pullback suite's published reference run, on the same splits",
    "imported": "were measured by another program, and imported without verification",
}


def score_tables(comparison: TaskComparison) -> list[Table]:
    """Make a table for each group. Rivals that were named share one, if they fit."""
    groups = comparison.groups
    few = len(comparison.rivals_run) <= MOST_RIVALS_IN_A_TABLE
    filled = [name for name in groups if set(groups[name]) & set(comparison.rivals_run)]
    if len(filled) < 2 or (comparison.rivals_named and few):
        rivals = [rival for members in groups.values() for rival in members]
        return [_table(comparison, rivals, None)]
    # A group without any scores has no table, so its line goes under the first.
    unfilled = [rival for name in groups if name not in filled for rival in groups[name]]
    return [
        _table(comparison, groups[name] + (unfilled if at == 0 else []), name)
        for at, name in enumerate(filled)
    ]


def score_entry(ours: Summary, n_trials: int) -> Entry:
    """Show a mean and its standard deviation, without their unit."""
    notes = score_caveats(ours, n_trials)
    if not ours:
        return Entry("failed" if ours.failed else BLANK, notes=notes)
    sd = "" if ours.sd is None else format_bare_score(ours.sd, ours.metric)
    return Entry(format_bare_score(ours.mean, ours.metric), notes=notes, sd=sd)


def score_legend(rows: Sequence[Sequence[Entry]], *n_trials: int) -> list[str]:
    """Say what the entries from `score_entry` are. The data sets may differ in their trials."""
    entries = [entry for row in rows for entry in row[1:]]
    what = "Mean and standard deviation" if any(entry.sd for entry in entries) else "Mean"
    alike = len(set(n_trials) - {0}) <= 1
    over = counted(max(n_trials), "trial") if alike else "each data set's trials"
    lines = [f"{what} over {over}."]
    if any(entry.text == BLANK for entry in entries):
        lines.append("A dash stands for no score.")
    return lines


def subjects(comparison: TaskComparison) -> list[str]:
    """Return the new methods whose counts against the others a paper gives."""
    methods = comparison.new_methods
    return methods if len(methods) <= MOST_SUBJECTS else methods[:1]


def mean_entry_over_sets(comparison: TaskComparison, method: str) -> Entry:
    """Average a method's means over the data sets, if it has a score on all of them."""
    cells = [comparison.evidence.summary(dataset, method) for dataset in comparison.datasets]
    if not all(cells):
        return Entry(BLANK)
    return Entry(format_bare_score(fmean(cell.mean for cell in cells), comparison.metric))


def _table(comparison: TaskComparison, rivals: Sequence[str], group: str | None) -> Table:
    evidence, datasets = comparison.evidence, comparison.datasets
    run = [rival for rival in rivals if rival in comparison.rivals_run]
    methods = [*comparison.new_methods, *run]
    n_trials = {d: most_trials(evidence.summary(d, m) for m in methods) for d in datasets}
    origins = {method: _origin_of(evidence, datasets, method) for method in methods}
    rows = [_row(comparison, dataset, origins, n_trials[dataset]) for dataset in datasets]
    pairs = comparison.pairs_of(comparison.new_methods[0])
    tests = [test for m in methods[1:] for test in pairs[m].tests.values()]
    footer = [*score_legend(rows, *set(n_trials.values())), "The best mean of each row is bold."]
    footer += marks_legend(subject(comparison), tests) + missing_verdicts(comparison)

    sections = {len(rows): ""}
    if comparison.task == "classification" and len(datasets) > 1:
        means = (mean_entry_over_sets(comparison, method) for method in methods)
        rows.append([Entry(f"Mean {METRICS[comparison.metric].label}"), *means])
    rank_row, rank_notes = _rank_row(comparison, run)
    rows += [rank_row] if rank_row else []
    for method in subjects(comparison):
        if count_rows := _count_rows(comparison, method, methods):
            sections[len(rows)] = f"{method_name(evidence, method)} against each method"
            rows += count_rows
    if any(is_tested(pairs[method]) for method in methods[1:]):
        footer.append(_tests_legend(comparison))

    footer += rank_notes + not_compared(comparison, rivals)
    footer += _origins(evidence, origins) + remarks_on(evidence, methods)
    title = f"Test {metric_with_unit(comparison.metric)} on the {comparison.task} data sets"
    name = f"scores-{comparison.task}"
    if group is not None:
        title += f", against the {GROUP_NAMES_IN_A_PAPER[group]}"
        name += f"-{group or 'other'}"
    columns = [words("Data set"), *(Columns(method_name(evidence, m)) for m in methods)]
    return Table(name, title, columns, rows, tuple(footer), sections=sections)


def _row(
    comparison: TaskComparison, dataset: str, origins: Mapping[str, Origin | None], n_trials: int
) -> list[Entry]:
    """Make a data set's row, with an entry for each method of `origins`."""
    evidence, pairs = comparison.evidence, comparison.pairs_of(comparison.new_methods[0])
    cells = {method: evidence.summary(dataset, method) for method in origins}
    means = [cell.mean for cell in cells.values() if cell]
    best = max(means, key=lambda mean: lead(mean, 0, comparison.metric), default=None)
    row = [Entry(evidence.dataset_label(dataset))]
    for method, ours in cells.items():
        entry = score_entry(ours, n_trials)
        if ours and best is not None:
            notes, origin = list(entry.notes), evidence.source(dataset, method)
            if origin != "here" and origins[method] is None:
                notes.append(f"These scores {ORIGINS[origin]}.")
            if dataset in written_description(evidence, method).dataset_notes:
                notes += filter(None, [description_of(evidence, method).dataset_notes.get(dataset)])
            entry = entry._replace(
                style="bold" if entry.text == format_bare_score(best, ours.metric) else "plain",
                mark=mark_of(pairs[method].tests.get(dataset)) if method in pairs else "",
                notes=tuple(notes),
            )
        row.append(entry)
    return row


def _count_rows(comparison: TaskComparison, new: str, methods: Sequence[str]) -> list[list[Entry]]:
    """Give a new method's counts and Holm's p, under each of `methods` that it met."""
    pairs = {rival: pair for rival, pair in comparison.pairs_of(new).items() if rival in methods}
    rows: dict[str, dict[str, Entry]] = {}
    if any(any(pair.counts) for pair in pairs.values()):
        rows["Win/tie/loss"] = {
            rival: Entry(slashed(pair.counts) if any(pair.counts) else BLANK)
            for rival, pair in pairs.items()
        }
    if any(map(is_tested, pairs.values())):
        rows["Ahead/level/behind"] = {
            rival: Entry(slashed(pair.standings) if pair.tests else BLANK)
            for rival, pair in pairs.items()
        }
        rows["Holm's p" if is_corrected(comparison) else "Wilcoxon's p"] = {
            rival: adjusted_entry(pair)._replace(mark=_mark_of_p(pair))
            for rival, pair in pairs.items()
        }
    return [
        [Entry(heading), *(entries.get(method, Entry("")) for method in methods)]
        for heading, entries in rows.items()
    ]


def _mark_of_p(pair: HeadToHead) -> str:
    return {1: WIN, 0: "", -1: LOSS}[pair.side if pair.significant else 0]


def _tests_legend(comparison: TaskComparison) -> str:
    corrected = ", with Holm's correction" if is_corrected(comparison) else ""
    who = subject(comparison) if len(subjects(comparison)) == 1 else "the new method"
    return (
        f"Ahead, level and behind count the data sets by the mean of {who}. The p is that of "
        f"Wilcoxon's signed-rank test on the means{corrected}. It is bold under {ALPHA}, with "
        f"{WIN} if it favours {who} and {LOSS} if it favours the other method."
    )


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


def _origins(evidence: Evidence, origins: Mapping[str, Origin | None]) -> list[str]:
    lines = []
    for origin, whence in ORIGINS.items():
        theirs = [method for method in origins if origins[method] == origin]
        if theirs:
            lines.append(f"The scores of {method_names(evidence, theirs)} {whence}.")
    return lines
