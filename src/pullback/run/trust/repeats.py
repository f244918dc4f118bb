"""Trials that are run again, to make sure that a score belongs to the method as it is now.

A key can't see every change to a method, and a seed can't reach every generator. So a method that
is not built in has to show, on each data set, that it gives a trial's score again.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import ceil, isclose
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ...config.base import Task
from ...config.metrics import OTHER_METRICS
from ...errors import UsageError
from ...store.records import Record
from ..cell import Cell, Job, Repeat
from . import messages
from .keys import latest_revision

if TYPE_CHECKING:  # scikit-learn is slow to import
    from .objects import UserObject

Stored = Mapping[str, list[Record]]  # as `by_key` gives

TOLERANCE = 1e-9
ORIGINAL_TOLERANCE = 1e-7  # the user's process may have libraries that round otherwise
# Two accuracies are often equal by chance, so a classifier repeats at least this many trials.
FEWEST_CLASSIFIER_TRIALS = 3
QUIET_SECONDS = 10.0  # a check that takes longer says what it is doing


class Repeater(Protocol):
    def __call__(self, jobs: Sequence[Job], afresh: bool = False) -> list[Record]:
        """Run jobs, in new processes if `afresh`, and return their records in order."""


@dataclass
class ScoreChecks:
    """The checks of one run."""

    repeat: Repeater
    note: Callable[[str], object]  # gets what the user should still know at the end
    say: Callable[[str], object]  # gets what is being done
    unrepeatable: set[str] = field(default_factory=set)  # methods with two scores for one seed

    def check_copies_match_originals(
        self, cells: Sequence[Cell], objects: Mapping[tuple[str, Task], "UserObject"], *, here: bool
    ) -> None:
        """Raise unless each object predicts in a worker as it does in the user's process.

        Without `here`, nothing may be trained on this machine.
        """
        smallest = {}
        for cell in sorted(_own(cells), key=lambda cell: cell.split.train, reverse=True):
            if cell.recipe.pickled and not cell.recipe.varied:
                smallest[cell.method, cell.task] = cell
        for name, cell in smallest.items():
            if here:
                self._check_copy_matches_original(cell, objects[name])
            else:
                self.note(messages.not_checked(cell.method, "its trials run on a cluster"))

    def detect_changed_methods(
        self, cells: Sequence[Cell], stored: Stored, *, fresh: bool
    ) -> list[Cell]:
        """Return the cells, with new keys for those whose stored scores no longer hold.

        A method that has changed on one data set is taken to have changed on all.
        """
        revisions: dict[str, int] = {}
        for cell in _own(cells):
            latest = latest_revision(cell.key, stored)
            revisions[cell.method] = max(latest, revisions.get(cell.method, 0))

        def revised() -> list[Cell]:
            return [
                replace(c, revision=revisions.get(c.method, 0)) if _is_own(c) else c for c in cells
            ]

        outdated = self._find_changed(_own(revised()), stored)
        for method in outdated | self.unrepeatable if fresh else outdated:
            revisions[method] += 1
        return revised()

    def detect_unrepeatable_methods(self, cells: Sequence[Cell], trained: Stored) -> None:
        """Run a trial that was just trained again, for each method and data set."""
        one_a_set = {(cell.id[0], cell.method): cell for cell in reversed(_own(cells))}
        for job, old, new in self._repeat_first_trials(list(one_a_set.values()), trained):
            if new.ok and new.cpu == old.cpu and differ(old, new):  # CPUs round differently
                self._found_unrepeatable(job.cell.method, old, new)

    def _find_changed(self, cells: Sequence[Cell], stored: Stored) -> set[str]:
        """Return the methods that repeat themselves, but not their stored trials."""
        moved: dict[str, tuple[Job, Record, Record]] = {}
        for job, old, new in self._repeat_first_trials(cells, stored):
            if new.status != "timeout" and differ(old, new):
                moved.setdefault(job.cell.method, (job, old, new))
        # Twice more tells a change from chance. New processes catch what is drawn on import.
        again = self.repeat([job for job, _, _ in moved.values()] * 2, afresh=True)
        changed = set()
        for at, (method, (_, old, new)) in enumerate(moved.items()):
            first, *others = [r for r in (new, *again[at :: len(moved)]) if r.ok] or [new]
            other = next((record for record in others if differ(first, record)), None)
            if other:
                self._found_unrepeatable(method, first, other)
            elif differ(old, first):
                changed.add(method)
                self.note(messages.method_changed(method, old, first))
        return changed

    def _repeat_first_trials(
        self, cells: Sequence[Cell], held: Stored
    ) -> list[tuple[Job, Record, Record]]:
        """Run the first of each cell's trials again. Return the jobs, with both records."""
        cells = [cell for cell in cells if cell.key in held]
        datasets: dict[str, set[str]] = {}
        for cell in cells:
            datasets.setdefault(cell.method, set()).add(cell.id[0])
        jobs, earlier = [], []
        for cell in cells:
            n_trials = 1
            if cell.task == "classification":
                n_trials = ceil(FEWEST_CLASSIFIER_TRIALS / len(datasets[cell.method]))
            for record in held[cell.key][:n_trials]:
                jobs.append(Job(cell, record.trial, is_repeat=True))
                earlier.append(record)
        if sum(record.seconds for record in earlier) > QUIET_SECONDS:
            self.say("Checking that a trial on each set comes out the same.")
        return list(zip(jobs, earlier, self.repeat(jobs), strict=True))

    def _found_unrepeatable(self, method: str, first: Record, second: Record) -> None:
        if method not in self.unrepeatable:
            self.unrepeatable.add(method)
            self.note(messages.method_unrepeatable(method, first, second))

    def _check_copy_matches_original(self, cell: Cell, held: "UserObject") -> None:
        from .original import run_original  # scikit-learn is slow to import

        job = Job(cell, 0, is_repeat=True)
        (copy,) = self.repeat([job])
        if not copy.ok:
            return  # its trials will say why

        def original() -> Record | None:
            return run_original(job, held.original, held.learnt, 10 + 10 * copy.seconds)

        first = original()
        if first is None:
            self.note(messages.not_checked(cell.method, "it could not be trained in this process"))
            return
        if not differ(first, copy, ORIGINAL_TOLERANCE):
            return
        for again in self.repeat([job] * 2, afresh=True):
            if again.ok and differ(copy, again):
                return self._found_unrepeatable(cell.method, copy, again)
        for again in filter(None, (original() for _ in range(2))):
            if differ(first, again):
                return self._found_unrepeatable(cell.method, first, again)
        raise UsageError(messages.copy_differs(first, copy))


