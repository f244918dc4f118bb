"""What the terminal shows of a comparison: a table for each task, and advice on the tool."""

from collections.abc import Iterator, Sequence

from ...analysis.comparison import HeadToHead, TaskComparison
from ...analysis.summary import most_trials
from ..entries import BLANK, method_name
from ..ranks import rank_limits
from ..render.model import Columns, Element, Entry, Paragraph, Table, words
from ..render.numbers import (
    counted,
    format_ratio,
    metric_with_unit,
)
from .advice import advice
from .scores import mean_entry_over_sets, score_entry
from .times import time_texts, times_extent, times_in_words
from .wins import adjusted_entry, is_tested, ties_text
from .wording import (
    GROUP_NAMES,
    LOSS,
    TIE,
    WIN,
    mark_of,
    missing_verdicts,
    slashed,
    steady_marks,
    subject,
    too_few_datasets,
)

# With more data sets than this, Wilcoxon's test takes the room of the rivals' scores.
MOST_DATASETS = 5
_MOST_OWN_SCORES = 15
Column = tuple[Columns, dict[str, list[Entry]]]  # a heading, and the entries of each method


def summary(comparisons: Sequence[TaskComparison]) -> list[Element]:
    lines = [*_legend(comparisons), *advice(comparisons)]
    tables: list[Element] = [_table(comparison) for comparison in comparisons]
    return [*tables, Paragraph(" ".join(lines))] if lines else tables


def _table(comparison: TaskComparison) -> Table:
    evidence, datasets = comparison.evidence, comparison.datasets
    timed = len(comparison.times) > 1
    footer: list[str] = []
    if len(datasets) <= MOST_DATASETS:
        columns = list(_score_columns(comparison, with_sd=len(datasets) + timed <= 2))
        columns += [*_rank_column(comparison), *_count_columns(comparison, with_steady=False)]
    else:
        columns = [*_mean_column(comparison), *_rank_column(comparison)]
        columns += _count_columns(comparison, with_steady=not timed)
        columns += _test_columns(comparison)
        footer += _own_scores(comparison)
    if timed:
        columns += _time_columns(comparison)
        footer += times_extent(comparison)
    else:
        footer += times_in_words(comparison)
    rows, sections = [], {}
    first_of_group = {
        next((rival for rival in rivals if rival in comparison.rivals_run), None): name
        for name, rivals in comparison.groups.items()
    }
    for at, method in enumerate(comparison.methods):
        if method in first_of_group and (first_of_group[method] or len(first_of_group) > 1):
            sections[at] = GROUP_NAMES[first_of_group[method]].capitalize()
        row = [Entry(method_name(evidence, method))]
        for heading, entries in columns:
            row += entries.get(method, [Entry("")] * len(heading.columns))
        rows.append(row)
    if comparison.ranking and len(datasets) > 1:
        footer += rank_limits(evidence, comparison.ranking)
    footer += missing_verdicts(comparison) + too_few_datasets(comparison)
    title = (
        f"{subject(comparison)} on {counted(len(datasets), f'{comparison.task} data set')}, by "
        f"test {metric_with_unit(comparison.metric)}"
    )
    headings = [words("Method"), *(heading for heading, _ in columns)]
    notes = (" ".join(footer),) if footer else ()
    return Table(f"summary-{comparison.task}", title, headings, rows, notes, sections=sections)


def _score_columns(comparison: TaskComparison, *, with_sd: bool) -> Iterator[Column]:
    evidence, pairs = comparison.evidence, comparison.pairs_of(comparison.new_methods[0])
    for dataset in comparison.datasets:
        n_trials = most_trials(evidence.summary(dataset, method) for method in comparison.methods)
        entries = {}
        for method in comparison.methods:
            entry = score_entry(evidence.summary(dataset, method), n_trials)
            mark = mark_of(pairs[method].tests.get(dataset)) if method in pairs else ""
            entries[method] = [entry._replace(sd=entry.sd if with_sd else "", mark=mark)]
        yield Columns(evidence.dataset_label(dataset)), entries


def _mean_column(comparison: TaskComparison) -> Iterator[Column]:
    if comparison.task == "classification":
        means = {m: [mean_entry_over_sets(comparison, m)] for m in comparison.methods}
        yield Columns("Mean"), means


