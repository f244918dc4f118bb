"""pullback check"""

from dataclasses import replace
from pathlib import Path

from ..analysis.drift import pair_up
from ..config.catalog import Catalog
from ..errors import PullbackError
from ..report.render.numbers import counted
from ..run.plan import Request
from ..run.workers.execute import sort_out
from ..store.folder import Results, ResultsFolder
from ..store.records import CellId, Record
from ..study.options import RunOptions
from ..study.selection import Selection
from ..study.session import Session, missing_data, strict_failure
from .console import say, show

FIRST_TRIALS = 2


def check(folder: Path, options: RunOptions) -> None:
    catalog = Catalog()
    selection = Selection.of(options, catalog)
    reference = ResultsFolder(folder).read().first(options.trials or FIRST_TRIALS)
    cells = _guarded(reference, selection, catalog)
    if not cells:
        raise PullbackError(f"Nothing was compared: {folder} holds no such cell.")
    session = Session(catalog, replace(options, seed=reference.seed, profile=reference.profile))
    plan = session.plan([Request(c, *c, reference.cells[c][-1].trial + 1) for c in cells])
    fresh: list[Record] = []
    session.train(sort_out(plan.cells, stored={})[1], fresh.append)

    pairs, moved = pair_up(reference.records, fresh), set()
    for pair in pairs:
        if pair.moved(tolerance := catalog.methods[pair.old.method].tolerance):
            show(pair.describe(tolerance))
            moved.add(pair.old.cell)
    compared = {pair.old.cell for pair in pairs}
    for dataset, method in cells:
        if (dataset, method) not in compared and dataset not in plan.unavailable:
            show(f"{dataset}, {method}: in the reference, but it gave nothing to compare")
            moved.add((dataset, method))
    if plan.unavailable:
        say(missing_data(plan.unavailable))
    extent = f"{counted(len(pairs), 'trial')} in {counted(len(compared), 'cell')}"
    if moved:
        raise PullbackError(
            f"Compared {extent}: {counted(len(moved), 'cell')} moved. If that is intended, "
            f"run them again with --out {folder}, then `pullback report --results {folder}`."
        )
    show(f"Compared {extent} with {folder}: no score moved.")
    if plan.unavailable and options.strict:
        raise strict_failure(plan.unavailable)


def _guarded(reference: Results, selection: Selection, catalog: Catalog) -> list[CellId]:
    """The cells to train again: not the experiments' own, unless --methods names them."""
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
        say(f"Leaving out {counted(skipped, 'cell')} of the experiments or of --file runs.")
    return sorted(guarded)
