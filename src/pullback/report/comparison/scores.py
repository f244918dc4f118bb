"""The one table of scores, which the comparison, the ablations and the noise study all use.

It has a row for each data set and a column for each method. Under them stand its totals: the mean,
the mean rank, the counts and Holm's p. The terminal and the table of wins show the same totals.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ...analysis.comparison import STRONG, UNTUNED, HeadToHead, TaskComparison
from ...analysis.evidence import Evidence
from ...analysis.inference import ALPHA, FEWEST_TRIALS, PairedTest
from ...analysis.ranking import Ranking
from ...analysis.rules import STEADY_SHARE, lead
from ...analysis.summary import Summary, as_printed, most_trials
from ...config.metrics import METRICS
from ..entries import (
    BLANK,
    dataset_names,
    method_name,
    method_names,
    rank_limits,
    remarks_on,
    score_caveats,
)
from ..render.model import Columns, Entry, Table, with_latex, words
from ..render.numbers import counted, format_p, listed, metric_with_unit
from .settings import description_of

WIN, LOSS, STEADILY_AHEAD, STEADILY_BEHIND = "•", "◦", "†", "‡"
TIE = "A tie means only that the difference is not significant."
MOST_RIVALS_IN_A_TABLE = 10
MOST_SUBJECTS = 4  # with more new methods than this, a paper gives the counts of the first alone
# A journal's reader does not know our groups, and is not to be told that a method is strong.
_GROUP_NAMES = {STRONG: "main baselines", "": "other baselines", UNTUNED: "further baselines"}
_ORIGINS = {
    "published": "are those published with the Pullback suite, on the same splits",
    "imported": "were measured by another program, and imported without verification",
}


class Total(NamedTuple):
    """One figure for each method that sums up its scores, such as its mean rank."""

    heading: str
    short_heading: str  # for the terminal
    entries: dict[str, Entry]  # by method
    legend: str = ""


def subjects(comparison: TaskComparison) -> list[str]:
    """Return the new methods whose counts against the others a paper gives."""
    methods = comparison.new_methods
    return methods if len(methods) <= MOST_SUBJECTS else methods[:1]


def subject(comparison: TaskComparison) -> str:
    """Name the method that the marks are about: the first of the new ones."""
    return method_name(comparison.evidence, comparison.new_methods[0])


def mean_total(comparison: TaskComparison, methods: Sequence[str]) -> Total:
    metric, means = comparison.metric, {method: comparison.mean(method) for method in methods}
    entries = {m: Entry(BLANK if v is None else as_printed(v, metric)) for m, v in means.items()}
    bold = _best_in_bold(entries, means.values(), metric)
    return Total(f"Mean {METRICS[metric].label}", "Mean", bold)


def rank_total(ranking: Ranking, methods: Sequence[str]) -> Total:
    best = f"{min(ranking.ranks.values()):.2f}"
    texts = {m: f"{ranking.ranks[m]:.2f}" if m in ranking.ranks else BLANK for m in methods}
    entries = {m: Entry(text, "bold" if text == best else "plain") for m, text in texts.items()}
    return Total("Mean rank", "Rank", entries)


def win_total(pairs: Sequence[HeadToHead], who: str) -> Total:
    legend = f"Wins, ties and losses are those of {who}. {TIE}"
    return Total("Win/tie/loss", "W/T/L", {p.rival: _slashed(p.counts) for p in pairs}, legend)


def standing_total(pairs: Sequence[HeadToHead], who: str) -> Total:
    legend = f"Ahead, level and behind count the data sets by the mean of {who}, as printed."
    entries = {pair.rival: _slashed(pair.standings) for pair in pairs}
    return Total("Ahead/level/behind", "A/L/B", entries, legend)


def p_total(comparison: TaskComparison, pairs: Sequence[HeadToHead], who: str) -> Total:
    entries = dict.fromkeys((pair.rival for pair in pairs), Entry(BLANK))
    for pair in pairs:
        if pair.adjusted is not None and pair.is_tested:
            mark = {1: WIN, 0: "", -1: LOSS}[pair.significant_side]
            entries[pair.rival] = Entry(
                format_p(pair.adjusted), "bold" if mark else "plain", mark=mark
            )
    legend = "The p is that of Wilcoxon's test on the means"
    legend += ", with Holm's correction." if comparison.is_corrected else "."
    if any(pair.significant_side for pair in pairs):
        legend += f" Under {ALPHA}, it has {WIN} if it favours {who} and {LOSS} if not."
    return Total(
        "Holm's p" if comparison.is_corrected else "Wilcoxon's p", "Holm p", entries, legend
    )


def _slashed(counts: Sequence[int]) -> Entry:
    return Entry("/".join(map(str, counts)) if any(counts) else BLANK)


def score_entry(ours: Summary, n_trials: int, *, with_cause: bool = True) -> Entry:
    """Show a mean and its standard deviation, without their unit."""
    notes = score_caveats(ours, n_trials, with_cause=with_cause)
    if not ours:
        return Entry("failed" if len(ours.failed) == ours.n_trials > 0 else BLANK, notes=notes)
    sd = "" if ours.sd is None else as_printed(ours.sd, ours.metric)
    return Entry(as_printed(ours.mean, ours.metric), notes=notes, sd=sd)


def score_entries(
    comparison: TaskComparison, dataset: str, methods: Sequence[str], *, in_full: bool = True
) -> dict[str, Entry]:
    """Show each method's score on a data set, with its mark, and the best in bold."""
    evidence, pairs = comparison.evidence, comparison.pairs_of(comparison.new_methods[0])
    cells = {method: evidence.summary(dataset, method) for method in methods}
    entries = {}
    for method, ours in cells.items():
        entry = score_entry(ours, most_trials(cells.values()), with_cause=in_full)
        if method in pairs and dataset in pairs[method].tests:
            entry = entry._replace(mark=_mark_of(pairs[method].tests[dataset]))
        if ours and dataset in evidence.catalog.methods[method].description.dataset_notes:
            note = description_of(evidence, method).dataset_notes.get(dataset)
            entry = entry._replace(notes=(*entry.notes, *filter(None, [note])))
        entries[method] = entry
    return _best_in_bold(entries, (ours.mean for ours in cells.values() if ours), comparison.metric)


