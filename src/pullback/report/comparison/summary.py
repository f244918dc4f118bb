"""What the terminal shows of a comparison: a table for each task, and advice on the tool."""

from collections.abc import Iterator, Sequence

from ...analysis.comparison import HeadToHead, TaskComparison
from ...analysis.summary import most_trials, typical_times
from ..entries import method_name, method_names, remarks_on, time_caveats, why_not_run
from ..ranks import rank_limits
from ..render.model import Columns, Element, Entry, Paragraph, Table, words
from ..render.numbers import (
    METRIC_NAMES,
    counted,
    format_duration,
    format_ratio,
    metric_with_unit,
)
from .scores import score_entry
from .times import timed_methods, times_in_words
from .wins import adjusted_entry, ties_text
from .wording import (
    GROUP_NAMES,
    LOSS,
    TIE,
    WIN,
    mark_of,
    missing_verdicts,
    steady_marks,
    subject,
    too_few_datasets,
)

# With more data sets than this, Wilcoxon's test takes the room of the rivals' scores.
MOST_DATASETS = 5
Column = tuple[Columns, dict[str, list[Entry]]]  # a heading, and the entries of each method


def summary(comparisons: Sequence[TaskComparison]) -> list[Element]:
    evidence = comparisons[0].evidence
    methods = dict.fromkeys(method for each in comparisons for method in each.methods)
    lines = [
        *_legend(comparisons),
        *remarks_on(evidence, methods),
        *_missing_scores(comparisons),
        *_advice_on_times(comparisons),
        *filter(None, [evidence.catalog.profiles[evidence.trials.profile].note]),
    ]
    tables: list[Element] = [_table(comparison) for comparison in comparisons]
    return [*tables, Paragraph(" ".join(lines))] if lines else tables


def _table(comparison: TaskComparison) -> Table:
    evidence, datasets = comparison.evidence, comparison.datasets
    timed = len(timed_methods(comparison)) > 1
    footer: list[str] = []
    if len(datasets) <= MOST_DATASETS:
        columns = list(_score_columns(comparison, with_sd=len(datasets) + timed <= 2))
        columns += [*_rank_column(comparison), *_count_columns(comparison, with_steady=False)]
    else:
        columns = [*_rank_column(comparison), *_count_columns(comparison, with_steady=not timed)]
        columns += _test_columns(comparison)
        footer += _own_scores(comparison)
    if timed:
        columns += _time_columns(comparison)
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
    n_trials = most_trials(evidence.summary(*cell) for cell in evidence.trials.cells)
    for dataset in comparison.datasets:
        entries = {}
        for method in comparison.methods:
            entry = score_entry(evidence.summary(dataset, method), n_trials)
            mark = mark_of(pairs[method].tests.get(dataset)) if method in pairs else ""
            entries[method] = [entry._replace(sd=entry.sd if with_sd else "", mark=mark)]
        yield Columns(evidence.dataset_label(dataset)), entries


def _rank_column(comparison: TaskComparison) -> Iterator[Column]:
    if comparison.ranking and len(comparison.datasets) > 1:
        ranks = comparison.ranking.ranks
        yield Columns("Rank"), {method: [Entry(f"{ranks[method]:.2f}")] for method in ranks}


def _count_columns(comparison: TaskComparison, *, with_steady: bool) -> Iterator[Column]:
    """Yield a column of wins, ties and losses for each new method."""
    for at, method in enumerate(comparison.new_methods):
        pairs = [pair for pair in comparison.pairs_of(method).values() if any(pair.counts)]
        steady = with_steady and at == 0
        if pairs:
            whose = f"{method_name(comparison.evidence, method)} " if at else ""
            entries = {pair.rival: [Entry(_counts_text(pair, steady))] for pair in pairs}
            yield Columns(f"{whose}W/T/L", numeric=not steady), entries


def _counts_text(pair: HeadToHead, with_steady: bool) -> str:
    _, _, steady = ties_text(pair).partition(" ")
    counts = "/".join(map(str, pair.counts))
    return f"{counts} {steady}".strip() if with_steady else counts


