"""Tables with a row for each method, for the terminal and wins.md; and the terminal's advice."""

from collections.abc import Iterator, Sequence

from ...analysis.comparison import STRONG, UNTUNED, HeadToHead, TaskComparison
from ...analysis.inference import ALPHA
from ...config.metrics import MAIN_METRICS, METRICS
from ..entries import (
    BLANK,
    BUSY_MACHINE,
    method_name,
    method_names,
    rank_limits,
    remarks_on,
    time_caveats,
    why_not_run,
)
from ..render.model import Columns, Element, Entry, Paragraph, Table, words
from ..render.numbers import counted, format_p, format_ratio, listed, metric_with_unit
from . import scores
from .scores import Total, subject
from .settings import optimised, settings_of
from .times import time_texts, times_extent, times_in_words

_MOST_DATASETS = 5  # with more, Wilcoxon's test takes the room of the rivals' scores
_MOST_OWN_SCORES = 15
_GROUP_NAMES = {
    STRONG: "strong rivals",
    "": "other rivals",
    UNTUNED: "untuned rivals",
}
Column = tuple[Columns, dict[str, list[Entry]]]  # a heading, and the entries of each method


def for_the_terminal(comparisons: Sequence[TaskComparison]) -> list[Element]:
    """Sum up each task and metric in a table, and end with one legend and the advice."""
    tables: list[Element] = []
    lines: list[str] = []
    for first in comparisons:
        for comparison in (first, *first.further):
            table, legend = _summary(comparison, with_times=comparison is first)
            tables.append(table)
            lines += legend
    lines = [*dict.fromkeys(filter(None, lines)), *_advice(comparisons)]
    return [*tables, Paragraph(" ".join(lines))] if lines else tables


def win_tables(comparison: TaskComparison) -> Iterator[Table]:
    """Make a table of all the counts and tests of each new method."""
    for at, method in enumerate(comparison.new_methods):
        pairs = [p for p in comparison.pairs_of(method).values() if p.rival in comparison.methods]
        if not pairs:
            continue
        who = method_name(comparison.evidence, method)
        totals = [scores.win_total(pairs, who)] if any(comparison.outcomes) else []
        totals += [*_steady_ties(pairs, who), scores.standing_total(pairs, who)]
        if any(pair.is_tested for pair in pairs):
            raw = {p.rival: Entry(format_p(p.p) if p.p and p.is_tested else BLANK) for p in pairs}
            totals += [_sides(pairs, who), Total("Unadjusted p", "", raw)]
            totals.append(scores.p_total(comparison, pairs, who))
        columns = [(Columns(t.heading), {m: [e] for m, e in t.entries.items()}) for t in totals]
        footer = [total.legend for total in totals if total.legend]
        if any(pair.speed_up for pair in pairs):
            columns.append(_speed_ups(pairs))
            footer.append(f"A speed-up is the rival's training time over that of {who}.")
        footer += _limits_of_tests(comparison) + scores.not_compared(comparison, comparison.rivals)
        extent = counted(len(comparison.datasets), f"{comparison.task} data set")
        name = f"wins-{comparison.task}" + (f"-{at + 1}" if at else "")
        title = f"{who} against each rival, by test {METRICS[comparison.metric].label} on {extent}"
        yield _table(name, title, comparison, [pair.rival for pair in pairs], columns, footer)


def _table(
    name: str,
    title: str,
    comparison: TaskComparison,
    methods: Sequence[str],
    columns: Sequence[Column],
    footer: Sequence[str],
) -> Table:
    """Give each of `methods` a row, and each group of rivals its subheading."""
    rows: list[list[Entry]] = []
    sections: dict[int, str] = {}
    for method in methods:
        for group, rivals in comparison.groups.items():
            subheading = _GROUP_NAMES[group].capitalize()
            is_named = group or len(comparison.groups) > 1
            if method in rivals and is_named and subheading not in sections.values():
                sections[len(rows)] = subheading
        row = [Entry(method_name(comparison.evidence, method))]
        for heading, entries in columns:
            row += entries.get(method, [Entry("")] * len(heading.columns))
        rows.append(row)
    headings = [words("Method"), *(heading for heading, _ in columns)]
    return Table(
        name, title, headings, rows, (" ".join(footer),) if footer else (), sections=sections
    )