def by_key(records: Iterable[Record]) -> dict[str, list[Record]]:
    """Return the finished trials under each key, in order."""
    finished: dict[str, list[Record]] = {}
    for record in sorted(records, key=lambda record: record.trial):
        if record.ok:
            finished.setdefault(record.key, []).append(record)
    return finished


def differ(first: Record, second: Record, tolerance: float = TOLERANCE) -> bool:
    """Return whether two runs of a trial differ in a metric or, if both kept them, a prediction."""
    if not (first.ok and second.ok):
        return first.ok != second.ok
    if (first.search_seconds is None) != (second.search_seconds is None):
        return True  # then their training times mean different things
    if isinstance(first, Repeat) and isinstance(second, Repeat):
        ours, theirs = first.predictions or [], second.predictions or []
        if len(ours) != len(theirs) or not np.allclose(ours, theirs, tolerance, tolerance):
            return True
    checksums = first.predictions_checksum, second.predictions_checksum
    if first.metric == "accuracy" and all(checksums):  # labels have no rounding to allow for
        return checksums[0] != checksums[1]
    pairs = [(getattr(first, name), getattr(second, name)) for name in OTHER_METRICS]
    pairs.append((first.score, second.score))
    return any(
        not isclose(a, b, rel_tol=10 * tolerance, abs_tol=tolerance)
        for a, b in pairs
        if a is not None and b is not None
    )


def _is_own(cell: Cell) -> bool:
    """Return whether a cell has to prove its scores, as those of a user's method do."""
    return not (cell.debug or cell.built_in)


def _own(cells: Sequence[Cell]) -> list[Cell]:
    return list(filter(_is_own, cells))
