"""Starts worker processes, which spend a second or two on imports.

On Linux one clean process, the fork server, does those imports, and each worker is a fork of it.
Elsewhere a fork is unsafe or absent, so each worker is a new interpreter. This module imports
nothing slow, so that a command can start either kind before its own imports.
"""

import os
import socket
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress

from ...errors import PullbackError
from ...process_tree import ProcessTree, kill_tree

_ONE_THREAD = dict.fromkeys(
    [
        *(f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "RAYON")),
        *("VECLIB_MAXIMUM_THREADS", "TF_NUM_INTRAOP_THREADS", "TF_NUM_INTEROP_THREADS"),
        "OMP_THREAD_LIMIT",  # binds a library that asks for a number itself, as LightGBM does
        "LOKY_MAX_CPU_COUNT",  # joblib's count of the cores, which n_jobs=-1 stands for
    ],
    "1",
)
# By default glibc hands freed arrays back to the system, and page faults then swamp short fits.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**28)}
WORKER_ENVIRONMENT = _ONE_THREAD | _KEEP_MEMORY
IMPORT_SECONDS = 60
SIGKILL = 9
CAN_FORK = sys.platform == "linux"
_COMMAND = [sys.executable, "-P", "-u", "-m", "pullback.run.workers.worker"]


class _ForkServer:
    """This end of `worker.serve_forks`."""

    def __init__(self, environment: dict[str, str]) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self.tree = ProcessTree([*_COMMAND, "serve"], environment, stdin=theirs.fileno())
        self._lock = threading.Lock()

    def ask(self, pid: int = 0, pipes: Sequence[int] = ()) -> int:
        """Return the id of a new fork that has these pipes, or the exit code of the fork `pid`."""
        with self._lock:
            socket.send_fds(self._socket, [b"%d" % pid], pipes)  # type: ignore[attr-defined, unused-ignore]
            if answer := self._socket.recv(32):
                return int(answer)
        raise ConnectionError("The fork server has ended.")


class _Fork:
    """A worker that the fork server has made. It is used like a `ProcessTree`."""

    def __init__(self, server: _ForkServer) -> None:
        (calls, to_worker), (from_worker, answers) = os.pipe(), os.pipe()
        self.stdin, self.stdout = os.fdopen(to_worker, "wb"), os.fdopen(from_worker, "rb")
        try:
            self._pid = server.ask(pipes=[calls, answers])
        finally:
            os.close(calls)
            os.close(answers)
        self._server, self._killing = server, threading.Lock()
        self._exit_code: int | None = None

    def kill(self) -> int:
        """End the fork and its descendants, and return its exit code."""
        with self._killing:
            if self._exit_code is None:
                self._exit_code = -SIGKILL  # as when it has ended with the server
                with suppress(OSError):
                    if self._server.tree.process.poll() is None:  # or the id may be another's
                        kill_tree(self._pid)
                        self._exit_code = self._server.ask(self._pid)
        return self._exit_code


Process = ProcessTree | _Fork


class Launcher:
    """Starts the processes of one job, from any thread, and ends them all when it is closed."""

    def __init__(self) -> None:
        self._environment = {
            **os.environ,
            **WORKER_ENVIRONMENT,
            "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
            "PYTHONHASHSEED": "0",
        }
        self._server: _ForkServer | None = None
        self._spare: list[ProcessTree] = []  # started ahead of need
        self._in_use: set[Process] = set()
        self.to_import: list[str] = []  # by this process, when it first waits for a worker
        self._lock, self._closed = threading.Lock(), False

    def start_ahead(self, n_workers: int) -> None:
        """Begin the imports of so many workers, and don't wait for them."""
        if CAN_FORK:
            self._server = self._server or _ForkServer(self._environment)
        else:
            n_lacking = n_workers - len(self._spare) - len(self._in_use)
            self._spare += [ProcessTree(_COMMAND, self._environment) for _ in range(n_lacking)]

    def start(self) -> Process:
        """Return a worker process that has run no method."""
        process: Process | None = None
        if self._server:
            with suppress(OSError):  # a new interpreter will do, or will show what is wrong
                process = _Fork(self._server)
        with self._lock:
            if self._closed:  # a fork has then ended with its server
                raise PullbackError("The run has been stopped.")
            if self._spare:
                process = self._spare.pop(0)
            process = process or ProcessTree(_COMMAND, self._environment)
            self._in_use.add(process)
        return process

    def end(self, process: Process) -> int:
        """Kill a process, and return its exit code."""
        with self._lock:
            self._in_use.discard(process)
            exit_code = process.kill()
        with suppress(OSError):  # it may hold a call that the process never read
            process.stdin.close()
        return exit_code

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in (*self._in_use, *self._spare):
                process.kill()
            if self._server:
                self._server.tree.kill()


_early: list[Launcher] = []


def start_early(n_workers: int, to_import: Sequence[str] = ()) -> None:
    """Begin the imports of the next job's workers, before that job's own modules are imported.

    `to_import` names modules that the job will need at its end, to import while it waits.
    """
    launcher = Launcher()
    launcher.start_ahead(n_workers)
    launcher.to_import += to_import
    _early.append(launcher)


def next_launcher() -> Launcher:
    """Return the launcher that was started early, or else a new one."""
    return _early.pop() if _early else Launcher()
