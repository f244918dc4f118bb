"""Runs trials on Dask distributed."""

import contextlib
import gzip
import logging
import shutil
import uuid
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin, as_completed, get_worker

from ...errors import PullbackError, UsageError
from ...store.records import Record
from ..cell import Cell, Job
from .processes import Children

log = logging.getLogger(__name__)

CONNECT_SECONDS = 5


class _Supplies(WorkerPlugin):
    """A run's cells, code and data. The scheduler hands them once to each worker, late ones too."""

    def __init__(self, cells: Sequence[Cell], timeout: float | None) -> None:
        self.name: str = f"pullback-{uuid.uuid4().hex}"
        self._cells, self._timeout = {cell.key: cell for cell in cells}, timeout
        self._files = {
            (folder.name, path.name): gzip.compress(path.read_bytes(), compresslevel=1)
            for folder in {cell.arrays for cell in cells}
            for path in folder.glob("[!.]*")
        }

    def setup(self, worker: Any) -> None:
        self._folder = Path(worker.local_directory, self.name)
        self._children = Children(self._timeout)
        while self._files:
            (dataset, name), packed = self._files.popitem()
            (self._folder / dataset).mkdir(parents=True, exist_ok=True)
            (self._folder / dataset / name).write_bytes(gzip.decompress(packed))

    def teardown(self, worker: Any) -> None:
        self._children.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def run(self, key: str, trial: int) -> Record:
        cell = self._cells[key]
        return self._children.run(Job(replace(cell, arrays=self._folder / cell.arrays.name), trial))


def _run_trial(key: str, trial: int, *, supplies: str) -> Record:
    plugin = get_worker().plugins[supplies]
    assert isinstance(plugin, _Supplies)
    return plugin.run(key, trial)


def run_on_cluster(
    jobs: Sequence[Job], address: str, timeout: float | None
) -> Generator[Record, None, None]:
    with _connect(address) as client:
        if not client.nthreads():
            log.warning("The scheduler at %s has no workers yet; waiting for one.", address)
        supplies = _Supplies(list({job.cell.key: job.cell for job in jobs}.values()), timeout)
        try:
            try:
                client.register_plugin(supplies)
            except Exception as error:  # whatever a worker raised
                raise PullbackError(
                    f"The workers could not take the run ({error}). Each needs this version of "
                    "Pullback installed, and room for the data."
                ) from None
            keys, trials = [job.cell.key for job in jobs], [job.trial for job in jobs]
            futures = client.map(_run_trial, keys, trials, supplies=supplies.name, pure=False)
            job_of = dict(zip(futures, jobs, strict=True))
            for future in as_completed(futures, loop=client.loop):
                try:
                    yield future.result()
                except KilledWorker:
                    yield job_of[future].record("error", cause="its Dask worker died repeatedly")
                except (CancelledError, OSError):
                    raise PullbackError(
                        f"Lost the scheduler at {address}. Finished trials are stored; "
                        "run the same command again to go on."
                    ) from None
        finally:
            if client.status == "running":
                with contextlib.suppress(Exception):  # must not hide why the run ended
                    client.cancel(list(client.futures))
                    client.unregister_worker_plugin(supplies.name)


def _connect(address: str) -> Client:
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise PullbackError(
            f"No Dask scheduler answered at {address} within {CONNECT_SECONDS} s."
        ) from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise UsageError(f"--scheduler takes tcp://HOST:PORT, not '{address}': {error}") from None
