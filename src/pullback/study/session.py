"""The steps that every job that trains goes through."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from time import monotonic
from typing import Any, TypeVar

from ..config.catalog import Catalog
from ..data.sources.fetch import Fetcher
from ..data.sources.settings import DataSettings
from ..errors import PullbackError, UsageError
from ..report.messages import failed_trials, rows_that_left
from ..report.render.numbers import counted
from ..run.cell import Cell, Job
from ..run.plan import Planner, Request
from ..run.workers.execute import execute, sort_out
from ..run.workers.local import LocalPool
from ..store.folder import ResultsFolder
from ..store.records import Record
from ..store.trial_set import TrialSet, by_cell
from .events import DataRead, Downloading, Notice, Progress, Training
from .file_options import FileOptions
from .options import RunOptions
from .pace import Pace
from .results import IncompleteError, Results

R = TypeVar("R", bound=Results)


@dataclass
class Session:
    options: RunOptions
    progress: Progress
    catalog: Catalog = field(default_factory=Catalog)
    notes: list[str] = field(default_factory=list)  # what the user should still know at the end

    def __post_init__(self) -> None:
        options = self.options
        self.profile = self.catalog.profiles[options.profile]
        self.n_trials = options.trials or self.profile.trials
        settings = DataSettings.from_environment(offline=options.offline)
        self.fetcher = Fetcher(settings, self._downloading)
        self.planner = Planner(self.catalog, self.fetcher, self.profile, options.seed)
        self._pool: LocalPool | None = None

    def _downloading(self, name: str, received: int, total: int | None) -> None:
        self.progress(Downloading(name, received, total))

    def note(self, event: Notice | DataRead) -> None:
        self.notes.append(event.text)
        self.progress(event)

    def add_own_files(self, own: FileOptions, arrays: Mapping[str, Any] | None = None) -> list[str]:
        """Reads each file, and each (X, y), into the catalog, and returns their names there."""
        if not (own.file or arrays):
            if own != FileOptions():
                raise UsageError("--target and the other options on reading a file need --file.")
            return []
        from .own_file import read_arrays, read_own_files  # pandas is slow to import

        files = read_own_files(own) if own.file else []
        for name, pair in (arrays or {}).items():
            if not (isinstance(name, str) and isinstance(pair, tuple | list) and len(pair) == 2):
                raise UsageError(f'The data set {name!r} must be given as "name": (X, y).')
            if name in self.catalog.datasets:
                raise UsageError(f"There is a data set '{name}' already: give yours another name.")
            files.append(read_arrays(name, pair[0], pair[1], own))
        for name, config, lines in files:
            self.catalog.datasets.add(name, config)
            self.note(DataRead("\n  ".join(lines)))
        return [file.name for file in files]

    def plan(self, requests: Sequence[Request]) -> list[Cell]:
        if not (cells := self.planner.plan(requests)) and requests:
            raise self.nothing_to_run()
        return [replace(cell, debug=self.options.debug) for cell in cells]

    def nothing_to_run(self) -> PullbackError:
        return PullbackError(f"Nothing could be run.\n{self.missing_data()}")

    @contextmanager
    def same_workers(self) -> Iterator[LocalPool]:
        """All training inside it shares its processes, which take seconds to start."""
        if self._pool:
            yield self._pool
            return
        with closing(LocalPool(self.options.jobs, self.options.timeout)) as pool:
            self._pool = pool
            try:
                yield pool
            finally:
                self._pool = None

    def train(self, jobs: Sequence[Job], keep: Callable[[Record], None]) -> None:
        pace = Pace(jobs)
        self.progress(Training(0, len(jobs)))

        def on_record(record: Record) -> None:
            keep(record)
            self.progress(pace.after(record, monotonic()))

        with self.same_workers() as pool:
            execute(jobs, pool, self.options.scheduler, on_record)

    def run(self, requests: Sequence[Request]) -> TrialSet:
        """Reuses what the results folder holds, trains the rest, and stores it there."""
        options = self.options
        folder = ResultsFolder(options.out) if options.out and requests else None
        stored = folder.stored() if folder else {}
        records, jobs = sort_out(
            self.plan(requests), {} if options.fresh or options.debug else stored
        )
        if requests:
            self.progress(Notice(f"{counted(len(jobs), 'trial')} to run, {len(records)} reused."))

        def keep(record: Record) -> None:
            if folder:
                folder.add(record)
            records.append(record)

        if jobs:
            self.train(jobs, keep)
        reasons = {name: error.reason for name, error in self.planner.unavailable.items()}
        trials = TrialSet(by_cell(records), options.seed, options.profile, reasons)
        if folder and (replaced := folder.publish(trials)):
            self.notes.append(rows_that_left(replaced))
        return trials

    def finish(self, results: R) -> R:
        """Writes the tables if asked to. Raises, with the results, if they fall short."""
        if self.options.out:
            results.write_tables(self.options.out)
        results.notes += [*self.notes, *filter(None, [self.missing_data()])]
        if problem := failed_trials(results.evidence) or self.strict_failure():
            raise IncompleteError(problem, results)
        return results

    def sum_up(self, outcome: str) -> str:
        """The end of a job whose result is one sentence."""
        if missing := self.missing_data():
            self.progress(Notice(missing))
        if problem := self.strict_failure():
            raise PullbackError(f"{outcome}\n{problem}")
        return outcome

    def missing_data(self) -> str:
        """One message for all the data sets that could not be had, if any."""
        if not (unavailable := self.planner.unavailable):
            return ""
        return "\n".join(
            [
                f"Could not get {counted(len(unavailable), 'data set')}: {', '.join(unavailable)}.",
                *dict.fromkeys(map(str, unavailable.values())),
                *dict.fromkeys(error.advice for error in unavailable.values() if error.advice),
            ]
        )

    def strict_failure(self) -> str:
        missing = ", ".join(self.planner.unavailable) if self.options.strict else ""
        return missing and f"--strict was given, and data is missing: {missing}."