def _summary(comparison: TaskComparison, *, with_times: bool) -> tuple[Table, list[str]]:
    """Return the terminal's table of one task and metric, and the legend of its columns."""
    evidence, datasets, methods = comparison.evidence, comparison.datasets, comparison.methods
    timed, is_few = with_times and len(comparison.times) > 1, len(datasets) <= _MOST_DATASETS
    columns: list[Column] = []
    footer, marks = [], set()
    for dataset in datasets if is_few else ():
        entries = scores.score_entries(comparison, dataset, methods)
        if len(datasets) + timed > 2:
            entries = {method: entry._replace(sd="") for method, entry in entries.items()}
        columns.append(
            (Columns(evidence.dataset_label(dataset)), {m: [entries[m]] for m in methods})
        )
        marks |= {entry.mark for entry in entries.values()}
    totals = list(_totals(comparison, is_few=is_few, with_steady=not (is_few or timed)))
    for total in totals:
        unmarked = {method: [entry._replace(mark="")] for method, entry in total.entries.items()}
        columns.append((Columns(total.short_heading), unmarked))
    footer += [] if is_few else [_own_scores(comparison)]
    if timed:
        times = {m: [*map(Entry, time_texts(each)[:2])] for m, each in comparison.times.items()}
        pairs = list(comparison.pairs_of(comparison.new_methods[0]).values())
        columns += [(Columns("Time (s)", ("fit", "whole")), times), _speed_ups(pairs)]
        footer += times_extent(comparison)
    elif with_times:
        footer += times_in_words(comparison)
    if comparison.ranking and len(datasets) > 1:
        footer += rank_limits(evidence, comparison.ranking)
    footer += _limits_of_tests(comparison)
    footer += [] if with_times else scores.not_compared(comparison, comparison.rivals)
    title = (
        f"{subject(comparison)} on {counted(len(datasets), f'{comparison.task} data set')}, by "
        f"test {metric_with_unit(comparison.metric)}"
    )
    table = _table(f"summary-{comparison.task}", title, comparison, methods, columns, footer)
    return table, scores.marks_legend(subject(comparison), marks) + [t.legend for t in totals]


def _totals(comparison: TaskComparison, *, is_few: bool, with_steady: bool) -> Iterator[Total]:
    """Yield the totals that the terminal has room for."""
    if not is_few and comparison.task == "classification":
        yield scores.mean_total(comparison, comparison.methods)
    if comparison.ranking and len(comparison.datasets) > 1:
        yield scores.rank_total(comparison.ranking, list(comparison.ranking.ranks))
    who = subject(comparison)
    for at, method in enumerate(comparison.new_methods):
        pairs = [pair for pair in comparison.pairs_of(method).values() if pair.tests]
        counts = [scores.win_total(pairs, who)] if any(any(p.counts) for p in pairs) else []
        counts += _steady_ties(pairs, who) if with_steady and not at else []
        if any(pair.is_tested and sum(pair.counts) < len(pair.tests) for pair in pairs):
            counts.append(scores.standing_total(pairs, who))
        for total in counts:
            heading = f"{method_name(comparison.evidence, method)} {total.short_heading}"
            yield total._replace(short_heading=heading, legend="") if at else total
    pairs = [p for p in comparison.pairs_of(comparison.new_methods[0]).values() if p.tests]
    if pairs and not is_few:
        label = comparison.evidence.method_label(comparison.new_methods[0])
        yield _sides(pairs, label if len(label) <= 7 else "yours")
        legend = "Favours and Holm p are the side and the p of Wilcoxon's test on the means."
        yield scores.p_total(comparison, pairs, who)._replace(legend=legend)


def _steady_ties(pairs: Sequence[HeadToHead], who: str) -> list[Total]:
    """Count the ties with a steady lead, as in "2† 1‡", if there are any."""
    marks, entries = {1: scores.STEADILY_AHEAD, -1: scores.STEADILY_BEHIND}, {}
    for pair in pairs:
        sides = [test.steady_side for test in pair.tests.values()]
        if any(sides):
            entries[pair.rival] = Entry(
                " ".join(f"{sides.count(s)}{marks[s]}" for s in marks if s in sides)
            )
    [legend] = scores.marks_legend(who, set(marks.values()))
    return [Total("Steady ties", "Steady", entries, legend)] if entries else []


def _sides(pairs: Sequence[HeadToHead], ours: str) -> Total:
    """Name the side that Wilcoxon's ranks favour."""
    sides = {1: ours, 0: "neither", -1: "rival"}
    return Total("Favours", "Favours", {p.rival: Entry(sides[p.side]) for p in pairs if p.tests})


def _speed_ups(pairs: Sequence[HeadToHead]) -> Column:
    entries = {p.rival: [Entry(format_ratio(r)) for r in p.speed_up] for p in pairs if p.speed_up}
    return Columns("Speed-up", ("fit", "whole")), entries


def _own_scores(comparison: TaskComparison) -> str:
    evidence, method = comparison.evidence, comparison.new_methods[0]
    if len(comparison.datasets) > _MOST_OWN_SCORES:
        return "scores.md has the scores on each data set."
    means = [
        f"{evidence.dataset_label(d)} {scores.score_entry(evidence.summary(d, method), 0).text}"
        for d in comparison.datasets
    ]
    return f"{subject(comparison)} scores: {', '.join(means)}."


