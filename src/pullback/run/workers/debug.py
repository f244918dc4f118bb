"""Runs trials in this very process, so that tracebacks are whole and breakpoints work."""

from collections.abc import Generator, Sequence

from threadpoolctl import threadpool_limits

from ...store.environment import cpu_name
from ...store.records import Record
from ..cell import Job
from ..trial import measure


def run_in_process(jobs: Sequence[Job]) -> Generator[Record, None, None]:
    for job in jobs:
        with threadpool_limits(1):
            measured = measure(job)
        yield job.record("ok", cpu=cpu_name(), **measured)
