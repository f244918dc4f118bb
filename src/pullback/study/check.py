"""The gate: trials trained afresh must score as the reference's did."""

import re
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from ..analysis.rules import pair_up
from ..errors import PullbackError, UsageError
from ..report.messages import moved_score
from ..report.render.numbers import counted
from ..run.cell import jobs_of
from ..run.plan import Request
from ..shell import quote
from ..store.records import CellId, Record, TrialSet
from ..store.table import TRIALS_FILE, open_table, published_folder, published_table, release_name
from .events import Notice, Progress
from .options import RunOptions
from .selection import Selection
from .session import Session

DEFAULT_REFERENCE = Path("results/reference")
FIRST_TRIALS = 2
LONG_SECONDS = 60  # of one trial


def check(folder: Path | None, options: RunOptions, progress: Progress) -> str:
    """Return the outcome in a sentence, or raise if a score moved."""
    folder, name = _find_reference(folder, progress)
    table = open_table(folder)
    session = Session(replace(options, seed=table.seed, profile=table.profile), progress)
    selection = Selection.of(options, session.catalog)
    reference = table.read(selection.datasets or None).first(options.trials or FIRST_TRIALS)
    cells = _guarded(reference, selection, session)
    if not cells:
        raise PullbackError(f"Nothing was compared: there is no such cell in {name}.")
    plan = session.plan([Request(c, *c, reference.cells[c][-1].trial + 1) for c in cells])
    fresh: list[Record] = []
    session.train(jobs_of(plan), fresh.append)

    pairs, moved, lines = pair_up(reference.records, fresh), set(), []
    for pair in pairs:
        tolerance = session.catalog.methods[pair.old.method].tolerance
        if pair.moved(tolerance):
            lines.append(moved_score(pair, tolerance))
            moved.add(pair.old.cell)
        elif pair.picked_otherwise:
            progress(Notice(f"Within tolerance: {moved_score(pair, tolerance)}"))
    compared = {pair.old.cell for pair in pairs}
    for dataset, method in cells:
        if (dataset, method) not in compared and dataset not in session.planner.unavailable:
            lines.append(f"{dataset}, {method}: in the reference, but it gave nothing to compare")
            moved.add((dataset, method))
    extent = f"{counted(len(pairs), 'trial')} in {counted(len(compared), 'cell')}"
    if moved:
        lines += filter(None, [session.missing_data()])
        lines.append(f"Compared {extent}: {counted(len(moved), 'cell')} moved.")
        lines += _how_to_accept(folder, sorted(moved))
        raise PullbackError("\n".join(lines))
    return session.sum_up(f"Compared {extent} with {name}: no score moved.")


def _find_reference(named: Path | None, progress: Progress) -> tuple[Path, str]:
    """Return the folder to check against, and what to call it.

    The published trials stand in only for a default folder that is absent. A folder that was
    named, or that has lost its table, is an error: a gate must not pass on another reference.
    """
    folder = named or DEFAULT_REFERENCE
    if (folder / TRIALS_FILE).exists():
        return folder, str(folder)
    advice = (
        "To make a reference of your own, run "
        f"`pullback run --datasets wine --trials 2 --out {quote(str(folder))}` with your own data "
        "sets and --methods."
    )
    if named or (folder.is_dir() and any(folder.iterdir())):
        raise UsageError(
            f"There is no reference to check against: {folder / TRIALS_FILE} does not exist. "
            f"{advice} To check the built-in methods, give "
            f"--reference {quote(str(published_folder()))}."
        )
    text = f"There is no {folder}, so the reference is the published trials of {release_name()}."
    progress(Notice(f"{text} {advice}"))
    return published_folder(), "the published trials"


def _guarded(reference: TrialSet, selection: Selection, session: Session) -> list[CellId]:
    """Return the cells to train again, and say which are left out, and why."""
    catalog = session.catalog
    in_tables = {cell for name in catalog.tables for cell in catalog.tables[name].cells}
    published = published_table().cells

    def why_not(cell: CellId) -> str:
        dataset, method = cell
        if "@" in dataset + method or dataset.startswith("file:"):
            return "of experiments' variants or of --file runs, which have no config to train from"
        ours_alone = reference.cells[cell][:1] != published.get(cell, [])[:1]
        collection = catalog.collection_of(dataset)
        if collection and not (ours_alone or selection.datasets):
            label = catalog.collections[collection].label
            return f"of the {label}, unless --datasets names {collection} or some of its sets"
        if not (cell in in_tables or ours_alone or collection or selection.methods):
            return "that Pullback publishes beyond the paper's tables, unless --methods names them"
        seconds = fmean(record.seconds for record in reference.cells[cell])
        if seconds >= LONG_SECONDS and not {dataset, method} & set(selection.named):
            return "whose trials take a minute or more, unless --datasets or --methods names them"
        return ""

    by_reason: dict[str, list[CellId]] = {}
    for dataset, method in sorted(reference.cells):
        if selection.has_dataset(dataset) and selection.has_method(method):
            by_reason.setdefault(why_not((dataset, method)), []).append((dataset, method))
    guarded = by_reason.pop("", [])
    for reason, cells in by_reason.items():
        names = [f"{method} on {dataset}" for dataset, method in cells]
        names = names if len(names) <= 5 else sorted({re.sub("@.*", "@...", m) for _, m in cells})
        session.progress(
            Notice(f"Leaving out {counted(len(cells), 'cell')} {reason}: {', '.join(names)}.")
        )
    return guarded


def _how_to_accept(folder: Path, moved: list[CellId]) -> list[str]:
    """Return commands that train those cells again as the reference has them, and no others."""
    reference, where = open_table(folder), quote(str(folder))
    if folder.resolve() == published_folder() and folder.resolve().name == "published":
        return ["That reference is part of the installed package. Make your own with --out."]
    groups: dict[tuple[str, int], list[str]] = {}
    for dataset, method in moved:
        n_trials = reference.cells[dataset, method][-1].trial + 1
        groups.setdefault((method, n_trials), []).append(dataset)
    return [
        "If that is intended, accept it with:",
        *(
            f"  pullback run --datasets {','.join(datasets)} --methods {method} "
            f"--trials {n_trials} --seed {reference.seed} --profile {reference.profile} --fresh "
            f"--out {where}"
            for (method, n_trials), datasets in groups.items()
        ),
        f"  pullback report --results {where}",
    ]
