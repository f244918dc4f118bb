"""Runs trials on a Dask cluster: `run_on_cluster` connects, checks the software, and sends them.

Each Dask worker runs its trials in child processes, as a `Pool` does here. Dask decides their
order, so it may keep a process for each of its threads and each user's method until the run ends.
"""

import contextlib
import gzip
import logging
import pickle
import shutil
import ssl
import uuid
import warnings
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path
from typing import Any

from distributed import Client, KilledWorker, Security, WorkerPlugin, as_completed, get_worker
from distributed.versions import VersionMismatchWarning

from ...errors import MethodError, PullbackError, UsageError, shown_address
from ..cell import Cell, Job
from ..code import installed_version
from .pool import Outcome, Worker
from .processes import Launcher

log = logging.getLogger(__name__)

CONNECT_SECONDS = 5
_CREDENTIALS = (
    "DASK_DISTRIBUTED__COMM__TLS__CA_FILE, DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY, or the same keys in Dask's configuration"
)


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
    name = shown_address(address)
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


def connect(address: str) -> Client:
    name, scheme = shown_address(address), address.partition("://")[0]
    if name != address and scheme not in ("ws", "wss"):
        raise UsageError(f"Dask takes no name or password in an address such as {name}.")
    _require_credentials(name, needed=scheme == "tls")
    try:
        with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
            return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError as error:
        raise PullbackError(_why_not_connected(name, error, tls=scheme == "tls")) from None
    except (ValueError, TypeError, RuntimeError) as error:
        cause = f": {error}" if name == address else "."
        raise UsageError(
            f"--scheduler takes tcp://HOST:PORT or tls://HOST:PORT, and can't use '{name}'{cause}"
        ) from None


def _require_credentials(name: str, *, needed: bool) -> None:
    try:
        context = Security().get_connection_args("client")["ssl_context"]
    except OSError as error:
        raise UsageError(
            f"Dask's TLS credentials can't be read ({error.strerror}). Check {_CREDENTIALS}."
        ) from None
    if needed and context is None:
        raise UsageError(f"{name} needs TLS credentials, and Dask has none. Set {_CREDENTIALS}.")


def _why_not_connected(name: str, error: BaseException, *, tls: bool) -> str:
    while not isinstance(error, ssl.SSLError) and error.__cause__:
        error = error.__cause__
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"The certificate of the scheduler at {name} failed ({error.verify_message}). "
            f"Check {_CREDENTIALS}."
        )
    if not isinstance(error, ssl.SSLError | ConnectionResetError | BrokenPipeError):
        return f"No Dask scheduler answered at {name} within {CONNECT_SECONDS} s."
    if tls:
        return (
            f"The TLS handshake with {name} failed ({error.strerror or error}). The scheduler "
            f"does not use TLS, or does not trust your certificate: check {_CREDENTIALS}."
        )
    return f"{name} closed the connection. If the scheduler uses TLS, its address starts tls://."


def require_same_software(client: Client, needed: dict[str, str]) -> None:
    """Raise unless every worker has the versions and the checksums in `needed`."""
    # First through Dask alone, which needs nothing of ours on the other machines.
    versions: Any = client.get_versions()
    ours, scheduler = _basics(versions["client"]), {"the scheduler": _basics(versions["scheduler"])}
    workers = {f"worker {name}": _basics(theirs) for name, theirs in versions["workers"].items()}
    differences = _differences(workers, {"Python": ours["Python"]})
    if not differences:
        notes = _differences(scheduler | workers, ours)
        if notes:
            log.warning("Dask may fail, since its machines differ from this one:\n%s", notes)
        differences = _differences(_ask_everywhere(client, list(needed)), needed)
    if differences:
        raise PullbackError(
            f"The cluster's software differs from this machine's:\n{differences}\n"
            "Install the same on every machine, and start Dask there again."
        )


def _basics(versions: dict[str, Any]) -> dict[str, str]:
    python = ".".join(versions["host"]["python"].split(".")[:2])
    return {"Python": python, "distributed": versions["packages"]["distributed"]}


def _ask_everywhere(client: Client, names: list[str]) -> dict[str, Any]:
    """Return each worker's versions, and the error of any machine that can't run our code."""
    answers = client.run(_installed, names, on_error="return")
    found = {f"worker {name}": answer for name, answer in answers.items()}
    try:
        client.run_on_scheduler(_installed, [])  # it trains nothing, but it loads the tasks
    except ImportError as error:
        found["the scheduler"] = error
    return found


def _installed(names: list[str]) -> dict[str, str]:
    return {name: installed_version(name) for name in names}


def _differences(found: dict[str, Any], needed: dict[str, str]) -> str:
    """Return a line for each way of differing, however many machines share it."""
    machines = defaultdict(list)
    for machine, has in sorted(found.items()):
        if isinstance(has, BaseException):
            machines[f"can't load this version of Pullback ({has})"].append(machine)
            continue
        names = [name for name in sorted(needed) if has[name] != needed[name]]
        if names:
            versions = "; ".join(f"{name} {has[name]}, not {needed[name]}" for name in names)
            machines[f"has {versions}"].append(machine)
    return "\n".join(
        f"    {first}{f' (like {len(more)} more)' if more else ''} {fault}"
        for fault, (first, *more) in machines.items()
    )
