"""A trial of the very object that the user holds, to compare with a worker's trial of its copy.

It runs in a fork of this process. That has every setting that was made on any module, and a crash
or a hang there costs the user nothing. On Windows and macOS, a deep copy runs in this process.
"""

import io
import multiprocessing
import os
import random
import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from joblib import parallel_config
from threadpoolctl import threadpool_limits

from ...config.method import Params
from ...process_tree import end_with_parent
from ...store.records import Record
from ..build import prepare_object
from ..cell import Job
from ..trial import measure
from .copying import Attribute, copy_without, reset

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

# macOS has a fork, but its Accelerate library crashes in one.
CAN_FORK = sys.platform not in ("win32", "darwin")


def run_original(
    job: Job, estimator: Any, learnt: Collection[Attribute], timeout: float
) -> Record | None:
    """Return the trial's record, or None if it fails or a fork takes over `timeout` seconds."""
    if not CAN_FORK:
        with suppress(Exception), _leaving_no_trace():
            return _trial(job, copy_without(estimator, learnt))
        return None
    context: Any = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_in_fork, args=(job, estimator, learnt, sender, os.getpid()))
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


def _in_fork(
    job: Job, estimator: Any, learnt: Collection[Attribute], sender: "Connection", parent: int
) -> None:
    # The worker has already printed whatever the method prints.
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
    sys.stdout = sys.stderr = os.fdopen(nowhere, "w")
    with suppress(BaseException):
        end_with_parent(parent)
        reset(estimator, learnt)
        sender.send(_trial(job, estimator))
    os._exit(0)


def _trial(job: Job, estimator: Any) -> Record:
    def build(seed: int, changes: Params) -> Any:
        return prepare_object(estimator, changes, seed)

    with threadpool_limits(1), parallel_config("sequential"):
        return job.record("ok", **measure(job, build))


@contextmanager
def _leaving_no_trace() -> Iterator[None]:
    """Hide what a trial prints, and put back the global generators and PyTorch's threads."""
    python_state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    torch = sys.modules.get("torch")
    torch_state = torch and (torch.get_rng_state(), torch.get_num_threads())
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002
        if torch and torch_state:
            torch.set_rng_state(torch_state[0])
            torch.set_num_threads(torch_state[1])
