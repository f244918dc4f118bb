"""The leaderboards of mean ranks and times, and the report's section on a collection."""

from collections.abc import Iterator, Sequence
from itertools import product
from statistics import fmean

from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from ...analysis.collection import CollectionTrials
from ...analysis.evidence import Evidence
from ...analysis.inference import signed_rank_test
from ...analysis.ranking import Leaderboard, leaderboard
from ...analysis.rules import is_close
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
    rows: CsvRows = [_HEADER.split()]
    parts: list[list[Element]] = [[_tabulate(board, evidence, rows) for board in boards]]
    parts[0] += [_picture("leaderboard", boards, evidence)] if boards else []
    for collection in collections:
        parts.append([])
        if board := collection.board:
            name, own = f"leaderboard-{collection.config.id}", collection.evidence
            parts[-1] += [_tabulate(board, own, rows, collection), _picture(name, [board], own)]
    if not any(parts):
        parts[0].append(Paragraph("Ranks need two methods that have run on one data set."))
    parts[0] += map(Paragraph, notes)
    write_up.add_tables("leaderboard", [element for part in parts for element in part], rows)
    return parts


def _tabulate(
    board: Leaderboard, evidence: Evidence, csv: CsvRows, collection: CollectionTrials | None = None
) -> Table:
    """Tabulate the methods by mean rank, then those that have none. Add the same rows to `csv`."""
    ranking, rows = board.ranking, []
    part = collection.config.id if collection else board.task
    accuracies = collection.accuracies if collection else {}  # papers give them for no other sets
    for method in ranking.best_first:
        rank, times, unbeaten = ranking.ranks[method], board.times[method], method in board.unbeaten
        name = Entry(method_name(evidence, method), "bold" if unbeaten else "plain")
        shown = [format_score(accuracies[method], "accuracy")] if accuracies else []
        rows.append([name, *map(Entry, [*shown, f"{rank:.2f}", *map(format_duration, times)])])
        figures = significant(rank, 10), len(ranking.datasets), *(significant(t, 4) for t in times)
        accuracy = significant(accuracies[method], 10) if accuracies else None
        csv.append([part, method, *figures, unbeaten, accuracy])
    for method in (*ranking.methods_left_out, *ranking.too_few_trials):
        n_scored = len(evidence.scored_on([*ranking.datasets, *ranking.datasets_left_out], method))
        note = f"It has scores on only {counted(n_scored, 'data set')}."
        if method in ranking.too_few_trials:
            note = "It has under half as many trials as another method."
        blanks = [Entry(BLANK)] * (len(rows[0]) - 1)
        rows.append([Entry(method_name(evidence, method), notes=(note,)), *blanks])
        csv.append([part, method, None, n_scored, *[None] * 5])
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
    scope = counted(len(ranking.datasets), f"{board.task} data set")
    if collection:
        scope += f" of the {collection.config.label}"
        footer.append(f"The times were taken on {'; '.join(cpus_of(cell for _, cell in cells))}.")
    title = f"Leaderboard on {scope}"
    return Table(f"leaderboard-{part}", title, columns, rows, (" ".join(footer),))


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


def _picture(name: str, boards: Sequence[Leaderboard], evidence: Evidence) -> Picture:
    """Plot each method's mean rank against its training time, with a panel for each task."""
    titles = [
        f"{board.task.capitalize()}, {counted(len(board.ranking.datasets), 'data set')}"
        for board in boards
    ]
    figure, all_axes = panels(titles, columns=1, height=2.9)
    for axes, board in zip(all_axes, boards, strict=True):
        points = _points(board)
        seconds, ranks = zip(*points.values(), strict=True)
        axes.scatter(seconds, ranks, s=14, color="0.45", linewidths=0, zorder=2)
        front = zip(*sorted(points[method] for method in board.unbeaten), strict=True)
        axes.plot(*front, color=COLOURS[0], marker="o", markersize=4, linewidth=0.8, zorder=3)
        time_axis(axes, seconds, label_every=10)
        axes.set_xlim(min(seconds) / 3, max(seconds) * 6)
        axes.set_ylim(len(ranks) + 0.5, 0.5)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    label_axes(figure, "Whole training time, with any search", "Mean rank (1 is best)")
    figure.draw_without_rendering()  # the labels are placed by where things are drawn
    figure.set_layout_engine("none")
    for axes, board in zip(all_axes, boards, strict=True):
        _label_points(axes, board, evidence)
    caption = (
        "Mean rank against training time; upper left is better. The line joins the methods that "
        "no other beats on both."
    )
    return Picture(name, caption, figure)


def _points(board: Leaderboard) -> dict[str, tuple[float, float]]:
    return {m: (board.times[m].whole, board.ranking.ranks[m]) for m in board.ranking.best_first}


def _label_points(axes: Axes, board: Leaderboard, evidence: Evidence) -> None:
    """Give each point's label the first place that no point, label or line has taken."""
    points, stressed = _points(board), board.unbeaten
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
    """Count, over a collection's data sets, each claim of accuracy that is about one rival."""
    metric, rows = MAIN_METRICS[trials.config.task], []
    for claim in trials.evidence.catalog.suite.claims:
        is_counted = claim.test == "accuracy" and len(claim.methods) == 1
        if is_counted and (leads := trials.leads_over(claim.methods[0])):
            far = [lead for lead in leads if not is_close(lead, metric)]
            behind = sum(lead < 0 for lead in far)
            texts = [str(n) for n in (len(far) - behind, len(leads) - len(far), behind)]
            texts += [format_difference(fmean(leads), metric), format_p(signed_rank_test(leads)[0])]
            true_in = Entry(f"{len(leads) - behind} of {len(leads)}", "bold")
            rows.append([Entry(claim.text), true_in, *map(Entry, texts)])
    sides = Columns("The proposed method is", ("ahead", "close", "behind"))
    columns = [words("Claim"), Columns("True in"), sides, Columns("Mean lead"), Columns("p")]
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
    means = {p.method: trials.whole_mean(p.method) for p in config.published if p.method}
    for theirs in config.published:
        texts = [theirs.label, format_score(theirs.accuracy / 100, "accuracy"), str(theirs.n_sets)]
        texts.append(method_name(trials.evidence, theirs.method) if theirs.method else "")
        ours = [Entry(""), Entry("")]
        if theirs.method and (mean := means[theirs.method]) is not None:
            ours = [Entry(format_score(mean, "accuracy")), Entry(str(len(config.members)))]
        elif theirs.method:
            note = "Ours lacks some data sets or trials, so its mean can't be compared."
            ours[0] = Entry(BLANK, notes=(note,))
        rows.append([*map(Entry, texts), *ours])
    columns = [words("Their classifier"), Columns("Theirs", ("mean", "sets"))]
    columns += [words("Our method"), Columns("Ours", ("mean", "sets"))]
    note = (
        "Their means are averages of the accuracies that the collection's authors published, and "
        "were not measured here."
    )
    footer = (note, *filter(None, [config.published_note]))
    if any(means.values()):
        title = f"Mean accuracy beside that published with the {config.label}"
        yield Table(f"published-{config.id}", title, columns, rows, footer)
