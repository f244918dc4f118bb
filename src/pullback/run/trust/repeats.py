"""Trials that are run again, to make sure that a score belongs to the method as it is now.

A key can't see every change to a method, and a seed can't reach every generator. So a method that
is not built in has to show, on each data set, that it gives a trial's score again. The trial is a
late one, and it is repeated in a process that has trained nothing on that set. That also shows up
a fit that the method has kept in a class or a global, and used in later trials.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import ceil, isclose
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...config.base import Task
from ...config.metrics import OTHER_METRICS
from ...errors import UsageError
from ...store.records import Record
from ..cell import Cell, Job, Repeat
from ..hashing import latest_revision

if TYPE_CHECKING:  # scikit-learn is slow to import
    from .objects import UserObject

Stored = Mapping[str, list[Record]]  # as `by_key` gives

TOLERANCE = 1e-9
ORIGINAL_TOLERANCE = 1e-7  # the user's process may have libraries that round otherwise
# Two accuracies are often equal by chance, so a classifier repeats at least this many trials.
FEWEST_CLASSIFIER_TRIALS = 3
QUIET_SECONDS = 10.0  # a check that takes longer says what it is doing


class _Repeated(NamedTuple):
    """A trial's job, with its earlier record and its new one."""

    job: Job
    old: Record
    new: Record


@dataclass
class ScoreChecks:
    """The checks of one run."""

    repeat: Callable[[Sequence[Job]], list[Record]]  # runs jobs in clean processes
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
                self.note(_not_checked(cell.method, "its trials run on a cluster"))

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

        last_first = {key: records[::-1] for key, records in stored.items()}
        outdated = self._find_changed(_own(revised()), last_first)
        for method in outdated | self.unrepeatable if fresh else outdated:
            revisions[method] += 1
        return revised()

    def detect_unrepeatable_methods(self, cells: Sequence[Cell], trained: Sequence[Record]) -> None:
        """Repeat in new processes a trial that was just trained, for each method and data set.

        `trained` begins with the trials whose process had run the most others before them.
        """
        late_first: dict[str, list[Record]] = {}
        for record in filter(lambda record: record.ok, trained):
            late_first.setdefault(record.key, []).append(record)
        cells = [
            c for c in _own(cells) if c.key in late_first and c.method not in self.unrepeatable
        ]
        one_a_set = {(cell.id[0], cell.method): cell for cell in reversed(cells)}
        moved: dict[str, _Repeated] = {}
        for rerun in self._rerun(list(one_a_set.values()), late_first):
            job, old, new = rerun
            if new.ok and new.cpu == old.cpu and differ(old, new):  # CPUs round differently
                moved.setdefault(job.cell.method, rerun)
        pairs = self._in_two_new_processes([rerun.job for rerun in moved.values()])
        for (method, (_, old, new)), pair in zip(moved.items(), pairs, strict=True):
            self._look_for_a_kept_fit(method, old, pair)
            self._found_unrepeatable(method, old, new)

    def _find_changed(self, cells: Sequence[Cell], stored: Stored) -> set[str]:
        """Return the methods that repeat themselves, but not their stored trials."""
        moved: dict[str, _Repeated] = {}
        for rerun in self._rerun(cells, stored):
            if rerun.new.status != "timeout" and differ(rerun.old, rerun.new):
                moved.setdefault(rerun.job.cell.method, rerun)
        pairs = self._in_two_new_processes([rerun.job for rerun in moved.values()])
        changed = set()
        for (method, (_, old, new)), pair in zip(moved.items(), pairs, strict=True):
            first, *others = [record for record in (new, *pair) if record.ok] or [new]
            other = next((record for record in others if differ(first, record)), None)
            if other:
                self._look_for_a_kept_fit(method, new, pair)
                self._found_unrepeatable(method, first, other)
            elif differ(old, first):
                changed.add(method)
                self.note(_method_changed(method, old, first))
        return changed

    def _rerun(self, cells: Sequence[Cell], held: Stored) -> list[_Repeated]:
        """Run again, for each cell, the first of the trials that `held` lists for it."""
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
        return list(map(_Repeated, jobs, earlier, self.repeat(jobs)))

    def _in_two_new_processes(self, jobs: Sequence[Job]) -> list[tuple[Record, Record]]:
        """Run one job of each method twice, each time as the first trial of its process.

        If the two differ, that is chance, which may have been drawn when the method was imported.
        """
        return list(zip(self.repeat(jobs), self.repeat(jobs), strict=True))

    def _look_for_a_kept_fit(self, method: str, late: Record, pair: tuple[Record, Record]) -> None:
        """Warn if two new processes agree on a trial, but not with one that had run others."""
        first, second = pair
        if late.ok and first.ok and not differ(first, second) and differ(late, first):
            self.unrepeatable.add(method)
            self.note(_keeps_a_fit(method, late, first))

    def _found_unrepeatable(self, method: str, first: Record, second: Record) -> None:
        if method not in self.unrepeatable:
            self.unrepeatable.add(method)
            self.note(_method_unrepeatable(method, first, second))

    def _check_copy_matches_original(self, cell: Cell, held: "UserObject") -> None:
        from .objects import run_original  # scikit-learn is slow to import

        job = Job(cell, 0, is_repeat=True)
        (copy,) = self.repeat([job])
        if not copy.ok:
            return  # its trials will say why

        def original() -> Record | None:
            return run_original(job, held.original, held.learnt, 10 + 10 * copy.seconds)

        first = original()
        if first is None:
            self.note(_not_checked(cell.method, "it could not be trained in this process"))
            return
        if not differ(first, copy, ORIGINAL_TOLERANCE):
            return
        for again in self._in_two_new_processes([job])[0]:
            if again.ok and differ(copy, again):
                return self._found_unrepeatable(cell.method, copy, again)
        for again in filter(None, (original() for _ in range(2))):
            if differ(first, again):
                return self._found_unrepeatable(cell.method, first, again)
        raise UsageError(_copy_differs(first, copy))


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


