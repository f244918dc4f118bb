"""The table and the figure of times, which hold only times that were measured here."""

from collections.abc import Iterator

from ...analysis.comparison import TaskComparison
from ...analysis.summary import Summary, cpus_of, typical_times
from ..entries import method_name, time_caveats, what_times_hold
from ..render.model import Columns, Entry, Picture, Table, words
from ..render.numbers import counted, format_duration

FIGURE_PREFIX = "compare-"


def timed_methods(comparison: TaskComparison) -> dict[str, dict[str, Summary]]:
    """Return the timed trials by method and data set, for the methods that have any."""
    timed = {method: comparison.timed(method) for method in comparison.methods}
    return {method: cells for method, cells in timed.items() if cells}


def time_notes(comparison: TaskComparison, method: str) -> tuple[str, ...]:
    """Say what a reader must know before trusting a method's typical times."""
    cells, n_datasets = comparison.timed(method), len(comparison.datasets)
    notes = []
    if len(cells) < n_datasets:
        notes.append(f"Timed on only {len(cells)} of the {n_datasets} data sets.")
    if any((dataset, method) in comparison.evidence.retimed for dataset in cells):
        notes.append("Timed on its first trial alone.")
    if any(cell.capped_at for cell in cells.values()):
        notes.append("Trained on only part of the rows of some data sets.")
    notes += [note for cell in cells.values() for note in time_caveats(cell)][:1]
    return tuple(notes)


def times_in_words(comparison: TaskComparison) -> Iterator[str]:
    """Give each timed method's training time a sentence, for where a table would have one row."""
    for method, cells in timed_methods(comparison).items():
        fit, whole, _ = map(format_duration, typical_times(list(cells.values())))
        mean = " (the geometric mean over the data sets)" if len(cells) > 1 else ""
        part = "with any search that it makes"
        if any(cell.search_timed_apart for cell in cells.values()):
            part = f"of which its final fit takes {fit} s"
        name = method_name(comparison.evidence, method)
        yield f"{name} trains in {whole} s on one thread{mean}, {part}."
        yield from time_notes(comparison, method)


def time_table(comparison: TaskComparison) -> Table | None:
    evidence, timed = comparison.evidence, timed_methods(comparison)
    if not timed:
        return None
    rows = [
        [
            Entry(method_name(evidence, method), notes=time_notes(comparison, method)),
            *(Entry(format_duration(each)) for each in typical_times(list(cells.values()))),
        ]
        for method, cells in timed.items()
    ]
    cells = [(method, cell) for method in timed for cell in timed[method].values()]
    cpus = "; ".join(filter(None, cpus_of(cell for _, cell in cells)))
    footer = [
        f"Wall time of a trial on one thread{f' of {cpus}' if cpus else ''}"
        + (", as the geometric mean over the data sets." if len(comparison.datasets) > 1 else "."),
        "The whole time is that of search and final fit together.",
        what_times_hold(evidence, cells),
    ]
    if len(timed) < len(comparison.methods):
        footer.append("Methods that were not timed on this machine are left out.")
    columns = [words("Method"), Columns("Training", ("final fit", "whole")), Columns("Prediction")]
    extent = counted(len(comparison.datasets), f"{comparison.task} data set")
    title = f"Times in seconds on {extent}"
    return Table(f"times-{comparison.task}", title, columns, rows, tuple(footer))


def time_figure(comparison: TaskComparison) -> Picture | None:
    """Plot error against whole training time, if more than one method was timed."""
    timed = timed_methods(comparison)
    if len(timed) < 2:
        return None
    from ..figures import time_picture  # matplotlib is slow to import

    seconds = {
        (dataset, method): cells[dataset].times.whole
        for dataset in comparison.datasets
        for method, cells in timed.items()
        if dataset in cells and comparison.evidence.summary(dataset, method)
    }
    name = f"{FIGURE_PREFIX}time-{comparison.task}"
    picture = time_picture(name, comparison.evidence, seconds, list(timed), "whole training time")
    return picture._replace(caption=f"{picture.caption} The time includes any search.")
