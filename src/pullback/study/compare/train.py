"""The second stage of a comparison: confirm the published trials, and train all the rest."""

from collections.abc import Sequence

from ...analysis.drift import Pair
from ...config.method import Tolerance
from ...report.messages import moved_score
from ...run.cell import Job
from ...store.records import CellId, Record
from ..events import Notice
from ..session import Session
from .count import Scores
from .plan import Plan
from .published import is_slow, other_library

# Other libraries may move the last digits, where another split moves the third.
_SPOT_CHECK_TOLERANCE = Tolerance(rmse=1e-9, accuracy=0)


def gather_scores(plan: Plan, session: Session) -> Scores:
    """Return every trial of the comparison, by where it came from."""
    if plan.published.cells:  # before they are confirmed
        session.require_buildable([plan.cells[cell] for cell in plan.to_train])
    mismatched = find_mismatched_datasets(plan, session)
    published = {c: trials for c, trials in plan.published.cells.items() if c[0] not in mismatched}
    timed = [cell for cell in plan.lineup.cells if cell in published]
    retimed = _time_rivals(timed, plan, session) if plan.time_rivals else {}
    for cell in _find_moved_rivals(retimed, plan, session):
        del published[cell], retimed[cell]
    _note_other_libraries(list(published), plan, session)
    unconfirmed = [cell for cell in plan.published.cells if cell not in published]
    here = session.run([plan.cells[cell] for cell in plan.to_train + unconfirmed])
    retimed = {cell: records for cell, records in retimed.items() if records[0].ok}
    return Scores(here, published, plan.imported, plan.absent, retimed, session.remarks)


def find_mismatched_datasets(plan: Plan, session: Session) -> list[str]:
    """Rerun one published trial on each data set, and return those whose score differs."""
    datasets = list(dict.fromkeys(dataset for dataset, _ in plan.published.cells))
    if not datasets:
        return []
    session.progress(Notice("Checking the published trials against one fresh trial on each set."))
    checks = plan.published.spot_checks
    fresh = session.repeat([Job(cell, old.trial, is_repeat=True) for cell, old in checks])
    pairs = (Pair(old, new) for (_, old), new in zip(checks, fresh, strict=True))
    confirmed = {pair.old.dataset for pair in pairs if not pair.moved(_SPOT_CHECK_TOLERANCE)}
    mismatched = [dataset for dataset in datasets if dataset not in confirmed]
    if mismatched:
        session.note(
            Notice(
                f"On {', '.join(mismatched)}, a fresh trial did not confirm the published one, so "
                "the data or the split may differ. The rivals are retrained there."
            )
        )
    return mismatched


def _time_rivals(
    cells: Sequence[CellId], plan: Plan, session: Session
) -> dict[CellId, list[Record]]:
    """Train the first published trial of each cell here."""
    records: list[Record] = []
    if cells:
        session.progress(Notice("Timing the first trial of each published rival on each set."))
        jobs = [Job(plan.cells[cell], plan.published.cells[cell][0].trial) for cell in cells]
        session.train(jobs, records.append)
        session.warn_if_busy(records)
    return {record.cell: [record] for record in records}


def _find_moved_rivals(
    retimed: dict[CellId, list[Record]], plan: Plan, session: Session
) -> list[CellId]:
    """Say which rivals did not score as published, and return those that are quick to retrain."""
    moved = []
    for cell, (new,) in sorted(retimed.items()):
        method = session.catalog.methods[cell[1]]
        pair = Pair(plan.published.cells[cell][0], new)
        if not new.ok:
            session.note(Notice(f"{cell[1]} could not be timed on {cell[0]}: {new.cause}."))
        elif pair.moved(method.tolerance):
            outcome = "It is retrained there."
            if is_slow(plan.cells[cell], session.catalog):
                outcome = "It is slow, so its published trials are kept; --retrain replaces them."
                label = session.catalog.datasets[cell[0]].label
                remark = f"On {label}, a rerun of {method.label} did not give its published score."
                session.remark(cell[1], remark)
            else:
                moved.append(cell)
            difference = moved_score(pair, method.tolerance)
            session.note(Notice(f"Warning: not as published: {difference}. {outcome}"))
    return moved


def _note_other_libraries(cells: Sequence[CellId], plan: Plan, session: Session) -> None:
    for method, cell in {cell[1]: plan.cells[cell] for cell in cells}.items():
        if versions := other_library(cell, plan.published):
            library, then, now = versions
            label = session.catalog.methods[method].label
            sentence = f"The published trials of {label} were made with {library} {then}"
            session.remark(method, f"{sentence}.")
            session.note(Notice(f"{sentence}, and you have {now}; --retrain trains it with yours."))