def _test_columns(comparison: TaskComparison) -> Iterator[Column]:
    pairs = [pair for pair in comparison.pairs_of(comparison.new_methods[0]).values() if pair.tests]
    if pairs:
        label = comparison.evidence.method_label(comparison.new_methods[0])
        sides = {1: label if len(label) <= 7 else "yours", 0: "neither", -1: "rival"}
        yield words("Ahead"), {pair.rival: [Entry(sides[pair.side])] for pair in pairs}
        yield Columns("Holm p"), {pair.rival: [adjusted_entry(pair)] for pair in pairs}


def _time_columns(comparison: TaskComparison) -> Iterator[Column]:
    times, speed_ups = {}, {}
    pairs = comparison.pairs_of(comparison.new_methods[0])
    for method, cells in timed_methods(comparison).items():
        fit, whole, _ = map(format_duration, typical_times(list(cells.values())))
        times[method] = [Entry(fit), Entry(whole)]
        speed_up = pairs[method].speed_up if method in pairs else None
        if speed_up:
            speed_ups[method] = [Entry(format_ratio(ratio)) for ratio in speed_up]
    yield Columns("Time (s)", ("fit", "whole")), times
    yield Columns("Speed-up", ("fit", "whole")), speed_ups


def _own_scores(comparison: TaskComparison) -> Iterator[str]:
    evidence, method = comparison.evidence, comparison.new_methods[0]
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
    if any(len(c.datasets) > MOST_DATASETS and c.pairs for c in comparisons):
        yield "Ahead is the side that Wilcoxon's test on the means favours, and Holm p is its p."


def _missing_scores(comparisons: Sequence[TaskComparison]) -> Iterator[str]:
    """Say why cells have no score, once for each reason."""
    evidence, missing = comparisons[0].evidence, dict[str, dict[str, None]]()
    for comparison in comparisons:
        for method in (*comparison.new_methods, *comparison.rivals):
            cells = evidence.trials.cells
            empty = [d for d in comparison.datasets if not cells.get((d, method))]
            for dataset in empty:
                where: str = comparison.task
                if len(empty) < len(comparison.datasets):
                    where = counted(len(empty), f"{where} set")
                reason = _why_missing(comparison, dataset, method)
                missing.setdefault(reason, {})[f"{evidence.method_label(method)} on {where}"] = None
    for reason, cells_named in missing.items():
        yield f"No scores for {', '.join(cells_named)}: {reason}."


def _why_missing(comparison: TaskComparison, dataset: str, method: str) -> str:
    evidence, metric = comparison.evidence, METRIC_NAMES[comparison.metric]
    if (dataset, method) not in evidence.trials.cells:
        return why_not_run(evidence, dataset, method)
    return {
        "here": f"the {metric} of these test rows is not defined",
        "published": f"the published trials have no {metric}; --retrain records it",
        "imported": f"the imported trials have no {metric}",
    }[evidence.source(dataset, method)]


def _advice_on_times(comparisons: Sequence[TaskComparison]) -> Iterator[str]:
    evidence, published = comparisons[0].evidence, False
    elsewhere: dict[str, None] = {}
    doubtful: dict[str, dict[str, None]] = {}  # the methods of each caveat
    for comparison in comparisons:
        timed = timed_methods(comparison)
        for method in comparison.methods if timed else ():
            for dataset in evidence.scored_on(comparison.datasets, method):
                if dataset in timed.get(method, ()):
                    for caveat in time_caveats(timed[method][dataset]):
                        doubtful.setdefault(caveat, {})[method] = None
                elif evidence.timed_here(dataset, method):
                    elsewhere[method] = None
                elif evidence.source(dataset, method) == "published":
                    published = True
    if published:
        yield "Published times are never compared; --time-rivals times the rivals here."
    if elsewhere:
        yield (
            f"Times of {method_names(evidence, elsewhere)} are left out where their stored trials "
            "come from another CPU than the new method's; --fresh trains them all here."
        )
    for caveat, methods in doubtful.items():
        yield f"{method_names(evidence, methods)}: {caveat}"
