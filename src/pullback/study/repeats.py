"""Trials that are run again, to make sure that a score belongs to the method as it is now.

A key can't see every change to a method, and a seed can't reach every generator. So a method that
is not built in has to show, on each data set, that it gives a trial's score again.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import ceil, isclose
from typing import TYPE_CHECKING

import numpy as np

from ..config.base import METRICS, OTHER_METRICS
from ..errors import UsageError
from ..report import messages
from ..run.cell import Cell, Job, Repeat
from ..store.records import Record
from .events import Notice

if TYPE_CHECKING:
    from .session import Session

Stored = Mapping[str, list[Record]]  # as `by_key` gives

TOLERANCE = 1e-9
BY_HAND_TOLERANCE = 1e-7
# Two accuracies are often equal by chance, so a classifier repeats at least this many trials.
FEWEST_CLASSIFIER_TRIALS = 3
QUIET_SECONDS = 10.0  # a check that takes longer says what it is doing


class ScoreChecks:
    """The checks of one run. They tell the session what they find."""

    def __init__(self, session: "Session") -> None:
        self._session = session
        self._unrepeatable: set[str] = set()

    def require_objects_as_by_hand(self, cells: Sequence[Cell]) -> None:
        """Raise unless each estimator that was handed over scores in a worker as it does here."""
        if self._session.options.scheduler:  # then nothing is to train on this machine
            return
        smallest = {}
        for cell in sorted(self._own(cells), key=lambda cell: cell.split.train, reverse=True):
            if cell.recipe.pickled and not cell.recipe.varied:
                smallest[cell.method, cell.task] = cell
        for cell in smallest.values():
            self._require_as_by_hand(cell)

    def as_they_score_now(self, cells: Sequence[Cell], stored: Stored) -> list[Cell]:
        """Return the cells, with new keys for those whose stored scores no longer hold.

        A method that has changed on one data set is taken to have changed on all.
        """
        own = {cell.key: _latest_revision(cell, stored) for cell in self._own(cells)}
        outdated = self._find_changed(list(own.values()), stored)
        if self._session.options.fresh:
            outdated |= self._unrepeatable
        for key, cell in own.items():
            if cell.method in outdated and cell.key in stored:
                own[key] = replace(cell, revision=cell.revision + 1)
        return [own.get(cell.key, cell) for cell in cells]

    def note_unrepeatable(self, cells: Sequence[Cell], trained: Stored) -> None:
        """Run a trial that was just trained again, for each method and data set."""
        one_a_set = {(cell.id[0], cell.method): cell for cell in reversed(self._own(cells))}
        for job, old, new in self._repeat_first_trials(list(one_a_set.values()), trained):
            if new.ok and new.cpu == old.cpu and differ(old, new):  # CPUs round differently
                self._found_unrepeatable(job.cell.method, old, new)

    def _own(self, cells: Sequence[Cell]) -> list[Cell]:
        """Return the cells that have to prove their scores: those of methods not built in."""
        catalog = self._session.catalog
        return [
            cell
            for cell in cells
            if not cell.debug
            and not (catalog.is_shipped(cell.method) and cell.recipe.code.is_built_in())
        ]

    def _find_changed(self, cells: Sequence[Cell], stored: Stored) -> set[str]:
        """Return the methods that repeat themselves, but not their stored trials."""
        moved: dict[str, tuple[Job, Record, Record]] = {}
        for job, old, new in self._repeat_first_trials(cells, stored):
            if new.status != "timeout" and differ(old, new):
                moved.setdefault(job.cell.method, (job, old, new))
        # Twice more tells a change from chance. New processes catch what is drawn on import.
        again = self._session.repeat([job for job, _, _ in moved.values()] * 2, afresh=True)
        changed = set()
        for at, (method, (_, old, new)) in enumerate(moved.items()):
            first, *others = [r for r in (new, *again[at :: len(moved)]) if r.ok] or [new]
            other = next((record for record in others if differ(first, record)), None)
            if other:
                self._found_unrepeatable(method, first, other)
            elif differ(old, first):
                changed.add(method)
                self._session.note(Notice(messages.method_changed(method, old, first)))
        return changed

    def _repeat_first_trials(
        self, cells: Sequence[Cell], held: Stored
    ) -> list[tuple[Job, Record, Record]]:
        """Run the first of each cell's trials again. Return the jobs, with both records."""
        cells = [cell for cell in cells if cell.key in held]
        jobs, earlier = [], []
        for cell in cells:
            n_trials = 1
            if cell.task == "classification":
                n_sets = len({other.id[0] for other in cells if other.method == cell.method})
                n_trials = ceil(FEWEST_CLASSIFIER_TRIALS / n_sets)
            for record in held[cell.key][:n_trials]:
                jobs.append(Job(cell, record.trial, is_repeat=True))
                earlier.append(record)
        if sum(record.seconds for record in earlier) > QUIET_SECONDS:
            self._session.progress(Notice("Checking that a trial on each set comes out the same."))
        return list(zip(jobs, earlier, self._session.repeat(jobs), strict=True))

    def _found_unrepeatable(self, method: str, first: Record, second: Record) -> None:
        session = self._session
        if method not in self._unrepeatable:
            self._unrepeatable.add(method)
            session.note(Notice(messages.method_unrepeatable(method, first, second)))
            session.remark(
                method,
                f"{session.catalog.methods[method].label} gave two different results for one seed, "
                "so its scores cannot be repeated exactly.",
            )

    def _require_as_by_hand(self, cell: Cell) -> None:
        from ..run.objects.by_hand import run_by_hand  # scikit-learn is slow to import
        from ..run.objects.copying import unfitted_copy

        session, job = self._session, Job(cell, 0, is_repeat=True)
        (in_worker,) = session.repeat([job])
        if not in_worker.ok:
            return  # its trials will say why
        unclear: list[str] = []
        held = unfitted_copy(session.planner.objects[cell.method, cell.task], unclear)
        patience = 10 + 10 * in_worker.seconds
        by_hand = run_by_hand(job, held, patience)
        if not by_hand or abs((by_hand.score or 0) - (in_worker.score or 0)) < BY_HAND_TOLERANCE:
            return
        for again in session.repeat([job] * 2, afresh=True):
            if again.ok and differ(in_worker, again):
                self._found_unrepeatable(cell.method, in_worker, again)
                return
        if not any(
            differ(by_hand, run_by_hand(job, held, patience) or in_worker) for _ in range(2)
        ):
            raise UsageError(messages.not_as_by_hand(by_hand, in_worker, unclear))


