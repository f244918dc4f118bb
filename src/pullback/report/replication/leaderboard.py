"""The leaderboards of mean ranks and times, and the report's section on a collection."""

from collections.abc import Iterator, Sequence
from itertools import product

from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from ...analysis.collection import CollectionTrials
from ...analysis.evidence import Evidence
from ...analysis.ranking import Leaderboard, leaderboard
from ...analysis.summary import cpus_of
from ...config.base import TASKS
from ...config.metrics import MAIN_METRICS
from ...store.records import significant
from ..entries import (
    BLANK,
    CLOSE_MARGIN,
    dataset_names,
    method_name,
    provenance,
    rank_limits,
    what_times_hold,
)
from ..figures import time_axis
from ..render.drawing import COLOURS, FONT_POINTS, label_axes, literal, panels
from ..render.model import Columns, Element, Entry, Heading, Paragraph, Picture, Table, words
from ..render.numbers import counted, format_difference, format_duration, format_p, format_score
from ..write import CsvRows, WriteUp

_HEADER = (
    "task method mean_rank datasets fit_seconds whole_seconds predict_seconds unbeaten "
    "mean_accuracy"
)
# Where a point's label may go, in order of preference: its offset in points, and its alignment.
_PLACES = [
    ((side * 5, rise), "left" if side > 0 else "right")
    for rise, side in product((0, 5, -5, 10, -10, 16, -16, 24, -24), (1, -1))
]


def add_leaderboards(
    write_up: WriteUp,
    evidence: Evidence,
    collections: Sequence[CollectionTrials],
    notes: Sequence[str],
) -> list[list[Element]]:
    """Add the leaderboards' files. Return the tables and figure of each part of the report.

    The first part is that of `evidence`, with a table for each task. Each collection follows.
    `notes` tell of trials that were left out.
    """
    boards = [board for board in (leaderboard(evidence, task) for task in TASKS) if board]
    parts: list[list[Element]] = [[_table(board, evidence) for board in boards]]
    parts[0] += [_picture("leaderboard", boards, evidence)] if boards else []
    rows: CsvRows = [_HEADER.split()]
    rows += [row for board in boards for row in _rows(board, evidence)]
    for collection in collections:
        parts.append([])
        if board := collection.board:
            name, own = f"leaderboard-{collection.config.id}", collection.evidence
            parts[-1] += [_table(board, own, collection), _picture(name, [board], own)]
            rows += _rows(board, own, collection)
    if not any(parts):
        parts[0].append(Paragraph("Ranks need two methods that have run on one data set."))
    parts[0] += map(Paragraph, notes)
    write_up.add_tables("leaderboard", [element for part in parts for element in part], rows)
    return parts


def _n_scored(board: Leaderboard, method: str, evidence: Evidence) -> int:
    """Count the data sets on which a method has a score, ranked or not."""
    datasets = [*board.ranking.datasets, *board.ranking.datasets_left_out]
    return len(evidence.scored_on(datasets, method))


def _table(
    board: Leaderboard, evidence: Evidence, collection: CollectionTrials | None = None
) -> Table:
    """Tabulate the methods by mean rank, and then those that could not be ranked."""
    ranking, accuracies, rows = board.ranking, _mean_accuracies(board, collection), []
    for method in ranking.best_first:
        name = Entry(method_name(evidence, method), "bold" if method in board.unbeaten else "plain")
        times = map(format_duration, board.times[method])
        accuracy = [format_score(accuracies[method], "accuracy")] if accuracies else []
        rows.append([name, *map(Entry, [*accuracy, f"{ranking.ranks[method]:.2f}", *times])])
    for method in (*ranking.methods_left_out, *ranking.too_few_trials):
        note = f"It has scores on only {counted(_n_scored(board, method, evidence), 'data set')}."
        if method in ranking.too_few_trials:
            note = "It has under half as many trials as another method."
        blanks = [Entry(BLANK)] * (len(rows[0]) - 1)
        rows.append([Entry(method_name(evidence, method), notes=(note,)), *blanks])
    cells = [(m, row[m]) for m in ranking.best_first for row in board.timed.values()]
    footer = [
        "No other method has both a better mean rank and a shorter whole time than one in bold.",
        *rank_limits(evidence, ranking),
        "Times are in seconds a trial on one thread, as geometric means over the data sets. The "
        "whole time is that of search and final fit together.",
        what_times_hold(evidence, cells),
        *_where_timed(board, evidence),
    ]
    columns = [words("Method"), Columns("Mean accuracy")] if accuracies else [words("Method")]
    columns += [Columns("Mean rank"), Columns("Training", ("final fit", "whole"))]
    columns.append(Columns("Prediction"))
    part: str = board.task
    scope = counted(len(ranking.datasets), f"{board.task} data set")
    if collection:
        part, scope = collection.config.id, f"{scope} of the {collection.config.label}"
        footer.append(f"The times were taken on {'; '.join(cpus_of(cell for _, cell in cells))}.")
    return Table(
        f"leaderboard-{part}", f"Leaderboard on {scope}", columns, rows, (" ".join(footer),)
    )


