"""One process at a time, also on file systems whose `flock` fails or never answers."""

import errno
import os
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from .errors import require_supported_system

require_supported_system()  # every job that keeps files imports this module

import fcntl  # noqa: E402

READ_ONLY = (errno.EROFS, errno.EACCES, errno.EPERM)
ANSWER_SECONDS = 3.0  # NFS without its lock service never answers, even a call that may not block
ABANDONED_SECONDS = 20.0
_POLL_SECONDS = 0.02


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for the lock named `path`, and hold it. It is not re-entrant.

    In a read-only folder the block runs unlocked, since it can spoil nothing there.
    """
    with ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            descriptor = _open(path)
            stack.callback(os.close, descriptor)
            if not (_flock_answers(path.parent) and _flock(descriptor)):
                stack.enter_context(_marker(path.with_name(f"{path.name}.held")))
        except OSError as error:
            if error.errno not in READ_ONLY:
                raise
        yield


def _open(path: Path) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:
        if not path.exists():
            raise
        return os.open(path, os.O_RDONLY)  # another user's, in a shared folder


def _flock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    except OSError:  # ENOLCK, ENOSYS, EOPNOTSUPP or EBADF, by the file system
        return False
    return True


@cache
def _flock_answers(folder: Path) -> bool:
    # On a file of its own: a call that hangs may still be granted, long after we gave up on it.
    descriptor = _open(folder / ".probe.lock")

    def ask() -> None:
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
        os.close(descriptor)

    asking = threading.Thread(target=ask, daemon=True)
    asking.start()
    asking.join(ANSWER_SECONDS)
    return not asking.is_alive()


@contextmanager
def _marker(path: Path) -> Iterator[None]:
    """A lock that is a folder, which only one process can make. Its holder keeps touching it."""
    _make_marker(path)
    released = threading.Event()

    def keep_touching() -> None:
        while not released.wait(ABANDONED_SECONDS / 10):
            with suppress(OSError):
                os.utime(path)

    try:
        threading.Thread(target=keep_touching, daemon=True).start()
        yield
    finally:
        released.set()
        with suppress(FileNotFoundError):
            path.rmdir()


def _make_marker(path: Path) -> None:
    # Only a change in its time counts, never its age: machines' clocks differ.
    touched, since = None, time.monotonic()
    while True:
        with suppress(FileExistsError):
            return path.mkdir()
        with suppress(FileNotFoundError):
            if (latest := _touched(path)) != touched:
                touched, since = latest, time.monotonic()
            elif time.monotonic() - since > ABANDONED_SECONDS:
                # Under a second marker, or a slower waiter could remove the next holder's.
                with _marker(path.with_name(f"{path.name}.clearing")):
                    if _touched(path) == touched:
                        path.rmdir()
        time.sleep(_POLL_SECONDS)


def _touched(path: Path) -> int:
    descriptor = os.open(path, os.O_RDONLY)  # opening makes NFS ask the server, as stat does not
    try:
        return os.fstat(descriptor).st_mtime_ns
    finally:
        os.close(descriptor)