def by_key(records: Iterable[Record]) -> dict[str, list[Record]]:
    """Return the finished trials under each key, in order."""
    finished: dict[str, list[Record]] = {}
    for record in sorted(records, key=lambda record: record.trial):
        if record.ok:
            finished.setdefault(record.key, []).append(record)
    return finished


def differ(first: Record, second: Record) -> bool:
    """Whether two runs of one trial differ in a metric or, if both kept them, a prediction."""
    if not (first.ok and second.ok):
        return first.ok != second.ok
    if (first.search_seconds is None) != (second.search_seconds is None):
        return True  # then their training times mean different things
    if isinstance(first, Repeat) and isinstance(second, Repeat) and first.predictions:
        return not np.allclose(first.predictions, second.predictions or 0, TOLERANCE, TOLERANCE)
    task = next(task for task, metric in METRICS.items() if metric == first.metric)
    pairs = [(getattr(first, name), getattr(second, name)) for name in OTHER_METRICS[task]]
    pairs.append((first.score, second.score))
    return any(
        not isclose(a, b, rel_tol=10 * TOLERANCE, abs_tol=TOLERANCE)
        for a, b in pairs
        if a is not None and b is not None
    )


def _latest_revision(cell: Cell, stored: Stored) -> Cell:
    """Return the cell with the key under which its latest trials are stored, if any are."""
    earlier = replace(cell, recipe=cell.recipe._replace(details=""))
    if cell.key not in stored and earlier.key in stored:  # from before keys had the details
        cell = earlier
    revisions = [key.removeprefix(f"{cell.key}r") for key in stored if key.startswith(cell.key)]
    return replace(cell, revision=max(map(int, filter(str.isdecimal, revisions)), default=0))
