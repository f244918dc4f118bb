"""A trial of the very object that the user holds, to compare with a worker's trial of its copy.

It runs in a fork of this process. That has every setting that was made on any module, and a crash
or a hang there costs the user nothing.
"""

import multiprocessing
import os
import sys
import warnings
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from joblib import parallel_config
from threadpoolctl import threadpool_limits

from ...store.records import Record
from ..build import seed_global_generators, seeded
from ..cell import Job
from ..trial import measure


def run_by_hand(job: Job, estimator: Any, timeout: float) -> Record | None:
    """Return the trial's record, or None if a fork can't give one within `timeout` seconds."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_run, args=(job, estimator, sender))
    with receiver:
        try:
            with sender, warnings.catch_warnings(action="ignore"):  # of forking beside threads
                process.start()
        except (OSError, AssertionError):  # no memory, or this is a daemon's process
            return None
        try:
            return receiver.recv() if receiver.poll(timeout) else None
        except EOFError:
            return None
        finally:
            process.kill()
            process.join()


def _run(job: Job, estimator: Any, sender: Connection) -> None:
    def build(seed: int) -> Any:
        seed_global_generators(seed)
        return seeded(estimator, seed)

    # What the method prints, the worker has printed already.
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
    sys.stdout = sys.stderr = os.fdopen(nowhere, "w")
    with suppress(BaseException), threadpool_limits(1), parallel_config("sequential"):
        sender.send(job.record("ok", **measure(job, build)))
    os._exit(0)