def _rank_column(comparison: TaskComparison) -> Iterator[Column]:
    if comparison.ranking and len(comparison.datasets) > 1:
        ranks = comparison.ranking.ranks
        yield Columns("Rank"), {method: [Entry(f"{ranks[method]:.2f}")] for method in ranks}


def _count_columns(comparison: TaskComparison, *, with_steady: bool) -> Iterator[Column]:
    """Yield each new method's wins, ties and losses, and its standings where sets have none."""
    for at, method in enumerate(comparison.new_methods):
        pairs = [pair for pair in comparison.pairs_of(method).values() if pair.tests]
        whose = f"{method_name(comparison.evidence, method)} " if at else ""
        if any(any(pair.counts) for pair in pairs):
            steady = with_steady and at == 0
            entries = {pair.rival: [Entry(_counts_text(pair, steady))] for pair in pairs}
            yield Columns(f"{whose}W/T/L", numeric=not steady), entries
        if any(map(_lacks_verdicts, pairs)):
            standings = {pair.rival: [Entry(slashed(pair.standings))] for pair in pairs}
            yield Columns(f"{whose}A/L/B"), standings


def _lacks_verdicts(pair: HeadToHead) -> bool:
    return is_tested(pair) and sum(pair.counts) < len(pair.tests)


def _counts_text(pair: HeadToHead, with_steady: bool) -> str:
    if not any(pair.counts):
        return BLANK
    _, _, steady = ties_text(pair).partition(" ")
    return f"{slashed(pair.counts)} {steady if with_steady else ''}".strip()


def _test_columns(comparison: TaskComparison) -> Iterator[Column]:
    pairs = [pair for pair in comparison.pairs_of(comparison.new_methods[0]).values() if pair.tests]
    if pairs:
        label = comparison.evidence.method_label(comparison.new_methods[0])
        sides = {1: label if len(label) <= 7 else "yours", 0: "neither", -1: "rival"}
        yield words("Favours"), {pair.rival: [Entry(sides[pair.side])] for pair in pairs}
        yield Columns("Holm p"), {pair.rival: [adjusted_entry(pair)] for pair in pairs}


def _time_columns(comparison: TaskComparison) -> Iterator[Column]:
    times, speed_ups = {}, {}
    pairs = comparison.pairs_of(comparison.new_methods[0])
    for method, seconds in comparison.times.items():
        fit, whole, _ = time_texts(seconds)
        times[method] = [Entry(fit), Entry(whole)]
        speed_up = pairs[method].speed_up if method in pairs else None
        if speed_up:
            speed_ups[method] = [Entry(format_ratio(ratio)) for ratio in speed_up]
    yield Columns("Time (s)", ("fit", "whole")), times
    yield Columns("Speed-up", ("fit", "whole")), speed_ups


def _own_scores(comparison: TaskComparison) -> Iterator[str]:
    evidence, method = comparison.evidence, comparison.new_methods[0]
    if len(comparison.datasets) > _MOST_OWN_SCORES:
        yield "scores.md has the scores on each data set."
        return
    means = [
        f"{evidence.dataset_label(name)} {score_entry(evidence.summary(name, method), 0).text}"
        for name in comparison.datasets
    ]
    yield f"{subject(comparison)} scores: {', '.join(means)}."


def _legend(comparisons: Sequence[TaskComparison]) -> Iterator[str]:
    tests = [test for c in comparisons for pair in c.pairs for test in pair.tests.values()]
    who = subject(comparisons[0]) if len(set(map(subject, comparisons))) == 1 else "the new method"
    if any(test.outcome for test in tests):
        marked = any(len(comparison.datasets) <= MOST_DATASETS for comparison in comparisons)
        win, loss = (f" ({WIN})", f" ({LOSS})") if marked else ("", "")
        yield f"W/T/L counts the wins{win}, ties and losses{loss} of {who}. {TIE}"
    if any(test.steady_side for test in tests):
        yield steady_marks(who)
    if any(_lacks_verdicts(pair) for c in comparisons for pair in c.pairs):
        yield f"A/L/B counts the data sets on which the mean of {who} is ahead, level and behind."
    if any(len(c.datasets) > MOST_DATASETS and c.pairs for c in comparisons):
        yield "Favours and Holm p are the side and the p of Wilcoxon's test on the means."