def _mark_of(test: PairedTest) -> str:
    steady = {1: STEADILY_AHEAD, 0: "", -1: STEADILY_BEHIND}[test.steady_side]
    return {"win": WIN, "loss": LOSS}.get(test.outcome or "", steady)


def _best_in_bold(
    entries: dict[str, Entry], means: Iterable[float | None], metric: str
) -> dict[str, Entry]:
    known = [mean for mean in means if mean is not None]
    if len(known) < 2:
        return entries
    best = as_printed(max(known, key=lambda mean: lead(mean, 0, metric)), metric)
    return {m: e._replace(style="bold") if e.text == best else e for m, e in entries.items()}


def score_tables(comparison: TaskComparison, suffix: str, *, in_full: bool) -> list[Table]:
    """Make a table for each group of rivals. Rivals that were named share one, if they fit."""
    name, groups = f"scores-{comparison.task}{suffix}", comparison.groups
    title = f"Test {metric_with_unit(comparison.metric)} on the {comparison.task} data sets"
    few = len(comparison.rivals_run) <= MOST_RIVALS_IN_A_TABLE
    filled = [group for group in groups if set(groups[group]) & set(comparison.rivals_run)]
    if len(filled) < 2 or (comparison.rivals_named and few):
        return [score_table(name, title, {"": comparison}, in_full=in_full)]
    # A group without any scores has no table, so its rivals are named under the first.
    unfilled = [rival for group in groups if group not in filled for rival in groups[group]]
    return [
        score_table(
            f"{name}-{group or 'other'}",
            f"{title}, against the {_GROUP_NAMES[group]}",
            {"": comparison},
            groups[group] + (unfilled if group == filled[0] else []),
            in_full=in_full,
        )
        for group in filled
    ]


