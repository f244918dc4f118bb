"""The table and the figure of times, which hold only times that were measured here."""

from collections.abc import Iterator, Sequence
from functools import partial

from ...analysis.comparison import TaskComparison
from ...analysis.ranking import rank_methods
from ...analysis.summary import Times, cpus_of
from ..entries import BLANK, BUSY_MACHINE, method_name, time_caveats, what_times_hold
from ..render.model import Columns, Entry, Picture, Table, words
from ..render.numbers import counted, format_duration, format_ratio
from .scores import subject


def _time_notes(comparison: TaskComparison, method: str) -> tuple[str, ...]:
    """Say what a reader must know before trusting a method's typical times."""
    cells, evidence = comparison.timed_block[method], comparison.evidence
    once = [
        dataset
        for dataset, cell in cells.items()
        if len(cell.finished) == 1 < len(evidence.summary(dataset, method).finished)
    ]
    notes = []
    if len(once) == len(cells):
        notes.append("Timed on its first trial alone.")
    elif once:
        notes.append(f"Timed on one trial on {len(once)} of the data sets, and on all elsewhere.")
    if any(cell.capped_at for cell in cells.values()):
        notes.append("Trained on only part of the rows of some data sets.")
    caveats = [note for cell in cells.values() for note in time_caveats(cell)]
    notes += [note for note in caveats if note != BUSY_MACHINE][:1]
    if BUSY_MACHINE in caveats:
        notes.append(BUSY_MACHINE)
    return tuple(notes)


def time_texts(seconds: Times) -> list[str]:
    """Format times with enough digits for a reader to get the speed-ups from them."""
    return [format_duration(each, digits=3) for each in seconds]


def times_extent(comparison: TaskComparison) -> Iterator[str]:
    """Say over which data sets the typical times are taken."""
    n_timed, n_datasets = _n_timed(comparison), len(comparison.datasets)
    if n_timed < n_datasets:
        yield (
            f"Times are {'geometric means over' if n_timed > 1 else 'from'} {n_timed} of the "
            f"{n_datasets} data sets, where all these methods were timed."
        )
    elif n_timed > 1:
        yield "Times are geometric means over the data sets."


def times_in_words(comparison: TaskComparison) -> Iterator[str]:
    """Give each timed method's training time a sentence, where the terminal has no column."""
    for method, cells in comparison.timed_block.items():
        fit, whole, _ = map(format_duration, comparison.times[method])
        over = "the" if len(cells) == len(comparison.datasets) else f"{len(cells)} of the"
        mean = f" (the geometric mean over {over} data sets)" if comparison.datasets[1:] else ""
        part = ""
        if any(cell.search_timed_apart for cell in cells.values()):
            part = f", of which its final fit takes {fit} s"
        name = method_name(comparison.evidence, method)
        yield f"{name} trains in {whole} s on one thread{mean}{part}."


def time_table(comparison: TaskComparison) -> Table | None:
    """Tabulate the typical times and the speed-ups, if any method was timed."""
    evidence, timed = comparison.evidence, comparison.timed_block
    if not timed:
        return None
    pairs = comparison.pairs_of(comparison.new_methods[0])
    speed_ups = {rival: pair.speed_up for rival, pair in pairs.items() if pair.speed_up}
    rows = []
    for method, seconds in comparison.times.items():
        notes = _time_notes(comparison, method)
        fit, whole, predict = time_texts(seconds)
        row = [Entry(method_name(evidence, method)), Entry(fit), Entry(whole, notes=notes)]
        ratios = map(format_ratio, speed_ups[method]) if method in speed_ups else [BLANK] * 2
        rows.append([*row, Entry(predict), *map(Entry, ratios if speed_ups else ())])
    cells = [(method, cell) for method in timed for cell in timed[method].values()]
    apart = any(cell.search_timed_apart for _, cell in cells)
    cpus = "; ".join(filter(None, cpus_of(cell for _, cell in cells)))
    footer = [
        f"Wall time of a trial on one thread{f' of {cpus}' if cpus else ''}.",
        *times_extent(comparison),
        *(["The whole time is that of search and final fit together."] if apart else []),
        what_times_hold(evidence, cells),
    ]
    columns = [words("Method"), Columns("Training", ("final fit", "whole")), Columns("Prediction")]
    if speed_ups:
        columns.append(Columns("Speed-up", ("final fit", "whole")))
        footer.append(f"A speed-up is the row's time over that of {subject(comparison)}.")
    if len(timed) < len(comparison.methods):
        footer.append("Methods that were not timed alongside these are omitted.")
    extent = counted(_n_timed(comparison), f"{comparison.task} data set")
    title = f"Times in seconds on {extent}"
    return Table(f"times-{comparison.task}", title, columns, rows, tuple(footer))


def time_figure(comparison: TaskComparison, every: Sequence[TaskComparison]) -> Picture | None:
    """Plot error, or on many data sets rank, against time, if more than one method was timed."""
    evidence, timed = comparison.evidence, list(comparison.timed_block)
    if len(timed) < 2:
        return None
    from .. import figures  # matplotlib is slow to import

    name, look_of = f"compare-time-{comparison.task}", partial(figures.method_look, every)
    datasets = list(comparison.timed_block[timed[0]])
    if len(datasets) > figures.MOST_PANELS_IN_A_PAPER:
        ranking = rank_methods(evidence, datasets, [], timed)
        wholes = {method: times.whole for method, times in comparison.times.items()}
        return ranking and figures.rank_time_picture(name, evidence, ranking, wholes, look_of)
    seconds = {
        (dataset, method): comparison.timed_block[method][dataset].times.whole
        for dataset in datasets
        for method in timed
        if evidence.summary(dataset, method)
    }
    picture = figures.time_picture(name, evidence, seconds, timed, "whole training time", look_of)
    return picture._replace(caption=f"{picture.caption} The time includes any search.")


def _n_timed(comparison: TaskComparison) -> int:
    return len(next(iter(comparison.timed_block.values())))
