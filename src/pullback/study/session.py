"""The steps that every command that trains goes through."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..analysis.evidence import Evidence
from ..cli.console import say
from ..cli.progress import download_progress, trial_progress
from ..config.catalog import Catalog
from ..data.sources.fetch import Fetcher
from ..data.sources.settings import DataSettings
from ..errors import DataUnavailableError, PullbackError, UsageError
from ..report.render.numbers import counted
from ..run.cell import Job
from ..run.plan import Plan, Request, make_plan
from ..run.workers.execute import Workers, execute, sort_out
from ..store.folder import Results, ResultsFolder, by_cell
from ..store.records import Record
from .options import RunOptions


class Outcome(NamedTuple):
    evidence: Evidence
    plan: Plan


@dataclass(frozen=True)
class Session:
    catalog: Catalog
    options: RunOptions

    def plan(self, requests: Sequence[Request]) -> Plan:
        options = self.options
        self._require_a_task_for_each_method(requests)
        profile = self.catalog.profiles[options.profile]
        settings = DataSettings.from_environment(offline=options.offline)
        with download_progress() as on_download:
            fetcher = Fetcher(settings, on_download)
            plan = make_plan(requests, self.catalog, fetcher, profile=profile, seed=options.seed)
        if not plan.cells:
            raise PullbackError(f"Nothing could be run.\n{missing_data(plan.unavailable)}")
        return plan

    def train(self, jobs: Sequence[Job], keep: Callable[[Record], None]) -> None:
        workers = Workers(self.options.jobs, self.options.timeout, self.options.scheduler)
        with trial_progress(len(jobs)) as advance:

            def on_record(record: Record) -> None:
                keep(record)
                advance()

            execute(jobs, workers, on_record)

    def run_and_store(self, requests: Sequence[Request]) -> Outcome:
        options, folder = self.options, ResultsFolder(self.options.out)
        stored = folder.stored()
        plan = self.plan(requests)
        records, jobs = sort_out(plan.cells, {} if options.fresh else stored)
        say(f"{counted(len(jobs), 'trial')} to run, {len(records)} reused.")

        def keep(record: Record) -> None:
            folder.add(record)
            records.append(record)

        if jobs:
            self.train(jobs, keep)
        reasons = {name: error.reason for name, error in plan.unavailable.items()}
        results = Results(by_cell(records), options.seed, options.profile, reasons)
        folder.publish(results)
        return Outcome(Evidence(self.catalog, results), plan)

    def conclude(self, outcome: Outcome) -> None:
        """Say what is missing or has failed, and set the exit code."""
        if unavailable := outcome.plan.unavailable:
            say(missing_data(unavailable))
        failures = [
            f"{method} on {dataset}: {counted(len(failed), 'trial')} failed: {failed[0].cause}"
            for dataset, method in sorted(outcome.evidence.results.cells)
            if (failed := outcome.evidence.summary(dataset, method).failed)
        ]
        if failures:
            raise PullbackError("\n".join([*failures, "The next run tries those trials again."]))
        if unavailable and self.options.strict:
            raise strict_failure(unavailable)

    def _require_a_task_for_each_method(self, requests: Sequence[Request]) -> None:
        for name in dict.fromkeys(request.method for request in requests):
            tasks = {self.catalog.datasets[r.dataset].task for r in requests if r.method == name}
            if not any(map(self.catalog.methods[name].estimator_for, tasks)):
                task = tasks.pop()
                key = "regressor" if task == "regression" else "classifier"
                raise UsageError(f"The method '{name}' can't do {task}: its config has no {key}.")


def missing_data(unavailable: dict[str, DataUnavailableError]) -> str:
    """One message for all the data sets that could not be had."""
    return "\n".join(
        [
            f"Could not get {counted(len(unavailable), 'data set')}: {', '.join(unavailable)}.",
            *dict.fromkeys(map(str, unavailable.values())),
            "To get them, run again with a network and without --offline or PULLBACK_OFFLINE; or "
            "set PULLBACK_MIRROR to a folder or URL that holds the files; or put copies at the "
            "paths above.",
        ]
    )


def strict_failure(unavailable: dict[str, DataUnavailableError]) -> PullbackError:
    return PullbackError(f"--strict was given, and data is missing: {', '.join(unavailable)}.")
