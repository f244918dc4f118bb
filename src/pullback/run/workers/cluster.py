"""Runs trials on Dask distributed."""

import contextlib
import gzip
import logging
import pickle
import shutil
import uuid
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin, as_completed, get_worker

from ...errors import MethodError, PullbackError
from ...passwords import shown
from ..cell import Cell, Job
from ..code import installed_version
from .connect import connect, require_same_software
from .pool import Outcome, Worker
from .processes import Launcher

log = logging.getLogger(__name__)


class _Supplies(WorkerPlugin):
    """A run's cells, code and data. The scheduler hands them once to each worker, late ones too."""

    def __init__(self, cells: Sequence[Cell], timeout: float | None) -> None:
        self.name: str = f"pullback-{uuid.uuid4().hex}"
        self._timeout, self._python = timeout, installed_version("python")
        # As bytes, so that a worker that joins late with another Python lives to say so.
        self._cells = {cell.key: pickle.dumps(cell) for cell in cells}
        self._files = {
            (folder.name, path.name): gzip.compress(path.read_bytes(), compresslevel=1)
            for folder in {cell.arrays for cell in cells}
            for path in folder.glob("[!.]*")
        }

    def setup(self, worker: Any) -> None:
        self._folder = Path(worker.local_directory, self.name)
        self._launcher = Launcher()
        self._launcher.start_ahead(1)
        self._idle: dict[str, list[Worker]] = defaultdict(list)  # by owner, as in a `Pool`
        while self._files:
            (dataset, name), packed = self._files.popitem()
            (self._folder / dataset).mkdir(parents=True, exist_ok=True)
            (self._folder / dataset / name).write_bytes(gzip.decompress(packed))

    def teardown(self, worker: Any) -> None:
        self._launcher.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def run(self, key: str, trial: int, is_repeat: bool) -> Outcome:
        python = installed_version("python")
        if python != self._python:
            raise MethodError(
                f"the worker has Python {python}, but the run began with {self._python}"
            )
        cell = pickle.loads(self._cells[key])
        cell = replace(cell, arrays=self._folder / cell.arrays.name)
        try:
            worker = self._idle[cell.owner].pop()
        except IndexError:
            worker = Worker(self._launcher, self._timeout)
        outcome = worker.run(Job(cell, trial, is_repeat))
        self._idle[cell.owner].append(worker)
        return outcome


def _run_trial(key: str, trial: int, is_repeat: bool, *, supplies: str) -> Outcome:
    plugin = get_worker().plugins[supplies]
    assert isinstance(plugin, _Supplies)
    return plugin.run(key, trial, is_repeat)


def run_on_cluster(
    jobs: Sequence[Job], address: str, timeout: float | None
) -> Generator[Outcome, None, None]:
    cells = list({job.cell.key: job.cell for job in jobs}.values())
    needed = {name: ours for cell in cells for name, ours in cell.recipe.code.installed.items()}
    name = shown(address)
    with connect(address) as client:
        try:
            if not client.nthreads():
                log.warning("The scheduler at %s has no workers yet; waiting for one.", name)
                client.wait_for_workers(1)
            require_same_software(client, needed)
            with _supplied(client, cells, timeout) as supplies:
                yield from _outcomes(client, jobs, supplies)
        except (CancelledError, OSError):
            raise PullbackError(
                f"Lost the scheduler at {name}. Finished trials are stored; "
                "run the same command again to go on."
            ) from None


@contextlib.contextmanager
def _supplied(client: Client, cells: Sequence[Cell], timeout: float | None) -> Iterator[str]:
    """Yield the name under which the workers hold the run's supplies."""
    supplies = _Supplies(cells, timeout)
    try:
        try:
            client.register_plugin(supplies)
        except Exception as error:  # whatever a worker raised
            raise PullbackError(
                f"The workers could not take the run ({error}). Each needs this version of "
                "Pullback installed, and room for the data."
            ) from None
        yield supplies.name
    finally:
        if client.status == "running":
            with contextlib.suppress(Exception):  # must not hide why the run ended
                client.cancel(list(client.futures))
                client.unregister_worker_plugin(supplies.name)


def _outcomes(client: Client, jobs: Sequence[Job], supplies: str) -> Iterator[Outcome]:
    arguments = zip(*((job.cell.key, job.trial, job.is_repeat) for job in jobs), strict=True)
    futures = client.map(_run_trial, *map(list, arguments), supplies=supplies, pure=False)
    job_of = dict(zip(futures, jobs, strict=True))
    for future in as_completed(futures, loop=client.loop):
        try:
            yield future.result()
        except KilledWorker:
            yield job_of[future].record("error", cause="its Dask worker died repeatedly"), 0
        except MethodError as error:
            yield job_of[future].record("error", cause=str(error)), 0