def _method_changed(method: str, old: Record, new: Record) -> str:
    """Say why a method's stored trials are not reused."""
    if not new.ok:
        difference = "now fails"
    elif old.search_seconds is None and new.search_seconds is not None:
        difference = "now has its search timed apart"
    elif old.score == new.score:
        difference = "has the same score, but other predictions"
    else:
        difference = f"scored {old.score:.10g}, and now scores {new.score:.10g}"
    machine = "" if old.cpu == new.cpu else f" It was stored on another CPU, {old.cpu}."
    return (
        f"{method} has changed since its trials were stored, so it is trained again: trial "
        f"{old.trial} on {old.dataset} {difference}.{machine}"
    )


def _method_unrepeatable(method: str, first: Record, second: Record) -> str:
    """Warn that a method has randomness that no seed reaches."""
    results = f"{first.score:.10g}, and then {second.score:.10g}"
    if first.score == second.score:
        results = "two different sets of predictions"
    return (
        f"Warning: {method} gives two scores for one seed. Trial {first.trial} on {first.dataset} "
        f"gave {results}. Another run may give other wins and ties. Its stored trials are reused "
        "unchecked, so give --fresh after you change it. To mend this, take all its randomness "
        "from a parameter random_state."
    )


def _keeps_a_fit(method: str, late: Record, alone: Record) -> str:
    """Warn that what a method learns in one trial reaches its later ones."""
    results = f"gave {late.score:.10g} after other trials, but gives {alone.score:.10g}"
    if late.score == alone.score:
        results = "gave other predictions after other trials than it does"
    return (
        f"Warning: {method} carries something from one trial to the next, so its scores can't be "
        f"trusted: an earlier trial may have trained on a later one's test rows. Trial "
        f"{late.trial} on {late.dataset} {results} in a new process. Keep all that fit() learns "
        "in self, and nothing in a class attribute or a global."
    )


def _copy_differs(original: Record, copy: Record) -> str:
    """Say why an object is refused."""
    results = f"gives {original.score:.8g} in this process, but {copy.score:.8g} in a worker"
    if f"{original.score:.8g}" == f"{copy.score:.8g}":
        results = "gives other predictions in this process than in a worker"
    return (
        f"The method '{original.method}' can't be scored as it is: trial {original.trial} on "
        f"{original.dataset} {results}. Most likely a setting was made on a library, or a file was "
        "edited after it was imported. Make the setting inside fit(), or reload the file. With "
        "debug=True, it trains in this process."
    )


def _not_checked(method: str, reason: str) -> str:
    return (
        f"The workers' copy of {method} was not checked against your own object, as {reason}. "
        "A setting that you made on a library does not reach the workers."
    )