def score_table(
    name: str,
    title: str,
    levels: Mapping[str, TaskComparison],
    rivals: Sequence[str] | None = None,
    *,
    in_full: bool,
    level_heading: str = "",
) -> Table:
    """Tabulate the scores of the new methods and of `rivals`, or else of all the rivals.

    `levels` is {"": comparison}; or several comparisons of the same methods, such as {"0%": clean,
    "20%": noisy}, which then each have a row under every data set. A table `in_full` is for a
    supplement: it keeps every standard deviation, count and note.
    """
    first = next(iter(levels.values()))
    evidence, rivals = first.evidence, first.rivals if rivals is None else rivals
    methods = [m for m in first.methods if m in first.new_methods or m in rivals]
    rows: list[list[Entry]] = []
    sections: dict[int, str] = {}

    def add_rows(label: str, by_level: Mapping[str, Mapping[str, Entry]]) -> None:
        if level_heading and rows:
            sections.setdefault(len(rows), "")
        for at, (level, entries) in enumerate(by_level.items()):
            names = [Entry("" if at else label), *([Entry(level)] if level_heading else [])]
            rows.append([*names, *(entries.get(method, Entry("")) for method in methods)])

    for dataset in first.datasets:
        add_rows(
            evidence.dataset_label(dataset),
            {k: score_entries(c, dataset, methods, in_full=in_full) for k, c in levels.items()},
        )
    n_trials = [most_trials(evidence.summary(d, m) for m in methods) for d in first.datasets]
    footer = score_legend(rows, n_trials, optional_sd=not in_full)
    footer += ["The best of each row is bold."] if len(methods) > 1 else []
    footer += marks_legend(subject(first), {entry.mark for row in rows for entry in row})
    shared_notes = [*_lift_notes(rows, [method_name(evidence, method) for method in methods])]

    totals: dict[tuple[str, str], dict[str, Total]] = {}  # by subheading and heading, and level
    for level, comparison in levels.items():
        for subheading, total in _totals(comparison, methods, levels.values(), in_full=in_full):
            totals.setdefault((subheading, total.heading), {})[level] = total
    for (subheading, heading), by_level in totals.items():
        if len(rows) == len(first.datasets) or subheading not in ("", *sections.values()):
            sections[len(rows)] = subheading
        add_rows(heading, {level: total.entries for level, total in by_level.items()})
        footer += [max((total.legend for total in by_level.values()), key=len)]

    footer += [*_limits(levels, methods), *shared_notes, *not_compared(first, rivals)]
    if in_full:
        footer += missing_verdicts(first) + origins(evidence, methods, rivals, level_heading)
        footer += remarks_on(evidence, methods)
    names = [words("Data set"), *([words(level_heading)] if level_heading else [])]
    return Table(
        name,
        title,
        [*names, *(Columns(method_name(evidence, method)) for method in methods)],
        rows,
        tuple(dict.fromkeys(filter(None, footer))),
        sections=sections,
        optional_sd=not in_full,
        n_repeated=len(names) + len(subjects(first)),
    )


def _totals(
    comparison: TaskComparison,
    methods: Sequence[str],
    all_levels: Iterable[TaskComparison],
    *,
    in_full: bool,
) -> Iterator[tuple[str, Total]]:
    """Yield what stands under the scores, each with its subheading. One data set has nothing."""
    if len(comparison.datasets) < 2:
        return
    yield "", mean_total(comparison, methods)
    if ranking := _ranking(comparison, methods):
        yield "", rank_total(ranking, methods)
    outcomes = {outcome for level in all_levels for outcome in level.outcomes}
    several = len(subjects(comparison)) > 1
    who = "the method named above them" if several else subject(comparison)
    for new in subjects(comparison):
        pairs = [pair for rival, pair in comparison.pairs_of(new).items() if rival in methods]
        if not any(pair.tests for pair in pairs):
            continue
        name = method_name(comparison.evidence, new)
        subheading = f"{name} against each method" if several else ""
        if None not in outcomes or (in_full and any(outcomes)):
            yield subheading, win_total(pairs, who)
        if None in outcomes or in_full:
            yield subheading, standing_total(pairs, who)
        if comparison.can_be_significant or in_full:
            yield subheading, p_total(comparison, pairs, who)


def _ranking(comparison: TaskComparison, methods: Sequence[str]) -> Ranking | None:
    """Return the main ranking if it has a table's rivals, or else one among them."""
    rivals = [method for method in methods if method not in comparison.new_methods]
    in_main = set(rivals) <= set(comparison.ranked_rivals)
    return comparison.ranking if in_main else comparison.rank_among(rivals)


def _limits(levels: Mapping[str, TaskComparison], methods: Sequence[str]) -> Iterator[str]:
    """Say where the totals can't be had from the means; and at which levels, unless at all."""
    levels_of: dict[str, list[str]] = {}
    for level, comparison in levels.items():
        evidence, sentences = comparison.evidence, counts_against_means(comparison)
        if len(comparison.datasets) > 1 and (ranking := _ranking(comparison, methods)):
            if elsewhere := [method for method in ranking.ranks if method not in methods]:
                sentences.append(f"The ranks also include {method_names(evidence, elsewhere)}.")
            elif ranking is not comparison.ranking:
                sentences.append("Ranks are among the methods of this table.")
            sentences += rank_limits(evidence, ranking)
        for sentence in sentences:
            levels_of.setdefault(sentence, []).append(level)
    for sentence, some in levels_of.items():
        yield sentence if some == list(levels) else f"{sentence[:-1]} (at {listed(some)})."


