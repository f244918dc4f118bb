"""The steps of every job that trains: `plan` its cells, `run` them, and `finish` its results."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from ..analysis.evidence import Evidence
from ..config.catalog import Catalog
from ..data.sources.fetch import Fetcher
from ..data.sources.settings import DataSettings
from ..errors import MOST_NAMED, PullbackError, UsageError, describe_missing, first_few
from ..report import messages
from ..report.render.numbers import counted
from ..run.cell import Cell, Job, jobs_of
from ..run.plan import Planner, Request
from ..run.trust.repeats import ScoreChecks, Stored, by_key
from ..run.workers.pool import InProcessPool, Pool
from ..run.workers.tasks import Failure, examine_object
from ..store.folder import ResultsFolder
from ..store.records import Record, TrialSet, by_cell
from .events import DataRead, Notice, Progress
from .files.options import FileOptions
from .monitor import Monitor, first_trials_first
from .options import RunOptions
from .results import IncompleteError, Results

R = TypeVar("R", bound=Results)


@dataclass
class Session:
    """One job's catalog, data and workers, and all that the user is told on the way."""

    options: RunOptions
    progress: Progress
    catalog: Catalog = field(default_factory=Catalog)
    notes: list[str] = field(default_factory=list)  # what the user should still know at the end
    remarks: dict[str, list[str]] = field(default_factory=dict)  # for the write-up, by method

    def __post_init__(self) -> None:
        options = self.options
        self.profile = self.catalog.profiles[options.profile]
        self.n_trials = options.trials or self.profile.trials
        settings = DataSettings.from_environment(offline=options.offline)
        self._monitor = Monitor(self.progress, options)
        self.fetcher = Fetcher(settings, self._monitor.downloading)
        self.planner = Planner(self.catalog, self.fetcher, self.profile, options.seed)
        self._pool: Pool | None = None
        self._failures = ""  # the message on the trials that failed

    def note(self, event: Notice | DataRead) -> None:
        """Tell the user something now, and keep it with the results."""
        self.notes.append(event.text)
        self.progress(event)

    def say(self, text: str) -> None:
        """Tell the user what is going on. Unlike a note, this is not kept with the results."""
        self.progress(Notice(text))

    def add_own_files(self, own: FileOptions, arrays: Mapping[str, Any] | None = None) -> list[str]:
        """Read each file, and each (X, y), into the catalog, and return their names there."""
        if not (own.file or arrays):
            if own.folds:
                raise UsageError(
                    "--folds needs --file. A named data set has its split in its config."
                )
            if own != FileOptions():
                raise UsageError("--target and the other options on reading a file need --file.")
            return []
        from .files.read import read_arrays, read_own_files  # pandas is slow to import

        def tell(text: str) -> None:
            self.note(DataRead(text))

        files = read_own_files(own, tell=tell) if own.file else []
        for name, pair in (arrays or {}).items():
            if not (isinstance(name, str) and isinstance(pair, tuple | list) and len(pair) == 2):
                raise UsageError(f'The data set {name!r} must be given as "name": (X, y).')
            if name in self.catalog.datasets:
                raise UsageError(f"There is a data set '{name}' already: give yours another name.")
            files.append(read_arrays(name, pair[0], pair[1], own))
            tell("\n  ".join(files[-1].lines))
        for file in files:
            self.catalog.datasets.add(file.name, file.config)
            self.planner.prepared[file.name] = file.prepared  # just read, so not checked again
        return [file.name for file in files]

    def remark(self, method: str, sentence: str) -> None:
        """Keep a sentence about a method for the tables and the paragraph."""
        if sentence not in self.remarks.setdefault(method, []):
            self.remarks[method].append(sentence)

    def plan(self, requests: Sequence[Request]) -> list[Cell]:
        """Return a cell for each request whose data can be had. Raise if there is none."""
        for notice in self.planner.examine_objects(requests, self._examine):
            self.note(Notice(notice))
        cells = self.planner.plan(requests)
        if requests and not cells:
            raise self.nothing_to_run()
        return [replace(cell, debug=self.options.debug) for cell in cells]

    def _examine(self, cells: Sequence[Cell]) -> Any:
        """Return what a user's object has learnt, or raise if its fits did not show that."""
        with self.same_workers() as pool:
            findings = pool.call(cells[0], examine_object, cells)
        if isinstance(findings, Failure):
            raise PullbackError(
                f"A copy of '{cells[0].method}' was fitted, to tell what it has learnt "
                f"from what you have set, and that failed: {findings.cause}."
            )
        return findings

    def nothing_to_run(self) -> PullbackError:
        """Return the error of a job that has none of its data."""
        return PullbackError(f"Nothing could be run.\n{self.missing_data()}")

    @contextmanager
    def same_workers(self) -> Iterator[Pool]:
        """Start the workers, which takes seconds, and keep them until the outermost block ends."""
        if self._pool:
            yield self._pool
            return
        options = self.options
        kind = InProcessPool if options.debug else Pool
        with closing(kind(options.jobs, options.timeout, options.scheduler)) as pool:
            pool.start_ahead()
            self._pool = pool
            try:
                yield pool
            finally:
                self._pool = None

    def build_problems(self, cells: Sequence[Cell]) -> list[str | None]:
        """Return why each cell's estimator can't be imported or built, or None if it can."""
        with self.same_workers() as pool:
            return pool.build_problems([c.recipe for c in cells], [c.owner for c in cells])

    def require_buildable(self, cells: Sequence[Cell]) -> None:
        """Raise one error for all the methods that can't be built, before any other work."""
        if self.options.debug:  # the first trial will give the whole traceback
            return
        # Unchanged cells come first, so that a fault which they share is not blamed on a change.
        cells = sorted({cell.key: cell for cell in cells}.values(), key=lambda c: bool(c.change))
        faults: dict[tuple[str, str], str] = {}
        for cell, problem in zip(cells, self.build_problems(cells), strict=True):
            if problem:
                fault = f"{_naming(cell)} can't be used: {problem}"
                faults.setdefault((cell.method, problem), fault)
        if faults:
            raise UsageError("\n".join(faults.values()))

    def train(self, jobs: Sequence[Job], keep: Callable[[Record], None]) -> list[Record]:
        """Run the jobs with their progress on show, and hand each record to `keep` as it comes.

        Returns the records, first those whose process had run the most trials before them.
        """
        outcomes, monitor = [], self._monitor
        with self.same_workers() as pool, monitor.training(jobs, pool.n_workers):
            self._make_ready(jobs, pool)
            with closing(pool.run(first_trials_first(jobs), monitor.under_way)) as running:
                for record, n_earlier in running:
                    keep(record)
                    monitor.ended(record)
                    outcomes.append((record, n_earlier))
        return [record for record, _ in sorted(outcomes, key=lambda outcome: -outcome[1])]

    def repeat(self, jobs: Sequence[Job]) -> list[Record]:
        """Run jobs quietly, and return their records in order."""
        if not jobs:
            return []
        done: dict[tuple[str, int], list[Record]] = {}
        with self.same_workers() as pool:
            self._make_ready(jobs, pool)
            with closing(pool.run(jobs, self._monitor.under_way)) as running:
                for record, _ in running:
                    done.setdefault((record.key, record.trial), []).append(record)
        return [done[job.cell.key, job.trial].pop() for job in jobs]

    def _make_ready(self, jobs: Sequence[Job], pool: Pool) -> None:
        """Give the user's methods clean processes, as a kept fit would fool a check."""
        self.require_buildable([job.cell for job in jobs])
        for owner in {job.cell.owner for job in jobs if not job.cell.built_in}:
            pool.replace_workers(owner)

    def run(self, cells: Sequence[Cell]) -> TrialSet:
        """Reuse what the results folder holds, train the rest, and store it there."""
        options = self.options
        folder = ResultsFolder(options.out) if options.out and cells else None
        stored = by_key(folder.stored([cell.key for cell in cells]) if folder else [])
        checks = ScoreChecks(self.repeat, lambda text: self.note(Notice(text)), self.say)
        for warning in messages.small_folds(cells):
            self.note(Notice(warning))
        with self.same_workers():
            objects = self.planner.objects
            checks.check_copies_match_originals(cells, objects, here=not options.scheduler)
            cells = checks.detect_changed_methods(cells, stored, fresh=options.fresh)
            reusable = {} if options.fresh or options.debug else stored
            reused, jobs = _reused_and_missing(cells, reusable)
            if cells:
                self._announce(jobs, len(reused))
            trained = self.train(jobs, folder.add if folder else lambda _: None) if jobs else []
            reasons = {name: error.reason for name, error in self.planner.unavailable.items()}
            trials = TrialSet(by_cell(reused + trained), options.seed, options.profile, reasons)
            if folder and (replaced := folder.publish(trials)):
                self.notes.append(messages.rows_that_left(replaced))
            checks.detect_unrepeatable_methods(cells, trained)
        for method in sorted(checks.unrepeatable):
            self.remark(method, messages.cannot_be_repeated(self.catalog.methods[method].label))
        for line in messages.method_warnings(cells, trials, self.catalog):
            self.note(Notice(line))
        self.warn_if_busy(trained)
        self._failures = messages.failed_trials(self.evidence(trials))
        return trials

    def _announce(self, jobs: Sequence[Job], n_reused: int) -> None:
        self.say(f"{counted(len(jobs), 'trial')} to run, {n_reused} reused.")
        for line in messages.fits_ahead(jobs):
            self.say(line)
        if self.options.debug and len({job.cell.owner for job in jobs}) > 1:
            self.say("With --debug all methods share a process, so one can move another's score.")

    def warn_if_busy(self, records: Sequence[Record]) -> None:
        """Warn if other work on the machine has lengthened these trials' times."""
        warning = "" if self.options.debug else messages.busy_machine(records)
        if warning:
            self.note(Notice(warning))

    def evidence(self, trials: TrialSet) -> Evidence:
        """Return the trials with all that an analysis needs to know about them."""
        return Evidence(self.catalog, trials, remarks=self.remarks)

    def finish(self, results: R) -> R:
        """Write the tables if asked to. Raise, with the results, if they fall short."""
        if self.options.out:
            results.write_tables(self.options.out)
        results.notes += [*self.notes, *filter(None, [self.missing_data()])]
        problem = self._failures or self._strict_failure()
        if problem:
            raise IncompleteError(problem, results)
        return results

    def sum_up(self, outcome: str) -> str:
        """End a job whose result is one sentence."""
        if missing := self.missing_data():
            self.say(missing)
        if problem := self._strict_failure():
            raise PullbackError(f"{outcome}\n{problem}")
        return outcome

    def missing_data(self) -> str:
        """Return one message for all the data sets that could not be had, if any."""
        return describe_missing(self.planner.unavailable)

    def _strict_failure(self) -> str:
        """Return what --strict objects to, if anything."""
        missing = self.planner.unavailable
        if not (self.options.strict and missing):
            return ""
        return f"--strict was given, and data is missing: {first_few(missing, MOST_NAMED)}."


def _naming(cell: Cell) -> str:
    """Name a cell's method and its change, as the subject of a sentence."""
    subject = f"The method '{cell.method}'"
    if not cell.recipe.pickled:
        subject += f" (configs/methods/{cell.method}.yaml)"
    if not cell.change:
        return subject
    if cell.recipe.varied:
        return f"{subject}, with {cell.change},"
    return f"{subject}, under the experiment's change '{cell.change}',"


def _reused_and_missing(cells: Sequence[Cell], stored: Stored) -> tuple[list[Record], list[Job]]:
    """Return the stored trials that can be reused, and the jobs left to do."""
    # An edit that bears only on other data sets gives the same trials a new version.
    reused = [
        record.of_version(cell.recorded_version, cell.data_version)
        for cell in cells
        for record in stored.get(cell.key, ())
        if record.trial < cell.n_trials and not cell.lacking_metrics(record)
    ]
    done = {(record.key, record.trial) for record in reused}
    return reused, [job for job in jobs_of(cells) if (job.cell.key, job.trial) not in done]
