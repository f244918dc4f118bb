"""Ties the life of a child process, and of all that it starts, to that of its parent.

A process that is killed outright can clean up nothing, so the system has to. On Windows that is
the work of a job object. Elsewhere the child leads a process group, which ends when the child does.
"""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from typing import Any

import psutil

if sys.platform == "win32":
    _CREATE_SUSPENDED = 0x4
    _EXTENDED_LIMITS, _KILL_ON_JOB_CLOSE = 9, 0x2000
    _MAY_JOIN_A_JOB = 0x101  # PROCESS_SET_QUOTA and PROCESS_TERMINATE
    _NO_CRASH_DIALOG = 0x2
    _Handle = ctypes.c_void_p

    class _Limits(ctypes.Structure):
        """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only `flags` is set."""

        _fields_ = (
            ("times", ctypes.c_int64 * 2),
            ("flags", ctypes.c_uint32),
            ("working_set", ctypes.c_size_t * 2),
            ("n_processes", ctypes.c_uint32),
            ("affinity", ctypes.c_size_t),
            ("priorities", ctypes.c_uint32 * 2),
            ("io_counters", ctypes.c_uint64 * 6),
            ("memory", ctypes.c_size_t * 4),
        )

    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateJobObjectW.restype = _kernel.OpenProcess.restype = _Handle

    class ProcessTree:
        """A child with pipes to and from it, which ends together with all that it starts."""

        def __init__(
            self, command: Sequence[str], environment: dict[str, str], stdin: int = subprocess.PIPE
        ) -> None:
            # The job's only handle is this process's, so it closes however this process ends.
            job = _Handle(_kernel.CreateJobObjectW(None, None))
            limits = _Limits(flags=_KILL_ON_JOB_CLOSE)
            _kernel.SetInformationJobObject(
                job, _EXTENDED_LIMITS, ctypes.byref(limits), ctypes.sizeof(limits)
            )
            self._job, self._killing = job, threading.Lock()
            # Suspended until it is in the job: a venv's python.exe starts the real one at once.
            flags = _CREATE_SUSPENDED | subprocess.CREATE_NEW_PROCESS_GROUP
            self.process = _start(command, environment, stdin=stdin, creationflags=flags)
            self.stdin, self.stdout = self.process.stdin, self.process.stdout
            child = _Handle(_kernel.OpenProcess(_MAY_JOIN_A_JOB, False, self.process.pid))
            _kernel.AssignProcessToJobObject(job, child)
            _kernel.CloseHandle(child)
            psutil.Process(self.process.pid).resume()

        def kill(self) -> int:
            """End the child and its descendants, and return its exit code."""
            with self._killing:
                if self.process.poll() is None:
                    kill_tree(self.process.pid)  # in case Windows refused the job
                if self._job:
                    _kernel.CloseHandle(self._job)
                    self._job = _Handle()
            return int(self.process.wait())

    def end_with_parent(parent: int) -> None:
        """Leave that to the parent's job object; only keep a crash from waiting for a click."""
        _kernel.SetErrorMode(_kernel.GetErrorMode() | _NO_CRASH_DIALOG)

else:
    _PR_SET_PDEATHSIG = 1
    # In the background, wait until the pipe on standard input closes; then kill the whole group.
    _WATCHDOG = "exec 3<&0; (read line <&3; kill -s KILL 0) &"

    class ProcessTree:
        """A child with pipes to and from it, which ends together with all that it starts.

        The child must call `end_with_parent`.
        """

        def __init__(
            self, command: Sequence[str], environment: dict[str, str], stdin: int = subprocess.PIPE
        ) -> None:
            self.process = _start(command, environment, stdin=stdin, start_new_session=True)
            self.stdin, self.stdout = self.process.stdin, self.process.stdout

        def kill(self) -> int:
            """End the child and its descendants, and return its exit code."""
            if self.process.returncode is None:
                kill_tree(self.process.pid)
            return int(self.process.wait())

    def end_with_parent(parent: int) -> None:
        """Make this process end when `parent` does, and all that it starts end when it does.

        Call it first thing in a child. Ctrl-C then no longer reaches it, and is left to the parent.
        """
        if os.getpgrp() != os.getpid():
            os.setsid()
        if sys.platform == "linux":  # works even while a method holds the interpreter's lock
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        else:
            threading.Thread(target=_watch, args=(parent,), daemon=True).start()
        if os.getppid() != parent:  # it ended before we could ask
            os._exit(1)
        with contextlib.suppress(OSError):  # a system without a shell still runs its trials
            _start_watchdog()

    def _watch(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    def _start_watchdog() -> None:
        watched, held = os.pipe()
        nowhere = subprocess.DEVNULL
        subprocess.run(["/bin/sh", "-c", _WATCHDOG], stdin=watched, stdout=nowhere, stderr=nowhere)
        os.close(watched)
        # The pipe must close when this process ends, so its forks may not keep it open.
        still_held = [held]

        def let_go() -> None:
            if still_held:
                os.close(still_held.pop())

        os.register_at_fork(after_in_child=let_go)


def _start(command: Sequence[str], environment: dict[str, str], **options: Any) -> Any:
    # Each system's options also put the child out of reach of Ctrl-C, which the parent handles.
    errors = None if sys.__stderr__ else subprocess.DEVNULL  # pythonw.exe has none to pass on
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=errors, env=environment, **options
    )


def kill_tree(pid: int) -> None:
    """Kill a process that nobody has waited for yet, its descendants, and the group it leads."""
    with contextlib.suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in (*root.children(recursive=True), root):  # some may have left the group
            with contextlib.suppress(psutil.Error):
                process.kill()
    if sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