def _limits_of_tests(comparison: TaskComparison) -> list[str]:
    """Say where there is no verdict, and how many data sets Wilcoxon's test would take."""
    lines = scores.missing_verdicts(comparison) + scores.counts_against_means(comparison)
    short = [family for family in comparison.families if family.too_few_datasets]
    if needs := {family.n_tests: family.datasets_needed for family in short}:
        cases = (f"{needs[n]} data sets for {counted(n, 'comparison')}" for n in sorted(needs))
        lines.append(f"For Wilcoxon's p to fall under {ALPHA}, it takes {listed(cases)}.")
    return lines


def _advice(comparisons: Sequence[TaskComparison]) -> list[str]:
    """Return sentences on doubtful and missing results, with the options that mend them."""
    evidence = comparisons[0].evidence
    methods = dict.fromkeys(method for each in comparisons for method in each.methods)
    return [
        *remarks_on(evidence, methods),
        *_missing_scores(comparisons),
        *(line for comparison in comparisons for line in _other_search_metrics(comparison)),
        *_advice_on_times(comparisons),
        *filter(None, [evidence.catalog.profiles[evidence.trials.profile].note]),
    ]


def _other_search_metrics(comparison: TaskComparison) -> Iterator[str]:
    """Name the methods whose search did not optimise the metric that is shown."""
    evidence, shown = comparison.evidence, METRICS[comparison.metric].label
    by_metric: dict[str, list[str]] = {}
    built_in = []
    for method in comparison.methods:
        trials = (r for d in comparison.datasets for r in evidence.summary(d, method).finished)
        for name in optimised(trials):
            if name != shown:
                by_metric.setdefault(name, []).append(method)
        is_main = comparison.metric == MAIN_METRICS[comparison.task]
        if not is_main and evidence.catalog.is_shipped(method):
            built_in += [method] if settings_of([comparison], method).searched else []
    for name, methods in by_metric.items():
        yield (
            f"The search of {method_names(evidence, methods)} optimised {name}, not the {shown} "
            "that is shown; a config's `search_metric`, or a GridSearchCV's `scoring`, sets that."
        )
    if built_in:
        yield f"The search of {method_names(evidence, built_in)} does not optimise {shown}."


def _missing_scores(comparisons: Sequence[TaskComparison]) -> Iterator[str]:
    """Say why cells have no score, once for each reason."""
    evidence, missing = comparisons[0].evidence, dict[str, dict[str, None]]()
    for comparison in comparisons:
        for method in (*comparison.new_methods, *comparison.rivals):
            cells = {dataset: evidence.summary(dataset, method) for dataset in comparison.datasets}
            empty = [dataset for dataset, cell in cells.items() if not (cell or cell.failed)]
            for dataset in empty:
                where: str = comparison.task
                if len(empty) < len(comparison.datasets):
                    where = counted(len(empty), f"{where} set")
                reason = why_not_run(evidence, dataset, method)
                if cells[dataset].n_trials:
                    reason = f"no trial there has a value of {METRICS[comparison.metric].label}"
                missing.setdefault(reason, {})[f"{evidence.method_label(method)} on {where}"] = None
    for reason, cells_named in missing.items():
        yield f"No scores for {', '.join(cells_named)}: {reason}."


def _advice_on_times(comparisons: Sequence[TaskComparison]) -> Iterator[str]:
    evidence, published = comparisons[0].evidence, False
    elsewhere: dict[str, None] = {}
    doubtful: dict[str, dict[str, None]] = {}  # the methods of each caveat
    for comparison in comparisons:
        timed = {m: cells for m, cells in comparison.timed.items() if cells}
        for method in comparison.methods if timed else ():
            for dataset in evidence.scored_on(comparison.datasets, method):
                if dataset in timed.get(method, ()):
                    for caveat in time_caveats(timed[method][dataset]):
                        doubtful.setdefault(caveat, {})[method] = None
                elif evidence.timed_here(dataset, method):
                    elsewhere[method] = None
                elif evidence.source(dataset, method) == "published":
                    published = True
    if any(len(c.times) > 1 and not c.times_can_be_quoted for c in comparisons):
        yield "Times go into the paper only where every method was timed here on an idle machine."
    if published:
        yield "Published times are never compared; --time-rivals times the rivals here."
    if elsewhere:
        yield (
            f"Times of {method_names(evidence, elsewhere)} are left out where their stored trials "
            "come from another CPU than the new method's; --fresh trains them all here."
        )
    for caveat, methods in doubtful.items():
        names = method_names(evidence, methods)
        if caveat == BUSY_MACHINE:
            yield f"The machine was busy, so the times of {names} are too long."
        else:
            yield f"{names}: {caveat}"
