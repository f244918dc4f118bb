"""The steps that every job that trains goes through."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from ..analysis.evidence import Evidence
from ..config.catalog import Catalog
from ..data.sources.fetch import Fetcher
from ..data.sources.settings import DataSettings
from ..errors import PullbackError, UsageError, first_few
from ..report import messages, searches
from ..report.render.numbers import counted
from ..run.cell import Cell, Examination, Job
from ..run.plan import Planner, Request
from ..run.trust.repeats import ScoreChecks, Stored, by_key
from ..run.workers.execute import execute, jobs_of, require_buildable
from ..run.workers.local import LocalPool
from ..store.folder import ResultsFolder
from ..store.records import Record, TrialSet, by_cell
from .events import DataRead, Notice, Progress
from .file_options import FileOptions
from .forecast import first_trials_first
from .missing import MOST_NAMED, describe_missing
from .monitor import Monitor
from .options import RunOptions
from .results import IncompleteError, Results

R = TypeVar("R", bound=Results)


@dataclass
class Session:
    """One job's catalog, data and workers."""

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
        self._pool: LocalPool | None = None
        self._failures = ""

    def note(self, event: Notice | DataRead) -> None:
        self.notes.append(event.text)
        self.progress(event)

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
        from .own_file import read_arrays, read_own_files  # pandas is slow to import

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
        for notice in self.planner.examine_objects(requests, self._examine):
            self.note(Notice(notice))
        cells = self.planner.plan(requests)
        if requests and not cells:
            raise self.nothing_to_run()
        return [replace(cell, debug=self.options.debug) for cell in cells]

    def _examine(self, order: Examination) -> Any:
        if self.options.debug:
            from ..run.trust.learnt import examine_order  # scikit-learn is slow to import

            return examine_order(order)
        with self.same_workers() as pool:
            return pool.examine(order)

    def nothing_to_run(self) -> PullbackError:
        return PullbackError(f"Nothing could be run.\n{self.missing_data()}")

    @contextmanager
    def same_workers(self) -> Iterator[LocalPool]:
        """Make all training inside the block share its processes, which take seconds to start."""
        if self._pool:
            yield self._pool
            return
        options, monitor = self.options, self._monitor
        pool = LocalPool(options.jobs, options.timeout, monitor.searching, monitor.running)
        with closing(pool):
            self._pool = pool
            try:
                yield pool
            finally:
                self._pool = None

    def require_buildable(self, cells: Sequence[Cell]) -> None:
        """Raise now for a method that can't be built, rather than after other work."""
        if not self.options.debug:
            with self.same_workers() as pool:
                require_buildable(cells, pool)

    def train(self, jobs: Sequence[Job], keep: Callable[[Record], None]) -> None:
        """Run the jobs with their progress on show, and hand each record to `keep`."""

        def on_record(record: Record) -> None:
            keep(record)
            self._monitor.ended(record)

        with self.same_workers() as pool, self._monitor.training(jobs, pool.n_workers):
            execute(first_trials_first(jobs), pool, self.options.scheduler, on_record)

    def repeat(self, jobs: Sequence[Job], afresh: bool = False) -> list[Record]:
        """Run jobs quietly, in new processes if `afresh`, and return their records in order."""
        done: dict[tuple[str, int], list[Record]] = {}

        def keep(record: Record) -> None:
            done.setdefault((record.key, record.trial), []).append(record)

        if jobs:
            with self.same_workers() as pool:
                if afresh:
                    pool.replace_workers()
                execute(jobs, pool, self.options.scheduler, keep)
        return [done[job.cell.key, job.trial].pop() for job in jobs]

    def run(self, cells: Sequence[Cell]) -> TrialSet:
        """Reuse what the results folder holds, train the rest, and store it there."""
        options = self.options
        folder = ResultsFolder(options.out) if options.out and cells else None
        stored = by_key(folder.stored([cell.key for cell in cells]) if folder else [])
        checks = ScoreChecks(
            self.repeat,
            lambda text: self.note(Notice(text)),
            lambda text: self.progress(Notice(text)),
        )
        trained: list[Record] = []

        def keep(record: Record) -> None:
            if folder:
                folder.add(record)
            trained.append(record)

        with self.same_workers():
            checks.check_copies_match_originals(
                cells, self.planner.objects, here=not options.scheduler
            )
            cells = checks.detect_changed_methods(cells, stored, fresh=options.fresh)
            reused, jobs = _sort_out(cells, {} if options.fresh or options.debug else stored)
            if cells:
                self.progress(
                    Notice(f"{counted(len(jobs), 'trial')} to run, {len(reused)} reused.")
                )
            for line in searches.fits_ahead(jobs):
                self.progress(Notice(line))
            if jobs:
                self.train(jobs, keep)
            reasons = {name: error.reason for name, error in self.planner.unavailable.items()}
            trials = TrialSet(by_cell(reused + trained), options.seed, options.profile, reasons)
            replaced = folder.publish(trials) if folder else None
            if replaced:
                self.notes.append(messages.rows_that_left(replaced))
            checks.detect_unrepeatable_methods(
                [cell for cell in cells if cell.key not in stored], by_key(trained)
            )
        for method in sorted(checks.unrepeatable):
            self.remark(method, messages.cannot_be_repeated(self.catalog.methods[method].label))
        for line in searches.search_warnings(trials.records):
            self.note(Notice(line))
        self.warn_if_busy(trained)
        self._failures = messages.failed_trials(self.evidence(trials))
        return trials

    def warn_if_busy(self, records: Sequence[Record]) -> None:
        warning = "" if self.options.debug else messages.busy_machine(records)
        if warning:
            self.note(Notice(warning))

    def evidence(self, trials: TrialSet) -> Evidence:
        return Evidence(self.catalog, trials, remarks=self.remarks)

    def finish(self, results: R) -> R:
        """Write the tables if asked to. Raise, with the results, if they fall short."""
        if self.options.out:
            results.write_tables(self.options.out)
        results.notes += [*self.notes, *filter(None, [self.missing_data()])]
        problem = self._failures or self.strict_failure()
        if problem:
            raise IncompleteError(problem, results)
        return results

    def sum_up(self, outcome: str) -> str:
        """End a job whose result is one sentence."""
        if missing := self.missing_data():
            self.progress(Notice(missing))
        if problem := self.strict_failure():
            raise PullbackError(f"{outcome}\n{problem}")
        return outcome

    def missing_data(self) -> str:
        """Return one message for all the data sets that could not be had, if any."""
        return describe_missing(self.planner.unavailable)

    def strict_failure(self) -> str:
        missing = self.planner.unavailable
        if not (self.options.strict and missing):
            return ""
        return f"--strict was given, and data is missing: {first_few(missing, MOST_NAMED)}."


def _sort_out(cells: Sequence[Cell], stored: Stored) -> tuple[list[Record], list[Job]]:
    """Return the stored trials that can be reused, and the jobs left to do."""
    # An edit that bears only on other data sets gives the same trials a new version.
    reused = [
        record.of_version(cell.recorded_version)
        for cell in cells
        for record in stored.get(cell.key, ())
        if record.trial < cell.n_trials and not cell.lacking_metrics(record)
    ]
    done = {(record.key, record.trial) for record in reused}
    return reused, [job for job in jobs_of(cells) if (job.cell.key, job.trial) not in done]
