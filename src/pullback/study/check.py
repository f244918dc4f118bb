"""The gate: trials trained afresh must score as the reference's did."""

from dataclasses import replace
from pathlib import Path

from ..analysis.drift import pair_up
from ..errors import PullbackError
from ..report.messages import moved_score
from ..report.render.numbers import counted
from ..run.plan import Request
from ..run.workers.execute import sort_out
from ..store.folder import ResultsFolder
from ..store.records import CellId, Record
from ..store.trial_set import TrialSet
from .events import Notice, Progress
from .options import RunOptions
from .selection import Selection
from .session import Session

FIRST_TRIALS = 2


def check(folder: Path, options: RunOptions, progress: Progress) -> str:
    """Returns the outcome in a sentence, or raises if a score moved."""
    reference = ResultsFolder(folder).read().first(options.trials or FIRST_TRIALS)
    session = Session(replace(options, seed=reference.seed, profile=reference.profile), progress)
    if not (cells := _guarded(reference, session)):
        raise PullbackError(f"Nothing was compared: {folder} holds no such cell.")
    plan = session.plan([Request(c, *c, reference.cells[c][-1].trial + 1) for c in cells])
    fresh: list[Record] = []
    session.train(sort_out(plan, stored={})[1], fresh.append)

    pairs, moved, lines = pair_up(reference.records, fresh), set(), []
    for pair in pairs:
        if pair.moved(tolerance := session.catalog.methods[pair.old.method].tolerance):
            lines.append(moved_score(pair, tolerance))
            moved.add(pair.old.cell)
    compared = {pair.old.cell for pair in pairs}
    for dataset, method in cells:
        if (dataset, method) not in compared and dataset not in session.planner.unavailable:
            lines.append(f"{dataset}, {method}: in the reference, but it gave nothing to compare")
            moved.add((dataset, method))
    extent = f"{counted(len(pairs), 'trial')} in {counted(len(compared), 'cell')}"
    if moved:
        lines += filter(None, [session.missing_data()])
        lines.append(
            f"Compared {extent}: {counted(len(moved), 'cell')} moved. If that is intended, "
            f"run them again with --out {folder}, then `pullback report --results {folder}`."
        )
        raise PullbackError("\n".join(lines))
    return session.sum_up(f"Compared {extent} with {folder}: no score moved.")


def _guarded(reference: TrialSet, session: Session) -> list[CellId]:
    """The cells to train again: not the experiments' own, unless --methods names them."""
    catalog, selection = session.catalog, Selection.of(session.options, session.catalog)
    in_tables = {cell for name in catalog.tables for cell in catalog.tables[name].cells}
    blocks = [block for name in catalog.experiments for block in catalog.experiments[name].blocks]
    experimental = {
        block.filed_under(*cell) for block in blocks for cell in block.cells
    } - in_tables
    chosen = [
        c for c in reference.cells if selection.has_dataset(c[0]) and selection.has_method(c[1])
    ]
    guarded = [
        (dataset, method)
        for dataset, method in chosen
        if (selection.methods or (dataset, method) not in experimental)
        and not dataset.startswith("file:")
    ]
    if skipped := len(chosen) - len(guarded):
        session.progress(
            Notice(f"Leaving out {counted(skipped, 'cell')} of the experiments or of --file runs.")
        )
    return sorted(guarded)