def _where_timed(board: Leaderboard, evidence: Evidence) -> list[str]:
    """Say which trials the times rest on, if the ranked trials ran on several CPUs."""
    datasets, methods = board.ranking.datasets, board.ranking.ranks
    cpus = cpus_of(cell for row in board.timed.values() for cell in row.values())
    if len(cpus) > 1:
        return [f"The times come from different CPUs: {'; '.join(cpus)}."]
    if cpus == cpus_of(evidence.summary(*cell) for cell in product(datasets, methods)):
        return []
    sentences = [f"So that they can be compared, times are only of the trials run on {cpus[0]}."]
    untimed = [dataset for dataset in datasets if dataset not in board.timed]
    if untimed:
        names = dataset_names(evidence, untimed)
        sentences.append(f"They leave out {names}, where some method has no such trial.")
    return sentences


def _rows(
    board: Leaderboard, evidence: Evidence, collection: CollectionTrials | None = None
) -> CsvRows:
    """Return one leaderboard's rows of leaderboard.csv."""
    task, ranking = collection.config.id if collection else board.task, board.ranking
    accuracies, rows = _mean_accuracies(board, collection), CsvRows()
    for method in ranking.best_first:
        rank, n_datasets = significant(ranking.ranks[method], 10), len(ranking.datasets)
        times = (significant(seconds, 4) for seconds in board.times[method])
        accuracy = significant(accuracies[method], 10) if accuracies else None
        rows.append([task, method, rank, n_datasets, *times, method in board.unbeaten, accuracy])
    for method in (*ranking.methods_left_out, *ranking.too_few_trials):
        rows.append([task, method, None, _n_scored(board, method, evidence), *[None] * 5])
    return rows


def _mean_accuracies(board: Leaderboard, collection: CollectionTrials | None) -> dict[str, float]:
    """Return each ranked method's mean accuracy, which papers give for a collection alone."""
    if collection is None or MAIN_METRICS[board.task] != "accuracy":
        return {}
    return {method: collection.ranked_mean(method) for method in board.ranking.ranks}


def _picture(name: str, boards: Sequence[Leaderboard], evidence: Evidence) -> Picture:
    """Plot each method's mean rank against its training time, with a panel for each task."""
    titles = [
        f"{board.task.capitalize()}, {counted(len(board.ranking.datasets), 'data set')}"
        for board in boards
    ]
    figure, all_axes = panels(titles, columns=1, height=2.9)
    points = [
        {m: (board.times[m].whole, board.ranking.ranks[m]) for m in board.ranking.best_first}
        for board in boards
    ]
    for axes, board, own in zip(all_axes, boards, points, strict=True):
        seconds, ranks = zip(*own.values(), strict=True)
        axes.scatter(seconds, ranks, s=14, color="0.45", linewidths=0, zorder=2)
        front = zip(*sorted(own[method] for method in board.unbeaten), strict=True)
        axes.plot(*front, color=COLOURS[0], marker="o", markersize=4, linewidth=0.8, zorder=3)
        time_axis(axes, seconds, label_every=10)
        axes.set_xlim(min(seconds) / 3, max(seconds) * 6)
        axes.set_ylim(len(ranks) + 0.5, 0.5)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    label_axes(figure, "Whole training time, with any search", "Mean rank (1 is best)")
    figure.draw_without_rendering()  # the labels are placed by where things are drawn
    figure.set_layout_engine("none")
    for axes, board, own in zip(all_axes, boards, points, strict=True):
        _label_points(axes, own, board.unbeaten, evidence)
    caption = (
        "Mean rank against training time; upper left is better. The line joins the methods that "
        "no other beats on both."
    )
    return Picture(name, caption, figure)