def _lift_notes(rows: list[list[Entry]], names: Sequence[str]) -> Iterator[str]:
    """Take off the cells a note that a whole column or row has. `names` head the last columns.

    A column's note is yielded, for the footer, and a row's goes on the row's first entry.
    """
    first = len(rows[0]) - len(names)
    for at, name in enumerate(names, start=first):
        if len(rows) > 1 and len({row[at].notes for row in rows}) == 1 and rows[0][at].notes:
            text = " ".join(rows[0][at].notes)
            yield f"{name}: {text[0].lower()}{text[1:]}"
            for row in rows:
                row[at] = row[at]._replace(notes=())
    for row in rows:
        if len(names) > 1 and len({entry.notes for entry in row[first:]}) == 1:
            row[first - 1] = row[first - 1]._replace(notes=row[first].notes)
            row[first:] = [entry._replace(notes=()) for entry in row[first:]]


def score_legend(
    rows: Sequence[Sequence[Entry]], n_trials: Sequence[int], *, optional_sd: bool = False
) -> list[str]:
    """Say what the entries from `score_entry` are. `n_trials` has each data set's."""
    entries = [entry for row in rows for entry in row]
    sd = " and standard deviation" if any(entry.sd for entry in entries) else ""
    if sd and optional_sd:
        sd = with_latex(sd, rf"\withsd{{{sd}}}")
    alike = len(set(n_trials) - {0}) <= 1
    over = counted(max(n_trials), "trial") if alike else "each data set's trials"
    dash = ["A dash stands for no score."] if any(e.text == BLANK for e in entries) else []
    return [f"Mean{sd} over {over}.", *dash]


def marks_legend(who: str, marks: set[str]) -> list[str]:
    """Explain those of the marks on the rivals' scores that occur."""
    lines = []
    if marks & {WIN, LOSS}:
        lines.append(
            f"{WIN} marks a score that is significantly worse than that of {who}, and {LOSS} one "
            f"that is significantly better (corrected paired t-test, {ALPHA} level)."
        )
    if marks & {STEADILY_AHEAD, STEADILY_BEHIND}:
        lines.append(
            f"In a tie marked {STEADILY_AHEAD}, {who} is ahead in at least {STEADY_SHARE:.0%} of "
            f"the trials; in one marked {STEADILY_BEHIND}, the other method is."
        )
    return lines


def missing_verdicts(comparison: TaskComparison) -> list[str]:
    """Say why some pairs of scores have no verdict, if some have none."""
    if None not in comparison.outcomes:
        return []
    return [
        f"No test was made on a data set where two methods share fewer than {FEWEST_TRIALS} "
        "distinct splits."
    ]


def counts_against_means(comparison: TaskComparison) -> list[str]:
    """Say where the counts of data sets can't be had from the means that are shown."""
    if not comparison.reversed_by_pairing:
        return []
    names = dataset_names(comparison.evidence, comparison.reversed_by_pairing)
    return [
        "The counts and the tests use only the trials that both methods have, which on "
        f"{names} favour another side than the means over all their trials do."
    ]


def not_compared(comparison: TaskComparison, rivals: Sequence[str]) -> list[str]:
    """Name those of `rivals` that have no score by this metric."""
    absent = [rival for rival in rivals if rival not in comparison.rivals_run]
    if not absent:
        return []
    names, metric = method_names(comparison.evidence, absent), METRICS[comparison.metric].label
    return [f"No {metric} was measured for {names}."]


def origins(
    evidence: Evidence, methods: Sequence[str], rivals: Collection[str], changed: str = ""
) -> list[str]:
    """Say whose scores are published, and whose imported, in one sentence each.

    `changed` is what a study trains the rivals with, such as "noise". No such score is published.
    """
    sentences = []
    for origin, whence in _ORIGINS.items():
        by_scope: dict[str, list[str]] = {}
        for method in methods:
            scored = [d for d, m in evidence.trials.cells if m == method and evidence.summary(d, m)]
            inside = [dataset for dataset in scored if evidence.source(dataset, method) == origin]
            outside = [dataset for dataset in scored if dataset not in inside]
            if len(outside) >= len(inside) > 0:
                by_scope.setdefault(f" on {dataset_names(evidence, inside)}", []).append(method)
            elif inside:
                scope = f" (except on {dataset_names(evidence, outside)})" if outside else ""
                by_scope.setdefault(scope, []).append(method)
        if by_scope:
            whose = []
            for scope, some in by_scope.items():
                are_all = len(some) > 2 and set(some) == set(rivals)
                whose.append(("the baselines" if are_all else method_names(evidence, some)) + scope)
            start = (
                f"Without {changed.lower()}, the" if changed and origin == "published" else "The"
            )
            sentences.append(f"{start} scores of {', and those of '.join(whose)} {whence}.")
    return sentences