def _label_points(
    axes: Axes, points: dict[str, tuple[float, float]], stressed: Sequence[str], evidence: Evidence
) -> None:
    """Give each point's label the first place that no point, label or line has taken."""
    dots = axes.transData.transform(list(points.values()))
    taken = [Bbox.from_bounds(x - 3, y - 3, 6, 6) for x, y in dots]
    line = Path(axes.transData.transform(sorted(points[method] for method in stressed)))
    for method, point in points.items():
        for offset, alignment in _PLACES:
            label = axes.annotate(
                literal(evidence.method_label(method)),
                point,
                offset,
                textcoords="offset points",
                ha=alignment,
                va="center",
                fontsize=FONT_POINTS,
                color=COLOURS[0] if method in stressed else "0.15",
            )
            box = label.get_window_extent()
            inside = axes.bbox.x0 <= box.x0 and box.x1 <= axes.bbox.x1
            clear = not box.count_overlaps(taken) and not line.intersects_bbox(box, filled=False)
            if (inside and clear) or offset == _PLACES[-1][0]:
                break
            label.remove()
        taken.append(box)
        if abs(offset[1]) > 5:
            leader = {"arrowstyle": "-", "color": "0.6", "linewidth": 0.5, "shrinkA": 0}
            axes.annotate("", point, offset, textcoords="offset points", arrowprops=leader)


def collection_section(trials: CollectionTrials, leaderboard: list[Element]) -> Iterator[Element]:
    """Yield the section on a collection: data sets that the paper's authors did not pick."""
    yield Heading(f"The {trials.config.label}")
    yield _basis(trials)
    yield from leaderboard
    yield from _claims(trials)
    yield from _beside_its_authors(trials)


def _basis(trials: CollectionTrials) -> Paragraph:
    """Say which trials a collection's section rests on."""
    config, evidence = trials.config, trials.evidence
    cells = evidence.trials.cells
    summaries = [evidence.summary(*cell) for cell in cells]
    n_run = len({dataset for dataset, _ in cells})
    extent = "all" if n_run == len(config.members) else f"{n_run} of"
    sentences = [
        f"This section rests on {sum(len(summary.finished) for summary in summaries):,} finished "
        f"trials on {extent} its {counted(len(config.members), 'data set')}, timed on "
        f"{'; '.join(cpus_of(summaries)) or 'no machine'}.",
        *provenance(evidence, summaries),
        "They enter no verdict on the paper and no other leaderboard, and their times are not to "
        "be compared with those of other sections.",
    ]
    return Paragraph(" ".join([*sentences, f"{config.credit}." if config.credit else ""]).strip())


def _claims(trials: CollectionTrials) -> Iterator[Table]:
    """Count the paper's claims of accuracy over a collection's data sets."""
    metric = MAIN_METRICS[trials.config.task]
    rows = [
        [
            Entry(count.claim.text),
            Entry(
                f"{count.ahead + count.close} of {count.ahead + count.close + count.behind}", "bold"
            ),
            *(Entry(str(n)) for n in (count.ahead, count.close, count.behind)),
            Entry(format_difference(count.mean_lead, metric)),
            Entry(format_p(count.p)),
        ]
        for count in trials.claim_counts()
    ]
    columns = [
        words("Claim"),
        Columns("True in"),
        Columns("The proposed method is", ("ahead", "close", "behind")),
        Columns("Mean lead"),
        Columns("p"),
    ]
    rule = (
        "Each data set is a case, which is true if the proposed method's mean is better, or within "
        f"{CLOSE_MARGIN}. The mean lead is in the same units, and p is from Wilcoxon's test on "
        "the means. These counts are no part of the verdicts."
    )
    if rows:
        title = f"The paper's claims on the {trials.config.label}"
        yield Table(f"claims-{trials.config.id}", title, columns, rows, (rule,))


def _beside_its_authors(trials: CollectionTrials) -> Iterator[Table]:
    """Set our means beside those that the collection's authors give, as a check from outside."""
    config, rows = trials.config, []
    n_sets = len(config.members)
    for theirs in config.published:
        row = [Entry(theirs.label), Entry(format_score(theirs.accuracy / 100, "accuracy"))]
        row.append(Entry(str(theirs.n_sets)))
        if theirs.method is None:
            rows.append([*row, *[Entry("")] * 3])
            continue
        row.append(Entry(method_name(trials.evidence, theirs.method)))
        mean = trials.whole_mean(theirs.method)
        if mean is None:
            note = "Ours lacks some data sets or trials, so its mean can't be compared."
            rows.append([*row, Entry(BLANK, notes=(note,)), Entry("")])
        else:
            rows.append([*row, Entry(format_score(mean, "accuracy")), Entry(str(n_sets))])
    columns = [
        words("Their classifier"),
        Columns("Theirs", ("mean", "sets")),
        words("Our method"),
        Columns("Ours", ("mean", "sets")),
    ]
    note = (
        "Their means are averages of the accuracies that the collection's authors published, and "
        "were not measured here."
    )
    footer = (note, *filter(None, [config.published_note]))
    if any(theirs.method and trials.whole_mean(theirs.method) for theirs in config.published):
        title = f"Mean accuracy beside that published with the {config.label}"
        yield Table(f"published-{config.id}", title, columns, rows, footer)
